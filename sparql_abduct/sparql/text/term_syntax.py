"""Terms as people write them: reading one into its N-Triples text, and writing one briefly."""

import re
from collections.abc import Mapping

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import STANDARD_PREFIXES, STORED_BLANK, XSD, Term, has_datatype, is_iri, is_triple_term
from sparql_abduct.sparql.text.syntax import Node, Span
from sparql_abduct.sparql.text.tokens import Cursor, replace_tokens, token_at

TRUE = f'"true"^^<{XSD}boolean>'
FALSE = f'"false"^^<{XSD}boolean>'
# What a relative IRI is read under where a query has no BASE. No data has such IRIs.
STAND_IN_BASE = "http://relative.invalid/"

# Without `//`, only these tell an absolute IRI from a name whose prefix is misspelt.
_SCHEMES = frozenset({"urn", "mailto", "tag", "tel", "did", "doi", "file", "geo", "info", "ark", "data", "news"})
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)", re.DOTALL)
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.\-]*:")
_NAME_ESCAPE = re.compile(r"\\(\W|_)")


class TermReader(Cursor):
    """The part of the SPARQL parser that reads variables, IRIs and literals, and resolves prefixes."""

    def __init__(self, text: str, known_prefixes: Mapping[str, str], base: str | None = None) -> None:
        super().__init__(text)
        self.prefixes: dict[str, str] = {}
        self.base = base
        self._known_prefixes = known_prefixes

    def variable(self) -> Node:
        token = self.expect("variable", "a variable")
        return Node(f"?{token.text[1:]}", Span(token.start, token.end))

    def iri(self, wanted: str = "an IRI") -> Node:
        kind, written, start, end = self.token
        if kind not in ("iri", "name"):
            raise self.unexpected(wanted)
        try:
            iri = self._resolve(_unescape(written[1:-1])) if kind == "iri" else self._expand(written)
            term = str(NamedNode(iri))
        except InputError:
            raise
        except (ValueError, SyntaxError) as error:
            raise self.error(f"{written[:200]!r} is not a valid IRI: {error}.") from None
        self.advance()
        return Node(term, Span(start, end))

    def constant(self, wanted: str) -> Node:
        kind, written, start, end = self.token
        if kind == "string":
            return self._literal()
        if kind == "number":
            term = _number(written)
        elif kind in ("TRUE", "FALSE"):
            term = TRUE if kind == "TRUE" else FALSE
        else:
            return self.iri(wanted)
        self.advance()
        return Node(term, Span(start, end))

    def _literal(self) -> Node:
        _, written, start, _ = self.advance()
        quotes = 3 if written[:3] in ('"""', "'''") else 1
        language = self.advance().text[1:] if self.token.kind == "language" else None
        datatype = self.iri("a datatype").value[1:-1] if not language and self.accept("^^") else None
        try:
            value = _unescape(written[quotes:-quotes])
            literal = Literal(value, language=language, datatype=NamedNode(datatype) if datatype else None)
        except (ValueError, TypeError) as error:
            raise self.error(f"this literal is not valid: {error}.", start) from None
        return Node(str(literal), self.since(start))

    def _expand(self, name: str) -> str:
        prefix, _, local = name.partition(":")
        if prefix not in self.prefixes:
            namespace = self._known_prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix) or "…"
            raise self.error(f"the prefix `{prefix}:` is not declared. Add the line: PREFIX {prefix}: <{namespace}>")
        return self.prefixes[prefix] + local.replace("\\", "")

    def _resolve(self, iri: str) -> str:
        if _ABSOLUTE.match(iri):
            return iri
        if self.base is None:
            raise self.error(f"<{iri[:200]}> is a relative IRI. Write it in full, or declare a BASE.")
        # The Turtle parser resolves against any scheme, as RFC 3986 asks and urllib does not.
        escaped = "".join(f"\\U{ord(character):08X}" for character in iri)
        (quad,) = parse(f"<{escaped}> a <{escaped}> .", RdfFormat.TURTLE, base_iri=self.base)
        return str(quad.subject)[1:-1]


