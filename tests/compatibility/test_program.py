"""A program written against the release, in Python, on the command line and over HTTP.

It uses public names only, and passes on the release too. It relies on no wording, and on no order within one size.
"""

import json

import pytest
import rdflib
import requests

from sparql_abduct import (
    AbductError,
    EmbeddedStore,
    Exploration,
    IncompleteAnswersWarning,
    InputError,
    KnowledgeBase,
    ReferringFile,
    RemoteStore,
    Result,
    StoreError,
    StoreTimeoutError,
    UnsupportedQueryError,
)
from sparql_abduct.checking import as_json, as_text, check
from sparql_abduct.client import Client, ServiceError
from tests.compatibility.release import DATA, ONTOLOGY, PREFIX, RDF_SUFFIXES, SOURCES, STUDENTS, attempt, run
from tests.support.servers import Served

EX = "http://example.org/"
BOB = {"x": ":bob"}
ENROLMENTS = {(f"<{EX}bob>", f"<{EX}takes>", f"<{EX}{course}>") for course in ("logic", "ethics", "latin")}
ONLY_ENROLMENTS = {"mode": "named", "abducible": [":takes"], "max_size": 1}


@pytest.fixture
def kb():
    return KnowledgeBase(ontology=[ONTOLOGY], data=[DATA])


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Served(tmp_path_factory.mktemp("service"), *SOURCES, "--allow-updates", "--workers", "1") as service:
        yield service


def facts(result):
    return {fact for explanation in result.explanations for fact in explanation.facts}


def names(rows):
    return {row[0].removeprefix(EX) for row in rows}


def test_explain_apply_and_ask_again(kb):
    result = kb.why_not(STUDENTS, answer=BOB, **ONLY_ENROLMENTS)
    assert (result.status, result.complete, facts(result)) == ("explained", True, ENROLMENTS)
    assert "Bob" in result.to_text() and Result.from_json(result.to_json()) == result
    assert isinstance(result.to_graph(), rdflib.Graph) and all(result.serialize(format=name) for name in RDF_SUFFIXES)
    kb.store.update(result.to_update(rank=2))
    kb.data_changed()
    kb.reload()
    assert kb.why_not(STUDENTS, BOB).status == "answer" and kb.prefixes[""] == EX


def test_every_option(kb):
    options = {"exclude": [":Student"], "domain": [":logic", ":ethics"], "minimal": "cardinality", "nontrivial": True}
    options |= {"limit": 1, "offset": 1, "timeout": 60, "group": False, "proofs": True, "verify": True}
    options |= {"findings": False, "relax": True, "language": "de"}
    result = kb.why_not(STUDENTS, BOB, **ONLY_ENROLMENTS, **options)
    (explanation,) = result.explanations
    assert set(explanation.facts) < ENROLMENTS and explanation.verification == "agreed" and explanation.proof.axioms
    assert result.relaxations and result.labels[f"<{EX}Student>"] == "Studentin"

    (family,) = kb.why_not(STUDENTS, BOB, group=True, **ONLY_ENROLMENTS).to_json()["explanations"]
    assert family["count"] == 3
    assert facts(kb.why_not(STUDENTS, BOB, family=family["id"], **ONLY_ENROLMENTS)) == ENROLMENTS


def test_a_finding_has_the_corrected_query(kb):
    findings = kb.why_not(PREFIX + "SELECT ?x { ?x :taks :logic }", {"x": ":ann"}).findings
    finding = next(finding for finding in findings if finding.kind == "unknown-term")
    assert finding.message and names(kb.query(finding.query)) == {"ann"}


def test_answers_rewriting_exploration_and_check(kb):
    assert names(kb.query(STUDENTS, reasoning=True, timeout=60)) == {"ann"}
    assert names(kb.query(STUDENTS, reasoning=False)) == set()
    assert names(kb.query(kb.rewrite(STUDENTS, form="plain"), reasoning=False)) == {"ann"}
    assert kb.rewrite(STUDENTS, form="combined")

    options = {"individuals": 0, "max_queries": 100, "limit": 5, "sample": 2, "timeout": 60, "language": "en"}
    step = kb.explore(STUDENTS, specialize=[], generalize=[":Student"], max_age=60, **options)
    (people,) = step.broader
    assert (step.answers, people.answers, people.gained, people.lost, len(people.sample)) == (1, 3, 2, 0, 2)
    assert kb.explore(STUDENTS, [], [":Student"], at=people.id, axioms=ONTOLOGY).query == people.query
    assert step.to_text() and Exploration.from_json(step.to_json()) == step

    kb.summaries.refresh()
    report = check(kb.reasoner, limit=20, scan=10_000, timeout=120)
    assert as_text(report) and as_json(report)["contradictions"] == []


