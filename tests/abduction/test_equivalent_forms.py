"""Two ways of saying the same have the same explanations."""

import random
from dataclasses import replace
from itertools import count

import pytest

from tests.support import reference
from tests.support.generate import generate_case
from tests.support.generated_questions import ask, base_of, listed, seeds
from tests.support.reference_model import THING


def outcome(case, store=None):
    result = ask(base_of(case, store), case)
    named = [
        [tuple(term.rstrip("23") if term[0] == ":" else term for term in fact) for fact in e] for e in listed(result)
    ]
    return result.status, sorted(map(reference.canonical, named)), result.complete


def split(case, rng):
    """The data spreads what it says of :a and :b over further names."""
    names = {":a": [":a", ":a2", ":a3"], ":b": [":b", ":b2"]}
    data = [tuple(rng.choice(names.get(term, [term])) for term in fact) for fact in case.data]
    ties = (":a", "owl:sameAs", ":a2"), (":a3", "owl:sameAs", ":a2"), (":b2", "owl:sameAs", ":b")
    answer = case.answer
    # A FILTER between two expected terms compares their spellings.
    if not case.query.different:
        answer = {variable: rng.choice(names.get(term, [term])) for variable, term in answer.items()}
    return replace(case, data=(*data, *ties), answer=answer)


@pytest.mark.parametrize("profile", ["horn", "chains", "constraints", "counting"])
def test_splitting_an_individual_changes_no_explanation(profile):
    for seed in seeds(8):
        case = generate_case(profile, seed)
        assert outcome(split(case, random.Random(seed))) == outcome(case), f"seed {seed}\n{case}"


def test_names_are_merged_on_a_remote_store_too(oxigraph):
    for seed in range(3):
        case = generate_case("horn", seed)
        tied = split(case, random.Random(seed))
        oxigraph.replace(tied.data_turtle())
        assert outcome(tied, oxigraph.url) == outcome(case), f"seed {seed}\n{case}"


def link(role, start, end):
    return (end, role[1:], start) if role[0] == "^" else (start, role, end)


def patterns(condition, term, variables):
    """Raises ValueError for a union."""
    match condition:
        case str():
            return [] if condition == THING else [(term, "a", condition)]
        case "and", *parts:
            return [pattern for part in parts for pattern in patterns(part, term, variables)]
        case "some", role, filler:
            return [link(role, term, other := next(variables)), *patterns(filler, other, variables)]
    raise ValueError(condition)


def as_rule(axiom):
    variables = (f"?v{number}" for number in count(1))
    match axiom:
        case "subclass", sub, str(sup) if "'or'" not in str(sub):
            return "rule", ("?v0", "a", sup), *patterns(sub, "?v0", variables)
        case "domain" | "range" as kind, role, name:
            return "rule", ("?x" if kind == "domain" else "?y", "a", name), ("?x", role, "?y")
        case "subproperty", sub, sup:
            return "rule", ("?x", sup, "?y"), link(sub, "?x", "?y")
        case "is", name, "Transitive":
            return as_rule(("chain", name, name, name))
        case "chain", sup, first, second:
            return "rule", ("?x", sup, "?z"), link(first, "?x", "?y"), link(second, "?y", "?z")
    return axiom


def test_writing_an_axiom_as_a_rule_changes_no_explanation():
    for seed in seeds(20):
        case = generate_case("rl", seed)
        assert outcome(replace(case, axioms=tuple(map(as_rule, case.axioms)))) == outcome(case), f"seed {seed}\n{case}"
