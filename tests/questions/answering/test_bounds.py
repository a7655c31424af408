"""A product of patterns has more rows than any time or memory allows. Each way in must stop, and say why."""

import sys
import time

import pytest
from click.testing import CliRunner

from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import Settings
from sparql_abduct import InputError, KnowledgeBase, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.client import Client
from sparql_abduct.questions.answering import prepared
from sparql_abduct.runtime.deadline import Deadline, OutOfMemory, OutOfTime
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.store.replies import BrokenReply, read_table
from tests.support.servers import Served
from tests.support.turtle import PREFIXES

HANG_SECONDS = 5
EX = "PREFIX : <http://example.org/> "
# The recursion through an intersection leaves :R without a plain rewriting, so it is answered on a module.
ONTOLOGY = """:p rdfs:domain :A .
[ owl:intersectionOf (:A [ owl:onProperty :p ; owl:someValuesFrom :R ]) ] rdfs:subClassOf :R ."""
DATA = ":end a :R . " + " ".join(f":s{number} :p :end ." for number in range(59))
OPEN = " . ".join(f"?{name} ?p{name} ?o{name}" for name in "abcdef")
PRODUCTS = {
    "stored": (OPEN, False),
    "open links": (OPEN, True),
    "rewritten": (" . ".join(f"?{name} a :A" for name in "abcdef"), True),
    "module": (" . ".join(f"?{name} a :R" for name in "abcdef"), True),
    "groups on a module": (" ".join(f"{{ ?{name} a :R }}" for name in "abcdef"), True),
}
ALL = "CONCAT(STR(?a), STR(?b), STR(?c), STR(?d), STR(?e), STR(?f))"
FORMS = {
    "select": "SELECT * { %s }",
    "order": "SELECT * { %s } ORDER BY ?a",
    "distinct": "SELECT DISTINCT * { %s }",
    "count": "SELECT (COUNT(*) AS ?n) { %s }",
    "construct": "CONSTRUCT { [] ?a ?b, ?c, ?d, ?e, ?f } { %s }",
    "ask": f'ASK {{ %s FILTER({ALL} = "") }}',
}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a child to a memory limit")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bounds")
    (folder / "ontology.ttl").write_text(PREFIXES + ONTOLOGY)
    (folder / "data.ttl").write_text(PREFIXES + DATA)
    return folder / "ontology.ttl", folder / "data.ttl"


@pytest.fixture
def hang_guard():
    started = time.monotonic()
    yield
    assert time.monotonic() - started < HANG_SECONDS


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("product", PRODUCTS)
def test_a_product_ends_at_the_timeout(files, product, form, hang_guard):
    pattern, reasoning = PRODUCTS[product]
    with pytest.raises(StoreTimeoutError, match=r"within 0\.15 s"):
        KnowledgeBase(*files).query(EX + FORMS[form] % pattern, reasoning=reasoning, timeout=0.15)


@pytest.mark.parametrize("form", ["select", pytest.param("order", marks=on_linux)])
@pytest.mark.parametrize("product", PRODUCTS)
def test_a_product_is_refused_at_the_memory_limit(files, product, form):
    pattern, reasoning = PRODUCTS[product]
    with pytest.raises(UnsupportedQueryError, match=r"32 MB.*query_memory"):
        KnowledgeBase(*files, query_memory=32).query(EX + FORMS[form] % pattern, reasoning=reasoning, timeout=20)


def test_a_remote_reply_is_bounded_too(oxigraph, files):
    kb = KnowledgeBase(files[0], store=oxigraph.replace(files[1]), query_memory=1, summary_max_age=0)
    for reasoning in False, True:
        with pytest.raises(UnsupportedQueryError, match="query_memory"):
            kb.query(EX + "SELECT * { ?a :p ?b . ?c :p ?d }", reasoning=reasoning)


def test_variables_that_nothing_reads_multiply_no_rows(files):
    kb = KnowledgeBase(*files, query_memory=32)
    assert kb.query(f"ASK {{ {OPEN} }}").askAnswer
    assert len(kb.query(f"SELECT ?a {{ {OPEN} }}")) == 60


