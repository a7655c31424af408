"""What why says of a row: its lists, its ranking, what else goes, and its formats."""

import json

import pytest
from rdflib import RDF, Dataset, Namespace

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.questions.why import grounds
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.results.model import SURE
from tests.support.servers import free_port
from tests.support.small_questions import in_words, knowledge_base
from tests.support.turtle import PREFIXES, PROLOGUE, graph_of, short, some
from tests.support.why import justifications_of, removals_of, why_small

ABD = Namespace("urn:sparql-abduct:")
PARTS = ":partOf a owl:TransitiveProperty . :hasPart owl:inverseOf :partOf"
DIAMOND = ":a :partOf :b, :c . :d :hasPart :b . :c :partOf :d . :z :partOf :a"
IN_D = "SELECT ?x { ?x :partOf :d }"
BOOKS = " ".join(f":p{n} a :Person ; :wrote :b{n} ; :born {n} . :b{n} a :Book ; :isbn {n} ." for n in range(8))
IS_BOOK = "SELECT ?x { ?x a :Book }"


@pytest.fixture(scope="module")
def diamond():
    return why_small(PARTS, DIAMOND, IN_D, ":a")


def test_each_route_is_a_justification_with_its_own_axioms(diamond):
    assert {in_words(each.stored): set(each.axioms) for each in diamond.justifications} == {
        "a partOf c, c partOf d": {":partOf Characteristics Transitive"},
        "a partOf b, d hasPart b": {":partOf Characteristics Transitive", ":hasPart InverseOf :partOf"},
    }
    assert diamond.complete and len(removals_of(diamond)) == 4


def test_each_removal_names_the_other_answers_and_the_facts_that_go(diamond):
    lost = {in_words(fix.delete): fix.also_lost for fix in diamond.fixes}
    near, far = lost["a partOf b, a partOf c"], lost["c partOf d, d hasPart b"]
    assert [short(row["x"]) for row in near.answers] == ["z"] and near.is_exact
    assert [short(row["x"]) for row in far.answers] == ["b", "c", "z"] and far.count == 3
    assert in_words(far.facts) == "b partOf d, d hasPart c"


def test_each_update_takes_the_row_out(diamond):
    for number in range(1, len(diamond.fixes) + 1):
        data = graph_of(DIAMOND)
        data.update(diamond.to_update(fix=number))
        assert KnowledgeBase(graph_of(PARTS), data).why(PROLOGUE + IN_D, {"x": ":a"}).status == "missing"
    assert diamond.to_update() == diamond.to_update(fix=1)


def test_json_rdf_and_text_hold_both_lists(diamond):
    assert WhyResult.from_json(json.loads(json.dumps(diamond.to_json()))) == diamond
    graph = diamond.to_graph()
    nodes = list(graph.subjects(RDF.type, ABD.Justification))
    assert [len(list(graph.objects(node, ABD.stored))) for node in nodes] == [2, 2]
    assert sorted(count.value for count in graph.objects(None, ABD.lost)) == [1, 2, 2, 3]
    text = diamond.to_text()
    assert text.startswith("a is an answer for 2 reasons.") and "stored   d hasPart b" in text and "Fix 4" in text
    with pytest.raises(InputError, match="justifications"):
        WhyResult.from_json({"status": "answer"})


def test_an_implied_individual_needs_no_fact_of_its_own():
    ontology = f":Student rdfs:subClassOf {some(':takes', ':Course')}"
    result = why_small(
        ontology, ":a a :Student ; :takes :c . :c a :Course", "SELECT ?x { ?x :takes [ a :Course ] }", ":a"
    )
    assert justifications_of(result) == {"a type Student", "a takes c, c type Course"}


def test_a_removal_that_frees_another_match_takes_that_out_too():
    query = "SELECT ?x { { ?x :vip true } UNION { ?x :age ?n FILTER NOT EXISTS { ?x :vip true } } }"
    result = why_small("", ":a :vip true ; :age 3", query, ":a")
    assert justifications_of(result) == {"a vip true"} and removals_of(result) == {"a age 3, a vip true"}


def test_a_row_of_the_ontology_alone_has_no_removal():
    result = why_small(":A rdfs:subClassOf :B . :B rdfs:subClassOf :C", "", "SELECT ?x { ?x rdfs:subClassOf :C }", ":A")
    [justification] = result.justifications
    assert not justification.stored and len(justification.axioms) == 2 and not result.fixes and result.complete
    with pytest.raises(InputError, match="needs no stored fact"):
        result.to_update()


@pytest.mark.parametrize("pattern", ["GRAPH ?g { ?x :has [ :size 1 ] }", "?x :has [ :size 1 ]"])
def test_an_update_finds_blank_nodes_and_graphs(pattern):
    trig = PREFIXES + ":g { :a :has [ :size 1 ], [ :size 2 ] } :h { :a :has :k . :k :size 1 }"
    query = f"{PROLOGUE}SELECT DISTINCT ?x {'' if 'GRAPH' in pattern else 'FROM :g FROM :h'} {{ {pattern} }}"
    result = KnowledgeBase(graph_of(""), Dataset().parse(data=trig, format="trig")).why(query, {"x": ":a"})
    assert len(result.justifications) == 2 and len(result.fixes) == 4
    for number in range(1, 5):
        kb = KnowledgeBase(graph_of(""), Dataset().parse(data=trig, format="trig"))
        kb.store.update(result.to_update(fix=number))
        assert not kb.query(query, reasoning=False).bindings


