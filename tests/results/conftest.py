"""Seeded results with every part filled in at random."""

import random

import pyoxigraph as ox
import pytest

from sparql_abduct.logic.terms import STORED_BLANK, TYPE
from sparql_abduct.results.model import (
    Cause,
    Choice,
    Condition,
    Explanation,
    Finding,
    Fix,
    Incompleteness,
    Proof,
    RowChange,
    TraceStep,
    Weighing,
)
from sparql_abduct.results.result import Result

EX = "http://example.org/"
TEXTS = ["plain", 'a "quote"', "two\nlines", "cr\r\nlf", "back\\slash", "\\u0022 }", "<b>&amp;", "日本 😀", ""]
IRIS = [f"<{EX}{name}>" for name in ("a", "b", "café", "x.", "1", "p/q#r", "a%20b")]
LITERALS = [*(str(ox.Literal(text)) for text in TEXTS), '"chat"@fr', str(ox.Literal(5))]
BLANK = f"{STORED_BLANK}1>"


def generate(seed):
    chance = random.Random(seed)

    def some(make, least=0):
        return tuple(make() for _ in range(chance.randint(least, 3)))

    def text():
        return chance.choice(TEXTS)

    def fact():
        subject = chance.choice([*IRIS, "_:u0", "_:u1"])
        return subject, chance.choice([*IRIS, TYPE]), chance.choice([*IRIS, *LITERALS, "_:u0"])

    def proof():
        return chance.choice([None, Proof(some(text), some(fact), some(fact), some(fact))])

    def explanation(number):
        facts = (*dict.fromkeys(some(fact)), (IRIS[0], f"<{EX}p{number}>", IRIS[1]))
        parts = {"proof": proof(), "verification": chance.choice([None, "agreed", "outside OWL 2 RL"])}
        if chance.random() < 0.4:
            facts += (("?individual1", "?property1", "_:u1"), ("_:u1", TYPE, "?class1"))
            variables = {f"?{kind}1": kind for kind in ("individual", "property", "class")}
            parts |= {
                "choices": {v: Choice(kind, 9, tuple(chance.sample(IRIS, 2))) for v, kind in variables.items()},
                "example": {v: f"<{EX}{kind}>" for v, kind in variables.items()},
                "count": chance.randint(1, 5000),
                "count_is_exact": chance.random() < 0.5,
            }
        if chance.random() < 0.4:
            facts += ((IRIS[0], IRIS[1], "_:u2"),)
            parts["conditions"] = (Condition("?u2 > 3", {"_:u2": LITERALS[-1]}),)
        if "choices" not in parts and chance.random() < 0.5:
            parts |= {"score": -chance.random(), "reasons": some(text)}
        return Explanation(facts, **parts)

    def fix():
        kind = chance.choice(["data", "query", "ontology", "reasoning"])
        head = kind, text(), round(chance.random(), 3), some(text)
        if kind in ("query", "reasoning"):
            return Fix(*head, query=text(), rows=chance.choice([None, RowChange(4, 1, 0, chance.random() < 0.5)]))
        return Fix(
            *head,
            delete=some(lambda: (IRIS[2], IRIS[3], chance.choice(LITERALS))),
            insert=(*some(fact), (IRIS[0], IRIS[1], "_:u2")),
            conditions=chance.choice([(), (Condition("?u2 > 3", {"_:u2": LITERALS[-1]}),)]),
            values=chance.choice([(), ("_:u2",)]),
            graphs=chance.choice([(), (f"{EX}one", f"{EX}two")]),
            is_in_file=chance.random() < 0.2,
        )

    def verdict():
        """The cause and the fixes, as they are without findings, in an earlier release, or today."""
        if chance.random() < 0.4:
            return {"cause": chance.choice([None, Cause("data", text())])}
        fixes = sorted(some(fix), key=lambda each: -each.confidence)
        return {"cause": Cause(chance.choice(["data", "query"]), text(), chance.random()), "fixes": tuple(fixes)}

    def step(span=(3, 9)):
        return TraceStep(text(), chance.random() < 0.5, some(fact), span, some(lambda: step(None)) if span else ())

    return Result(
        status=chance.choice(["answer", "explained", "unexplained"]),
        explanations=tuple(map(explanation, range(chance.randint(1, 4)))),
        findings=some(lambda: Finding("conflict", text(), chance.choice([None, text()]), some(fact), some(text))),
        incomplete=some(lambda: Incompleteness(chance.choice(["limit", "timeout", "store", "ontology"]), text())),
        max_size=chance.choice([None, 3]),
        stats={"seconds": chance.random(), "store_requests": 2, "summary_age": None},
        proof=proof(),
        relaxations=some(lambda: {"query": text(), "edit": text(), "answers": 3, "gained": 2}),
        warnings=some(text),
        labels={iri: text() for iri in chance.sample(IRIS, 3)},
        prefixes=chance.choice([{}, {"": EX}, {"abd": EX, "rdf": "urn:x:"}, {"not a prefix": EX, "r": "relative/"}]),
        trace=some(step),
        weighed=chance.choice([None, Weighing(7, is_all=False)]),
        axioms_in_words={text(): text()},
        graph=chance.choice([None, f"{EX}graph"]),
        blank_nodes=chance.choice([{}, {BLANK: ((IRIS[0], IRIS[1], BLANK),)}]),
        **verdict(),
    )


@pytest.fixture(scope="session")
def results():
    return [generate(seed) for seed in range(40)]
