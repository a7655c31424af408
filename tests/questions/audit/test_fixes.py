"""Each member's fix, its confidence, and the update that applies the sure ones."""

import pytest

from endpoint import example
from sparql_abduct import KnowledgeBase
from sparql_abduct.results.model import SURE
from tests.questions.audit.asking import audited, each, fixes, knowledge_base, words

UNITS = each(20, ":unit_R# a :Unit ; :point :sensor_R# . :sensor_R# a :Sensor ; :reads :air", start=100)
WITH_SENSOR = "?x a :Unit ; :point ?s . ?s a :Sensor"
BOOKS = each(20, ":book# a :Book ; :author :writer ; :year 20#", start=10) + ":writer a :Person ."
RECENT = "?x a :Book ; :author ?a ; :year ?y FILTER(?y > 1990)"


def applied(kb, result):
    kb.store.update(result.to_update())
    return kb


@pytest.mark.parametrize(
    ("fault", "where", "deleted", "inserted"),
    [
        (":unit_R7 a :Unit . :sensor_R7 a :Sensor . :sensor_R8 a :Sensor", WITH_SENSOR, [], "unit_R7 point sensor_R7"),
        (":unit_R7 a :Unit . :sensor_R7 a :Sensor", "?x a :Unit . ?s ^:point ?x", [], "unit_R7 point sensor_R7"),
        (":unit_R7 a :Unit ; :point :sensor_R7 . :sensor_R7 :reads :air", WITH_SENSOR, [], "sensor_R7 type Sensor"),
        (":unit_R7 :point :sensor_R7 . :sensor_R7 a :Sensor", WITH_SENSOR, [], "unit_R7 type Unit"),
        (":b a :Book ; :year 2001 ; :autor :writer", RECENT, ["b autor writer"], "b author writer"),
        (":b a :Book ; :year 2001 . :writer :author :b", RECENT, ["writer author b"], "b author writer"),
        (":b a :Boook ; :year 2001 ; :author :writer", RECENT, ["b type Boook"], "b type Book"),
        (":b a :Book ; :year '2001' ; :author :writer", RECENT, ["b year 2001"], "b year 2001"),
    ],
)
def test_a_plain_fault_has_a_sure_fix_which_the_update_applies(fault, where, deleted, inserted):
    kb = knowledge_base(UNITS + BOOKS + fault)
    result = audited(kb, where)
    [fix] = result.sure_fixes
    assert (words(fix.delete), words(fix.insert)) == (deleted, [inserted])
    after = audited(applied(kb, result), where)
    assert (result.answers, after.answers, after.gaps) == (20, 21, ())


def test_a_path_that_joins_the_peers_points_to_the_value():
    data = each(20, ":p# a :Person ; :in :room# ; :floor :f#x . :room# :on :f#x . :f#x a :Floor ; :has :p#")
    kb = knowledge_base(f"{data} :ann a :Person ; :in :room3 . :bob :floor :f1x, :f2x, :f3x, :f4x, :f5x ; a :Lift")
    fix = fixes(audited(kb, "?x a :Person ; :floor ?f"))["ann"]
    assert (words(fix.insert), fix.confidence >= SURE) == (["ann floor f3x"], True)
    sample = "The same holds for the two ends of all 20 “floor” links in a sample."
    assert f"ann reaches f3x by “in”/“on”. {sample}" in fix.reasons


def test_a_value_to_choose_is_never_sure_and_never_in_the_update():
    result = audited(knowledge_base(f"{BOOKS} :b a :Book ; :author :writer"), RECENT)
    fix = fixes(result)["b"]
    assert (words(fix.insert), fix.conditions[0].expression) == (["b year _:u0"], "?u0 > 1990")
    assert 0.5 < fix.confidence < SURE
    assert result.to_update() == "# No fix is sure, so there is nothing to apply.\nINSERT DATA { }\n"


def test_what_most_peers_lack_is_a_weak_guess():
    result = audited(knowledge_base(BOOKS + ":book10 :prize :booker"), "?x a :Book ; :prize ?p")
    assert max(fix.confidence for fix in fixes(result).values()) < 0.1


def test_a_value_that_a_filter_rejects_is_probably_meant():
    fix = fixes(audited(knowledge_base(f"{BOOKS} :b a :Book ; :author :writer ; :year 1900"), RECENT))["b"]
    assert (words(fix.delete), fix.confidence < 0.3) == (["b year 1900"], True)


def test_a_class_that_is_too_general_is_narrowed():
    data = each(3, ":hall# a :Hall ; :permit :p# . :p# a :Approved") + ":barn a :Hall ; :permit :p9 . :p9 a :Permit"
    kb = knowledge_base(data, ":Approved rdfs:subClassOf :Permit")
    assert words(fixes(audited(kb, "?x a :Hall ; :permit [ a :Approved ]"))["barn"].insert) == ["p9 type Approved"]


