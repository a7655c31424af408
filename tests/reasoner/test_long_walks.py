"""A path down a vast hierarchy is not walked to its end."""

import pytest

from sparql_abduct.reasoner.evaluation import joins
from tests.support.small_questions import explanations_of, knowledge_base
from tests.support.turtle import PROLOGUE

CLASSES = 1_500


@pytest.fixture(scope="module")
def kb():
    tree = " ".join(f":c{n} :sub :c{(n - 1) // 4} . :i{n} :is :c{n} ." for n in range(1, CLASSES))
    return knowledge_base("", f"{tree} :ann :is :other ; :born :rome . :i1499 :won :prize")


@pytest.fixture(autouse=True)
def short_walks(monkeypatch):
    monkeypatch.setattr(joins, "_SHORT_WALK", 16)


def why_not(kb, pattern, **options):
    result = kb.why_not(f"{PROLOGUE}ASK {{ {pattern} }}", findings=False, max_size=1, **options)
    return result, result.stats["module_triples"]


def test_the_first_classes_below_are_offered(kb):
    result, read = why_not(kb, ":ann :is/:sub* :c0", abducible=[":is"], limit=5)
    assert len(result.explanations) == 5
    assert explanations_of(result) <= {f"ann is c{number}" for number in range(CLASSES)}
    assert read < CLASSES / 2


@pytest.mark.parametrize(
    ("other", "status"),
    [
        (":born :rome", "unexplained"),
        (":born ?place FILTER(?place != :oslo)", "unexplained"),
        (":won ?prize FILTER(?prize != :toy)", "answer"),
    ],
)
def test_a_join_goes_up_from_a_rare_property(kb, other, status):
    result, read = why_not(kb, f"?x :is/:sub* :c0 ; {other}", abducible=[":nothing"])
    assert (result.status, result.complete) == (status, True)
    assert read < CLASSES / 2


def test_all_classes_are_still_reached_when_all_are_asked_for(kb):
    result, _ = why_not(kb, ":ann :is/:sub* :c1", abducible=[":is"], limit="all")
    below, pending = 0, [1]
    for number in pending:
        below += 1
        pending += (child for child in range(4 * number + 1, 4 * number + 5) if child < CLASSES)
    assert (len(result.explanations), result.complete) == (below, True)
