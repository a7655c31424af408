"""What is said of a query is true of the store that holds the data: on each engine that can be run here."""

import importlib.util
import json
import random
from pathlib import Path

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import XSD
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import JSON_RESULTS
from sparql_abduct.store.summaries import Summaries
from tests.support.relay import Relay

SHARED = Path(__file__).parents[3] / "shared"
EX = "http://example.org/"
PREFIXES = f"""PREFIX : <{EX}> PREFIX xsd: <{XSD}>
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
SERVERS = ["oxigraph", "virtuoso", "arq", "tdb2", "rdflib_endpoint"]
# Each list has spellings of one value.
VALUES = [
    ["30", '"30"^^xsd:int', '"030"^^xsd:integer', "30.0", '"30"^^xsd:long'],
    ["1.5", "1.50", "1.5e0"],
    ["true", '"1"^^xsd:boolean'],
    ['"2020-01-01T00:00:00Z"^^xsd:dateTime', '"2020-01-01T00:00:00+00:00"^^xsd:dateTime'],
    ['"colour"@en-GB', '"colour"@en-gb'],
    ['"x"', '"x"^^xsd:string'],
]
# Of each file of cases, every so many.
CASES = {"papers": 1, "findings": 1, "el": 30, "ql": 30, "rl": 30, "horn": 30, "chains": 30}
SHAPES = [
    "?x :p {one}",
    "?x :p ?v . :b :q ?v",
    "?x :p ?v . ?y :q ?v",
    "?y :q {one} . ?x :knows ?y",
    "?x :p {one} ; :knows [ :q {other} ]",
    "?x :p ?v FILTER(?v = {one})",
    "?x :p ?v FILTER(sameTerm(?v, {one}))",
    "?x :p ?v FILTER(DATATYPE(?v) = xsd:integer)",
    "?x :knows ?y FILTER NOT EXISTS {{ ?x :p {one} }}",
    "VALUES ?v {{ {one} }} ?x :p ?v",
]


@pytest.fixture(params=["embedded", *SERVERS])
def holding(request, tmp_path):
    """Makes a knowledge base on the store, from the text of the data and of the ontology."""

    def make(data, ontology=":knows a owl:ObjectProperty ."):
        (tmp_path / "ontology.ttl").write_text(PREFIXES + ontology)
        (tmp_path / "data.trig").write_text(PREFIXES + data)
        if request.param == "embedded":
            store = EmbeddedStore(tmp_path / "data.trig")
        else:
            store = request.getfixturevalue(request.param).holding(PREFIXES + data)
        return KnowledgeBase(tmp_path / "ontology.ttl", store=store, summary_max_age=0)

    return make


def returns(kb, query, name="a"):
    """By the store's own reply to the query as it is written."""
    rows = json.loads(kb.store.forward(query, Deadline(20), accept=JSON_RESULTS).read())["results"]["bindings"]
    return any(row["x"]["value"] == EX + name for row in rows)


def select(pattern):
    return f"{PREFIXES}SELECT ?x {{ {pattern} }}"


def has_no_cause(result):
    return result.cause.kind == "none"


