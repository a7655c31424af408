import pickle
import random

import pyoxigraph
import pytest

from sparql_abduct.logic.rules import Inclusion, Restriction, is_clash
from sparql_abduct.logic.terms import OWL, RDFS, XSD, is_test
from sparql_abduct.owl.compile import compile_ontology
from sparql_abduct.reasoner.values.evaluate import passes
from tests.support.generate import PROFILES, generate_ontology
from tests.support.reference_model import Case
from tests.support.turtle import compiled, short, triples_of


def rules(turtle):
    def written(field):
        return "&".join(map(short, field)) if isinstance(field, tuple) else short(field)

    return {" ".join([type(rule).__name__, *map(written, rule[:-1])]) for rule in compiled(turtle).rules}


def on(name, restriction):
    return f"[ owl:onProperty :{name} ; owl:{restriction} ]"


SOME = on("r", "someValuesFrom :B")


@pytest.mark.parametrize(
    ("turtle", "expected"),
    [
        (f":A rdfs:subClassOf {SOME}", ["Existential A r B"]),
        (f"{SOME} rdfs:subClassOf :A", ["Restriction r B A"]),
        (f":A rdfs:subClassOf {on('r', 'allValuesFrom :B')}", ["Restriction ^r A B"]),
        (":r rdfs:domain :A ; rdfs:range :B", ["Restriction r Thing A", "Restriction ^r Thing B"]),
        (":A owl:intersectionOf (:B :C)", ["Inclusion A B", "Inclusion A C", "Inclusion B&C A"]),
        ("[ owl:unionOf (:A [ owl:oneOf (:a) ]) ] rdfs:subClassOf :C", ["Inclusion A C", "Inclusion =a C"]),
        (f":A owl:equivalentClass {on('r', 'hasValue :a')}", ["ValueLink A r a", "Restriction r =a A"]),
        (f":A rdfs:subClassOf {on('r', 'someValuesFrom [ owl:oneOf (:a) ]')}", ["ValueLink A r a"]),
        (":A owl:disjointWith :B . :B owl:disjointWith :A, :C", ["Inclusion A&B !0", "Inclusion B&C !1"]),
        (":A rdfs:subClassOf [ owl:complementOf :B ]", ["Inclusion A&B !0"]),
        (":A rdfs:subClassOf [ owl:unionOf ([ owl:complementOf :B ] :C) ]", ["Inclusion A&B C"]),
        (f":a a {SOME}", ["Existential =a r B"]),
        (":a a owl:Nothing", ["Inclusion =a !0"]),
        (f":A rdfs:subClassOf {on('r', 'minCardinality 0')}", []),
        (f":A rdfs:subClassOf {on('r', 'cardinality 1')}", ["Existential A r Thing", "AtMostOne A r Thing"]),
        (f":A rdfs:subClassOf {on('r', 'maxQualifiedCardinality 1 ; owl:onClass :B')}", ["AtMostOne A r B"]),
        (f":A rdfs:subClassOf {on('r', 'maxCardinality 0')}", ["Restriction r Thing #0", "Inclusion #0&A !0"]),
        (f"owl:Thing rdfs:subClassOf {on('r', 'hasSelf true')}", ["Reflexive r"]),
        (f"{on('r', 'hasSelf true')} rdfs:subClassOf owl:Nothing", ["Irreflexive r"]),
        (":r owl:inverseOf :s", ["SubRole r ^s", "SubRole s ^r"]),
        (":r owl:propertyChainAxiom (:s [ owl:inverseOf :t ])", ["Chain s&^t r"]),
        (":r a owl:SymmetricProperty, owl:AsymmetricProperty", ["SubRole r ^r", "DisjointRoles r ^r"]),
        (":r a owl:InverseFunctionalProperty, owl:TransitiveProperty", ["AtMostOne Thing ^r Thing", "Chain r&r r"]),
        ("[] a owl:AllDisjointProperties ; owl:members (:r :s)", ["DisjointRoles r s"]),
        (":r rdfs:subPropertyOf owl:topObjectProperty", []),
        (":r rdfs:subPropertyOf owl:bottomObjectProperty", ["Restriction r Thing !0"]),
        (":a owl:differentFrom :b . [] a owl:AllDifferent ; owl:distinctMembers (:a :b)", []),
        (":note a owl:AnnotationProperty ; rdfs:domain :A", []),
        (
            "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :r ; "
            "owl:targetIndividual :b",
            ["Restriction r =b #0", "Inclusion #0&=a !0"],
        ),
        (
            f"[ owl:intersectionOf (:A {SOME}) ] rdfs:subClassOf :C . "
            f"[ owl:intersectionOf ({SOME} :D) ] rdfs:subClassOf :C",
            ["Restriction r B #0", "Inclusion #0&A C", "Inclusion #0&D C"],
        ),
    ],
)
def test_a_supported_axiom_gives_just_its_rules(turtle, expected):
    assert rules(turtle) == set(expected)
    assert compiled(turtle).omissions == []


