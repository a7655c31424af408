"""The frontier against its definition, on random sets of facts."""

import random

from sparql_abduct.abduction.frontier import frontier
from sparql_abduct.abduction.patterns import homomorphisms
from sparql_abduct.logic.atoms import constants_of, rename


def maps_into(facts, others):
    variables = {term: number for number, term in enumerate(constants_of(facts)) if term[0] == "_"}
    return any(True for _ in homomorphisms([rename(fact, variables) for fact in facts], others, {}, injective=False))


def random_facts(rng, count, terms):
    facts = (
        (rng.choice("AB"), rng.choice(terms)) if rng.random() < 0.3 else (rng.choice("rs"), *rng.choices(terms, k=2))
        for _ in range(count)
    )
    return list(dict.fromkeys(facts))


def unfolded(rng, facts):
    """Facts that map onto the given ones: copies of them, with some terms replaced by fresh twins."""

    def twin(term):
        return rng.choice([term, f"_:1{term}", f"_:2{term}"])

    return list({(fact[0], *map(twin, fact[1:])): None for fact in rng.choices(facts, k=rng.randint(1, 6))})


def test_every_strictly_more_general_set_maps_into_a_member_and_the_facts_into_none():
    rng, compared = random.Random(0), 0
    for _ in range(600):
        facts = random_facts(rng, rng.randint(1, 4), ["<a>", "<b>", "_:u", "_:v", "_:w"])
        is_core = not any(maps_into(facts, [other for other in facts if other != fact]) for fact in facts)
        if not is_core or (members := frontier(facts)) is None:
            continue
        assert not any(maps_into(facts, member) for member in members), facts
        for general in (unfolded(rng, facts) for _ in range(20)):
            if not maps_into(facts, general):
                compared += 1
                assert any(maps_into(general, member) for member in members), (facts, general)
    assert compared > 2_000


def test_a_cycle_of_fresh_individuals_has_no_frontier():
    assert frontier([("r", "_:u", "_:v"), ("s", "_:v", "_:u")]) is None
    assert frontier([("r", "<a>", "_:u"), ("s", "_:u", "<a>")])