def test_a_large_result_is_whole(files):
    query = EX + "SELECT * { ?a a :R . ?b a :R . ?c a :R FILTER(?c IN (:s1, :s2, :s3, :s4, :s5)) }"
    sources = ["--ontology", str(files[0]), "--data", str(files[1])]
    assert len(CliRunner().invoke(main, ["query", *sources, "--query", query]).stdout.splitlines()) == 60 * 60 * 5 + 1


@pytest.mark.parametrize(
    ("settings", "timeout", "status"), [(Settings(), 0.15, 504), (Settings(query_memory=8), 20, 422)]
)
def test_the_service_says_which_bound_was_met(files, settings, timeout, status):
    form = {"query": FORMS["select"] % OPEN, "reasoning": "true", "timeout": timeout}
    reply = create_app(KnowledgeBase(*files), settings).test_client().post("/sparql", data=form)
    assert (reply.status_code, reply.mimetype) == (status, "application/problem+json")


def test_a_service_clause_ends_at_the_timeout(files, hang_guard):
    query = f"SELECT * {{ SERVICE <http://localhost/sparql> {{ {FORMS['order'] % OPEN} }} }}"
    reply = create_app(KnowledgeBase(*files)).test_client().post("/sparql", data={"query": query, "timeout": 0.2})
    assert reply.status_code == 504


def test_the_rows_of_a_service_clause_are_not_parsed_again(files, monkeypatch):
    parsed = []
    monkeypatch.setattr(
        prepared, "parse_valid_query", lambda text, known: parsed.append(text) or parse_valid_query(text, known)
    )
    query = EX + "SELECT (COUNT(*) AS ?n) { ?a a :R SERVICE <http://localhost/sparql> { ?a :p ?b . ?c :p ?d } }"
    reply = create_app(KnowledgeBase(*files)).test_client().post("/sparql", data={"query": query, "reasoning": "true"})
    assert reply.json["results"]["bindings"][0]["n"]["value"] == str(59 * 59)
    assert len(parsed[-1]) < 1000


def test_an_update_with_too_many_solutions_is_not_begun(files):
    kb = KnowledgeBase(*files)
    client = create_app(kb, Settings(allow_updates=True, query_memory=8)).test_client()
    update = "INSERT { [] ?p ?a, ?b, ?c } WHERE { ?a ?p ?x . ?b ?q ?y . ?c ?r ?z }"
    assert client.post("/sparql", data={"update": update}).status_code == 422
    assert len(kb.query("SELECT * { ?s ?p ?o }", reasoning=False)) == 60


def test_the_client_does_not_hoard_an_endless_reply(files, tmp_path):
    served = Served(tmp_path, "--ontology", files[0], "--data", files[1], "--workers", 1)
    with served, pytest.raises(UnsupportedQueryError, match="query_memory"):
        Client(served.url, query_memory=8).query(FORMS["select"] % OPEN, timeout=20)


def test_the_limit_is_checked():
    with pytest.raises(InputError, match="query_memory"):
        KnowledgeBase(query_memory=0)


def test_rows_are_watched_for_time_and_for_room():
    assert list(Deadline().watch(range(5000), width=2)) == list(range(5000))
    with pytest.raises(OutOfTime):
        list(Deadline(0).watch(range(5)))
    with pytest.raises(OutOfMemory):
        list(Deadline(megabytes=1).watch(range(5000), width=2))


def test_a_row_may_have_the_variables_of_a_cell():
    cell = '{"type": "literal", "value": "uri"}'
    body = '{"head": {"vars": ["type", "value"]}, "results": {"bindings": [{"type": %s, "value": %s}]}}'
    assert read_table((body % (cell, cell)).encode(), "", Deadline()).rows == [{"type": '"uri"', "value": '"uri"'}]
    with pytest.raises(BrokenReply):
        read_table((body % (cell, "{}")).encode(), "", Deadline())
