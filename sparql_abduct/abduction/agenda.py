"""The order in which a search does its work."""

import math
from collections import defaultdict, deque
from collections.abc import Callable

from sparql_abduct.reasoner.evaluation.evaluator import Task


class Agenda:
    """The tasks of one search. All that are due at the size that is sought are done before it moves to the next."""

    def __init__(self, max_size: float, look_up: Callable[[], None]) -> None:
        """Starts with no task. `look_up` fetches what the parked tasks wait for."""
        self.size: float = -1
        self._max_size = max_size
        self._look_up = look_up
        self._later: dict[float, list[Task]] = defaultdict(list)
        self._stack: list[Task] = []
        self._turn = 0
        self._near: dict[int, deque[Task]] = defaultdict(deque)
        self._queues: dict[int, deque[Task]] = defaultdict(deque)
        self._parked: dict[int, list[Task]] = defaultdict(list)
        self._last: list[Task] = []

    @property
    def completed_size(self) -> float:
        is_busy = self._stack or self._near or self._queues or self._last
        return (self.size if is_busy else min(self._later, default=math.inf)) - 1

    def enqueue(self, facts: int, task: Task) -> None:
        """Adds a task to the queue for its number of facts.

        Tasks with fewer facts go first, as a smaller pattern can make a larger one needless.
        """
        self._queues[facts].append(task)

    def enqueue_near(self, facts: int, task: Task) -> None:
        """Queues a task about the question's own individuals, to take turns with the other queues.

        Otherwise its explanations would wait until every open goal had been tried on all of the data.
        """
        self._near[facts].append(task)

    def stack(self, task: Task) -> None:
        """Adds a task that goes depth first. These get every other turn, so that some patterns are soon finished."""
        self._stack.append(task)

    def park(self, facts: int, task: Task) -> None:
        """Sets aside a task that waits for the data, so that one round of requests serves many."""
        self._queues.setdefault(facts, deque())
        self._parked[facts].append(task)

    def do_last(self, task: Task) -> None:
        self._last.append(task)

    def put_off(self, size: float, task: Task) -> None:
        if size <= self._max_size and size < math.inf:
            self._later[size].append(task)

    def step(self) -> None:
        self._turn += 1
        is_stacks_turn, is_queues_turn = self._turn % 2 == 1, self._turn % 4 == 0
        if self._stack and (is_stacks_turn or not (self._near or self._queues)):
            self._stack.pop()()
        elif self._near and not (is_queues_turn and self._queues):
            self._nearest()()
        elif self._queues:
            self._step_in_queue(min(self._queues))
        elif self._last:
            self._queues[0].extend(self._last)
            self._last.clear()
        else:
            self.size = min(self._later)
            self._queues[0].extend(self._later.pop(self.size))

    def _nearest(self) -> Task:
        queue = self._near[facts := min(self._near)]
        if len(queue) == 1:
            del self._near[facts]
        return queue.popleft()

    def _step_in_queue(self, facts: int) -> None:
        if queue := self._queues[facts]:
            queue.popleft()()
        elif parked := self._parked.pop(facts, None):
            self._look_up()
            queue.extend(parked)
        else:
            del self._queues[facts]
