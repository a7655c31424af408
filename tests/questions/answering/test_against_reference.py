"""Every way to the certain answers against the brute-force reference, on generated ontologies, data and queries.

TEST_SEEDS sets the seeds of each profile: a number of them ("200"), or a range ("200-400").
"""

import os
import random
import warnings
from dataclasses import replace
from functools import cache

import pytest

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.questions.answering.materialization import materialized
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.answering.query_graphs import QueryGraphs
from sparql_abduct.questions.answering.tables import tables_of
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support import reference
from tests.support.generate import CLAUSE_PROFILES, INDIVIDUALS, PROFILES, generate_case, generate_query
from tests.support.generated_questions import base_of
from tests.support.reference_chase import DEPTH
from tests.support.reference_model import shortened

SEEDS = range(*map(int, os.environ.get("TEST_SEEDS", "12").split("-")))


@cache
def cases(profile):
    """The generator draws a tuple that is no answer, so each case gets the facts of another for more matches."""
    drawn = [generate_case(profile, seed) for seed in SEEDS]
    more = [replace(case, data=(*case.data, *drawn[n - 1].data)) for n, case in enumerate(drawn)]
    return [(case, reference.certain_answers(case)) for case in more]


def rows_of(store, case, text):
    rows = store.select(text, Deadline(20))
    return listed(case, [tuple(shortened(row[name[1:]]) for name in case.query.selected) for row in rows])


def listed(case, rows):
    """A variable that a FILTER reads repeats a row for each of its values, as in SPARQL. Nothing else may."""
    return sorted(set(rows) if case.query.different else rows)


def queried(kb, case):
    """The rows, and whether they are said to be all."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = kb.query(case.query.sparql(), reasoning=True)
    rows = [()] * result.askAnswer if result.type == "ASK" else [tuple(shortened(t.n3()) for t in r) for r in result]
    return listed(case, rows), not caught


def check(case, expected, rows, is_complete):
    if rows != sorted(expected):
        # A difference may be due to the reference's bound, so a deeper chase has the last word.
        expected = reference.certain_answers(case, DEPTH + 3)
        assert rows == sorted(expected if is_complete else expected.intersection(rows)), str(case)


@pytest.mark.parametrize("profile", PROFILES + CLAUSE_PROFILES)
def test_query_plain_and_why_not_agree_with_the_reference(profile):
    rewritten = 0
    for case, expected in cases(profile):
        kb = base_of(case)
        rows, is_complete = queried(kb, case)
        check(case, expected, rows, is_complete)
        for row in {*rows[:1], tuple(INDIVIDUALS[: len(case.query.selected)])}:
            answer = {name[1:]: term for name, term in zip(case.query.selected, row, strict=True)}
            status = kb.why_not(case.query.sparql(), answer, max_size=1, limit=1).to_json()["status"]
            assert (status == "answer") == (row in rows) or not is_complete, str(case)
        try:
            plain = kb.rewrite(case.query.sparql())
        except UnsupportedQueryError:
            assert profile != "ql", str(case)
            continue
        rewritten += 1
        assert rows_of(kb.store, case, plain) == rows, f"{case}\n{plain}"
    assert rewritten >= len(SEEDS) // (4 if profile in CLAUSE_PROFILES else 2)


def test_answers_through_a_value_of_an_implied_individual_are_all_there_or_said_not_to_be():
    complete = asked = 0
    for seed in SEEDS:
        case, rng = generate_case("values", seed), random.Random(seed)
        implying = [axiom[1] for axiom in case.axioms if axiom[0] == "subclass" and axiom[2][0] == "some"]
        members = [(rng.choice(INDIVIDUALS), "a", name) for name in implying if isinstance(name, str)]
        case = replace(case, data=(*case.data, *members))
        kb, model = base_of(case), reference.chase(case)
        for _ in range(0 if model.contradictions else 30):
            case = replace(case, query=generate_query(rng))
            rows, is_complete = queried(kb, case)
            check(case, reference.certain_answers(case), rows, is_complete)
            complete, asked = complete + is_complete, asked + 1
    assert complete > asked / 3


@pytest.mark.parametrize("profile", PROFILES)
def test_a_module_gives_the_answers_of_the_reference(profile):
    for case, expected in cases(profile):
        if not case.query.different:
            prepared = PreparedQuery(base_of(case).reasoner, case.query.sparql(), Deadline(20))
            [(pattern, table)] = tables_of(prepared, QueryGraphs())[None].items()
            rows = [tuple(shortened(row[pattern.columns.index(name)]) for name in case.query.selected) for row in table]
            check(case, expected, sorted(rows), not prepared.caveats())


def test_combined_on_the_materialized_data_gives_the_answers_of_the_reference():
    for case, expected in cases("el"):
        kb, store = base_of(case), EmbeddedStore()
        store.update(f"INSERT DATA {{ {' . '.join(map(' '.join, materialized(kb.reasoner, Deadline())))} }}")
        check(case, expected, rows_of(store, case, kb.rewrite(case.query.sparql(), "combined")), is_complete=True)


@pytest.mark.parametrize("profile", ["horn", "chains", "constraints"])
def test_virtuoso_gives_the_answers_of_the_reference(profile, virtuoso):
    for case, expected in cases(profile):
        kb = base_of(case, store=virtuoso.replace(case.data_turtle()), graphs=[virtuoso.GRAPH])
        check(case, expected, *queried(kb, case))
