"""A question pays for the hard parts of an ontology only if it needs them. Work is counted, never timed."""

import math

import pytest

from sparql_abduct.abduction import search
from sparql_abduct.abduction.abducer import Abducer
from sparql_abduct.abduction.search import Search
from sparql_abduct.logic.rules import Existential
from sparql_abduct.reasoner.datalog import tbox
from sparql_abduct.reasoner.datalog.saturation import Saturated
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from tests.support.small_questions import ask, explanations_of, knowledge_base
from tests.support.turtle import PROLOGUE, some


def defined(name, *parts):
    return f"{name} owl:equivalentClass [ owl:intersectionOf ( {' '.join(parts)} ) ] ."


def numbered(count, text):
    return " ".join(text.format(n=n, next=n + 1) for n in range(count))


def rules_for(ontology, name):
    compiled = knowledge_base(ontology).reasoner.tbox.compile([f"<http://example.org/{name}>"], [], [], Deadline())
    return compiled.program.clauses


@pytest.fixture
def steps(monkeypatch):
    """One item for each pattern that a search works on."""
    taken, process = [], Search._process
    monkeypatch.setattr(Search, "_process", lambda *arguments: (taken.append(None), process(*arguments)))
    return taken


FAMILY = f""":Mother rdfs:subClassOf :Parent . :Father rdfs:subClassOf {some(":child", ":Person")} .
{some(":child", ":Person")} rdfs:subClassOf :Parent ."""


@pytest.mark.parametrize(
    ("data", "status", "findings"),
    [(":ann a :Parent", "answer", []), (":ann a :Mother", "answer", ["needs-reasoning"]), (":ann a :Father", None, [])],
)
def test_an_answer_among_named_individuals_does_not_wait_for_saturation(monkeypatch, data, status, findings):
    def endless(rules, roles, deadline):
        if any(isinstance(rule, Existential) for rule in rules):
            raise OutOfTime
        return Saturated(rules, {})

    monkeypatch.setattr(tbox, "saturate", endless)
    result = ask(FAMILY, data, ":ann a :Parent", proofs=True)
    assert (result.status, result.complete) == (status or "unexplained", bool(status))
    assert [finding.kind for finding in result.findings] == findings
    assert bool(result.proof) == bool(status)


def test_an_answer_does_not_wait_for_the_constraints(monkeypatch):
    monkeypatch.setattr(tbox.CompiledTBox, "consistency", lambda *arguments: pytest.fail("compiled"))
    assert ask(f"{FAMILY} :Parent owl:disjointWith :Rock .", ":ann a :Father", ":ann a :Parent").status == "answer"


def test_single_facts_are_kept_when_a_larger_size_runs_out_of_time(monkeypatch):
    advance = Search.advance

    def only_single_facts(self, size, *limits):
        if size == 2:
            raise OutOfTime
        advance(self, min(size, 1), *limits)

    monkeypatch.setattr(Search, "advance", only_single_facts)
    result = ask(FAMILY, ":bob a :Rock", ":ann a :Parent")
    assert explanations_of(result) == {"ann type Parent", "ann type Mother", "ann type Father"}
    assert [gap.reason for gap in result.incomplete] == ["timeout"]


def test_a_definition_that_nothing_reads_is_left_out():
    kin = numbered(20, defined(":Kin{n}", ":Person", some(":child", some(":knows{n}", ":Person"))))
    assert len(rules_for(f"{kin} {FAMILY}", "Parent")) == len(rules_for(FAMILY, "Parent"))


def test_chains_that_a_transitive_property_covers_need_no_states():
    base = f""":kin a owl:TransitiveProperty, owl:SymmetricProperty . :parent rdfs:subPropertyOf :kin .
    :Child rdfs:subClassOf {some(":parent", ":King")} . {some(":kin", ":King")} rdfs:subClassOf :Royal ."""
    chain = "( :parent :cousin{n} [ owl:inverseOf :parent ] )"
    cousins = numbered(8, f":cousin{{next}} rdfs:subPropertyOf :kin ; owl:propertyChainAxiom {chain} .")
    with_cousins = f"{base} :cousin0 rdfs:subPropertyOf :kin . {cousins}"
    assert len(rules_for(with_cousins, "Royal")) == len(rules_for(base, "Royal"))
    assert ask(with_cousins, ":ann :cousin3 :bob . :bob a :Child", ":ann a :Royal").status == "answer"


def test_a_transitive_goal_takes_no_more_work_for_a_larger_max_size(steps):
    data = numbered(6, ":part{n} :partOf :part{next} .")
    work = []
    for max_size in 3, 12:
        steps.clear()
        result = ask(":partOf a owl:TransitiveProperty", data, ":part0 :partOf :car", max_size=max_size, limit=5)
        assert "part0 partOf car" in explanations_of(result)
        work.append(len(steps))
    assert work[1] < 2 * work[0]


RECORD = numbered(14, ":ann :field{n} ?value{n} .")


