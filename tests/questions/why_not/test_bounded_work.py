"""What a question reads of the store does not grow with the data."""

import pytest
import requests

from sparql_abduct.fixes.query import row_changes
from tests.support.small_questions import explanations_of, knowledge_base
from tests.support.turtle import PROLOGUE

ONTOLOGY = ":author a owl:ObjectProperty ; rdfs:range :Person . :email a owl:DatatypeProperty ."
JOINED_TO_ID = "SELECT ?b { ?b a :Book ; :author ?a . ?p a :Person ; :email ?a }"
TEXT_TEST_OF_IRI = "SELECT ?b { ?b a :Book ; :author ?a FILTER(CONTAINS(?a, 'p1')) }"
LIKELY = {"order": "likely", "limit": 5}


def library(size):
    return " ".join(f":b{n} a :Book ; :author :p{n} . :p{n} a :Person ; :email 'p{n}@x' ." for n in range(size))


def summarized(**source):
    kb = knowledge_base(ONTOLOGY, **source, summary_max_age=3600)
    kb.summaries.refresh()
    return kb


@pytest.fixture(scope="module")
def libraries():
    return [summarized(data=library(size)) for size in (300, 1200)]


@pytest.mark.parametrize("answer", [{}, {"b": ":b1"}])
@pytest.mark.parametrize("query", [JOINED_TO_ID, TEXT_TEST_OF_IRI])
def test_literals_and_individuals_are_not_tried_for_each_other(libraries, query, answer):
    small, large = (kb.why_not(PROLOGUE + query, answer, findings=False, max_size=1) for kb in libraries)
    assert small.status == large.status == "unexplained" and small.complete and large.complete
    assert small.stats["store_requests"] == large.stats["store_requests"]
    assert large.stats["module_triples"] < 1.2 * small.stats["module_triples"] + 10


def test_a_test_of_the_text_of_an_iri_still_finds_its_individual(libraries):
    query = "SELECT ?b { ?b :author ?a FILTER(STRENDS(STR(?a), 'p299')) }"
    assert explanations_of(libraries[0].why_not(PROLOGUE + query, {"b": ":b1"})) == {"b1 author p299"}


def test_only_a_search_for_fixes_takes_a_remote_summarys_word_for_no_answer_and_it_says_so(oxigraph):
    kb = summarized(store=oxigraph.replace(PROLOGUE + library(300)))
    query = f"{PROLOGUE}ASK {{ ?b a :Book ; :author [ a :Robot ] }}"
    url = oxigraph.url.replace("/query", "/store?default")
    robots = " ".join(f":r{n} a :Robot . :spare{n} :author :r{n} ." for n in range(300))
    requests.post(url, PROLOGUE + robots, headers={"Content-Type": "text/turtle"}, timeout=30).raise_for_status()
    result = kb.why_not(query, **LIKELY, abducible=[":none"])
    assert [gap.reason for gap in result.incomplete if "summary" in gap.message] == ["store"]
    assert kb.why_not(query, abducible=[":none"]).complete


def test_a_query_with_no_given_term_is_not_matched_from_a_value_that_all_share():
    kb = knowledge_base("", " ".join(f":b{n} :in :s{n} ; :year {n % 40} . :s{n} a :Series ." for n in range(1000)))
    result = kb.why_not(f"{PROLOGUE}ASK {{ ?s a :Series . ?b :in ?s ; :year ?y }}", findings=False)
    assert result.status == "answer" and result.stats["module_triples"] < 1000


def test_a_candidate_is_not_checked_with_a_request_for_each_neighbour_of_a_hub():
    data = " ".join(f":b{n} :heading 'Poems' ; :author :p{n} . :p{n} :livesIn :t{n} ." for n in range(300))
    query = f"{PROLOGUE}SELECT * {{ ?t :kind :City . ?a :livesIn ?t . ?b :author ?a ; :heading 'Poems' }}"
    result = knowledge_base("", f"{data} :ann :livesIn :rome .").why_not(query, **LIKELY)
    assert result.status == "explained" and result.stats["store_requests"] < 60


def test_an_optional_that_nothing_reads_is_left_out_of_the_check_of_a_repair(monkeypatch):
    kb = summarized(data=library(3))
    sent, forward = [], kb.store.forward
    monkeypatch.setattr(
        kb.store, "forward", lambda text, *rest, **named: sent.append(text) or forward(text, *rest, **named)
    )
    query = "SELECT ?b ?e { ?b :autor ?a OPTIONAL { ?a :emial ?e } }"
    assert ":author ?a OPTIONAL { ?a :email ?e }" in kb.why_not(PROLOGUE + query, {"b": ":b1"}).fixes[0].query
    checks = [text for text in sent if "ASK" in text]
    assert checks and not any("OPTIONAL" in text for text in checks)


@pytest.mark.parametrize(
    ("pattern", "gained", "is_exact"),
    [("?b a :Book ; :autor ?a", 4, False), ("?b a :Book ; :autor :p1", 1, True), ("?b :autor ?a", 12, True)],
)
def test_rows_are_compared_among_the_first_members_of_a_large_class(monkeypatch, pattern, gained, is_exact):
    monkeypatch.setattr(row_changes, "_LARGE_CLASS", 10)
    monkeypatch.setattr(row_changes, "_FIRST_MEMBERS", 4)
    rows = summarized(data=library(12)).why_not(f"{PROLOGUE}SELECT ?b {{ {pattern} }}", {"b": ":b1"}).fixes[0].rows
    assert (rows.kept, rows.gained, rows.lost, rows.is_exact) == (0, gained, 0, is_exact)


def test_a_search_in_an_iri_gets_its_str_though_the_sample_has_no_such_row(libraries):
    query = f"{PROLOGUE}SELECT ?b {{ ?b a :Book ; :author ?a FILTER(CONTAINS(?a, '%s')) }}"
    for text in "p1199", "p987", "p555":
        assert f"CONTAINS(STR(?a), '{text}')" in libraries[1].why_not(query % text, **LIKELY).fixes[0].query
    assert not any(fix.query and "STR" in fix.query for fix in libraries[1].why_not(query % "zzz", **LIKELY).fixes)
