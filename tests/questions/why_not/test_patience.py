"""In order of likelihood, the search gives up on explanations that cannot come first, and says so."""

import pytest
import rdflib

from sparql_abduct import KnowledgeBase
from sparql_abduct.questions.why_not import patience

PREFIX = "PREFIX : <http://example.org/> "
DATA = ":b1 a :Book ; :title 'A' ; :author :ann ; :year 1990 ; :pages 9 . :b2 a :Book ; :year 2001 ."
MISSPELT = "SELECT ?b { ?b :titel ?t ; :autor ?a }"


@pytest.fixture
def ask(monkeypatch):
    monkeypatch.setattr(patience, "STEPS", -1)
    kb = KnowledgeBase(data=rdflib.Graph().parse(data=PREFIX + DATA))
    kb.summaries.refresh()
    return lambda query, book, **options: kb.why_not(PREFIX + query, {"b": book}, **{"order": "likely"} | options)


def test_a_misspelt_query_gets_its_fix_without_the_facts_that_would_do(ask):
    result = ask(MISSPELT, ":b1")
    assert ":title ?t ; :author ?a" in result.fixes[0].query and not result.explanations
    assert [(gap.reason, "additions of 2 or more" in gap.message) for gap in result.incomplete] == [("limit", True)]


@pytest.mark.parametrize("options", [{"order": "size"}, {"limit": "all"}, {"findings": False}])
def test_whoever_asks_for_explanations_gets_them(ask, options):
    result = ask(MISSPELT, ":b1", **options)
    assert result.complete and [len(each.facts) for each in result.explanations] == [2]


def test_a_few_missing_facts_of_a_right_query_are_waited_for(ask):
    result = ask("SELECT ?b { ?b :title ?t ; :author ?a ; :pages ?n }", ":b2")
    assert len(result.explanations[0].facts) == len(result.fixes[0].insert) == 3


@pytest.mark.parametrize("steps", [0, 20, 1000])
def test_the_fixes_are_the_same_in_either_order_wherever_the_search_gives_up(ask, monkeypatch, steps):
    monkeypatch.setattr(patience, "STEPS", steps)
    query = "SELECT ?b { ?b :title ?t ; :author ?a ; :pages ?n ; :isbn ?i }"
    by_likelihood, by_size = (ask(query, ":b2", order=order) for order in ("likely", "size"))
    assert by_likelihood.fixes == by_size.fixes and by_size.explanations
    assert steps not in (0, 1000) or bool(by_likelihood.explanations) == bool(steps)
