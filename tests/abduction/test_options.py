import os
import subprocess
import sys

from sparql_abduct.results.identity import id_of
from tests.support.small_questions import ask, explanations_of, in_words
from tests.support.turtle import some

STUDENT = f":Student owl:equivalentClass [ owl:intersectionOf ( :Person {some(':takes', ':Course')} ) ]"
COURSES = " . ".join(f":c{number} a :Course" for number in range(300))
ANCESTRY = f"{some(':hasParent', ':Person')} rdfs:subClassOf :Person"


def test_the_default_size_is_the_patterns_plus_two():
    result = ask(ANCESTRY, "", ":tom a :Person")
    assert (result.max_size, [len(entry.facts) for entry in result.explanations]) == (3, [1, 2, 3])


def test_endless_explanations_are_cut_by_the_limit():
    result = ask(ANCESTRY, "", ":tom a :Person", max_size="all", limit=6)
    assert [len(entry.facts) for entry in result.explanations] == [1, 2, 3, 4, 5, 6]
    assert [gap.reason for gap in result.incomplete] == ["limit"]


def test_a_timeout_returns_what_was_proved():
    result = ask(ANCESTRY, "", ":tom a :Person", max_size="all", limit="all", timeout=1.5, findings=False)
    sizes = [len(entry.facts) for entry in result.explanations]
    assert sizes == list(range(1, len(sizes) + 1))
    assert "timeout" in [gap.reason for gap in result.incomplete]


def test_a_limit_that_is_just_enough_leaves_the_result_complete():
    assert ask(ANCESTRY, "", ":tom a :Person", limit=3).complete


def test_different_shapes_come_before_many_of_one():
    ontology = f"{STUDENT} . {some(':enrolledIn', ':School')} rdfs:subClassOf :Student"
    result = ask(ontology, f":a a :Person . :s a :School . {COURSES}", ":a a :Student", limit=3)
    assert {in_words(entry.facts).split()[1] for entry in result.explanations} == {"type", "takes", "enrolledIn"}


def test_the_words_for_sorts_and_exclude():
    def found(**options):
        return explanations_of(ask(STUDENT, ":a a :Person . :c a :Course", ":a a :Student", **options))

    assert found(abducible=["classes"]) == found(exclude=["properties"]) == {"a type Student"}
    assert found(abducible=["properties"]) == {"a takes c"}
    assert found(exclude=[":Student"]) == {"a takes c", "_:u0 type Course, a takes _:u0"}


def test_a_misspelt_abducible_is_pointed_out():
    [warning] = ask(STUDENT, "", ":a a :Student", abducible=[":Studnet"]).warnings
    assert "Student'" in warning


def test_a_family_is_counted_without_listing_and_can_be_paged():
    classes = " . ".join(f":A{number} rdfs:subClassOf :A . :B{number} rdfs:subClassOf :B" for number in range(999))
    question = classes, COURSES, ":a a :A ; :takes [ a :Course ] . :b a :B"
    options = {"exclude": [":Course"]}
    [family] = ask(*question, group=True, **options).explanations
    assert (family.count, family.count_is_exact) == (1000 * 1000 * 300, True)
    assert sorted(choice.count for choice in family.choices.values()) == [300, 1000, 1000]
    pages = [ask(*question, family=id_of(family), limit=50, offset=offset, **options) for offset in (0, 50)]
    assert len(explanations_of(pages[0]) | explanations_of(pages[1])) == 100


def test_alike_fresh_individuals_are_not_counted_twice():
    ontology = ":B1 rdfs:subClassOf :B . :B2 rdfs:subClassOf :B"
    pattern = "?x :p ?y . ?y :p ?x . ?x a :B . ?y a :B"
    families = ask(ontology, "", pattern, group=True).explanations
    assert sum(family.count for family in families) == len(explanations_of(ask(ontology, "", pattern))) == 6


def test_two_distinct_individuals_of_one_class_subsume_two_of_different_classes():
    ontology = " . ".join(f":B{number} rdfs:subClassOf :B" for number in range(200))
    result = ask(ontology, "", ":a :p ?x, ?y . ?x a :B . ?y a :B FILTER(?x != ?y)", limit="all")
    assert len(result.explanations) == 201
    assert all(len({value for _, _, value in entry.facts if value[0] == "<"}) == 1 for entry in result.explanations)


def test_a_functional_property_makes_two_fresh_individuals_one():
    result = ask(":p a owl:FunctionalProperty, owl:ObjectProperty", "", ":a :p [ a :B ], [ a :C ]")
    assert explanations_of(result) == {"_:u0 type B, _:u0 type C, a p _:u0"}


def test_a_contradiction_elsewhere_does_not_spoil_the_question():
    result = ask(f"{STUDENT} . :Person owl:disjointWith :Course", ":odd a :Person, :Course", ":a a :Person", max_size=1)
    assert explanations_of(result) == {"a type Person", "a type Student"}


def test_the_order_does_not_depend_on_the_hash_seed():
    script = (
        "from tests.support.generated_questions import *; from tests.support.generate import PROFILES\n"
        "for case in (crowded_case(profile, seed) for profile in PROFILES for seed in (0, 1)):\n"
        "    for group in False, True:\n"
        "        print(ask(base_of(case), case, limit=20, group=group, proofs=True).explanations)"
    )
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}, text=True)
        for seed in "12"
    )
    assert "facts=" in first
    assert first == second


def test_a_substitution_that_subsumes_need_not_pass_the_filter():
    result = ask("", "", ":b :t ?y . ?y :t ?z . :b :t ?z FILTER(?z != :b)", max_size=2)
    assert explanations_of(result) == {"_:u0 t _:u0, b t _:u0"}


def test_an_old_contradiction_at_an_implied_individual_excuses_no_new_one():
    ontology = f":B owl:disjointWith :C . :C rdfs:subClassOf {some(':t', '[ owl:intersectionOf ( :B :C ) ]')}"
    assert ask(ontology, ":a a :C", ":a a :B").status == "unexplained"
