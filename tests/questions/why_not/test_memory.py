"""A question that reaches its cap on memory returns what it has proved, and leaves the process as large as it was."""

import json
import subprocess
import sys

import pytest

from sparql_abduct.abduction.search import Search
from tests.support.small_questions import ask, explanations_of

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads the size of the process")

# Each of the 12 conjuncts has 4 ways to hold, so the explanations of size 12 are too many to hold.
PROGRAM = """
import json, resource, sys
from sparql_abduct.runtime import memory
from tests.support.small_questions import knowledge_base
from tests.support.turtle import PROLOGUE

memory._WORTH_COLLECTING = 4 * 2**20
pairs = [(f":A{n}", f"{n}w{way}") for n in range(12) for way in range(3)]
ways = " ".join(f":A{way} rdfs:subClassOf {conjunct} , :B{way} ." for conjunct, way in pairs)
read = " ".join(f"[ owl:intersectionOf ( :B{way} :C ) ] rdfs:subClassOf :G ." for _, way in pairs)
goal = f"[ owl:intersectionOf ( {' '.join(f':A{n}' for n in range(12))} ) ] rdfs:subClassOf :G ."
kb = knowledge_base(ways + read + goal, ":x a :D", query_memory=12 if sys.argv[1] == "setting" else "all")
query = PROLOGUE + "ASK { :x a :G }"
kb.why_not(query, max_size=1, findings=False)
if sys.argv[1] == "system":
    resource.setrlimit(resource.RLIMIT_AS, (memory._sizes()[0] + 16 * 2**20, resource.RLIM_INFINITY))
for _ in range(3):
    before = memory.held_bytes()
    result = kb.why_not(query, max_size="all", limit="all", timeout=200, findings=False)
    gaps = [(gap.reason, gap.message) for gap in result.incomplete]
    print(json.dumps([len(result.explanations), gaps, (memory.held_bytes() - before) / 2**20]))
"""


@pytest.mark.parametrize("cap", ["setting", "system"])
def test_questions_stop_at_the_cap_and_give_their_memory_back(cap):
    run = subprocess.run([sys.executable, "-c", PROGRAM, cap], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    replies = list(map(json.loads, run.stdout.splitlines()))
    for count, [(reason, message)], _ in replies:
        # The class itself, and each of the 72 pairs with :C.
        assert (count, reason) == (73, "limit")
        assert "MB of memory ran out" in message
    assert sum(grown for _, _, grown in replies[1:]) < 8


def test_a_failed_allocation_ends_the_search_and_not_the_question(monkeypatch):
    advance = Search.advance

    def only_single_facts(self, size, *more):
        if size == 2:
            raise MemoryError
        advance(self, min(size, 1), *more)

    monkeypatch.setattr(Search, "advance", only_single_facts)
    result = ask("[ owl:intersectionOf ( :A :B ) ] rdfs:subClassOf :G .", "", ":x a :G")
    assert explanations_of(result) == {"x type G"}
    assert [gap.reason for gap in result.incomplete] == ["limit"]
