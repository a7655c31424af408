from contextlib import closing

import pytest
import rdflib

from benchmarks.baselines.answer_sets import Clingo
from benchmarks.baselines.problem import Problem, facts_of
from benchmarks.baselines.prolog import Prolog
from benchmarks.questions import Question, ask
from sparql_abduct import KnowledgeBase
from sparql_abduct.files.rdf import read_document
from tests.support.servers import program

PREFIXES = """
PREFIX : <http://example.org/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
ONTOLOGY = """
:Assistant a owl:Class ; rdfs:subClassOf :Person, [ owl:onProperty :worksFor ; owl:someValuesFrom :Group ] .
:Employee a owl:Class ;
    owl:equivalentClass [ owl:intersectionOf ( :Person [ owl:onProperty :worksFor ; owl:someValuesFrom :Unit ] ) ] .
:Group a owl:Class ; rdfs:subClassOf :Unit, [ owl:onProperty :partOf ; owl:someValuesFrom :Group ] .
:heads a owl:ObjectProperty ; rdfs:subPropertyOf :worksFor ; rdfs:range :Unit .
:worksFor a owl:ObjectProperty . :partOf a owl:ObjectProperty, owl:TransitiveProperty .
:Person a owl:Class . :Unit a owl:Class .
"""
DATA = ':ann a :Person ; :name "Ann" . :bob a :Assistant . :lab a :Group ; :partOf :school .'
PATTERNS = {
    "atomic": ":ann a :Employee",
    "implied": ":ann :worksFor ?g . ?g a :Group",
    "fork": ":ann :worksFor ?g . :bob :worksFor ?g",
    "cycle": ":bob :worksFor ?g . ?g :partOf ?g",
    "transitive": ":ann :heads ?g . ?g :partOf :school",
}


def graph(text):
    return rdflib.Graph().parse(data=PREFIXES + text, format="turtle")


@pytest.fixture(scope="module")
def kb():
    return KnowledgeBase(graph(ONTOLOGY), graph(DATA), summary_max_age=0)


@pytest.fixture(scope="module", params=["clingo", "Prolog"])
def baseline(request, kb):
    facts = facts_of(read_document(graph(DATA)).triples)
    if request.param == "clingo":
        yield Clingo(kb.ontology.rules, facts)
    else:
        program("swipl")
        with closing(Prolog(kb.ontology, facts)) as prolog:
            yield prolog


def question(pattern, **options):
    options |= {"mode": "named", "domain": [":lab"], "limit": "all", "max_size": "all"}
    return Question(pattern, f"{PREFIXES} ASK {{ {pattern} }}", {}, options)


@pytest.mark.parametrize("nontrivial", [False, True])
@pytest.mark.parametrize("shape", PATTERNS)
def test_a_baseline_agrees_with_the_library(kb, baseline, shape, nontrivial):
    asked = question(PATTERNS[shape], nontrivial=nontrivial)
    expected = ask(kb, asked, timeout=30, repeats=1).explanations
    assert expected
    assert baseline.solve(Problem.of(asked, kb), timeout=30).explanations == expected


def test_what_holds_needs_no_explanation(kb, baseline):
    assert baseline.solve(Problem.of(question(":bob a :Employee"), kb), timeout=30).explanations == set()
