"""Finds the contradictions that the data has already. All constraints share each request to the store."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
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
from sparql_abduct.logic.terms import THING, Atom, Term, is_unnameable
from sparql_abduct.owl.swrl import DIFFERENT
from sparql_abduct.questions.checking.report import Clash
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.evaluation.contradiction import Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row, Selection, SummaryFilter, select
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.reasoner.values.equality import denotation

# Stands for the individual that any model has, whatever the data names.
_ANYONE = "_:anyone"


class Violations(NamedTuple):
    """The contradictions that were found in the data."""

    found: list[Contradiction]
    # How many constraints were tried on only a part of the data that they apply to.
    cut: int
    # How often a constraint holds only if a blank node is the same as another individual.
    merges: int


def violations(
    evaluator: TabledEvaluator, tbox: CompiledTBox, window: float, summary_filter: SummaryFilter | None
) -> Violations:
    """Finds where the data breaks the constraints, or else where any individual at all would.

    Reads at most `window` individuals or links in each step of each constraint.
    """
    clashes = sorted(filter(is_clash, evaluator.program.concluding))
    constraints = [*tbox.constraints, *[None] * len(clashes)]
    patterns = [_pattern(constraint, tbox.ontology.data_properties) for constraint in tbox.constraints]
    patterns += (((clash, 0),) for clash in clashes)
    tables = select(
        evaluator, [Selection(atoms, tuple(sorted(variables_of(atoms)))) for atoms in patterns], window, summary_filter
    )
    found, merges = [], 0
    for constraint, atoms, table in zip(constraints, patterns, tables, strict=True):
        rows = sorted(table.rows)
        breaches = _breaches(constraint, [row for row in rows if not _has_blank_rival(constraint, row)])
        merges += len(_breaches(constraint, rows)) - len(breaches) if not isinstance(constraint, Key) else 0
        for group in breaches:
            ground = (substitute(atom, dict(enumerate(row))) for row in group for atom in atoms)
            found.append(Contradiction(tuple(dict.fromkeys(ground)), constraint.origin if constraint else ()))
    for constraint, atoms in zip(constraints, patterns, strict=True) if not found else ():
        loops = tuple(substitute(atom, dict.fromkeys(variables_of(atoms), _ANYONE)) for atom in atoms)
        if isinstance(constraint, Irreflexive | DisjointRoles | None) and all(map(evaluator.holds, loops)):
            found.append(Contradiction(loops, constraint.origin if constraint else ()))
    return Violations(found, sum(not table.is_whole for table in tables), merges)


def _has_blank_rival(constraint: Constraint | None, row: Row) -> bool:
    """Whether the row counts on a blank node being different from another individual. Only names are."""
    match constraint:
        case AtMostOne() | AtMost():
            return is_unnameable(row[1])
        case Key() | Enumeration():
            return any(map(is_unnameable, row[:2]))
    return False


def _breaches(constraint: Constraint | None, rows: Sequence[Row]) -> list[list[Row]]:
    """The groups of rows that each break the constraint."""
    if isinstance(constraint, AtMostOne | AtMost):
        return list(_rivals(rows, constraint.most))
    if isinstance(constraint, DisjointRoles):
        return [[row] for row in rows if denotation(row[1]) == denotation(row[-1])]
    return [[row] for row in rows]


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


def _pattern(constraint: Constraint, data_properties: Container[Term]) -> tuple[Atom, ...]:
    """What the constraint forbids, or for a maximum, what it counts."""
    match constraint:
        case Key():
            return *constraint.shared_by_two(), (DIFFERENT, 0, 1)
        case AtMostOne(trigger, role, filler) | AtMost(trigger, role, filler):
            atoms: list[Atom] = [(trigger, 0), edge(role, 0, 1), (filler, 1)]
            return tuple(atom for atom in atoms if predicate_of(atom) != THING)
        case DisjointRoles(first, second):
            # One value may have two spellings.
            return edge(first, 0, 1), edge(second, 0, 2 if first in data_properties else 1)
        case Irreflexive(role):
            return (edge(role, 0, 0),)
        case Enumeration(members, trigger):
            return (trigger, 0), *((DIFFERENT, 0, member) for member in members)


def _rivals(rows: Sequence[Row], most: int) -> Iterator[list[Row]]:
    """For each subject that has too many values, rows with one more than it may have."""
    values: dict[Term, list[Term]] = defaultdict(list)
    for subject, value in rows:
        known = values[subject]
        if len(known) <= most and denotation(value) not in map(denotation, known):
            known.append(value)
    return ([(subject, value) for value in known] for subject, known in values.items() if len(known) > most)
