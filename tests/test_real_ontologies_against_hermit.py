"""HermiT confirms the results on well-known ontologies that no axiom makes incomplete.

It takes a minute on wine, two on each of CRM and RO, and over five on FHKB and the Cell Ontology.
`HERMIT_ONTOLOGIES=wine,crm,ro` chooses others.
"""

import gzip
import json
import os
from itertools import combinations
from pathlib import Path

import pytest
import rdflib
from rdflib.util import guess_format

from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import TYPE, is_literal
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.sparql.text.syntax import Node
from tests.support import hermit

SHARED = Path(__file__).parents[2] / "shared"
ONTOLOGIES = os.environ.get("HERMIT_ONTOLOGIES", "org,prov,skos,ssn,pizza").split(",")
# HermiT takes too long to try each class of a larger ontology.
MOST_CLASSES_TRIED = 60
# Cardinalities and facets are values too.
AXIOM_NAMESPACES = (str(rdflib.OWL), str(rdflib.XSD))
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared questions are not here")


def as_class(term, triples):
    """What the tree of patterns below a term says of it."""
    parts = []
    for _, predicate, value in (triple for triple in triples if triple[0] == term):
        filler = as_class(value, triples) if value[0] == "?" else hermit.just(value)
        parts.append(value if predicate == TYPE else hermit.restriction(predicate, filler))
    return hermit.conjunction(parts)


def graph_for_hermit(paths, ontology):
    """Without values: HermiT knows only OWL's datatypes, and the questions that are compared read none."""
    graph, kept = rdflib.Graph(), rdflib.Graph()
    for path in paths:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        graph.parse(data=content, format=guess_format(path.name.removesuffix(".gz")))
    # Its parser fails on an annotated axiom whose value is gone.
    for annotated in list(graph.subjects(rdflib.OWL.annotatedSource)):
        graph.remove((annotated, None, None))
    kept += (t for t in graph if not isinstance(t[2], rdflib.Literal) or str(t[1]).startswith(AXIOM_NAMESPACES))
    # HermiT takes a property that is undeclared, or declared both ways, for an annotation.
    for term in ontology.object_properties:
        kept.add((rdflib.URIRef(term[1:-1]), rdflib.RDF.type, rdflib.OWL.ObjectProperty))
        kept.remove((rdflib.URIRef(term[1:-1]), rdflib.RDF.type, rdflib.OWL.AnnotationProperty))
    return kept


class Claims:
    """What our results say, as HermiT's tests."""

    def __init__(self, problem, kb):
        self.problem, self._kb = problem, kb
        # Whether each test must be unsatisfiable.
        self.expected = {}
        # The pairs of tests for facts that we do not list, which must contradict or fall short.
        self.unlisted = []

    def add(self, case):
        kb, ask = self._kb, lambda **options: self._kb.why_not(case["query"], case["answer"], findings=False, **options)
        question = Question.read(case["query"], case["answer"], {}, kb.prefixes)
        patterns = [(t.subject, t.predicate, t.object) for t in question.query.triples]
        if not all(isinstance(name, Node) and name.value not in kb.ontology.data_properties for _, name, _ in patterns):
            return
        result = ask(limit=4)
        if any(gap.reason != "limit" for gap in result.incomplete):
            return
        individual = question.answer["x"]
        goal = as_class("?x", [tuple(node.value for node in each) for each in patterns])
        self.expected[self.problem.add([], individual, goal)[1]] = result.status == "answer"
        for entry in result.explanations:
            self._add_explanation(entry.facts, individual, goal)
        if result.status == "unexplained":
            self.expected[self.problem.add([(individual, TYPE, goal)], individual, goal)[0]] = True
        elif result.status == "explained" and len(kb.ontology.classes) <= MOST_CLASSES_TRIED:
            listed = {entry.facts for entry in ask(limit="all", max_size=1, abducible=["classes"]).explanations}
            facts = ((individual, TYPE, name) for name in sorted(kb.ontology.classes))
            self.unlisted += (self.problem.add([fact], individual, goal) for fact in facts if (fact,) not in listed)

    def _add_explanation(self, facts, *asked):
        facts = [tuple(f"<urn:fresh:{term[2:]}>" if term[0] == "_" else term for term in fact) for fact in facts]
        if not any(name in self._kb.ontology.data_properties or is_literal(value) for _, name, value in facts):
            self.expected.update(zip(self.problem.add(facts, *asked), (False, True), strict=True))
            for fewer in combinations(facts, len(facts) - 1):
                self.expected[self.problem.add(fewer, *asked)[1]] = False


@pytest.mark.parametrize("name", ONTOLOGIES)
def test_each_suggestion_holds_and_is_needed_and_no_class_that_would_do_is_left_out(name, tmp_path):
    hermit.require_hermit()
    cases = map(json.loads, (SHARED / "questions/ontologies.jsonl").read_text("utf-8").splitlines())
    first, *_ = cases = [case for case in cases if case["name"].startswith(f"{name}-")]
    ontology, data = ([SHARED / "data" / file for file in first[key]] for key in ("ontology_files", "data_files"))
    data.append(tmp_path / "data.ttl")
    data[-1].write_text(first["data"], "utf-8")
    kb = KnowledgeBase(ontology, data)
    stored = kb.query("SELECT DISTINCT ?s { ?s ?p ?o FILTER isIRI(?s) }", reasoning=False)
    graph = graph_for_hermit([*ontology, *data], kb.ontology)
    claims = Claims(hermit.Problem(graph, [row.s.n3() for row in stored]), kb)
    for case in cases:
        claims.add(case)
    [empty] = hermit.unsatisfiable([claims.problem], tmp_path)
    assert set(claims.expected.values()) == {False, True}
    # Most results on pizza and wine are incomplete, and so are not compared.
    assert len(claims.expected) > 20 or name not in ("org", "prov", "skos", "ssn")
    assert empty.intersection(claims.expected) == {test for test, is_empty in claims.expected.items() if is_empty}
    assert not [pair for pair in claims.unlisted if pair[0] not in empty and pair[1] in empty]
