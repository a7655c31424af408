"""Proofs of an answer and of explanations, and the conflicts that leave a question without any."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.logic.terms import Atom, Term, Triple
from sparql_abduct.questions.why_not.entries import ground_facts
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.model import Explanation, Finding, Proof
from sparql_abduct.results.result import Result

_CONFLICTS_SHOWN = 3
_PROOFS_READ = 10


class Prover:
    """The maker of one inquiry's proofs. It notes the axioms that they cite, to be put into words at the end."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self.axioms_cited: dict[SourceAxiom, None] = {}

    def proof_of_answer(self) -> Proof | None:
        return self._proof([])

    def proved(self, entries: Sequence[Explanation]) -> Iterator[Explanation]:
        """Each entry with its proof. A family's is that of its first member."""
        return (replace(entry, proof=self._proof(ground_facts(entry))) for entry in entries)

    def counted_names(self, entries: Sequence[Explanation]) -> Iterator[Finding]:
        """A finding if the answer, or one of the first entries, rests on counting different names."""
        inquiry = self._inquiry
        unfolded = inquiry.rewriting.unfolded if inquiry.rewriting else ()
        counting = {each.axiom.render(inquiry.name) for each in unfolded if each.counted}
        if not counting:
            return
        assumptions = [[]] if inquiry.is_answer else [ground_facts(entry) for entry in entries[:_PROOFS_READ]]
        proofs = filter(None, map(self._proof, assumptions))
        if used := counting.intersection([axiom for proof in proofs for axiom in proof.axioms]):
            yield Finding("different-names", of_question.DIFFERENT_NAMES, axioms=tuple(sorted(used)))

    def conflicts(self) -> tuple[Finding, ...]:
        """One finding for each of the first few ways in which a candidate contradicts."""
        name, findings = self._inquiry.name, list[Finding]()
        shown: list[set[object]] = []
        for facts, stored_facts, axioms in self._contradictions():
            # A candidate that is contradictory in itself is no news beside one that the data rules out.
            if shown and not stored_facts:
                continue
            # Each subclass of a class that contradicts does so too, for the same reason and one axiom more.
            reasons: set[object] = {*axioms, *stored_facts}
            if any(earlier <= reasons for earlier in shown):
                continue
            shown.append(reasons)
            candidate, stored = _triples(facts), _triples(stored_facts)
            message = of_question.conflict(candidate, bool(stored), name, name)
            findings.append(Finding("conflict", message, candidate=candidate, axioms=self._cite(axioms), stored=stored))
            if len(findings) == _CONFLICTS_SHOWN:
                break
        return tuple(findings)

    def _contradictions(self) -> Iterator[tuple[Sequence[Atom], Sequence[Atom], Sequence[SourceAxiom]]]:
        """The facts of each contradictory candidate, with the stored facts and the axioms against them."""
        abducer, module = self._inquiry.abducer, self._inquiry.module
        if not (abducer and module):
            return
        # Those of the search may have been stopped halfway.
        evaluators: dict[object, TabledEvaluator] = {}
        for facts, contradiction, program in abducer.checker.conflicts:
            evaluator = evaluators.setdefault(program, TabledEvaluator(program, module, self._inquiry.deadline))
            if derivation := derive(evaluator, facts, contradiction.atoms):
                yield facts, derivation.stored, (*derivation.axioms, *contradiction.origin)

    def _proof(self, assumed: Sequence[Atom]) -> Proof | None:
        """Proves the observation from the stored and the assumed facts. It fails only if the data has changed."""
        trial = self._inquiry.decision.trial
        assert trial
        if (derivation := trial.derivation(assumed)) is None:
            return None
        return Proof(self._cite(derivation.axioms), *map(_triples, (derivation.stored, assumed, derivation.implied)))

    def _cite(self, axioms: Collection[SourceAxiom]) -> tuple[str, ...]:
        self.axioms_cited |= dict.fromkeys(axioms)
        return tuple(dict.fromkeys(axiom.render(self._inquiry.name) for axiom in axioms))


def with_axioms_shown(result: Result, view: SchemaView, name: Callable[[Term], str]) -> Result:
    """Replaces each entailed axiom that was matched like a stored fact by the axioms that it follows from."""

    def split(axioms: Sequence[str], stored: Sequence[Triple]) -> tuple[tuple[str, ...], tuple[Triple, ...]]:
        origins = {triple: view.axioms_behind(triple) for triple in stored}
        behind = (axiom.render(name) for origin in origins.values() for axiom in origin or ())
        shown = (axiom for axiom in dict.fromkeys([*behind, *axioms]) if axiom not in definitions)
        return tuple(shown), tuple(triple for triple in stored if origins[triple] is None)

    def proof(old: Proof | None) -> Proof | None:
        if old is None:
            return None
        axioms, stored = split(old.axioms, old.stored)
        implied = (*(triple for triple in old.stored if triple not in stored), *old.implied)
        return Proof(axioms, stored, old.assumed, tuple(t for t in implied if view.definitions.keys().isdisjoint(t)))

    def finding(old: Finding) -> Finding:
        axioms, stored = split(old.axioms, old.stored)
        return replace(old, axioms=axioms, stored=stored)

    def quotes_definition(old: Finding) -> bool:
        """Whether it has the name of a class expression, which would mean nothing to the user or to the store."""
        return any(term in f"{old.message} {old.query}" for term in view.definitions)

    definitions = {axiom.render(name) for axiom in view.defining_axioms}
    return replace(
        result,
        proof=proof(result.proof),
        explanations=tuple(replace(entry, proof=proof(entry.proof)) for entry in result.explanations),
        findings=tuple(finding(each) for each in result.findings if not quotes_definition(each)),
    )


def _triples(atoms: Sequence[Atom]) -> tuple[Triple, ...]:
    return tuple(map(as_triple, atoms))
