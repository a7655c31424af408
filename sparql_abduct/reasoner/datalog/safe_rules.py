"""DL-safe rules in the normal form, where that says just the same.

A DL-safe rule applies to named individuals only, and the normal form to implied ones too. So a rule is put into it
only if no implied individual can match its body, and if that is a tree or a path:

    A(x) ∧ r(x, y) ∧ B(y) → C(x)      A ⊓ ∃r.B ⊑ C
    r(x, y) ∧ s(z, y) → t(x, z)       r ∘ s⁻ ⊑ t
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from sparql_abduct.logic.atoms import (
    arguments_of,
    arity_of,
    is_check,
    is_edge,
    last_argument_of,
    object_of,
    predicate_of,
    subject_of,
)
from sparql_abduct.logic.clauses import Clause
from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Existential,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    Rule,
    SubRole,
    ValueLink,
    inverse,
    nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING, Argument, Atom, expression_of, value_test
from sparql_abduct.owl.ontology import Omission, Ontology
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy


def with_safe_rules(ontology: Ontology) -> Ontology:
    """The ontology with rules in the place of those omissions that have a normal form."""
    if not any(omission.clauses and not omission.counted for omission in ontology.omissions):
        return ontology
    translator, rules, omissions = _Translator(ontology.rules), list(ontology.rules), list[Omission]()
    for omission in ontology.omissions:
        parts = [translator.rules_for(clause._replace(origin=(omission.axiom,))) for clause in omission.clauses]
        if parts and all(parts):
            rules += (rule for part in parts for rule in part)
        else:
            omissions.append(omission)
    return replace(ontology, rules=rules, omissions=omissions)


class _Translator:
    """The translator of DL-safe rules into the normal form. It gives no rules where they would be inexact."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._roles = RoleHierarchy(rules)
        self._existentials = [rule for rule in rules if isinstance(rule, Existential)]
        implying = (rule for rule in rules if isinstance(rule, Existential | ValueLink | Reflexive))
        self._implied_links = {property_of(rule.role) for rule in implying} if self._existentials else set()
        self._numbers = count()

    @cached_property
    def _implied_classes(self) -> set[str]:
        names = (name for rule in self._existentials for name in (rule.filler, property_of(rule.role)))
        return DependencyGraph(self._rules).consequences(names)

    def rules_for(self, clause: Clause) -> list[Rule]:
        head, origin = clause.head, clause.origin
        if self._can_match_implied(clause.body) or isinstance(subject_of(head), str):
            return []
        if arity_of(head) == 2 and isinstance(object_of(head), int):
            steps = _path(list(clause.body), subject_of(head), object_of(head))
            if len(steps) > 1 and self._reach_implied(self._roles.supers(predicate_of(head))):
                # The automata of those roles would have to follow it among implied individuals, and for nothing.
                return []
            if len(steps) > 1:
                return [Chain(tuple(steps), predicate_of(head), origin)]
            return [SubRole(step, predicate_of(head), origin) for step in steps]
        pending, rules = list(clause.body), list[Rule]()
        condition = self._rolled_up(subject_of(head), pending, rules, set())
        if pending or condition is None:
            return []
        if isinstance(value := last_argument_of(head), str):
            return [*rules, ValueLink(condition, predicate_of(head), value, origin)]
        return [*rules, Inclusion((condition,), predicate_of(head), origin)]

    def _reach_implied(self, roles: Iterable[Role]) -> bool:
        letters = (letter for role in roles for letter in self._roles.letters(role))
        return not self._implied_links.isdisjoint(map(property_of, letters))

    def _can_match_implied(self, body: Sequence[Atom]) -> bool:
        if links := list(filter(is_edge, body)):
            return self._reach_implied(map(predicate_of, links))
        return self._implied_classes.issuperset(map(predicate_of, body))

    def _rolled_up(self, root: Argument, pending: list[Atom], rules: list[Rule], seen: set[Argument]) -> Concept | None:
        """The class of the terms that the atoms below the root hold of. Those are taken out of `pending`."""
        if isinstance(root, str):
            return nominal(root)
        if root in seen:
            return None
        seen.add(root)
        own = [atom for atom in pending if root in arguments_of(atom) and (is_edge(atom) or arity_of(atom) == 1)]
        pending[:] = [atom for atom in pending if atom not in own]
        tests = [f"({expression_of(predicate_of(atom))})" for atom in own if is_check(atom)]
        conjuncts = {predicate_of(atom) for atom in own if arity_of(atom) == 1 and not is_check(atom)} - {THING}
        conjuncts.update([value_test(" && ".join(tests))] if tests else ())
        for link in filter(is_edge, own):
            role, neighbour = _seen_from(root, link)
            if (filler := self._rolled_up(neighbour, pending, rules, seen)) is None:
                return None
            conjuncts.add(helper := f"#rule{next(self._numbers)}")
            rules.append(Restriction(role, filler, helper))
        if len(conjuncts) < 2:
            return min(conjuncts, default=THING)
        rules.append(Inclusion(tuple(sorted(conjuncts)), helper := f"#rule{next(self._numbers)}"))
        return helper


def _seen_from(end: Argument, link: Atom) -> tuple[Role, Argument]:
    if subject_of(link) == end:
        return predicate_of(link), object_of(link)
    return inverse(predicate_of(link)), subject_of(link)


def _path(atoms: list[Atom], start: Argument, end: Argument) -> list[Role]:
    """The roles from one variable to the other, if the atoms are just the links of such a path."""
    steps, stops = [], [start]
    while atoms:
        here = [atom for atom in atoms if stops[-1] in arguments_of(atom)]
        if len(here) > 1 or not any(map(is_edge, here)):
            return []
        role, stop = _seen_from(stops[-1], here[0])
        if stop in stops or isinstance(stop, str):
            return []
        atoms.remove(here[0])
        steps.append(role)
        stops.append(stop)
    return steps if stops[-1] == end else []
