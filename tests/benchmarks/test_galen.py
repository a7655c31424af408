import gzip

import pytest

from benchmarks.questions import Question
from benchmarks.suites.galen import measure
from tests.support.hermit import require_hermit
from tests.support.turtle import PREFIXES, PROLOGUE, graph_of


def test_the_suite_sets_the_questions_beside_hermit(tmp_path):
    require_hermit()
    text = graph_of(":A a owl:Class ; rdfs:subClassOf :B . :B a owl:Class").serialize(format="xml")
    (ontology := tmp_path / "small.owl.gz").write_bytes(gzip.compress(text.encode()))
    questions = [Question(name, f"{PROLOGUE}ASK {{ :ann a :{name} }}", {}) for name in "AB"]
    hermit, first, later, slowest, timeouts, memory = measure(ontology, f"{PREFIXES}:ann a :C .", questions, 30, 1)
    assert (first.target, later.target, memory.target, timeouts.value) == ("≤ 1", "≤ 0.333", "≤ 500", 0)
    assert later.value * hermit.value == pytest.approx(float(later.note.split()[0]), abs=0.01)
    assert later.value * hermit.value <= slowest.value * 1.001
