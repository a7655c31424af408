"""Proofs of an answer and of explanations, and the conflicts that leave a question without any."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Atom, Triple
from sparql_abduct.questions.why_not.entries import ground_facts
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.labelling import namer
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import derive, derive_query
from sparql_abduct.results.conflicts import conflict_message
from sparql_abduct.results.model import Explanation, Finding, Proof

_CONFLICTS_SHOWN = 3
_PROOFS_READ = 10


def proof_of_answer(inquiry: Inquiry) -> Proof | None:
    return next(_proofs(inquiry, [[]]))


def proved(inquiry: Inquiry, entries: Sequence[Explanation]) -> Iterator[Explanation]:
    """Each entry with its proof. A family's is that of its first member."""
    proofs = _proofs(inquiry, [ground_facts(entry) for entry in entries]) if entries else ()
    return (replace(entry, proof=proof) for entry, proof in zip(entries, proofs, strict=True))


def _proofs(inquiry: Inquiry, assumptions: Sequence[Sequence[Atom]]) -> Iterator[Proof | None]:
    """None only where the data changed in the meantime."""
    assert inquiry.rewriting
    evaluator, name = inquiry.evaluator(), namer(inquiry)
    for assumed in assumptions:
        derivation = derive_query(evaluator, assumed, inquiry.rewriting)
        inquiry.axioms_cited |= dict.fromkeys(derivation.axioms if derivation else ())
        yield derivation and Proof(
            tuple(dict.fromkeys(axiom.render(name) for axiom in derivation.axioms)),
            *map(_triples, (derivation.stored, assumed, derivation.implied)),
        )


def counted_names(inquiry: Inquiry, entries: Sequence[Explanation]) -> Iterator[Finding]:
    """A finding if the answer, or one of the first entries, rests on counting different names."""
    name, rewriting = namer(inquiry), inquiry.rewriting
    counting = {each.axiom.render(name) for each in rewriting.unfolded if each.counted} if rewriting else ()
    if not counting:
        return
    assumptions = [[]] if inquiry.is_answer else [ground_facts(entry) for entry in entries[:_PROOFS_READ]]
    if used := {
        axiom for proof in _proofs(inquiry, assumptions) if proof for axiom in proof.axioms if axiom in counting
    }:
        message = (
            "This counts different names as different individuals. Other OWL reasoners do so only where "
            "owl:differentFrom or owl:AllDifferent says that they differ."
        )
        yield Finding("different-names", message, axioms=tuple(sorted(used)))


def conflicts(inquiry: Inquiry) -> tuple[Finding, ...]:
    """One finding for each of the first few ways in which a candidate contradicts."""
    name, findings = namer(inquiry), []
    shown: list[set[object]] = []
    # Those of the search may have been stopped halfway.
    evaluators: dict[object, TabledEvaluator] = {}
    for facts, contradiction, program in inquiry.conflicts:
        assert inquiry.module
        evaluator = evaluators.setdefault(program, TabledEvaluator(program, inquiry.module, inquiry.deadline))
        derivation = derive(evaluator, facts, contradiction.atoms)
        # A candidate that is contradictory in itself is no news beside one that the data rules out.
        if derivation is None or (shown and not derivation.stored):
            continue
        axioms = (*derivation.axioms, *contradiction.origin)
        # Each subclass of a class that contradicts does so too, for the same reason and one axiom more.
        reasons: set[object] = {*axioms, *derivation.stored}
        if any(earlier <= reasons for earlier in shown):
            continue
        shown.append(reasons)
        inquiry.axioms_cited |= dict.fromkeys(axioms)
        candidate, stored = _triples(facts), _triples(derivation.stored)
        rendered = tuple(dict.fromkeys(axiom.render(name) for axiom in axioms))
        message = conflict_message(candidate, bool(stored), name, name)
        findings.append(Finding("conflict", message, candidate=candidate, axioms=rendered, stored=stored))
        if len(findings) == _CONFLICTS_SHOWN:
            break
    return tuple(findings)


def _triples(atoms: Sequence[Atom]) -> tuple[Triple, ...]:
    return tuple(map(as_triple, atoms))
