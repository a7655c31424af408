"""The search for patterns: backward from the observation, with tabled goals, smallest first.

Every minimal explanation is an instance, fact for fact, of a pattern of its own size. The search
reads the data only where a goal is ground or a rule is recursive; all else stays a condition.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.conditions import ConditionResolver
from sparql_abduct.abduction.patterns import Pattern, PatternIndex, keys_of
from sparql_abduct.abduction.subsumption import Subsumption, follows_from
from sparql_abduct.abduction.unfolding import ASSUMED_FIRST, ONE_STEP, Unfolding
from sparql_abduct.logic.atoms import Binding, constants_of, is_check, is_ground, substitute, unify, variables_of
from sparql_abduct.logic.rules import is_nominal, member_of
from sparql_abduct.logic.terms import THING, Argument, Atom, Term
from sparql_abduct.reasoning.evaluator import Step
from sparql_abduct.reasoning.joins import SummaryFilter

ROOT: Atom = ("#observation",)


@dataclass(frozen=True)
class AbductionProblem:
    """What the searches of one question share."""

    branches: Sequence[tuple[Atom, ...]]
    unfolding: Unfolding
    abducibles: Abducibles
    conditions: ConditionResolver
    outline: SummaryFilter | None
    max_size: float
    # The negations with a FILTER inside, which a stored individual may pass where a fresh one fails.
    filtered_negations: Container[str]


@dataclass(eq=False, slots=True)
class _Table:
    # Finished and unfinished patterns alike, since either can make a later one needless.
    index: PatternIndex = field(default_factory=PatternIndex)
    answers: list[Pattern] = field(default_factory=list)
    consumers: list["_Consumer"] = field(default_factory=list)


class _Consumer(NamedTuple):
    """A pattern that waits for the answers to one of its goals."""

    table: _Table
    rest: Pattern
    arguments: tuple[Argument, ...]
    # The first variable that it does not use.
    offset: int
    predicates: set[str]


class Search:
    def __init__(self, space: AbductionProblem, is_wanted: Callable[[Pattern], bool] | None = None) -> None:
        """`is_wanted` must reject whatever grows from a pattern that it rejects."""
        self._space = space
        self._model = space.conditions.model
        self._is_wanted = is_wanted
        self._root = _Table()
        self._tables: dict[Atom, _Table] = {}
        self._agenda: dict[int, deque[Step]] = defaultdict(deque)
        # Patterns that wait for the data, so that one round of requests serves them all.
        self._parked: dict[int, list[Step]] = defaultdict(list)
        # Calls of recursive goals, which wait until all else of their size is done.
        self._late: dict[int, list[Step]] = defaultdict(list)
        self.found = PatternIndex()
        self.constants: set[Term] = set()
        self.by_size: dict[int, list[Pattern]] = defaultdict(list)
        for goals in space.branches:
            self._push(self._root, Pattern(ROOT, goals=goals))

    @property
    def is_finished(self) -> bool:
        return not self._agenda

    @property
    def completed_size(self) -> float:
        """The size up to which every pattern has been found."""
        return min(self._agenda, default=math.inf) - 1

    def ends_at(self, size: int) -> bool:
        """Whether no larger pattern has been found, and none will be."""
        return self.is_finished and size >= max(self.by_size, default=0)

    def advance(self, size: float, steps: float = math.inf) -> None:
        """Finds all patterns of at most this size, unless the steps run out."""
        while self._agenda and (smallest := min(self._agenda)) <= size and steps > 0:
            self._model.deadline.check()
            queue = self._agenda[smallest]
            if queue:
                queue.popleft()()
                steps -= 1
            elif parked := self._parked.pop(smallest, None):
                self._space.conditions.look_up()
                queue.extend(parked)
            elif late := self._late.pop(smallest, None):
                queue.extend(late)
            else:
                del self._agenda[smallest]

    def _push(self, table: _Table, pattern: Pattern) -> None:
        if len(pattern.facts) <= self._space.max_size:
            self._agenda[len(pattern.facts)].append(partial(self._process, table, pattern))

    def _process(self, table: _Table, raw: Pattern) -> None:
        if self._is_wanted and not self._is_wanted(raw):
            return
        pattern = self._simplified(raw)
        if pattern is None or (table is not self._root and _only_reads_data(pattern)):
            return
        keys = keys_of(pattern.facts, pattern.goals)
        known = table.index.within(keys) + ([] if table is self._root else self.found.within(keys))
        if known and Subsumption(pattern, self._model).is_by_any(known):
            return
        is_recursive = self._space.unfolding.is_recursive
        goal = max(pattern.goals, key=lambda goal: _promise(goal, pattern, is_recursive(goal[0])), default=None)
        instances = self._space.conditions.resolve(pattern, goal)
        if instances is None:
            self._parked[len(raw.facts)].append(partial(self._process, table, pattern))
            return
        if instances != [pattern]:
            for instance in instances:
                self._push(table, instance)
            return
        table.index.add(pattern)
        if goal is None:
            self._answer(table, pattern)
            return
        rest = pattern._replace(goals=tuple(other for other in pattern.goals if other != goal))
        if not is_ground(goal) and not _is_helper_step(goal):
            self._push(table, rest._replace(conditions=(*rest.conditions, goal)))
        if is_recursive(goal[0]):
            self._late[len(raw.facts)].append(partial(self._call_if_needed, table, rest, goal))
        else:
            self._call(table, rest, goal)

    def _simplified(self, pattern: Pattern) -> Pattern | None:
        """The pattern less all that is known to hold, or None if it cannot be part of a minimal explanation."""
        binding: Binding | None = {}
        for goal in pattern.goals:
            if binding is not None and is_nominal(goal[0]):
                binding = unify(goal[1:], [member_of(goal[0])], binding)
        if binding is None:
            return None
        pattern = pattern.under(binding)
        if not self._space.abducibles.admits(pattern.facts):
            return None
        conditions = self._space.conditions.remaining([*pattern.conditions, *filter(is_check, pattern.goals)])
        if conditions is None:
            return None
        goals = [goal for goal in pattern.goals if not (is_check(goal) or is_nominal(goal[0]) or goal[0] == THING)]
        ground = [goal for goal in goals if is_ground(goal) and not _is_helper_step(goal)]
        for goal in ground:
            self._model.demand(goal)
        given = (*pattern.facts, *conditions)
        unproved = tuple(
            goal
            for goal in goals
            if not (goal in ground and self._model.holds(goal)) and not follows_from(goal, given, self._model)
        )
        pattern = Pattern(pattern.head, pattern.facts, conditions, unproved)
        return pattern.under({old: new for new, old in enumerate(pattern.variables()) if old != new})

    def _answer(self, table: _Table, pattern: Pattern) -> None:
        if table is self._root:
            self.found.add(pattern)
            self.constants.update(constants_of((*pattern.facts, *pattern.conditions)))
            self.by_size[len(pattern.facts)].append(pattern)
        table.answers.append(pattern)
        for consumer in table.consumers:
            self._offer(consumer, pattern)

    def _call_if_needed(self, table: _Table, rest: Pattern, goal: Atom) -> None:
        """A recursive goal's table grows up to the largest size, so it is not begun for facts that explain already."""
        if not Subsumption(rest, self._model).is_by_any(self.found.within(keys_of(rest.facts))):
            self._call(table, rest, goal)

    def _call(self, table: _Table, rest: Pattern, goal: Atom) -> None:
        variables = variables_of([goal])
        key = substitute(goal, {old: new for new, old in enumerate(variables)})
        called = self._tables.get(key)
        if called is None:
            called = self._tables[key] = _Table()
            for way in self._space.unfolding.of(key):
                self._push(called, way)
        offset = max([*variables, *rest.variables()], default=-1) + 1
        consumer = _Consumer(table, rest, goal[1:], offset, {fact[0] for fact in rest.facts})
        called.consumers.append(consumer)
        for answer in called.answers:
            self._offer(consumer, answer)

    def _offer(self, consumer: _Consumer, answer: Pattern) -> None:
        """Puts the join off until the least size that it can have, which a limit may never let the search reach."""
        new = sum(fact[0] not in consumer.predicates for fact in answer.facts)
        least = max(len(consumer.rest.facts) + new, len(answer.facts))
        if least <= self._space.max_size:
            self._agenda[least].append(partial(self._resume, consumer, answer))

    def _resume(self, consumer: _Consumer, answer: Pattern) -> None:
        table, rest, arguments, offset, _ = consumer
        answer = answer.under({variable: variable + offset for variable in answer.variables()} if offset else {})
        binding = unify(arguments, answer.head[1:], {})
        if binding is None:
            return
        facts = tuple(dict.fromkeys(rest.facts + answer.facts))
        joined = Pattern(rest.head, facts, rest.conditions + answer.conditions, rest.goals)
        # Where two facts of one side coincide, that side has a smaller pattern for the same instances.
        sides = [side for side in (rest.facts, answer.facts) if len(side) > 1]
        for factoring in _factorings(answer.facts, rest.facts, binding, self._space.max_size - len(rest.facts)):
            if all(len({substitute(fact, factoring) for fact in side}) == len(side) for side in sides):
                self._push(table, joined.under(factoring))


def _is_helper_step(goal: Atom) -> bool:
    name: str = goal[0]
    return name.startswith((ONE_STEP, ASSUMED_FIRST))


def _only_reads_data(pattern: Pattern) -> bool:
    """Whether a finished pattern says no more than that its head holds in the data, which the caller has tried."""
    stored = [atom for atom in pattern.conditions if not is_check(atom)]
    if pattern.facts or pattern.goals or not stored:
        return False
    return variables_of([pattern.head]).keys() <= variables_of(stored).keys()


def _promise(goal: Atom, pattern: Pattern, is_recursive: bool) -> tuple[bool, ...]:
    """Bound goals go before open ones, and links before classes, which their domains and ranges often prove.

    Recursive ones wait, since the facts for the others may turn out to be enough.
    """
    bound = variables_of((*pattern.facts, *pattern.conditions))
    is_anchored = any(isinstance(part, str) or part in bound for part in goal[1:])
    return is_anchored, not is_recursive, len(goal) == 3, is_ground(goal), goal[0][0] == "#"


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
