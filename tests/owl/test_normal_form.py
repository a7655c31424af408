"""The rules entail what the axioms do, as the reference chase sees both."""

import pytest

from sparql_abduct.logic import rules
from sparql_abduct.logic.terms import THING
from tests.support import reference_model
from tests.support.generate import CLASSES, INDIVIDUALS, PROFILES, PROPERTIES, generate_case
from tests.support.reference_chase import Model
from tests.support.reference_model import NOTHING, shortened
from tests.support.turtle import compiled


def concept(name):
    if rules.is_nominal(name):
        return "one of", shortened(rules.member_of(name))
    return NOTHING if rules.is_clash(name) else reference_model.THING if name == THING else shortened(name)


def role(name):
    return f"^{shortened(name[1:])}" if name[0] == "^" else shortened(name)


def as_axiom(rule):
    match rule:
        case rules.Inclusion(body, head):
            return "subclass", ("and", *map(concept, body)), concept(head)
        case rules.Restriction(link, filler, head):
            return "subclass", ("some", role(link), concept(filler)), concept(head)
        case rules.Existential(trigger, link, filler):
            return "subclass", concept(trigger), ("some", role(link), concept(filler))
        case rules.ValueLink(trigger, link, value):
            return "subclass", concept(trigger), ("value", role(link), shortened(value))
        case rules.AtMostOne(trigger, link, filler):
            return "subclass", concept(trigger), ("max 1", role(link), concept(filler))
        case rules.SubRole(sub, sup):
            return "subproperty", role(sub), role(sup)
        case rules.Chain(steps, sup):
            return "chain", role(sup), *map(role, steps)
        case rules.DisjointRoles(first, second):
            return "disjoint property", role(first), role(second)
    return "is", role(rule.role), type(rule).__name__


def consequences(axioms, facts):
    model = Model(axioms).extended(facts)
    candidates = [(x, "a", name) for x in INDIVIDUALS for name in CLASSES]
    candidates += [(x, name, y) for x in INDIVIDUALS for name in PROPERTIES for y in INDIVIDUALS]
    return bool(model.contradictions), set(filter(model.holds, candidates))


@pytest.mark.parametrize("profile", PROFILES)
def test_the_rules_have_the_consequences_of_the_axioms(profile):
    for seed in range(40):
        case = generate_case(profile, seed)
        ontology = compiled(case.ontology_turtle().rstrip(". \n"))
        facts = [*case.data, *(tuple(map(shortened, fact)) for fact in ontology.facts)]
        for more in ([], *([(":a", "a", name), (":b", ":r", ":a")] for name in CLASSES)):
            expected = consequences(case.axioms, [*case.data, *more])
            assert consequences([*map(as_axiom, ontology.rules)], [*facts, *more]) == expected, f"seed {seed}\n{case}"
