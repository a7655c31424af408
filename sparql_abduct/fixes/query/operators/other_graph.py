"""Another graph for the query to read, where the facts are in one that it does not.

data:       GRAPH :new { :a a :Book } GRAPH :old { :b a :Book }
query:      SELECT ?x FROM :new { ?x a :Book }
expected:   x=:b
corrected:  SELECT ?x FROM :new FROM :old { ?x a :Book }
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.clause_measures import LIKELY_GUESS
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_constant
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import TextEdit, insertion, removal
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import Graph, Group, Span, TriplePattern

# 1 if the edit stops the query from reading a graph that may give it other rows.
GRAPH_GIVEN_UP = Signal("graph-given-up", -2)
# The number of graphs beyond the first that the edit adds, or of clauses that it splits the pattern into.
FURTHER_GRAPHS = Signal("further-graphs", -1)

_GRAPHS_TRIED = 4
_FACTS_SHOWN = 3


@WHOLE_MATCH.operator
def elsewhere(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    """The fixes that make the query read the graphs in which the facts of the match were seen."""
    case = match.case
    clauses = [part for part in case.parts if isinstance(part, Graph)]
    if not clauses and not case.query.dataset and not context.neighbourhood.graph_names:
        return
    unread, strays = _unread_facts(match, clauses, context)
    graphs = sorted(unread, key=lambda graph: (graph not in strays.values(), -len(unread[graph]), str(graph)))
    graphs = graphs[:_GRAPHS_TRIED]
    # A pattern that need not match is at fault only once a corrected query bears that out.
    required = strays.keys() - {link.triple for link in case.links if not case.is_required(link.predicate)}

    def fix(
        sources: Sequence[Term | None], edits: Sequence[TextEdit], *more: Measure, moved: Sequence[NewClause] = ()
    ) -> QueryFix:
        facts = tuple(dict.fromkeys(fact for graph in sources for fact in unread[graph][:_FACTS_SHOWN]))
        names = [graph and case.name(graph) for graph in sources]
        return QueryFix(
            of_clauses.other_graphs(names, facts),
            (*LIKELY_GUESS, FURTHER_GRAPHS.of(len(sources) - 1 + len(moved)), *more),
            "graphs",
            tuple(edits),
            tuple(moved),
            advice=of_clauses.read_graphs(names),
            is_evident=any(case.fixed(each.subject.value) and strays[each] in sources for each in required),
        )

    named = [graph for graph in graphs if graph]
    kept = list(dict.fromkeys(node.value for node in case.graph_names if not context.known.is_unknown(node.value)))
    is_plain = not clauses and not case.query.dataset
    # Without an expected tuple, the query has no row to lose.
    has_rows = bool(graphs and case.answer) and (_suits_default_graph(match, context) if is_plain else bool(kept))
    for graph in graphs:
        if graph and has_rows and not case.query.dataset and len(clauses) <= 1:
            yield fix([graph], [_also_in(case, clauses, graph)])
        yield fix([graph], _reading(case, clauses, [graph] if graph else []), GRAPH_GIVEN_UP.of(has_rows))
        if graph and kept and graph not in kept:
            yield fix(
                [graph], _reading(case, clauses, [*kept, graph]), FURTHER_GRAPHS.of(bool(clauses) or not has_rows)
            )
    if len(named) > 1:
        merged = list(dict.fromkeys([*kept, *named]))
        yield fix(named, _reading(case, clauses, merged), GRAPH_GIVEN_UP.of(has_rows and is_plain))
    # No FROM can name the default graph, so facts that are split between it and others need GRAPH.
    if strays and not case.query.dataset:
        renamings, moved = _sending(case, clauses, strays)
        if renamings or moved:
            yield fix(sorted(set(strays.values()), key=str), renamings, GRAPH_GIVEN_UP.of(has_rows), moved=moved)


def _unread_facts(
    match: PartialMatch, clauses: Sequence[Graph], context: SearchContext
) -> tuple[dict[Term | None, list[Triple]], dict[TriplePattern, Term | None]]:
    """By graph, the facts that the query needs and does not read; and a graph for each pattern that matches only so."""
    homes = context.neighbourhood.graphs
    unread: dict[Term | None, list[Triple]] = {}
    strays: dict[TriplePattern, Term | None] = {}
    seen = {graph for graphs in homes.values() for graph in graphs}
    for link in [*match.facts, *match.unmatched_links]:
        read, facts = _read_by(match, link.triple, clauses, seen), match.matches(link)
        if not all(read.isdisjoint(homes[fact]) for fact in facts):
            continue
        for fact in facts or _premises(match, link.individuals, homes, context.ontology):
            for graph in sorted(homes[fact], key=str) if read.isdisjoint(homes[fact]) else ():
                unread.setdefault(graph, []).append(fact)
                if facts:
                    strays.setdefault(link.triple, graph)
    return unread, strays


def _suits_default_graph(match: PartialMatch, context: SearchContext) -> bool:
    """Whether the default graph has a match for each pattern by itself."""

    def given(end: str) -> tuple[Term, ...]:
        return (match.meant.get(end, end),) if is_constant(end) else ()

    ends = ((given(link.start), given(link.predicate.value), given(link.end)) for link in match.case.links)
    replies = [context.neighbourhood.look_up(Lookup(1, *each, everywhere=False)) for each in ends]
    return all(replies)


def _also_in(case: Case, clauses: Sequence[Graph], graph: Term) -> TextEdit:
    """The edit that also matches the only GRAPH clause, or else the whole pattern, in this graph."""
    for clause in clauses:
        other = f" }} UNION {{ GRAPH {case.spelling(graph)} "
        return TextEdit(clause.span, ("{ ", clause.span, other, clause.group.span, " }"))
    where = case.query.where.span
    return TextEdit(where, ("{ ", where, f" UNION {{ GRAPH {case.spelling(graph)} ", where, " } }"))


def _sending(
    case: Case, clauses: Sequence[Graph], strays: Mapping[TriplePattern, Term | None]
) -> tuple[list[TextEdit], list[NewClause]]:
    """The edits and clauses that make each stray pattern read its own graph, and leave the others as they are."""
    edits, left = [], dict(strays)
    for clause in clauses:
        inside = [triple for triple in case.triples if clause.span.contains(triple.span)]
        if inside and all(triple in left and left[triple] == left[inside[0]] for triple in inside):
            if not (graph := left[inside[0]]):
                edits.append(TextEdit(clause.span, (clause.group.span,)))
            elif clause.name.is_constant:
                edits.append(TextEdit(clause.name.span, case.spelling(graph)))
            left = {triple: home for triple, home in left.items() if triple not in inside}
    # Patterns of different groups, such as the sides of a UNION, must not be brought together.
    moves: dict[tuple[Term | None, Span], list[TriplePattern]] = {}
    for triple, graph in left.items():
        groups = [part.span for part in case.parts if isinstance(part, Group) and part.span.contains(triple.span)]
        moves.setdefault((graph, groups[-1]), []).append(triple)
    return edits, [
        NewClause(f"GRAPH {case.spelling(graph)}" if graph else "", tuple(some)) for (graph, _), some in moves.items()
    ]


def _read_by(
    match: PartialMatch, triple: TriplePattern, clauses: Sequence[Graph], seen: Collection[Term | None]
) -> set[Term | None]:
    dataset = match.case.query.dataset
    around = [clause.name.value for clause in clauses if clause.span.contains(triple.span)]
    if not around:
        return {match.fixed(clause.graph.value) for clause in dataset if not clause.named} if dataset else {None}
    allowed = [match.fixed(clause.graph.value) for clause in dataset if clause.named] if dataset else filter(None, seen)
    return {graph for graph in allowed if match.fixed(around[-1]) in (graph, None)}


def _premises(match: PartialMatch, ends: Sequence[str], facts: Collection[Triple], ontology: Ontology) -> list[Triple]:
    """The facts about these ends from which the ontology might derive a match."""
    terms = {term for end in ends for term in match.values(end)}
    return sorted(
        (subject, name, value)
        for subject, name, value in facts
        if subject in terms or value in terms
        if (value in ontology.classes if name == TYPE else name in ontology.object_properties)
    )


def _reading(case: Case, clauses: Sequence[Graph], graphs: Sequence[Term]) -> list[TextEdit]:
    """The edits that make all patterns read the merge of these graphs, or with none the default graph."""
    query, names = case.query, list(map(case.spelling, graphs))
    is_all_inside = all(any(clause.span.contains(triple.span) for clause in clauses) for triple in case.triples)
    if len(names) == 1 and is_all_inside:
        edits = [TextEdit(clause.name.span, names[0]) for clause in clauses if clause.name.is_constant]
        return edits + ([insertion(query.dataset[-1].span.end, f" FROM NAMED {names[0]}")] if query.dataset else [])
    edits = [TextEdit(clause.span, (clause.group.span,)) for clause in clauses]
    dataset = " ".join(f"FROM {name}" for name in names)
    if not query.dataset:
        return edits + ([insertion(query.body.head.end, f" {dataset}")] if names else [])
    span = Span(query.dataset[0].span.start, query.dataset[-1].span.end)
    return [*edits, TextEdit(span, dataset) if names else removal(query, span)]
