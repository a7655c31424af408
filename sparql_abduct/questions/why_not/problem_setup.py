"""Sets up the search for one observation."""

import math
from collections.abc import Collection, Sequence
from functools import partial

from sparql_abduct.abduction.abducer import COUNTING_WINDOW, Abducer
from sparql_abduct.abduction.abducibles import Abducibles, AbducibleSignature
from sparql_abduct.abduction.candidate_checker import Requirements
from sparql_abduct.abduction.conditions import ConditionResolver
from sparql_abduct.abduction.instances import EVERYONE
from sparql_abduct.abduction.patterns import homomorphisms
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.size_bounds import SizeBounds
from sparql_abduct.abduction.unfolding import Unfolding
from sparql_abduct.logic.atoms import constants_of, is_check, is_ground, predicate_of, substitute
from sparql_abduct.logic.terms import Atom, Term, is_blank, is_iri, is_test
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.questions.why_not.sorts import sorts_in
from sparql_abduct.reasoner.evaluation.contradiction import ConstraintsByNames
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import SummaryFilter, select
from sparql_abduct.reasoner.evaluation.view import View
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.sparql.conjunctive.model import Observation

# In a domain this small, facts are assumed ground from the start. That also ends the search without a size bound.
_SMALL_DOMAIN = 6
_UNBOUNDED_DOMAIN = 40


def abducer_for(
    reasoner: Reasoner,
    question: Question,
    observation: Observation,
    rewriting: Rewriting,
    evaluator: TabledEvaluator,
    summary_filter: SummaryFilter | None,
) -> Abducer:
    """`evaluator` is that of the rewriting's program."""
    options, program, max_size = question.options, rewriting.program, question.max_size(observation)
    # The tuple may also name a class or a property, for a variable in such a place.
    own = set(filter(is_iri, {*constants_in(observation), *(set(question.answer.values()) - observation.predicates)}))
    most_ground = _SMALL_DOMAIN if max_size < math.inf else _UNBOUNDED_DOMAIN
    domain = _domain(question, own, most_ground, evaluator)
    ground_in = sorted(domain) if domain is not None and len(domain) <= most_ground else None
    sorts = sorts_in(observation, reasoner.tbox)
    signature = AbducibleSignature(question.allows("classes"), question.allows("properties"), *sorts, domain)
    # Only `nontrivial` tells the query's own names from those below them.
    abducibles = Abducibles(program, signature, observation.predicates if options.nontrivial else ())
    window = math.inf if options.limit == math.inf else COUNTING_WINDOW
    problem = AbductionProblem(
        [branch.atoms for branch in rewriting.branches],
        own,
        abducibles,
        max_size,
        _filtered_negations(rewriting),
        evaluator,
        summary_filter,
        Unfolding(program, abducibles, observation.predicates, ground_in),
        ConditionResolver(evaluator, window, is_eager=bool(ground_in and program.chains)),
        SizeBounds(evaluator, abducibles, own),
    )
    requirements = Requirements(
        options.mode,
        rewriting.negations,
        ConstraintsByNames(reasoner.tbox, evaluator.facts, evaluator.deadline),
        partial(_restates, observation) if options.nontrivial else None,
        [branch.atoms for branch in observation.branches],
    )
    named_by_rules = program.individuals | reasoner.tbox.constraint_slice(evaluator.deadline).individuals
    return Abducer(problem, requirements, own.union(ground_in or (), named_by_rules))


def _filtered_negations(rewriting: Rewriting) -> set[str]:
    return {
        name
        for name, branches in rewriting.negations.items()
        if any(is_test(predicate_of(atom)) for branch in branches for atom in branch.atoms)
    }


def _domain(question: Question, own: Collection[Term], most: int, evaluator: TabledEvaluator) -> frozenset[Term] | None:
    """The individuals that facts may mention, or None for any, if the data has more than `most`."""
    if question.options.domain is not None:
        return frozenset({*own, *question.terms(question.options.domain)})
    if question.options.mode == "named":
        [everyone] = select(evaluator, [EVERYONE], most + 1)
        if everyone.is_whole:
            return frozenset({*own, *(row[0] for row in everyone.rows)})
    return None


def _restates(observation: Observation, view: View, facts: Sequence[Atom]) -> bool:
    """Whether the facts match the query with no help from the ontology or the data."""
    for branch in observation.branches:
        for binding in homomorphisms([atom for atom in branch.atoms if not is_check(atom)], facts, {}, injective=False):
            tests = [substitute(atom, binding) for atom in branch.atoms if is_check(atom)]
            # A test on a value still to choose is one of the explanation's own conditions.
            if all(is_ground(t) and (view.holds(t) or any(map(is_blank, constants_of([t])))) for t in tests):
                return True
    return False