@pytest.mark.parametrize(
    ("turtle", "reason", "concludes", "reads", "flags"),
    [
        (":A owl:unionOf (:B :C)", "ObjectUnionOf", "B C", "A", "partly_used"),
        (":A owl:disjointUnionOf (:B :C)", "ObjectUnionOf", "B C", "A", "partly_used"),
        (":r rdfs:range [ owl:unionOf (:B :C) ]", "ObjectUnionOf", "B C", "r", "partly_used"),
        (":A owl:oneOf (:a :b)", "ObjectOneOf", "", "A", "constrains partly_used"),
        (f"{on('r', 'allValuesFrom :B')} rdfs:subClassOf :A", "AllValuesFrom", "A", "B r", "open_world"),
        (f":A owl:disjointWith {on('r', 'minCardinality 9')}", "MinCardinality", "", "A r", "constrains"),
        (f":A rdfs:subClassOf {on('r', 'minCardinality 2')}", "MinCardinality", "r", "A", "partly_used"),
        (f":A rdfs:subClassOf {on('r', 'hasSelf true')}", "ObjectHasSelf", "r", "A", "partly_used"),
        ("[ owl:complementOf :A ] owl:hasKey (:r)", "HasKey", "", "A r", "constrains"),
        (":a :r []", "anonymous individual", "r", "", ""),
        (":A rdfs:subClassOf _:x . _:x owl:onProperty :r ; owl:someValuesFrom _:x", "contains itself", "", "A", ""),
        (":A owl:propertyChainAxiom _:x . _:x rdf:first :r ; rdf:rest _:x", "never ends", "A r", "A r", ""),
        (":A rdfs:subClassOf [ owl:intersectionOf [ rdf:first :B ] ]", "no rest", "B", "A", ""),
        (":A rdfs:subClassOf [ owl:someValuesFrom :B ]", "no class expression", "B", "A", ""),
        (f":A rdfs:subClassOf {on('r', 'cardinality -1')}", "no whole number", "r", "A", ""),
        (':A rdfs:subClassOf "B"', "a literal", "", "A", ""),
        (":r rdfs:subPropertyOf rdf:type", "built-in property", "r", "r", ""),
        (
            "[] a swrl:Imp ; swrl:body ([ swrl:classPredicate :A ; swrl:argument1 :x ]) ; "
            "swrl:head ([ swrl:propertyPredicate :r ; swrl:argument1 :x ; swrl:argument2 :x ])",
            *("SWRL", "r", "A", "partly_used"),
        ),
    ],
)
def test_what_is_left_out_is_recorded(turtle, reason, concludes, reads, flags):
    (omission,) = compiled(turtle).omissions
    assert reason in omission.reason
    assert sorted(map(short, omission.concludes)) == concludes.split()
    assert sorted(map(short, omission.reads)) == reads.split()
    assert [flag for flag in ("constrains", "open_world", "partly_used") if getattr(omission, flag)] == flags.split()
    assert omission.axiom.render(short)


@pytest.mark.parametrize(
    ("turtle", "words"),
    [
        (f":A owl:intersectionOf ({SOME} :C)", "A EquivalentTo C and (r some B)"),
        (":r owl:propertyChainAxiom (:s [ owl:inverseOf :t ])", "s o inverse t SubPropertyOf r"),
        (f":a a {on('r', 'maxCardinality 1')}", "a Type r max 1"),
        ("[] a owl:AllDisjointClasses ; owl:members (:C :B :A)", "DisjointClasses: A, B, C"),
        (
            ":p rdfs:range [ owl:onDatatype xsd:string ; owl:withRestrictions ([ xsd:minLength 2 ]) ]",
            "p Range string[minLength 2]",
        ),
    ],
)
def test_a_rule_knows_the_axiom_in_words(turtle, words):
    assert {axiom.render(short) for rule in compiled(turtle).rules for axiom in rule.origin} == {words}


def facets(datatype, *restrictions):
    return (
        f"[ owl:onDatatype xsd:{datatype} ; owl:withRestrictions ({' '.join(f'[ xsd:{r} ]' for r in restrictions)}) ]"
    )


