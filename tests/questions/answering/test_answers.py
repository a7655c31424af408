import json

import pytest
import rdflib

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import IncompleteAnswersWarning, InputError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.questions.answering.answers import INCOMPLETE_HEADER, certain_rows, respond
from sparql_abduct.runtime.deadline import Deadline
from tests.questions.answering.campus import DATA, ONTOLOGY, PROLOGUE, RECURSION, ask, knowledge_base, rows
from tests.support.servers import ROW_CAP
from tests.support.turtle import PREFIXES

PEOPLE = "ann, bob, dean, tom, una"
ANSWERS = {
    "SELECT ?x { ?x a :Person }": PEOPLE,
    "SELECT * { $x a :Person. }": PEOPLE,
    "SELECT ?x { ?x a/rdfs:subClassOf* :Person }": PEOPLE,
    "SELECT ?x { ?x a :Person ; :knows ?y }": "ann, bob",
    "SELECT * { ?x a :Person ; :knows [] }": "ann, bob",
    "SELECT ?x ?y { ?x a :Person ; :knows ?y }": "bob tom, bob una",
    "SELECT ?x { ?x :knows ?y . FILTER(isIRI(?x)) . ?y a :Person . }": "ann, bob",
    "SELECT ?x ?z { ?x :advisor ?y . ?z :advisor ?y . ?y a :Person }": "ann ann, bob bob",
    "SELECT (COUNT(*) AS ?n) { ?x a :Person }": "5",
    "SELECT (COUNT(*) AS ?n) { ?x a :Person ; :knows ?y }": "2",
    "SELECT ?x (COUNT(?y) AS ?n) { ?y a :Person ; :advises ?x } GROUP BY ?x HAVING (COUNT(?y) > 1)": "bob 2",
    "SELECT (SUM(?a) AS ?n) { ?x a :Person ; :age ?a ; :knows ?y }": "50",
    "SELECT ?x { ?x a :Person } ORDER BY DESC(?x) LIMIT 2 OFFSET 1": "tom, dean",
    "SELECT ?x ?y { ?x a :Student OPTIONAL { ?x :knows ?y . ?y a :Person } }": "ann -, bob tom, bob una",
    "SELECT ?x { { ?x :knows ?y . ?y a :Person } UNION { ?x :advises ?y } }": "ann, bob, tom, una",
    "SELECT ?x { ?x a :Person MINUS { ?x :knows ?y } }": "dean, tom, una",
    "SELECT ?x { ?x a :Person FILTER NOT EXISTS { ?x :knows ?y } }": "dean, tom, una",
    "SELECT ?x { ?x a :Person FILTER(EXISTS { ?x :knows ?y } && NOT EXISTS { ?y :advises ?x ; a :PhD }) }": "ann, bob",
    "SELECT ?x { ?x :age ?a FILTER EXISTS { ?x a :Person } FILTER(?a > 25) }": "ann",
    "SELECT ?x ?z { ?x a :PhD . ?z a :Person FILTER EXISTS { ?x :advisor ?y . ?z :advisor ?y } }": "ann ann",
    "SELECT ?x ?y { { SELECT ?x { ?x :knows ?y . ?y a :Person } } ?x :age ?y }": "ann 30, bob 20",
    "SELECT ?x { VALUES ?x { :una :lab } ?x a :Person }": "una",
    "SELECT ?x { ?x a :Person } VALUES ?x { :una :lab }": "una",
    "SELECT ?b { ?x a :Person ; :age ?a BIND(?a + 1 AS ?b) }": "21, 31",
    "SELECT ?x { :una a :Person OPTIONAL { ?x a :PhD } }": "ann",
    "SELECT ?x { :lab a :Person OPTIONAL { ?x a :PhD } }": "",
    "SELECT ?x { ?x a :Person ; :in/:partOf :campus }": "ann",
    "SELECT ?y { :ann a :Person ; :in/:partOf* ?y }": "campus, lab, school",
    "SELECT ?y { :tom a :Person ; (:knows|^:knows)+ ?y }": "bob, tom, una",
    "SELECT ?c { :una a :Person, ?c }": "Person, Teacher",
    "SELECT ?x ?c { VALUES ?c { :Student } ?x a ?c }": "ann Student, bob Student",
    "SELECT ?p ?o { :tom ?p ?o }": "advises bob, type Person, type Teacher",
    "SELECT ?s ?p { ?s ?p :campus }": "lab partOf, school partOf",
    "SELECT ?o { ?x a :Teacher ; !a ?o }": "bob",
    "SELECT ?p { ?s ?p ?o FILTER(?s = :dean) }": "type",
    "ASK { :ann :knows [ a :Person ] }": True,
    "ASK { :lab a :Person }": False,
    "CONSTRUCT { ?x :is [] ; :aged ?a } { ?x a :Person, :Student OPTIONAL { ?x :in [] ; :age ?a } }": (
        "ann aged 30, ann is _, bob is _"
    ),
    "CONSTRUCT WHERE { ?x a :PhD, :Person }": "ann type Person, ann type PhD",
    "DESCRIBE ?x { ?x a :Person ; :advises [] }": "tom type Teacher",
}
GRAPHS = "INSERT DATA { GRAPH :g { :gus a :PhD } GRAPH :h { :hal :advisor :hanna } }"
GRAPH_ANSWERS = {
    "SELECT ?x { GRAPH :g { ?x a :Person } }": "dean, gus",
    "SELECT ?g ?x { GRAPH ?g { ?x a :Person } }": "g dean, g gus, h dean, h hanna",
    "SELECT DISTINCT ?g ?x { GRAPH ?g { ?x a :Person } }": "g dean, g gus, h dean, h hanna",
    "SELECT ?g ?x { GRAPH ?g { ?x :knows [] FILTER NOT EXISTS { ?x a :Person } } }": "h hal",
    "SELECT ?g { GRAPH ?g { :gus a :Person } }": "g",
    "SELECT ?g ?y { GRAPH ?g { ?x :knows [] OPTIONAL { ?y :advises ?x ; a :Person } } }": "g -, h hanna",
    "SELECT ?x FROM :g FROM :h { ?x a :Person }": "dean, gus, hanna",
    "SELECT ?g ?x FROM NAMED :h { GRAPH ?g { ?x a :Person ; :advises [] } }": "h hanna",
    "SELECT ?x FROM NAMED :h { ?x a :Person }": "dean",
    "SELECT ?x FROM :h { GRAPH :g { ?x a :Person ; :knows [] } }": "",
}
LEFT_OUT = ":Person rdfs:subClassOf [ owl:unionOf ( :Student :Teacher ) ]"


