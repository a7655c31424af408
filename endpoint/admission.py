"""Admission control: which requests run now, which wait, and which are told to come back."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Literal, TypeAlias, TypeVar

from flask import Flask, g, request
from werkzeug.exceptions import ServiceUnavailable

from sparql_abduct.runtime.deadline import Deadline

# Slow questions do not hold up plain queries, and a store that calls back with SERVICE finds the other lane free.
Lane: TypeAlias = Literal["questions", "store"]
View = TypeVar("View", bound=Callable[..., object])

LONGEST_WAIT = 10.0
_RETRY_SECONDS = 1
# For /health, and for telling the requests past the queue to come back.
_SPARE_THREADS = 16


class Gate:
    """The bound on the requests that run at once in one process, with a queue for those that wait."""

    def __init__(self, turns: int, queue: int) -> None:
        self._turns = {"questions": threading.Semaphore(turns), "store": threading.Semaphore(turns)}
        self._places = threading.Semaphore(queue)

    @staticmethod
    def threads_needed(turns: int, queue: int) -> int:
        return 2 * turns + queue + _SPARE_THREADS

    @contextmanager
    def turn(self, lane: Lane, deadline: Deadline) -> Iterator[None]:
        turns = self._turns[lane]
        if not turns.acquire(blocking=False) and not self._waited_for(turns, deadline):
            raise ServiceUnavailable("The service is full. Try again in a moment.", retry_after=_RETRY_SECONDS)
        try:
            yield
        finally:
            turns.release()

    def _waited_for(self, turns: threading.Semaphore, deadline: Deadline) -> bool:
        if not self._places.acquire(blocking=False):
            return False
        try:
            return turns.acquire(timeout=min(LONGEST_WAIT, deadline.remaining()))
        finally:
            self._places.release()


def unqueued(view: View) -> View:
    """Marks a view that does little work, or takes its own turn. Any other waits for one among the questions."""
    vars(view)["is_unqueued"] = True
    return view


def register(app: Flask, gate: Gate, on_turn: Callable[[], None]) -> None:
    @app.before_request
    def take_turn() -> None:
        view = app.view_functions.get(request.endpoint or "")
        if view and request.method != "OPTIONS" and not hasattr(view, "is_unqueued"):
            request.get_data()  # A slow upload must not hold a turn.
            g.turn = ExitStack()
            g.turn.enter_context(gate.turn("questions", Deadline()))
            on_turn()

    @app.teardown_request
    def end_turn(_error: BaseException | None) -> None:
        if "turn" in g:
            g.turn.close()
