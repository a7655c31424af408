"""What else goes with a removal: other answers of the query, and facts that the ontology had implied.

The lost answers are found forward from the removed facts. Whatever a lost atom helped to derive is tried on the data
without those facts, and is lost in turn if it no longer holds there. So the rest of the store is never read.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import (
    as_atom,
    as_triple,
    is_unary,
    match,
    predicate_of,
    substitute,
    terms_of,
    variables_of,
)
from sparql_abduct.logic.clauses import Clause, as_clause
from sparql_abduct.logic.rules import edge, inverse, property_of
from sparql_abduct.logic.terms import SAME_AS, THING, TYPE, Atom, Term, Triple, is_iri, is_literal
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.model import Removal, SideEffects
from sparql_abduct.questions.why.open_query import answers_among, open_branches, positive_atoms
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, select
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.module.changed_facts import ChangedFacts
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.results.prose import counted, listed, quoted
from sparql_abduct.sparql.text.syntax import in_scope

_MOST_LOST_ATOMS = 2 * FIRST_WINDOW
_MOST_FACTS_READ = 8
_ANSWERS_KEPT = 10
_NAMED = 3
_ROW = "#row"


class SideEffectSearch:
    """The search for what else goes with each removal of one tuple."""

    def __init__(self, grounds: Grounds, module: MergedModule) -> None:
        self._grounds = grounds
        self._module = module
        self._deadline = grounds.deadline
        question = grounds.inquiry.question
        # Other answers are other values of the variables that were asked about.
        self._answer = {name: term for name, term in question.answer.items() if name in in_scope(question.query.where)}

    def described(self, fix: Removal) -> Removal:
        """The fix with its side effects, and a sentence on each among its reasons."""
        if ties := [fact for fact in fix.delete if fact[1] == SAME_AS]:
            one, _, other = ties[0]
            sentence = f"Unless other links tie them, {one} and {other} then lose each other's facts in every query."
            return replace(fix, reasons=(*fix.reasons, sentence))
        changed = ChangedFacts(self._module, fix.delete, ())
        rows, is_exact = self._lost_rows(fix.delete, changed)
        answers = tuple(dict(zip(self._answer, row, strict=True)) for row in rows[:_ANSWERS_KEPT])
        lost = SideEffects(answers, len(rows), is_exact, tuple(self._lost_facts(fix.delete, changed)))
        return replace(fix, also_lost=lost, reasons=(*fix.reasons, *_in_words(lost, is_asked=bool(self._answer))))

    def _lost_facts(self, deleted: Sequence[Triple], changed: ChangedFacts) -> Iterator[Triple]:
        """Of the classes and links that the hierarchy, domains and ranges make of the facts, those that go."""
        tbox = self._grounds.inquiry.reasoner.tbox
        hierarchy, implied = told_hierarchy(tbox), list[Atom]()
        for subject, name, value in deleted[:_MOST_FACTS_READ]:
            if name == TYPE:
                implied += ((each, subject) for each in hierarchy.superclasses(value))
                continue
            for role, end in (name, subject), (inverse(name), value):
                implied += ((each, end) for each in sorted(hierarchy.domains(role)) if not is_literal(end))
            implied += (
                edge(role, subject, value) for role in hierarchy.roles.supers(name) if is_iri(property_of(role))
            )
        unsaid = {THING, *self._grounds.schema.definitions}
        atoms = [
            atom
            for atom in dict.fromkeys(implied)
            if as_triple(atom) not in deleted and predicate_of(atom) not in unsaid
        ]
        if atoms:
            names = [sorted({predicate_of(each) for each in atoms if is_unary(each) == one}) for one in (True, False)]
            after = TabledEvaluator(
                tbox.compile(names[0], names[1], [], self._deadline).program, changed, self._deadline
            )
            yield from map(as_triple, _failing(after, atoms))

    def _lost_rows(self, deleted: Sequence[Triple], changed: ChangedFacts) -> tuple[list[Row], bool]:
        """The other answers that go, and whether those are all."""
        if not self._answer or self._rewritings is None:
            return [], not self._answer
        before = [TabledEvaluator(each.program, self._module, self._deadline) for each in self._rewritings]
        after = [TabledEvaluator(each.program, changed, self._deadline) for each in self._rewritings]
        walks = [_Walk(*parts) for parts in zip(self._rewritings, before, after, strict=True)]
        merged = self._module.representatives({*self._answer.values(), *(term for fact in deleted for term in fact)})
        starts = [as_atom((merged.get(s, s), name, merged.get(o, o))) for s, name, o in deleted]
        touched = {row for walk in walks for row in walk.rows_resting_on(starts)}
        touched.discard(tuple(merged.get(term, term) for term in self._answer.values()))
        rows = sorted(touched)
        were, are = (
            {row for pair in zip(self._rewritings, evaluators, strict=True) for row in answers_among(*pair, rows)}
            for evaluators in (before, after)
        )
        return sorted(were - are), all(walk.is_whole for walk in walks)

    @cached_property
    def _rewritings(self) -> list[Rewriting] | None:
        """The query with the asked variables open. None if it cannot be evaluated in that way."""
        try:
            branches = list(open_branches(self._grounds, {}, list(self._answer)))
        except UnsupportedQueryError:
            return None
        return [rewriting for names, rewriting in branches if names == tuple(self._answer)]


class _Walk:
    """The walk from removed facts to the rows of one rewriting."""

    def __init__(self, rewriting: Rewriting, before: TabledEvaluator, after: TabledEvaluator) -> None:
        self.is_whole = True
        self._before = before
        self._after = after
        program = rewriting.program
        clauses = [as_clause(rule) for rules in program.concluding.values() for rule in rules]
        clauses += map(as_clause, [*program.chains, *program.value_links])
        clauses += (Clause((_ROW, *branch.head), positive_atoms(branch)) for branch in rewriting.branches)
        self._readers: dict[str, list[tuple[Atom, Clause]]] = defaultdict(list)
        for clause in clauses:
            for atom in clause.body:
                self._readers[predicate_of(atom)].append((atom, clause))

    def rows_resting_on(self, removed: Sequence[Atom]) -> Iterator[Row]:
        """The rows with a match that is lost. They may have another."""
        seen, layer = set[Atom](), list(removed)
        while layer:
            atoms = [each for atom in layer for each in self._with_superproperties(atom) if each not in seen]
            seen.update(atoms)
            lost = _failing(self._after, [atom for atom in dict.fromkeys(atoms) if predicate_of(atom) in self._readers])
            if len(seen) > _MOST_LOST_ATOMS:
                self.is_whole, lost = False, lost[: FIRST_WINDOW // 8] if len(seen) < 2 * _MOST_LOST_ATOMS else []
            heads = list(self._heads(lost))
            yield from (terms_of(atom) for atom in heads if predicate_of(atom) == _ROW)
            layer = [atom for atom in heads if predicate_of(atom) != _ROW]

    def _with_superproperties(self, atom: Atom) -> list[Atom]:
        if is_unary(atom):
            return [atom]
        return [edge(role, *terms_of(atom)) for role in self._before.program.roles.supers(predicate_of(atom))]

    def _heads(self, lost: Sequence[Atom]) -> Iterator[Atom]:
        """What the atoms helped to derive."""
        instances = [
            Clause(substitute(clause.head, start), tuple(substitute(part, start) for part in clause.body))
            for atom in lost
            for pattern, clause in self._readers[predicate_of(atom)]
            if (start := match(pattern, atom, {})) is not None
        ]
        selections = [Selection(each.body, tuple(variables_of([each.head]))) for each in instances]
        for clause, table in zip(instances, select(self._before, selections, FIRST_WINDOW), strict=True):
            self.is_whole &= table.is_whole
            yield from (substitute(clause.head, dict(zip(table.columns, row, strict=True))) for row in table.rows)


def _failing(evaluator: TabledEvaluator, atoms: Sequence[Atom]) -> list[Atom]:
    for atom in atoms:
        evaluator.demand(atom)
    return [atom for atom in atoms if not evaluator.holds(atom)]


def _in_words(lost: SideEffects, *, is_asked: bool) -> Iterator[str]:
    if lost.count:
        names = _first([" / ".join(row.values()) for row in lost.answers], lost.count, "other")
        number = "at least " * (not lost.is_exact) + counted(lost.count, "other answer")
        yield f"It also removes {number}: {names}."
    elif is_asked and lost.is_exact:
        yield "The query keeps all its other answers."
    if lost.facts:
        clauses = [f"{s} is a {o}" if name == TYPE else f"{s} {quoted(name)} {o}" for s, name, o in lost.facts[:_NAMED]]
        more = len(lost.facts) - _NAMED
        rest = f" The same goes for {counted(more, 'more fact')}." * (more > 0)
        yield f"It then no longer follows that {listed(clauses, 'or')}.{rest}"


def _first(names: Sequence[Term], total: int, noun: str) -> str:
    return listed([*names[:_NAMED], *[counted(total - _NAMED, noun)] * (total > _NAMED)])
