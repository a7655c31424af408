"""Finds a short derivation of atoms that hold, down to stored and assumed facts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparql_abduct.logic.atoms import is_binary, is_check, is_unary, match, predicate_of, substitute, terms_of
from sparql_abduct.logic.clauses import Clause, as_clause
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Origin, Role, edge, is_nominal, property_of
from sparql_abduct.logic.terms import THING, Atom, Term, is_iri
from sparql_abduct.reasoner.evaluation.entailment import ground_matches
from sparql_abduct.reasoner.evaluation.evaluator import WITNESSES, TabledEvaluator
from sparql_abduct.reasoner.evaluation.extension import Extension
from sparql_abduct.reasoner.evaluation.plans import Bounds
from sparql_abduct.reasoner.evaluation.view import matches
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting

_ROOT: Atom = ("#proved",)


class Derivation(NamedTuple):
    """What a proof uses: its axioms, and the facts that are stored, assumed and implied."""

    axioms: Origin
    stored: list[Atom]
    assumed: list[Atom]
    implied: list[Atom]


class _Inference(NamedTuple):
    """One way to conclude an atom: the premises, and the axioms behind the step."""

    premises: tuple[Atom, ...]
    origin: Origin = ()


def derive(evaluator: TabledEvaluator, assumed: Sequence[Atom], atoms: Sequence[Atom]) -> Derivation | None:
    """A derivation of the ground atoms from the data and the assumed facts."""
    return _Prover(evaluator, assumed).run(tuple(atoms))


def derive_query(evaluator: TabledEvaluator, assumed: Sequence[Atom], rewriting: Rewriting) -> Derivation | None:
    prover = _Prover(evaluator, assumed)
    for branch in rewriting.branches:
        if (atoms := next(ground_matches(prover.view, branch, rewriting.negations), None)) is not None:
            found = prover.run(atoms)
            axioms = (*(found.axioms if found else ()), *reversed([*rewriting.origins.get(branch, ())]))
            return found and found._replace(axioms=tuple(dict.fromkeys(axioms)))
    return None


class _FewFirst:
    """A view that offers a few of a hub's neighbours before it fetches them all."""

    def __init__(self, evaluator: TabledEvaluator) -> None:
        self._evaluator = evaluator

    def holds(self, atom: Atom) -> bool:
        return self._evaluator.holds(atom)

    def bounds(self, term: Term) -> Bounds:
        return self._evaluator.bounds(term)

    def is_possible(self, name: Concept | Role) -> bool:
        return self._evaluator.is_possible(name)

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        return self._evaluator.seeds(name, is_role)

    def targets(self, role: Role, term: Term) -> Iterator[Term]:
        facts, subs = self._evaluator.facts, self._evaluator.planner.stored_subs(role)
        while None in (samples := [facts.links(sub, term, WITNESSES) for sub in subs]):
            facts.fetch()
        few = sorted({neighbour for sample in filter(None, samples) for neighbour in sample})
        yield from few
        yield from (neighbour for neighbour in self._evaluator.targets(role, term) if neighbour not in few)


class _Prover:
    """The search for one proof.

    It grows the graph of true atoms backward, a layer at a time, until some part of it is well founded.
    """

    def __init__(self, evaluator: TabledEvaluator, assumed: Sequence[Atom]) -> None:
        self._evaluator = evaluator
        self._assumed = assumed
        self.view = Extension(evaluator.program, _FewFirst(evaluator), assumed)
        self._open: dict[Atom, Iterator[_Inference]] = {}
        self._seen: set[Atom] = set()
        self._proved: dict[Atom, _Inference] = {}
        self._stored: set[Atom] = set()
        self._waiting: dict[Atom, list[tuple[Atom, _Inference]]] = defaultdict(list)

    def run(self, atoms: tuple[Atom, ...]) -> Derivation | None:
        self._open[_ROOT] = iter([_Inference(atoms)])
        while self._open and _ROOT not in self._proved:
            self._evaluator.deadline.check()
            for atom, inferences in list(self._open.items()):
                batch = [] if atom in self._proved else list(islice(inferences, 4))
                if not batch:
                    del self._open[atom]
                for inference in batch:
                    self._note(atom, inference)
        return self._derivation() if _ROOT in self._proved else None

    def _note(self, atom: Atom, inference: _Inference) -> None:
        for premise in inference.premises:
            if premise not in self._seen:
                self._seen.add(premise)
                if self._is_given(premise):
                    self._proved[premise] = _Inference(())
                else:
                    self._open[premise] = self._instances(premise, self._clauses(premise))
            self._waiting[premise].append((atom, inference))
        pending = [(atom, inference)]
        for conclusion, step in pending:
            if conclusion not in self._proved and all(premise in self._proved for premise in step.premises):
                self._proved[conclusion] = step
                pending += self._waiting.pop(conclusion, ())

    def _is_given(self, atom: Atom) -> bool:
        if is_check(atom) or is_nominal(predicate_of(atom)) or predicate_of(atom) == THING or atom in self._assumed:
            return True
        if is_iri(predicate_of(atom)):
            while (is_stored := self._look_up(atom)) is None:
                self._evaluator.facts.fetch()
            if is_stored:
                self._stored.add(atom)
        return atom in self._stored

    def _look_up(self, atom: Atom) -> bool | None:
        if is_binary(atom):
            return self._evaluator.facts.has_link(predicate_of(atom), *terms_of(atom))
        types = self._evaluator.facts.types(*terms_of(atom))
        return None if types is None else predicate_of(atom) in types

    def _clauses(self, atom: Atom) -> Iterator[Clause]:
        program = self._evaluator.program
        if is_unary(atom):
            yield from map(as_clause, program.concluding.get(predicate_of(atom), ()))
            return
        name = predicate_of(atom)
        for sub in program.roles.subs(name)[1:]:
            yield Clause((name, 0, 1), (edge(sub, 0, 1),), program.roles.justify(sub, name))
        yield from (as_clause(chain) for chain in program.roles.chains(name) if chain.sup == name)
        yield from (as_clause(link) for link, _ in program.links(name) if property_of(link.role) == name)

    def _instances(self, atom: Atom, clauses: Iterable[Clause]) -> Iterator[_Inference]:
        for clause in clauses:
            if (start := match(clause.head, atom, {})) is not None:
                for binding in matches(self.view, clause.body, start):
                    yield _Inference(tuple(substitute(part, binding) for part in clause.body), clause.origin)

    def _derivation(self) -> Derivation:
        used: Collection[Atom] = reachable([_ROOT], lambda atom: self._proved[atom].premises)[::-1]
        facts = [atom for atom in used if is_iri(predicate_of(atom)) and predicate_of(atom) != THING]
        return Derivation(
            tuple(dict.fromkeys(axiom for atom in used for axiom in self._proved[atom].origin)),
            list(
                dict.fromkeys(
                    each for atom in facts if atom in self._stored for each in self._evaluator.facts.as_stored(atom)
                )
            ),
            [atom for atom in self._assumed if atom in used],
            [atom for atom in facts if atom not in self._stored and atom not in self._assumed],
        )
