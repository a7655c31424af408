"""The search for patterns: backward from the observation, with tabled goals, one size after another.

Every minimal explanation is an instance, fact for fact, of a pattern of its own size. The search
reads the data only where a goal is ground or a rule is recursive; all else stays a condition.

A goal's table knows the contexts that it is called in. A pattern in it is worked on only once it could, in one of
them, be part of an explanation of the size that is sought.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sparql_abduct.abduction.agenda import Agenda
from sparql_abduct.abduction.goal_tables import Callers, Entry, GoalCall, GoalTable, sweep
from sparql_abduct.abduction.patterns import Pattern, PatternIndex, keys_of, resolvents
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.simplification import adds_nothing, only_reads_data, simplified, unproved_goals
from sparql_abduct.abduction.size_bounds import CallContext, Outlines, goal_names, together
from sparql_abduct.abduction.subsumption import Subsumption, without_implied
from sparql_abduct.abduction.unfolding import is_path_goal, predicate_behind
from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_binary,
    is_ground,
    is_unary,
    predicate_of,
    subject_of,
    substitute,
    variables_of,
)
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.evaluation.evaluator import Task

ROOT: Atom = ("#observation",)
# The tables are swept of needless work after so many steps, and then whenever the steps have doubled.
FIRST_SWEEP = 1_500


class Guide(NamedTuple):
    """A restriction of a search to the patterns over the names of some facts that pass a test."""

    facts: Outlines
    # It must reject whatever grows from a pattern that it rejects.
    is_wanted: Callable[[Pattern], bool]


class Search:
    """The patterns that explain one observation, found smallest first."""

    def __init__(
        self,
        problem: AbductionProblem,
        guide: Guide | None = None,
        is_impossible: Callable[[Atom], bool] = lambda _: False,
    ) -> None:
        """Sets up the tables and the agenda.

        `is_impossible` tells the ground atoms that contradict the data, which no explanation entails.
        """
        self.found = PatternIndex()
        self.by_size: dict[int, list[Pattern]] = defaultdict(list)
        self.constants: set[Term] = set()
        self.steps_taken = 0
        self.comparisons = 0
        self._problem = problem
        self._guide = guide
        self._is_impossible = is_impossible
        self._next_sweep = FIRST_SWEEP
        self._root = GoalTable()
        self._tables: dict[Atom, GoalTable] = {}
        self._agenda = Agenda(problem.max_size, problem.conditions.look_up)
        for goals in problem.branches:
            self._push(self._root, Pattern(ROOT, goals=without_implied(goals, problem.evaluator.program)))
        self._agenda.put_off(0, partial(self._add_context, self._root, CallContext()))

    @property
    def completed_size(self) -> float:
        """The size up to which every pattern has been found."""
        return self._agenda.completed_size

    @property
    def is_finished(self) -> bool:
        return self.completed_size == math.inf

    def ends_at(self, size: int) -> bool:
        """Whether no larger pattern has been found, and none will be."""
        return self.is_finished and size >= max(self.by_size, default=0)

    def advance(self, size: float, steps: float = math.inf, until: Callable[[], bool] = lambda: False) -> None:
        """Finds all patterns of at most this size, unless the steps run out or `until` says to stop."""
        agenda, deadline = self._agenda, self._problem.evaluator.deadline
        last_step = self.steps_taken + steps
        while self.steps_taken < last_step and agenda.completed_size < size and not until():
            deadline.check()
            self.steps_taken += 1
            agenda.step()
            if self.steps_taken >= self._next_sweep:
                self._next_sweep *= 2
                sweep(self._root, self._tables.values(), self._is_needless)

    def _is_needless(self, call: GoalCall) -> bool:
        """Whether the caller's facts explain already, or its head is impossible."""
        rest = call.rest.pattern
        return self._explains(rest) or (rest.head != ROOT and is_ground(rest.head) and self._is_impossible(rest.head))

    def _explains(self, pattern: Pattern) -> bool:
        """Whether its facts and conditions hold those of a pattern that was found."""
        return self._is_subsumed(pattern, self.found.within(keys_of(pattern.facts)))

    def _is_subsumed(self, pattern: Pattern, others: Sequence[Pattern]) -> bool:
        subsumption = Subsumption(pattern, self._problem.evaluator)
        is_subsumed = subsumption.is_by_any(others)
        self.comparisons += subsumption.comparisons
        return is_subsumed

    def _schedule(self, table: GoalTable, facts: int, task: Task) -> None:
        if table is self._root:
            self._agenda.stack(task)
        elif table.is_near:
            self._agenda.enqueue_near(facts, task)
        else:
            self._agenda.enqueue(facts, task)

    # Which work the size that is sought calls for.

    def _add_context(self, table: GoalTable, context: CallContext) -> None:
        if any(known.is_as_roomy_as(context) for known in table.contexts):
            return
        table.contexts.append(context)
        postponed, table.postponed = table.postponed, {}
        for entry in postponed.values():
            self._admit(table, entry, [context])
        for call in table.calls:
            self._pass_on(call, context)

    def _pass_on(self, call: GoalCall, context: CallContext) -> None:
        """Makes the call in one of its own table's contexts, once the size that is sought allows it."""
        if call.is_dropped or not call.table.contexts:
            return
        bounds, (_, facts, later_goals) = self._problem.bounds, call.rest
        least_size = bounds.least_size(context, facts, (*later_goals, *call.goal_name))
        if least_size > self._agenda.size:
            self._agenda.put_off(least_size, partial(self._pass_on, call, context))
            return
        inner = bounds.context_of_call(context, facts, predicate_behind(predicate_of(call.goal)), later_goals)
        self._schedule(call.table, 0, partial(self._enter, call, inner))

    def _enter(self, call: GoalCall, context: CallContext) -> None:
        table = call.called
        if (callers := table.callers.get(context)) is None:
            callers = table.callers[context] = Callers()
            for position, answer in enumerate(table.answers):
                self._hand_out(callers, position, context.size_with(answer.facts))
            self._add_context(table, context)
        callers.calls[call] = None
        for position in callers.fitting:
            self._offer(call, position)

    def _hand_out(self, callers: Callers, position: int, least_size: float) -> None:
        """Gives an answer to the callers, now or when the size that is sought allows it."""
        if least_size <= self._agenda.size:
            callers.fitting.append(position)
            for call in callers.calls:
                self._offer(call, position)
        elif least_size in callers.too_large:
            callers.too_large[least_size].append(position)
        else:
            callers.too_large[least_size] = [position]
            self._agenda.put_off(least_size, partial(self._hand_out_all, callers, least_size))

    def _hand_out_all(self, callers: Callers, size: float) -> None:
        for position in callers.too_large.pop(size):
            self._hand_out(callers, position, size)

    def _push(self, table: GoalTable, pattern: Pattern) -> None:
        if len(pattern.facts) <= self._problem.max_size:
            entry = Entry(
                pattern,
                self._problem.bounds.outlines(pattern.facts),
                goal_names(pattern.goals) if pattern.goals else (),
            )
            if self._is_within_guide(entry):
                self._admit(table, entry, table.contexts)

    def _is_within_guide(self, entry: Entry) -> bool:
        if (guide := self._guide) is None:
            return True
        has_its_names = {fact.name for fact in entry.facts} <= {fact.name for fact in guide.facts}
        return has_its_names and not self._problem.bounds.facts_needed(guide.facts, entry.goals)

    def _admit(self, table: GoalTable, entry: Entry, contexts: Sequence[CallContext]) -> None:
        if self._has_room(table, entry, contexts):
            self._schedule(table, len(entry.facts), partial(self._process, table, entry.pattern))

    def _has_room(self, table: GoalTable, entry: Entry, contexts: Sequence[CallContext]) -> bool:
        """Whether the pattern fits into one of the contexts now. If not, it is postponed."""
        least_size = math.inf
        for context in contexts:
            least_size = min(least_size, self._problem.bounds.least_size(context, entry.facts, entry.goals))
            if least_size <= self._agenda.size:
                return True
        table.postponed[id(entry)] = entry
        self._agenda.put_off(least_size, partial(self._resume, table, entry))
        return False

    def _resume(self, table: GoalTable, entry: Entry) -> None:
        if table.contexts and id(entry) in table.postponed:
            del table.postponed[id(entry)]
            self._schedule(table, len(entry.facts), partial(self._process, table, entry.pattern))

    # The work on one pattern.

    def _process(self, table: GoalTable, raw: Pattern) -> None:
        if self._guide and not self._guide.is_wanted(raw):
            return
        if not table.contexts:
            self._push(table, raw)
            return
        pattern = simplified(raw, self._problem)
        if pattern is None:
            return
        if only_reads_data(pattern) if table is self._root else adds_nothing(pattern, self._problem.evaluator):
            return
        unproved = unproved_goals(pattern.goals)
        entry = Entry(pattern, self._problem.bounds.outlines(pattern.facts), goal_names(pattern.goals, unproved))
        if unproved and not (self._is_within_guide(entry) and self._has_room(table, entry, table.contexts)):
            return
        keys = keys_of(pattern.facts, pattern.goals)
        known = table.index.within(keys) + ([] if table is self._root else self.found.within(keys))
        if known and self._is_subsumed(pattern, known):
            return
        goal = max(pattern.goals, key=partial(self._promise, pattern), default=None)
        instances = self._problem.conditions.resolve(pattern, goal)
        if instances is None:
            self._agenda.park(len(pattern.facts), partial(self._process, table, pattern))
        elif instances != [pattern]:
            for instance in instances:
                self._push(table, instance)
        else:
            table.index.add(pattern)
            if goal is None:
                self._answer(table, entry)
            else:
                self._expand(table, pattern, goal)

    def _promise(self, pattern: Pattern, goal: Atom) -> tuple[int, ...]:
        """How good a choice the goal is for the next step; the highest is taken.

        Bound goals go before open ones, and links before classes, which their domains and ranges often prove.

        Recursive ones wait, since the facts for the others may turn out to be enough. Of goals that are alike in all
        this, the one with the fewest ways to hold goes first.
        """
        bound = variables_of((*pattern.facts, *pattern.conditions))
        is_anchored = any(isinstance(part, str) or part in bound for part in arguments_of(goal))
        is_recursive = self._problem.unfolding.is_recursive(predicate_of(goal))
        ways = self._problem.unfolding.breadth(predicate_of(goal)) if is_unary(goal) else 0
        return is_anchored, not is_recursive, is_binary(goal), is_ground(goal), -ways

    def _expand(self, table: GoalTable, pattern: Pattern, goal: Atom) -> None:
        """Tries both ways to prove the goal: it holds in the data, or by an answer of its own table."""
        rest = pattern._replace(goals=tuple(other for other in pattern.goals if other != goal))
        if not is_ground(goal) and not is_path_goal(goal):
            self._push(table, rest._replace(conditions=(*rest.conditions, goal)))
        if self._problem.unfolding.is_recursive(predicate_of(goal)):
            self._agenda.do_last(partial(self._call_if_needed, table, rest, goal))
        elif rest == Pattern(ROOT) and is_ground(goal):
            # The observation is this one goal, which then needs no table of its own.
            for way in reversed(self._problem.unfolding.of(goal)):
                self._push(table, way._replace(head=ROOT))
        else:
            self._call(table, rest, goal)

    def _call_if_needed(self, table: GoalTable, rest: Pattern, goal: Atom) -> None:
        """Calls a recursive goal, unless the other facts explain already.

        Its table would grow up to the largest size.
        """
        if not self._explains(rest):
            self._call(table, rest, goal)

    def _call(self, table: GoalTable, rest: Pattern, goal: Atom) -> None:
        variables = variables_of([goal])
        key = substitute(goal, {old: new for new, old in enumerate(variables)})
        called = self._tables.get(key)
        if called is None:
            called = self._tables[key] = GoalTable(is_near=subject_of(key) in self._problem.own)
            for way in self._problem.unfolding.of(key):
                self._push(called, way)
        entry = Entry(
            rest, self._problem.bounds.outlines(rest.facts), goal_names(rest.goals, unproved_goals(rest.goals))
        )
        offset = max([*variables, *rest.variables()], default=-1) + 1
        call = GoalCall(table, entry, goal, goal_names([goal], unproved_goals([goal])), called, offset)
        table.calls.append(call)
        for context in table.contexts:
            self._pass_on(call, context)

    def _answer(self, table: GoalTable, answer: Entry) -> None:
        if table is self._root:
            self.found.add(pattern := answer.pattern)
            self.constants.update(constants_of((*pattern.facts, *pattern.conditions)))
            self.by_size[len(pattern.facts)].append(pattern)
        table.answers.append(answer)
        for context, callers in table.callers.items():
            self._hand_out(callers, len(table.answers) - 1, context.size_with(answer.facts))

    def _offer(self, call: GoalCall, position: int) -> None:
        if position not in call.joined and not call.is_dropped:
            call.joined.add(position)
            answer = call.called.answers[position]
            self._schedule(
                call.table, len(together(call.rest.facts, answer.facts)), partial(self._join, call, answer.pattern)
            )

    def _join(self, call: GoalCall, answer: Pattern) -> None:
        for joined in resolvents(call.rest.pattern, call.goal, answer, call.offset, self._problem.max_size):
            self._push(call.table, joined)
