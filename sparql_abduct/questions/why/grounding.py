"""Builds the proof graph of an answer: every instance of a rule that leads to it, and whose body holds.

It works backward from the query, a layer at a time, and all the bodies of a layer share their requests. The program
has no implied individuals, so recursion and existentials need no care here.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    Binding,
    as_triple,
    components,
    constants_of,
    is_check,
    is_negation,
    is_unary,
    match,
    predicate_of,
    rename,
    substitute,
    terms_of,
    variables_of,
    with_predicate,
)
from sparql_abduct.logic.clauses import Clause, as_clause
from sparql_abduct.logic.rules import Origin, Role, edge, inverse, is_nominal, member_of
from sparql_abduct.logic.terms import SAME_AS, THING, Argument, Atom, Triple, is_iri, is_test
from sparql_abduct.questions.why.proof_graph import ANSWER, Claim, Inference, ProofGraph
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, select
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.reasoner.values.equality import denotation, stored_form
from sparql_abduct.reasoner.values.evaluate import passes

# Before a transitive property, it names the links that hold otherwise than by transitivity. A path is then one of
# these and a shorter path, which is one inference where splitting it anywhere would be many.
_STEP = "#first step "


class _Body(NamedTuple):
    """The open premises of a conclusion. Each of their matches is an inference."""

    conclusion: Claim
    atoms: tuple[Atom, ...]
    origin: Origin = ()


class Grounder:
    """The builder of one observation's part of a proof graph."""

    def __init__(
        self,
        graph: ProofGraph,
        rewriting: Rewriting,
        module: MergedModule,
        axioms_behind: Callable[[Triple], Origin | None],
    ) -> None:
        """`axioms_behind` tells the triples that are entailed axioms from those that are facts."""
        # Whether some body had more matches than the window.
        self.is_cut = False
        # Whether a FILTER or a count has read an individual with several names.
        self.has_tested_tied_names = False
        self._graph = graph
        self._rewriting = rewriting
        self._module = module
        self._axioms_behind = axioms_behind
        self._program = rewriting.program
        self._evaluator = TabledEvaluator(rewriting.program, module, graph.deadline)
        self._seen: set[Atom] = set()
        self._new: list[Atom] = []

    def run(self, window: float) -> None:
        """Adds the inferences, from at most `window` matches of each body."""
        bodies = list(self._bodies_of_query())
        while bodies or self._new:
            self._match(bodies, window)
            atoms, self._new = self._new, []
            self._look_up(atoms)
            if self._module.merges:
                self._rename(atoms)
            bodies = [body for atom in self._graph.deadline.watch(atoms) for body in self._bodies_for(atom)]

    def _bodies_of_query(self) -> Iterator[_Body]:
        """The parts of each branch that has a match. They share no variable, so their matches need not multiply."""
        branches = self._rewriting.branches
        tables = select(self._evaluator, [self._selection(each.atoms, ()) for each in branches], FIRST_WINDOW)
        for branch, table in zip(branches, tables, strict=True):
            if table.rows or not table.is_whole:
                parts = [_Body((self, branch, n), tuple(atoms)) for n, atoms in enumerate(components(branch.atoms))]
                origin = self._rewriting.origins.get(branch, ())
                self._graph.add(Inference(ANSWER, tuple(part.conclusion for part in parts), origin))
                yield from parts

    def _selection(self, atoms: Sequence[Atom], columns: Sequence[int]) -> Selection:
        """The atoms as the evaluator knows them."""
        positive = [with_predicate(atom, predicate_of(atom).removeprefix(_STEP)) for atom in atoms]
        if self._module.merges is not False:
            # A hasValue link is derived for the representative alone.
            names: dict[Argument, Argument] = dict(self._module.representatives(constants_of(atoms)).items())
            positive = [rename(atom, names) for atom in positive]
            self.has_tested_tied_names |= bool(self._module.names(constants_of(filter(is_check, atoms))))
        return Selection(tuple(atom for atom in positive if not is_negation(predicate_of(atom))), tuple(columns))

    def _match(self, bodies: Sequence[_Body], window: float) -> None:
        selections = [self._selection(body.atoms, list(variables_of(body.atoms))) for body in bodies]
        for body, table in zip(bodies, select(self._evaluator, selections, window), strict=True):
            self.is_cut |= not table.is_whole
            for row in self._graph.deadline.watch(table.rows):
                binding: Binding = dict(zip(table.columns, row, strict=True))
                atoms = [substitute(atom, binding) for atom in body.atoms]
                if not self._module.merges or all(map(self._passes_when_merged, atoms)):
                    premises = [self._claim(each) for each in atoms if not is_check(each) and not _is_evident(each)]
                    unless = [self._claim(each) for each in atoms if is_negation(predicate_of(each))]
                    self._graph.add(Inference(body.conclusion, tuple(premises), body.origin, tuple(unless)))

    def _passes_when_merged(self, atom: Atom) -> bool:
        """False for a test that only passes because two names of one individual differ."""
        if not is_test(predicate_of(atom)) or not (names := self._module.names(terms_of(atom))):
            return True
        self.has_tested_tied_names = True
        test = predicate_of(atom)
        # Where the test itself names the individual, that name must stand for it.
        merged = (max(names.get(term, [term]), key=test.__contains__) for term in terms_of(atom))
        return passes(test, tuple(merged))

    def _claim(self, atom: Atom) -> Claim:
        """The atom's node. Another observation may read other graphs, and so has nodes of its own."""
        if atom not in self._seen:
            self._seen.add(atom)
            self._new.append(atom)
        return self, atom

    def _look_up(self, atoms: Sequence[Atom]) -> None:
        """Adds the stored triples that give each atom at once."""
        ways = [(atom, fact, origin) for atom in atoms for fact, origin in self._facts_for(atom)]
        # The module's own method would reply for all the names of an individual.
        while None in (found := [Module.has_link(self._module, name, start, end) for _, (start, name, end), _ in ways]):
            self._module.fetch()
        for (atom, fact, origin), is_stored in zip(ways, found, strict=True):
            if is_stored and (axioms := self._axioms_behind(fact)) is not None:
                self._graph.add(Inference((self, atom), (), (*axioms, *origin)))
            elif is_stored:
                self._graph.facts[fact] = None
                self._graph.add(Inference((self, atom), (fact,), origin))

    def _facts_for(self, atom: Atom) -> Iterator[tuple[Triple, Origin]]:
        name = predicate_of(atom)
        if is_negation(name) or self._is_path(atom):
            return
        if not is_unary(atom):
            role = name.removeprefix(_STEP)
            for sub in self._evaluator.planner.stored_subs(role):
                yield as_triple(edge(sub, *terms_of(atom))), self._program.roles.justify(sub, role)
        elif is_iri(name):
            yield as_triple(atom), ()

    def _rename(self, atoms: Sequence[Atom]) -> None:
        """Adds that each atom follows from an owl:sameAs link, and the same atom with the name at its other end."""
        tied = self._module.names({term for atom in atoms for term in terms_of(atom)})
        for atom in (each for each in atoms if not is_check(each) and not predicate_of(each).startswith(_STEP)):
            terms = terms_of(atom)
            for position, term in enumerate(terms):
                for other in (each for each in tied.get(term, ()) if each != term):
                    renamed = substitute(
                        (predicate_of(atom), *range(len(terms))), dict(enumerate(terms)) | {position: other}
                    )
                    for start, end in (term, other), (other, term):
                        if Module.has_link(self._module, SAME_AS, start, end):
                            self._graph.facts[tie := (start, SAME_AS, end)] = None
                            premises = [] if _is_evident(renamed) else [self._claim(renamed)]
                            self._graph.add(Inference((self, atom), (*premises, tie)))

    def _bodies_for(self, atom: Atom) -> Iterator[_Body]:
        # A rule has a value as a store would spell it.
        spellings = dict.fromkeys([atom, rename(atom, {term: stored_form(term) for term in terms_of(atom)})])
        for clause in self._clauses_for(atom):
            for start in (match(clause.head, each, {}) for each in spellings):
                if start is not None:
                    yield _Body((self, atom), tuple(substitute(part, start) for part in clause.body), clause.origin)
                    break

    def _clauses_for(self, atom: Atom) -> Iterator[Clause]:
        name = predicate_of(atom)
        if is_negation(name):
            yield from (Clause((name, *head), atoms) for head, atoms in self._rewriting.negations[name])
        elif is_unary(atom):
            yield from map(as_clause, self._program.concluding.get(name, ()))
        elif self._is_path(atom):
            yield Clause((name, 0, 1), ((_STEP + name, 0, 1),))
            yield Clause((name, 0, 2), ((_STEP + name, 0, 1), (name, 1, 2)), self._why_transitive(name))
        else:
            yield from self._clauses_of_role(name.removeprefix(_STEP))

    def _clauses_of_role(self, role: Role) -> Iterator[Clause]:
        """The chains, hasValue and reflexivity that give a link by the role, but for its own transitivity."""
        roles = self._program.roles
        for chain in self._evaluator.planner.chains(role):
            above = roles.justify(chain.sup, role)
            if not is_transitivity(chain):
                clause = as_clause(chain)
                yield Clause((role, 0, len(chain.steps)), clause.body, (*clause.origin, *above))
            elif not roles.are_equivalent(chain.sup, role):
                yield Clause((role, 0, 1), (edge(chain.sup, 0, 1),), above)
        for link, is_forward in self._program.links(role):
            clause, sub = as_clause(link), link.role if is_forward else inverse(link.role)
            _, *ends = edge(sub, *terms_of(clause.head))
            yield Clause((role, *ends), clause.body, (*clause.origin, *roles.justify(sub, role)))

    def _is_path(self, atom: Atom) -> bool:
        name = predicate_of(atom)
        return not is_unary(atom) and not name.startswith(_STEP) and self._program.roles.is_transitive(name)

    def _why_transitive(self, role: Role) -> Origin:
        roles = self._program.roles
        chain = next(c for c in roles.chains(role) if is_transitivity(c) and roles.are_equivalent(c.sup, role))
        return *roles.justify(role, chain.sup), *chain.origin, *roles.justify(chain.sup, role)


def _is_evident(atom: Atom) -> bool:
    """Whether the atom holds whatever the data says."""
    name = predicate_of(atom)
    return name == THING or (is_nominal(name) and denotation(member_of(name)) == denotation(*terms_of(atom)))
