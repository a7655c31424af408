"""Seeded fuzzing: any input gives a result or an InputError. FUZZ_SEEDS=200 makes a longer run."""

import os
import random

import pytest


@pytest.fixture(params=range(int(os.environ.get("FUZZ_SEEDS", "2"))), ids="seed{}".format)
def chance(request):
    return random.Random(request.param)
