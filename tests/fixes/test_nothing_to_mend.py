"""A right query that has no rows gets a reply of its own, and so does a vocabulary that is not loaded."""

import pytest
import rdflib

from sparql_abduct import KnowledgeBase

PREFIXES = """PREFIX : <http://example.org/> PREFIX v: <http://vocabulary.example/> PREFIX far: <http://far.example/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX owl: <http://www.w3.org/2002/07/owl#> """
LAKES = " ".join(
    f':lake{n} a v:Lake ; v:depth {10 * n + 5} ; v:water "{("fresh", "salt")[n % 2]}" ; v:basin :{basin} .'
    for n, basin in enumerate(["rhine", "rhone", "danube", "elbe", "oder", "loire", "tagus"])
)


def ask(pattern, answer=None, ontology="", data=LAKES):
    def graph(turtle):
        return rdflib.Graph().parse(data=PREFIXES + turtle)

    kb = KnowledgeBase([graph(ontology)] if ontology else [], graph(data))
    kb.summaries.refresh()
    result = kb.why_not(f"{PREFIXES} SELECT * {{ {pattern} }}", answer or {})
    assert not any(fix.kind == "query" and fix.confidence >= 0.5 for fix in result.fixes)
    return result.cause


@pytest.mark.parametrize(
    ("pattern", "ending"),
    [
        ("?x v:depth ?d FILTER(?d > 900)", "the values of “depth” run from 5 (for lake0) to 65 (for lake6)."),
        ('?x a v:Lake ; v:water "frozen"', '“water” are "fresh" (for lake0) and "salt" (for lake1).'),
        ('?x v:water "salt" ; v:depth 5', "run from 15 (for lake1) to 55 (for lake5)."),
    ],
)
def test_the_reply_says_what_the_data_has_in_that_place(pattern, ending):
    cause = ask(pattern)
    assert cause.kind == "data" and cause.message.startswith("Nothing that matches") and cause.message.endswith(ending)


def test_the_nearest_of_many_values_is_named():
    codes = " ".join(f':p{n} a v:Parcel ; v:code "{code}" .' for n, code in enumerate(["AB-1200", *"CDEFG"]))
    cause = ask('?x a v:Parcel ; v:code "AB-1277"', data=codes)
    assert cause.message.endswith('the nearest of the values of “code” is "AB-1200" (for p0).')


def test_the_extremes_of_a_sample_are_not_stated_as_those_of_the_data():
    many = " ".join(f":lake{n} v:depth {n} ." for n in range(1500))
    assert "In a sample of" in ask("?x v:depth ?d FILTER(?d < 0)", data=many).message


def test_a_vocabulary_of_which_the_store_has_no_term_is_not_loaded():
    cause = ask("?x a far:Glacier ; far:thickness ?t")
    assert cause.kind == "data" and "no class or property from `http://far.example/`" in cause.message


def test_a_store_that_has_the_expected_individual_is_not_the_wrong_one():
    assert "another store" not in ask("?x a far:Glacier ; far:thickness ?t", {"x": ":lake1"}).message


def test_declared_names_that_nothing_has_are_facts_that_were_never_loaded():
    cause = ask("?x a v:Dam ; v:built ?year", ontology="v:Dam a owl:Class . v:built a owl:DatatypeProperty .")
    assert cause.kind == "data" and "the data uses none of them" in cause.message


@pytest.mark.parametrize(
    ("pattern", "answer"), [("?x a v:Feature", {"x": ":lake1"}), ("v:Lake ?p ?o", {}), ("?c rdfs:subClassOf ?d", {})]
)
def test_a_query_that_counts_on_axioms_is_told_that_none_are_loaded(pattern, answer):
    cause = ask(pattern, answer)
    assert cause.kind == "ontology" and cause.message.endswith("Load it too, with --ontology.")


@pytest.mark.parametrize(
    ("asked", "stored"),
    [("Clean", "Unclean"), ("Deep_Salt_Water_Lake", "Deep_Fresh_Water_Lake"), ("Dam_Reservoir", "DR")],
)
def test_an_opposite_a_sibling_or_a_name_written_out_is_no_superclass(asked, stored):
    assert ask(f"?x a v:{asked}", {"x": ":lake1"}, data=f":lake1 a v:{stored} .").kind != "ontology"


def test_a_part_of_a_stored_name_may_be_a_superclass():
    assert ask("?x a v:Water_Lake", {"x": ":lake1"}, data=":lake1 a v:Salt_Water_Lake .").kind == "ontology"


def test_no_triple_states_that_something_is_a_resource():
    cause = ask("?x a rdfs:Resource")
    assert cause.kind == "reasoning" and "Only RDFS entailment gives" in cause.message


def test_numbers_among_text_are_listed_by_size():
    data = ':a v:depth 100 . :b v:depth "unknown" . :c v:depth 9 .'
    message = ask("?x v:depth ?d FILTER(?d > 900)", data=data).message
    assert message.index("9 (for c)") < message.index("100 (for a)") < message.index('"unknown" (for b)')
