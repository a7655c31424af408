"""Seeded ontologies in the styles of GALEN and of the Gene Ontology, small enough for the reference."""

import random

from tests.support.reference_chase import DEPTH, Model, is_named
from tests.support.reference_model import Case, Query

CLASSES = tuple(f":C{number}" for number in range(8))
PROPERTIES = (":r", ":s", ":t")
INDIVIDUALS = (":a", ":b", ":c")
# What each style says of its properties. One of the alternatives is drawn.
_PROPERTY_AXIOMS = {
    "features": [
        [("is", ":r", "Functional"), ("is", ":s", "Functional")],
        [("is", ":r", "Functional"), ("is", ":s", "Transitive")],
        [("is", ":r", "Functional"), ("inverse", ":s", ":t")],
    ],
    "parts": [
        [("is", ":r", "Transitive")],
        [("is", ":r", "Transitive"), ("subproperty", ":s", ":r")],
        [("is", ":r", "Transitive"), ("chain", ":s", ":s", ":r")],
        [("is", ":r", "Transitive"), ("inverse", ":r", ":s")],
        [("subproperty", ":s", ":r"), ("domain", ":r", CLASSES[0])],
    ],
}
_MOST_INDIVIDUALS = 12
STYLES = tuple(_PROPERTY_AXIOMS)


def generate_terminology(style, seed):
    """An ontology of definitions by genus and difference, a little data, and a question about a class or a link."""
    rng = random.Random(f"{style} {seed}")
    while True:
        case = _drawn(style, rng)
        # A model that is small, and ends above the chase's bound, makes the reference quick and exact.
        if all(_has_small_model(case, name) for name in reversed(CLASSES)):
            return case


def _has_small_model(case, name):
    shallow = Model(case.axioms, 2).extended([(":a", "a", name)])
    if len(shallow.individuals) > _MOST_INDIVIDUALS:
        return False
    deep = Model(case.axioms, DEPTH).extended([(":a", "a", name)]).individuals
    return len(deep) <= _MOST_INDIVIDUALS and all(is_named(each) or len(each) <= DEPTH for each in deep)


def _drawn(style, rng):
    def role():
        return rng.choice([":r", ":r", ":r", ":s", ":t" if style == "features" else ":r"])

    axioms = list(rng.choice(_PROPERTY_AXIOMS[style]))
    for number, name in list(enumerate(CLASSES))[2:]:
        earlier = CLASSES[:number]
        genus, filler = rng.choice(earlier), rng.choice(earlier[-3:] if style == "parts" else earlier)
        if style == "features" and rng.random() < 0.4:
            filler = "and", filler, rng.choice([rng.choice(earlier), ("some", role(), rng.choice(earlier))])
        kind = rng.choice(["equivalent", "equivalent", "subclass"])
        axioms.append((kind, name, ("and", genus, ("some", role(), filler))))
        if rng.random() < 0.4:
            axioms.append(("subclass", name, rng.choice([rng.choice(earlier), ("some", role(), rng.choice(earlier))])))
    if rng.random() < 0.3:
        axioms.append(("disjoint", *rng.sample(CLASSES, 2)))
    data = [(individual, "a", rng.choice(CLASSES[:5])) for individual in INDIVIDUALS]
    data += [(":b", role(), ":c")] * rng.randint(0, 1)
    asked = rng.choice(CLASSES[1:])
    patterns = rng.choice([(("?x", "a", asked),), (("?x", role(), "?y"), ("?y", "a", asked))])
    options = {"abducible": sorted({*rng.sample(CLASSES, 4), role()}), "max_size": 2, "limit": "all"}
    return Case(CLASSES, PROPERTIES, tuple(axioms), tuple(data), Query(("?x",), patterns), {"x": ":a"}, options)
