"""Navigation and relaxation against their definitions, with every query of a small space run by itself.

TEST_SEEDS sets the seeds of each profile: a number of them ("200"), or a range ("200-400").
"""

import os
import random
from dataclasses import replace
from functools import cache

import pytest

from sparql_abduct.errors import InputError
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.questions.exploration.building import compile_space
from sparql_abduct.questions.exploration.options import ExploreOptions
from sparql_abduct.questions.exploration.relaxation import relaxations
from sparql_abduct.questions.exploration.space import id_of
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.parser import parse_query
from tests.support.generate import CLASSES, INDIVIDUALS, PROPERTIES, generate_data, generate_ontology, generate_query
from tests.support.generated_questions import base_of
from tests.support.reference_model import NAMESPACE, Case

SEEDS = range(*map(int, os.environ.get("TEST_SEEDS", "4").split("-")))
PROFILES = ("el", "ql", "rl", "horn", "chains")


def small_space(profile, seed, draw_marks):
    """The knowledge base, the query, its options and its space. The ontology is used in full."""
    rng = random.Random(f"{profile} {seed}")
    while True:
        query = generate_query(rng)
        if rng.random() < 0.5:
            query = replace(query, patterns=(*query.patterns, ("?x", rng.choice(PROPERTIES), rng.choice(INDIVIDUALS))))
        data = {fact for _ in range(3) for fact in generate_data(rng)}
        case = Case(CLASSES, PROPERTIES, generate_ontology(rng, profile), tuple(sorted(data)), query)
        kb = base_of(case, summary_max_age=seed % 2 * 600)
        if kb.summaries:
            kb.summaries.refresh()
        terms = sorted({term for pattern in query.patterns for term in pattern if term[0] == ":"})
        options = ExploreOptions(*draw_marks(rng, terms), max_queries=40)
        try:
            space = compile_space(kb.reasoner, query.sparql(), options, None, Deadline())
        except InputError:
            continue
        if len(space.order.members) > 3 and not any("not fully used" in warning for warning in space.warnings):
            return kb, query.sparql(), options, space


def run(kb, text):
    result = kb.query(text, reasoning=True)
    return frozenset(
        [()] * result.askAnswer if result.type == "ASK" else (tuple(t.n3() for t in row) for row in result)
    )


def strictly_above(space):
    return cache(lambda number: set(reachable([number], space.order.parents.__getitem__)) - {number})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("profile", PROFILES)
def test_each_step_is_as_definition_4_says(profile, seed):
    def marks(rng, terms):
        return tuple(rng.sample(terms, rng.randint(1, len(terms)))), tuple(t for t in terms if rng.random() < 0.5)

    kb, query, options, space = small_space(profile, seed, marks)
    everything = range(len(space.order.members))
    texts = [space.text(choice) for choice in space.order.members]
    answers = [run(kb, text) for text in texts]
    above = strictly_above(space)
    below = cache(lambda number: {other for other in everything if number in above(other)})
    for q in everything:
        assert all(answers[q] <= answers[other] for other in above(q)), texts[q]
        result = kb.explore(query, **vars(options) | {"at": id_of(space.order.members[q]), "sample": 1000})
        assert {tuple(answer.values()) for answer in result.sample} == answers[q], texts[q]
        for strict, neutral, away, back in ("narrower", "tightest", below, above), ("broader", "loosest", above, below):
            same = {other for other in away(q) if answers[other] == answers[q]}
            expected = {
                strict: [other for other in away(q) - same if away(q) & back(other) <= same],
                neutral: [other for other in same if same.isdisjoint(away(other))],
            }
            for name, others in expected.items():
                found = [
                    (entry.query, {tuple(row.values()) for row in entry.sample}) for entry in getattr(result, name)
                ]
                assert sorted(found) == sorted((texts[other], answers[other] ^ answers[q]) for other in others)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
@pytest.mark.parametrize("profile", PROFILES)
def test_relaxations_are_the_least_general_queries_with_the_tuple(profile, seed):
    kb, query, _, space = small_space(profile, seed, lambda _, terms: ((), tuple(terms)))
    parsed = parse_query(query)
    texts = [space.text(choice) for choice in space.order.members]
    answers = [run(kb, text) for text in texts]
    above, original = strictly_above(space), answers[space.order.number[space.template.original]]
    for term in (f"<{NAMESPACE}{name[1:]}>" for name in INDIVIDUALS):
        expected = dict.fromkeys(parsed.variables[:1], term)
        having = {n for n, rows in enumerate(answers) if any(row[:1] in ((), (term,)) for row in rows)}
        least = [n for n in having if answers[n] != original and not any(n in above(other) for other in having)]
        found = relaxations(kb.reasoner, parsed, expected, {}, Deadline())
        assert len(found) == min(len(least), 10)
        assert {(entry["query"], entry["answers"], entry["gained"]) for entry in found} <= {
            (texts[n], len(answers[n]), len(answers[n] - original)) for n in least
        }
