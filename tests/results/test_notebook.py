"""A result in a shell or a notebook."""

import re
from dataclasses import replace

from sparql_abduct.results.model import Cause, Fix, RowChange, first_member
from sparql_abduct.results.result import Result


def test_printing_gives_the_text(results):
    assert all(f"{result}\n" == result.to_text() for result in results)


def test_nothing_in_a_result_becomes_markup(results):
    for result in results:
        hostile = replace(result, labels=dict.fromkeys(result.labels, "<script>"), cause=Cause("data", "<img src=x>"))
        tags = set(re.findall(r"<(\w+)", hostile._repr_html_()))
        assert tags <= {"div", "p", "b", "ul", "ol", "li", "br", "small", "code", "pre", "details", "summary"}
        assert "&lt;img src=x&gt;" in hostile._repr_html_()


def test_a_data_frame_has_a_row_for_each_fact(results):
    for result in results[:5]:
        rows = result.to_dataframe()[["rank", "subject", "predicate", "object"]].itertuples(index=False, name=None)
        entries = enumerate(result.explanations, 1)
        assert list(rows) == [(rank, *fact) for rank, entry in entries for fact in first_member(entry)]


FIXED = Result(
    "explained",
    cause=Cause("data", "It is misspelt.", 0.9),
    fixes=(
        Fix("data", "Respell it.", 0.9, delete=(("<e:b>", "<e:autor>", '"I"'),), insert=(("<e:b>", "<e:by>", '"I"'),)),
        Fix("query", "Ask for <autor>.", 0.05, query="ASK {}", rows=RowChange(0, 1, 7)),
    ),
)


def test_a_notebook_shows_the_first_fix_and_folds_the_guess_away():
    shown, _, folded = FIXED._repr_html_().partition("<details>")
    assert "<b>Fix 1</b> (very likely): Respell it." in shown and "- &lt;e:b&gt; &lt;e:autor&gt;" in shown
    assert "Ask for &lt;autor&gt;." in folded and "in place of the 7" in folded


def test_a_data_frame_of_fixes_has_a_row_for_each_change():
    frame = FIXED.to_dataframe(fixes=True).astype(object).fillna("")
    assert frame[["fix", "confidence", "change", "predicate", "query", "lost"]].values.tolist() == [
        [1, 0.9, "delete", "<e:autor>", "", ""],
        [1, 0.9, "insert", "<e:by>", "", ""],
        [2, 0.05, "", "", "ASK {}", 7],
    ]
