"""What a query does to the solutions of its pattern: grouping, aggregates, HAVING, LIMIT and OFFSET.

Abduction explains a match of the pattern, so they are taken off first:

    SELECT ?team (SUM(?pay) AS ?all) { ?p :in ?team ; :pay ?pay } GROUP BY ?team HAVING(SUM(?pay) > 9) LIMIT 5
    SELECT ?team ?all { ?p :in ?team ; :pay ?pay }
"""

from collections.abc import Iterator, Mapping

from sparql_abduct.logic.terms import Term
from sparql_abduct.sparql.text.edits import TextEdit, apply_nested_edits, insertion
from sparql_abduct.sparql.text.grouping import is_grouped
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    AGGREGATES,
    Bind,
    Filter,
    Operation,
    Part,
    Query,
    Select,
    conjuncts,
    variables_of,
    walk,
)


def aggregates_in(part: Part) -> list[Operation]:
    return [inner for inner in walk(part) if isinstance(inner, Operation) and inner.operator in AGGREGATES]


def selects_of(query: Query) -> list[Select]:
    """The query's body, and then its subqueries."""
    return [part for part in walk(query.body) if isinstance(part, Select)]


def can_drop_rows(query: Query) -> bool:
    """Whether a tuple that the pattern matches may still be no answer, so that only running the query tells."""
    return any(
        select.limit or select.offset or _has_having(select) or is_grouped(select) for select in selects_of(query)
    )


def dropping_clauses(query: Query) -> str:
    """The clauses that can drop a row, in words."""
    selects = selects_of(query)
    clauses = ["LIMIT or OFFSET"] * any(select.limit or select.offset for select in selects)
    return " or its ".join(clauses + ["aggregates"] * any(is_grouped(each) or _has_having(each) for each in selects))


def aggregated(query: Query) -> set[str]:
    """The names of the variables whose values are worked out from an aggregate."""
    binds, names = [part for part in walk(query.body) if isinstance(part, Bind)], set[str]()
    while more := {
        bind.variable.value[1:]
        for bind in binds
        if aggregates_in(bind.expression) or not names.isdisjoint(variables_of(bind.expression))
    }.difference(names):
        names |= more
    return names


def without_modifiers(query: Query, answer: Mapping[str, Term]) -> tuple[Query, dict[str, Term]]:
    """The query whose rows are the matches behind the given one's rows, and the part of the tuple that they have."""
    selects = selects_of(query)
    if not any(
        is_grouped(each) or _has_having(each) or (each is not query.body and (each.limit or each.offset))
        for each in selects
    ):
        return query, dict(answer)
    names = aggregated(query)
    edits = [edit for select in selects for edit in _ungrouped(query, select, names)]
    tests = (test for part in walk(query.body) if isinstance(part, Filter) for test in conjuncts(part.expression))
    edits += (TextEdit(test.span, "(true)") for test in tests if not names.isdisjoint(variables_of(test)))
    kept = {name: term for name, term in answer.items() if name not in names}
    return parse_query(apply_nested_edits(query.text, edits)), kept


def _ungrouped(query: Query, select: Select, names: set[str]) -> Iterator[TextEdit]:
    for item in select.projection or ():
        if isinstance(item, Bind) and item.variable.value[1:] in names:
            yield TextEdit(item.span, f" {item.variable.value} ")
    yield from (TextEdit(each.span) for each in (*select.modifiers, select.limit, select.offset) if each)
    if keys := [each for modifier in select.modifiers for each in modifier.conditions if isinstance(each, Bind)]:
        start, end = select.where.span
        yield insertion(start, "{ ")
        yield insertion(end, f" {' '.join(f'BIND{query.source(key.span)}' for key in keys)} }}")


def _has_having(select: Select) -> bool:
    return any(modifier.keyword == "HAVING" for modifier in select.modifiers)