def test_there_is_no_cause_exactly_when_the_store_returns_the_tuple(holding):
    chance, outcomes = random.Random(17), set()
    for spellings in VALUES:
        mine, theirs = chance.choice(spellings), chance.choice(spellings)
        kb = holding(f":a :p {mine} ; :knows :b . :b :q {theirs} . :c :p 7 .")
        for shape in SHAPES:
            query = select(shape.format(one=chance.choice(spellings), other=chance.choice(spellings)))
            result, is_returned = kb.why_not(query, {"x": ":a"}, max_size=1), returns(kb, query)
            assert has_no_cause(result) == is_returned, (mine, theirs, query, result.findings)
            assert all(returns(kb, each.query) for each in result.findings if each.query), (mine, theirs, query)
            outcomes.add(is_returned)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("stored", "asked"),
    [
        ('"30"^^xsd:int', "30"),
        ("1.50", "1.5"),
        ('"1"^^xsd:boolean', "true"),
        ('"2020-01-01T00:00:00+00:00"^^xsd:dateTime', '"2020-01-01T00:00:00Z"^^xsd:dateTime'),
        ('"colour"@en-GB', '"colour"@en-gb'),
    ],
)
@pytest.mark.parametrize("pattern", ["?x :p {}", "?x :p ?v . :b :q ?v"])
def test_the_finding_names_the_spelling_that_jena_has(arq, stored, asked, pattern):
    kb = KnowledgeBase(store=arq.holding(f"{PREFIXES} :a :p {stored} . :b :q {asked} ."), summary_max_age=0)
    result = kb.why_not(select(pattern.format(asked)), {"x": ":a"})
    finding = result.findings[0]
    assert (finding.kind, result.status == "answer") == ("literal-mismatch", False)
    assert stored in finding.message
    assert returns(kb, finding.query)


@pytest.mark.parametrize(
    "value", ['"1"^^xsd:boolean', '"colour"@en-GB', '"colour"@EN-gb', '"30"^^xsd:int', "1.50", '"x"', '"x"@en']
)
def test_a_join_is_followed_by_the_stores_own_term(holding, value):
    kb = holding(f":a :p {value} . :b :q {value} .")
    result = kb.why_not(select("?x :p ?v . ?y :q ?v . ?y a :C"), {"x": ":a"}, abducible=[":C"])
    assert [each.facts[0][0] for each in result.explanations] == [f"<{EX}b>"]


def test_the_finding_names_the_string_that_virtuoso_has(virtuoso):
    kb = KnowledgeBase(store=virtuoso.holding(f'{PREFIXES} :a :p "x"^^xsd:string .'), summary_max_age=0)
    finding = kb.why_not(select('?x :p "x"'), {"x": ":a"}).findings[0]
    assert 'the query has "x", and the data has "x"^^xsd:string' in finding.message
    assert returns(kb, finding.query)


def test_has_value_finds_each_spelling(holding):
    ontology = """:p a owl:DatatypeProperty . :knows a owl:ObjectProperty .
        :Five owl:equivalentClass [ a owl:Restriction ; owl:onProperty :p ; owl:hasValue 5 ] ."""
    kb = holding(':a :p 5 . :b :p "5"^^xsd:int . :c :p "05"^^xsd:integer . :d :p 6 . :e :p "5" .', ontology)
    assert sorted(str(row[0]) for row in kb.query(select("?x a :Five"))) == [EX + name for name in "abc"]
    assert [kb.why_not(select("?x a :Five"), {"x": f":{x}"}).status == "answer" for x in "abcde"] == [1, 1, 1, 0, 0]
    result = kb.why_not(select("?x :knows [ a :Five ]"), {"x": ":z"}, abducible=[":knows"], max_size=1)
    assert sorted(each.facts[0][2] for each in result.explanations) == [f"<{EX}{name}>" for name in "abc"]


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("?x :p 30", 'the query has 30, and the data has "30"^^xsd:int'),
        ("?x :p ?v . :b :q ?v", '?v has to join "30"^^xsd:int with 30'),
        ('?x :p "30"^^xsd:int', None),
        ("?x :p ?v FILTER(?v = 30)", None),
    ],
)
def test_the_embedded_store_says_where_another_would_differ(tmp_path, pattern, words):
    (tmp_path / "data.ttl").write_text(f'{PREFIXES} :a :p "30"^^xsd:int . :b :q 30 .')
    result = KnowledgeBase(data=tmp_path / "data.ttl").why_not(select(pattern), {"x": ":a"})
    assert has_no_cause(result)
    assert [words in warning for warning in result.warnings] == [True] * bool(words)


@pytest.mark.parametrize("data", ["", ":g { :a :knows :b }"])
def test_an_open_graph(holding, data):
    result = holding(f":c :knows :b . {data}").why_not(select("GRAPH ?g { ?x :knows :b }"), {"x": ":a"}, max_size=1)
    assert (result.status == "answer") == bool(data)


