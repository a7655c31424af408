"""Why-not questions read the store through a module. Each test runs on the three real stores."""

import pytest

from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.generate import PROFILES
from tests.support.generated_questions import ask, base_of, crowded_case, listed
from tests.support.small_questions import explanations_of, knowledge_base
from tests.support.turtle import PREFIXES, PROLOGUE, graph_of, some


@pytest.fixture(params=["embedded", "oxigraph", "virtuoso"])
def holding(request):
    """Gives the settings of a knowledge base whose store holds just this Turtle."""

    def settings(turtle):
        if request.param == "embedded":
            return {"store": EmbeddedStore([graph_of(turtle)])}
        server = request.getfixturevalue(request.param)
        graphs = [server.GRAPH] if request.param == "virtuoso" else []
        return {"store": server.replace(f"{PREFIXES}{turtle} ."), "graphs": graphs}

    return settings


def why_not(kb, pattern, **options):
    return kb.why_not(f"{PROLOGUE}ASK {{ {pattern} }}", **{"findings": False, **options})


@pytest.mark.parametrize("profile", PROFILES)
def test_every_store_gives_the_same_explanations(holding, profile):
    case = crowded_case(profile, 1)
    there = base_of(case, **holding(" . ".join(map(" ".join, case.data))))
    assert sorted(listed(ask(there, case))) == sorted(listed(ask(base_of(case), case)))


@pytest.mark.parametrize(
    ("ontology", "pattern"),
    [
        (":memberOf rdfs:range :Club", ":hub a :Club"),
        (f"{some('[ owl:inverseOf :memberOf ]', ':Person')} rdfs:subClassOf :Club", ":hub a :Club"),
    ],
)
def test_a_hub_is_read_for_a_few_witnesses(holding, ontology, pattern):
    members = " . ".join(f":m{number} a :Person ; :memberOf :hub" for number in range(1500))
    result = why_not(knowledge_base(ontology, **holding(members)), pattern, proofs=True)
    assert (result.status, result.complete) == ("answer", True)
    assert result.stats["module_triples"] < 150


def test_the_one_witness_among_a_hubs_neighbours_is_found(holding):
    members = " . ".join(f":hub :has :m{number}" for number in range(2500))
    kb = knowledge_base(f"{some(':has', ':Rare')} rdfs:subClassOf :Lucky", **holding(f"{members} . :m1234 a :Rare"))
    assert why_not(kb, ":hub a :Lucky").status == "answer"


def test_a_scan_past_the_row_cap_is_whole(holding):
    courses = " . ".join(f":c{number} a :Course" for number in range(450))
    result = why_not(
        knowledge_base("", **holding(courses)), ":a :takes [ a :Course ]", abducible=[":takes"], limit="all"
    )
    assert (len(result.explanations), result.complete) == (450, True)


def test_blank_nodes_are_followed(holding):
    kb = knowledge_base(
        ":Town rdfs:subClassOf :Place", **holding(":a :address [ :in [ :near [ :near [ a :Town ] ] ] ]")
    )
    assert why_not(kb, ":a :address/:in/:near/:near [ a :Place ]").status == "answer"
    assert why_not(kb, ":a :address/:in/:near [ a :Place ]").status == "explained"


def test_a_blank_node_is_one_individual_across_requests(holding):
    data = ":a :p _:shared, [] . :far :q _:shared . :b :r :near . :near :r :far . :c :r [ :r [ :q [] ] ]"
    kb = knowledge_base("", **holding(data))
    assert why_not(kb, ":a :p ?x . :b :r/:r/:q ?x").status == "answer"
    assert why_not(kb, ":a :p ?x . :c :r/:r/:q ?x").status == "explained"


def test_alike_blank_nodes_stay_two(holding):
    kb = knowledge_base("", **holding(":a :p [ a :B ], [ a :B ] . :b :p [ a :B ]"))
    assert why_not(kb, ":a :p ?x, ?y FILTER(?x != ?y)").status == "answer"
    assert why_not(kb, ":b :p ?x, ?y FILTER(?x != ?y)").status == "explained"


def test_a_fact_about_a_blank_node_can_be_applied():
    kb = knowledge_base("", ":a :address [ :zip 1000 ]")
    result = why_not(kb, ":a :address [ a :Checked ]", abducible=[":Checked"])
    kb.store.update(result.to_update())
    assert why_not(kb, ":a :address [ a :Checked ; :zip 1000 ]").status == "answer"


def test_a_value_matches_however_the_store_spells_it(holding):
    assert why_not(knowledge_base("", **holding(":a :price 1.50")), ":a :price 1.50").status == "answer"


def test_the_summary_spares_a_join_that_cannot_match():
    data = " . ".join(f":a{number} a :A . :b{number} a :B" for number in range(1000))
    question = ":n :p [ a :A, :B ]"
    plain, summarized = (knowledge_base("", data, summary_max_age=age) for age in (0, 60))
    summarized.summaries.refresh()
    without, with_summary = (why_not(kb, question, abducible=[":p"]) for kb in (plain, summarized))
    assert without.status == with_summary.status == "unexplained"
    assert with_summary.stats["module_triples"] == 0 < 1000 <= without.stats["module_triples"]
    assert "summary_age" in with_summary.stats


def test_a_stale_summary_hides_neither_an_answer_nor_the_questions_own_facts():
    kb = knowledge_base("", ":x a :A", summary_max_age=60)
    kb.summaries.refresh()
    kb.store.update(f"{PROLOGUE} INSERT DATA {{ :n :p :y . :y a :A, :B }}")
    assert why_not(kb, "?any a :A, :B").status == "answer"
    assert explanations_of(why_not(kb, ":n :p [ a :A, :B, :C ]", abducible=[":C"])) == {"y type C"}


def test_a_join_starts_from_the_value_and_not_from_the_hub():
    kb = knowledge_base("", " . ".join(f':m{number} :memberOf :club ; :name "M {number}"' for number in range(2000)))
    result = why_not(kb, '?m :memberOf :club ; :name "M 77"')
    assert result.status == "answer"
    assert result.stats["module_triples"] < 200
