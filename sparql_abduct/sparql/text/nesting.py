"""The bound on the nesting of a query or update that goes to a store unparsed."""

from sparql_abduct.sparql.text.scanning import tokens
from sparql_abduct.sparql.text.tokens import error_at

# Oxigraph's server overflows its stack, which ends its process, between 200 and 256 levels of calls or EXISTS.
MAX_PASSED_NESTING = 128
_OPENING = ("{", "(", "[", "<<")
_CLOSING = ("}", ")", "]", ">>")


def check_nesting(text: str) -> None:
    """Raises InputError if brackets are nested too deeply. Those in strings and comments do not count."""
    if sum(map(text.count, _OPENING)) <= MAX_PASSED_NESTING:
        return
    depth, before = 0, ""
    for token in tokens(text):
        # The scanner gives `<<` and `>>` as two marks.
        mark = before + token[0] if before == token[0] and before in ("<", ">") else token[0]
        depth = max(depth + (mark in _OPENING) - (mark in _CLOSING), 0)
        # A parser reads `?a<((1))&&?b>2` as comparisons, where the scanner sees an IRI.
        hidden = mark.count("(") if token.lastgroup == "iri" else 0
        if depth + hidden > MAX_PASSED_NESTING:
            problem = f"brackets are nested too deeply. The limit is {MAX_PASSED_NESTING} levels, so flatten the query."
            raise error_at(text, token.start(), problem)
        before = mark
