"""A query as people paste it, made into standard SPARQL.

                                    PREFIX foaf: <http://xmlns.com/foaf/0.1/>
ASK { ?x foaf:name “Mary” }         ASK { ?x foaf:name "Mary" }
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from sparql_abduct.errors import InputError, SyntaxFix
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.syntax import Span
from sparql_abduct.sparql.text.syntax_fixes.search import syntax_fixes
from sparql_abduct.sparql.text.tokens import Token, error_at, token_at
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES

_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060"
_SURROGATE = re.compile(r"[\ud800-\udfff]")
# A word processor may have curled only one quote of a pair. An apostrophe within a word ends nothing.
_QUOTED = re.compile(
    r'[\u201c-\u201f"]((?:[^\u201c-\u201f"\\\n]|\\.)*+)[\u201c-\u201f"]'
    r"|[\u2018-\u201b']((?:[^\u2018-\u201b'\\\n]|\\.|(?<=\w)[\u2019'](?=\w)|(?!))*+)[\u2018-\u201b']"
    r"|\u00ab\s?([^\u00bb\n]*?)\s?\u00bb"
)


@dataclass(frozen=True)
class PastedQuery:
    """The standard text of a query, and a warning for each kind of guess that it took."""

    text: str
    warnings: tuple[str, ...]
    added_lines: int
    # The prefixes that may go undeclared.
    namespaces: Mapping[str, str]

    @contextmanager
    def own_lines(self) -> Iterator[None]:
        """Makes an error count the lines of the text that the user gave, and gives one of syntax its fixes."""
        try:
            yield
        except InputError as error:
            if str(error).startswith(("Query, line", "The store refused the query")):
                error.fixes = self._fixes()
            if self.added_lines and error.line and str(error).startswith(place := f"Query, line {error.line},"):
                error.line -= self.added_lines
                error.args = (str(error).replace(place, f"Query, line {error.line},", 1),)
            raise

    def _fixes(self) -> list[SyntaxFix]:
        own_text = self.text.split("\n", self.added_lines)[-1]
        fixes = syntax_fixes(own_text, self.namespaces)
        return [replace(fix, query=read_pasted(fix.query, self.namespaces).text) for fix in fixes]


def read_pasted(
    text: str,
    known: Mapping[str, str],
    well_known: Mapping[str, str] = WELL_KNOWN_PREFIXES,
    built_in: Mapping[str, str] | None = None,
) -> PastedQuery:
    """The pasted query with plain characters, and with the prefixes declared that it lacks.

    It is not parsed, so that a store's own syntax passes. A prefix that nobody knows stays undeclared.
    The prefixes that are `built_in` to the store come first, and are no guess.
    """
    if not isinstance(text, str):
        raise InputError("The query must be SPARQL text.")
    if half := _SURROGATE.search(text):
        raise error_at(
            text, half.start(), "this is half of a surrogate pair. Write the character as \\U and eight digits."
        )
    warnings = []
    if (plain := with_plain_characters(text)) != text:
        warnings.append("The query has typographic quotes or spaces, which were read as plain ones.")
    built_in = built_in or {}
    namespaces = {**well_known, **known, **built_in}
    added = {prefix: namespaces[prefix] for prefix in undeclared_prefixes(plain) if prefix in namespaces}
    if guessed := [prefix for prefix in added if prefix not in built_in]:
        read_as = ", ".join(f"{prefix}: as <{added[prefix]}>" for prefix in guessed)
        warnings.append(f"The query lacks PREFIX lines, so it was read with {read_as}.")
    lines = "".join(f"PREFIX {prefix}: <{namespace}>\n" for prefix, namespace in added.items())
    return PastedQuery(lines + plain, tuple(warnings), len(added), namespaces)


def undeclared_prefixes(text: str) -> list[str]:
    used: dict[str, None] = {}
    declared, before = set(), ""
    for token in tokens_of(text):
        if token.kind == "name":
            prefix = token.text.partition(":")[0]
            # The parser of a store may take `PREFIX:` for the keyword and the empty prefix.
            if before == "PREFIX" or prefix.upper() == "PREFIX":
                declared.add(prefix if before == "PREFIX" else "")
            used[prefix] = None
        before = token.kind
    return [prefix for prefix in used if prefix not in declared]


def tokens_of(text: str) -> Iterator[Token]:
    """The tokens up to a string that is not closed. To go on would scan the rest again for each quote in it."""
    token = token_at(text, 0)
    while token.kind not in ("end", '"', "'") and not _opens_long_string(token, text):
        yield token
        token = token_at(text, token.end)


def with_plain_characters(text: str) -> str:
    """The text with plain quotes and spaces for typographic ones. Literals, IRIs and comments stay as they are."""
    edits, end = [], 0
    while not text.isascii() and (token := token_at(text, end)).kind != "end":
        end = token.end
        if _is_comparison(token):
            end = token.start + 1
        elif _opens_long_string(token, text):
            break
        elif len(token.text) > 1:
            continue
        elif token.text.isspace() or token.text in _INVISIBLE:
            edits.append(TextEdit(Span(token.start, end), " " if token.text.isspace() else ""))
        elif quoted := _QUOTED.match(text, token.start):
            content, end = quoted[quoted.lastindex or 0], quoted.end()
            escaped = re.sub(r'\\.|"', lambda found: '\\"' if found[0] == '"' else found[0], content)
            edits.append(TextEdit(Span(token.start, end), f'"{escaped}"'))
        elif token.text in "\"'\u00ab":
            break
    return apply_edits(text, edits)


def _opens_long_string(token: Token, text: str) -> bool:
    return token.text in ('""', "''") and text.startswith(token.text[0], token.end)


def _is_comparison(token: Token) -> bool:
    """Whether a seeming IRI is part of comparisons. With no-break spaces, `< 5 && ?b >` has the form of one."""
    return token.kind == "iri" and (token.text[1].isspace() or (token.text[1] == "=" and token.text[2].isspace()))
