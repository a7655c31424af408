"""Holds back Python's cycle collector, for work that makes many objects which all stay alive."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENT_THRESHOLD = 10_000
_MANY_OBJECTS = 50_000


@contextmanager
def paused_collector() -> Iterator[None]:
    """Turns the collector off within the block. It would scan the new objects again and again, and free none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            _age_without_scan()
            gc.enable()


def _age_without_scan() -> None:
    """Moves many new objects to the oldest generation at once. On the usual way there, each is scanned twice."""
    if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
        gc.freeze()
        gc.unfreeze()


@contextmanager
def patient_collector() -> Iterator[None]:
    """Lets the collector run seldom within the block.

    It suits work that makes garbage too, and spares it the rescanning of a large ontology.
    """
    usual = gc.get_threshold()
    is_first = 0 < usual[0] < _PATIENT_THRESHOLD
    if is_first:
        gc.set_threshold(_PATIENT_THRESHOLD, *usual[1:])
    try:
        yield
    finally:
        if is_first:
            gc.set_threshold(*usual)
