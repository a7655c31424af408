"""The parts of the SPARQL Protocol that a server would add to pyoxigraph: statuses, formats and datasets."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import pairwise
from typing import IO, Any, cast

import pyoxigraph
from pyoxigraph import QueryResultsFormat, RdfFormat

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.logic.terms import ABD, TRIPLE_TERM_DATATYPE
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.edits import apply_edits, insertion
from sparql_abduct.sparql.text.scanning import declarations, outer_tokens
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.child_process import output_of
from sparql_abduct.store.outside_calls import ForbiddenCallError
from sparql_abduct.store.protocol import Parameters, Reply

# What a relative IRI is resolved against.
BASE = f"{ABD}/"
# The first of each is the default.
_TABLE_FORMATS = {
    "application/sparql-results+json": QueryResultsFormat.JSON,
    "application/sparql-results+xml": QueryResultsFormat.XML,
    "text/csv": QueryResultsFormat.CSV,
    "text/tab-separated-values": QueryResultsFormat.TSV,
    "application/json": QueryResultsFormat.JSON,
    "application/xml": QueryResultsFormat.XML,
}
_GRAPH_FORMATS = {
    "text/turtle": RdfFormat.TURTLE,
    "application/n-triples": RdfFormat.N_TRIPLES,
    "application/rdf+xml": RdfFormat.RDF_XML,
    "application/ld+json": RdfFormat.JSON_LD,
    "application/n-quads": RdfFormat.N_QUADS,
    "application/trig": RdfFormat.TRIG,
    "application/json": RdfFormat.JSON_LD,
    "application/xml": RdfFormat.RDF_XML,
    "text/plain": RdfFormat.N_TRIPLES,
}


def write_reply(evaluate: Callable[[], Any], accept: str, output: IO[bytes]) -> None:
    """Write a line with the status and content type, then the body."""
    body = None
    try:
        result = evaluate()
        formats = _GRAPH_FORMATS if isinstance(result, pyoxigraph.QueryTriples) else _TABLE_FORMATS
        media_type = _negotiate(accept, list(formats))
        if media_type is None:
            output.write(f"406 text/plain; charset=utf-8\nAccept one of {', '.join(formats)}.".encode())
            return
        charset = "; charset=utf-8" if media_type.startswith("text/") else ""
        body = _Body(output, f"200 {media_type}{charset}\n".encode())
        if formats[media_type] == RdfFormat.JSON_LD:
            pyoxigraph.serialize(map(_in_rdf_11, result), cast(IO[bytes], body), RdfFormat.JSON_LD)
        else:
            result.serialize(body, formats[media_type])
        body.release()
    except (InputError, StoreError, SyntaxError, OSError, RuntimeError) as error:
        if body and body.is_released:
            raise
        output.write(f"{status_of(error)} text/plain; charset=utf-8\n{error}".encode())


def _in_rdf_11(triple: pyoxigraph.Triple) -> pyoxigraph.Triple:
    """The triple, with a triple term as a literal, since JSON-LD has no such term."""
    if not isinstance(triple.object, pyoxigraph.Triple):
        return triple
    value = pyoxigraph.Literal(term_of(triple.object), datatype=pyoxigraph.NamedNode(TRIPLE_TERM_DATATYPE))
    return pyoxigraph.Triple(triple.subject, triple.predicate, value)


def reply_from_child(evaluate: Callable[[], Any], accept: str, deadline: Deadline) -> Reply:
    """The reply for a result that a child process works out, so that the deadline bounds its time and memory."""
    return read_reply(output_of(partial(write_reply, evaluate, accept), deadline, nullcontext()))


def read_reply(output: Generator[bytes, None, None]) -> Reply:
    """The reply that write_reply wrote."""
    try:
        head, _, start = next(output).partition(b"\n")
    except CutReply as crash:
        return Reply.message(status_of(crash), str(crash))
    status, _, content_type = head.decode().partition(" ")

    def body() -> Generator[bytes, None, None]:
        try:
            yield b""
            yield start
            yield from output
        finally:
            output.close()

    pieces = body()
    next(pieces)  # Once it has started, closing it ends the work.
    return Reply(int(status), content_type, pieces)


def status_of(error: Exception) -> int:
    """The HTTP status with which the embedded store reports an error."""
    if isinstance(error, ForbiddenCallError):
        return 403
    # A child that dies before it replies was asked for more than its stack or memory holds.
    return 400 if isinstance(error, InputError | SyntaxError | CutReply) else 500


def _negotiate(accept: str, offers: Sequence[str]) -> str | None:
    """The offer that an Accept header likes best. The most specific range that fits an offer gives its quality."""
    qualities = {}
    for entry in (accept.strip() or "*/*").lower().split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        try:
            qualities[media_range] = next((float(part[2:]) for part in parameters if part.startswith("q=")), 1.0)
        except ValueError:
            continue

    def preference(offer: str) -> tuple[float, int]:
        ranges = enumerate([offer, offer.partition("/")[0] + "/*", "*/*"])
        return next(((qualities[name], -vagueness) for vagueness, name in ranges if name in qualities), (0.0, 0))

    best = max(offers, key=preference)
    return best if preference(best)[0] > 0 else None


def graph_nodes(iris: Sequence[str]) -> list[Any]:
    """The names of graphs as pyoxigraph takes them. One that is no absolute IRI raises InputError."""
    try:
        return [pyoxigraph.NamedNode(iri) for iri in iris]
    except ValueError as error:
        raise InputError(f"A graph is named by an absolute IRI, and one of {list(iris)} is not: {error}.") from None


def query_dataset(parameters: Parameters) -> dict[str, Any]:
    """The arguments of Store.query for the dataset of a request, which overrides the query's own."""
    default, named = _graphs(parameters, "default-graph-uri"), _graphs(parameters, "named-graph-uri")
    return {"default_graph": default, "named_graphs": named} if default or named else {}


