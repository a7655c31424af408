"""Wikidata's built-in prefixes and its two endpoints, against stand-ins on loopback."""

import json

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.store import wikidata
from tests.support.relay import Relay, refuse

WD = "http://www.wikidata.org/entity/"
DATA = f"""PREFIX wd: <{WD}> PREFIX wdt: <http://www.wikidata.org/prop/direct/>
    wd:Q1 wdt:P50 wd:Q2 ; <http://schema.org/version> 1 . wd:Q3 wdt:P31 wd:Q4 ; <http://schema.org/version> 1 .
    wd:Q1 <http://www.wikidata.org/prop/statement/value-normalized/P2> <http://www.wikidata.org/value/v> ."""
WORKS = "SELECT ?work { ?work wdt:P50 wd:Q2 }"


@pytest.fixture
def main(relay, oxigraph):
    oxigraph.replace(DATA)
    return KnowledgeBase(store=relay.store(dialect="wikidata"), summary_max_age=0)


@pytest.fixture
def scholarly(oxigraph, monkeypatch):
    """The other endpoint. It has the article Q9, and Q3 as the main one does."""

    def revisions(exchange):
        items = [WD + item for item in ("Q3", "Q9") if f"{item}>" in exchange.body.decode()]
        rows = [{"item": {"type": "uri", "value": item}} for item in items]
        body = json.dumps({"head": {"vars": ["item"]}, "results": {"bindings": rows}})
        exchange.send(200, {"Content-Type": "application/sparql-results+json"}, body.encode())

    with Relay(oxigraph.url) as other:
        other.always = revisions
        monkeypatch.setitem(wikidata.LACKING_PARTS, "127.0.0.1", wikidata.SCHOLARLY._replace(service=f"<{other.url}>"))
        yield other


def test_built_in_prefixes_need_no_declaration_and_get_no_warning(main):
    result = main.why_not("SELECT ?x { ?x psn:P2 wdv:v OPTIONAL { ?x rdfs:label ?name } }", {"x": "wd:Q1"})
    assert (result.status, result.warnings) == ("answer", ())
    assert [str(row.work) for row in main.query(WORKS, reasoning=False)] == [f"{WD}Q1"]
    (guess,) = main.why_not("ASK { wd:Q1 wdt:P50 wd:Q2 OPTIONAL { wd:Q1 dbo:a ?b } }").warnings
    assert "dbo: as" in guess and "wdt:" not in guess


def test_each_endpoint_lacks_the_others_part():
    hosts = "query", "query-main", "query-scholarly", "mirror"
    parts = [wikidata.part_lacking_at(f"https://{host}.wikidata.org/sparql") for host in hosts]
    assert parts == [wikidata.SCHOLARLY, wikidata.SCHOLARLY, wikidata.MAIN, None]


def test_an_item_of_the_other_endpoint_is_not_said_to_lack_facts(main, scholarly):
    result = main.why_not(WORKS, {"work": "wd:Q9"})
    assert (result.cause.kind, result.fixes, len(scholarly.requests)) == ("query", (), 1)
    assert "of wd:Q9 are there. Ask https://query-scholarly.wikidata.org/sparql" in result.to_text()


@pytest.mark.parametrize(("item", "is_down"), [("wd:Q3", False), ("wd:Q8", False), ("wd:Q9", True)])
def test_any_other_missing_fact_comes_with_a_warning(main, scholarly, item, is_down):
    scholarly.always = refuse(500) if is_down else scholarly.always
    result = main.why_not(WORKS, {"work": item})
    assert result.cause.kind == "data"
    assert any("scholarly articles at another endpoint" in warning for warning in result.warnings)


def test_an_answer_costs_the_other_endpoint_nothing(main, scholarly):
    assert (main.why_not(WORKS, {"work": "wd:Q1"}).warnings, scholarly.requests) == ((), [])
