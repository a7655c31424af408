"""Equality, rules, counting, choices and values, and when an unused axiom makes a result incomplete."""

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.questions.checking.checkup import check
from tests.support.reference_model import rule_turtle
from tests.support.small_questions import ask, explanations_of, in_words, knowledge_base
from tests.support.turtle import PREFIXES, PROLOGUE, restriction, short, some


def rows(ontology, data, query):
    found = knowledge_base(ontology, data).query(f"{PROLOGUE}{query}")
    return sorted(" ".join(short(term.n3()) for term in row) for row in found)


def kinds(result):
    return [finding.kind for finding in result.findings]


def rule(head, *body):
    return rule_turtle([head.split()], [pattern.split() for pattern in body])


def test_a_proof_shows_the_stored_names_and_their_ties():
    result = ask(":A rdfs:subClassOf :B", ":x owl:sameAs :y . :z owl:sameAs :y ; a :A", ":x a :B", proofs=True)
    assert (result.status, result.complete) == ("answer", True)
    assert in_words(result.proof.stored) == "x sameAs y, z sameAs y, z type A"


@pytest.mark.parametrize(
    ("data", "pattern", "path"),
    [
        (":y owl:sameAs :x ; :r :b", ":x :r :b", ":x (owl:sameAs|^owl:sameAs)*/:r :b"),
        (":A rdfs:subClassOf :B . :B rdfs:subClassOf :C", ":A rdfs:subClassOf :C", ":A rdfs:subClassOf+ :C"),
    ],
)
def test_a_path_is_offered_that_needs_no_reasoning(data, pattern, path):
    (finding,) = ask(data * ("subClassOf" in data), data, pattern).findings
    assert (finding.kind, finding.query) == ("needs-reasoning", f"{PROLOGUE}ASK {{ {path} }}")


@pytest.mark.parametrize(("link", "is_said"), [("owl:sameAs", True), (":near", False)])
def test_explore_says_that_it_merges_no_names(link, is_said):
    kb = knowledge_base(":A rdfs:subClassOf :B", f":x a :A ; {link} :y")
    warnings = kb.explore(f"{PROLOGUE}SELECT ?x {{ ?x a :B }}", specialize=[":B"]).warnings
    assert any("owl:sameAs" in warning for warning in warnings) == is_said


def test_answers_have_every_name():
    data = ":a :r :x . :x owl:sameAs :y . :y :s :b"
    assert rows("", data, "SELECT ?v ?w { :a :r ?v . ?v :s ?w }") == ["x b", "y b"]
    assert rows("", data, "SELECT ?p { :x ?p :b }") == ["s"]
    assert rows(":x owl:sameAs :y", ":y :s :b", "SELECT ?w { :x :s ?w }") == ["b"]


def test_two_names_for_a_class_flag_nothing():
    assert ask(":A a owl:Class ; owl:sameAs :B", "", ":x a :A").complete


@pytest.mark.parametrize(
    ("ontology", "data", "words"),
    [
        (":mail a owl:InverseFunctionalProperty", ":x :mail :m . :y :mail :m", "the ontology makes them one"),
        (":mother a owl:FunctionalProperty", ":c :mother :x , :y", "are the :mother of one individual"),
        (":P owl:hasKey ( :id )", ":x a :P ; :id 7 . :y a :P ; :id 7", "have the same :id"),
        ("", ':x rdfs:label "Ann" . :y rdfs:label "Ann"', "may be duplicates"),
    ],
)
def test_a_link_is_offered_where_two_names_seem_to_be_one(ontology, data, words):
    finding = ask(ontology, f"{data} . :y :worksFor :acme", ":x :worksFor :acme").findings[0]
    assert (finding.kind, in_words(finding.candidate)) == ("same-individual", "x sameAs y")
    assert words in finding.message
    for other in data, f"{data} . :y :worksFor :acme ; owl:differentFrom :x":
        assert "same-individual" not in kinds(ask(ontology, other, ":x :worksFor :acme"))


def test_a_key_is_a_constraint():
    ontology, data = ":P owl:hasKey ( :id )", ":x :id 7 . :y a :P ; :id 7"
    result = ask(ontology, data, ":x a :P")
    assert (result.status, result.complete, "conflict" in kinds(result)) == ("unexplained", True, True)
    assert len(check(knowledge_base(ontology, f"{data} . :x a :P").reasoner).contradictions) == 1


ADULT = rule("?p a :Adult", "?p a :Person", "?p :age ?n", "?n swrlb:greaterThanOrEqual 18")
OLDER = rule("?x :olderThan ?y", "?x :age ?m", "?y :age ?n", "?m swrlb:greaterThan ?n")
UNCLE = rule("?x :uncle ?z", "?x :parent ?y", "?y :sibling ?z", "?z a :Man")