@pytest.fixture(scope="module", params=["pushed down", "on a module"])
def ontology(request):
    return ONTOLOGY if request.param == "pushed down" else f"{ONTOLOGY} . {RECURSION}"


@pytest.fixture(params=["embedded", "oxigraph", "virtuoso"])
def open_store(request):
    """Makes a knowledge base on the store, with the given data."""

    def on_server(ontology, data):
        server = request.getfixturevalue(request.param)
        graphs = [server.GRAPH] if request.param == "virtuoso" else []
        return knowledge_base(ontology, store=server.replace(f"{PREFIXES}{data} ."), graphs=graphs)

    return knowledge_base if request.param == "embedded" else on_server


def test_the_rest_of_a_query_works_around_its_patterns(ontology, open_store):
    kb = open_store(ontology, DATA)
    queries = [query for query in ANSWERS if not (kb.reasoner.graphs and query.startswith("DESCRIBE"))]
    assert {query: ask(kb, query) for query in queries} == {query: ANSWERS[query] for query in queries}


def test_each_graph_is_reasoned_over_by_itself(ontology):
    kb = knowledge_base(ontology)
    kb.store.update(PROLOGUE + GRAPHS)
    assert {query: ask(kb, query) for query in GRAPH_ANSWERS} == GRAPH_ANSWERS


def test_the_dataset_of_a_request_overrides_that_of_the_query(ontology):
    kb = knowledge_base(ontology)
    kb.store.update(PROLOGUE + GRAPHS)
    query, parameters = (
        f"{PROLOGUE}SELECT ?x FROM :h {{ ?x a :Person }}",
        [("default-graph-uri", "http://example.org/g")],
    )
    reply = respond(kb.reasoner, query, Deadline(), parameters=parameters, accept="text/csv")
    assert sorted(reply.read().split()) == [b"http://example.org/dean", b"http://example.org/gus", b"x"]


def test_blank_nodes_of_the_data_stay_blank_and_join(ontology):
    kb = knowledge_base(ontology, "[ a :PhD ; :age 1 ] . [ a :Student ; :age 2 ] . [ :age 3 ]")
    assert ask(kb, "SELECT ?x ?a { ?x a :Person FILTER(isBlank(?x)) OPTIONAL { ?x :age ?a } }") == "_ 1, _ 2"
    assert ask(kb, "SELECT ?c { ?x :age 2 ; a ?c }") == "Person, Student"


