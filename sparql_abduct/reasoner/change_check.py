"""Whether a change would give the tuple, and bring no new contradiction. Nothing is written.

    deleted and inserted triples ─┬─ facts ─── laid over the question's module ─┐
                                  └─ axioms ── a reasoner for the new ontology ─┴─ holds? contradicts?

A change of facts alone uses the question's own rewriting, and reads only what its module still lacks.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from sparql_abduct.logic.atoms import as_atom, predicate_of
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.terms import TYPE, Atom, Term, Triple
from sparql_abduct.owl.axiom_reader import SchemaGraph, read_axioms
from sparql_abduct.owl.axioms import Axiom, signature
from sparql_abduct.owl.compile import with_axioms
from sparql_abduct.owl.normalize import normalize
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.evaluation.contradiction import ConstraintsByNames
from sparql_abduct.reasoner.evaluation.entailment import entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import derive_query
from sparql_abduct.reasoner.module.changed_facts import ChangedFacts
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.sparql.conjunctive.model import Conjunction

# A new axiom is tried on this many stored facts of each of its classes and properties.
_FACTS_TRIED = 8
_NEW, _OTHER = "_:new", "_:other"


class Change(NamedTuple):
    """Triples to delete and triples to insert, of facts or of axioms. A blank node among the inserted is new."""

    deleted: tuple[Triple, ...] = ()
    inserted: tuple[Triple, ...] = ()


class ChangeCheck:
    """The checks of changes for one question's observation. A change of owl:sameAs links is beyond them."""

    def __init__(self, decision: Decision, schema: SchemaView, module: MergedModule) -> None:
        """Goes on from a decision, with a module of the graphs that it read."""
        self._observation = decision.observation
        self._deadline = decision.deadline
        self._schema = schema
        self.module = module
        self._reasoner_with = cache(self._build_reasoner)

    def mends(self, change: Change) -> bool:
        """Whether the observation holds after the change, and no contradiction is new."""
        return self.holds_after(change) and not self.contradicts(change)

    def holds_after(self, change: Change) -> bool:
        reasoner = self._reasoner_after(change)
        deleted, inserted = change
        if reasoner is not self._schema.reasoner:
            # The entailed axioms that the query asks for are among the ontology's facts.
            before, after = set(self._schema.reasoner.ontology.facts), set(reasoner.ontology.facts)
            deleted = tuple(sorted(before.union(deleted) - after))
            inserted = (*inserted, *sorted(after - before))
        rewriting = reasoner.rewrite(self._observation, self._deadline)
        facts = ChangedFacts(self.module, deleted, inserted)
        return entails(TabledEvaluator(rewriting.program, facts, self._deadline), rewriting)

    def facts_matching(self, conjunction: Conjunction, deleted: Collection[Triple] = ()) -> list[Atom] | None:
        """The stored facts from which a match of some atoms follows, but for the deleted. None if none follows."""
        rewriting = self._schema.reasoner.rewrite(replace(self._observation, branches=(conjunction,)), self._deadline)
        evaluator = TabledEvaluator(rewriting.program, ChangedFacts(self.module, deleted, ()), self._deadline)
        derivation = derive_query(evaluator, (), rewriting) if entails(evaluator, rewriting) else None
        return derivation.stored if derivation else None

    def contradicts(self, change: Change) -> bool:
        """Whether what is inserted contradicts what stays.

        A new axiom bears on all the data. It is tried on a new individual, and on a sample of the stored facts.
        """
        before, after = self._schema.reasoner.tbox, self._reasoner_after(change).tbox
        if self._clashes(after, change.deleted, change.inserted):
            return True
        names = {name for axiom in axioms_in(change.inserted) for name in signature(*axiom.operands)}
        if not names:
            return False
        part = after.part_with(names)
        if not (part.constraint_slice(self._deadline).goal_concepts or part.constraints):
            return False
        for fact in self._facts_with(sorted(names), after.ontology):
            # The fact is taken out and put back, since only a contradiction that it brings is found.
            others = (*change.deleted, fact)
            is_contradicted = fact not in change.deleted and self._clashes(after, others, [fact])
            if is_contradicted and not self._clashes(before, others, [fact]):
                return True
        return False

    def _clashes(self, tbox: CompiledTBox, deleted: Collection[Triple], inserted: Collection[Triple]) -> bool:
        assumed = [as_atom(triple) for triple in inserted]
        constraints = ConstraintsByNames(tbox, ChangedFacts(self.module, deleted, ()), self._deadline)
        bearing, data = constraints.for_facts_with(map(predicate_of, assumed))
        return bearing.contradiction(data, assumed) is not None

    def _facts_with(self, names: Sequence[Term], ontology: Ontology) -> list[Triple]:
        """For each class or property, a fact about new individuals and a few of those stored."""
        module, classes = self.module, tuple(name for name in names if name in ontology.classes)
        sources = Sources(classes, tuple(name for name in names if name not in classes))
        while (scan := module.scan(sources, _FACTS_TRIED)) is None:
            module.fetch()
        starts = [(name, term) for name, terms in scan.members.items() for term in sorted(terms)[:_FACTS_TRIED]]
        links = [(name, term) for name, term in starts if name not in classes]
        module.expect(term for _, term in starts)
        while None in (ends := [module.links(*link, 1) for link in links]):
            module.fetch()
        return [
            *((_NEW, TYPE, name) if name in classes else (_NEW, name, _OTHER) for name in names),
            *((term, TYPE, name) for name, term in starts if name in classes),
            *((term, name, min(values)) for (name, term), values in zip(links, ends, strict=True) if values),
        ]

    def _reasoner_after(self, change: Change) -> Reasoner:
        lost, gained = axioms_in(change.deleted), axioms_in(change.inserted)
        return self._reasoner_with(lost, gained) if lost or gained else self._schema.reasoner

    def _build_reasoner(self, lost: frozenset[Axiom], gained: frozenset[Axiom]) -> Reasoner:
        ontology = self._schema.given.ontology
        if not lost.isdisjoint(ontology.axioms):
            ontology = _without_axioms(ontology, lost)
        return self._schema.under(with_axioms(ontology, sorted(gained))).reasoner


def axioms_in(triples: Iterable[Triple]) -> frozenset[Axiom]:
    """The axioms that the triples state."""
    return frozenset(read_axioms(SchemaGraph(triples)))


def _without_axioms(ontology: Ontology, lost: Collection[Axiom]) -> Ontology:
    """The ontology less some axioms. The others are normalized again, since axioms share rules."""
    axioms = [axiom for axiom in ontology.axioms if axiom not in lost]
    rules, omissions = normalize([axiom for axiom in axioms if isinstance(axiom, Axiom)])
    return replace(ontology, axioms=axioms, rules=rules, omissions=omissions)
