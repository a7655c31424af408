"""Repairs that keep the user's question: its side parts, its counts and its rows. The answers are model-labelled."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.evidence.names.word_overlap import are_opposites
from sparql_abduct.results.model import RowChange
from tests.support.turtle import PREFIXES

PROLOGUE = "PREFIX : <http://example.org/>\nPREFIX old: <https://example.org/>\n"
CLUB = """
:ann a :Member ; :name "Ann" ; :plays :chess ; :mail "a@x" ; :memberId 1 ; :in :north .
:bob a :Member ; :name "Bob" ; :plays :chess, :goBoard ; :memberId 2 ; :in :north .
:cy a :Member ; :name "Cy" ; :plays :goBoard ; :mail "c@x" ; :memberId 3 ; :in :north .
:dee a <https://example.org/Member> ; :name "Dee" ; :in :south .
:eve a <https://example.org/Member> ; :name "Eve" ; :in :south .
:ann a <https://example.org/Member> .
:l1 a :Loan ; :borrower :bob . :l2 a :Loan ; :borrower :cy .
"""


def loaded(tmp_path, data, **settings):
    (tmp_path / "data.ttl").write_text(PREFIXES + data, "utf-8")
    kb = KnowledgeBase(data=tmp_path / "data.ttl", **settings)
    if not settings:
        kb.summaries.refresh()
    return kb


@pytest.fixture(scope="module", params=["embedded", "oxigraph"])
def club(request, tmp_path_factory):
    if request.param == "embedded":
        return loaded(tmp_path_factory.mktemp("club"), CLUB)
    kb = KnowledgeBase(store=request.getfixturevalue("oxigraph").replace(PREFIXES + CLUB))
    kb.summaries.refresh()
    return kb


def ask(kb, query, **answer):
    return kb.why_not(PROLOGUE + query, answer, order="likely")


def rows(kb, query):
    found = kb.query(query, reasoning=False)
    return sorted(" ".join(str(term or "-").rpartition("/")[2] for term in row) for row in found)


def corrections(result, least=0.0):
    return [fix for fix in result.fixes if fix.kind == "query" and fix.confidence >= least]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x :nmae ?n FILTER NOT EXISTS { ?x :plyas ?game }", ["dee -", "eve -"]),
        ("?x :nmae ?n MINUS { ?x :plays :Chess }", ["cy -", "dee -", "eve -"]),
        ("?x :nmae ?n FILTER NOT EXISTS { ?x :plays :Board }", ["ann -", "dee -", "eve -"]),
        ("?x :nmae ?n OPTIONAL { ?x :Mail ?m }", ["ann a@x", "bob -", "cy c@x", "dee -", "eve -"]),
        ("{ ?x :In :south } UNION { ?x :Mail ?m }", ["ann a@x", "cy c@x", "dee -", "eve -"]),
        ("?x :nmae ?n FILTER NOT EXISTS { ?x :Borrower ?loan }", ["ann -", "dee -", "eve -"]),
    ],
)
def test_names_are_mended_in_parts_that_keep_no_row_out(club, pattern, expected):
    fix = ask(club, f"SELECT ?x ?m {{ {pattern} }}", x=":dee").fixes[0]
    assert rows(club, fix.query) == expected


def test_a_negation_that_excludes_nothing_is_mended_under_a_count(club):
    query = "SELECT (COUNT(?x) AS ?n) { ?x a :Member FILTER NOT EXISTS { ?loan :borower ?x } }"
    fix = ask(club, query, n="1").fixes[0]
    assert (fix.message, fix.rows) == ("Replace `:borower` with `:borrower`.", RowChange(0, 1, 1))


def test_a_name_that_is_left_is_a_reason_for_doubt(club):
    fix = ask(club, "SELECT ?x { ?x :nmae ?n MINUS { ?x :zodiac :leo } }", x=":dee").fixes[0]
    assert any("still has `:zodiac`" in reason for reason in fix.reasons)


def test_a_widened_pattern_counts_no_member_twice(club):
    result = ask(club, "SELECT ?t (COUNT(*) AS ?n) { ?x a :Member ; :in ?t } GROUP BY ?t", t=":south")
    fix = corrections(result)[0]
    assert (rows(club, fix.query), fix.rows) == (["north 3", "south 2"], RowChange(1, 1, 0))


@pytest.mark.parametrize("answer", [{"n": '"Bob"'}, {"id": "2"}, {"l": ":l1"}, {}])
def test_an_individual_is_joined_in_the_place_of_its_id_from_any_end(club, answer):
    fix = ask(club, "SELECT ?l ?id ?n { ?l :borrower ?id . ?m :memberId ?id ; :name ?n }", **answer).fixes[0]
    assert rows(club, fix.query) == ["l1 2 Bob", "l2 3 Cy"]


def test_values_of_a_link_that_may_have_several_are_no_alternatives(club):
    assert not corrections(ask(club, "SELECT ?x { ?x :plays :chess, :goBoard }", x=":ann"), 0.2)


def test_an_individual_of_another_sort_is_taken_for_its_namesake(tmp_path):
    data = ':l1 :borrower :r1 . :r1 a :Reader ; :fullName "Ida Reef" . :a7 a :Author ; :name "Ida Reef" .'
    result = ask(loaded(tmp_path, data), "SELECT ?x { ?x :borrower :a7 }", x=":l1")
    assert corrections(result)[0].query.endswith("{ ?x :borrower :r1 }")


def test_a_value_is_not_taken_for_a_node(club):
    fix = ask(club, "SELECT ?x ?m { ?x :mail ?node . ?node :value ?m }", x=":ann").fixes[0]
    assert rows(club, fix.query) == ["ann a@x", "cy c@x"]


def test_a_slip_in_the_expected_answer_is_the_cause_and_has_no_corrected_query(club):
    result = ask(club, "SELECT ?x { ?x :plays :chess }", x=":Bob")
    assert result.cause.kind == "query"
    assert "ask again" in result.cause.message
    assert not corrections(result)


def test_rows_are_lower_bounds_where_they_were_cut(tmp_path, monkeypatch):
    monkeypatch.setattr("sparql_abduct.fixes.query.candidates._ROW_BUDGET", (10, 10.0))
    direct = " ".join(f":a{number} :partOf :top ." for number in range(30))
    kb = loaded(tmp_path, f"{direct} :b :partOf :a0 .")
    change = corrections(ask(kb, "SELECT ?x { ?x :partOf :top }", x=":b"))[0].rows
    assert (change.is_exact, change.lost) == (False, 0)
    assert 10 <= change.kept <= 30


def test_a_query_with_many_rows_is_not_turned_round_for_one_link(tmp_path):
    books = " ".join(f":b{number} a :Book ; :author :p{number} ." for number in range(30))
    kb = loaded(tmp_path, f"{books} :odd a :Book . :p1 :author :odd .")
    assert not corrections(ask(kb, "SELECT ?x ?a { ?x a :Book ; :author ?a }", x=":odd", a=":p1"), 0.05)


@pytest.mark.parametrize(
    ("data", "pattern", "answer"),
    [
        (":a a :Inactive . :b a :Inactive .", "?x a :Active", {"x": ":a"}),
        (':a :status "not approved" . :b :status "pending" .', '?x :status "approved"', {"x": ":a"}),
        (":a :worksFor :f1 . :b :worksFor :f2 . :f1 :rivalOf :f2 .", "?x :worksFor :f2", {"x": ":a"}),
        (":gig a :Event ; :heldAt :pier .", ":gig :ticketPrice ?x", {}),
        (":ann a :Patient .", ":ann :bloodType ?x", {}),
    ],
)
def test_that_an_edit_matches_is_no_reason_to_offer_it(tmp_path, data, pattern, answer):
    assert not corrections(ask(loaded(tmp_path, data), f"SELECT ?x {{ {pattern} }}", **answer), 0.2)


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [("minSpeed", "maxSpeed", True), ("isValid", "invalid", True), ("partNo", "part", False), ("put", "input", False)],
)
def test_opposite_names(one, other, expected):
    assert are_opposites(f"<http://e/{one}>", f"<http://e/{other}>") is expected


def test_a_slip_is_mended_beside_a_path_that_is_longer_than_the_sample(tmp_path):
    chain = " ".join(f':c{number} :under :c{number + 1} ; :name "n{number}" .' for number in range(12))
    fix = ask(loaded(tmp_path, chain), "SELECT ?x { ?x :under+ :c12 ; :nmae ?n }", x=":c0").fixes[0]
    assert fix.rows == RowChange(0, 12, 0)


def test_ends_that_are_too_far_apart_get_a_warning(tmp_path):
    chain = " ".join(f":n{number} a :C{number} ; :p{number} :n{number + 1} ." for number in range(7))
    result = ask(loaded(tmp_path, chain), "SELECT ?x ?y { ?x a :C0 ; :reaches ?y . ?y a :C6 }", x=":n0")
    assert any("at least 6 steps apart" in warning for warning in result.warnings)


def test_a_property_that_only_the_data_has_is_not_said_to_be_of_the_ontology(tmp_path):
    result = ask(loaded(tmp_path, ':a :colour "red" . :b :size 3 .'), "SELECT ?x { ?x :color ?c }", x=":b")
    assert "The data has :colour" in result.findings[0].message


def test_a_sample_of_peers_is_not_stated_as_the_whole(tmp_path):
    agents = " ".join(f":a{number} a :Agent ; :profile :f{number} . :f{number} :born :rome ." for number in range(50))
    result = ask(loaded(tmp_path, agents, summary_max_age=0), "SELECT ?x { ?x :born :rome }", x=":a1")
    assert "No :Agent in a sample of the data has :born." in result.findings[0].message
