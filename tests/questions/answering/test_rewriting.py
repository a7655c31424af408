import pytest

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.questions.answering.materialization import materialized
from sparql_abduct.runtime.deadline import Deadline
from tests.questions.answering.campus import ONTOLOGY, PROLOGUE, RECURSION, ask, knowledge_base, rows

ADULT = """[ owl:onProperty :age ; owl:someValuesFrom
    [ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ( [ xsd:minInclusive 18 ] ) ] ]"""
PAPERS = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :A ]"


@pytest.mark.parametrize(
    ("ontology", "data", "pattern", "expected"),
    [
        (
            "[ owl:onProperty :r ; owl:someValuesFrom :A ] rdfs:subClassOf :A",
            ":a :r :b . :b :r :c . :c a :A",
            "a :A",
            "a, b, c",
        ),
        (":r owl:propertyChainAxiom ( :s :r )", ":a :s :b . :b :s :c . :c :r :d", ":r :d", "a, b, c"),
        (":r a owl:TransitiveProperty, owl:ReflexiveProperty", ":a :r :b . :b :r :c", ":r :c", "a, b, c"),
        (f":A owl:equivalentClass {ADULT}", ":a :age 18 . :b :age 17 . :c a :A", "a :A", "a, c"),
        (":A owl:equivalentClass [ owl:onProperty :r ; owl:hasValue :v ]", ":a a :A . :b :r :v", ":r :v", "a, b"),
        (":r rdfs:domain :A . :a :r :b . :c a :A", ":d :r :b", "a :A", "a, c, d"),
        (":r rdfs:subPropertyOf :s . :a :r :b", ":d :r :b", ":s :b", "a, d"),
    ],
)
def test_the_plain_form_runs_on_the_bare_store(ontology, data, pattern, expected):
    kb = knowledge_base(ontology, data)
    assert rows(kb.query(kb.rewrite(f"{PROLOGUE}SELECT ?x {{ ?x {pattern} }}"), reasoning=False)) == expected


def test_the_users_text_and_prefixes_are_kept():
    query = (
        "PREFIX e: <http://example.org/>\nSELECT DISTINCT ?x WHERE {\n  ?x a e:Student . # who\n  OPTIONAL { %s }\n}"
    )
    assert knowledge_base().rewrite(query % "?x e:age 20") == (
        "PREFIX e: <http://example.org/>\nSELECT DISTINCT ?x WHERE {\n"
        "  VALUES ?class1 { e:PhD e:Student }\n  ?x a ?class1 . # who\n  OPTIONAL { ?x e:age 20 }\n}"
    )


def test_a_class_that_a_range_implies_is_left_out():
    text = knowledge_base().rewrite(f"{PROLOGUE}SELECT * {{ ?x :advisor ?y . ?y a :Person }}")
    assert ":advises" in text and ":Person" not in text and ":Teacher" not in text


def test_the_plain_form_grows_by_a_union_for_each_pattern_and_not_by_their_product():
    kb = knowledge_base()

    def length(count):
        patterns = " ".join(f"?x{n} a :Person ; :knows ?x{n + 1} ." for n in range(count))
        return len(kb.rewrite(f"{PROLOGUE}SELECT * {{ {patterns} }}"))

    assert length(16) < 2.5 * length(8)


@pytest.mark.parametrize(
    ("ontology", "pattern", "message"),
    [
        (f"{ONTOLOGY} . {RECURSION}", "?x a :Person", r"recursive axioms: [^;]*:copies some :Person[^;]*\. Run"),
        (":r owl:propertyChainAxiom ( :s :r :t )", "?x :r ?y", "not regular: .*:s"),
        (":r a owl:TransitiveProperty . :a :r :b", "?x :r ?y", "the ontology's files assert"),
        (ONTOLOGY, "?x a ?y", "leaves its class or property open"),
    ],
)
def test_where_there_is_no_plain_form_the_error_says_why(ontology, pattern, message):
    with pytest.raises(UnsupportedQueryError, match=message):
        knowledge_base(ontology).rewrite(f"{PROLOGUE}SELECT * {{ {pattern} }}")


def test_a_rewriting_too_large_for_a_store_is_answered_on_a_module():
    kb = knowledge_base(" . ".join(f":r{n} rdfs:domain :A" for n in range(400)), ":a :r7 :b")
    with pytest.raises(UnsupportedQueryError, match="more than 300 parts"):
        kb.rewrite(f"{PROLOGUE}SELECT ?x {{ ?x a :A }}")
    assert ask(kb, "SELECT ?x { ?x a :A }") == "a"


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?x ?y { ?x :r ?z . ?y :r ?z }", "a a, b b"),
        ("SELECT ?x { ?x :r ?y . ?y :r ?y }", ""),
        ("SELECT ?x { ?x :r/:r [ a :A ] }", "a, b"),
        ("SELECT (COUNT(*) AS ?n) { ?x a :A }", "2"),
    ],
)
def test_the_combined_form_filters_out_forks_and_cycles(query, expected):
    kb, loaded = knowledge_base(PAPERS, ":a a :A . :b a :A"), knowledge_base(PAPERS, ":a a :A . :b a :A")
    new = materialized(kb.reasoner, Deadline(), only_new=True)
    loaded.store.update(f"INSERT DATA {{ {' . '.join(map(' '.join, new))} }}")
    assert rows(loaded.query(kb.rewrite(PROLOGUE + query, "combined"), reasoning=False)) == ask(kb, query) == expected


@pytest.mark.parametrize(
    ("axiom", "named"),
    [
        (":r owl:inverseOf :s", "InverseOf"),
        (":r a owl:TransitiveProperty", "Transitive"),
        (
            ":A rdfs:subClassOf [owl:onProperty :s; owl:someValuesFrom [owl:onProperty :t; owl:allValuesFrom :B]]",
            ":t only :B",
        ),
    ],
)
def test_the_combined_form_names_the_axioms_outside_its_logic(axiom, named):
    kb = knowledge_base(f"{PAPERS} . {axiom}")
    for attempt in (lambda: kb.rewrite("ASK {}", "combined"), lambda: materialized(kb.reasoner, Deadline())):
        with pytest.raises(UnsupportedQueryError, match=f"outside it: [^;]*{named}[^;]*$"):
            attempt()


def test_an_unknown_form_is_refused():
    with pytest.raises(InputError, match="plain and combined"):
        knowledge_base().rewrite("ASK {}", "fast")
