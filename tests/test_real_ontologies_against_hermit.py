"""HermiT confirms results on well-known ontologies where no axiom is flagged: each suggestion holds, and is needed."""

import gzip
import json
from itertools import combinations
from pathlib import Path

import pytest
import rdflib

from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import TYPE, is_literal
from sparql_abduct.sparql.syntax import Node
from sparql_abduct.why_not.question import Question
from tests.support import hermit

SHARED = Path(__file__).parents[2] / "shared"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared questions are not here")


def as_class(term, triples):
    """What the tree of patterns below a term says of it."""
    parts = []
    for _, predicate, value in (triple for triple in triples if triple[0] == term):
        filler = as_class(value, triples) if value[0] == "?" else hermit.just(value)
        parts.append(value if predicate == TYPE else hermit.restriction(predicate, filler))
    return hermit.conjunction(parts)


def without_values(graph):
    """HermiT knows only OWL's datatypes, and these questions read no values."""
    kept = rdflib.Graph()
    kept += (t for t in graph if not isinstance(t[2], rdflib.Literal) or t[1].startswith(str(rdflib.OWL)))
    return kept


@pytest.mark.parametrize("name", ["org", "prov", "skos"])
def test_hermit_agrees(name, tmp_path):
    hermit.require_hermit()
    cases = map(json.loads, (SHARED / "questions/ontologies.jsonl").read_text("utf-8").splitlines())
    first, *_ = cases = [case for case in cases if case["name"].startswith(f"{name}-")]
    ontology, data = ([SHARED / "data" / file for file in first[key]] for key in ("ontology_files", "data_files"))
    data.append(tmp_path / "data.ttl")
    data[-1].write_text(first["data"], "utf-8")
    kb, graph = KnowledgeBase(ontology, data), rdflib.Graph()
    for path in *ontology, *data:
        graph.parse(data=gzip.decompress(path.read_bytes()), format="xml") if path.suffix == ".gz" else graph.parse(
            path
        )
    # HermiT takes a property that is undeclared, or declared both ways, for an annotation.
    for term in kb.ontology.object_properties:
        graph.add((rdflib.URIRef(term[1:-1]), rdflib.RDF.type, rdflib.OWL.ObjectProperty))
        graph.remove((rdflib.URIRef(term[1:-1]), rdflib.RDF.type, rdflib.OWL.AnnotationProperty))
    stored = kb.query("SELECT DISTINCT ?s { ?s ?p ?o FILTER isIRI(?s) }", reasoning=False)
    problem = hermit.Problem(without_values(graph), [row.s.n3() for row in stored])
    valued, expected = kb.ontology.data_properties, {}
    for case in cases:
        result = kb.why_not(case["query"], case["answer"], limit=4, findings=False)
        question = Question.read(case["query"], case["answer"], {}, kb.prefixes)
        patterns = [(t.subject, t.predicate, t.object) for t in question.query.triples]
        if any(e.reason != "limit" for e in result.incomplete) or not all(isinstance(p[1], Node) for p in patterns):
            continue
        asked = question.answer["x"], as_class("?x", [tuple(node.value for node in each) for each in patterns])
        expected[problem.add([], *asked)[1]] = result.status == "answer"
        for entry in result.explanations:
            facts = [tuple(f"<urn:fresh:{t[2:]}>" if t[0] == "_" else t for t in fact) for fact in entry.facts]
            if not any(predicate in valued or is_literal(value) for _, predicate, value in facts):
                expected.update(zip(problem.add(facts, *asked), (False, True), strict=True))
                expected.update((problem.add(fewer, *asked)[1], False) for fewer in combinations(facts, len(facts) - 1))
    [empty] = hermit.unsatisfiable([problem], tmp_path)
    assert len(expected) > 20
    assert empty.intersection(expected) == {test for test in expected if expected[test]}