def test_rules_compare_values():
    data = ":a a :Person ; :age 40 . :b a :Person ; :age 9 . :c a :Person"
    ontology = f":age a owl:DatatypeProperty . {ADULT} . {OLDER}"
    assert rows(ontology, data, "SELECT ?x ?y { ?x a :Adult ; :olderThan ?y }") == ["a b"]
    for pattern in ":c a :Adult", ":c :olderThan :b":
        result = ask(ontology, data, pattern, abducible=[":age"], max_size=1)
        assert (explanations_of(result), result.complete) == ({"c age _:u0"}, True)
        assert ">" in result.explanations[0].conditions[0].expression


def test_a_rule_is_in_the_proof_and_passes_over_implied_individuals():
    ontology = f"{UNCLE} . :Nephew owl:equivalentClass {some(':uncle', 'owl:Thing')}"
    result = ask(ontology, ":a :parent :p . :p :sibling :u . :u a :Man", ":a a :Nephew", proofs=True)
    assert ":parent(?x, ?y), :sibling(?y, ?z), :Man(?z) -> :uncle(?x, ?z)" in result.proof.axioms
    implied = f"{ontology} . :Twin rdfs:subClassOf {some(':sibling', ':Man')}"
    result = ask(implied, ":a :parent :p . :p a :Twin ; :sibling :u", ":a a :Nephew", abducible=[":Man"])
    assert (explanations_of(result), result.complete) == ({"u type Man"}, True)


def test_rules_are_read_from_a_store(oxigraph):
    data = ":a a :Person ; :age 40 . :b a :Person ; :age 9"
    kb = KnowledgeBase(store=oxigraph.replace(f"{PREFIXES}{ADULT} . {OLDER} . {data} ."), summary_max_age=0)
    assert kb.why_not(f"{PROLOGUE}ASK {{ :a a :Adult ; :olderThan :b }}").status == "answer"


def test_a_rule_that_computes_is_reported():
    result = ask(rule("?x a :Odd", "?x :n ?v", "?v swrlb:abs 1"), ":x :n 1", ":x a :Odd")
    assert "a built-in that is no comparison" in result.incomplete[0].message


@pytest.mark.parametrize(
    "body",
    [
        "sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Square",
        'sh:construct "CONSTRUCT { $this a :Square } WHERE { $this ?p ?o }"',
    ],
)
def test_a_shacl_rule_is_reported_where_it_could_derive_the_answer(body):
    ontology = f":Shape sh:targetClass :Rectangle ; sh:rule [ {body} ]"
    assert "SHACL rule" in ask(ontology, ":x a :Rectangle", ":x a :Square").incomplete[0].message
    assert ask(ontology, ":x a :Rectangle", ":x a :Circle").complete


BUSY = ":Busy owl:equivalentClass [ owl:onProperty :teaches ; owl:minQualifiedCardinality 3 ; owl:onClass :Course ]"


def test_a_minimum_counts_different_names():
    data = ":x :teaches :a , :b , :c . :a a :Course . :b a :Course"
    result = ask(BUSY, data, ":x a :Busy", abducible=[":Course", ":teaches"])
    assert explanations_of(result) == {"c type Course", "_:u0 type Course, x teaches _:u0"}
    assert (result.complete, "different-names" in kinds(result)) == (True, True)
    assert rows(BUSY, f"{data} . :c a :Course", "SELECT ?x { ?x a :Busy }") == ["x"]
    assert rows(BUSY, f"{data} . :c owl:sameAs :a", "SELECT ?x { ?x a :Busy }") == []


def test_a_maximum_is_a_constraint():
    ontology = (
        ":P rdfs:subClassOf [ owl:onProperty :parent ; owl:maxCardinality 2 ] . :mother rdfs:subPropertyOf :parent"
    )
    result = ask(ontology, ":x a :P ; :parent :a , :b", ":x :mother []")
    assert (explanations_of(result), result.complete) == ({"x mother a", "x mother b"}, True)


MARGHERITA = """
:Margherita rdfs:subClassOf [ owl:onProperty :topping ; owl:allValuesFrom [ owl:unionOf ( :Cheese :Tomato ) ] ] .
:Cheese rdfs:subClassOf :Food ; owl:disjointWith :Meat . :Tomato rdfs:subClassOf :Food ; owl:disjointWith :Meat
"""


def test_a_union_gives_what_its_cases_share_and_rejects_what_contradicts_them_all():
    data = ":p a :Margherita ; :topping :t"
    assert ask(MARGHERITA, data, ":t a :Food").status == "answer"
    result = ask(MARGHERITA, data, ":p :topping [ a :Meat ]")
    assert (result.status, result.complete) == ("unexplained", True)
    assert {":Cheese DisjointWith :Meat", ":Meat DisjointWith :Tomato"} < set(result.findings[-1].axioms)


