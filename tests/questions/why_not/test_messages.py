"""What a result says of its question and its sources."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.small_questions import ask, knowledge_base
from tests.support.turtle import PREFIXES, PROLOGUE


@pytest.mark.parametrize(
    "content", ["", PREFIXES, "[]", '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"/>']
)
def test_a_data_file_without_triples_gets_a_warning(tmp_path, content):
    (tmp_path / "empty").write_text(content)
    (tmp_path / "full").write_text("<urn:g> { <urn:a> <urn:p> <urn:b> }")
    result = KnowledgeBase(data=[tmp_path / "empty", tmp_path / "full"]).why_not("ASK { <urn:a> <urn:p> <urn:b> }")
    assert result.warnings == ("empty has no triples. Check that it is the right file.",)


def test_a_store_on_disk_warns_of_an_empty_file_at_each_start(tmp_path):
    (tmp_path / "empty").touch()
    store = EmbeddedStore([tmp_path / "empty"], path=tmp_path / "store")
    store.load(tmp_path / "empty")
    assert len(store.warnings) == 2


def test_a_select_without_an_answer_says_that_none_was_given():
    kb = knowledge_base(":A a owl:Class", ":a a :A")
    for pattern in "?x a :A", "?x :p ?x":
        assert "No expected answer was given" in kb.why_not(f"{PROLOGUE}SELECT ?x {{ {pattern} }}").to_text()
    assert not kb.why_not(f"{PROLOGUE}SELECT ?x {{ ?x a :A }}", {"x": ":a"}).warnings
    assert not kb.why_not(f"{PROLOGUE}ASK {{ ?x a :A }}").warnings


@pytest.mark.parametrize(
    ("ontology", "pattern", "needed"),
    [
        (":Cat owl:disjointWith :Dog", ":rex a :Cat", "Rex the Second had the class :Cat"),
        (
            ":chases rdfs:domain :Cat . :Cat owl:disjointWith :Dog",
            ":rex :chases :jo",
            "Rex the Second were linked to Jo by :chases",
        ),
    ],
)
def test_a_conflict_names_individuals_by_their_labels(ontology, pattern, needed):
    data = ':rex a :Dog ; rdfs:label "Rex the Second" . :jo rdfs:label "Jo"'
    [conflict] = (finding for finding in ask(ontology, data, pattern).findings if finding.kind == "conflict")
    assert conflict.message.startswith(f"It would be an answer if {needed}, but")


@pytest.mark.parametrize(
    ("stored", "written", "difference"),
    [
        ("caf\u00e9", "cafe\u0301", "Unicode normalization"),
        ("cafe\u0301", "caf\u00e9", "Unicode normalization"),
        ("caf\u00e9", "caf%C3%A9", "percent-encoding"),
        ("caf\u00e9", "cafe%CC%81", "percent-encoding and Unicode normalization"),
    ],
)
def test_two_spellings_of_an_accent_are_told_apart(stored, written, difference):
    data, pattern = (f":a :likes <http://example.org/{name}>" for name in (stored, written))
    [finding] = ask(":likes a owl:ObjectProperty", data, pattern).findings
    assert finding.message.endswith(f"which differs in {difference}.")
