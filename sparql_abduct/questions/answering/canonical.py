"""The canonical model of an ELH⊥ ontology and data, with one auxiliary individual for each kind of successor.

A ⊑ ∃R.B      becomes      A(x) → R(x, c)  and  A(x) → B(c),      where c stands for (R, B)
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Existential,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    Rule,
    SourceAxiom,
    SubRole,
    ValueLink,
    inverse,
    is_helper,
    is_nominal,
    member_of,
    property_of,
)
from sparql_abduct.logic.terms import ABD, OWL, THING, TYPE, Term, Triple, is_iri, is_literal, is_test
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.rewriting.not_rewritable import listed
from sparql_abduct.runtime.deadline import Deadline

AUXILIARY = f"<{ABD}Auxiliary>"


def elh_rules(tbox: CompiledTBox, name: Callable[[Term], str]) -> list[Rule]:
    """The rules that can add a fact. Constraints add none, so they may be of any kind."""
    by_head: dict[Concept, list[Rule]] = defaultdict(list)
    rules: list[Rule] = []
    for rule in tbox.ontology.rules:
        if isinstance(rule, Inclusion | Restriction):
            by_head[rule.head].append(rule)
        elif isinstance(rule, Existential | ValueLink | SubRole | Chain | Reflexive):
            rules.append(rule)
    goals = [*filter(is_iri, by_head), *(concept for rule in rules for concept in _reads(rule))]
    useful = reachable(goals, lambda head: [part for rule in by_head.get(head, ()) for part in _reads(rule)])
    rules += [rule for head in useful for rule in by_head.get(head, ())]
    if outside := [rule for rule in rules if not _is_elh(rule)]:
        raise UnsupportedQueryError(
            "The combined form needs an ontology in ELH⊥, which has no inverses, chains, transitivity, `only`, "
            f"`value` or data ranges. These axioms are outside it{listed(_axioms(outside, rules), name)}. "
            "Use the plain form, or run the query with reasoning."
        )
    return rules


def _reads(rule: Rule) -> tuple[Concept, ...]:
    if isinstance(rule, Existential | ValueLink):
        return (rule.trigger,)
    return rule.body if isinstance(rule, Inclusion) else (rule.filler,) if isinstance(rule, Restriction) else ()


def _is_elh(rule: Rule) -> bool:
    if any(map(is_test, _reads(rule))):
        return False
    match rule:
        case Restriction(role, filler):
            # A range gives an implied individual a class that does not depend on its parent.
            return role == property_of(role) or filler == THING
        case Existential(_, role):
            return role == property_of(role)
        case SubRole(sub, sup):
            return (sub == property_of(sub)) == (sup == property_of(sup))
    return isinstance(rule, Inclusion)


def _axioms(outside: list[Rule], rules: list[Rule]) -> list[SourceAxiom]:
    """The source axioms that the rules of `outside` came from.

    A rule for a nested expression has no axiom of its own, but shares a helper class with a rule that has.
    """
    sharing: dict[Concept, list[int]] = defaultdict(list)

    def helpers(rule: Rule) -> list[Concept]:
        return [part for part in (*_reads(rule), *rule[:-1]) if isinstance(part, str) and is_helper(part)]

    for number, rule in enumerate(rules):
        for helper in helpers(rule):
            sharing[helper].append(number)

    def neighbours(number: int) -> list[int]:
        return [] if rules[number].origin else [other for each in helpers(rules[number]) for other in sharing[each]]

    starts = set(map(id, outside))
    found = reachable([number for number, rule in enumerate(rules) if id(rule) in starts], neighbours)
    return list(dict.fromkeys(axiom for number in found for axiom in rules[number].origin))


class CanonicalModel:
    """The closure of some triples under ELH⊥ rules, with auxiliary individuals for the existentials."""

    def __init__(
        self, tbox: CompiledTBox, rules: Iterable[Rule], triples: Iterable[Triple], deadline: Deadline
    ) -> None:
        self._roles = tbox.roles
        self._classes: dict[Term, dict[Concept, None]] = defaultdict(dict)
        self._links: dict[tuple[Role, Term], dict[Term, None]] = defaultdict(dict)
        self._by_class: dict[Concept, list[Rule]] = defaultdict(list)
        self._by_role: dict[Role, list[Restriction]] = defaultdict(list)
        self._memberships: list[tuple[Concept, Term]] = []
        for rule in rules:
            for concept in _reads(rule):
                self._by_class[concept].append(rule)
            if isinstance(rule, Restriction):
                self._by_role[rule.role].append(rule)
        self._memberships += [(each, member_of(each)) for each in self._by_class if is_nominal(each)]
        for subject, name, value in deadline.watch(triples):
            if name != TYPE and not is_reserved(name):
                self._link(name, subject, value)
            elif name == TYPE and (value in (THING, f"<{OWL}NamedIndividual>") or not is_reserved(value)):
                self._memberships.append((value, subject))
        while self._memberships:
            deadline.check()
            self._enter(*self._memberships.pop())

    def triples(self) -> Iterator[Triple]:
        for term, concepts in self._classes.items():
            if not is_literal(term):
                yield from ((term, TYPE, concept) for concept in concepts if is_iri(concept) and concept != THING)
        for (role, source), targets in self._links.items():
            if is_iri(role):
                yield from ((source, role, target) for target in targets)

    def _enter(self, concept: Concept, term: Term) -> None:
        known = self._classes[term]
        if concept in known:
            return
        known[concept] = None
        if concept != THING and not is_literal(term):
            self._memberships.append((THING, term))
        for rule in self._by_class.get(concept, ()):
            if isinstance(rule, Inclusion) and all(part in known for part in rule.body):
                self._memberships.append((rule.head, term))
            elif isinstance(rule, Restriction):
                self._memberships += [(rule.head, each) for each in self._links.get((inverse(rule.role), term), ())]
            elif isinstance(rule, Existential):
                successor = _auxiliary(rule.role, rule.filler)
                self._memberships += [(AUXILIARY, successor), (rule.filler, successor)]
                self._link(rule.role, term, successor)

    def _link(self, name: Role, subject: Term, value: Term) -> None:
        self._memberships += [(THING, end) for end in (subject, value) if not is_literal(end)]
        for sup in self._roles.supers(name):
            for role, source, target in (sup, subject, value), (inverse(sup), value, subject):
                self._links[role, source][target] = None
                for rule in self._by_role.get(role, ()):
                    if rule.filler == THING or rule.filler in self._classes.get(target, ()):
                        self._memberships.append((rule.head, source))


def _auxiliary(role: Role, filler: Concept) -> Term:
    return f"<{ABD}auxiliary:{hashlib.sha256(f'{role} {filler}'.encode()).hexdigest()[:16]}>"