def test_a_row_cap_cuts_no_answer(ontology, virtuoso):
    count = 2 * ROW_CAP + 30
    data = PREFIXES + "".join(f":s{number} a :PhD ." for number in range(count))
    kb = knowledge_base(ontology, store=virtuoso.replace(data), graphs=[virtuoso.GRAPH])
    select = f"{PROLOGUE}SELECT ?x {{ ?x a :Person, :Student }}"
    assert len(kb.query(select, reasoning=True)) == count
    assert len(kb.query(f"{PROLOGUE}SELECT ?x {{ ?x a :PhD }}", reasoning=False)) == count
    assert len(kb.query(f"{PROLOGUE}CONSTRUCT WHERE {{ ?x a :Person, :Student }}", reasoning=True)) == 2 * count
    assert len(json.loads(respond(kb.reasoner, select, Deadline()).read())["results"]["bindings"]) == count


def test_a_plain_rewriting_takes_one_request_after_the_one_for_same_as(oxigraph, relay):
    oxigraph.replace(f"{PREFIXES}{DATA} .")
    kb = knowledge_base(store=relay.url)
    assert ask(kb, "SELECT ?x { ?x a :Student ; :knows [] }") == "ann, bob"
    assert len(relay.requests) == 2


def test_without_reasoning_the_answers_are_the_stores_own():
    kb = knowledge_base()
    assert rows(kb.query(f"{PROLOGUE}SELECT ?x {{ ?x a :Person }}", reasoning=False)) == "bob"
    assert rows(kb.query(f"{PROLOGUE}CONSTRUCT WHERE {{ ?x a :Person }}", reasoning=False)) == "bob type Person"
    with pytest.raises(InputError, match="refused the query"):
        kb.query("SELECT nonsense", reasoning=False)


def test_literals_come_back_as_they_are(ontology):
    kb = knowledge_base(ontology, r':ann a :PhD ; :says "a \"b\"\n\\ é\u0001"@en, "c"^^:text')
    result = kb.query(f"{PROLOGUE}SELECT ?s {{ [] a :Person ; :says ?s }}", reasoning=True)
    found = {(str(row.s), row.s.language, row.s.datatype and str(row.s.datatype)) for row in result}
    assert found == {('a "b"\n\\ é\x01', "en", None), ("c", None, "http://example.org/text")}


def test_an_omitted_axiom_is_reported_where_it_bears_on_the_query():
    kb = knowledge_base(f"{ONTOLOGY} . {LEFT_OUT}")
    query = f"{PROLOGUE}SELECT ?x {{ ?x a :Student }}"
    with pytest.warns(IncompleteAnswersWarning, match=":Person SubClassOf"):
        kb.query(query, reasoning=True)
    assert "not fully used" in respond(kb.reasoner, query, Deadline()).headers[INCOMPLETE_HEADER]
    assert kb.rewrite(query).startswith("# Incomplete: The axiom :Person")
    assert not respond(kb.reasoner, f"{PROLOGUE}ASK {{ ?x :partOf ?y }}", Deadline()).headers


def test_a_pattern_about_the_shape_of_axioms_is_said_to_match_stored_triples_only():
    with pytest.warns(IncompleteAnswersWarning, match="onProperty>? match stored triples only"):
        assert (
            ask(knowledge_base(), "SELECT ?c { ?c rdfs:subClassOf [ <http://www.w3.org/2002/07/owl#onProperty> ?p ] }")
            == ""
        )


def test_certain_rows_are_terms_by_variable():
    reasoner = knowledge_base().reasoner
    assert certain_rows(reasoner, f"{PROLOGUE}SELECT ?x {{ ?x a :PhD ; :knows [] }}", Deadline()) == [
        {"x": "<http://example.org/ann>"}
    ]
    with pytest.raises(UnsupportedQueryError, match="has no rows"):
        certain_rows(reasoner, f"{PROLOGUE}DESCRIBE :ann", Deadline())


def test_running_out_of_time_is_an_error():
    with pytest.raises(StoreTimeoutError, match="Raise the timeout"):
        knowledge_base().query(f"{PROLOGUE}ASK {{ ?x a :Person }}", reasoning=True, timeout=1e-9)


@pytest.mark.parametrize("aggregate", ["SUM(?price)", "AVG(?price)", "SUM(DISTINCT ?price)", "SUM(2 * ?price)"])
def test_equal_values_are_added_up_once_for_each_holder_as_the_store_does(aggregate):
    orders = ":o1 :item :pen . :o2 :item :pen . :o3 :item :ink . :o4 :item :pad . :pen :price 5 . :ink :price 5 ."
    data = rdflib.Graph().parse(data=f"{PREFIXES} {orders} :pad :price 1 . :item rdfs:subPropertyOf :has .")
    kb, query = KnowledgeBase(data=data), f"{PROLOGUE} SELECT ({aggregate} AS ?n) {{ ?o %s ?i . ?i :price ?price }}"
    assert list(kb.query(query % ":has")) == list(kb.query(query % ":item", reasoning=False))
