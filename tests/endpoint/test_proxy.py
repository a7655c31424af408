import pytest
import requests
from rdflib import Graph, Namespace, URIRef

from endpoint import example
from endpoint.app import create_app
from endpoint.settings import Settings
from endpoint.sources import open_knowledge_base
from sparql_abduct import KnowledgeBase
from sparql_abduct.runtime.deadline import Deadline
from tests.support import relay as faults
from tests.support import stand_ins
from tests.support.servers import ROW_CAP

SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
EX = "PREFIX : <http://example.org/> "
BOOKABLE = f"{EX} ASK {{ :summerSounds a :BookableConcert }}"
ENDLESS = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o FILTER(STRLEN(CONCAT(STR(?c), STR(?o))) = 9999) }"
JSON = {"Accept": "application/sparql-results+json"}


def proxy(store=None, **settings):
    data = () if store else example.DATA
    knowledge_base = KnowledgeBase(example.ONTOLOGY, data, store, summary_max_age=0)
    return create_app(knowledge_base, Settings(**settings)).test_client()


def is_true(client, query, **fields):
    return client.post("/sparql", data={"query": query, **fields}, headers=JSON).json["boolean"]


@pytest.mark.parametrize("query", ["SELECT * { ?s ?p ?o LATERAL { BIND(1 AS ?n) } }", "SELECT {", "DESCRIBE <e:a>"])
@pytest.mark.parametrize("accept", ["text/csv, text/turtle", "image/png"])
def test_the_reply_is_the_stores_own(oxigraph, query, accept):
    client = proxy(oxigraph.replace("<e:a> <e:b> 'é' ."))
    direct = requests.post(oxigraph.url, data={"query": query}, headers={"Accept": accept}, timeout=60)
    passed = client.get("/sparql", query_string={"query": query}, headers={"Accept": accept})
    assert (passed.status_code, passed.content_type) == (direct.status_code, direct.headers["Content-Type"])
    assert passed.data == direct.content


def test_virtuoso_keeps_its_syntax_its_parameters_and_its_sign_of_a_cut(virtuoso):
    fields = {"query": 'DEFINE input:same-as "yes" SELECT * { ?s ?p ?o }', "format": "text/csv", "timeout": "30000000"}
    response = proxy(virtuoso.store()).post("/sparql", data=fields)
    assert (response.mimetype, response.headers["X-SPARQL-MaxRows"]) == ("text/csv", str(ROW_CAP))


@pytest.mark.parametrize("verb", ["INSERT DATA", "DEFINE sql:log-enable 2 insert data", "\\u0049NSERT DATA"])
@pytest.mark.parametrize(("allowed", "status"), [(False, 403), (True, 400)])
def test_an_update_sent_as_a_query_does_not_reach_a_store_that_would_run_it(virtuoso, verb, allowed, status):
    client = proxy(virtuoso.store(), allow_updates=allowed)
    response = client.post("/sparql", data={"query": f"{verb} {{ GRAPH <e:g> {{ <e:s> <e:p> <e:o> }} }}"})
    assert response.status_code == status and not virtuoso.store().select("ASK { <e:s> ?p ?o }", Deadline())


def test_update_words_in_names_and_strings_are_no_update():
    assert is_true(
        proxy(), "PREFIX add: <e:drop> ASK { BIND('delete' AS ?insert) FILTER(add:copy != <e:load>) } # clear"
    )


def test_only_listed_parameters_and_no_header_of_the_caller_reach_the_store(relay):
    fields = {"query": "ASK {}", "infer": "false", "debug": "on", "default-graph-uri": ["e:a", "e:b", ""]}
    response = proxy(relay.store(), token="t").post("/sparql", data=fields, headers={"Authorization": "Bearer t"})
    assert relay.requests[-1].form == {"query": ["ASK {}"], "infer": ["false"], "default-graph-uri": ["e:a", "e:b"]}
    assert "Authorization" not in relay.requests[-1].headers and response.headers["X-Ignored-Parameters"] == "debug"


def test_reasoning_by_request_or_by_setting():
    plain, reasoning = proxy(), proxy(reasoning=True)
    assert [is_true(plain, BOOKABLE), is_true(plain, BOOKABLE, reasoning="true")] == [False, True]
    assert [is_true(reasoning, BOOKABLE), is_true(reasoning, BOOKABLE, reasoning="false")] == [True, False]
    assert is_true(
        plain, f"{EX} ASK {{ SERVICE <http://localhost/sparql?reasoning=true> {{ ?c a :BookableConcert }} }}"
    )


