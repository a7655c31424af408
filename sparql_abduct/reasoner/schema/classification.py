"""The axioms between named classes and properties that an ontology entails.

Each is tested on new individuals. A is a subclass of B if a new member of A is a B, or cannot exist at all.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from sparql_abduct.logic.atoms import predicate_of
from sparql_abduct.logic.rules import Origin, SourceAxiom
from sparql_abduct.logic.terms import THING, Atom, Term, Triple
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.tbox import Compilation
from sparql_abduct.reasoner.evaluation.contradiction import Constraints, ConstraintsByNames, Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.extension import Extension
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline

_X, _Y = "_:member", "_:value"
_MEMBER, _LINK = (_X,), (_X, _Y)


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
    owl.INVERSE_OF: _Relation(_LINK, (_Y, _X), is_mutual=True),
    owl.DOMAIN: _Relation(_LINK, _MEMBER),
    owl.RANGE: _Relation(_LINK, (_Y,)),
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
        self._clash = cache(self._contradiction)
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
                if self._is_impossible(self._assumed(*pair)):
                    yield pair[0], self.predicate, pair[1]
            return
        for subject in self._subjects:
            self._deadline.check()
            if self.predicate == owl.RANGE and subject in self.reasoner.ontology.data_properties:
                found = [name for name in self._datatypes(subject) if self.end in (None, name)]
            else:
                found = sorted(objects.intersection(self._above(subject)))
            yield from (
                (subject, self.predicate, name)
                for name in found
                if not relation.is_mutual or subject in self._above(name)
            )

    def _datatypes(self, name: Term) -> dict[Term, Origin]:
        """The named ranges that are stated for a data property, or for one above it."""
        roles, found = self.reasoner.tbox.roles, dict[Term, Origin]()
        for axiom in self.reasoner.ontology.axioms:
            match axiom:
                case Axiom("Range", (sup, Expression(kind="datatype") as datatype)) if sup in roles.supers(name):
                    found.setdefault(datatype.operands[0], (*roles.justify(name, sup), axiom))
        return found

    def _assumed(self, *names: Term) -> tuple[Atom, ...]:
        return tuple((name, *self._relation.subject) for name in names)

    def _names_above(self, name: Term) -> Collection[Term]:
        if self._is_impossible(self._assumed(name)):
            return {*self._subjects, *self._objects}
        program, ends = self._compiled.program, self._relation.object
        view = Extension(program, self._evaluator, self._assumed(name))
        if len(ends) == 2:
            return {goal for goal in self._goals if view.holds((goal, *ends))}
        certain, uncertain = view.bounds(ends[0])
        return {THING, *certain, *(goal for goal in uncertain if view.holds((goal, *ends)))}

    def _is_impossible(self, facts: tuple[Atom, ...]) -> bool:
        return owl.NOTHING in map(predicate_of, facts) or self._clash(facts) is not None

    def _contradiction(self, facts: tuple[Atom, ...]) -> tuple[Contradiction, TabledEvaluator] | None:
        constraints, data = self._all_constraints
        found = constraints.contradiction(data, facts)
        # A member that would have to be a named individual is still a member.
        return None if found is None or {_X, _Y}.intersection(found.rivals or ()) else (found, data)

    @cached_property
    def _all_constraints(self) -> tuple[Constraints, TabledEvaluator]:
        return self._constraints.for_facts_with([*self._subjects, *self._objects])

    def axioms_behind(self, triple: Triple) -> Origin:
        """The axioms from which one of the entailed triples follows."""
        subject, _, value = triple
        if self.predicate == owl.RANGE and subject in self.reasoner.ontology.data_properties:
            return self._datatypes(subject)[value]
        if self._relation.excludes:
            return self._axioms_against(self._assumed(subject, value))
        ways = [(subject, value), (value, subject)] if self._relation.is_mutual else [(subject, value)]
        axioms: list[SourceAxiom] = []
        for sub, sup in ways:
            proof = derive(self._evaluator, self._assumed(sub), [(sup, *self._relation.object)])
            axioms += proof.axioms if proof else self._axioms_against(self._assumed(sub))
        return tuple(dict.fromkeys(axioms))

    def _axioms_against(self, facts: tuple[Atom, ...]) -> Origin:
        if (clash := self._clash(facts)) is None:
            return ()
        proof = derive(clash[1], facts, clash[0].atoms)
        return (*(proof.axioms if proof else ()), *clash[0].origin)

    @property
    def is_refuted(self) -> bool:
        """Whether the pattern is between two known names, and was not found to follow."""
        return bool(self.start and self.end and self._subjects and self._objects and not self.triples)

    def omissions(self) -> Sequence[Omission]:
        """The axioms under which more triples might match."""
        if len(self.triples) >= len(self._subjects) * len(self._objects):
            return []
        assumed = [*self._subjects, *(self._objects if self._relation.excludes or self._relation.is_mutual else ())]
        tbox, compiled = self.reasoner.tbox, self._compiled
        bearing = [*compiled.omissions, *tbox.could_contradict(assumed, self._deadline)]
        harmless = tbox.harmless_unions(bearing, compiled.conditions, self._deadline)
        return [omission for omission in bearing if omission not in harmless]