def with_dataset(update: str, parameters: Parameters) -> str:
    """The update with the dataset of its request written as USING clauses."""
    clauses = [f"USING {graph} " for graph in _graphs(parameters, "using-graph-uri")]
    clauses += [f"USING NAMED {graph} " for graph in _graphs(parameters, "using-named-graph-uri")]
    if not clauses:
        return update
    outer = list(outer_tokens(update))
    if any(token[0].upper() in ("USING", "WITH") for token in outer):
        raise InputError("The update has USING or WITH, and the request names graphs too. Keep one of the two.")
    places = [token.start() for before, token in pairwise(outer) if before[0] == "}" and token[0].upper() == "WHERE"]
    return apply_edits(update, [insertion(place, "".join(clauses)) for place in places])


def searches_of(update: str) -> Iterator[str]:
    """For each WHERE clause of an update, a query that counts its solutions."""
    outer = list(outer_tokens(update))
    for keyword, opening, closing in zip(outer, outer[1:], outer[2:], strict=False):
        if keyword[0].upper() == "WHERE" and opening[0] == "{":
            pattern = update[opening.start() : closing.end()]
            yield f"{declarations(update[: keyword.start()])} SELECT (COUNT(*) AS ?_solutions) WHERE {pattern}"


def _graphs(parameters: Parameters, name: str) -> list[Any]:
    return graph_nodes([value for key, value in parameters if key == name and value])


class _Body:
    """The output stream of a reply.

    Holds back the start of a reply, so that an early failure still gets a status of its own.
    """

    _HELD = 1 << 15

    def __init__(self, output: IO[bytes], head: bytes) -> None:
        self.is_released = False
        self._output = output
        self._start = bytearray(head)

    def write(self, data: bytes) -> int:
        if self.is_released:
            return self._output.write(data)
        self._start += data
        if len(self._start) > self._HELD:
            self.release()
        return len(data)

    def flush(self) -> None:
        self._output.flush()

    def release(self) -> None:
        if not self.is_released:
            self.is_released = True
            self._output.write(self._start)
