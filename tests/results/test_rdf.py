from pathlib import Path

import pyoxigraph as ox
import pytest
from rdflib import RDF, BNode, Graph, Namespace

from endpoint import example
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.results.formats.as_rdf import SYNTAXES
from sparql_abduct.results.model import Explanation
from sparql_abduct.results.result import Result
from tests.support.why import why_small

ABD = Namespace("urn:sparql-abduct:")
DOCS = Path(__file__).parents[2] / "docs"


def canonical(text, rdf_format):
    dataset = ox.Dataset(ox.parse(text, format=rdf_format))
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return dataset


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_every_syntax_holds_the_same_graph(results, syntax):
    for result in results:
        expected = canonical(result.to_graph().serialize(format="nt"), ox.RdfFormat.N_TRIPLES)
        assert canonical(result.serialize(syntax), SYNTAXES[syntax]) == expected


@pytest.mark.parametrize(("syntax", "parser"), [("turtle", "turtle"), ("rdfxml", "xml"), ("jsonld", "json-ld")])
def test_rdflib_reads_each_syntax(results, syntax, parser):
    for result in results[:8]:
        graph, parsed = result.to_graph(), Graph().parse(data=result.serialize(syntax), format=parser)
        assert len(parsed) == len(graph)
        assert set(parsed.objects(None, ABD.message)) == set(graph.objects(None, ABD.message))


def test_facts_are_reified_and_fresh_individuals_are_not_shared(results):
    for result in results:
        graph = result.to_graph()
        assert all(isinstance(subject, BNode) or subject.startswith(ABD) for subject in graph.subjects())
        seen = set()
        for node in graph.subjects(RDF.type, ABD.Explanation):
            facts = list(graph.objects(node, ABD.adds))
            assert len(facts) == len(result.explanations[graph.value(node, ABD.rank).value - 1].facts)
            fresh = {term for fact in facts for term in graph.objects(fact) if isinstance(term, BNode)}
            assert not fresh & seen
            seen |= fresh


def test_each_fix_is_numbered_and_has_its_facts_reified(results):
    for result in results:
        graph = result.to_graph()
        nodes = sorted(graph.objects(None, ABD.fix), key=lambda node: graph.value(node, ABD.rank).value)
        for node, fix in zip(nodes, result.fixes, strict=True):
            assert graph.value(node, ABD.confidence).value == fix.confidence
            for link, facts in (ABD.deletes, fix.delete), (ABD.inserts, fix.insert):
                stated = (f"<{graph.value(fact, RDF.predicate)}>" for fact in graph.objects(node, link))
                assert sorted(stated) == sorted(name for _, name, _ in facts)


def test_the_vocabulary_has_just_the_terms_in_use(results):
    used = set()
    of_why = why_small("", ":a :p :b", "SELECT ?x { ?x :p ?y }", ":a")
    audit = KnowledgeBase(example.ONTOLOGY, example.DATA).audit(":BookableConcert")
    for graph in (each.to_graph() for each in (*results, of_why, audit)):
        used |= {term for term in [*graph.predicates(), *graph.objects(None, RDF.type)] if term.startswith(ABD)}
    assert used == set(Graph().parse(DOCS / "vocabulary.ttl").subjects())
    page = (DOCS / "sparql.md").read_text()
    assert [term for term in used if f"`abd:{term.removeprefix(ABD)}`" not in page] == []


def test_rdfxml_refuses_what_xml_cannot_hold():
    result = Result("unexplained", warnings=("\x1b",))
    with pytest.raises(InputError, match="Ask for Turtle"):
        result.serialize("rdfxml")
    assert "\\u001B" in result.serialize("turtle")


def test_an_invalid_iri_of_the_store_can_still_be_cited():
    result = Result("explained", (Explanation((("<http://e/100%>", "<http://e/p>", "<http://e/[b]>"),)),))
    assert "<http://e/100%>" in result.serialize("ntriples")
