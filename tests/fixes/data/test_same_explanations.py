"""The order of likelihood rearranges the explanations. On generated questions, it adds none and loses only twins."""

import pytest

from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.results.identity import id_of
from tests.support.generated_questions import ask, base_of, crowded_case, listed, seeds


def has_twins(kb):
    hierarchy, ontology = told_hierarchy(kb.reasoner.tbox), kb.ontology
    spellings = (
        *map(hierarchy.equivalent_roles, ontology.object_properties),
        *map(hierarchy.equivalent_classes, ontology.classes),
    )
    return any(len(names) > 1 for names in spellings)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("profile", ["el", "ql", "horn"])
def test_pages_and_families_hold_the_explanations_of_the_order_of_size(profile, seed):
    case = crowded_case(profile, seed)
    kb = base_of(case)
    by_size, everything = set(listed(ask(kb, case))), listed(ask(kb, case, order="likely"))
    assert len(set(everything)) == len(everything) and bool(everything) == bool(by_size)
    assert set(everything) <= by_size if has_twins(kb) else set(everything) == by_size

    longer = ask(kb, case, order="likely", limit=60)
    scores = [entry.score for entry in longer.explanations]
    assert scores == sorted(scores, reverse=True)
    assert len(set(listed(longer))) == len(scores) and set(listed(longer)) <= by_size
    assert not longer.complete or len(scores) == len(everything)
    assert listed(ask(kb, case, order="likely", limit=4, offset=2)) == listed(longer)[2:6]

    families = ask(kb, case, order="likely", group=True, limit=500)
    assert not families.complete or sum(entry.count for entry in families.explanations) == len(everything)
    for family in [entry for entry in families.explanations if entry.choices][:1]:
        members = listed(ask(kb, case, order="likely", group=True, family=id_of(family), limit=500))
        assert len(members) >= min(family.count, 500) and set(members) <= by_size
