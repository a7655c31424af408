"""What is known of a value that DataSomeValuesFrom implies: rules where that is exact, omissions elsewhere.

Saturation gives such a value the tests that its own data range implies. That is exact if the range, narrowed by those
of the property, still has typical values: ones that pass no other test and equal no constant.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from sparql_abduct.logic.atoms import predicate_of
from sparql_abduct.logic.rules import (
    DisjointRoles,
    Existential,
    Inclusion,
    Restriction,
    Role,
    Rule,
    ValueLink,
    clash,
    is_clash,
    is_nominal,
    member_of,
)
from sparql_abduct.logic.terms import THING, Atom, Term, expression_of, is_literal, is_test, value_test
from sparql_abduct.owl.data_ranges import ANY_LITERAL, complement, equality
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.anonymous_constraints import axiom_behind
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.values.witness import implies, is_decided, witnesses

_VALUE = "_:value"
# With no more values than this, a query or an axiom may well go through them all.
_FEW_VALUES = 3


def narrow_implied_values(
    rules: Sequence[Rule], roles: RoleHierarchy, data_properties: Collection[Term]
) -> Iterator[Rule | Omission]:
    implied = [r for r in rules if isinstance(r, Existential) and (is_test(r.filler) or r.role in data_properties)]
    reading = [rule for rule in rules if isinstance(rule, Restriction) and _test_of(rule.filler)] if implied else []
    pairs = [(r.first, r.second) for r in rules if isinstance(r, DisjointRoles)] if implied else []
    disjoint = [*pairs, *(pair[::-1] for pair in pairs)]
    for number, rule in enumerate(implied):
        readers = [reader for reader in reading if reader.role in roles.supers(rule.role)]
        taken_by = [other for one, other in disjoint if one in roles.supers(rule.role)]
        if is_test(rule.filler) or (rule.filler == THING and readers):
            yield from _narrowed(rule, readers, taken_by, number, rules)


def _narrowed(
    rule: Existential, readers: Sequence[Restriction], taken_by: Sequence[Role], number: int, rules: Sequence[Rule]
) -> Iterator[Rule | Omission]:
    """What is known of one implied value. The properties that it is `taken_by` may use up all that it could be."""
    ranges = [reader for reader in readers if is_clash(reader.head)]
    own = _atom(rule.filler if is_test(rule.filler) else value_test(ANY_LITERAL))
    limits = [_atom(complement(_test_of(reader.filler))) for reader in ranges]
    known = [own, *(limit for limit in limits if not implies([own], limit))]
    origin = (*rule.origin, *(axiom for reader in ranges for axiom in reader.origin))
    values = few_values(known)
    if values == []:
        yield Inclusion((rule.trigger,), clash(f"no value{number}"), origin)
        return
    if values and len(values) == 1:
        yield ValueLink(rule.trigger, rule.role, values[0], origin)
        return
    if len(known) > 1:
        narrowed = value_test(" && ".join(f"({expression_of(predicate_of(test))})" for test in known))
        yield Existential(rule.trigger, rule.role, narrowed, origin)
    tests = dict.fromkeys(_test_of(reader.filler) for reader in readers if reader not in ranges)
    typical = [*known, *(_atom(complement(test)) for test in tests if not implies(known, _atom(test)))]
    if taken_by or _may_be_few(typical):
        reason = "a value that DataSomeValuesFrom implies may have only a few cases"
        yield Omission(
            axiom_behind(rule, rules),
            reason,
            concludes=frozenset([rule.role]),
            reads=frozenset([rule.trigger, *taken_by]),
            constrains=bool(taken_by) or len(typical) > len(known) or not any(witnesses(known)),
            partly_used=True,
        )


def few_values(tests: Sequence[Atom]) -> list[Term] | None:
    """All the values of `_:value` that pass the tests, where it is proved that there are only a few."""
    found, is_proved = _first_values(tests)
    return found if is_proved else None


def _may_be_few(tests: Sequence[Atom]) -> bool:
    """Whether no more than a few values were found. A pattern, or an interval of floats, may well have no others."""
    return len(_first_values(tests)[0]) <= _FEW_VALUES


def _first_values(tests: Sequence[Atom]) -> tuple[list[Term], bool]:
    """Up to one more than a few of the values that pass the tests, and whether it is proved that those are all."""
    found: list[Term] = []
    for _ in range(_FEW_VALUES + 1):
        others = [*tests, *(_atom(complement(value_test(equality(value)))) for value in found)]
        if not (examples := list(islice(witnesses(others), 1))):
            return found, is_decided(others)
        found.append(examples[0][_VALUE])
    return found, False


def _test_of(filler: str) -> str:
    """The test for a data range or for one literal. It is empty for a class."""
    if is_nominal(filler) and is_literal(member_of(filler)):
        return value_test(equality(member_of(filler)))
    return filler if is_test(filler) else ""


def _atom(test: str) -> Atom:
    return test, _VALUE
