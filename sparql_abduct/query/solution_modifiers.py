"""What a query does to the solutions of its pattern: grouping, aggregates, HAVING, LIMIT and OFFSET."""

from sparql_abduct.sparql.syntax import AGGREGATES, Operation, Query, Select, walk


def is_grouped(select: Select) -> bool:
    """Whether its solutions are groups, by GROUP BY or by an aggregate."""
    parts = (part for item in (*(select.projection or ()), *select.modifiers) for part in walk(item))
    has_aggregate = any(isinstance(part, Operation) and part.operator in AGGREGATES for part in parts)
    return has_aggregate or any(modifier.keyword != "ORDER BY" for modifier in select.modifiers)


def can_drop_rows(query: Query) -> bool:
    """Whether a tuple that the pattern matches may still be no answer, so that only running the query tells."""
    selects = (part for part in walk(query.body) if isinstance(part, Select))
    return any(select.limit or select.offset or is_grouped(select) for select in selects)
