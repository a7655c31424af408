"""Stored facts that are wrong: each is found beside peers that have it right, and only there."""

import pytest

from sparql_abduct import KnowledgeBase
from tests.support.first_fix import change, change_of, why_not_x
from tests.support.turtle import PREFIXES, PROLOGUE, graph_of

YARDS = """
:dunmore a :Yard ; rdfs:label "Dunmore Slip" . :elbe a :Yard ; rdfs:label "Elbe Works" .
:cork a :Port ; :in :eire . :riga a :Port ; :in :latvia . :eire a :State . :latvia a :State .
"""
FACTS = {
    "class": ":x a :Ferry",
    "yard": ":x :builder :elbe",
    "tons": ":x :tonnage 900",
    "port": ":x :homePort :cork",
    "name": ':x :name "Tern"@en',
}
QUERY = "?x a :Ferry ; :builder ?y ; :tonnage ?t ; :name ?n . ?y a :Yard FILTER(?t > 500) FILTER(LANG(?n) = 'en')"
IN_CORK = "?x a :Ferry ; :homePort :cork"


def fleet(more="", **own):
    """Eight ferries that are stored rightly, and :x with some of its facts written otherwise."""
    peers = (
        f":f{n} a :Ferry ; :builder {(':dunmore', ':elbe')[n % 2]} ; :tonnage {600 + n} ; "
        f':homePort {(":cork", ":riga")[n % 2]} ; :name "Gull {n}"@en'
        for n in range(8)
    )
    return YARDS + " . ".join(filter(None, [*peers, *(FACTS | own).values(), more]))


@pytest.mark.parametrize(
    ("fact", "stored"),
    [
        ("yard", ":x :bilder :elbe"),
        ("yard", ":x <http://example.com/old#builder> :elbe"),
        ("yard", ":x :shipBuilder :elbe"),
        ("yard", ":elbe :builder :x"),
        ("yard", ":x :builder :Elbe"),
        ("yard", ":x :builder :ebbe"),
        ("yard", ':x :builder "Elbe Works"'),
        ("yard", ':x :builder "http://example.org/elbe"'),
        ("class", ":x a :Fery"),
        ("class", ":x a <https://example.org/Ferry>"),
        ("class", ":x rdfs:subClassOf :Ferry"),
        ("tons", ':x :tonnage "900"'),
        ("tons", ':x :tonnage " 900"@en'),
        ("name", ':x :name "Tern"'),
        ("name", ':x :name "Tern"@de'),
    ],
)
def test_the_odd_one_out_is_replaced(fact, stored):
    result = why_not_x(fleet(**{fact: stored}), QUERY)
    assert change_of(result.fixes[0]) == change(stored, FACTS[fact])
    assert (result.cause.kind, result.fixes[0].kind) == ("data", "data")


def test_a_slip_is_said_with_the_counts_behind_it():
    result = why_not_x(fleet(yard=":x :bilder :elbe"), QUERY)
    assert result.cause.message == "The link from Tern to Elbe Works uses “bilder”, where the query needs “builder”."
    assert result.fixes[0].message == "Replace “bilder” with “builder” in the link from Tern to Elbe Works."
    assert result.fixes[0].reasons[:2] == (
        "All 8 other Ferries have a “builder” link.",
        "None of the 8 other Ferries has a “bilder” link.",
    )
    assert result.fixes[0].confidence >= 0.8


@pytest.mark.parametrize(
    "pattern", ["?x :bilder ?y", "?x a :Fery", "?x a :Ferry . ?y :builder ?x", "?x :homePort :Cork"]
)
def test_where_all_are_stored_alike_the_query_is_at_fault(pattern):
    result = why_not_x(fleet(), pattern)
    assert result.cause.kind == "query"
    assert all(fix.confidence < 0.05 for fix in result.fixes if fix.delete)


def test_a_second_name_in_one_language_gets_the_tag_that_is_lacking():
    in_german = " . ".join(f':f{n} :name "Möwe {n}"@de' for n in range(8))
    first = why_not_x(fleet(f'{in_german} . :x :name "Schwalbe"@en'), '?x :name "Schwalbe"@de').fixes[0]
    assert change_of(first) == change(':x :name "Schwalbe"@en', ':x :name "Schwalbe"@de')