def test_each_kind_of_source(tmp_path, oxigraph):
    embedded = EmbeddedStore(data=[], path=tmp_path / "store", allowed=[])
    embedded.load(DATA)
    oxigraph.replace(DATA)
    remote = RemoteStore(oxigraph.url, update_url=oxigraph.update_url, retries=0)
    remote.update(PREFIX + "INSERT DATA { :zoe a :Person }")
    for kb in (
        KnowledgeBase(ReferringFile(ONTOLOGY, allowed=[]), store=embedded, allow_network_imports=False),
        KnowledgeBase(str(ONTOLOGY), store=remote, summary_max_age=0),
        KnowledgeBase(ONTOLOGY, store=oxigraph.url, summary_max_age=0),
        KnowledgeBase(rdflib.Graph().parse(ONTOLOGY), rdflib.Graph().parse(DATA)),
        KnowledgeBase(data=[ONTOLOGY, DATA]),
    ):
        assert facts(kb.why_not(STUDENTS, BOB, **ONLY_ENROLMENTS)) == ENROLMENTS


def test_errors_and_warnings(kb, service):
    assert all(issubclass(error, AbductError) for error in (InputError, StoreError, ServiceError))
    assert issubclass(UnsupportedQueryError, InputError) and issubclass(StoreTimeoutError, StoreError)
    with pytest.raises(InputError) as caught:
        kb.why_not("SELECT ?x {\n ?x ] }", BOB)
    assert (caught.value.line, caught.value.column) == (2, 5)
    with pytest.raises(UnsupportedQueryError):
        kb.why_not("DESCRIBE <urn:a>")
    with pytest.raises(StoreError):
        KnowledgeBase(store=RemoteStore(f"{service.url}/nothing", retries=0), summary_max_age=0)
    with pytest.warns(IncompleteAnswersWarning):
        kb.query(PREFIX + "SELECT ?x { ?x a :Speaker }")


def test_the_client(service):
    client = Client(service.url, token=None, update_token=None)
    assert facts(client.why_not(STUDENTS, BOB, **ONLY_ENROLMENTS)) == ENROLMENTS
    assert names(client.query(client.rewrite(STUDENTS, form="plain"))) == {"ann"}
    assert client.explore(STUDENTS, [], [":Student"]).broader
    client.update(PREFIX + "INSERT DATA { :zoe a :Student }")
    assert names(client.query(STUDENTS, reasoning=True, timeout=60)) == {"ann", "zoe"}
    client.update(PREFIX + "DELETE DATA { :zoe a :Student }")


def test_the_routes(service):
    def get(route, accept="application/json", **parameters):
        return requests.get(service.url + route, parameters, headers={"Accept": accept}, timeout=60)

    question = {"query": STUDENTS, "answer": "x=:bob", **ONLY_ENROLMENTS}
    for reply in (
        get("/why-not", **question),
        requests.post(f"{service.url}/why-not", question, headers={"Accept": "application/json"}, timeout=60),
        requests.post(
            f"{service.url}/why-not",
            json=question | {"answer": BOB},
            headers={"Accept": "application/json"},
            timeout=60,
        ),
    ):
        assert facts(Result.from_json(reply.json())) == ENROLMENTS
    rdf_types = "text/turtle", "application/n-triples", "application/rdf+xml", "application/ld+json"
    for media_type in ("text/plain", "application/sparql-update", *rdf_types):
        assert get("/why-not", media_type, **question).headers["Content-Type"].startswith(media_type)

    call = f'ASK {{ ?call <urn:sparql-abduct:query> "{STUDENTS}" ; abd:expected :bob ; abd:explanation ?e }}'
    call = f"{PREFIX} PREFIX abd: <urn:sparql-abduct:> {call}"
    assert get("/sparql", "application/sparql-results+json", query=call).json()["boolean"]
    assert [entry["label"] for entry in get("/terms", search="Ann").json()["individuals"]] == ["Ann"]
    assert {"version", "store", "updates", "ontology", "summary", "prefixes"} <= get("/status").json().keys()
    assert requests.post(f"{service.url}/status", {"action": "reload-ontology"}, timeout=60).ok
    assert all(get(route, "*/*").ok for route in ("/", "/health", "/metrics", "/openapi.json"))

    problem = get("/why-not", query="SELECT")
    assert problem.status_code == 400 and {"detail", "line", "column"} <= problem.json().keys()
    assert get("/why-not", query="DESCRIBE <urn:a>").status_code == 422


def test_the_commands():
    question = "--answer", "x=:bob", "--mode", "named", "--abducible", ":takes", "--max-size", "1", "--no-group"
    printed = run("why-not", *SOURCES, "--query", "-", *question, "--format", "json", stdin=STUDENTS)
    assert facts(Result.from_json(json.loads(printed))) == ENROLMENTS
    assert run("query", *SOURCES, "--query", STUDENTS, "--format", "csv").split() == ["x", f"{EX}ann"]
    assert "SELECT" in run("rewrite", *SOURCES, "--query", STUDENTS, "--form", "plain")
    assert f"{EX}Student" in run("materialize", *SOURCES, "--only-new")
    step = run("explore", *SOURCES, "--query", STUDENTS, "--generalize", ":Student", "--format", "json")
    assert Exploration.from_json(json.loads(step)).broader
    assert json.loads(run("check", *SOURCES, "--format", "json"))["contradictions"] == []
    assert json.loads(run("summary", *SOURCES, "--format", "json"))["triples"] == 15
    assert attempt("why-not", *SOURCES, "--query", "SELECT {").returncode == 2
