"""Both lists of why are those of a plain enumeration of the data's subsets."""

import random
from dataclasses import replace
from functools import partial

import pyoxigraph
import pytest
from rdflib import Graph

from sparql_abduct import KnowledgeBase
from sparql_abduct.questions.why import justifying, removing
from tests.support.generate import (
    CLASSES,
    CLAUSE_PROFILES,
    INDIVIDUALS,
    NOMINAL_PROFILES,
    PROFILES,
    PROPERTIES,
    generate_case,
)
from tests.support.generated_questions import base_of, seeds, take_every_shortcut
from tests.support.reference_model import PREFIXES
from tests.support.why import SAME_AS, both_lists, enumerated, follows

ALL_PROFILES = (*PROFILES, *CLAUSE_PROFILES, *NOMINAL_PROFILES)
FACTS = 7


def random_fact(rng):
    subject = rng.choice(INDIVIDUALS)
    return (
        (subject, "a", rng.choice(CLASSES))
        if rng.random() < 0.4
        else (subject, rng.choice(PROPERTIES), rng.choice(INDIVIDUALS))
    )


def answered_case(profile, seed, ties=0):
    """A generated case with data from which its tuple follows."""
    rng = random.Random(f"why {profile} {seed}")
    while True:
        case = generate_case(profile, rng.random())
        # A fact in the ontology's file counts as stored, and the reference takes it for an axiom.
        axioms = tuple(each for each in case.axioms if each[0] not in ("fact", "type"))
        case = replace(case, axioms=axioms, answer={name: rng.choice(INDIVIDUALS) for name in case.answer})
        for _ in range(10):
            links = {(one, SAME_AS, other) for one, other in (rng.sample(INDIVIDUALS, 2) for _ in range(ties))}
            data = {random_fact(rng) for _ in range(FACTS - ties)} | links
            if follows(case, data) and not follows(case, ()):
                return replace(case, data=tuple(sorted(data)))


def compare(case):
    """Compares a complete result with the enumeration. Says whether it was complete."""
    result = base_of(case).why(case.query.sparql(), case.answer, limit="all", findings=False)
    if result.complete:
        assert both_lists(result) == enumerated(case.data, partial(follows, case)), case
    else:
        assert {gap.reason for gap in result.incomplete} == {"ontology"}, case
        assert all(follows(case, facts) for facts in both_lists(result)[0]), case
    return result.complete


@pytest.mark.parametrize("profile", ALL_PROFILES)
def test_both_lists_in_each_profile(profile):
    completes = [compare(answered_case(profile, seed)) for seed in seeds(4)]
    assert 2 * sum(completes) >= len(completes)


@pytest.mark.parametrize("profile", ALL_PROFILES)
def test_both_lists_where_names_are_tied(profile):
    assert sum(compare(answered_case(profile, seed, ties=1 + seed % 2)) for seed in seeds(3)) > 0


@pytest.mark.parametrize("profile", ["el", "horn", "automata"])
def test_both_lists_with_the_shortcuts_for_large_questions(profile, monkeypatch):
    take_every_shortcut(monkeypatch)
    monkeypatch.setattr(removing, "_STEPS_IN_ORDER", 0)
    assert sum(compare(answered_case(profile, f"large {seed}")) for seed in seeds(2)) > 0


@pytest.mark.parametrize("profile", ["rl", "chains"])
def test_lists_that_are_cut_have_only_true_entries(profile, monkeypatch):
    monkeypatch.setattr(justifying, "_FREE_SUPPORTS", -100_000)
    for seed in seeds(3):
        case = answered_case(profile, f"cut {seed}")
        result = base_of(case).why(case.query.sparql(), case.answer, limit=1, findings=False)
        if all(gap.reason == "limit" for gap in result.incomplete):
            for listed, true in zip(both_lists(result), enumerated(case.data, partial(follows, case)), strict=True):
                assert len(listed) == 1 and listed[0] in true and (listed == true or not result.complete), case


POSITIVE = [
    "{ ?x :r ?y . ?y a :A } UNION { ?x :s ?y } UNION { ?y :t ?x ; a :B }",
    "?x (:r|^:s)+ ?y . ?y a :A",
    "?x :r*/:s ?y FILTER(?y != ?x)",
    "?x (:r/:s?)+ :b",
    "?x ?p ?y . ?y ?p ?z",
    "?x a ?class OPTIONAL { ?x :r ?y }",
    "?x :r|:t ?y FILTER EXISTS { ?y :s|:t [] } VALUES ?y { :a :b }",
    "{ SELECT ?x { ?x !:r ?y } } ?z :r|:s ?w",
]
NEGATIVE = [
    "?x :r|:s ?y FILTER NOT EXISTS { ?y :r|:t ?z }",
    "?x :r|:s|:t ?y MINUS { ?y :s+ ?x }",
    "?x :r|:s ?y OPTIONAL { ?y :s|:t ?z } FILTER(!BOUND(?z) || ?z = :b)",
    "{ ?x :r ?y } UNION { ?x :s|:t ?y FILTER NOT EXISTS { ?x :r ?z } }",
]


def in_store(query, facts):
    store = pyoxigraph.Store()
    store.load(PREFIXES + "".join(f"{' '.join(fact)} ." for fact in facts), pyoxigraph.RdfFormat.TURTLE)
    return any(row["x"].value.endswith("/a") for row in store.query(query))


@pytest.mark.parametrize("pattern", POSITIVE + NEGATIVE)
def test_query_forms_agree_with_the_store(pattern):
    query = f"PREFIX : <http://example.org/> SELECT ?x {{ {pattern} }}"
    for seed in seeds(3):
        rng = random.Random(f"{pattern} {seed}")
        while not in_store(query, data := {random_fact(rng) for _ in range(FACTS + 1)}):
            pass
        graph = Graph().parse(data=PREFIXES + "".join(f"{' '.join(fact)} ." for fact in data))
        result = KnowledgeBase(Graph(), graph, summary_max_age=0).why(query, {"x": ":a"}, limit="all", findings=False)
        justifications, removals = both_lists(result)
        supports, cuts = enumerated(data, partial(in_store, query))
        assert result.complete and removals == cuts, data
        # A match that a negation rules out in the whole data is no justification.
        assert justifications == supports if pattern in POSITIVE else all(map(partial(in_store, query), justifications))