@pytest.mark.parametrize("group", [False, True])
@pytest.mark.parametrize("ontology", ["", numbered(14, ":field{n} rdfs:domain :Record ; rdfs:range :Value{n} .")])
def test_a_record_that_lacks_every_field(steps, ontology, group):
    result = ask(ontology, ":bob :field0 :x", RECORD, group=group)
    [explanation] = result.explanations
    assert (len(explanation.facts), len({value for _, _, value in explanation.facts}), result.complete) == (
        14,
        14,
        True,
    )
    assert len(steps) < 100


@pytest.mark.parametrize("mode", ["representative", "named"])
def test_a_page_does_not_wait_for_every_combination_of_independent_parts(steps, mode):
    ontology = numbered(14, f":Kind{{n}} rdfs:subClassOf {some(':field{n}', 'owl:Thing')} .")
    result = ask(ontology, ":bob :field0 :x", RECORD, mode=mode, limit=3, findings=False)
    assert [len(explanation.facts) for explanation in result.explanations] == [14] * 3
    assert [gap.reason for gap in result.incomplete] == ["limit"]
    assert len(steps) < 2**14 / 4


def test_a_chain_of_5000_subclasses():
    result = ask(numbered(5000, ":C{next} rdfs:subClassOf :C{n} ."), ":bob a :C5000", ":ann a :C0", group=True)
    assert ([family.count for family in result.explanations], result.complete) == ([5001], True)


@pytest.mark.parametrize("pattern", [":neuron a :Process", ":neuron :partOf [ a :Process, :Cell ]"])
def test_an_observation_that_contradicts_the_data_ends_the_search(pattern):
    ontology = f"{some(':partOf', ':Process')} rdfs:subClassOf :Process . :Process owl:disjointWith :Cell ."
    result = ask(ontology, ":neuron a :Cell", pattern, max_size="all")
    assert (result.status, result.complete) == ("unexplained", True)
    assert "conflict" in [finding.kind for finding in result.findings]


def test_a_slow_stage_is_stopped_by_the_deadline():
    ladder = numbered(
        2000, f":C{{next}} rdfs:subClassOf :C{{n}}, {some(':r', ':C{n}')} . :C{{n}} owl:disjointWith :D{{n}} ."
    )
    result = knowledge_base(ladder).why_not(f"{PROLOGUE}ASK {{ :ann a :C0 }}", timeout=0.05)
    assert [gap.reason for gap in result.incomplete] == ["timeout"]


def with_sweeps_and_without(monkeypatch, steps, *question, **options):
    """The patterns that each search worked on. Both must give the same explanations."""
    work, found = [], []
    for first_sweep in 20, math.inf:
        monkeypatch.setattr(search, "FIRST_SWEEP", first_sweep)
        steps.clear()
        found.append(explanations_of(ask(*question, findings=False, **options)))
        work.append(len(steps))
    assert found[0] == found[1] != set()
    return work


def test_a_path_is_not_lengthened_for_facts_that_explain_already(monkeypatch, steps):
    ontology = ":below a owl:TransitiveProperty . :under rdfs:subPropertyOf :below ; owl:inverseOf :over ."
    question = ontology, ":leaf :under :top .", ":leaf :below ?y . ?y :over :top"
    swept, plain = with_sweeps_and_without(monkeypatch, steps, *question)
    assert swept < plain / 5


def test_the_ways_to_a_goal_that_contradicts_the_data_are_not_all_tried(monkeypatch, steps):
    ontology = f""":colour a owl:FunctionalProperty . :in a owl:TransitiveProperty .
    :Rose rdfs:subClassOf [ owl:onProperty :colour ; owl:hasValue :pink ] .
    {some(":in", ":Garden")} rdfs:subClassOf :Rose ."""
    question = ontology, ":daisy :colour :white .", ":daisy :colour [ a :Warm ]"
    swept, plain = with_sweeps_and_without(monkeypatch, steps, *question, max_size=6)
    assert swept < plain / 3


def test_a_pattern_that_contradicts_the_data_ends_the_search_whatever_the_others_ask(monkeypatch):
    sizes, listed = [], Abducer._listed
    monkeypatch.setattr(Abducer, "_listed", lambda self, size, *rest: sizes.append(size) or listed(self, size, *rest))
    ontology = f""":colour a owl:FunctionalProperty . :in a owl:TransitiveProperty .
    :Rose rdfs:subClassOf [ owl:onProperty :colour ; owl:hasValue :pink ] .
    {some(":in", ":Garden")} rdfs:subClassOf :Rose ."""
    result = ask(ontology, ":daisy :colour :white .", ":daisy :colour ?any ; a :Rose", max_size=4)
    assert (result.status, result.complete) == ("unexplained", True)
    assert "conflict" in [finding.kind for finding in result.findings]
    assert max(sizes) == 1


def test_a_query_is_compiled_once_for_all_of_its_tuples(monkeypatch):
    kb, query = knowledge_base(FAMILY, ":ann a :Person . :bob a :Person ."), f"{PROLOGUE}SELECT ?x {{ ?x a :Parent }}"
    first = kb.why_not(query, {"x": ":ann"})
    monkeypatch.setattr(tbox, "saturate", lambda *arguments: pytest.fail("compiled"))
    assert len(kb.why_not(query, {"x": ":bob"}).explanations) == len(first.explanations) > 0
