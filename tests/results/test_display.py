"""The words that the page takes from a result."""

import pytest

from sparql_abduct.results.layout import MORE_ENTRIES
from sparql_abduct.results.model import Cause, Incompleteness
from sparql_abduct.results.result import Result

ANSWER = {"x": "<http://e/book>"}


def display(status, kind, **parts):
    return Result(status, cause=Cause(kind, "Something is amiss.", 0.9), **parts).to_json()["display"]


@pytest.mark.parametrize(
    ("status", "kind", "answer", "reason", "verdict"),
    [
        ("explained", "data", ANSWER, "ontology", "is not an answer"),
        ("unexplained", "unknown", ANSWER, "timeout", "was not found to be an answer"),
        ("explained", "query", {}, "limit", "Nothing matches the query"),
        ("answer", "none", ANSWER, "limit", "is an answer"),
    ],
)
def test_the_verdict_is_as_sure_as_the_search(status, kind, answer, reason, verdict):
    shown = display(status, kind, answer=answer, incomplete=(Incompleteness(reason, "Cut."),))
    assert shown["verdict"] == shown["verdict_with_reasoning"] == verdict


def test_an_answer_that_takes_reasoning_is_a_plain_one_with_reasoning_on():
    shown = display("answer", "reasoning", answer=ANSWER)
    assert shown["verdict"].endswith("only with reasoning") and shown["verdict_with_reasoning"] == "is an answer"


def test_the_end_of_a_page_is_no_gap():
    shown = display("explained", "data", incomplete=(Incompleteness("limit", f"{MORE_ENTRIES} 5 families."),))
    assert (shown["more"], shown["gaps"], shown["incomplete"]) == (True, [], "")