def test_another_kind_of_name_becomes_the_one_that_peers_have():
    first = why_not_x(fleet(name=':x :otherName "Tern"@en'), QUERY).fixes[0]
    assert change_of(first) == change(':x :otherName "Tern"@en', FACTS["name"])


def test_a_like_property_that_peers_have_beside_the_wanted_one_stays():
    former = " . ".join(f':f{n} :formerName "Skua {n}"@en' for n in range(8))
    first = why_not_x(fleet(former, name=':x :formerName "Tern"@en'), QUERY).fixes[0]
    assert first.insert and not first.delete


def test_a_namesake_that_is_described_is_no_slip_for_the_wanted_individual():
    namesake = "<http://example.org/north/cork>"
    both = " . ".join(f":f{n} :homePort :cork, :riga" for n in range(8))
    first = why_not_x(fleet(f"{both} . {namesake} a :Port", port=f":x :homePort {namesake}"), IN_CORK).fixes[0]
    assert change_of(first) == change("", ":x :homePort :cork")


def test_a_neighbour_that_peers_have_too_keeps_its_class():
    gear = " . ".join(f":f{n} :has :boat{n}, :raft{n} . :boat{n} a :Boat . :raft{n} a :Raft" for n in range(8))
    first = why_not_x(fleet(f"{gear} . :x :has :boat . :boat a :Boat"), "?x :has ?r . ?r a :Raft").fixes[0]
    assert first.insert and not first.delete


@pytest.mark.parametrize(("graph", "is_found"), [(":fleet", True), (":archive", False)])
def test_only_a_triple_in_the_query_s_graph_is_replaced(tmp_path, graph, is_found):
    (data := tmp_path / "data.trig").write_text(
        f"{PREFIXES} :fleet {{ {fleet(yard='')} }} {graph} {{ :x :bilder :elbe }}"
    )
    result = KnowledgeBase(data=data).why_not(f"{PROLOGUE}SELECT ?x FROM :fleet {{ {QUERY} }}", {"x": ":x"})
    assert (change(":x :bilder :elbe", FACTS["yard"]) in map(change_of, result.fixes)) == is_found


def test_a_property_that_peers_have_only_for_other_things_is_replaced():
    boats = " . ".join(f":f{n} :builderOf :boat{n} . :boat{n} a :Boat" for n in range(8))
    first = why_not_x(fleet(boats, yard=":x :builderOf :elbe"), QUERY).fixes[0]
    assert change_of(first) == change(":x :builderOf :elbe", FACTS["yard"])


def test_one_of_many_is_not_moved_into_a_class_that_nobody_has():
    result = why_not_x(fleet(), "?x a :Liner", ontology=":Liner a owl:Class")
    assert all(fix.confidence < 0.1 for fix in result.fixes if fix.delete)


def test_an_individual_that_others_know_gets_its_class_and_keeps_its_link():
    fixes = why_not_x(fleet(":cork :nearest :wharf", yard=":x :builder :wharf"), QUERY).fixes
    assert change("", ":wharf a :Yard") in map(change_of, fixes)
    assert not any(fix.delete for fix in fixes)


def test_a_link_of_a_hierarchy_is_turned_round_only_if_its_subject_has_one_too_many():
    tree = " . ".join(f":k{n} a :Kind ; :kindOf :k{n // 4}" for n in range(1, 17)) + " . :k0 a :Kind . :x a :Kind"
    wrong_way = why_not_x(f"{tree} . :k2 :kindOf :x", "?x :kindOf ?kind").fixes[0]
    assert change_of(wrong_way) == change(":k2 :kindOf :x", ":x :kindOf :k2")
    assert not why_not_x(f"{tree} . :leaf a :Kind ; :kindOf :x", "?x :kindOf ?kind").fixes[0].delete


