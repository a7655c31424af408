"""Other people's SPARQL engines and clients, calling a running service."""

import csv
import subprocess

import pytest
import requests
from rdflib import Graph
from SPARQLWrapper import CSV, GET, JSON, POST, POSTDIRECTLY, URLENCODED, XML, SPARQLWrapper

from tests.support.servers import java_with_jena

EX = "http://example.org/"
PREFIXES = f"""PREFIX abd: <urn:sparql-abduct:> PREFIX : <{EX}>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
"""
CALL = f"""?call abd:query "PREFIX : <{EX}> SELECT ?c WHERE {{ ?c a :BookableConcert }}" ;
    abd:expected ?c ; abd:abducible :ApprovedPermit ; abd:maxSize 1 ; abd:explanation ?e .
    ?e abd:adds ?fact . ?fact rdf:subject ?s ."""
VALUES = "VALUES ?c { :harbourJazzNight :summerSounds }"
EXPECTED = [(f"{EX}harbourJazzNight", f"{EX}permit17")]


def inside(served):
    return f"{PREFIXES} SELECT ?c ?s WHERE {{ SERVICE <{served.sparql}> {{ {VALUES} {CALL} }} }}"


def outside(served):
    return f"{PREFIXES} SELECT ?c ?s WHERE {{ {VALUES} SERVICE <{served.sparql}> {{ {CALL} }} }}"


def table(text):
    return [tuple(row) for row in csv.reader(text.splitlines())][1:]


def ask(url, query):
    return requests.post(url, data={"query": query}, headers={"Accept": "text/csv"}, timeout=60)


@pytest.fixture(scope="module")
def arq(tmp_path_factory):
    java = java_with_jena(tmp_path_factory.mktemp("jena"))

    def run(query):
        command = [*java, "arq.sparql", "--results=csv", query]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return table(done.stdout)

    return run


@pytest.mark.parametrize("query", [inside, outside])
def test_jena(served, arq, query):
    assert arq(query(served)) == EXPECTED


@pytest.mark.parametrize("query", [inside, outside])
def test_rdflib(served, query):
    assert [tuple(map(str, row)) for row in Graph().query(query(served))] == EXPECTED


def test_oxigraph(served, oxigraph):
    assert table(ask(oxigraph.url, inside(served)).text) == EXPECTED


def test_oxigraph_sends_no_outer_bindings_and_shows_the_form_that_works(served, oxigraph):
    assert "VALUES ?c {" in ask(oxigraph.url, outside(served)).text


def test_virtuoso(served, virtuoso):
    virtuoso.sql(
        'GRANT SELECT ON DB.DBA.SPARQL_SINV_2 TO "SPARQL"; GRANT EXECUTE ON DB.DBA.SPARQL_SINV_IMP TO "SPARQL";'
    )
    reply = ask(virtuoso.url, inside(served))
    assert table(reply.text) == EXPECTED, reply.text


def test_the_embedded_store_under_either_name(served):
    for name in "127.0.0.1", "localhost":
        assert table(ask(served.sparql, inside(served).replace("127.0.0.1", name)).text) == EXPECTED


@pytest.mark.parametrize(("method", "body"), [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)])
@pytest.mark.parametrize("result_format", [JSON, XML, CSV])
def test_sparqlwrapper(served, method, body, result_format):
    wrapper = SPARQLWrapper(served.sparql, returnFormat=result_format)
    wrapper.setMethod(method)
    wrapper.setRequestMethod(body)
    for pattern in f"{VALUES} {CALL}", "?s a :Permit":
        wrapper.setQuery(f"{PREFIXES} SELECT ?s WHERE {{ {pattern} }}")
        result = wrapper.queryAndConvert()
        assert f"{EX}permit17" in (result.toxml() if result_format == XML else str(result))
