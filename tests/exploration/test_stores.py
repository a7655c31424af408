"""A space has the same answers however the store is asked: grouped or not, with a summary or without."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.deadline import Deadline
from sparql_abduct.exploration.building import compile_space
from sparql_abduct.exploration.options import ExploreOptions
from tests.support.turtle import PREFIXES

ONTOLOGY = """
:Nurse rdfs:subClassOf :Staff . :Doctor rdfs:subClassOf :Staff . :treats rdfs:domain :Doctor .
:heads rdfs:subPropertyOf :worksIn . :employs owl:inverseOf :worksIn . :worksIn rdfs:range :Unit .
:partOf a owl:TransitiveProperty . :mentor rdfs:range :Nurse .
[ owl:onProperty :heads ; owl:someValuesFrom :Ward ] rdfs:subClassOf :Nurse .
"""
DATA = """
:ward a :Ward ; :partOf :wing . :wing :partOf :clinic . :lab :partOf :clinic ; :employs :eve . :eve :treats :ann .
:ann :heads :ward . :bob :heads :lab ; :mentor :cy . :cy :worksIn :ward, :elsewhere . :dee a :Doctor ; :worksIn :away .
""" + "".join(f":n{n} a :Nurse ; :worksIn :ward ." for n in range(60))
BLANKS = "[ a :Doctor ; :worksIn :lab ] . :flo a :Nurse ; :heads [ :partOf [ :partOf :wing ] ] ."
PATTERNS = ["?x a :Staff ; :worksIn ?u . ?u :partOf :clinic", "?x a :Staff ; :worksIn ?u . ?u a :Unit"]


@pytest.mark.parametrize("data", [DATA, DATA + BLANKS], ids=["named", "blank"])
@pytest.mark.parametrize("backend", ["embedded", "summarized", "oxigraph", "virtuoso"])
def test_each_query_has_the_answers_that_it_has_alone(request, tmp_path, backend, data):
    ontology, facts = tmp_path / "ontology.ttl", tmp_path / "data.ttl"
    ontology.write_text(PREFIXES + ONTOLOGY)
    facts.write_text(PREFIXES + data)
    kb = reference = KnowledgeBase(ontology, facts, summary_max_age=0)
    if backend == "summarized":
        kb = KnowledgeBase(ontology, facts)
        kb.summaries.refresh()
    elif backend != "embedded":
        kb = KnowledgeBase(ontology, store=request.getfixturevalue(backend).replace(PREFIXES + data), summary_max_age=0)
    for pattern in PATTERNS:
        query = f"PREFIX : <http://example.org/> SELECT DISTINCT ?x {{ {pattern} }}"
        space = compile_space(kb.reasoner, query, ExploreOptions((":Staff", ":worksIn")), None, Deadline(30))
        assert len(space.order.members) > 8
        for choice in space.order.members:
            text = space.text(choice)
            assert space.answers(choice).bit_count() == len(reference.query(text, reasoning=True)), text