def test_a_bare_get_describes_the_service():
    for allowed in False, True:
        graph = Graph().parse(data=proxy(allow_updates=allowed).get("/sparql").text)
        assert (None, SD.endpoint, URIRef("http://localhost/sparql")) in graph
        assert ((None, SD.supportedLanguage, SD.SPARQL11Update) in graph) == allowed


def test_an_update_drops_the_summary_and_what_was_explored(oxigraph):
    knowledge_base = KnowledgeBase(example.ONTOLOGY, store=oxigraph.replace("<e:a> a <e:C> ."))
    client = create_app(knowledge_base, Settings(allow_updates=True, ontology=(example.ONTOLOGY,))).test_client()
    knowledge_base.summaries.refresh()
    assert client.post("/sparql", data={"update": "INSERT DATA { <e:b> a <e:D> }"}).status_code == 204
    summary = knowledge_base.summaries.current()
    assert knowledge_base.reasoner.data_version == 1 and (summary is None or "<e:D>" in summary.classes)


def test_axioms_that_come_from_the_data_follow_an_update():
    client = create_app(KnowledgeBase(), Settings(allow_updates=True)).test_client()
    axiom = "<e:C> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <e:D>"
    client.post("/sparql", data={"update": f"INSERT DATA {{ <e:a> a <e:C> . {axiom} }}"})
    assert is_true(client, "ASK { <e:a> a <e:D> }", reasoning="true")


@pytest.mark.parametrize(
    "fields", [{"query": f"SELECT * {ENDLESS}"}, {"update": f"INSERT {{ <e:s> <e:p> ?c }} WHERE {ENDLESS}"}], ids=list
)
def test_a_timeout_ends_the_embedded_stores_work_and_frees_the_turn(fields):
    client = proxy(allow_updates=True, threads=1, queue=0)
    assert client.post("/sparql", data=fields | {"timeout": "0.2"}).status_code == 504
    assert not is_true(client, "ASK { <e:s> ?p ?o }")


def test_a_long_reply_is_streamed_and_holds_its_turn_until_it_is_closed():
    client = proxy(threads=1, queue=0)
    with client.post("/sparql", data={"query": "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"}) as response:
        assert response.content_length is None and next(response.response).startswith(b'{"head"')
        busy = client.post("/sparql", data={"query": "ASK {}"})
        assert (busy.status_code, busy.headers["Retry-After"]) == (503, "1")
        assert is_true(client, BOOKABLE, reasoning="true")
    assert is_true(client, "ASK {}")


def test_the_embedded_store_fetches_only_what_is_listed(relay):
    relay.always = faults.refuse(200, {"Content-Type": "text/turtle"}, b"<e:s> <e:p> <e:o> .")
    for listed, status in ((), 403), ((relay.url,), 204):
        settings = Settings(data=(example.DATA,), allow_updates=True, allowed_iris=listed)
        client = create_app(open_knowledge_base(settings), settings).test_client()
        assert client.post("/sparql", data={"update": f"LOAD <{relay.url}>"}).status_code == status
        assert len(relay.requests) == len(listed) == is_true(client, "ASK { <e:s> ?p ?o }")


def test_a_query_too_deep_for_the_embedded_store_is_a_400_and_harms_nothing():
    client = proxy()
    response = client.post("/sparql", data="ASK " + "{" * 200_000, content_type="application/sparql-query")
    assert (response.status_code, "nested too deeply" in response.text) == (400, True) and is_true(client, "ASK {}")


def test_stardogs_reasoning_reaches_the_store_where_it_is_listed(relay):
    client = proxy(relay.store(), passed_parameters=("reasoning", "timeout"))
    client.post("/sparql", data={"query": BOOKABLE, "reasoning": "true", "timeout": "5000"})
    assert relay.requests[-1].form == {"query": [BOOKABLE], "reasoning": ["true"], "timeout": ["5000"]}


@pytest.mark.parametrize(("written", "told"), [("20s", "21s"), ("1500ms", "3s"), ("0.25min", "16s"), ("1h", None)])
def test_qlevers_timeout_is_read_in_its_unit(relay, written, told):
    relay.always = stand_ins.qlever
    assert is_true(proxy(relay.store(dialect="qlever")), "ASK {}", timeout=written)
    assert relay.requests[-1].form.get("timeout", [None]) == [told]
