"""What constraints mean for implied individuals: rules where that is exact, omissions elsewhere."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import count

from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Concept,
    DisjointRoles,
    Existential,
    Inclusion,
    Restriction,
    Role,
    Rule,
    SourceAxiom,
    clash,
    inverse,
    is_helper,
    property_of,
)
from sparql_abduct.logic.terms import THING, is_test
from sparql_abduct.owl.data_ranges import complement
from sparql_abduct.owl.horn import ONE_OF
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph, names_read
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import Successor, successor_of

_LIMITED = "#limited"


def constrain_successors(rules: Sequence[Rule], roles: RoleHierarchy) -> Iterator[Rule | Omission]:
    """Applies each property constraint to the links that existentials imply."""
    existentials: dict[str, list[Existential]] = {}
    for rule in rules:
        if isinstance(rule, Existential):
            existentials.setdefault(rule.role, []).append(rule)
    numbers = count()
    functional = {rule.role for rule in rules if isinstance(rule, AtMostOne) and rule.trigger == rule.filler == THING}
    for constraint in rules:
        if isinstance(constraint, AtMostOne):
            implied = [rule for role in roles.subs(constraint.role) for rule in existentials.get(role, ())]
            yield from _inexact_merges(constraint, implied, roles, rules)
            if constraint.filler == THING and not _is_covered(constraint, functional, roles):
                yield from _merges(constraint, implied, roles, numbers)
        elif isinstance(constraint, AtMost):
            implied = [rule for role in roles.subs(constraint.role) for rule in existentials.get(role, ())]
            if not all(_asks_no_more(rule, constraint, roles) for rule in implied):
                yield Omission(
                    axiom_behind(constraint, rules),
                    "MaxCardinality above 1 also counts individuals that the ontology only implies",
                    concludes=frozenset(name for rule in implied for name in (property_of(rule.role), rule.filler)),
                    reads=frozenset([constraint.trigger, property_of(constraint.role), *(r.trigger for r in implied)]),
                    constrains=True,
                    partly_used=True,
                    needs=((constraint.trigger,), tuple(rule.trigger for rule in implied)),
                )
        elif isinstance(constraint, DisjointRoles):
            for both in sorted({*roles.subs(constraint.first)} & {*roles.subs(constraint.second)}):
                for existential in *existentials.get(both, ()), *existentials.get(inverse(both), ()):
                    head = clash(f"link{next(numbers)}")
                    yield Inclusion((existential.trigger,), head, (*existential.origin, *constraint.origin))


def _asks_no_more(rule: Existential, limit: AtMost, roles: RoleHierarchy) -> bool:
    """Whether any successor that the limit counts would do for the existential, which then adds none too many."""
    return rule.filler == limit.filler and roles.are_equivalent(rule.role, limit.role)


def _is_covered(limit: AtMostOne, functional: Set[Role], roles: RoleHierarchy) -> bool:
    """Whether a wider property is functional, and so merges all that the limit would."""
    return any(sup in functional and not roles.are_equivalent(sup, limit.role) for sup in roles.supers(limit.role))


def _merges(
    limit: AtMostOne, existentials: Sequence[Existential], roles: RoleHierarchy, numbers: Iterator[int]
) -> Iterator[Rule]:
    """The rules by which existentials meet a maximum of one.

    The one successor that the limit allows is the implied one, so any that is there has the filler.
    """
    by_filler: dict[Concept, list[Existential]] = defaultdict(list)
    for rule in existentials:
        if rule.filler != THING:
            by_filler[rule.filler].append(rule)
    for (filler, alike), number in zip(by_filler.items(), numbers, strict=False):
        source = f"{_LIMITED}{number}"
        for rule in alike:
            origin = (*rule.origin, *roles.justify(rule.role, limit.role), *limit.origin)
            yield Inclusion(tuple(sorted({rule.trigger, limit.trigger} - {THING})) or (THING,), source, origin)
        if is_test(filler):
            outside = f"#outside{number}"
            yield Restriction(limit.role, complement(filler), outside)
            yield Inclusion((source, outside), clash(f"value{number}"))
        else:
            yield Restriction(inverse(limit.role), source, filler)


def pairs_merged(rules: Iterable[Rule]) -> int:
    """How many pairs of fillers the maximums of one can put on one successor."""
    merging = Counter(rule.role for rule in rules if isinstance(rule, Restriction) and rule.filler.startswith(_LIMITED))
    return sum(math.comb(fillers, 2) for fillers in merging.values())


def _inexact_merges(
    limit: AtMostOne, existentials: Sequence[Existential], roles: RoleHierarchy, rules: Sequence[Rule]
) -> Iterator[Omission]:
    """An omission for each role and filler whose meeting with a maximum of one the rules do not say in full."""
    triggers: dict[Successor, list[Concept]] = defaultdict(list)
    for rule in existentials:
        if not (limit.filler in (THING, rule.filler) and roles.are_equivalent(rule.role, limit.role)):
            triggers[successor_of(rule)].append(rule.trigger)
    for (role, filler), implying in triggers.items():
        yield Omission(
            axiom_behind(limit, rules),
            "an individual that ObjectSomeValuesFrom implies may have to be the same as another",
            concludes=frozenset([property_of(role), filler]),
            reads=frozenset([*implying, property_of(limit.role)]),
            partly_used=True,
            needs=(tuple(implying), (limit.trigger,)),
        )


def with_minimums_settled(
    omissions: Sequence[Omission], rules: Sequence[Rule], roles: RoleHierarchy, data_properties: Collection[str]
) -> Iterator[Omission]:
    """The omissions, less each implied minimum that no maximum is below: further successors copy the first."""
    most: dict[Role, float] = defaultdict(lambda: math.inf)
    for rule in rules:
        if isinstance(rule, AtMostOne | AtMost):
            most[rule.role] = min(rule.most, most[rule.role])
    for omission in omissions:
        if not omission.counted or omission.clauses:
            yield omission
        elif omission.counted in data_properties or any(
            most[r] < omission.least for r in roles.supers(omission.counted)
        ):
            yield replace(omission, constrains=True)


def with_enumerations_of_implied(
    omissions: Sequence[Omission], rules: Sequence[Rule], dependencies: DependencyGraph
) -> Iterator[Omission]:
    """The omissions, with each enumeration widened by the implied individuals that may fall in it.

    An implied individual in an ObjectOneOf is a named one, which then has its links.
    """
    existentials = [rule for rule in rules if isinstance(rule, Existential)]
    for omission in omissions:
        sources = set(dependencies.sources(omission.reads or [THING])) if ONE_OF in omission.reason else set()
        links = {(property_of(rule.role), rule.filler) for rule in existentials} if sources else ()
        names = {name for link in links if THING in sources or sources.intersection(link) for name in link} - {THING}
        yield replace(omission, concludes=omission.concludes | names) if names else omission


def axiom_behind(rule: Rule, rules: Sequence[Rule]) -> SourceAxiom:
    """The user's axiom, which for a nested expression is that of the rule that concludes its helper class."""

    pending, seen = [rule], {id(rule)}
    for current in pending:
        if current.origin:
            return next(iter(current.origin))
        read = {name for name in names_read(current) if is_helper(name)}
        earlier = [each for each in rules if _conclusion(each) in read and id(each) not in seen]
        seen.update(map(id, earlier))
        pending += earlier
    raise AssertionError(f"No axiom gave the rule {rule}.")


def _conclusion(rule: Rule) -> str | None:
    if isinstance(rule, Existential):
        return rule.filler
    return rule.head if isinstance(rule, Inclusion | Restriction) else None