@pytest.mark.parametrize("name", SERVERS)
def test_each_store_is_summarized(request, name):
    store = request.getfixturevalue(name).holding(f"{PREFIXES} :g {{ :a a :A, :B ; :p :b, 1 . :b a :A }}")
    summary = Summaries(store, [f"{EX}g"]).refresh()
    assert (summary.triples, len(summary.nodes), len(summary.edges)) == (5, 3, 4)


def test_jena_is_told_the_deadline_and_its_timeout_is_not_repeated(arq):
    arq.holding("".join(f"<a:s> <a:p> <a:o{n}> ." for n in range(200)))
    endless = "SELECT (COUNT(*) AS ?n) { ?s ?p ?a, ?b, ?c, ?d, ?e }"
    with Relay(arq.url) as relay:
        store = relay.store(dialect="fuseki")
        store.select("ASK {}", Deadline(4.5))
        assert relay.requests.pop().form["timeout"] == ["6"]
        reply = store.forward(endless, Deadline(20), parameters=[("timeout", "1")])
        assert (reply.status, reply.read(), len(relay.requests)) == (503, b"Query timed out", 1)


def test_virtuoso_behind_a_proxy_that_hides_it_gives_whole_replies(virtuoso):
    virtuoso.replace("".join(f"<a:s> <a:p> <a:o{n}> ." for n in range(130)))
    with Relay(virtuoso.url) as relay:
        for pattern, size in ("VALUES ?s { <a:s> } ?s ?p ?o", 130), ("VALUES ?o { <a:o1> } ?s ?p ?o", 1):
            assert len(relay.store(dialect="standard").construct(pattern, Deadline(20))) == size


def test_a_rewriting_starts_from_a_class_and_not_from_an_open_path(tdb2, tmp_path):
    (tmp_path / "ontology.ttl").write_text(f"{PREFIXES} :partOf a owl:TransitiveProperty . :Unit a owl:Class .")
    store = tdb2.holding(f"{PREFIXES} :a a :Unit ; :partOf :b . :b :partOf :c .")
    kb, query = KnowledgeBase(tmp_path / "ontology.ttl", store=store), select("?x :partOf ?y . ?x a :Unit")
    text = kb.rewrite(query.replace("SELECT ?x", "SELECT ?x ?y"))
    assert text.index("a :Unit") < text.index(":partOf+")
    assert len(store.select(text, Deadline(20))) == 2


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared cases are not at hand")
@pytest.mark.parametrize("name", SERVERS[1:])
def test_the_cases_with_known_answers(request, name, tmp_path):
    specification = importlib.util.spec_from_file_location("check_cases", SHARED / "check_cases.py")
    specification.loader.exec_module(runner := importlib.util.module_from_spec(specification))
    server, faults = request.getfixturevalue(name), {}
    # rdflib parses a query in a tenth of a second.
    stride = 4 if name == "rdflib_endpoint" else 1
    for file, step in CASES.items():
        for case in map(
            json.loads, (SHARED / "cases" / f"{file}.jsonl").read_text("utf-8").splitlines()[:: step * stride]
        ):
            # Virtuoso's default graph is the union of all.
            if "data" not in case or (name == "virtuoso" and "GRAPH" in case["data"] + case["query"]):
                continue
            store, graphs = server.holding(case["data"]), [server.GRAPH] if name == "virtuoso" else []
            kb = KnowledgeBase(runner.source(case, "ontology", tmp_path), store=store, graphs=graphs, summary_max_age=0)
            fault = runner.finding_fault(kb, case) if "finding" in case else runner.explanation_fault(kb, case, False)
            # Some engines compare a string with a number, and then there is no fault to find.
            if fault and "finding" in case and returns(kb, case["query"], case["answer"].get("x", " ")[1:]):
                fault = None if has_no_cause(kb.why_not(case["query"], case["answer"])) else fault
            faults |= {case["name"]: fault} if fault else {}
    assert faults == {}
