"""Sets up the search for one observation."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from sparql_abduct.abduction.abducer import COUNTING_WINDOW, Abducer
from sparql_abduct.abduction.abducibles import Abducibles, AbducibleSignature
from sparql_abduct.abduction.candidate_checker import Requirements
from sparql_abduct.abduction.conditions import ConditionResolver
from sparql_abduct.abduction.instances import EVERYONE
from sparql_abduct.abduction.patterns import homomorphisms
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.size_bounds import SizeBounds
from sparql_abduct.abduction.unfolding import Unfolding
from sparql_abduct.evidence.names.labels import LABELS
from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_check,
    is_edge,
    is_ground,
    object_of,
    predicate_of,
    substitute,
)
from sparql_abduct.logic.terms import RDFS, Argument, Atom, Term, is_blank, is_iri, is_literal, is_test
from sparql_abduct.questions.why_not.patience import seeks_fixes
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.entailment_check import Trial
from sparql_abduct.reasoner.evaluation.contradiction import ConstraintsByNames
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import SummaryFilter, select
from sparql_abduct.reasoner.evaluation.view import View
from sparql_abduct.reasoner.reasoner import Reasoner, constants_in
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import witnesses
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation

# In a domain this small, facts are assumed ground from the start. That also ends the search without a size bound.
_SMALL_DOMAIN = 6
_UNBOUNDED_DOMAIN = 40
_TEXT_PROPERTIES = {*LABELS, f"<{RDFS}comment>"}


def abducer_for(
    reasoner: Reasoner, question: Question, observation: Observation, trial: Trial, summary_filter: SummaryFilter | None
) -> Abducer:
    """Sets up the search, which goes on with the evaluator of the trial in which the observation failed."""
    rewriting, evaluator = trial.rewriting, trial.evaluator()
    options, program, max_size = question.options, rewriting.program, question.max_size(observation)
    # The tuple may also name a class or a property, for a variable in such a place.
    in_tuple = set(question.answer.values()) - observation.predicates
    own = set(filter(is_iri, {*constants_in(observation), *in_tuple}))
    most_ground = _SMALL_DOMAIN if max_size < math.inf else _UNBOUNDED_DOMAIN
    domain = _domain(question, own, most_ground, evaluator)
    ground_in = sorted(domain) if domain is not None and len(domain) <= most_ground else None
    sorts = _sorts_in(observation, reasoner.tbox)
    signature = AbducibleSignature(question.allows("classes"), question.allows("properties"), *sorts, domain)
    # Only `nontrivial` tells the query's own names from those below them.
    abducibles = Abducibles(program, signature, observation.predicates if options.nontrivial else ())
    window = math.inf if options.limit == math.inf else COUNTING_WINDOW
    trusted = summary_filter if seeks_fixes(options) or reasoner.knows_every_change else None
    problem = AbductionProblem(
        [branch.atoms for branch in rewriting.branches],
        own,
        abducibles,
        max_size,
        _filtered_negations(rewriting),
        evaluator,
        summary_filter,
        Unfolding(program, abducibles, observation.predicates, ground_in),
        ConditionResolver(evaluator, window, trusted, is_eager=bool(ground_in and program.chains)),
        SizeBounds(evaluator, abducibles, own),
    )
    requirements = Requirements(
        options.mode,
        rewriting.negations,
        ConstraintsByNames(reasoner.tbox, evaluator.facts, evaluator.deadline),
        partial(_restates, observation) if options.nontrivial else None,
        [branch.atoms for branch in observation.branches],
    )
    constraints = reasoner.tbox.part_with(program.names).constraint_slice(evaluator.deadline)
    named_by_rules = program.individuals | constraints.individuals
    return Abducer(problem, requirements, own.union(ground_in or (), named_by_rules))


def _filtered_negations(rewriting: Rewriting) -> set[str]:
    """The names of the negations whose patterns test a value."""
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


class _Sorts(NamedTuple):
    """The properties that take values, and those that link individuals.

    A property of neither sort gets a fresh individual, or whatever term the data joins it to.
    """

    data_properties: set[Term]
    object_properties: set[Term]


def _sorts_in(observation: Observation, tbox: CompiledTBox) -> _Sorts:
    """Sorts the properties. RDFS vocabularies seldom say which sort one is, so a literal in the query decides."""

    def relatives(names: Iterable[Term]) -> set[Term]:
        return {role for name in names for role in (*tbox.roles.subs(name), *tbox.roles.supers(name))}

    links = [(atom, branch) for branch in observation.branches for atom in filter(is_edge, branch.atoms)]
    unsure = {predicate_of(atom) for atom, _ in links if not tbox.leads_to_individuals(predicate_of(atom))}
    valued = relatives(
        predicate_of(atom)
        for atom, branch in links
        if predicate_of(atom) in unsure and _is_value(object_of(atom), branch)
    )
    ontology = tbox.ontology
    return _Sorts(_TEXT_PROPERTIES | ontology.data_properties | valued, ontology.object_properties - relatives(unsure))


def _is_value(argument: Argument, branch: Conjunction) -> bool:
    """Whether it is a literal, or a variable with a test that only literals pass."""
    if isinstance(argument, str):
        return is_literal(argument)
    tests = [
        substitute(atom, {argument: "_:v"})
        for atom in branch.atoms
        if is_check(atom) and arguments_of(atom) == (argument,)
    ]
    return any(not passes(predicate_of(test), ("_:v",)) for test in tests) and any(witnesses(tests))
