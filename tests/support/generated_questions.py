"""Asks the engine about generated cases."""

import os
import random
from dataclasses import replace

from rdflib import Graph

from sparql_abduct import KnowledgeBase
from sparql_abduct.abduction import abducer, candidate_checker, search
from sparql_abduct.reasoner.datalog import relevance, tbox
from sparql_abduct.reasoner.evaluation import contradiction, evaluator
from sparql_abduct.reasoner.module import fetch_patterns, module
from tests.support import reference
from tests.support.generate import CLASSES, INDIVIDUALS, PROPERTIES, generate_case
from tests.support.reference_model import shortened


def seeds(default):
    """TEST_SEEDS sets others: a number of them ("200"), or a range ("200-400")."""
    return range(*map(int, os.environ.get("TEST_SEEDS", str(default)).split("-")))


def take_every_shortcut(monkeypatch):
    """Has the engine treat a small question as it does a large one."""
    monkeypatch.setattr(abducer, "_LOOKAHEAD", 0)
    monkeypatch.setattr(search, "FIRST_SWEEP", 3)
    monkeypatch.setattr(candidate_checker, "FIRST_CHOICES", 1)
    monkeypatch.setattr(evaluator, "LARGE_PROGRAM", 0)
    monkeypatch.setattr(contradiction, "MANY_EXISTENTIALS", -1)
    monkeypatch.setattr(relevance, "FEW_RULES", -1)
    monkeypatch.setattr(tbox, "_MANY_RULES", -1)
    monkeypatch.setattr(fetch_patterns, "MOST_LISTED", 2)
    monkeypatch.setattr(module, "_MOST_FOREMOST", 2)
    monkeypatch.setattr(fetch_patterns, "FEW_ROLES", 1)
    monkeypatch.setattr(tbox, "_SHARE_WORTH_CUTTING", 1)


def base_of(case, store=None, **settings):
    ontology, data = (Graph().parse(data=text) for text in (case.ontology_turtle(), case.data_turtle()))
    return KnowledgeBase(ontology, () if store else data, store, **{"summary_max_age": 0, **settings})


def ask(kb, case, **options):
    return kb.why_not(case.query.sparql(), case.answer, **{**case.options, "findings": False, **options})


def listed(result):
    """The explanations in the reference's normal form."""
    return [reference.canonical([tuple(map(shortened, fact)) for fact in e.facts]) for e in result.explanations]


def crowded_case(profile, seed):
    """A generated case with more individuals and abducibles than the reference can enumerate."""
    case, rng = generate_case(profile, seed), random.Random(seed)
    others = [f":i{number}" for number in range(10)]
    memberships = [(other, "a", rng.choice(CLASSES)) for other in others]
    links = [(rng.choice(others), rng.choice(PROPERTIES), rng.choice([*others, *INDIVIDUALS])) for _ in range(3)]
    mode = rng.choice(["representative"] * 4 + ["named", "all"])
    is_recursive = profile in ("rl", "chains", "automata") or any(axiom[0] == "equivalent" for axiom in case.axioms)
    options = {"mode": mode, "limit": "all", "max_size": 3 if mode == "representative" and not is_recursive else 2}
    return replace(case, data=tuple(sorted({*case.data, *memberships, *links})), options=options)