@pytest.mark.parametrize(
    ("data_range", "inside", "outside"),
    [
        ("xsd:integer", '5, "5"^^xsd:int, 5.0', '5.5, 5e0, "5", "5"@en'),
        ("xsd:decimal", '"5"^^xsd:int, 5.5', '5e0, "5"^^xsd:float'),
        ("xsd:byte", "127, -128", "128"),
        ("xsd:long", "9223372036854775807, -5", "1.5"),
        ("xsd:string", '"a", "a"^^xsd:token', '"a"@en, 1'),
        ("xsd:NCName", '"a-b"', '"a:b", "1"'),
        ("rdf:PlainLiteral", '"a", "a"@en', "1"),
        ("xsd:boolean", "true", '"true", 1'),
        (facets("integer", "minInclusive 18", "maxExclusive 65"), "18, 64", '17, 65, 18.5, "20"'),
        (facets("string", 'pattern "a|b\\\\d"'), '"a", "b1"', '"ab", "xb1", 1'),
        ('[ owl:oneOf (1 "a") ]', '1, 1.0, "a"', '2, "b", true, "a"@en'),
        ("[ owl:unionOf (xsd:boolean xsd:integer) ]", "true, 1", '"a"'),
        ("[ owl:datatypeComplementOf xsd:integer ]", '"a", 1.5', "1"),
        (f":D . :D a rdfs:Datatype ; owl:equivalentClass {facets('integer', 'minInclusive 1')}", "1", "0"),
    ],
)
def test_a_range_is_broken_by_just_the_literals_outside_it(data_range, inside, outside):
    ontology = compiled(f":p rdfs:range {data_range}")
    (rule,) = ontology.rules
    assert isinstance(rule, Restriction)
    assert is_test(rule.filler)
    assert is_clash(rule.head)
    assert (ontology.classes, {*map(short, ontology.data_properties)}) == (set(), {"p"})
    for literals, breaks in ((inside, False), (outside, True)):
        for *_, literal in triples_of(f":a :p {literals}"):
            assert passes(rule.filler, (literal,)) is breaks, literal


def test_a_data_range_is_a_test_on_either_side():
    adult = on("age", f"someValuesFrom {facets('integer', 'minInclusive 18')}")
    first, second = compiled(f":Adult owl:equivalentClass {adult}").rules
    assert first.filler == second.filler
    assert [passes(first.filler, (f'"{age}"^^<{XSD}int>',)) for age in (17, 18)] == [False, True]


def test_facts_signature_and_labels():
    ontology = compiled(
        """:o a owl:Ontology ; :creator :me .
        :A a rdfs:Class, sh:NodeShape, :Kind ; sh:property [ sh:path :r ; :extra :B ] ; :undeclared "note" ;
           rdfs:label "An \\"A\\""@en-GB ; skos:prefLabel "other"@en-gb, "ein A"@de .
        :note a owl:AnnotationProperty . :unused a rdf:Property . :nickname rdfs:subPropertyOf :name .
        :a a :A, owl:NamedIndividual ; :r :b ; :name "a" ; :note [ :r :c ] ; rdfs:comment "none" .
        [] a owl:Axiom ; owl:annotatedSource :a ; :source :book"""
    )
    assert [" ".join(map(short, fact)) for fact in ontology.facts] == ["A type Kind", "a name a", "a r b", "a type A"]
    assert {*map(short, ontology.classes)} == {"A", "Kind"}
    assert {*map(short, ontology.object_properties)} == {"r", "unused"}
    assert {*map(short, ontology.data_properties)} == {"name", "nickname"}
    assert list(ontology.labels.values()) == [{"en-gb": 'An "A"', "de": "ein A"}]
    assert ontology.omissions == []


def test_many_disjoint_classes_take_fewer_rules_than_they_have_pairs():
    members = " ".join(f":C{n}" for n in range(520))
    found = compiled(f"[] a owl:AllDisjointClasses ; owl:members ({members})").rules
    assert len(found) < 520 * 40

    def contradicts(*numbers):
        classes = {f"<http://example.org/C{n}>" for n in numbers}
        classes |= {rule.head for rule in found if classes.issuperset(rule.body)}
        return any(is_clash(rule.head) for rule in found if classes.issuperset(rule.body))

    assert all(isinstance(rule, Inclusion) for rule in found)
    assert all(contradicts(7, other) is (other != 7) for other in range(0, 520, 7))


@pytest.mark.parametrize("is_shared", [False, True])
def test_nesting_has_no_limit(is_shared):
    depth = 3000
    triples = [("<urn:A>", f"<{OWL}equivalentClass>", "_:0"), (f"_:{depth}", f"<{OWL}onProperty>", "<urn:r>")]
    triples.append((f"_:{depth}", f"<{OWL}hasValue>", "<urn:a>"))
    for n in range(depth):
        triples += [(f"_:{n}", f"<{OWL}onProperty>", "<urn:r>"), (f"_:{n}", f"<{OWL}someValuesFrom>", f"_:{n + 1}")]
        if is_shared:
            triples.append((f"_:{n}", f"<{OWL}allValuesFrom>", f"_:{n + 1}"))
    ontology = compile_ontology([*triples, ("<urn:A>", f"<{RDFS}subClassOf>", "<urn:B>")])
    assert 2 * depth < len(ontology.rules) < 5 * depth
    (axiom, _) = ontology.axioms
    assert pickle.loads(pickle.dumps(axiom)).render(str) == axiom.render(str)


@pytest.mark.parametrize("profile", PROFILES)
def test_the_result_depends_on_neither_order_nor_blank_labels(profile):
    for seed in range(20):
        rng = random.Random(seed)
        turtle = Case((), (), generate_ontology(rng, profile), (), None).ontology_turtle()
        first, second = (
            [tuple(map(str, quad.triple)) for quad in pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE)]
            for _ in range(2)
        )
        rng.shuffle(second)
        assert repr(compile_ontology(first).rules) == repr(compile_ontology(second).rules)
        assert compile_ontology(first).omissions == []
