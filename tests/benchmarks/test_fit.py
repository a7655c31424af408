import math
import runpy

import numpy as np
import pytest

from benchmarks.faults.cases import Case, Change, Scene
from benchmarks.faults.marking import Mark
from benchmarks.fit.choices import Choice, choices_in
from benchmarks.fit.fitting import HELD_AT_PRIOR, Fitting
from benchmarks.fit.logit import Logit, Question
from benchmarks.fit.signals import declared_signals, table_text
from benchmarks.fit.validation import signals_table
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.weights import WEIGHTS
from sparql_abduct.results.model import Fix
from tests.support.turtle import PREFIXES

USEFUL, IDLE = Signal("useful", -1), Signal("idle", 2)
NOTHING = Candidate("data", "Nothing is wrong.", ())


def choice(data_set, is_query_wrong):
    """A choice between nothing to mend and one corrected query."""
    fix = Fix("query", "", query="right")
    candidates = (Candidate("query", "It is misspelt.", (USEFUL.of(),), fix), NOTHING)
    if is_query_wrong:
        case, needed = Case("", "", "", {}, ("query",), "right"), {("query", "right", (), ())}
    else:
        case, needed = Case("", "", "", {}, ("data",), barred=("query",)), set()
    return Choice(data_set, case, candidates, frozenset(needed), Mark(False, 0, False))


def test_the_logit_finds_the_weights_that_made_its_questions():
    random, true = np.random.default_rng(0), np.array([2.0, -1.0])
    questions = []
    for values in random.normal(size=(2000, 3, 2)):
        chosen = np.argmax(values @ true + random.gumbel(size=3))
        questions.append(Question(values, np.arange(3) == chosen))
    assert Logit(questions).fitted(np.zeros(2), np.full(2, 100.0)) == pytest.approx(true, abs=0.15)


def test_right_candidates_pool_their_chances():
    assert Logit([Question(np.zeros((4, 1)), [True, True, True, False])]).loss(np.ones(1)) == pytest.approx(
        -math.log(0.75)
    )


def test_a_weight_follows_the_data_and_stays_at_its_prior_without_any():
    fitting = Fitting([choice("one", number % 4 > 0) for number in range(80)], [IDLE, USEFUL])
    weights = fitting.toward_priors()
    assert weights["idle"] == 2
    assert USEFUL.prior + 0.3 < weights["useful"] < math.log(3)
    assert fitting.toward_zero()["idle"] == 0


def test_a_large_data_set_does_not_outvote_another_and_one_that_is_left_out_has_no_say():
    choices = [choice("large", True)] * 800 + [choice("other", False)] * 80
    fitting = Fitting(choices, [USEFUL])
    assert fitting.toward_zero()["useful"] == pytest.approx(0, abs=0.01)
    assert fitting.toward_zero(without="other")["useful"] > 3


def test_a_candidate_without_a_fix_is_right_only_where_no_proposed_fix_is():
    case = Case("", "", "", {}, ("data",), changes=(Change(),))
    candidates = (Candidate("data", "", (), Fix("data", "")), NOTHING)
    for needed, labels in (({("data", None, (), ())}, [True, False]), (set(), [False, True])):
        assert Choice("", case, candidates, frozenset(needed), Mark(False, 0, False)).labels == labels


def test_the_report_names_the_signals_that_change_nothing():
    choices = [choice("one", True)] * 40
    *_, last = signals_table(choices, Fitting(choices, [IDLE, USEFUL]))
    assert last.endswith(": idle.")


def test_collected_candidates_give_the_product_s_own_reply_again():
    query = "PREFIX : <http://example.org/> SELECT ?x { ?x :author ?y }"
    case = Case("", "", query.replace("author", "autor"), {"x": ":a"}, ("query",), query, ("x",))
    (collected,) = choices_in(Scene("one", [f"{PREFIXES}:a :author :b . :c :author :d ."], [], [case]))
    assert collected.mark.is_right and collected.labels.count(True) == 1
    assert collected.mark_under({}) == collected.mark


def test_the_table_is_written_sorted_and_rounded(tmp_path):
    (tmp_path / "weights.py").write_text(table_text({"b": 1.234, "a": -2}))
    assert list(runpy.run_path(tmp_path / "weights.py")["WEIGHTS"].items()) == [("a", -2), ("b", 1.23)]


def test_the_table_has_one_weight_for_each_declared_signal_in_order():
    assert list(WEIGHTS) == [signal.name for signal in declared_signals()]


def test_the_weights_that_steer_the_searches_are_their_priors():
    priors = dict(declared_signals())
    assert {name: WEIGHTS[name] for name in HELD_AT_PRIOR} == {name: priors[name] for name in HELD_AT_PRIOR}
