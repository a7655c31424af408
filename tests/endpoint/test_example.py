import json

import pytest

from endpoint import example
from sparql_abduct import KnowledgeBase, Result

QUESTIONS = {question["id"]: question for question in example.questions()}


def ask(knowledge_base, name):
    question = QUESTIONS[name]
    return knowledge_base.why_not(question["query"], question["answer"], **question["options"])


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("missing-fact", "+ :permit17 a :ApprovedPermit"),
        ("implied-individual", "+ :tinFoxes :performsAt ?X"),
        ("family", "+ :tinFoxes :performsAt :summerSounds"),
        ("value-condition", "+ :blueWarehouse :capacity ?X"),
        ("conflict", "- :riversideHall a :IndoorVenue"),
    ],
)
def test_a_question_shows_its_first_fix_and_the_update_answers_it(name, sentence):
    knowledge_base = KnowledgeBase(ontology=[example.ONTOLOGY], data=[example.DATA])
    result = ask(knowledge_base, name)
    assert result.complete and sentence in result.to_text().split("\n\n")[1]
    knowledge_base.store.update(result.to_update(fix=1))
    assert ask(knowledge_base, name).status == "answer"


@pytest.mark.parametrize("name", ["missing-fact", "implied-individual", "family", "value-condition", "property-chain"])
def test_the_update_of_the_first_explanation_answers_it_too(name):
    knowledge_base = KnowledgeBase(ontology=[example.ONTOLOGY], data=[example.DATA])
    knowledge_base.store.update(ask(knowledge_base, name).to_update())
    assert ask(knowledge_base, name).status == "answer"


def test_the_conflict_names_the_stored_fact(concerts):
    assert "stored   Riverside Hall is an indoor venue" in ask(concerts, "conflict").to_text()


def test_the_answer_that_needs_reasoning_comes_with_its_proof(concerts):
    result = ask(concerts, "needs-reasoning")
    assert result.status == "answer" and "stored   Porto is in Portugal" in result.to_text()


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_engines_results_survive_json(concerts, name):
    result = ask(concerts, name)
    assert Result.from_json(json.loads(json.dumps(result.to_json()))) == result
