"""Answers a query that has calls: each call is asked, and the query is evaluated over the results as one graph."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeAlias

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, XSD, Term, Triple, is_blank, is_iri
from sparql_abduct.questions.calls.arguments import MOST_CALLS, Call, calls_at
from sparql_abduct.questions.calls.inlining import HeldRows
from sparql_abduct.questions.calls.sites import predicate_of, sites_of
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.option_tables import one_of
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion
from sparql_abduct.sparql.text.syntax import Query, Span, TriplePattern

# Takes the query, the answer and the options of a question.
Ask: TypeAlias = Callable[[str, Mapping[str, Term], Mapping[str, object]], Result]

_SITE = f"<{ABD}site>"
# What two results may say differently of one explanation.
_OF_ONE_RESULT = {f"<{ABD}{name}>" for name in ("rank", "proof", "count", "atLeast", "choice", "verification")}


def results_for(query: Query, asks: Mapping[str, Ask], held: HeldRows, deadline: Deadline) -> tuple[str, list[Triple]]:
    """Asks each call of the query. Returns the text to evaluate, and the graph of results to evaluate it over.

    `asks` has the function for each word that abd:question may have.
    """
    sites = sites_of(query)
    calls: list[tuple[int, Call]] = []
    for number, site in enumerate(sites):
        calls += [(number, call) for call in calls_at(site, query, held, deadline)]
        if len(calls) > MOST_CALLS:
            raise InputError(f"The query makes more than {MOST_CALLS:,} calls. Send fewer rows of VALUES at a time.")

    edits = list(_without_graphs(query))
    # Of several sites, one may have all the inputs of another. A mark keeps each to its own results.
    is_marked = len(sites) > 1
    if is_marked:
        ends = (site.head.object.span.end for site in sites)
        edits += [insertion(end, f" ; {_SITE} {number} ") for number, end in enumerate(ends)]
    graph = _Results(query)
    for number, call in calls:
        deadline.check()
        marks = [(call.root, _SITE, f'"{number}"^^<{XSD}integer>')] if is_marked else []
        ask = asks[one_of(*asks).read(call.question, "abd:question")]
        graph.add(call, ask(call.query, call.answer, call.options), marks)
    return held.put_back(apply_edits(query.text, edits)), graph.triples


def _without_graphs(query: Query) -> Iterator[TextEdit]:
    """The edits that take out each GRAPH with a constant name.

    Comunica may wrap the patterns in GRAPH <>. Results have one graph, which answers to any name.
    """
    for part in syntax.walk(query.body):
        if isinstance(part, syntax.Graph) and part.name.is_constant:
            yield TextEdit(Span(part.span.start, part.group.span.start))


def _may_read_version(triple: TriplePattern) -> bool:
    """Whether the pattern may match what two results say differently of one explanation, as a variable or path may."""
    predicate = predicate_of(triple)
    return not predicate or not is_iri(predicate) or predicate in _OF_ONE_RESULT


class _Results:
    """Several results in one graph, in which no call's rows are multiplied by what another call found."""

    def __init__(self, query: Query) -> None:
        self.triples: list[Triple] = []
        self._calls = 0
        self._versions: dict[Term, list[object]] = {}
        self._reads_versions = any(map(_may_read_version, query.triples))

    def add(self, call: Call, report: Result, marks: list[Triple]) -> None:
        """Adds the call's inputs and its result, with blank nodes of their own."""
        self._calls += 1
        names, described = self._note_versions(report)

        def renamed(term: Term) -> Term:
            return f"_:c{self._calls}{term[2:]}" if is_blank(term) else names.get(term, term)

        own = _without_parts(report.to_triples(call.root), described)
        self.triples += [(renamed(s), p, renamed(o)) for s, p, o in (*call.inputs, *marks, *own)]

    def _note_versions(self, report: Result) -> tuple[dict[Term, Term], set[Term]]:
        """Compares the report's explanations with those of earlier calls.

        Returns another IRI for each that an earlier result describes differently, and those that are in the graph.
        """
        names, described = {}, set()
        for rank, explanation in enumerate(report.explanations, 1):
            iri = f"<{ABD}explanation:{id_of(explanation)}>"
            version = (rank, explanation) if self._reads_versions else None
            versions = self._versions.setdefault(iri, [])
            if version in versions:
                described.add(iri)
            else:
                versions.append(version)
            if place := versions.index(version):
                names[iri] = f"{iri[:-1]}:{place + 1}>"
        return names, described


def _without_parts(triples: list[Triple], subjects: set[Term]) -> Iterator[Triple]:
    """Leaves out what is said of the subjects and of their blank nodes, which come after them."""
    for triple in triples:
        if triple[0] not in subjects:
            yield triple
        elif is_blank(triple[2]):
            subjects.add(triple[2])
