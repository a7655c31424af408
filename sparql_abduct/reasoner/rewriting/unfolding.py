"""The unfolding of a datalog program's rules into conditions on stored triples.

A union stays inside the conjunction that holds it, and is never multiplied out. Linear recursion becomes a
property path, by Arden's rule:

    C = B ⊔ ∃R.C      gives      C = B ⊔ ∃R⁺.B
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.rules import (
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    ValueLink,
    inverse,
    is_nominal,
    member_of,
)
from sparql_abduct.logic.terms import THING, TYPE, is_iri, is_test
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.rewriting import formulas
from sparql_abduct.reasoner.rewriting.formulas import (
    ALWAYS,
    AssertedPairs,
    ClassFormula,
    OneOf,
    RecursiveUse,
    SomeValuesFrom,
    all_of,
    any_of,
    some,
)
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable, check_size, recursion_of
from sparql_abduct.reasoner.rewriting.property_paths import PropertyPath, either, path_of, repeated, sequence
from sparql_abduct.runtime.deadline import Deadline

# Past these, reading a module is quicker than what a store makes of the text.
_MOST_UNFOLDINGS = 3_000
_MOST_NESTED = 24
# Virtuoso takes 4,094 VALUES rows at most.
_MOST_LISTED = 4_000

_NONE: frozenset[Concept] = frozenset()


class Relation(NamedTuple):
    """The ways in which a role can hold."""

    steps: tuple[PropertyPath | AssertedPairs, ...]
    # Each hasValue, with whether it runs the way of the role.
    values: tuple[tuple[ValueLink, bool], ...]
    is_reflexive: bool


class Unfolder:
    """A translator of a program's classes into conditions on stored triples, and of its roles into property paths."""

    def __init__(self, program: Program, facts: FactSet, deadline: Deadline) -> None:
        """Prepares to unfold the program's classes.

        `facts` are those in the ontology's files, which the store lacks.
        """
        self._program = program
        self._facts = facts
        self._deadline = deadline
        self._done: dict[Concept, ClassFormula] = {}
        self._under_way: list[Concept] = []
        self._unfoldings = self._depth = 0
        rules = (rule for rules in program.concluding.values() for rule in rules if isinstance(rule, Inclusion))
        self._conjuncts = {part for rule in rules if len(rule.body) > 1 for part in rule.body}

    def members(self, concept: Concept, known: frozenset[Concept] = _NONE) -> ClassFormula:
        """The condition for being in the class, on an individual that has the `known` ones anyhow."""
        if not known.isdisjoint(self._conjuncts):
            return self._unfold(concept, _NONE, known)
        if concept in self._done:
            return self._done[concept]
        if concept in self._under_way:
            return RecursiveUse(concept)
        self._under_way.append(concept)
        formula = self._solved(concept, self._unfold(concept, _NONE, _NONE))
        self._under_way.pop()
        if not formulas.pending_in(formula):
            self._done[concept] = formula
        return formula

    def relation(self, role: Role) -> Relation:
        program, roles = self._program, self._program.roles
        links = program.links(role)
        values = tuple((link, is_forward) for link, is_forward in links if isinstance(link, ValueLink))
        if chains := roles.chains(role):
            # Loops add nothing to a transitive closure but themselves.
            ignored = Reflexive if all(map(is_transitivity, chains)) else ()
            letters = roles.letters(role)
            implied = [link for each in letters for link, _ in program.links(each) if not isinstance(link, ignored)]
            axioms = [axiom for rules in (chains, implied) for rule in rules for axiom in rule.origin]
            if implied or any(map(self._facts.subjects, letters)):
                source = "that axioms imply" if implied else "that the ontology's files assert and the store lacks"
                raise NotRewritable(f"a property path would have to follow links {source}", axioms)
        subs = program.stored_subs(role)
        pairs = {(s, o) for sub in subs for s in self._facts.subjects(sub) for o in self._facts.links(sub, s)}
        _check_list(pairs)
        steps = (path_of(role, program), *([AssertedPairs(tuple(sorted(pairs)))] if pairs else []))
        return Relation(steps, values, is_reflexive=len(values) < len(links))

    def without_implied(self, concepts: Collection[Concept], known: frozenset[Concept]) -> list[Concept]:
        """The classes of one individual, less those that follow from the others."""
        kept = [concept for concept in concepts if concept != THING]
        for concept in [*kept]:
            if concept in self._program.close(known, frozenset(kept) - {concept}):
                kept.remove(concept)
        return kept

    def _unfold(self, goal: Concept, spent: frozenset[Concept], known: frozenset[Concept]) -> ClassFormula:
        """The formula for being in the class.

        `spent` are classes that settle an enclosing goal by themselves, so a rule that needs one adds nothing.
        """
        if goal == THING or goal in known:
            return ALWAYS
        self._deadline.check()
        self._unfoldings += 1
        self._depth += 1
        subs = [sub for sub in self._subs(goal) if sub not in spent]
        formula = any_of(self._cases(subs, spent, known)) if known.isdisjoint(subs) else ALWAYS
        self._depth -= 1
        check_size(formulas.size_of(formula))
        return formula

    def _subs(self, goal: Concept) -> list[Concept]:
        """The classes that imply the goal by themselves."""
        program = self._program

        def premises(head: Concept) -> list[Concept]:
            rules = program.concluding.get(head, ())
            return [part for rule in rules if isinstance(rule, Inclusion) for part in rule.body]

        below = reachable([goal], premises)
        return [sub for sub in below if sub == goal or goal in program.implied_classes(sub, 1)[0]]

    def _cases(
        self, subs: list[Concept], spent: frozenset[Concept], known: frozenset[Concept]
    ) -> Iterator[ClassFormula]:
        if self._unfoldings > _MOST_UNFOLDINGS or self._depth > _MOST_NESTED:
            raise NotRewritable("the definitions of its classes nest so deeply that a store could not run it")
        if THING in subs:
            yield ALWAYS
            return
        yield from self._asserted(subs)
        program, settled = self._program, spent.union(subs)
        outer_domains, domains = self._domains(spent), self._domains(subs)
        for rule in (rule for sub in subs for rule in program.concluding.get(sub, ())):
            if isinstance(rule, Inclusion):
                if settled.isdisjoint(rule.body):
                    yield all_of(self._unfold(part, settled, known) for part in self.without_implied(rule.body, known))
                continue
            supers = program.roles.supers(rule.role)
            if outer_domains.isdisjoint(supers) and (rule.filler == THING or domains.isdisjoint(supers)):
                yield from self._successors(rule, settled, known)

    def _asserted(self, concepts: list[Concept]) -> Iterator[ClassFormula]:
        classes = tuple(filter(is_iri, concepts))
        terms = {member_of(concept) for concept in concepts if is_nominal(concept)}
        terms.update(member for name in classes for member in self._facts.links(inverse(TYPE), name))
        _check_list(classes)
        _check_list(terms)
        yield formulas.HasType(classes)
        yield OneOf(tuple(terms))
        yield from map(formulas.PassesTest, filter(is_test, concepts))

    def _domains(self, concepts: Collection[Concept]) -> set[Role]:
        """The roles of which any one link puts its subject in one of the classes."""
        rules = (rule for concept in concepts for rule in self._program.concluding.get(concept, ()))
        return {rule.role for rule in rules if isinstance(rule, Restriction) and rule.filler == THING}

    def _successors(
        self, rule: Restriction, spent: frozenset[Concept], known: frozenset[Concept]
    ) -> Iterator[ClassFormula]:
        relation = self.relation(rule.role)
        is_range = rule.filler in self._program.implied_classes(rule.role, 2)[1]
        filler = ALWAYS if is_range else self.members(rule.filler)
        yield from (some(step, filler) for step in relation.steps)
        for link, is_forward in relation.values:
            if not is_forward:
                owners = all_of([self.members(link.trigger), filler])
                yield all_of([OneOf((link.value,)), formulas.global_condition(None, owners)])
            elif link.trigger not in spent:
                yield all_of([formulas.global_condition(link.value, filler), self._unfold(link.trigger, spent, known)])
        if relation.is_reflexive and rule.filler not in spent:
            yield ALWAYS if is_range else self._unfold(rule.filler, spent, known)

    def _solved(self, concept: Concept, formula: ClassFormula) -> ClassFormula:
        loops, base = self._split(concept, formula)
        if not (paths := [sequence(loop) for loop in loops if loop]):
            return base
        closure = repeated(either(paths))
        if (
            isinstance(base, SomeValuesFrom)
            and not isinstance(base.step, AssertedPairs)
            and repeated(base.step) == closure
        ):
            return SomeValuesFrom(closure, base.filler)
        return any_of([base, some(closure, base)])

    def _split(self, concept: Concept, formula: ClassFormula) -> tuple[list[tuple[PropertyPath, ...]], ClassFormula]:
        """The paths that lead back to the class, and the formula without them."""
        loops: list[tuple[PropertyPath, ...]] = []
        rest: list[ClassFormula] = []
        for case in formulas.cases(formula):
            if concept not in formulas.pending_in(case):
                rest.append(case)
            elif isinstance(case, RecursiveUse):
                loops.append(())
            elif isinstance(case, SomeValuesFrom) and not isinstance(case.step, AssertedPairs):
                further, filler = self._split(concept, case.filler)
                loops += [(case.step, *loop) for loop in further]
                rest.append(some(case.step, filler))
            else:
                raise recursion_of(concept, self._program)
        return loops, any_of(rest)


def _check_list(terms: Collection[object]) -> None:
    if len(terms) > _MOST_LISTED:
        raise NotRewritable(f"it would list more than {_MOST_LISTED:,} of the ontology's classes or facts")
