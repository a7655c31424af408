"""The shortcuts for large ontologies against the reference: shared contexts, and leaving out roundabout rules."""

import json
import random
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.reasoner.datalog import relevance, saturation, tbox
from sparql_abduct.reasoner.datalog.roundabout import RoundaboutRules
from sparql_abduct.runtime.deadline import Deadline
from tests.support import reference, small_questions
from tests.support.generate import PROFILES, generate_case
from tests.support.generated_questions import ask, base_of, listed, seeds
from tests.support.reference_chase import DEPTH, Model
from tests.support.reference_model import NAMESPACE, Query, shortened
from tests.support.terminologies import CLASSES, STYLES, generate_terminology
from tests.support.turtle import short, some

SHARED = Path(__file__).parents[3] / "shared"


@pytest.fixture
def shared_contexts(monkeypatch):
    monkeypatch.setattr(tbox, "MOST_PAIRS_MERGED", -1)


@pytest.mark.usefixtures("shared_contexts")
@pytest.mark.parametrize("style", STYLES)
def test_shared_contexts_give_each_single_class_all_its_superclasses(style):
    for seed in seeds(25):
        case = generate_terminology(style, seed)
        names = {name: f"<{NAMESPACE}{name[1:]}>" for name in CLASSES}
        program = base_of(case).reasoner.tbox.compile(list(names.values()), (), (), Deadline()).program
        for name, term in names.items():
            model = Model(case.axioms, DEPTH + 2).extended([(":a", "a", name)])
            derived = set(map(shortened, program.close(frozenset(), frozenset([term])) & set(names.values())))
            assert derived == {each for each in CLASSES if model.holds((":a", "a", each))}, f"{name}\n{case}"


@pytest.mark.usefixtures("shared_contexts")
@pytest.mark.parametrize("style", STYLES)
def test_the_kept_model_answers_queries_about_a_member_of_one_class(style):
    for seed in seeds(10):
        rng, case = random.Random(seed), generate_terminology(style, seed)
        case = replace(case, data=tuple((f":i{name[2:]}", "a", name) for name in CLASSES))
        kb = base_of(case)
        for _ in range(4):
            first, second = rng.choices([":r", ":r", ":s"], k=2)
            links = rng.choice([[("?x", first, "?y")], [("?x", first, "?z"), ("?z", second, "?y")]])
            query = Query(
                ("?x",), (*links, *(("?y", "a", name) for name in rng.sample(CLASSES[:5], rng.randint(1, 2))))
            )
            with warnings.catch_warnings(action="ignore"):
                found = {(shortened(row.x.n3()),) for row in kb.query(query.sparql(), reasoning=True)}
            assert found == reference.certain_answers(replace(case, query=query), DEPTH + 2), f"{query}\n{case}"


@pytest.mark.usefixtures("shared_contexts")
@pytest.mark.parametrize("kind", [*STYLES, *PROFILES])
def test_with_shared_contexts_a_result_is_right_or_marked(kind):
    for seed in seeds(6):
        case = generate_terminology(kind, seed) if kind in STYLES else generate_case(kind, seed)
        result = ask(base_of(case), case)
        observation, model = case.query.bound(case.answer), reference.chase(case, DEPTH + 2)
        assert all(model.extended(facts).entails(observation) for facts in listed(result)), case
        assert result.status != "answer" or model.entails(observation), case
        if result.complete:
            assert set(listed(result)) == reference.explanations(case, DEPTH + 2), case
            assert (result.status == "answer") == model.entails(observation), case


@pytest.mark.parametrize("style", STYLES)
def test_roundabout_rules_give_no_explanation_of_their_own(style, monkeypatch):
    monkeypatch.setattr(relevance, "FEW_RULES", -1)
    for seed in seeds(12):
        case = generate_terminology(style, seed)
        result = ask(base_of(case), case)
        # Data that is inconsistent already has rules of its own.
        if reference.chase(case).contradictions:
            continue
        assert result.complete, case
        assert set(listed(result)) == reference.explanations(case, DEPTH + 2), case


@pytest.mark.parametrize("style", STYLES)
def test_nor_do_they_give_one_too_large_for_the_reference(style, monkeypatch):
    for seed in seeds(8):
        case = replace(generate_terminology(style, seed), options={"max_size": 3, "limit": "all"})
        with monkeypatch.context() as patch:
            patch.setattr(relevance, "FEW_RULES", -1)
            quick = listed(ask(base_of(case), case))
        with monkeypatch.context() as patch:
            patch.setattr(RoundaboutRules, "leads_round", lambda *_: False)
            assert sorted(quick) == sorted(listed(ask(base_of(case), case))), case


