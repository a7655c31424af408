"""Faults of the query: it does not parse."""

from dataclasses import replace

from benchmarks.faults.drawing import Draw, require
from benchmarks.faults.queries import Damage


def missing_full_stop(draw: Draw) -> Damage:
    right = draw.everyday()
    require(len(right.patterns) > 1)
    return Damage(right, replace(right, mistyped=(" .\n", "\n")))


def aggregate_without_brackets(draw: Draw) -> Damage:
    end = draw.step(draw.root)
    right = replace(draw.query, counted=end)
    named = f"COUNT({end}) AS ?count"
    return Damage(right, replace(right, mistyped=(f"({named})", named)))


FAULTS = (missing_full_stop, aggregate_without_brackets)
