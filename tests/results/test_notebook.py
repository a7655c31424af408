"""A result in a shell or a notebook."""

import re
from dataclasses import replace

from sparql_abduct.results.model import Cause, first_member


def test_printing_gives_the_text(results):
    assert all(f"{result}\n" == result.to_text() for result in results)


def test_nothing_in_a_result_becomes_markup(results):
    for result in results:
        hostile = replace(result, labels=dict.fromkeys(result.labels, "<script>"), cause=Cause("data", "<img src=x>"))
        tags = set(re.findall(r"<(\w+)", hostile._repr_html_()))
        assert tags <= {"div", "p", "b", "ul", "ol", "li", "br", "small", "code", "pre"}
        assert "&lt;img src=x&gt;" in hostile._repr_html_()


def test_a_data_frame_has_a_row_for_each_fact(results):
    for result in results[:5]:
        rows = result.to_dataframe()[["rank", "subject", "predicate", "object"]].itertuples(index=False, name=None)
        entries = enumerate(result.explanations, 1)
        assert list(rows) == [(rank, *fact) for rank, entry in entries for fact in first_member(entry)]