def defined(name, genus, role, filler):
    return f"{name} owl:equivalentClass [ owl:intersectionOf ( {genus} {some(role, filler)} ) ] ."


def test_a_part_of_a_part_adds_no_rule_to_the_question_for_the_whole(monkeypatch):
    monkeypatch.setattr(relevance, "FEW_RULES", -1)
    kb = small_questions.knowledge_base(
        ":partOf a owl:TransitiveProperty . :ChromosomePart rdfs:subClassOf :NuclearPart ."
        + defined(":NuclearPart", ":Component", ":partOf", ":Nucleus")
        + defined(":NuclearChromosome", ":Chromosome", ":partOf", ":Nucleus")
        + defined(":ChromosomePart", ":Component", ":partOf", ":NuclearChromosome")
    )
    program = kb.reasoner.tbox.compile([f"<{NAMESPACE}NuclearPart>"], (), (), Deadline()).program
    assert {short(name) for name in program.landmarks if name[0] == "<"} == {"NuclearPart", "Component"}


# A feature has one owner. So the owner of a LungFeature that is an InflamedFeature too is an inflamed lung.
FEATURES = (
    f":of a owl:FunctionalProperty . :LungFeature rdfs:subClassOf {some(':of', ':Lung')} ."
    f":InflamedFeature rdfs:subClassOf {some(':of', ':Inflamed')} ."
    ":InflamedLung owl:equivalentClass [ owl:intersectionOf ( :Lung :Inflamed ) ] ."
    f"{some(':of', ':InflamedLung')} rdfs:subClassOf :Alarming ."
)
BOTH = ":Infiltrate rdfs:subClassOf :LungFeature, :InflamedFeature ."


def test_past_its_effort_the_exact_saturation_gives_way_and_the_result_says_so(monkeypatch):
    exact = small_questions.ask(FEATURES, ":x a :LungFeature", ":x a :Alarming", max_size=1)
    assert exact.complete
    assert small_questions.explanations_of(exact) == {"x type Alarming", "x type InflamedFeature"}

    monkeypatch.setattr(saturation, "MOST_EFFORT", 0)
    cheap = small_questions.ask(FEATURES, ":x a :LungFeature", ":x a :Alarming", max_size=1)
    assert small_questions.explanations_of(cheap) == {"x type Alarming"}
    assert [(gap.reason, "too many combinations" in gap.message) for gap in cheap.incomplete] == [("ontology", True)]


@pytest.mark.usefixtures("shared_contexts")
def test_a_merge_that_one_class_shows_serves_every_individual_and_has_its_proof():
    result = small_questions.ask(FEATURES + BOTH, ":x a :LungFeature, :InflamedFeature", ":x a :Alarming", proofs=True)
    assert result.status == "answer"
    assert len(result.proof.axioms) == 5


def test_a_contradiction_that_shared_contexts_may_miss_marks_the_result(monkeypatch):
    monkeypatch.setattr(saturation, "MOST_EFFORT", 0)
    ontology = FEATURES + ":Lung owl:disjointWith :Inflamed ."
    result = small_questions.ask(ontology, ":x a :LungFeature", ":x a :InflamedFeature", max_size=1)
    assert [gap.reason for gap in result.incomplete] == ["ontology"]


@pytest.mark.skipif(not (SHARED / "data/galen").exists(), reason="needs the shared data")
def test_galen(tmp_path):
    cases = [json.loads(line) for line in (SHARED / "questions/large.jsonl").read_text().splitlines()]
    (data := tmp_path / "data.ttl").write_text(cases[0]["data"])
    kb = KnowledgeBase(ontology=[SHARED / "data/galen/galen.owl.gz"], data=[data])
    for case in cases[:8:2]:
        result = kb.why_not(case["query"], case["answer"], group=True, limit=10, findings=False)
        assert result.status == ("answer" if case["holds"] else "explained")
        assert "timeout" not in [gap.reason for gap in result.incomplete]

    # HermiT finds as many.
    classes = kb.reasoner.ontology.classes
    program = kb.reasoner.tbox.compile(sorted(classes), (), (), Deadline()).program
    assert sum(len(program.close(frozenset(), frozenset([name])) & classes) - 1 for name in classes) == 27_997
