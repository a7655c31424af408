"""Reading the replies of a remote store, in its dialect, into terms. A value keeps the store's spelling."""

import json
import re
from dataclasses import dataclass
from itertools import chain
from typing import Any
from urllib.parse import quote

import pyoxigraph

from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.logic.terms import XSD, Term, Triple
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store import tab_separated

_STRING = f"{XSD}string"
# No term is spelt like one of these, so a row with the variables ?type and ?value is not taken for a cell.
_KINDS = ("uri", "literal", "typed-literal", "bnode", "triple")
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_NOT_IN_LABEL = re.compile(r"[^A-Za-z0-9]")


class BrokenReply(Exception):
    """A reply that does not parse: it broke off, or ends in the store's error message."""


@dataclass(frozen=True)
class ReplyTable:
    """The variables and the rows of a SELECT. A true ASK is one empty row."""

    variables: list[str]
    rows: list[dict[str, Term]]


def read_triples(body: bytes, media_type: str, deadline: Deadline) -> list[Triple]:
    """The distinct triples of a graph in a reply. A body that does not parse raises BrokenReply."""
    format = pyoxigraph.RdfFormat.from_media_type(media_type) or pyoxigraph.RdfFormat.TURTLE
    # Some stores label Turtle as N-Triples, and the parser of the first reads both.
    if format == pyoxigraph.RdfFormat.N_TRIPLES:
        format = pyoxigraph.RdfFormat.TURTLE
    try:
        quads = deadline.watch(pyoxigraph.parse(body, format), width=3)
        triples = ((str(quad.subject), str(quad.predicate), term_of(quad.object)) for quad in quads)
        return list(dict.fromkeys(triples))
    except (SyntaxError, MemoryError) as error:  # The second is for a literal that only rows in JSON can hold.
        raise BrokenReply(_ending(body)) from error


def read_table(body: bytes, media_type: str, deadline: Deadline) -> ReplyTable:
    """The rows of a SELECT. A true ASK is one empty row."""
    try:
        if media_type == tab_separated.MEDIA_TYPE:
            return ReplyTable(*tab_separated.read_rows(body, deadline))
        table = _xml_table(body, deadline) if "xml" in media_type else _json_table(body, deadline)
    except (SyntaxError, MemoryError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise BrokenReply(_ending(body)) from error
    if table.variables == ["__ASK_RETVAL"]:  # Virtuoso
        return _answer(any(row["__ASK_RETVAL"].startswith(('"1"', '"true"')) for row in table.rows))
    return table


def _json_table(body: bytes, deadline: Deadline) -> ReplyTable:
    terms: dict[Term, Term] = {}
    # Most cells are terms that the reply has had before.
    iris: dict[str, Term] = {}
    literals: dict[object, Term] = {}

    def converted(member: dict[str, Any]) -> Any:
        """Turns a cell into a term that all rows share, and checks the deadline at any other object.

        The parser's only pause is here, at the end of each object.
        """
        kind = member.get("type")
        if kind == "uri" and (known := iris.get(member["value"])):
            return known
        if kind == "literal" and (known := literals.get(tuple(member.items()))):
            return known
        if kind not in _KINDS or "value" not in member:
            deadline.check()
            return member
        term = _term(member)
        if kind == "uri":
            iris[member["value"]] = term
        elif kind == "literal":
            literals[tuple(member.items())] = term
        return terms.setdefault(term, term)

    reply = json.loads(body, object_hook=converted)
    if "boolean" in reply:
        return _answer(reply["boolean"])
    rows = reply["results"]["bindings"]
    if not all(map(terms.__contains__, chain.from_iterable(map(dict.values, deadline.watch(rows))))):
        raise ValueError("a cell is no term")
    # Comunica lists no variables for an empty result.
    return ReplyTable(reply["head"]["vars"] if rows else reply["head"].get("vars", []), rows)


def _xml_table(body: bytes, deadline: Deadline) -> ReplyTable:
    result = pyoxigraph.parse_query_results(body, pyoxigraph.QueryResultsFormat.XML)
    if isinstance(result, pyoxigraph.QueryBoolean):
        return _answer(bool(result))
    if not body.rstrip().endswith(b"sparql>"):
        raise ValueError("the document is not closed")
    names = [variable.value for variable in result.variables]
    solutions = deadline.watch(result, width=len(names))
    rows = ({name: term_of(row[name]) for name in names if row[name] is not None} for row in solutions)
    return ReplyTable(names, list(rows))


def _answer(is_true: bool) -> ReplyTable:
    return ReplyTable([], [{}] if is_true else [])


def _term(term: Any) -> Term:
    kind, value = term["type"], term["value"]
    if kind == "uri":
        return iri_term(value)
    if kind == "bnode":  # Virtuoso's labels are like nodeID://b1.
        return "_:" + _NOT_IN_LABEL.sub(lambda found: f"_{ord(found[0]):x}_", value)
    if kind == "triple":
        return f"<<( {value['subject']} {value['predicate']} {value['object']} )>>"
    text = str(pyoxigraph.Literal(str(value)))
    if language := term.get("xml:lang"):
        return f"{text}@{language.lower()}" + (f"--{term['its:dir']}" if "its:dir" in term else "")
    if (datatype := term.get("datatype", _STRING)) == _STRING:
        return text
    return f"{text}^^{iri_term(datatype)}"


def iri_term(value: str) -> Term:
    """The IRI as a term, with illegal characters percent-encoded.

    Lenient stores hold IRIs with spaces or brackets, which would break out of the next query.
    """
    return f"<{_NOT_IN_IRI.sub(_encoded, value)}>"


def _encoded(character: re.Match[str]) -> str:
    return quote(character[0])


def _ending(body: bytes) -> str:
    return f"it ends in {body[-120:].decode(errors='replace').strip()!r}" if body.strip() else "it is empty"