def test_namesakes_that_the_data_lists_as_different_are_not_tied():
    twins = ':x rdfs:label "Tern" . :twin a :Ferry ; rdfs:label "Tern" ; :builder :elbe ; owl:sameAs :alias'

    def kinds(more):
        result = why_not_x(fleet(twins + more, yard=""), QUERY, ontology=":Ferry a owl:Class")
        return {finding.kind for finding in result.findings}

    assert "same-individual" in kinds("")
    assert "same-individual" not in kinds(" . [] a owl:AllDifferent ; owl:members (:x :alias)")


def test_a_link_that_each_has_once_is_replaced():
    result = why_not_x(fleet(port=":x :homePort :riga"), IN_CORK)
    assert change_of(result.fixes[0]) == change(":x :homePort :riga", ":x :homePort :cork")


def test_a_link_that_peers_have_several_times_is_added():
    both = " . ".join(f":f{n} :homePort :cork, :riga" for n in range(8))
    result = why_not_x(fleet(both, port=":x :homePort :riga"), IN_CORK)
    assert change_of(result.fixes[0]) == change("", ":x :homePort :cork")


def test_a_constraint_decides_without_peers():
    data = ":x a :Ferry ; :homePort :riga . :cork a :Port . :riga a :Port"
    result = why_not_x(data, IN_CORK, ontology=":homePort a owl:FunctionalProperty, owl:ObjectProperty")
    [fix] = (fix for fix in result.fixes if fix.delete)
    assert change_of(fix) == change(":x :homePort :riga", ":x :homePort :cork")
    assert "The ontology does not allow both." in fix.reasons


@pytest.mark.parametrize("fact", ["yard", "tons", "class", "name"])
def test_a_fact_that_was_taken_out_is_put_back_and_nothing_is_deleted(fact):
    first = why_not_x(fleet(**{fact: ""}), QUERY).fixes[0]
    assert first.insert and not first.delete


def test_a_link_to_an_iri_of_which_nothing_is_said_gives_way_to_one_still_to_choose():
    first = why_not_x(fleet(yard=":x :builder :y77"), QUERY).fixes[0]
    assert change_of(first) == change(":x :builder :y77", ":x :builder :TO_CHOOSE . :TO_CHOOSE a :Yard")


def test_a_value_that_the_filter_rejects_gives_way_to_one_still_to_choose():
    first = why_not_x(fleet(tons=":x :tonnage 9"), QUERY).fixes[0]
    assert change_of(first) == change(":x :tonnage 9", ":x :tonnage :TO_CHOOSE")
    assert (first.values, [each.expression for each in first.conditions]) == (("_:u0",), ["?u0 > 500"])


def test_a_slip_is_found_further_along_the_match():
    data = fleet(":oslo a :Port ; :inn :eire", port=":x :homePort :oslo")
    first = why_not_x(data.replace(":in", ":within"), "?x :homePort ?p . ?p :within :eire").fixes[0]
    assert change_of(first) == change(":oslo :withinn :eire", ":oslo :within :eire")


def test_a_slip_is_found_from_a_value_of_the_tuple():
    result = why_not_x(fleet(tons=':x :tonnage "900"'), "?f :name ?x ; :tonnage ?t FILTER(?t > 500)", '"Tern"@en')
    assert change_of(result.fixes[0]) == change(':x :tonnage "900"', ":x :tonnage 900")


def test_a_slip_is_found_behind_a_definition():
    ontology = ":Built owl:equivalentClass [ owl:onProperty :builder ; owl:someValuesFrom :Yard ]"
    first = why_not_x(fleet(yard=":x :bilder :elbe"), "?x a :Built", ontology=ontology).fixes[0]
    assert change_of(first) == change(":x :bilder :elbe", ":x :builder :elbe")


def test_a_misspelt_class_may_be_one_below_the_query_s():
    data = fleet(**{"class": ":x a :Fery"})
    first = why_not_x(data, "?x a :Ship", ontology=":Ferry rdfs:subClassOf :Ship").fixes[0]
    assert change_of(first) == change(":x a :Fery", ":x a :Ferry")


