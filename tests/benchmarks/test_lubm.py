import pyoxigraph
import pytest

from benchmarks.lubm import UB, generate
from benchmarks.questions import atomic


@pytest.fixture(scope="module")
def one():
    return list(generate(1))


@pytest.fixture(scope="module")
def store(one):
    store = pyoxigraph.Store()
    store.bulk_load("".join(one), pyoxigraph.RdfFormat.N_TRIPLES)
    return store


def test_a_university_is_about_100_000_distinct_triples(one, store):
    assert 95_000 < len(store) == len(one) < 105_000


def test_a_larger_data_set_begins_with_the_smaller_and_repeats_nothing(one):
    two = list(generate(2))
    assert two[: len(one)] == one
    assert len(set(two)) == len(two) > 2 * len(one)


def test_the_seed_changes_the_data(one):
    assert list(generate(1, seed=1)) != one


def test_whatever_is_linked_has_a_class(store):
    assert not store.query(
        f"ASK {{ ?s ?p ?o FILTER(isIRI(?o) && !STRSTARTS(STR(?o), '{UB}') && NOT EXISTS {{ ?o a [] }}) }}"
    )


def test_the_atomic_questions_are_about_individuals_of_the_data(store):
    assert all(store.query(f"ASK {{ {question.answer['x']} a [] }}") for question in atomic())
