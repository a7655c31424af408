"""A small ontology and its data, and queries on them in a line each."""

from rdflib import BNode, Dataset

from sparql_abduct import KnowledgeBase
from tests.support.turtle import graph_of, short

ONTOLOGY = """
:Student rdfs:subClassOf :Person . :Teacher rdfs:subClassOf :Person .
:PhD rdfs:subClassOf :Student, [ owl:onProperty :advisor ; owl:someValuesFrom :Teacher ] .
:advisor rdfs:range :Teacher ; rdfs:subPropertyOf :knows ; owl:inverseOf :advises .
:partOf a owl:TransitiveProperty . :age a owl:DatatypeProperty .
:dean a :Teacher
"""
# Changes no answer, but leaves :Person with no plain rewriting.
RECURSION = (
    "[ owl:intersectionOf ( :Clone [ owl:onProperty :copies ; owl:someValuesFrom :Person ] ) ] rdfs:subClassOf :Person"
)
DATA = """
:ann a :PhD ; :age 30 . :bob a :Student, :Person ; :advisor :tom, :una ; :age 20 . :tom a :Teacher .
:lab :partOf :school . :school :partOf :campus . :ann :in :lab
"""
PROLOGUE = "PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"


def knowledge_base(ontology=ONTOLOGY, data=DATA, store=None, **options):
    sources = [] if store else [data if isinstance(data, Dataset) else graph_of(data)]
    return KnowledgeBase(graph_of(ontology), sources, store, summary_max_age=0, **options)


def rows(result, ordered=False):
    """Each row as words: `_` for a blank node, and `-` for no value."""
    if result.type == "ASK":
        return result.askAnswer
    lines = [" ".join("-" if t is None else "_" if isinstance(t, BNode) else short(t.n3()) for t in r) for r in result]
    return ", ".join(lines if ordered else sorted(lines))


def ask(kb, query):
    return rows(kb.query(PROLOGUE + query, reasoning=True), ordered="ORDER BY" in query)
