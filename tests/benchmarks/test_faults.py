from dataclasses import replace
from functools import cache

import pyoxigraph
import pytest

from benchmarks.faults.cases import Case, Change, Scene
from benchmarks.faults.generation import FAMILY_OF, Generator
from benchmarks.faults.graph import as_text
from benchmarks.faults.marking import Examiner, Mark, mark
from benchmarks.faults.shares import Band, Shares, calibration
from benchmarks.faults.small_graphs import DOMAINS, small_graph
from benchmarks.faults.trials import trials
from benchmarks.suites.fixes import figures
from sparql_abduct.results.model import Fix

A, B, P, Q = (f"<http://example.org/{name}>" for name in "abpq")
ASKED = f"SELECT ?x {{ ?x {Q} ?y }}"
MEANT = f"SELECT ?x {{ ?x {P} ?y }}"


@cache
def scene(domain, seed=0):
    return Generator(domain, small_graph(domain, seed), seed=seed).scene("small")


def cases(domain, family):
    found = [case for case in scene(domain).cases if FAMILY_OF[case.kind] == family]
    assert found
    return found


def store_of(domain):
    store = pyoxigraph.Store()
    store.load(scene(domain).data[0], pyoxigraph.RdfFormat.N_TRIPLES)
    return store


def answers(store, query, case):
    try:
        rows = store.query(query, base_iri="http://base.example/")
    except SyntaxError:
        return False
    return any(all(str(row[name]) == value for name, value in case.answer.items()) for row in rows)


def test_a_seed_gives_the_same_scene_and_another_seed_does_not():
    assert Generator("shop", small_graph("shop")).scene("small") == scene("shop") != scene("shop", 1)


def test_the_small_graphs_have_a_place_for_nearly_every_kind():
    kinds = {case.kind for domain in DOMAINS for seed in (0, 1) for case in scene(domain, seed).cases}
    assert set(FAMILY_OF) - kinds == {"lost-property-axiom", "axiom-backwards"}


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_wrong_query_misses_the_tuple_that_the_right_one_returns(domain):
    store = store_of(domain)
    for case in cases(domain, "query"):
        assert (answers(store, case.query, case), answers(store, case.repaired, case)) == (False, True), case.name


@pytest.mark.parametrize("domain", DOMAINS)
def test_each_flaw_of_the_data_is_mended_by_its_own_change_alone(domain):
    for case in cases(domain, "data"):
        store, (change,) = store_of(domain), case.changes
        assert not answers(store, case.query, case), case.name
        store.update(f"DELETE DATA {{ {as_text(change.delete)} }} ; INSERT DATA {{ {as_text(change.insert)} }}")
        assert answers(store, case.query, case), case.name


def test_a_flawed_axiom_loses_the_tuple_that_the_sound_ontology_gives():
    sound = replace(scene("shop"), ontology=[as_text(small_graph("shop").ontology)])
    for each, follows in ((scene("shop"), False), (sound, True)):
        with each.loaded() as kb:
            for case in cases("shop", "axiom"):
                assert (kb.why_not(case.query, case.answer, findings=False).status == "answer") == follows


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_right_query_has_no_rows(domain):
    store = store_of(domain)
    assert not any(answers(store, case.query, case) for case in cases(domain, "none"))


@pytest.fixture(scope="module")
def kb():
    with Scene("one", [as_text([(A, P, B)])], [], []).loaded() as loaded:
        yield loaded


@pytest.mark.parametrize(
    ("query", "is_needed"), [(f"SELECT ?x {{ ?x {P} [] }}", True), (f"SELECT ?x {{ [] {P} ?x }}", False)]
)
def test_a_corrected_query_is_marked_by_its_rows(kb, query, is_needed):
    case = Case("", "", ASKED, {"x": A}, ("query",), MEANT, ("x",))
    assert Examiner(kb, case).is_needed(Fix("query", "", query=query)) == is_needed


@pytest.mark.parametrize(
    ("change", "delete", "value", "is_needed"),
    [
        (Change(((A, P, B),), ((A, Q, B),)), ((A, P, B),), B, True),
        (Change(((A, P, B),), ((A, Q, B),)), (), B, False),
        (Change((), ((A, Q, B),)), (), "_:u0", False),
        (Change((), ((A, Q, B),), any_value=True), (), "_:u0", True),
        (Change((), ((A, Q, B),), any_value=True), (), A, False),
    ],
)
def test_a_change_is_marked_by_its_triples(kb, change, delete, value, is_needed):
    case = Case("", "", ASKED, {"x": A}, ("data",), changes=(change,))
    assert Examiner(kb, case).is_needed(Fix("data", "", delete=delete, insert=((A, Q, value),))) == is_needed


@pytest.mark.parametrize(("confidence", "is_right"), [(0.4, True), (0.5, False)])
def test_with_nothing_to_mend_only_a_bold_fix_is_wrong(kb, confidence, is_right):
    case = Case("", "", ASKED, {}, ("data",), barred=("query",))
    fixes = [Fix("query", "", confidence, query=MEANT)]
    assert mark(case, "data", fixes, Examiner(kb, case).is_needed) == Mark(is_right, confidence, False)


def test_marks_add_up_to_shares_and_bands():
    marks = [Mark(True, 1, True), Mark(False, 0.96, False), Mark(True, 0.6, True), Mark(True, 0, False)]
    assert Shares.of(marks) == (4, 75, 25, 25)
    assert list(calibration(marks)) == [Band("0.5 to 0.8", 1, 60, 100), Band("0.95 to 1", 2, 98, 50)]


def test_the_suite_holds_damaged_queries_against_their_target():
    misspelt = replace(scene("shop"), cases=[case for case in scene("shop").cases if case.kind == "misspelt-name"])
    back = next(figures(list(trials(misspelt))))
    assert (back.value, back.target, back.verdict) == (100, "≥ 85", "pass")