def _unescape(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[1]
        if code in _ESCAPED:
            return _ESCAPED[code]
        if len(code) == 1 or int(code[1:], 16) > 0x10FFFF:
            raise ValueError(f"\\{code} is no escape; write \\\\ for a backslash")
        return chr(int(code[1:], 16))

    text = _ESCAPE.sub(character, text) if "\\" in text else text
    if not text.isascii() and re.search(r"[\ud800-\udfff]", text):
        raise ValueError("it holds half of a surrogate pair; write the character as \\U and eight digits")
    return text


def _number(written: str) -> Term:
    datatype = "double" if "e" in written.lower() else "decimal" if "." in written else "integer"
    return f'"{written}"^^<{XSD}{datatype}>'


def read_term(text: str, *prefix_maps: Mapping[str, str]) -> Term:
    """Read `<iri>`, a bare absolute IRI, a prefixed name or a Turtle literal. An earlier map's prefix wins."""
    text = text.strip()
    prefixes = dict(STANDARD_PREFIXES)
    for prefix_map in reversed(prefix_maps):
        prefixes.update(prefix_map)
    try:
        if not text.startswith(("<", '"', "'")) and ":" in text:
            return _read_name(text, prefixes)
        reader = TermReader(text, {})
        reader.prefixes = prefixes
        term = reader.constant("a term").value
        if reader.since(0).end < len(text):
            raise ValueError("more follows the term")
    except ValueError as error:
        cause = str(error).partition(": ")[2] if isinstance(error, InputError) else f"{error}."
        raise InputError(
            f"Cannot read {text[:200]!r} as a term: {cause} "
            'Write <http://example.org/mary>, a prefixed name such as :mary, or a literal such as "Mary"@en or 42.'
        ) from None
    return term


def _read_name(text: str, prefixes: Mapping[str, str]) -> Term:
    prefix, _, local = text.partition(":")
    if prefix == "_":
        raise ValueError("a blank node has no name outside its own document")
    if prefix in prefixes and not local.startswith("//"):
        return str(NamedNode(prefixes[prefix] + (_NAME_ESCAPE.sub(r"\1", local) if "\\" in local else local)))
    if local.startswith("//") or prefix.lower() in _SCHEMES:
        return str(NamedNode(text))
    known = ", ".join(f"{name}:" for name in sorted(prefixes)[:30])
    raise ValueError(f"the prefix `{prefix[:40]}:` is not among the known ones ({known})")


def shorten(term: Term, prefixes: Mapping[str, str]) -> str:
    """The term as valid SPARQL, with a prefix or as a bare number or boolean where that reads back the same."""
    if is_iri(term):
        iri = term[1:-1]
        names = [f"{prefix}:{iri[len(space) :]}" for prefix, space in prefixes.items() if iri.startswith(space)]
        valid = [name for name in names if token_at(name, 0)[:2] == ("name", name)]
        return min(valid, key=lambda name: (len(name.partition(":")[2]), len(name), name), default=term)
    if has_datatype(term):
        quoted, _, datatype = term.rpartition("^^")
        bare = quoted[1:-1]
        if term in (TRUE, FALSE) or (token_at(bare, 0)[:2] == ("number", bare) and _number(bare) == term):
            return bare
        return f"{quoted}^^{shorten(datatype, prefixes)}"
    return term


def with_blanks_named(term: Term) -> Term:
    """The term, with an IRI for each blank node inside a triple term. No expression and no VALUES may hold one."""
    if not is_triple_term(term):
        return term
    return replace_tokens(
        term, lambda token: f"{STORED_BLANK}{token.text[2:]}>" if token.kind == "blank" else token.text
    )


def name_for(term: Term, own: Mapping[str, str], others: Mapping[str, str]) -> str:
    """The term as a message shows it: by the query's `own` prefixes where one fits, and else by the others."""
    short = shorten(term, own)
    return shorten(term, others) if short == term else short
