"""The choices of every data set, which are collected once and kept in the cache folder."""

import pickle
from dataclasses import replace
from pathlib import Path

from benchmarks.faults.data_sets import DATA_SETS, scenes
from benchmarks.faults.shared_sets import SHARED_SETS, shared_scenes
from benchmarks.fit.choices import Choice, choices_in
from benchmarks.inputs import Unavailable, cache_folder, empty_library_cache

ALL_SETS = (*SHARED_SETS, *DATA_SETS)
# The benchmark has the seed 0, so it measures on other faults than those that were fitted.
_SEED = 7
# These questions are many, slow and alike, so only every third is asked.
_RECOVERY_STRIDE = 3


def collect(data_set: str) -> list[Choice]:
    path = _path(data_set)
    listed = list(shared_scenes(data_set) if data_set in SHARED_SETS else scenes(data_set, seed=_SEED))
    if data_set == "recovery":
        listed = [replace(scene, cases=scene.cases[::_RECOVERY_STRIDE]) for scene in listed]
    with empty_library_cache():
        choices = [choice for scene in listed for choice in choices_in(scene)]
    path.write_bytes(pickle.dumps(choices))
    return choices


def collected() -> list[Choice]:
    if missing := [name for name in ALL_SETS if not _path(name).exists()]:
        raise Unavailable(
            f"Some candidates are not collected. Run: python -m benchmarks.fit collect {' '.join(missing)}"
        )
    return [choice for name in ALL_SETS for choice in pickle.loads(_path(name).read_bytes())]


def _path(data_set: str) -> Path:
    folder = cache_folder() / "choices"
    folder.mkdir(exist_ok=True)
    return folder / f"{data_set}.pickle"
