"""The search for patterns: backward from the observation, with tabled goals, one size after another.

Every minimal explanation is an instance, fact for fact, of a pattern of its own size. The search
reads the data only where a goal is ground or a rule is recursive; all else stays a condition.

A goal's table knows the contexts that it is called in. A pattern in it is worked on only once it could, in one of
them, be part of an explanation of the size that is sought.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from sparql_abduct.abduction.agenda import Agenda
from sparql_abduct.abduction.patterns import Pattern, PatternIndex, keys_of
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.resolution import resolvents
from sparql_abduct.abduction.simplification import adds_nothing, only_reads_data, simplified, unproved_goals
from sparql_abduct.abduction.size_bounds import CallContext, FactNames, GoalNames, fact_names, goal_names
from sparql_abduct.abduction.subsumption import Subsumption, without_implied
from sparql_abduct.abduction.unfolding import is_path_goal, predicate_behind
from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_binary,
    is_ground,
    is_unary,
    predicate_of,
    substitute,
    variables_of,
)
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoning.evaluator import Task

ROOT: Atom = ("#observation",)


class Guide(NamedTuple):
    """A restriction of a search to the patterns over some names that pass a test."""

    names: FactNames
    # It must reject whatever grows from a pattern that it rejects.
    is_wanted: Callable[[Pattern], bool]


class _Entry(NamedTuple):
    """A pattern, with the names that its size bound is worked out from."""

    pattern: Pattern
    facts: FactNames
    goals: GoalNames = ()


@dataclass(eq=False, slots=True)
class _GoalTable:
    """All that the search knows of one goal."""

    # Finished and unfinished patterns alike, since either can make a later one needless.
    index: PatternIndex = field(default_factory=PatternIndex)
    answers: list[_Entry] = field(default_factory=list)
    # The patterns that are too large so far for each context, by their ids.
    postponed: dict[int, _Entry] = field(default_factory=dict)
    # The calls that its own patterns make.
    calls: list["_Call"] = field(default_factory=list)
    # The calls of this goal by their contexts, and the roomiest of those contexts.
    callers: dict[CallContext, "_Callers"] = field(default_factory=dict)
    contexts: list[CallContext] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class _Callers:
    """The calls of one goal in one context."""

    calls: dict["_Call", None] = field(default_factory=dict)
    # The positions of the goal's answers: those that fit at the size that is sought, and by size those that will.
    fitting: list[int] = field(default_factory=list)
    too_large: dict[float, list[int]] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class _Call:
    """A pattern that waits for the answers to one of its goals."""

    table: _GoalTable
    rest: _Entry
    goal: Atom
    goal_name: GoalNames
    called: _GoalTable
    # The first variable that the pattern does not use.
    offset: int
    # The positions of the answers that it has been joined with.
    joined: set[int] = field(default_factory=set)


class Search:
    """The patterns that explain one observation, found smallest first."""

    def __init__(self, problem: AbductionProblem, guide: Guide | None = None) -> None:
        self.found = PatternIndex()
        self.by_size: dict[int, list[Pattern]] = defaultdict(list)
        self.constants: set[Term] = set()
        self.steps_taken = 0
        self._problem = problem
        self._guide = guide
        self._root = _GoalTable()
        self._tables: dict[Atom, _GoalTable] = {}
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

    def advance(self, size: float, steps: float = math.inf) -> None:
        """Finds all patterns of at most this size, unless the steps run out."""
        agenda, deadline = self._agenda, self._problem.evaluator.deadline
        last_step = self.steps_taken + steps
        while self.steps_taken < last_step and agenda.completed_size < size:
            deadline.check()
            self.steps_taken += 1
            agenda.step()

    def _schedule(self, table: _GoalTable, facts: int, task: Task) -> None:
        if table is self._root:
            self._agenda.stack(task)
        else:
            self._agenda.enqueue(facts, task)

    # Which work the size that is sought calls for.

    def _add_context(self, table: _GoalTable, context: CallContext) -> None:
        if any(known.is_as_roomy_as(context) for known in table.contexts):
            return
        table.contexts.append(context)
        postponed, table.postponed = table.postponed, {}
        for entry in postponed.values():
            self._admit(table, entry, [context])
        for call in table.calls:
            self._pass_on(call, context)

    def _pass_on(self, call: _Call, context: CallContext) -> None:
        """Makes the call in one of its own table's contexts, once the size that is sought allows it."""
        bounds, (_, facts, later_goals) = self._problem.bounds, call.rest
        least_size = bounds.least_size(context, facts, (*later_goals, *call.goal_name))
        if least_size > self._agenda.size:
            self._agenda.put_off(least_size, partial(self._pass_on, call, context))
            return
        inner = bounds.context_of_call(context, facts, predicate_behind(predicate_of(call.goal)), later_goals)
        self._schedule(call.table, 0, partial(self._enter, call, inner))

    def _enter(self, call: _Call, context: CallContext) -> None:
        table = call.called
        if (callers := table.callers.get(context)) is None:
            callers = table.callers[context] = _Callers()
            for position, answer in enumerate(table.answers):
                self._hand_out(callers, position, context.size_with(answer.facts))
            self._add_context(table, context)
        callers.calls[call] = None
        for position in callers.fitting:
            self._offer(call, position)

    def _hand_out(self, callers: _Callers, position: int, least_size: float) -> None:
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

    def _hand_out_all(self, callers: _Callers, size: float) -> None:
        for position in callers.too_large.pop(size):
            self._hand_out(callers, position, size)

    def _push(self, table: _GoalTable, pattern: Pattern) -> None:
        if len(pattern.facts) <= self._problem.max_size:
            entry = _Entry(pattern, fact_names(pattern.facts), goal_names(pattern.goals) if pattern.goals else ())
            if self._is_within_guide(entry):
                self._admit(table, entry, table.contexts)

    def _is_within_guide(self, entry: _Entry) -> bool:
        if (guide := self._guide) is None:
            return True
        has_its_names = all((name, 0) in guide.names for name, _ in entry.facts)
        return has_its_names and not self._problem.bounds.facts_needed(guide.names, entry.goals)

    def _admit(self, table: _GoalTable, entry: _Entry, contexts: Sequence[CallContext]) -> None:
        if self._has_room(table, entry, contexts):
            self._schedule(table, len(entry.facts), partial(self._process, table, entry.pattern))

    def _has_room(self, table: _GoalTable, entry: _Entry, contexts: Sequence[CallContext]) -> bool:
        """Whether the pattern fits into one of the contexts now. If not, it is postponed."""
        least_size = math.inf
        for context in contexts:
            least_size = min(least_size, self._problem.bounds.least_size(context, entry.facts, entry.goals))
            if least_size <= self._agenda.size:
                return True
        table.postponed[id(entry)] = entry
        self._agenda.put_off(least_size, partial(self._resume, table, entry))
        return False

    def _resume(self, table: _GoalTable, entry: _Entry) -> None:
        if table.postponed.pop(id(entry), None):
            self._schedule(table, len(entry.facts), partial(self._process, table, entry.pattern))

    # The work on one pattern.

    def _process(self, table: _GoalTable, raw: Pattern) -> None:
        if self._guide and not self._guide.is_wanted(raw):
            return
        pattern = simplified(raw, self._problem)
        if pattern is None:
            return
        if only_reads_data(pattern) if table is self._root else adds_nothing(pattern, self._problem.evaluator):
            return
        unproved = unproved_goals(pattern.goals)
        entry = _Entry(pattern, fact_names(pattern.facts), goal_names(pattern.goals, unproved))
        if unproved and not (self._is_within_guide(entry) and self._has_room(table, entry, table.contexts)):
            return
        keys = keys_of(pattern.facts, pattern.goals)
        known = table.index.within(keys) + ([] if table is self._root else self.found.within(keys))
        if known and Subsumption(pattern, self._problem.evaluator).is_by_any(known):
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
        """Bound goals go before open ones, and links before classes, which their domains and ranges often prove.

        Recursive ones wait, since the facts for the others may turn out to be enough. Of goals that are alike in all
        this, the one with the fewest ways to hold goes first.
        """
        bound = variables_of((*pattern.facts, *pattern.conditions))
        is_anchored = any(isinstance(part, str) or part in bound for part in arguments_of(goal))
        is_recursive = self._problem.unfolding.is_recursive(predicate_of(goal))
        ways = self._problem.unfolding.breadth(predicate_of(goal)) if is_unary(goal) else 0
        return is_anchored, not is_recursive, is_binary(goal), is_ground(goal), -ways

    def _expand(self, table: _GoalTable, pattern: Pattern, goal: Atom) -> None:
        """The goal holds in the data, or by an answer of its own table."""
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

    def _call_if_needed(self, table: _GoalTable, rest: Pattern, goal: Atom) -> None:
        """A recursive goal's table grows up to the largest size, so it is not begun for facts that explain already."""
        if not Subsumption(rest, self._problem.evaluator).is_by_any(self.found.within(keys_of(rest.facts))):
            self._call(table, rest, goal)

    def _call(self, table: _GoalTable, rest: Pattern, goal: Atom) -> None:
        variables = variables_of([goal])
        key = substitute(goal, {old: new for new, old in enumerate(variables)})
        called = self._tables.get(key)
        if called is None:
            called = self._tables[key] = _GoalTable()
            for way in self._problem.unfolding.of(key):
                self._push(called, way)
        entry = _Entry(rest, fact_names(rest.facts), goal_names(rest.goals, unproved_goals(rest.goals)))
        offset = max([*variables, *rest.variables()], default=-1) + 1
        call = _Call(table, entry, goal, goal_names([goal], unproved_goals([goal])), called, offset)
        table.calls.append(call)
        for context in table.contexts:
            self._pass_on(call, context)

    def _answer(self, table: _GoalTable, answer: _Entry) -> None:
        if table is self._root:
            self.found.add(pattern := answer.pattern)
            self.constants.update(constants_of((*pattern.facts, *pattern.conditions)))
            self.by_size[len(pattern.facts)].append(pattern)
        table.answers.append(answer)
        for context, callers in table.callers.items():
            self._hand_out(callers, len(table.answers) - 1, context.size_with(answer.facts))

    def _offer(self, call: _Call, position: int) -> None:
        if position not in call.joined:
            call.joined.add(position)
            answer = call.called.answers[position]
            self._schedule(call.table, len(call.rest.facts | answer.facts), partial(self._join, call, answer.pattern))

    def _join(self, call: _Call, answer: Pattern) -> None:
        for joined in resolvents(call.rest.pattern, call.goal, answer, call.offset, self._problem.max_size):
            self._push(call.table, joined)
