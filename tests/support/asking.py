"""Asks the engine about generated cases and small Turtle texts."""

import os
import random
from dataclasses import replace

from rdflib import Graph

from sparql_abduct import KnowledgeBase
from tests.support import reference
from tests.support.generate import CLASSES, INDIVIDUALS, PROPERTIES, generate_case
from tests.support.reference_model import NAMESPACE, PREFIXES, shortened

PREFIX = f"PREFIX : <{NAMESPACE}> "


def seeds(default):
    """SPARQL_ABDUCT_SEEDS sets others: a number of them ("200"), or a range ("200-400")."""
    return range(*map(int, os.environ.get("SPARQL_ABDUCT_SEEDS", str(default)).split("-")))


def graph(turtle):
    return Graph().parse(data=PREFIXES + turtle, format="turtle")


def knowledge_base(ontology="", data="", **settings):
    return KnowledgeBase(ontology=[graph(ontology)], data=[graph(data)], **{"summary_max_age": 0, **settings})


def base_of(case, **settings):
    return knowledge_base(case.ontology_turtle(), case.data_turtle(), **settings)


def ask(kb, case, **options):
    return kb.why_not(case.query.sparql(), case.answer, **{**case.options, "findings": False, **options})


def listed(result):
    """The explanations in the reference's normal form."""
    return [reference.canonical([tuple(map(shortened, fact)) for fact in e.facts]) for e in result.explanations]


def written(result):
    """The explanations as short texts, such as ":a :r _:u0 . _:u0 a :B"."""
    return {" . ".join(map(" ".join, sorted(facts, key=lambda fact: (fact[0][0] == "_", fact)))) for facts in listed(result)}


def crowded_case(profile, seed):
    """A generated case with more individuals and abducibles than the reference can enumerate."""
    case, rng = generate_case(profile, seed), random.Random(seed)
    others = [f":i{number}" for number in range(12)]
    memberships = [(other, "a", rng.choice(CLASSES)) for other in others]
    links = [(rng.choice(others), rng.choice(PROPERTIES), rng.choice([*others, *INDIVIDUALS])) for _ in range(6)]
    mode = rng.choice(["representative"] * 4 + ["named", "all"])
    options = {"mode": mode, "limit": "all", "max_size": 3 if mode == "representative" else 2}
    return replace(case, data=tuple(sorted({*case.data, *memberships, *links})), options=options)