def test_a_domain_that_makes_every_author_a_book_comes_first():
    result = why_small(":wrote rdfs:domain :Book", BOOKS, IS_BOOK, ":p1")
    first = result.fixes[0]
    assert (first.kind, in_words(first.delete), first.is_in_file) == ("ontology", "wrote domain Book", True)
    assert first.confidence >= SURE and result.cause.kind == "ontology"


def test_one_link_the_wrong_way_round_is_blamed_and_not_the_range():
    result = why_small(":wrote rdfs:range :Book", f"{BOOKS} :b1 :wrote :p2", IS_BOOK, ":p2")
    assert [(fix.kind, in_words(fix.delete)) for fix in result.fixes] == [("data", "b1 wrote p2")]
    assert result.cause.kind == "data" and "None of the 7 other" in result.fixes[0].reasons[0]


def test_the_fact_that_contradicts_comes_before_the_others():
    query = "SELECT ?x { ?x :wrote [ a :Person ] }"
    result = why_small(":Book owl:disjointWith :Person", f"{BOOKS} :b1 a :Person", query, ":p1")
    assert [in_words(fix.delete) for fix in result.fixes] == ["b1 type Person", "p1 wrote b1"]
    assert result.fixes[0].confidence >= SURE


def test_a_row_like_its_peers_may_well_be_right():
    result = why_small(":wrote rdfs:range :Book", BOOKS, "SELECT ?x { ?x :wrote [ a :Book ] }", ":p1")
    assert result.cause.kind == "none" and result.fixes[0].confidence < 0.5


def test_limit_cuts_both_lists_and_says_so():
    data = " ".join(f":a :p :m{n} . :m{n} :q :z ." for n in range(4))
    result = why_small("", data, "SELECT DISTINCT ?x { ?x :p/:q :z }", ":a", limit=3)
    assert (len(result.justifications), len(result.fixes)) == (3, 3)
    assert [gap.reason for gap in result.incomplete] == ["limit", "limit"]


def test_a_removal_is_not_offered_on_the_word_of_a_cut_proof_graph(monkeypatch):
    monkeypatch.setattr(grounds, "MOST_MATCHES", 8)
    data = ":a a :A ; :p " + ", ".join(map(str, range(12)))
    result = why_small("", data, "SELECT DISTINCT ?x { ?x a :A ; :p ?n FILTER(?n >= 0) }", ":a", limit=2)
    assert removals_of(result) == {"a type A"} and not result.complete


def test_a_question_that_runs_out_of_time_claims_nothing():
    result = why_small(PARTS, DIAMOND, IN_D, ":a", timeout=1e-6)
    assert (result.status, result.cause.kind, [gap.reason for gap in result.incomplete]) == (
        "unknown",
        "unknown",
        ["timeout"],
    )


@pytest.mark.parametrize(
    ("query", "individual", "said"),
    [
        ("SELECT ?x { ?x a :User }", ":tom", "ask why-not"),
        ("SELECT ?x { ?x a :User }", ":zed", "`:zed` occurs in neither the data nor the ontology."),
        ("SELECT ?x { ?x a :User } ORDER BY ?x LIMIT 1", ":bob", "LIMIT"),
        ("SELECT ?x { ?x a :User MINUS { ?x a :Barred } }", ":bob", "The store alone returns it"),
    ],
)
def test_a_tuple_that_is_no_answer_is_sent_to_why_not(query, individual, said):
    data = ":alice a :User . :bob a :User, :Banned . :tom a :Cat"
    result = why_small(":Banned rdfs:subClassOf :Barred", data, query, individual)
    assert result.status == "missing" and not result.justifications and not result.fixes
    assert said in result.cause.message and "why-not" in result.to_text()


def test_bad_input_and_a_store_that_fails_are_errors():
    with pytest.raises(InputError, match=r"Its variables are \?x"):
        why_small("", "", IN_D, {"y": ":a"})
    with pytest.raises(InputError, match="line"):
        why_small("", "", "SELECT ?x { ?x :p }", ":a")
    with pytest.raises(StoreError):
        knowledge_base(PARTS, store=f"http://127.0.0.1:{free_port()}/query").why(PROLOGUE + IN_D, {"x": ":a"})


@pytest.mark.parametrize(("director", "cause"), [(":p1", "none"), (":c1", "data")])
def test_a_link_that_is_rare_in_a_class_is_odd_only_if_its_holders_are_of_another(director, cause):
    people = " ".join(f":p{n} a :Person . :c{n} a :City ." for n in range(120))
    films = " ".join(f":f{n} a :Film ; :director :p{n} ." for n in range(2, 7))
    data = f"{people} {films} :f1 a :Film ; :director {director}"
    assert why_small("", data, "SELECT ?x { ?x :director ?d }", ":f1").cause.kind == cause
