"""The abduction problem of one observation."""

from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.conditions import ConditionResolver
from sparql_abduct.abduction.size_bounds import SizeBounds
from sparql_abduct.abduction.unfolding import Unfolding
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import SummaryFilter


@dataclass(frozen=True)
class AbductionProblem:
    """What is to be explained, from which facts, and the means that all searches for it share."""

    # The observation holds if the atoms of one of these do.
    branches: Sequence[tuple[Atom, ...]]
    # The individuals that the question names.
    own: Collection[Term]
    abducibles: Abducibles
    max_size: float
    # The negations with a FILTER inside, which a stored individual may pass where a fresh one fails.
    filtered_negations: Container[str]
    evaluator: TabledEvaluator
    summary_filter: SummaryFilter | None
    unfolding: Unfolding
    conditions: ConditionResolver
    bounds: SizeBounds
