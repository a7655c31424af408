"""The findings `aggregate` and `service`: the store works out other rows than the tuple needs, and no edit helps."""

from collections.abc import Iterator, Sequence

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.logic.terms import is_blank
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.label_service import is_label_service, without_label_service
from sparql_abduct.sparql.conjunctive.solution_modifiers import (
    aggregated,
    aggregates_in,
    selects_of,
)
from sparql_abduct.sparql.text.grouping import is_grouped, keys_of
from sparql_abduct.sparql.text.syntax import Bind, Modifier, Part, Query, ServicePattern, in_scope, variables_of


def actual_values(match: PartialMatch, stored: StoredAnswers) -> Iterator[Finding]:
    """A finding for each grouping in which the tuple's group has other values than the tuple or a condition asks for.

    The match is one of the whole pattern as it is written. Its facts are the rows behind the values.
    """
    case = match.case
    query = without_label_service(case.query, ())
    for select in filter(is_grouped, selects_of(query)):
        binds = [each for each in select.projection or () if isinstance(each, Bind) and aggregates_in(each)]
        havings = [each for each in select.modifiers if each.keyword == "HAVING"]
        used = [call for some in (*map(aggregates_in, binds), *map(aggregates_in, havings)) for call in some]
        calls = {_on_one_line(query, call): call for call in used}
        demands = _demands(case, query, binds, havings)
        if not demands or not calls or not (values := stored.aggregates(query, select, case.answer, [*calls.values()])):
            continue
        actual = {text: value and case.name(value) for text, value in zip(calls, values, strict=True)}
        keys = [case.name(case.answer[name]) for name in keys_of(select) if name in case.answer]
        facts = [fact for link in match.facts for fact in match.matches(link) if not any(map(is_blank, fact))]
        yield of_clauses.other_aggregate(actual, demands, keys if keys_of(select) else None, facts)


def _demands(case: Case, query: Query, binds: Sequence[Bind], havings: Sequence[Modifier]) -> list[str]:
    """What HAVING, the tuple and the filters ask of the aggregates, in words."""
    names = (bind.variable.value[1:] for bind in binds)
    tests = (test for _, test in case.tests if not aggregated(query).isdisjoint(variables_of(test)))
    return [
        *(of_clauses.must_hold(f"`{_on_one_line(query, each)}`") for each in havings),
        *(of_clauses.is_expected(name, case.name(case.answer[name])) for name in names if name in case.answer),
        *(of_clauses.must_hold(case.quote(test)) for test in tests),
    ]


def _on_one_line(query: Query, part: Part) -> str:
    return " ".join(query.source(part.span).split())


def empty_services(case: Case, stored: StoredAnswers) -> Iterator[Finding]:
    """A finding for each SERVICE block that has no row for the tuple. No fact of this store could give it one."""
    for part in case.query.where.elements:
        if isinstance(part, ServicePattern) and not is_label_service(part):
            given = [case.name(case.answer[name]) for name in in_scope(part.group) if name in case.answer]
            if not stored.of_service(case.query, part, case.answer, 1):
                yield of_clauses.empty_service(case.quote(part), given)
