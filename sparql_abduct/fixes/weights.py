"""The table of weights: the log-odds that one unit of each signal adds to a candidate."""

from collections.abc import Mapping

WEIGHTS: Mapping[str, float] = {}
