"""A question under an ontology of thousands of properties asks what individuals have, in short requests."""

from urllib.parse import urlencode

import pytest

from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Sources
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.module import fetch_patterns, module, role_lists
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline
from tests.support.relay import Relay
from tests.support.small_questions import explanations_of, knowledge_base
from tests.support.turtle import PREFIXES, PROLOGUE, compiled, some

PROPERTIES = 5_000
EX = "<http://example.org/{}>".format


@pytest.fixture(scope="module")
def wide():
    """Each property has a domain and a range, as in DBpedia."""
    axioms = (f":p{number} rdfs:domain :Person ; rdfs:range :Place" for number in range(PROPERTIES))
    return compiled(" . ".join([*axioms, ":Person owl:disjointWith :Place"]))


@pytest.fixture(scope="module")
def no_values():
    """Each property has the class of those that lack it, as in Wikidata."""
    return compiled(" . ".join(f":no{n} owl:complementOf {some(f':p{n}', 'owl:Thing')}" for n in range(1_600)))


@pytest.fixture(params=["oxigraph", "virtuoso"])
def asking(request):
    """Gives a knowledge base of an ontology and some Turtle, and the relay that records its requests."""
    server = request.getfixturevalue(request.param)
    graphs = [server.GRAPH] if request.param == "virtuoso" else []
    with Relay(server.url) as relay:

        def opened(ontology, turtle):
            server.replace(f"{PREFIXES}{turtle} .")
            kb = knowledge_base("", store=relay.store(dialect=request.param), graphs=graphs)
            kb._reasoner = Reasoner(ontology, kb.store, graphs, None)
            return kb, relay

        yield opened


def why_not(kb, pattern, **options):
    return kb.why_not(f"{PROLOGUE}ASK {{ {pattern} }}", findings=False, **options)


def sizes(relay):
    return [len(urlencode(request.form, doseq=True)) for request in relay.requests]


def test_no_request_lists_the_properties(asking, wide):
    kb, relay = asking(wide, ":ann :p4321 :rome . :bob :p17 :oslo")
    assert why_not(kb, ":ann a :Person . :rome a :Place").status == "answer"
    assert explanations_of(why_not(kb, ":ann :p1 :oslo")) == {"ann p1 oslo"}
    # Only an incoming link makes Rome a place, and so no person.
    assert why_not(kb, ":rome :p1 :oslo").status == "unexplained"
    assert explanations_of(why_not(kb, ":ann :p1 [ a :Place ]", abducible=[":p1"], mode="named")) == {
        "ann p1 oslo",
        "ann p1 rome",
    }
    assert max(sizes(relay)) < 8_000


def test_the_roles_of_a_hub_are_asked_by_name_in_short_requests(asking, wide, monkeypatch):
    monkeypatch.setattr(role_lists, "_TRIPLES_A_BLOCK", (5, 20))
    links = " . ".join(f":m{number} :likes :rome" for number in range(30))
    kb, relay = asking(wide, f"{links} . :ann :p4321 :rome . {links.replace('rome', 'rain')}")
    assert why_not(kb, ":rome a :Place").status == "answer"
    assert max(sizes(relay)) < 64_000


def test_a_property_of_its_own_component_is_still_constrained(asking, no_values):
    kb, relay = asking(no_values, ":ann a :no7")
    assert why_not(kb, ":ann :p7 :bob").status == "unexplained"
    assert explanations_of(why_not(kb, ":ann :p8 :bob")) == {"ann p8 bob"}
    assert max(sizes(relay)) < 2_000


def test_a_part_has_the_components_of_its_names_and_the_rules_about_everything(no_values):
    everything = compiled("owl:Thing rdfs:subClassOf :Known . :Known rdfs:subClassOf :Listed").rules
    part = CompiledTBox(Ontology(rules=[*no_values.rules, *everything])).part_with([EX("p7")])
    assert len(part.rules) == 4
    assert set(part.rules) > set(everything)


def fetched(facts, question):
    while (answer := question()) is None:
        facts.fetch()
    return answer


def test_a_scan_that_stops_among_the_links_of_one_holder_is_not_whole(asking, monkeypatch):
    monkeypatch.setattr(fetch_patterns, "_LINKS_A_HOLDER", 2)
    kb, _ = asking(Ontology(), " . ".join(f":m{number} :in :rome" for number in range(30)))
    facts, role = kb.reasoner.module([], (), (), Deadline()), f"^{EX('in')}"
    scans = [fetched(facts, lambda: facts.scan(Sources(roles=(role,)), window)) for window in (4, 16)]  # noqa: B023
    assert scans == [({role: [EX("rome")]}, False), ({role: [EX("rome")]}, True)]


def test_a_hub_among_many_lists_is_not_read_whole(asking, monkeypatch):
    monkeypatch.setattr(module, "_SPARE_LINKS", 5)
    lists = [f":a{number} :has :b{number}" for number in range(40)]
    kb, _ = asking(Ontology(), " . ".join([*lists, *(f":a0 :has :c{number}" for number in range(500))]))
    facts = kb.reasoner.module([], (), (), Deadline())

    def lists_read():
        found = [facts.links(EX("has"), EX(f"a{number}"), 2) for number in range(40)]
        return None if None in found else found

    hub, *others = fetched(facts, lists_read)
    assert 2 <= len(hub) < 100
    assert [list(each) for each in others] == [[EX(f"b{number}")] for number in range(1, 40)]


@pytest.mark.parametrize(("holders", "are_named"), [(3, False), (300, True)])
def test_many_subjects_are_tested_against_the_few_that_have_the_link(asking, monkeypatch, holders, are_named):
    monkeypatch.setattr(module, "_MANY_TESTS", 10)
    monkeypatch.setattr(fetch_patterns, "_FEW_ALIKE", 10)
    kb, relay = asking(Ontology(), " . ".join(f":m{2 * number} :in :rome" for number in range(holders)))
    facts = module.Module(kb.reasoner.module([], (), (), Deadline()).reader, FactSet())

    def verdicts():
        found = [facts.has_link(EX("in"), EX(f"m{number}"), EX("rome")) for number in range(90)]
        return None if None in found else found

    assert fetched(facts, verdicts) == [number % 2 == 0 and number < 2 * holders for number in range(90)]
    assert any(EX("m89") in request.form["query"][0] for request in relay.requests) == are_named
