"""Kinds of case from the OWL 2 conformance tests, in our own words. Each comes as an ontology, and as data."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.checking import as_json, check
from tests.support import small_questions
from tests.support.turtle import PROLOGUE, graph_of, restriction, short, some

pytestmark = pytest.mark.filterwarnings("ignore:There are no triples")

VALUED = ":p a owl:DatatypeProperty . :q a owl:DatatypeProperty ."
ONE_VALUE = f"{VALUED} :p a owl:FunctionalProperty ."
DISJOINT = f"{VALUED} :p owl:propertyDisjointWith :q ."


def facets(datatype, *limits):
    listed = " ".join(f"[ xsd:{limit} ]" for limit in limits)
    return f"[ a rdfs:Datatype ; owl:onDatatype xsd:{datatype} ; owl:withRestrictions ( {listed} ) ]"


def value(role, term):
    return restriction(role, "hasValue", term)


@pytest.fixture(params=["ontology", "data"])
def base_of(request):
    return lambda turtle: KnowledgeBase(**{request.param: graph_of(turtle)}, summary_max_age=0)


@pytest.mark.parametrize(
    "turtle",
    [
        ":a owl:sameAs :b ; owl:differentFrom :b",
        ":a owl:sameAs :c . :b owl:sameAs :c . [] a owl:AllDifferent ; owl:members ( :a :b :d )",
        ":a owl:sameAs :b . [] a owl:AllDifferent ; owl:distinctMembers ( :d :a :b )",
        ":a owl:differentFrom :a",
        "[] a owl:AllDifferent ; owl:members ( :a :a )",
        ":a a owl:Nothing",
        ":a owl:bottomObjectProperty :b",
        ":a owl:bottomDataProperty 1",
        "owl:Thing owl:equivalentClass owl:Nothing",
        f"owl:Thing rdfs:subClassOf {some(':r', 'owl:Nothing')}",
        ":r a owl:ReflexiveProperty, owl:IrreflexiveProperty",
        f'{ONE_VALUE} :a :p "0.0"^^xsd:float, "-0.0"^^xsd:float',
        f'{ONE_VALUE} :a :p "0.0"^^xsd:double, "-0.0"^^xsd:double',
        f'{ONE_VALUE} :a :p 1, "1"^^xsd:float',
        f'{ONE_VALUE} :a :p "<b>x</b>"^^rdf:XMLLiteral, "<b> x</b>"^^rdf:XMLLiteral',
        f"{DISJOINT} :a :p 1 ; :q 1.0",
        ":r a owl:FunctionalProperty . :a :r [], :b, :c",
    ],
)
def test_one_contradiction_is_found(base_of, turtle):
    assert len(check(base_of(turtle).reasoner).contradictions) == 1


def test_names_that_differ_are_shown_with_the_links_that_tie_them(base_of):
    kb = base_of(":a owl:sameAs :c . :b owl:sameAs :c . [] a owl:AllDifferent ; owl:members ( :a :b )")
    [found] = check(kb.reasoner).contradictions
    assert [" ".join(map(short, fact)) for fact in found.facts] == ["a sameAs c", "b sameAs c"]
    assert [axiom.kind for axiom in found.axioms] == ["DifferentIndividuals"]


@pytest.mark.parametrize(
    "turtle",
    [
        ":a owl:differentFrom :b ; owl:sameAs :c . [] a owl:AllDifferent ; owl:members ( :b :c )",
        f'{ONE_VALUE} :a :p 0, "-0"^^xsd:integer, 0.0',
        f'{ONE_VALUE} :a :p 0.5, "1/2"^^owl:rational',
        f'{ONE_VALUE} :a :p "x", "x"^^xsd:token',
        f'{ONE_VALUE} :a :p "0a"^^xsd:hexBinary, "0A"^^xsd:hexBinary',
        f"""{ONE_VALUE} :a :p '<i b="1" a="2"/>'^^rdf:XMLLiteral, '<i a="2"  b="1"></i>'^^rdf:XMLLiteral""",
        f"{DISJOINT} :a :p 1 ; :q 2",
        f"{VALUED} :a a {some(':p', 'xsd:duration')}",
    ],
)
def test_there_is_surely_no_contradiction(base_of, turtle):
    report = as_json(check(base_of(turtle).reasoner))
    assert (report["contradictions"], report["complete"]) == ([], True)


@pytest.mark.parametrize(
    "turtle",
    [
        # Each of these is consistent, but only since a blank node is some other individual.
        ":r a owl:InverseFunctionalProperty . [] :r :v . [] :r :v",
        ":r a owl:FunctionalProperty . :a :r [], :b",
        ":A rdfs:subClassOf [ owl:oneOf ( :a :b ) ] . [] a :A",
        # Each of these is inconsistent, since no value is left.
        ":a a " + some(":p", facets("float", 'minExclusive "0"^^xsd:float', 'maxExclusive "1.4e-45"^^xsd:float')),
        f'{DISJOINT} :a :p "Ines Faro" ; a ' + some(":q", facets("string", 'pattern "Ines Faro"')),
        f"{DISJOINT} :a :p 1, 2, 3, 4, 5 ; a " + some(":q", facets("integer", "minInclusive 1", "maxInclusive 5")),
    ],
)
def test_what_the_check_cannot_decide_is_marked(base_of, turtle):
    report = check(base_of(turtle).reasoner)
    assert (report.contradictions, {gap.reason for gap in report.incomplete}) == ([], {"ontology"})


def test_a_key_says_nothing_of_blank_nodes():
    kb = small_questions.knowledge_base(":A owl:hasKey ( :p )", "[] a :A ; :p 1 . [] a :A ; :p 1")
    report = check(kb.reasoner)
    assert (report.contradictions, report.incomplete) == ([], [])


@pytest.mark.parametrize(
    ("ontology", "data", "pattern"),
    [
        (ONE_VALUE, ':a :p "0.0"^^xsd:float', ':a :p "-0.0"^^xsd:float'),
        (DISJOINT, ':a :p "1/2"^^owl:rational', ":a :q 0.5"),
    ],
)
def test_a_value_that_would_contradict_is_not_suggested(ontology, data, pattern):
    assert small_questions.ask(ontology, data, pattern).status == "unexplained"


BY_VALUE = (
    f":p a owl:FunctionalProperty ; rdfs:domain :D . :D rdfs:subClassOf {value(':p', ':v')}, {value(':q', ':v')} ."
)
BY_RANGE = (
    f"{VALUED} :p rdfs:range [ a rdfs:Datatype ; owl:oneOf ( 1 2 ) ] ; rdfs:domain :D ."
    f":D rdfs:subClassOf {value(':q', '1.0')} ."
)
NO_VALUE = f"{VALUED} :C a owl:Class . :p rdfs:range xsd:string, xsd:integer"


@pytest.mark.parametrize(
    ("turtle", "pattern", "axioms"),
    [
        (f"{VALUED} :p rdfs:range xsd:byte", ":p rdfs:range xsd:short", 1),
        (f"{VALUED} :p rdfs:range xsd:short", ":p rdfs:range xsd:byte", None),
        (f"{VALUED} :p rdfs:range xsd:short, xsd:unsignedInt", ":p rdfs:range xsd:unsignedShort", 2),
        (f"{VALUED} :p rdfs:range xsd:nonNegativeInteger, xsd:nonPositiveInteger", ":p rdfs:range xsd:byte", 2),
        (f"{VALUED} :p rdfs:subPropertyOf :q . :q rdfs:range xsd:int", ":p rdfs:range xsd:decimal", 2),
        (VALUED, ":p rdfs:range rdfs:Literal", 0),
        (NO_VALUE, ":p rdfs:subPropertyOf :q", 2),
        (NO_VALUE, ":p rdfs:domain :C", 2),
        (NO_VALUE, ":q rdfs:subPropertyOf :p", None),
        (BY_VALUE, ":p rdfs:subPropertyOf :q", 4),
        (BY_VALUE, ":q rdfs:subPropertyOf :p", None),
        (f"{BY_VALUE} :v a :V . :V a owl:Class", ":p rdfs:range :V", 3),
        (BY_RANGE, ":p rdfs:subPropertyOf :q", None),
        (f"{BY_RANGE} :D rdfs:subClassOf {value(':q', '2')}", ":p rdfs:subPropertyOf :q", 4),
    ],
)
def test_a_question_about_properties(base_of, turtle, pattern, axioms):
    """`axioms` is how many the proof cites, or None if the pattern does not follow."""
    result = base_of(turtle).why_not(f"{PROLOGUE}ASK {{ {pattern} }}", proofs=True, findings=False)
    assert (len(result.proof.axioms) if result.status == "answer" else None) == axioms


@pytest.mark.parametrize(
    ("turtle", "pattern", "holds"),
    [
        (":A a owl:Class", "[] a owl:Thing", True),
        (":A a owl:Class", "[] a :A", False),
        ("owl:Thing rdfs:subClassOf :A", "[] a :A", True),
        (":r a owl:ReflexiveProperty", "?y :r ?y", True),
        (":r a owl:ReflexiveProperty", "?y :r [ :r [] ]", True),
        (":A a owl:Class", "?x a owl:Thing FILTER(isIRI(?x))", False),
    ],
)
def test_there_is_always_some_individual(base_of, turtle, pattern, holds):
    kb, query = base_of(turtle), f"{PROLOGUE}ASK {{ {pattern} }}"
    assert (kb.why_not(query).status == "answer") == holds
    assert kb.query(query, reasoning=True).askAnswer == holds


def test_but_it_is_no_answer_to_select(base_of):
    assert not list(base_of(":A a owl:Class").query(f"{PROLOGUE}SELECT ?x {{ ?x a owl:Thing }}", reasoning=True))
