import gzip

from benchmarks.questions import Question
from benchmarks.suites.real_ontologies import Sources, measure
from tests.support.turtle import PREFIXES


def test_the_suite_reports_loading_questions_and_memory(tmp_path):
    (tmp_path / "small.ttl.gz").write_bytes(gzip.compress(f"{PREFIXES}:A rdfs:subClassOf :B .".encode()))
    sources = Sources((tmp_path / "small.ttl.gz",), turtle=f"{PREFIXES}:ann a :C .")
    loading, middle, slowest, timeouts, memory = measure(
        {sources: [Question("only", "PREFIX : <http://example.org/> ASK { :ann a :B }", {})]}, 30
    )
    assert (loading.target, memory.target) == ("≤ 3", "≤ 500")
    assert (slowest.note, timeouts.value, middle.is_lower_bound) == ("only", 0, False)
    assert memory.value > 10
