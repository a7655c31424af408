"""Finds the contradictions that the data has already. All constraints share each request to the store."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.logic.atoms import as_triple, predicate_of, substitute, variables_of
from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Constraint,
    DisjointRoles,
    Enumeration,
    Irreflexive,
    Key,
    edge,
    is_clash,
)
from sparql_abduct.logic.terms import THING, Atom, Term, is_literal, value_test
from sparql_abduct.owl.swrl import DIFFERENT
from sparql_abduct.questions.checking.report import Clash
from sparql_abduct.reasoner.evaluation.contradiction import Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, SummaryFilter, select
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.reasoner.values.evaluate import passes

_SAME_VALUE = value_test("?v0 = ?v1")


class Violations(NamedTuple):
    """The contradictions that were found in the data."""

    found: list[Contradiction]
    # How many constraints were tried on only a part of the data that they apply to.
    cut: int


def violations(
    evaluator: TabledEvaluator, constraints: Sequence[Constraint], window: float, summary_filter: SummaryFilter | None
) -> Violations:
    """Finds where the data breaks the constraints.

    Reads at most `window` individuals or links in each step of each constraint.
    """
    clashes = sorted(filter(is_clash, evaluator.program.concluding))
    patterns: list[tuple[Atom, ...]] = [*map(_pattern, constraints), *(((clash, 0),) for clash in clashes)]
    tables = select(
        evaluator, [Selection(atoms, tuple(sorted(variables_of(atoms)))) for atoms in patterns], window, summary_filter
    )
    found = []
    for constraint, atoms, table in zip([*constraints, *[None] * len(clashes)], patterns, tables, strict=True):
        rows = sorted(table.rows)
        for group in (
            _rivals(rows, constraint.most) if isinstance(constraint, AtMostOne | AtMost) else ([row] for row in rows)
        ):
            ground = (substitute(atom, dict(enumerate(row))) for row in group for atom in atoms)
            found.append(Contradiction(tuple(dict.fromkeys(ground)), constraint.origin if constraint else ()))
    return Violations(found, sum(not table.is_whole for table in tables))


def traced(evaluator: TabledEvaluator, contradictions: Sequence[Contradiction]) -> Iterator[Clash]:
    """The contradictions, each with its axioms and stored facts.

    One that is another seen from the other end comes once.
    """
    seen: set[frozenset[object]] = set()
    for contradiction in contradictions:
        if proof := derive(evaluator, (), contradiction.atoms):
            axioms = tuple(dict.fromkeys((*proof.axioms, *contradiction.origin)))
            if (content := frozenset([*axioms, *proof.stored])) not in seen:
                seen.add(content)
                yield Clash(axioms, tuple(sorted(map(as_triple, proof.stored))))


def _pattern(constraint: Constraint) -> tuple[Atom, ...]:
    """What the constraint forbids, or for a maximum, what it counts."""
    match constraint:
        case Key():
            return *constraint.shared_by_two(), (DIFFERENT, 0, 1)
        case AtMostOne(trigger, role, filler) | AtMost(trigger, role, filler):
            atoms: list[Atom] = [(trigger, 0), edge(role, 0, 1), (filler, 1)]
            return tuple(atom for atom in atoms if predicate_of(atom) != THING)
        case DisjointRoles(first, second):
            return edge(first, 0, 1), edge(second, 0, 1)
        case Irreflexive(role):
            return (edge(role, 0, 0),)
        case Enumeration(members, trigger):
            return (trigger, 0), *((DIFFERENT, 0, member) for member in members)


def _rivals(rows: Sequence[Row], most: int) -> Iterator[list[Row]]:
    """For each subject that has too many values, rows with one more than it may have."""
    values: dict[Term, list[Term]] = defaultdict(list)
    for subject, value in rows:
        known = values[subject]
        if len(known) <= most and not (is_literal(value) and any(passes(_SAME_VALUE, (k, value)) for k in known)):
            known.append(value)
    return ([(subject, value) for value in known] for subject, known in values.items() if len(known) > most)
