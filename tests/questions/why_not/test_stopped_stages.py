"""What earlier stages have proved survives when the time runs out in a later one."""

import pytest

from sparql_abduct.questions.why_not.entries import ground_facts
from sparql_abduct.runtime.deadline import OutOfTime
from tests.support.small_questions import ask, explanations_of

STAGES = "sparql_abduct.questions.why_not"
BOTH = {"ann type Student", "ann type Pupil"}


def run_out(*_, **__):
    raise OutOfTime


def why_no_student(**options):
    return ask(":Pupil rdfs:subClassOf :Student", ":ann a :Person . :bo a :Pupil", ":ann a :Student", **options)


@pytest.mark.parametrize(
    "stage",
    [
        "ranking.Ranking.weigh",
        "pipeline.idle_omissions",
        "pipeline.with_diagnosis",
        "pipeline.with_store_comparison",
        "pipeline.duplicates",
        "pipeline.investigate",
        "pipeline.relaxations",
        "pipeline.with_labels",
    ],
)
def test_a_stopped_optional_stage_leaves_the_explanations_complete(monkeypatch, stage):
    monkeypatch.setattr(f"{STAGES}.{stage}", run_out)
    result = why_no_student(order="likely", relax=True)
    assert explanations_of(result) == BOTH
    assert result.complete


def test_proofs_that_came_in_time_are_kept(monkeypatch):
    calls = iter([ground_facts, run_out])
    monkeypatch.setattr(f"{STAGES}.proving.ground_facts", lambda entry: next(calls)(entry))
    result = why_no_student(proofs=True)
    assert explanations_of(result) == BOTH
    assert [entry.proof is not None for entry in result.explanations] == [True, False]
    assert [gap.reason for gap in result.incomplete] == ["timeout"]


def test_a_stopped_search_keeps_its_explanations(monkeypatch):
    # The search asks this after each size.
    monkeypatch.setattr("sparql_abduct.abduction.search.Search.ends_at", run_out)
    result = why_no_student()
    assert explanations_of(result) == BOTH
    assert [gap.reason for gap in result.incomplete] == ["timeout"]


def test_the_trace_outlasts_a_stopped_comparison_with_peers(monkeypatch):
    monkeypatch.setattr(f"{STAGES}.tracing._lack", run_out)
    result = why_no_student()
    assert [(step.pattern, step.matches) for step in result.trace] == [(":ann a :Student", False)]
    assert result.cause.kind == "data"
