"""The finding `required-pattern`: the rest of the query matches, and would return the tuple without one pattern."""

from collections.abc import Iterator

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GIVING_UP, GUESS, QueryFix
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.terms import XSD
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.new_clauses import NewClause
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Filter,
    Node,
    Operation,
    SparqlExpression,
    TriplePattern,
    conjuncts,
    variables_of,
    walk,
)

_CONDITIONS_TRIED = 3
_HOLDERS_SHOWN = 3
_ZERO = f'"0"^^<{XSD}integer>'


def optional_values(match: PartialMatch) -> Iterator[QueryFix]:
    """The fixes that make a pattern optional which only fetches a value, whatever else is wrong with the query."""
    case = match.case
    links = (link for link in match.unmatched_links if not (link.is_typing and case.fixed(link.end)))
    # An OPTIONAL inside EXISTS always holds.
    for triple in dict.fromkeys(link.triple for link in links if not case.is_inside(link.triple, Exists)):
        for near, far in (triple.subject, triple.object), (triple.object, triple.subject):
            if (holders := match.values(near.value)) and (moved := _dependents(case, triple, near, far)):
                if _leaves_nothing(case, moved):
                    continue
                pattern, names = case.quote(triple), [*map(case.name, holders[:_HOLDERS_SHOWN])]
                if _is_counted_as_none(case, moved):
                    finding, measure = of_clauses.empty_group(pattern, names), GUESS.of()
                else:
                    finding, measure = of_clauses.required_value(pattern, names), GIVING_UP.of(1 + len(moved) / 20)
                filters = _language_filters(case, moved)
                yield QueryFix(
                    finding,
                    (measure,),
                    triple,
                    new_clauses=(
                        NewClause("OPTIONAL", moved, tuple(case.query.source(each.span) for each in filters)),
                    ),
                    dropped=tuple(test for each in filters for test in conjuncts(each.expression)),
                )


def optional_conditions(match: PartialMatch) -> Iterator[QueryFix]:
    """The fixes that make any unmatched pattern optional.

    There are some only where nothing else is wrong, since any query returns the tuple once enough of it is given up.
    """
    case = match.case
    if match.fixes or len(case.triples) < 2 or not match.facts:
        return
    for triple in list(dict.fromkeys(link.triple for link in match.unmatched_links))[:_CONDITIONS_TRIED]:
        if not case.is_inside(triple, Exists):
            finding = of_clauses.required_condition(case.quote(triple))
            new_clause = NewClause("OPTIONAL", (triple,))
            yield QueryFix(finding, (GIVING_UP.of(2),), "condition", new_clauses=(new_clause,))


def _leaves_nothing(case: Case, moved: tuple[TriplePattern, ...]) -> bool:
    """Whether the rows would be empty ones without these patterns."""
    kept = {name for triple in case.triples if triple not in moved for name in variables_of(triple)}
    return bool(case.query.variables) and kept.isdisjoint(case.query.variables)


def _is_counted_as_none(case: Case, moved: tuple[TriplePattern, ...]) -> bool:
    """Whether the tuple expects 0 for a COUNT of what these patterns bind."""
    own = {name for triple in moved for name in variables_of(triple)}
    zeros = (part for part in case.parts if isinstance(part, Bind) and case.fixed(part.variable.value) == _ZERO)
    counts = (part for bind in zeros for part in walk(bind) if isinstance(part, Operation) and part.operator == "COUNT")
    return any(not own.isdisjoint(variables_of(count)) for count in counts)


def _language_filters(case: Case, moved: tuple[TriplePattern, ...]) -> list[Filter]:
    """The filters that only choose the language of a value that these patterns fetch, and so belong with them."""
    others = (variables_of(triple) for triple in case.triples if triple not in moved)
    own = {name for triple in moved for name in variables_of(triple)}.difference(*others)

    def is_of_language(test: SparqlExpression) -> bool:
        return any(isinstance(part, Operation) and part.operator == "LANG" for part in walk(test))

    filters = (part for part in case.parts if isinstance(part, Filter) and own.issuperset(variables_of(part)))
    return [each for each in filters if all(map(is_of_language, conjuncts(each.expression)))]


def _dependents(case: Case, triple: TriplePattern, near: Node, far: Node) -> tuple[TriplePattern, ...]:
    """The pattern and those that say more about its far end, if the rest of the query stands without them."""
    if case.fixed(far.value) or any(far.value == each.variable for each in case.listings) or near.implicit:
        return ()

    def joined(end: str) -> Iterator[str]:
        links = (link for link in case.links if link.triple != triple and end in link.individuals)
        return (other for link in links for other in link.individuals)

    ends = set(reachable([far.value], joined))
    if near.value in ends or any(map(case.fixed, ends)):
        return ()
    moved = tuple(t for t in case.triples if t == triple or not ends.isdisjoint((t.subject.value, t.object.value)))
    shown = case.query.body.projection or [case.query.where]
    is_held = any(near.value in (t.subject.value, t.object.value) for t in case.triples if t not in moved)
    is_shown = len(moved) == 1 or any(not ends.isdisjoint(f"?{name}" for name in variables_of(each)) for each in shown)
    return moved if is_held and is_shown else ()