def test_a_change_that_would_contradict_the_rest_is_not_offered():
    ontology = ":Ferry owl:disjointWith :Wreck"
    result = why_not_x(fleet(":x a :Wreck", **{"class": ":x a :Fery"}), "?x a :Ferry", ontology=ontology)
    deleted = [fix.delete for fix in result.fixes if fix.delete]
    assert deleted == [tuple(change(":x a :Wreck", "")[0])]


@pytest.mark.parametrize("negation", ["FILTER NOT EXISTS { ?x :detainedAt ?p }", "MINUS { ?x :detainedAt ?p }"])
def test_all_that_a_negation_matches_is_removed(negation):
    first = why_not_x(fleet(":x :detainedAt :cork, :riga"), f"?x a :Ferry {negation}").fixes[0]
    assert change_of(first) == change(":x :detainedAt :cork, :riga", "")


def test_a_link_that_implies_a_contradicting_class_is_removed():
    ontology = ":builder rdfs:domain :Ship . :Ship owl:disjointWith :Yard"
    result = why_not_x(f"{YARDS} :x :builder :elbe", "?x a :Yard", ontology=ontology)
    assert change(":x :builder :elbe", ":x a :Yard") in map(change_of, result.fixes)


@pytest.mark.parametrize(
    ("twin", "is_first"), [(":tonnage 900 ; :homePort :cork", True), (":tonnage 5 ; :homePort :riga", False)]
)
def test_namesakes_are_one_individual_only_if_they_agree(twin, is_first):
    data = fleet(f':x rdfs:label "Tern" . :twin a :Ferry ; rdfs:label "Tern" ; :builder :elbe ; {twin}', yard="")
    first = why_not_x(data, QUERY).fixes[0]
    assert (change_of(first) == change("", ":x owl:sameAs :twin")) == is_first


def test_a_number_that_passes_with_the_other_sign_is_suspected():
    depths = " ".join(f":x{n} a :Site ; :height {height} ." for n, height in enumerate([-30, -8, 120, 75, 300]))
    first = why_not_x(f"{depths} :x a :Site ; :height 41 .", "?x :height ?h FILTER(?h < 0)").fixes[0]
    assert change_of(first) == change(":x :height 41", ":x :height :TO_CHOOSE")
    assert "It would pass with the other sign, as -41." in first.reasons


def test_a_value_that_lies_below_the_wanted_one_is_not_wrong():
    data = fleet(":cobh a :Port ; :partOf :cork", port=":x :homePort :cobh")
    first = why_not_x(data, IN_CORK).fixes[0]
    assert first.kind == "query" and ":homePort/:partOf*" in first.query


def test_a_link_is_not_replaced_by_one_to_a_class_that_no_peer_links_to():
    result = why_not_x(fleet(), "?x :homePort ?p . ?p a :Yard")
    assert not any(fix.delete and fix.confidence > 0.3 for fix in result.fixes)


def looked_up(pattern, more):
    hulls = " ".join(f':HULL_{n} a :Ferry ; :number "HULL:{n}" .' for n in (11, 12, 25))
    kb = KnowledgeBase([], graph_of(f"{hulls} {more}".strip()))
    return kb.why_not(f"{PROLOGUE}SELECT ?x {{ {pattern} }}", {})


@pytest.mark.parametrize(
    "pattern",
    ['?x :number "HULL:31"', 'VALUES ?n { "HULL:31" } ?x :number ?n', '?x :number ?n FILTER("HULL:31" = STR(?n))'],
)
def test_an_identifier_goes_to_the_individual_whose_iri_spells_it(pattern):
    first = looked_up(pattern, ":HULL_30 a :Ferry . :HULL_31 a :Ferry .").fixes[0]
    assert change_of(first) == change("", ':HULL_31 :number "HULL:31"')
    assert first.confidence >= 0.8


@pytest.mark.parametrize("more", ["", ':HULL_31 a :Ferry ; :number "OLD:7" .'])
def test_an_identifier_is_not_given_to_a_stranger_or_beside_another(more):
    assert all(fix.confidence < 0.5 for fix in looked_up('?x :number "HULL:31"', more).fixes)