@pytest.mark.parametrize("where", ["?x a :BookableConcert", "?x a :BookableConcert ; :heldAt ?v"])
def test_a_defined_class_is_given_by_the_fact_that_its_definition_lacks(where):
    result = audited(KnowledgeBase(example.ONTOLOGY, example.DATA), where)
    assert words(fixes(result)["harbourJazzNight"].insert) == ["permit17 type ApprovedPermit"]


def test_an_unclassified_individual_is_not_given_the_class_of_mere_relatives():
    data = each(20, ":full# a :Full ; :teaches :c ; :worksFor :d") + each(
        20, ":junior# a :Junior ; :teaches :c ; :worksFor :d"
    )
    fix = fixes(audited(knowledge_base(f"{data} :junior99 :teaches :c ; :worksFor :d"), "?x a :Full"))["junior99"]
    assert fix.confidence < 0.1


def test_an_unclassified_individual_of_another_sort_gets_no_sure_link():
    data = each(20, ":group_D# a :Group ; :name 'g' ; :partOf :dept_D# . :dept_D# a :Dept")
    kb = knowledge_base(f"{data} :dept_D77 a :Dept . :prof_D77 :name 'p' ; :teaches :logic ; :phone 1")
    assert fixes(audited(kb, "?x :partOf ?y"))["prof_D77"].confidence < 0.2


def test_a_fix_is_not_sure_for_want_of_rivals_that_are_not_listed():
    data = each(20, ":d# a :Dept . :head#x a :Prof ; :worksFor :d# ; :heads :d# . :other#y a :Prof ; :worksFor :d#")
    kb = knowledge_base(f"{data} :e a :Dept . :ann a :Prof ; :worksFor :e . :zoe a :Prof ; :worksFor :e")
    for limit in 1, "all":
        fix = fixes(audited(kb, "?x a :Prof ; :heads ?d", limit=limit))["ann"]
        assert (words(fix.insert), fix.confidence <= 0.5) == (["ann heads e"], True)


def test_the_link_of_an_unclassified_individual_of_another_sort_is_not_turned_round():
    data = each(20, ":zone# a :Zone ; :name 'z' ; :has :room# . :room# a :Room")
    kb = knowledge_base(f"{data} :zone0 :has :room99 . :room99 :name 'r' ; :area 12")
    assert not audited(kb, "?x :has ?y").sure_fixes


def test_a_negation_is_mended_by_a_removal():
    result = audited(knowledge_base(f"{BOOKS} :book10 :status :lost"), "?x a :Book FILTER NOT EXISTS { ?x :status ?s }")
    assert words(fixes(result)["book10"].delete) == ["book10 status lost"]


def test_a_fix_that_would_contradict_the_data_is_not_offered():
    kb = knowledge_base(f"{BOOKS} :f a :Film ; :year 2001", ":Film owl:disjointWith :Book")
    fix = fixes(audited(kb, "?x a :Book ; :year ?y"))["f"]
    assert (words(fix.delete), words(fix.insert)) == (["f type Film"], ["f type Book"])


def test_two_members_do_not_both_get_the_one_free_value_for_sure():
    data = each(20, ":u# a :Unit ; :point :s# . :s# a :Sensor") + ":left a :Unit . :right a :Unit . :spare a :Sensor"
    result = audited(knowledge_base(data), WITH_SENSOR)
    assert [words(fix.insert) for fix in fixes(result).values()] == [["left point spare"], ["right point spare"]]
    assert [fix.confidence for fix in fixes(result).values()] == [0.5, 0.5]


def test_fixes_that_contradict_each_other_are_not_sure():
    data = each(40, ":b# a :Book ; :isbn 'n#'") + ":one a :Book ; :isbm 'x' . :two a :Book ; :isbm 'x' ."
    kb = knowledge_base(
        f"{data} :three a :Book ; :isbm 'y'", ":Book owl:hasKey ( :isbn ) . :isbn a owl:DatatypeProperty"
    )
    result = audited(kb, "?x a :Book ; :isbn ?n")
    assert [words(fix.insert) for fix in result.sure_fixes] == [["three isbn y"]]
    assert fixes(result)["one"].reasons[-1] == "It cannot be applied together with all the other fixes."


def test_members_share_their_requests():
    def requests(count):
        result = audited(knowledge_base(UNITS + each(count, ":unit_S# a :Unit . :sensor_S# a :Sensor")), WITH_SENSOR)
        assert [len(fix.insert) for fix in fixes(result).values()] == [1] * count
        return result.stats["store_requests"]

    assert requests(120) <= requests(2) + 2


def test_one_with_no_class_is_likelier_to_lack_it_than_one_with_another_class():
    data = each(3, ":s# a :Soup ; :cuisine :italian ; :minutes 1# ; :with :x") + each(
        2, ":c# a :Cake ; :cuisine :french"
    )
    odd = ":torta a :Cake ; :cuisine :italian . :broth :cuisine :italian ; :minutes 5 ; :with :bread"
    found = fixes(audited(knowledge_base(data + odd), "?x a :Soup ; :cuisine :italian"))
    assert found["broth"].confidence > found["torta"].confidence
