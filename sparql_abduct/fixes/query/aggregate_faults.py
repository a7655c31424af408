"""The finding `aggregate`: the tuple's group exists, with another value than the tuple or a condition asks for."""

from collections.abc import Iterator

from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.logic.terms import is_blank
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.label_service import without_label_service
from sparql_abduct.sparql.conjunctive.solution_modifiers import (
    aggregated,
    aggregates_in,
    is_grouped,
    keys_of,
    selects_of,
)
from sparql_abduct.sparql.text.syntax import Bind, variables_of

_FACTS_SHOWN = 10


def actual_values(match: PartialMatch, stored: StoredAnswers) -> Iterator[Finding]:
    """For a match of the whole pattern as it is written. Its facts are the rows behind the values."""
    case = match.case
    query = without_label_service(case.query, ())
    for select in filter(is_grouped, selects_of(query)):
        binds = [each for each in select.projection or () if isinstance(each, Bind) and aggregates_in(each)]
        clauses = [each for each in select.modifiers if each.keyword == "HAVING"]
        parts = [call for some in (*map(aggregates_in, binds), *map(aggregates_in, clauses)) for call in some]
        calls = {" ".join(query.source(call.span).split()): call for call in parts}
        demands = [f"`{' '.join(query.source(each.span).split())}` must hold" for each in clauses]
        for bind in binds:
            name = bind.variable.value[1:]
            demands += [f"the expected ?{name} is {case.name(case.answer[name])}"] if name in case.answer else []
        tests = (test for _, test in case.tests if not aggregated(query).isdisjoint(variables_of(test)))
        demands += (f"{case.quote(test)} must hold" for test in tests)
        if not demands or not calls or not (values := stored.aggregates(query, select, case.answer, [*calls.values()])):
            continue
        told = (
            f"{text} is {case.name(value)}"
            if value
            else f"{text} has no value, since one of its terms is of the wrong type"
            for text, value in zip(calls, values, strict=True)
        )
        keys = ", ".join(case.name(case.answer[name]) for name in keys_of(select) if name in case.answer)
        opening = f"For {keys}, " if keys else "In one group, " if keys_of(select) else "In the data, "
        facts = [fact for link in match.facts for fact in match.matches(link) if not any(map(is_blank, fact))]
        more = f" These are the first {_FACTS_SHOWN} of the facts behind it." * (len(facts) > _FACTS_SHOWN)
        message = f"{opening}{' and '.join(told)}, but {' and '.join(demands)}.{more}"
        yield Finding("aggregate", message, stored=tuple(sorted(facts)[:_FACTS_SHOWN]))
