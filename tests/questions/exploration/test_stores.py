"""A space has the same answers however the store is asked: grouped or not, with a summary or without."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.rules import is_nominal, member_of
from sparql_abduct.questions.exploration.building import compile_space
from sparql_abduct.questions.exploration.options import ExploreOptions
from sparql_abduct.runtime.deadline import Deadline
from tests.support.turtle import PREFIXES

ONTOLOGY = """
:Nurse rdfs:subClassOf :Staff . :Doctor rdfs:subClassOf :Staff . :treats rdfs:domain :Doctor .
:heads rdfs:subPropertyOf :worksIn . :employs owl:inverseOf :worksIn . :worksIn rdfs:range :Unit .
:partOf a owl:TransitiveProperty . :mentor rdfs:range :Nurse .
[ owl:onProperty :heads ; owl:someValuesFrom :Ward ] rdfs:subClassOf :Nurse .
"""
NURSES = "".join(f":n{n} a :Nurse ; :worksIn :ward ." for n in range(60))
DATA = f"""
:ward a :Ward ; :partOf :wing . :wing :partOf :clinic . :lab :partOf :clinic ; :employs :eve . :eve :treats :ann .
:ann :heads :ward . :bob :heads :lab ; :mentor :cy . :cy :worksIn :ward, :elsewhere . :dee a :Doctor ; :worksIn :away .
{NURSES}"""
# With this many, the summary has the store scan :heads during the walk.
HEADS = "".join(f":h{n} :heads :{'ward' if n % 4 else 'away'} ." for n in range(120))
BLANKS = "[ a :Doctor ; :worksIn :lab ] . :flo a :Nurse ; :heads [ :partOf [ :partOf :wing ] ] ."
PATTERNS = ["?x a :Staff ; :worksIn ?u . ?u :partOf :clinic", "?x a :Staff ; :worksIn ?u . ?u a :Unit"]


@pytest.fixture
def ontology(tmp_path):
    path = tmp_path / "ontology.ttl"
    path.write_text(PREFIXES + ONTOLOGY)
    return path


def space_of(kb, pattern, *marks):
    query = f"PREFIX : <http://example.org/> SELECT DISTINCT ?x {{ {pattern} }}"
    return compile_space(kb.reasoner, query, ExploreOptions(marks), None, Deadline(30))


@pytest.mark.parametrize("data", [DATA, DATA + HEADS, DATA + BLANKS], ids=["named", "heads", "blank"])
@pytest.mark.parametrize("backend", ["embedded", "summarized", "oxigraph", "virtuoso"])
def test_each_query_has_the_answers_that_it_has_alone(request, tmp_path, ontology, backend, data):
    facts = tmp_path / "data.ttl"
    facts.write_text(PREFIXES + data)
    kb = reference = KnowledgeBase(ontology, facts, summary_max_age=0)
    if backend == "summarized":
        kb = KnowledgeBase(ontology, facts)
        kb.summaries.refresh()
    elif backend != "embedded":
        kb = KnowledgeBase(ontology, store=request.getfixturevalue(backend).replace(PREFIXES + data), summary_max_age=0)
    for pattern in PATTERNS:
        space = space_of(kb, pattern, ":Staff", ":worksIn")
        assert len(space.order.members) > 8
        for choice in space.order.members:
            text = space.text(choice)
            assert space.answers(choice).bit_count() == len(reference.query(text, reasoning=True)), text


def test_a_query_that_hangs_on_one_individual_takes_a_walk_and_one_more_request(ontology, oxigraph, relay):
    oxigraph.replace(PREFIXES + ":ward a :Ward ; :partOf :clinic ." + NURSES + HEADS)
    kb = KnowledgeBase(ontology, store=relay.store())
    kb.summaries.refresh()
    space_of(kb, PATTERNS[0], ":Staff")
    relay.requests.clear()
    space = space_of(kb, PATTERNS[0], ":Staff", ":worksIn")
    assert space.answers(space.template.original).bit_count() == 60 + 90
    assert len(relay.requests) == 2


@pytest.mark.parametrize("blanks", ["", BLANKS], ids=["named", "blank"])
def test_a_class_is_narrowed_to_the_few_values_of_its_variable(ontology, tmp_path, blanks):
    (tmp_path / "data.ttl").write_text(PREFIXES + DATA + blanks)
    kb = KnowledgeBase(ontology, tmp_path / "data.ttl", summary_max_age=0)
    space = space_of(kb, "?x a :Doctor ; :worksIn ?u . ?u a :Unit", ":Doctor", ":Unit")
    named = [
        {variant for variant in variants if is_nominal(variant)} for variants in zip(*space.order.members, strict=True)
    ]
    assert [{member_of(each).rpartition("/")[2][:-1] for each in some} for some in named] == [
        {"dee", "eve"},
        set(),
        {"away", "lab"},
    ]
    for choice in space.order.members:
        assert space.answers(choice).bit_count() == len(kb.query(space.text(choice), reasoning=True))


def test_a_name_from_a_lenient_store_cannot_break_out_of_a_request(ontology, oxigraph, relay):
    oxigraph.replace(PREFIXES + DATA)

    def spoil(exchange):
        status, headers, body = exchange.upstream()
        is_walk = "GROUP_CONCAT" in exchange.form["query"][0]
        exchange.send(status, headers, body.replace(b"org/cy", b"org/cy>}<a:") if is_walk else body)

    relay.always = spoil
    space = space_of(KnowledgeBase(ontology, store=relay.store(), summary_max_age=0), PATTERNS[0], ":Staff")
    assert {"x": "<http://example.org/cy>"} in space.sample(space.answers(space.template.original), 100)
