"""The finding `other-graph`: the facts are in a graph that the query does not read."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from sparql_abduct.evidence.neighbourhood import Neighbourhood
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.logic.terms import TYPE, Term, Triple
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import TextEdit, insertion, removal
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import Graph, Group, Span, TriplePattern

_GRAPHS_TRIED = 4
_FACTS_SHOWN = 3


def elsewhere(match: PartialMatch, neighbourhood: Neighbourhood, ontology: Ontology) -> Iterator[QueryFix]:
    """The fixes that make the query read the graphs in which the facts of the match were seen."""
    case, homes = match.case, neighbourhood.graphs
    clauses = [part for part in case.parts if isinstance(part, Graph)]
    if not clauses and not case.query.dataset and not neighbourhood.graph_names:
        return
    unread: dict[Term | None, list[Triple]] = {}
    # For each pattern that matches only outside the graphs that it reads, a graph in which it does.
    strays: dict[TriplePattern, Term | None] = {}
    # Those whose facts elsewhere count only once a corrected query bears them out.
    doubtful = {link.triple for link in case.links if not case.is_required(link.predicate)}
    seen = {graph for graphs in homes.values() for graph in graphs}
    for link in [*match.facts, *match.unmatched_links]:
        read, facts = _read_by(match, link.triple, clauses, seen), match.matches(link)
        if all(read.isdisjoint(homes[fact]) for fact in facts):
            for fact in facts or _premises(match, link.individuals, homes, ontology):
                if not read.isdisjoint(homes[fact]):
                    continue
                for graph in sorted(homes[fact], key=str):
                    unread.setdefault(graph, []).append(fact)
                    if facts:
                        strays.setdefault(link.triple, graph)
    graphs = sorted(unread, key=lambda graph: (graph not in strays.values(), -len(unread[graph]), str(graph)))
    graphs = graphs[:_GRAPHS_TRIED]

    def fix(
        sources: Sequence[Term | None], size: float, edits: Sequence[TextEdit], *new_clauses: NewClause
    ) -> QueryFix:
        facts = tuple(dict.fromkeys(fact for graph in sources for fact in unread[graph][:_FACTS_SHOWN]))
        finding = of_clauses.other_graphs([graph and case.name(graph) for graph in sources], facts)
        is_own = any(case.fixed(each.subject.value) and strays[each] in sources for each in strays.keys() - doubtful)
        return QueryFix(finding, (GUESS.of(size),), "graphs", tuple(edits), new_clauses, is_evident=is_own)

    for graph in graphs:
        yield fix([graph], 1, _reading(case, clauses, [graph] if graph else []))
    named = [graph for graph in graphs if graph]
    kept = [node.value for node in case.graph_names if node.value in neighbourhood.terms]
    if named and len(merged := list(dict.fromkeys([*kept, *named]))) > 1:
        yield fix(named, 1.33, _reading(case, clauses, merged))
    # No FROM can name the default graph, so facts that are split between it and others need GRAPH.
    if strays and not case.query.dataset:
        renamings, new_clauses = _sending(case, clauses, strays)
        if renamings or new_clauses:
            yield fix(sorted(set(strays.values()), key=str), 1 + 0.67 * bool(new_clauses), renamings, *new_clauses)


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