def test_a_union_flags_only_the_questions_that_a_choice_could_decide():
    ontology = ":member rdfs:range [ owl:unionOf ( :A :B ) ] . :A owl:disjointWith :B"
    assert ask(ontology, "", ":x a :A").complete
    ontology += " . :B owl:disjointWith :C"
    assert "It might give more facts with :A, and so" in ask(ontology, "", ":x a :A").incomplete[0].message
    assert ask(ontology, "", ":x a :A", exclude=[":member"]).complete
    assert not ask(ontology, ":y :member :x", ":x a :A", exclude=[":member"]).complete


def test_an_axiom_that_adds_nothing_to_the_question_is_said_to_be_a_possible_contradiction():
    ontology = ":r rdfs:range [ owl:unionOf ( :A :B ) ] . :C owl:equivalentClass " + some(":s", ":D")
    ontology += " . :A rdfs:subClassOf :C . :B rdfs:subClassOf [ owl:onProperty :s ; owl:maxCardinality 0 ]"
    [gap] = ask(ontology, "", ":x :r :y").incomplete
    assert gap.message.endswith("Some suggested facts might contradict it.")


@pytest.mark.parametrize(
    ("axiom", "pattern"),
    [
        (f":V rdfs:subClassOf [ owl:complementOf {some(':eats', '[ owl:complementOf :Plant ]')} ]", ":y a :Plant"),
        (f"{some(':eats', ':Leaf')} owl:disjointWith {some(':eats', '[ owl:complementOf :Leaf ]')}", ":y a :Leaf"),
        (f":V owl:disjointWith {restriction(':drinks', 'allValuesFrom', ':Water')}", ":x :drinks []"),
        (":V owl:disjointWith [ owl:complementOf :Animal ]", ":x a :Animal"),
    ],
)
def test_a_constraint_with_a_negation_inside_is_used_as_its_opposite(axiom, pattern):
    data = ":x a :V ; :eats :y , :z . :z a :Leaf"
    assert ask(axiom, data, pattern).status == "answer"
    assert ask(axiom, "", pattern).complete


def test_a_constraint_with_a_negation_along_a_chain_is_reported_as_unused():
    axiom = f"{some(':taxon', ':Mammal')} owl:disjointWith {some(':taxon', '[ owl:complementOf :Mammal ]')}"
    result = ask(f"{axiom} . :taxon owl:propertyChainAxiom ( :partOf :taxon )", "", ":x a :Mammal")
    assert [gap.reason for gap in result.incomplete] == ["ontology"]


def test_an_exact_number_of_links_flags_a_question_only_where_it_could_decide_between_names():
    marriage = f":Marriage rdfs:subClassOf {restriction(':partner', 'cardinality', 2)}"
    assert ask(marriage, ":m a :Marriage", ":m :partner :ann").complete
    full = ask(marriage, ":m a :Marriage ; :partner :bob , :eve", ":m :partner :ann")
    assert (full.status, full.complete) == ("unexplained", True)
    assert not ask(f"{marriage} , {some(':partner', ':Adult')}", ":m a :Marriage", ":ann a :Adult").complete
    assert not ask(f"{marriage} , {restriction(':partner', 'minCardinality', 3)}", "", ":m a :Marriage").complete


def test_a_definition_that_nothing_reads_flags_only_its_own_class():
    ontology = ":V owl:equivalentClass [ owl:intersectionOf ( :P [ owl:onProperty :r ; owl:allValuesFrom :G ] ) ]"
    assert ask(ontology, "", ":x a :P").complete
    assert not ask(ontology, "", ":x a :V").complete
    assert not ask(f"{ontology} . :V rdfs:subClassOf :W", "", ":x a :W").complete


def test_an_implied_value_is_narrowed_by_the_range():
    ontology = f":n rdfs:range xsd:nonNegativeInteger . :A rdfs:subClassOf {some(':n', 'xsd:nonPositiveInteger')}"
    assert ask(ontology, ":x a :A", ":x :n 0").status == "answer"
    ontology = f":n rdfs:range xsd:integer , xsd:string . :A rdfs:subClassOf {some(':n', 'rdfs:Literal')}"
    assert list(map(short, check(knowledge_base(ontology).reasoner).unsatisfiable)) == ["A"]


def test_an_implied_value_with_few_cases_is_incomplete():
    cases = (f"[ owl:onProperty :on ; owl:hasValue {value} ] rdfs:subClassOf :B" for value in ("true", "false"))
    ontology = f":A rdfs:subClassOf {some(':on', 'xsd:boolean')} . {' . '.join(cases)}"
    assert not ask(ontology, ":x a :A", ":x a :B").complete


def test_a_check_is_incomplete_while_axioms_are_left_out():
    assert [entry.reason for entry in check(knowledge_base(MARGHERITA).reasoner).incomplete] == ["ontology"]
