"""The nesting limit, on each way by which a query or an update reaches a store."""

from functools import partial
from itertools import product

import pytest

from endpoint.app import create_app
from endpoint.settings import Settings
from sparql_abduct import EmbeddedStore, InputError, KnowledgeBase
from sparql_abduct.sparql.text.nesting import MAX_PASSED_NESTING, check_nesting

SHAPES = {
    "groups": lambda n: "{" * n + "}" * n,
    "calls": lambda n: "{ FILTER" + "(STR" * (n - 2) + "(1" + ")" * (n - 1) + "}",
    "exists": lambda n: "{" + "FILTER EXISTS {" * (n - 1) + "}" * n,
    "like an IRI": lambda n: "{ FILTER(0<" + "(" * (n - 2) + "1" + ")" * (n - 2) + "&&1>0) }",
}
DEEP = SHAPES["groups"](5_000)
LIMIT = "The limit is 128 levels"


@pytest.mark.parametrize("shape", SHAPES)
def test_oxigraph_answers_at_the_limit_and_is_sent_nothing_deeper(relay, shape):
    client = create_app(KnowledgeBase(store=relay.store(), summary_max_age=0)).test_client()
    assert client.post("/sparql", data={"query": f"ASK {SHAPES[shape](MAX_PASSED_NESTING)}"}).json["boolean"]
    relay.requests.clear()
    refused = client.post("/sparql", data={"query": f"ASK {SHAPES[shape](MAX_PASSED_NESTING + 1)}"})
    assert (refused.status_code, LIMIT in refused.json["detail"], relay.requests) == (400, True, [])


@pytest.mark.parametrize("opening", ["[ ?p ", "<< ?s ?p ", "<<", "( "])
def test_every_kind_of_bracket_counts(opening):
    with pytest.raises(InputError, match=f"line 2, .*{LIMIT}"):
        check_nesting("ASK {\n?s ?p " + opening * 300)


def test_brackets_that_close_or_are_text_do_not_count():
    parts = "{ }", "'{('", '"""\n["""', "# {\n", "<a:b(>", "a:b\\(", "<<?s ?p <a:o>>>", "<<( ?s ?p ?o )>>", "(?a<?b)"
    for part in parts:
        check_nesting(f"{part} " * 1_000)


@pytest.mark.parametrize("is_remote", [False, True])
def test_the_library_refuses_a_deep_query_or_update(relay, is_remote):
    store = relay.store(update_url=relay.url) if is_remote else EmbeddedStore()
    kb = KnowledgeBase(store=store, summary_max_age=0)
    relay.requests.clear()
    with pytest.raises(InputError, match=LIMIT):
        store.update(f"DELETE {{}} WHERE {DEEP}")
    asks = (
        partial(kb.query, reasoning=False),
        kb.query,
        kb.why_not,
        kb.rewrite,
        partial(kb.explore, specialize=["<a:C>"]),
    )
    for ask, pattern in product(asks, [DEEP, f"{{ SERVICE <{relay.url}> {DEEP} }}"]):
        with pytest.raises(InputError, match="brackets are nested"):
            ask(f"SELECT * {pattern}")
    assert not relay.requests


def test_the_service_refuses_them_in_updates_and_in_calls_to_itself():
    client = create_app(KnowledgeBase(), Settings(allow_updates=True)).test_client()
    own = "SERVICE <http://localhost/sparql>"
    for fields in (
        {"update": f"DELETE {{}} WHERE {DEEP}"},
        {"query": f"ASK {{ {own} {DEEP} }}"},
        {"query": f"ASK {{ [] abd:query 'ASK {DEEP}' }}"},
    ):
        response = client.post("/sparql", data=fields)
        assert (response.status_code, "nested" in response.text) == (400, True), response.text[:300]
