import pytest

from benchmarks.figures import Figure
from benchmarks.inputs import Unavailable, shared
from benchmarks.report import Report


@pytest.mark.parametrize(
    ("bounds", "verdict"),
    [
        ({}, ""),
        ({"at_most": 2}, "pass"),
        ({"at_most": 0}, "miss"),
        ({"at_least": 2}, "pass"),
        ({"at_least": 3}, "miss"),
    ],
)
def test_a_figure_is_judged_by_its_bound(bounds, verdict):
    assert Figure("Growth", 2, **bounds).verdict == verdict


def test_work_that_timed_out_meets_no_target():
    assert Figure("Growth", 1, at_most=2, timed_out=True).verdict == "miss"


def test_the_table_has_the_figures_and_says_what_did_not_finish():
    figures = {"latency": [Figure("Growth", 1.234, "times", at_most=1.5)]}
    text = Report("make bench", "a laptop", figures, {"latency": 2}, {"latency": "No store."}).markdown()
    assert "| Growth | 1.23 times | ≤ 1.5 | pass |" in text
    assert "a laptop" in text
    assert "Not finished: No store." in text


def test_a_speed_up_that_rests_on_timeouts_is_printed_as_a_lower_bound():
    figures = {"cases": [Figure("Speed-up", 70, "times", at_least=50, is_lower_bound=True)]}
    assert (
        "| Speed-up | ≥ 70 times | ≥ 50 | pass |" in Report("make bench", "a laptop", figures, {"cases": 2}).markdown()
    )


def test_a_missing_input_is_named():
    with pytest.raises(Unavailable, match=r"\.\./shared/data/absent\.ttl is missing"):
        shared("data/absent.ttl")
