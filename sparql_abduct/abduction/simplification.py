"""Takes out of a pattern all that is known to hold, before the search works on it."""

from collections.abc import Iterable

from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.subsumption import follows_from
from sparql_abduct.abduction.unfolding import is_path_goal, predicate_behind
from sparql_abduct.logic.atoms import (
    Binding,
    arguments_of,
    is_binary,
    is_check,
    is_ground,
    parts_of,
    predicate_of,
    unify,
    variables_of,
    with_predicate,
)
from sparql_abduct.logic.rules import edge, is_nominal, member_of
from sparql_abduct.logic.terms import THING, Atom
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator


def simplified(pattern: Pattern, problem: AbductionProblem) -> Pattern | None:
    """The pattern less all that is known to hold, or None if it cannot be part of a minimal explanation."""
    if not (pattern.goals or pattern.conditions):
        return _renumbered(pattern) if problem.abducibles.admits(pattern.facts) else None
    if (binding := _nominal_bindings(pattern.goals)) is None:
        return None
    pattern, evaluator = pattern.under(binding), problem.evaluator
    if not problem.abducibles.admits(pattern.facts):
        return None
    conditions = problem.conditions.remaining([*pattern.conditions, *filter(is_check, pattern.goals)])
    if conditions is None:
        return None
    goals = [
        goal
        for goal in pattern.goals
        if not (is_check(goal) or is_nominal(predicate_of(goal)) or predicate_of(goal) == THING)
    ]
    given = (*pattern.facts, *conditions)
    goals = [goal for goal in goals if not follows_from(goal, given, evaluator.program)]
    ground = unproved_goals(goals)
    for goal in ground:
        evaluator.demand(goal)
    open_goals = tuple(goal for goal in goals if not (goal in ground and evaluator.holds(goal)))
    return _renumbered(Pattern(pattern.head, pattern.facts, conditions, open_goals))


def _renumbered(pattern: Pattern) -> Pattern:
    return pattern.under({old: new for new, old in enumerate(pattern.variables()) if old != new})


def unproved_goals(goals: Iterable[Atom]) -> list[Atom]:
    """The goals that the data decides. In a simplified pattern, those are known not to hold there."""
    return [goal for goal in goals if is_ground(goal) and not is_path_goal(goal)]


def only_reads_data(pattern: Pattern) -> bool:
    """Whether a pattern of the observation says just that it holds in the data, which it is known not to."""
    return not (pattern.facts or pattern.goals or any(map(is_check, pattern.conditions))) and bool(pattern.conditions)


def adds_nothing(pattern: Pattern, evaluator: TabledEvaluator) -> bool:
    """Whether the pattern says no more than that its head holds in the data, which the caller has tried."""
    head = with_predicate(pattern.head, predicate_behind(predicate_of(pattern.head)))
    if is_binary(head):
        head = edge(*parts_of(head))
    stored = [atom for atom in pattern.conditions if not is_check(atom)]
    if evaluator.holds(head) if is_ground(head) else follows_from(head, stored, evaluator.program):
        return True
    if pattern.facts or pattern.goals or not stored:
        return False
    return variables_of([head]).keys() <= variables_of(stored).keys()


def _nominal_bindings(goals: Iterable[Atom]) -> Binding | None:
    """What it takes for each goal that asks for one individual to have that one; None if two disagree."""
    binding: Binding | None = {}
    for goal in goals:
        if binding is not None and is_nominal(predicate_of(goal)):
            binding = unify(arguments_of(goal), [member_of(predicate_of(goal))], binding)
    return binding
