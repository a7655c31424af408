"""The findings about a clause that keeps the tuple out: a graph, a negation, a required pattern or a modifier."""

from collections.abc import Mapping, Sequence

from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.model import Finding

_FACTS_SHOWN = 10


def other_graphs(graphs: Sequence[str | None], stored: tuple[Triple, ...]) -> Finding:
    """The finding that the facts are in graphs that the query does not read. None is the default graph."""
    return Finding("other-graph", f"The facts are in {_graphs(graphs)}, which the query does not read.", stored=stored)


def read_graphs(graphs: Sequence[str | None]) -> str:
    return f"Make the query read {_graphs([graph and f'`{graph}`' for graph in graphs])}."


def _graphs(graphs: Sequence[str | None]) -> str:
    return " and ".join(f"the graph {graph}" if graph else "the default graph" for graph in graphs)


def empty_service(service: str, given: Sequence[str]) -> Finding:
    about = f" for {', '.join(given)}" if given else ""
    return Finding("service", f"{service} has no row{about}. That is decided by the other service's data.")


def early_clause(clause: str, name: str, *, is_bind: bool) -> Finding:
    """The finding for a BIND or an OPTIONAL that comes before the pattern that binds the named variable."""
    effect = "has no value to read" if is_bind else "acts as if it were required"
    message = f"{clause} comes before the pattern that binds ?{name}, so it {effect}."
    return Finding("scope", message)


def outside_optional(pattern: str, name: str) -> Finding:
    message = f"{pattern} is outside the OPTIONAL that binds ?{name}, so every row has to match it."
    return Finding("scope", message)


def not_listed(clause: str, variable: str, value: str, stored: tuple[Triple, ...]) -> Finding:
    return Finding("filter", f"{clause} does not list {value}, which is the value of {variable} here.", stored=stored)


def required_value(pattern: str, holders: Sequence[str]) -> Finding:
    return Finding("required-pattern", _lacking(pattern, holders))


def empty_group(pattern: str, holders: Sequence[str]) -> Finding:
    message = f"{_lacking(pattern, holders)} A group without rows is left out, and not counted as 0."
    return Finding("empty-group", message)


def _lacking(pattern: str, holders: Sequence[str]) -> str:
    return f"{pattern} is required, but has no match for {' or '.join(holders)}. The rest of the query matches."


def required_condition(pattern: str) -> Finding:
    return Finding("required-pattern", f"{pattern} is required, but has no match. The rest of the query matches.")


def negated(clause: str) -> Finding:
    return Finding("excluded", f"{clause} removes the row.")


def sorted_last(order: str) -> Finding:
    message = f"LIMIT cuts the row off, because `{order}` sorts it to the wrong end."
    return Finding("excluded", message)


def cut_off(clauses: str, *, is_sorted: bool, is_subquery: bool) -> Finding:
    where = " in the subquery" if is_subquery else ""
    advice = "" if is_sorted else " Without ORDER BY, the store is free to choose which rows it keeps."
    return Finding("excluded", f"`{clauses}`{where} cuts the row off, though the query matches it.{advice}")


def must_hold(condition: str) -> str:
    return f"the query requires {condition}"


def is_expected(name: str, value: str) -> str:
    return f"the expected ?{name} is {value}"


def other_aggregate(
    values: Mapping[str, str | None], demands: Sequence[str], keys: Sequence[str] | None, facts: Sequence[Triple]
) -> Finding:
    """The finding that aggregates have other values than are demanded, in the words of `must_hold` and `is_expected`.

    `values` has each aggregate's text. `keys` are the given values of the group's keys, or None without GROUP BY.
    """
    opening = "In the data" if keys is None else f"For {', '.join(keys)}" if keys else "In one group"
    told = (
        f"{call} is {value}" if value else f"{call} has no value, since one of its terms is of the wrong type"
        for call, value in values.items()
    )
    more = f" These are the first {_FACTS_SHOWN} of the facts behind it." if len(facts) > _FACTS_SHOWN else ""
    message = f"{opening}, {' and '.join(told)}, but {' and '.join(demands)}.{more}"
    return Finding("aggregate", message, stored=tuple(sorted(facts)[:_FACTS_SHOWN]))
