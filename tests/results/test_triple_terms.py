"""A triple term of the data, in each format of a result."""

import json

import pyoxigraph
import pytest
import rdflib

from sparql_abduct import InputError, KnowledgeBase, Result
from sparql_abduct.runtime.deadline import Deadline

PREFIX = "PREFIX : <http://e/> "
DATA = """:ann a :Person ; :says <<( :a :p "x y"@en )>> . :cy a :Person .
    :bob a :Person ; :says <<( [] :p <<( :a :p 3 )>> )>> ."""
CLAIM = '<<( <http://e/a> <http://e/p> "x y"@en )>>'
AGREES = f"{PREFIX} SELECT ?s {{ ?s :says ?o . :ann :says ?o }}"


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "claims.ttl"
    path.write_text(PREFIX + DATA)
    return KnowledgeBase(data=path)


@pytest.fixture(scope="module")
def result(kb):
    return kb.why_not(AGREES, {"s": ":cy"}, proofs=True, verify=True)


@pytest.mark.parametrize(
    ("ours", "rdflibs"), [("turtle", "ttl"), ("ntriples", "nt"), ("rdfxml", "xml"), ("jsonld", "json-ld")]
)
def test_rdf_has_it_as_a_literal(result, ours, rdflibs):
    fact = None, rdflib.RDF.object, rdflib.Literal(CLAIM, datatype="urn:sparql-abduct:tripleTerm")
    assert fact in result.to_graph() and fact in rdflib.Graph().parse(data=result.serialize(ours), format=rdflibs)


def test_the_other_formats_have_it_whole(result):
    assert 'stored   ann says <<( a p "x y"@en )>>' in result.to_text()
    assert "&lt;&lt;( :a :p " in result._repr_html_()
    assert Result.from_json(result.to_json()).fixes[0].insert == (("<http://e/cy>", "<http://e/says>", CLAIM),)
    assert CLAIM in set(result.to_dataframe()["object"])
    store = pyoxigraph.Store()
    store.update(result.to_update(fix=1))
    assert store.query(f"{PREFIX} ASK {{ :cy :says {CLAIM} }}")


@pytest.mark.parametrize("person", [":ann", ":bob"])
@pytest.mark.parametrize("wanted", ["?o :since 2", "FILTER(isLiteral(?o))", "FILTER(STR(?o) = 'a')", "FILTER(?o = :b)"])
def test_no_fact_is_suggested_about_one_and_no_request_fails(kb, person, wanted):
    result = kb.why_not(f"{PREFIX} SELECT ?s {{ ?s :says ?o . {wanted} }}", {"s": person})
    facts = [fact for each in result.explanations for fact in each.facts]
    facts += (fact for fix in result.fixes for fact in fix.insert)
    assert facts and not [subject for subject, _, _ in facts if subject.startswith("<<")]
    assert result.warnings == ()


def test_a_count_of_them_is_explained(kb):
    query = f"{PREFIX} SELECT ?s (COUNT(?o) AS ?n) {{ ?s :says ?o }} GROUP BY ?s"
    result = kb.why_not(query, {"s": ":ann", "n": 2})
    assert [fact[:2] for fact in result.explanations[0].facts] == [("<http://e/ann>", "<http://e/says>")]


def test_a_constructed_graph_has_it_as_a_literal_in_json_ld(kb):
    reply = kb.store.forward(
        f"{PREFIX} CONSTRUCT WHERE {{ :ann :says ?o }}", Deadline(20), accept="application/ld+json"
    )
    assert json.loads(reply.read())[0]["http://e/says"] == [{"@type": "urn:sparql-abduct:tripleTerm", "@value": CLAIM}]


def test_no_update_is_made_up_for_one_with_a_blank_node(kb):
    result = kb.why_not(f"{PREFIX} SELECT ?s {{ ?s a :Person FILTER NOT EXISTS {{ ?s :says ?o }} }}", {"s": ":bob"})
    number = next(number for number, fix in enumerate(result.fixes, 1) if fix.delete)
    with pytest.raises(InputError, match="triple term that holds a blank node"):
        result.to_update(fix=number)
