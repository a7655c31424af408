"""`?x a ?c` and `?x ?p ?o` on data that is larger than the sample that is read of it."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.evidence import samples
from tests.support.turtle import PREFIXES

DATA = "".join(f":a{n} a :Class{n} ; :link{n} :b{n} .\n" for n in range(12))


@pytest.fixture(params=["embedded", "oxigraph", "virtuoso"])
def kb(request, tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MOST_TRIPLES", 3)
    if request.param != "embedded":
        return KnowledgeBase(store=request.getfixturevalue(request.param).replace(PREFIXES + DATA), summary_max_age=0)
    (tmp_path / "data.ttl").write_text(PREFIXES + DATA)
    return KnowledgeBase(data=tmp_path / "data.ttl", summary_max_age=0)


def ask(kb, clauses, expected):
    return kb.why_not(f"PREFIX : <http://example.org/> SELECT ?x {clauses}", {"x": expected}, max_size=1)


def test_the_names_of_the_questions_individuals_are_always_tried(kb):
    for n in 0, 5, 11:
        assert ask(kb, "{ ?x a ?c }", f":a{n}").status == ask(kb, "{ ?s ?p ?x }", f":b{n}").status == "answer"


def test_a_result_says_that_only_a_sample_was_tried(kb):
    result = ask(kb, "{ ?x a ?c }", ":new")
    assert 3 <= len(result.explanations) < 12
    assert [gap.reason for gap in result.incomplete] == ["store"]


def test_the_summary_lists_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(samples, "MOST_TRIPLES", 3)
    (tmp_path / "data.ttl").write_text(PREFIXES + DATA)
    kb = KnowledgeBase(data=tmp_path / "data.ttl")
    kb.summaries.refresh()
    result = ask(kb, "{ ?x a ?c }", ":new")
    assert (len(result.explanations), result.complete) == (12, True)


@pytest.mark.parametrize("clauses", ["FROM :g { ?x a ?c }", "{ GRAPH :g { ?x a ?c } }"])
def test_the_names_come_from_the_graphs_that_the_query_reads(tmp_path, clauses):
    (tmp_path / "data.trig").write_text(f"{PREFIXES} GRAPH :g {{ {DATA} }}")
    assert ask(KnowledgeBase(data=tmp_path / "data.trig"), clauses, ":a1").status == "answer"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """An ontology with more classes than can be tried, in two trees."""
    folder = tmp_path_factory.mktemp("large")
    trees = "".join(f":Tool{n} rdfs:subClassOf :Tool . :Part{n} rdfs:subClassOf :Part .\n" for n in range(300))
    (folder / "ontology.ttl").write_text(f"{PREFIXES} {trees} :fits a owl:ObjectProperty ; rdfs:domain :Part .")
    (folder / "data.ttl").write_text(
        f"{PREFIXES} :ann :has :saw . :saw a :Tool250 . :bo :has :nut . :nut :fits :saw . :cy :has :box ."
    )
    return KnowledgeBase(folder / "ontology.ttl", folder / "data.ttl")


@pytest.mark.parametrize(
    ("clauses", "answers"),
    [
        ("{ ?x :has ?y . ?y a ?c }", {":ann", ":bo"}),
        ("{ ?x :has/a [] }", {":ann", ":bo"}),
        ("{ { SELECT ?x { ?x :has ?y FILTER EXISTS { ?y a ?c } } } }", {":ann", ":bo"}),
        ("{ ?x :has ?y . ?y a ?c FILTER(STRENDS(STR(?c), 'Tool')) }", {":ann"}),
        ("{ ?x :has ?y FILTER NOT EXISTS { ?y a ?c } }", {":cy"}),
    ],
)
def test_an_open_class_is_answered_on_a_large_ontology(large, clauses, answers):
    assert {each for each in (":ann", ":bo", ":cy") if ask(large, clauses, each).status == "answer"} == answers


def test_a_list_of_classes_that_is_cut_says_so(large):
    result = ask(large, "{ ?x a ?c }", ":new")
    classes = {entry.facts[0][2] for entry in result.explanations}
    assert {"<http://example.org/Tool>", "<http://example.org/Part>"} <= classes
    assert "limit" in [gap.reason for gap in result.incomplete]


def test_a_filter_that_leaves_few_classes_keeps_the_list_whole(large):
    result = ask(large, "{ ?x a ?c FILTER(REGEX(STR(?c), 'Tool29.$')) }", ":new")
    assert len(result.explanations) == 10
    assert not [gap for gap in result.incomplete if gap.reason == "limit"]
