"""The search for patterns: backward from the observation, with tabled goals, one size after another.

Every minimal explanation is an instance, fact for fact, of a pattern of its own size. The search
reads the data only where a goal is ground or a rule is recursive; all else stays a condition.

A goal's table knows the contexts that it is called in. A pattern in it is worked on only once it could, in one of
them, be part of an explanation of the size that is sought.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from sparql_abduct.abduction.patterns import Pattern, PatternIndex, keys_of
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.simplification import adds_nothing, simplified, unproved_goals
from sparql_abduct.abduction.size_bounds import CallContext, FactNames, GoalNames, fact_names, goal_names
from sparql_abduct.abduction.subsumption import Subsumption, without_implied
from sparql_abduct.abduction.unfolding import is_path_goal, predicate_behind
from sparql_abduct.logic.atoms import Binding, constants_of, is_ground, substitute, unify, variables_of
from sparql_abduct.logic.terms import Argument, Atom, Term
from sparql_abduct.reasoning.evaluator import Task

ROOT: Atom = ("#observation",)


class Guide(NamedTuple):
    """Narrows a search to the patterns over some names that pass a test."""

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
    # The patterns that are too large for each context so far.
    postponed: list[_Entry] = field(default_factory=list)
    # The calls that its own patterns make.
    calls: list["_Call"] = field(default_factory=list)
    # At the size that is sought: the calls of this goal by their contexts, and the roomiest of those contexts.
    callers: dict[CallContext, dict["_Call", None]] = field(default_factory=dict)
    contexts: list[CallContext] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class _Call:
    """A pattern that waits for the answers to one of its goals."""

    table: _GoalTable
    rest: _Entry
    goal: Atom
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
        # The size that is sought, and the least at which more could be done.
        self._size: float = -1
        self._next_size = math.inf
        # The observation's own patterns go depth first and get every other turn, so that some are soon finished.
        self._root_tasks: list[Task] = []
        self._is_roots_turn = False
        # The other tasks by their number of facts, as a smaller pattern can make a larger one needless.
        self._tasks: dict[int, deque[Task]] = defaultdict(deque)
        # Patterns that wait for the data, so that one round of requests serves them all.
        self._parked: dict[int, list[Task]] = defaultdict(list)
        # Calls of recursive goals, which wait until all else is done.
        self._late: list[Task] = []
        for goals in problem.branches:
            self._push(self._root, Pattern(ROOT, goals=without_implied(goals, problem.evaluator.program)))
        self._next_size = 0

    @property
    def completed_size(self) -> float:
        """The size up to which every pattern has been found."""
        is_busy = self._root_tasks or self._tasks or self._late
        return (self._size if is_busy else self._next_size) - 1

    @property
    def is_finished(self) -> bool:
        return self.completed_size == math.inf

    def ends_at(self, size: int) -> bool:
        """Whether no larger pattern has been found, and none will be."""
        return self.is_finished and size >= max(self.by_size, default=0)

    def advance(self, size: float, steps: float = math.inf) -> None:
        """Finds all patterns of at most this size, unless the steps run out."""
        check_time = self._problem.evaluator.deadline.check
        while steps > 0 and self.completed_size < size:
            check_time()
            steps -= 1
            self.steps_taken += 1
            self._is_roots_turn = not self._is_roots_turn
            if self._root_tasks and (self._is_roots_turn or not self._tasks):
                self._root_tasks.pop()()
            elif self._tasks:
                self._run_smallest_task()
            elif self._late:
                self._tasks[0].extend(self._late)
                self._late.clear()
            else:
                self._begin_next_size()

    def _run_smallest_task(self) -> None:
        queue = self._tasks[smallest := min(self._tasks)]
        if queue:
            queue.popleft()()
        elif parked := self._parked.pop(smallest, None):
            self._problem.conditions.look_up()
            queue.extend(parked)
        else:
            del self._tasks[smallest]

    def _schedule(self, table: _GoalTable, facts: int, task: Task) -> None:
        (self._root_tasks if table is self._root else self._tasks[facts]).append(task)

    # Which work the size that is sought calls for.

    def _begin_next_size(self) -> None:
        self._size, self._next_size = self._next_size, math.inf
        for table in self._root, *self._tables.values():
            table.callers, table.contexts = {}, []
        self._add_context(self._root, CallContext())

    def _is_due(self, least_size: float) -> bool:
        """Whether work with this bound is to be done now. If not, the search notes the size at which it will be."""
        if self._size < least_size <= self._problem.max_size:
            self._next_size = min(self._next_size, least_size)
        return least_size <= self._size

    def _has_room(self, contexts: Sequence[CallContext], entry: _Entry) -> bool:
        least_size = self._problem.bounds.least_size
        return any(self._is_due(least_size(context, entry.facts, entry.goals)) for context in contexts)

    def _add_context(self, table: _GoalTable, context: CallContext) -> None:
        if any(known.is_as_roomy_as(context) for known in table.contexts):
            return
        table.contexts.append(context)
        postponed, table.postponed = table.postponed, []
        for entry in postponed:
            self._admit(table, entry, [context])
        for call in table.calls:
            self._pass_on(call, context)

    def _pass_on(self, call: _Call, context: CallContext) -> None:
        """Makes the call in one of its own table's contexts."""
        rest, name = call.rest, predicate_behind(call.goal[0])
        goals = goal_names([call.goal], unproved_goals([call.goal]))
        if self._has_room([context], rest._replace(goals=rest.goals + goals)):
            inner = self._problem.bounds.context_of_call(context, rest.facts, name, rest.goals)
            self._schedule(call.table, 0, partial(self._enter, call, inner))

    def _enter(self, call: _Call, context: CallContext) -> None:
        callers = call.called.callers.setdefault(context, {})
        if call not in callers:
            callers[call] = None
            for position, answer in enumerate(call.called.answers):
                if position not in call.joined and self._is_due(context.size_with(answer.facts)):
                    self._offer(call, position)
            self._add_context(call.called, context)

    def _push(self, table: _GoalTable, pattern: Pattern) -> None:
        entry = _Entry(pattern, fact_names(pattern.facts), goal_names(pattern.goals))
        if len(pattern.facts) <= self._problem.max_size and self._is_within_guide(entry):
            self._admit(table, entry, table.contexts)

    def _is_within_guide(self, entry: _Entry) -> bool:
        if (guide := self._guide) is None:
            return True
        has_its_names = all((name, 0) in guide.names for name, _ in entry.facts)
        return has_its_names and not self._problem.bounds.facts_needed(guide.names, entry.goals)

    def _admit(self, table: _GoalTable, entry: _Entry, contexts: Sequence[CallContext]) -> None:
        if self._has_room(contexts, entry):
            self._schedule(table, len(entry.facts), partial(self._process, table, entry.pattern))
        else:
            table.postponed.append(entry)

    # The work on one pattern.

    def _process(self, table: _GoalTable, raw: Pattern) -> None:
        if self._guide and not self._guide.is_wanted(raw):
            return
        pattern = simplified(raw, self._problem)
        if pattern is None or (table is not self._root and adds_nothing(pattern, self._problem.evaluator)):
            return
        unproved = unproved_goals(pattern.goals)
        entry = _Entry(pattern, fact_names(pattern.facts), goal_names(pattern.goals, unproved))
        if unproved and not self._is_within_guide(entry):
            return
        if unproved and not self._has_room(table.contexts, entry):
            table.postponed.append(entry)
            return
        keys = keys_of(pattern.facts, pattern.goals)
        known = table.index.within(keys) + ([] if table is self._root else self.found.within(keys))
        if known and Subsumption(pattern, self._problem.evaluator).is_by_any(known):
            return
        goal = max(pattern.goals, key=partial(self._promise, pattern), default=None)
        instances = self._problem.conditions.resolve(pattern, goal)
        if instances is None:
            self._tasks.setdefault(len(pattern.facts), deque())
            self._parked[len(pattern.facts)].append(partial(self._process, table, pattern))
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
        is_anchored = any(isinstance(part, str) or part in bound for part in goal[1:])
        is_recursive = self._problem.unfolding.is_recursive(goal[0])
        ways = self._problem.unfolding.breadth(goal[0]) if len(goal) == 2 else 0
        return is_anchored, not is_recursive, len(goal) == 3, is_ground(goal), -ways

    def _expand(self, table: _GoalTable, pattern: Pattern, goal: Atom) -> None:
        """The goal holds in the data, or by an answer of its own table."""
        rest = pattern._replace(goals=tuple(other for other in pattern.goals if other != goal))
        if not is_ground(goal) and not is_path_goal(goal):
            self._push(table, rest._replace(conditions=(*rest.conditions, goal)))
        if self._problem.unfolding.is_recursive(goal[0]):
            self._late.append(partial(self._call_if_needed, table, rest, goal))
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
        call = _Call(table, entry, goal, called, offset=max([*variables, *rest.variables()], default=-1) + 1)
        table.calls.append(call)
        for context in table.contexts:
            self._pass_on(call, context)

    def _answer(self, table: _GoalTable, answer: _Entry) -> None:
        if table is self._root:
            self.found.add(pattern := answer.pattern)
            self.constants.update(constants_of((*pattern.facts, *pattern.conditions)))
            self.by_size[len(pattern.facts)].append(pattern)
        table.answers.append(answer)
        for context, calls in table.callers.items():
            if self._is_due(context.size_with(answer.facts)):
                for call in calls:
                    self._offer(call, len(table.answers) - 1)

    def _offer(self, call: _Call, position: int) -> None:
        if position not in call.joined:
            call.joined.add(position)
            answer = call.called.answers[position]
            self._schedule(call.table, len(call.rest.facts | answer.facts), partial(self._join, call, answer.pattern))

    def _join(self, call: _Call, answer: Pattern) -> None:
        rest, offset = call.rest.pattern, call.offset
        answer = answer.under({variable: variable + offset for variable in answer.variables()} if offset else {})
        arguments: Sequence[Argument] = call.goal[1:]
        binding = unify(arguments, answer.head[1:], {})
        if binding is None:
            return
        facts = tuple(dict.fromkeys(rest.facts + answer.facts))
        joined = Pattern(rest.head, facts, rest.conditions + answer.conditions, rest.goals)
        # Where two facts of one side coincide, that side has a smaller pattern for the same instances.
        sides = [side for side in (rest.facts, answer.facts) if len(side) > 1]
        for factoring in _factorings(answer.facts, rest.facts, binding, self._problem.max_size - len(rest.facts)):
            if all(len({substitute(fact, factoring) for fact in side}) == len(side) for side in sides):
                self._push(call.table, joined.under(factoring))


def _factorings(facts: Sequence[Atom], others: Sequence[Atom], binding: Binding, room: float) -> Iterator[Binding]:
    """The ways to let some of the facts each be one of the others, with at most `room` left new."""
    if not facts:
        yield binding
        return
    fact, is_shared = facts[0], False
    for position, other in enumerate(others):
        if other[0] == fact[0] and len(other) == len(fact) and (merged := unify(other, fact, binding)) is not None:
            is_shared = is_shared or merged is binding
            yield from _factorings(facts[1:], [*others[:position], *others[position + 1 :]], merged, room)
    if room > 0 and not is_shared:
        yield from _factorings(facts[1:], others, binding, room - 1)
