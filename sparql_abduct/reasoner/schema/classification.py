"""The axioms between named classes and properties that an ontology entails.

Each is tested on new individuals. A is a subclass of B if a new member of A is a B, or cannot exist at all.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from sparql_abduct.logic.atoms import is_binary, object_term_of, rename, subject_term_of
from sparql_abduct.logic.rules import Origin, SourceAxiom
from sparql_abduct.logic.terms import THING, Atom, Term, Triple, is_literal, value_test
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.data_ranges import complement, membership_test
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.tbox import Compilation
from sparql_abduct.reasoner.evaluation.contradiction import ConstraintsByNames
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.extension import Extension
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.instances import MEMBER, VALUE, Assumption, Identities, InstanceFinder, in_case
from sparql_abduct.reasoner.values.equality import denotation
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import implies, witnesses
from sparql_abduct.runtime.deadline import Deadline

_MEMBER, _LINK = (MEMBER,), (MEMBER, VALUE)


class _Relation(NamedTuple):
    """What a triple says: where its subject holds of some new individuals, its object holds of others."""

    subject: tuple[Term, ...]
    object: tuple[Term, ...]
    is_mutual: bool = False
    # The object cannot hold there.
    excludes: bool = False


RELATIONS = {
    owl.SUBCLASS_OF: _Relation(_MEMBER, _MEMBER),
    owl.EQUIVALENT_CLASS: _Relation(_MEMBER, _MEMBER, is_mutual=True),
    owl.DISJOINT_WITH: _Relation(_MEMBER, _MEMBER, excludes=True),
    owl.SUBPROPERTY_OF: _Relation(_LINK, _LINK),
    owl.EQUIVALENT_PROPERTY: _Relation(_LINK, _LINK, is_mutual=True),
    owl.PROPERTY_DISJOINT_WITH: _Relation(_LINK, _LINK, excludes=True),
    owl.INVERSE_OF: _Relation(_LINK, (VALUE, MEMBER), is_mutual=True),
    owl.DOMAIN: _Relation(_LINK, _MEMBER),
    owl.RANGE: _Relation(_LINK, (VALUE,)),
}


class Classifier:
    """The entailed triples that match one pattern over a predicate of RELATIONS. None is an end that is left open."""

    def __init__(
        self, reasoner: Reasoner, start: Term | None, predicate: Term, end: Term | None, deadline: Deadline
    ) -> None:
        self.reasoner = reasoner
        self._deadline = deadline
        self.start, self.predicate, self.end = start, predicate, end
        relation = self._relation = RELATIONS[predicate]
        self._subjects, self._objects = self._names(start, relation.subject), self._names(end, relation.object)
        goals = [] if relation.excludes else [*self._objects, *(self._subjects if relation.is_mutual else ())]
        self._goals = [name for name in dict.fromkeys(goals) if name not in (THING, owl.NOTHING)]
        classes, properties = (self._goals, []) if len(relation.object) == 1 else ([], self._goals)
        self._compiled: Compilation = reasoner.tbox.compile(classes, properties, (), deadline)
        program = self._compiled.program
        module = reasoner.module([program, reasoner.tbox.constraint_slice(deadline)], (), (), deadline)
        self._evaluator = TabledEvaluator(program, module, deadline)
        self._constraints = ConstraintsByNames(reasoner.tbox, module, deadline)
        self._above = cache(self._names_above)
        # The ranges of which it could not be told whether they lie in the datatype that is asked for.
        self._undecided: list[Omission] = []
        self.triples = list(self._entailed())

    def _names(self, given: Term | None, arguments: tuple[Term, ...]) -> list[Term]:
        """The classes or properties that one end of a pattern may be.

        A name that the ontology does not know is left to the store.
        """
        ontology = self.reasoner.ontology
        if len(arguments) == 1:
            known = {*ontology.classes, THING, owl.NOTHING}
        else:
            known = ontology.object_properties | ontology.data_properties
        return sorted(known if given is None else known & {given})

    def _entailed(self) -> Iterator[Triple]:
        relation, objects = self._relation, set(self._objects)
        if relation.excludes:
            for pair in self._deadline.watch(product(self._subjects, self._objects)):
                if not self._instances.of(self._assumed(*pair)).cases:
                    yield pair[0], self.predicate, pair[1]
            return
        for subject in self._subjects:
            self._deadline.check()
            if self.predicate == owl.RANGE and subject in self.reasoner.ontology.data_properties:
                found = list(self._datatypes(subject))
            else:
                found = sorted(objects.intersection(self._above(subject)))
            yield from (
                (subject, self.predicate, name)
                for name in found
                if not relation.is_mutual or subject in self._above(name)
            )

    def _datatypes(self, name: Term) -> dict[Term, Origin]:
        """The datatypes that match the end and hold all values of a data property. An open end gets the stated ones."""
        roles, found = self.reasoner.tbox.roles, dict[Term, Origin]()
        for axiom in self.reasoner.ontology.axioms:
            match axiom:
                case Axiom("Range", (sup, Expression(kind="datatype") as datatype)) if sup in roles.supers(name):
                    found.setdefault(datatype.operands[0], (*roles.justify(name, sup), axiom))
        if self.end is None:
            return found
        origin = found.get(self.end) or self._why_values_lie_in(self.end, name)
        return {} if origin is None else {self.end: origin}

    def _why_values_lie_in(self, datatype: Term, name: Term) -> Origin | None:
        """The axioms by which each value of the property is of the datatype, or None if one may be outside."""
        if not owl.is_built_in_datatype(datatype):
            return None
        test, instances = value_test(membership_test(datatype) or ""), self._instances.of(self._assumed(name))
        if all(VALUE in case and passes(test, (case[VALUE],)) for case in instances.cases):
            return self._instances.axioms_against(instances.ruled_out)
        tests, ruled_out = self._instances.range_of(name)
        if implies(tests, (test, VALUE)):
            return self._instances.axioms_against(ruled_out)
        if not any(witnesses([*tests, (complement(test), VALUE)])):
            reason = "a data range that was compared with a datatype on examples only"
            axioms = self._instances.axioms_against(ruled_out)
            self._undecided += (Omission(axiom, reason, frozenset([name]), frozenset()) for axiom in axioms)
        return None

    def _assumed(self, *names: Term) -> tuple[Atom, ...]:
        return tuple((name, *self._relation.subject) for name in names)

    def _names_above(self, name: Term) -> Collection[Term]:
        assumed = self._assumed(name)
        above = [self._names_in_case(assumed, case) for case in self._instances.of(assumed).cases]
        return set.intersection(*above) if above else {*self._subjects, *self._objects}

    def _names_in_case(self, assumed: Assumption, case: Identities) -> set[Term]:
        view = Extension(self._compiled.program, self._evaluator, in_case(assumed, case))
        if len(self._relation.object) == 2:
            return {goal for goal in self._goals if view.holds(self._goal_in_case(goal, case, view))}
        end = str(case.get(self._relation.object[0], self._relation.object[0]))
        certain, uncertain = view.bounds(end)
        return {THING, *certain, *(goal for goal in uncertain if view.holds((goal, end)))}

    def _goal_in_case(self, goal: Term, case: Identities, view: Extension) -> Atom:
        """The atom that the object's class or property must hold of, with a value spelt as the view has it."""
        atom = rename((goal, *self._relation.object), case)
        if is_binary(atom) and is_literal(value := object_term_of(atom)):
            spellings = view.targets(goal, subject := subject_term_of(atom))
            return goal, subject, next((each for each in spellings if denotation(each) == denotation(value)), value)
        return atom

    @cached_property
    def _instances(self) -> InstanceFinder:
        constraints = self._constraints.for_facts_with([*self._subjects, *self._objects])
        return InstanceFinder(self.reasoner.tbox, *constraints)

    def axioms_behind(self, triple: Triple) -> Origin:
        """The axioms from which one of the entailed triples follows."""
        subject, _, value = triple
        if self.predicate == owl.RANGE and subject in self.reasoner.ontology.data_properties:
            return self._datatypes(subject)[value]
        if self._relation.excludes:
            return self._instances.axioms_against(self._instances.of(self._assumed(subject, value)).ruled_out)
        ways = [(subject, value), (value, subject)] if self._relation.is_mutual else [(subject, value)]
        return tuple(dict.fromkeys(axiom for way in ways for axiom in self._axioms_from(*way)))

    def _axioms_from(self, sub: Term, sup: Term) -> Iterator[SourceAxiom]:
        assumed = self._assumed(sub)
        if proof := derive(self._evaluator, assumed, [(sup, *self._relation.object)]):
            yield from proof.axioms
            return
        instances = self._instances.of(assumed)
        yield from self._instances.axioms_against(instances.ruled_out)
        for case in instances.cases:
            facts = in_case(assumed, case)
            goal = self._goal_in_case(sup, case, Extension(self._compiled.program, self._evaluator, facts))
            yield from proof.axioms if (proof := derive(self._evaluator, facts, [goal])) else ()

    @property
    def is_refuted(self) -> bool:
        """Whether the pattern is between two known names, and was not found to follow."""
        return bool(self.start and self.end and self._subjects and self._objects and not self.triples)

    def omissions(self) -> Sequence[Omission]:
        """The axioms under which more triples might match."""
        if len(self.triples) >= len(self._subjects) * len(self._objects):
            return self._undecided
        assumed = [*self._subjects, *(self._objects if self._relation.excludes or self._relation.is_mutual else ())]
        tbox, compiled = self.reasoner.tbox, self._compiled
        bearing = [*compiled.omissions, *tbox.could_contradict(assumed, self._deadline)]
        harmless = tbox.harmless_unions(bearing, compiled.conditions, self._deadline)
        return [omission for omission in bearing if omission not in harmless]
