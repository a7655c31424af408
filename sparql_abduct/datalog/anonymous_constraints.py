"""What constraints and hasValue mean for implied individuals: rules where that is exact, omissions elsewhere."""

from collections.abc import Iterator, Sequence
from itertools import count

from sparql_abduct.datalog.dependencies import DependencyGraph
from sparql_abduct.datalog.roles import RoleHierarchy
from sparql_abduct.logic.rules import (
    AtMostOne,
    DisjointRoles,
    Existential,
    Inclusion,
    Restriction,
    Rule,
    SourceAxiom,
    ValueLink,
    clash,
    inverse,
    property_of,
)
from sparql_abduct.logic.terms import THING, is_test
from sparql_abduct.ontology.data_ranges import complement
from sparql_abduct.ontology.ontology import Omission


def constrain_successors(rules: Sequence[Rule], roles: RoleHierarchy) -> Iterator[Rule | Omission]:
    """Applies each property constraint to the links that existentials imply."""
    existentials: dict[str, list[Existential]] = {}
    for rule in rules:
        if isinstance(rule, Existential):
            existentials.setdefault(rule.role, []).append(rule)
    numbers = count()
    for constraint in rules:
        if isinstance(constraint, AtMostOne):
            for role in roles.subs(constraint.role):
                for existential in existentials.get(role, ()):
                    yield from _merge(constraint, existential, roles, next(numbers), rules)
        elif isinstance(constraint, DisjointRoles):
            for both in sorted({*roles.subs(constraint.first)} & {*roles.subs(constraint.second)}):
                for existential in *existentials.get(both, ()), *existentials.get(inverse(both), ()):
                    head = clash(f"link{next(numbers)}")
                    yield Inclusion((existential.trigger,), head, (*existential.origin, *constraint.origin))


def _merge(
    limit: AtMostOne, rule: Existential, roles: RoleHierarchy, number: int, rules: Sequence[Rule]
) -> Iterator[Rule | Omission]:
    """The one successor that the limit allows is the implied one, so any that is there has the filler."""
    origin = (*rule.origin, *roles.justify(rule.role, limit.role), *limit.origin)
    is_unqualified = limit.filler in (THING, rule.filler)
    if limit.filler == THING and rule.filler != THING:
        source = f"#limited{number}"
        yield Inclusion(tuple(sorted({rule.trigger, limit.trigger} - {THING})) or (THING,), source, origin)
        if is_test(rule.filler):
            outside = f"#outside{number}"
            yield Restriction(limit.role, complement(rule.filler), outside)
            yield Inclusion((source, outside), clash(f"value{number}"))
        else:
            yield Restriction(inverse(limit.role), source, rule.filler)
    if not (is_unqualified and roles.are_equivalent(rule.role, limit.role)):
        yield Omission(
            axiom_behind(limit, rules),
            "an individual that ObjectSomeValuesFrom implies may have to be the same as another",
            concludes=frozenset([property_of(rule.role), rule.filler]),
            reads=frozenset([rule.trigger, property_of(limit.role)]),
            partly_used=True,
        )


def values_of_implied(rules: Sequence[Rule], dependencies: DependencyGraph) -> Iterator[Omission]:
    """A link from an implied individual to a named one or a value breaks the tree shape that saturation relies on."""
    links = [rule for rule in rules if isinstance(rule, ValueLink)]
    if not links:
        return
    existentials = (rule for rule in rules if isinstance(rule, Existential))
    implied = dependencies.consequences(name for rule in existentials for name in (rule.filler, property_of(rule.role)))
    for link in links:
        if link.trigger in implied:
            yield Omission(
                axiom_behind(link, rules),
                "ObjectHasValue or DataHasValue applies to an individual that the ontology only implies",
                concludes=frozenset([property_of(link.role)]),
                reads=frozenset([link.trigger]),
                partly_used=True,
            )


def axiom_behind(rule: Rule, rules: Sequence[Rule]) -> SourceAxiom:
    """The user's axiom, which for a nested expression is that of the rule that concludes its helper class."""

    while not rule.origin:
        read = rule.body if isinstance(rule, Inclusion) else tuple(rule)
        rule = next(earlier for earlier in rules if (head := _conclusion(earlier)) in read and str(head)[0] == "#")
    return next(iter(rule.origin))


def _conclusion(rule: Rule) -> str | None:
    if isinstance(rule, Existential):
        return rule.filler
    return rule.head if isinstance(rule, Inclusion | Restriction) else None
