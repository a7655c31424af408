"""Proofs of explanations, and of the contradictions that rule candidates out."""

from collections.abc import Callable, Iterator, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.atoms import as_atom, as_triple
from sparql_abduct.logic.terms import Atom, Term, Triple, is_blank
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.proofs import derive, derive_query
from sparql_abduct.results.model import Finding, Proof
from sparql_abduct.why_not.inquiry import Inquiry

_CONFLICTS_SHOWN = 3
_FACTS_NAMED = 3


class Evidence:
    def __init__(self, inquiry: Inquiry, name: Callable[[Term], str], deadline: Deadline) -> None:
        """Works in models of its own, since those of the search may have been stopped halfway."""
        assert inquiry.rewriting and inquiry.module
        self._inquiry = inquiry
        self._rewriting = inquiry.rewriting
        self._name = name
        self._model = TabledEvaluator(inquiry.rewriting.program, inquiry.module, deadline)
        self._clashes = TabledEvaluator(inquiry.reasoner.tbox.consistency(deadline).program, inquiry.module, deadline)

    def proof(self, assumed: Sequence[Atom]) -> Proof | None:
        """None only if the data changed in the meantime."""
        derivation = derive_query(self._model, assumed, self._rewriting)
        if derivation is None:
            return None
        axioms = tuple(dict.fromkeys(axiom.render(self._name) for axiom in derivation.axioms))
        return Proof(axioms, *map(_triples, (derivation.stored, assumed, derivation.implied)))

    def conflicts(self) -> Iterator[Finding]:
        """One finding for each of the first few ways in which a candidate contradicts."""
        shown: list[set[object]] = []
        for facts, contradiction in self._inquiry.conflicts:
            derivation = derive(self._clashes, facts, contradiction.atoms)
            # A candidate that is contradictory in itself is no news beside one that the data rules out.
            if derivation is None or (shown and not derivation.stored):
                continue
            axioms = (*derivation.axioms, *contradiction.origin)
            # Each subclass of a class that contradicts does so too, for the same reason and one axiom more.
            reasons: set[object] = {*axioms, *derivation.stored}
            if len(shown) == _CONFLICTS_SHOWN or any(earlier <= reasons for earlier in shown):
                continue
            shown.append(reasons)
            candidate = _triples(facts)
            yield Finding(
                "conflict",
                conflict_message(candidate, bool(derivation.stored), self._name, self._name),
                candidate=candidate,
                axioms=tuple(dict.fromkeys(axiom.render(self._name) for axiom in axioms)),
                stored=_triples(derivation.stored),
            )


def conflict_message(
    candidate: Sequence[Triple], has_stored: bool, name: Callable[[Term], str], label: Callable[[Term], str]
) -> str:
    """`name` writes a class or property, and `label` an individual or a value."""

    def clause(fact: Triple) -> str:
        predicate, *ends = as_atom(fact)
        subject, *value = ("something" if is_blank(end) else label(end) for end in ends)
        return (
            f"{subject} had {name(predicate)} {value[0]}" if value else f"{subject} were of the class {name(predicate)}"
        )

    needed = " and ".join(map(clause, candidate[:_FACTS_NAMED])) + " …" * (len(candidate) > _FACTS_NAMED)
    against = "stored facts, which would have to go" if has_stored else "the ontology"
    return f"It would be an answer if {needed}, but that contradicts {against}."


def _triples(atoms: Sequence[Atom]) -> tuple[Triple, ...]:
    return tuple(map(as_triple, atoms))
