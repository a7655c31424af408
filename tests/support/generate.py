"""Seeded random ontologies, data, queries and why-not questions, small enough for the brute-force reference."""

import random
from dataclasses import replace
from math import comb

from tests.support import reference
from tests.support.reference_chase import Model
from tests.support.reference_model import NOTHING, THING, Case, Query

PROFILES = ("el", "ql", "rl", "horn", "chains", "constraints", "automata")
# These have axioms that are unfolded into the query, or are only checked.
CLAUSE_PROFILES = ("counting", "rules")
# These name individuals in conclusions, which implied individuals may reach.
NOMINAL_PROFILES = ("values", "enumerations")
CLASSES = (":A", ":B", ":C", ":D")
PROPERTIES = (":r", ":s", ":t")
INDIVIDUALS = (":a", ":b", ":c")
NEWCOMER = ":n"

# The reference's work grows with the number of candidate sets and with the size of each one's model.
_BUDGET = 20_000
_MOST_LINKS = 30

# The links of a query, by the numbers of their ends. 0 is the selected variable.
_SHAPES = (
    (),
    (),
    ((0, 1),),
    ((0, 1),),
    ((1, 0),),
    ((0, 1), (1, 2)),
    ((0, 1), (0, 2)),
    ((0, 1), (0, 1)),
    ((0, 1), (2, 1)),
    ((0, 1), (2, 1)),
    ((0, 1), (1, 0)),
    ((0, 1), (1, 1)),
    ((0, 0),),
    ((0, 1), (1, 2), (2, 0)),
    ((0, 1), (1, 2), (3, 2)),
    ((1, 2),),
)


def generate_case(profile, seed):
    """An ontology, data and a query, with a tuple to ask about and options. One in eight may be inconsistent."""
    rng = random.Random(f"{profile} {seed}")
    may_be_inconsistent = rng.random() < 1 / 8
    while True:
        query = generate_query(rng)
        answer = {variable[1:]: rng.choice((*INDIVIDUALS, NEWCOMER)) for variable in query.selected}
        case = Case(CLASSES, PROPERTIES, generate_ontology(rng, profile), generate_data(rng), query, answer)
        # Every class and link at once, so that no candidate has a much larger model.
        everything = [(":a", "a", name) for name in CLASSES] + [(":a", name, ":a") for name in PROPERTIES]
        shallow = Model(case.axioms, depth=2).extended(everything)
        if sum(map(len, shallow.links.values())) > _MOST_LINKS:
            continue
        model = reference.chase(case)
        if model.contradictions and not may_be_inconsistent:
            continue
        if may_be_inconsistent and not model.contradictions and rng.random() < 0.9:
            continue
        case = replace(case, options=_options(rng, case, model, len(shallow.individuals)))
        if _is_worth_asking(case, model) or rng.random() < 0.1:
            return case


def generate_ontology(rng, profile):
    draw = _Draw(rng, profile)
    axioms = [draw.class_axiom() for _ in range(rng.randint(3, 5))]
    if profile != "automata":
        axioms += [draw.property_axiom() for _ in range(rng.randint(1, 2))]
    if rng.random() < 0.6:
        axioms.append(("disjoint", *rng.sample(CLASSES, 2)))
    if profile in ("rl", "chains"):
        axioms.append(draw.chain())
    if profile == "automata":
        axioms += [draw.definition(), *draw.regular_chains()]
    if profile == "constraints":
        axioms += [draw.constraint() for _ in range(rng.randint(1, 3))]
    if profile in CLAUSE_PROFILES:
        del axioms[:2]
        axioms += [draw.counting() if profile == "counting" else draw.rule() for _ in range(rng.randint(1, 2))]
    if profile in NOMINAL_PROFILES:
        del axioms[:2]
        axioms += draw.implied_value() if profile == "values" else [draw.enumeration()]
    return tuple(dict.fromkeys(axioms))


def generate_data(rng):
    """Each individual is in some fact, so none is known from the ontology alone."""
    subjects = [*INDIVIDUALS, *rng.choices(INDIVIDUALS, k=rng.randint(0, 3))]
    return tuple(sorted({_fact(rng, subject) for subject in subjects}))


def generate_query(rng):
    links = rng.choice(_SHAPES)
    terms = ["?x", "?y", "?z", "?w"]
    used = sorted({0, *(end for link in links for end in link)})
    if len(used) > 1 and rng.random() < 0.15:
        terms[rng.choice(used[1:])] = rng.choice(INDIVIDUALS)
    patterns = [(terms[start], rng.choice(PROPERTIES), terms[end]) for start, end in links]
    if not any(0 in link for link in links):
        patterns.append(("?x", "a", rng.choice(CLASSES)))
    if len(patterns) < 3 and rng.random() < 0.5:
        patterns.append((rng.choice([*(terms[n] for n in used), "?v"]), "a", rng.choice(CLASSES)))
    variables = sorted({term for pattern in patterns for term in pattern if term[0] == "?"})
    others = [variable for variable in variables if variable != "?x"]
    different = (tuple(rng.sample(variables, 2)),) if others and rng.random() < 0.2 else ()
    selected = ("?x", rng.choice(others)) if others and rng.random() < 0.2 else ("?x",)
    return Query(() if rng.random() < 0.05 else selected, tuple(dict.fromkeys(patterns)), different)


def _fact(rng, subject):
    if rng.random() < 0.5:
        return subject, "a", rng.choice(CLASSES)
    return subject, rng.choice(PROPERTIES), rng.choice(INDIVIDUALS)


def _is_worth_asking(case, model):
    """The tuple is no answer, but all the candidate facts together would make it one."""
    observation = case.query.bound(case.answer)
    facts = [*case.data, *reference.candidate_facts(case, model)]
    return not model.entails(observation) and Model(case.axioms, depth=1).extended(facts).entails(observation)


def _options(rng, case, model, weight):
    asked = [value if predicate == "a" else predicate for _, predicate, value in case.query.patterns]
    abducible = {*rng.sample(CLASSES, rng.randint(1, 4)), *rng.sample(PROPERTIES, rng.randint(0, 1))}
    abducible |= {name for name in asked if rng.random() < 0.6}
    options = {"mode": rng.choice(("representative", "named", "all")), "abducible": sorted(abducible), "limit": "all"}
    if options["mode"] == "named" and rng.random() < 0.5:
        options["domain"] = rng.sample(INDIVIDUALS, rng.randint(1, 2))
    if rng.random() < 0.2:
        options["nontrivial"] = True
    if rng.random() < 0.15:
        options["minimal"] = "cardinality"
    choices = len(reference.candidate_facts(replace(case, options=options), model))
    affordable = [size for size in (2, 3, 4) if comb(choices, size) * (weight + 4) <= _BUDGET]
    if options["mode"] == "named" and choices <= 10:
        return options | {"max_size": "all"}
    return options | {"max_size": max((size for size in affordable if size <= choices // 2), default=2)}


class _Draw:
    def __init__(self, rng, profile):
        self.rng = rng
        self.profile = profile
        self.has_inverses = profile in ("ql", "horn", "rl", "constraints", "automata", *NOMINAL_PROFILES)

    def name(self):
        return self.rng.choice(CLASSES)

    def role(self):
        return ("^" if self.has_inverses and self.rng.random() < 0.3 else "") + self.rng.choice(PROPERTIES)

    def condition(self, depth):
        kinds = ["name", "name", "some", "some", "and"]
        kinds += ["or"] * (self.profile in ("rl", "horn", "constraints"))
        kinds += ["value", "one of"] * (self.profile in ("constraints", *NOMINAL_PROFILES))
        if self.profile == "ql":
            return self.rng.choice([self.name(), ("some", self.role(), THING)])
        return self._expression(self.rng.choice(kinds) if depth else "name", self.condition, depth)

    def conclusion(self, depth):
        kinds = ["name", "name", "name", "and"]
        kinds += ["some"] * {"rl": 0, "constraints": 1, "counting": 1, "rules": 1, "enumerations": 1}.get(
            self.profile, 3
        )
        kinds += ["only", "not"] * (self.profile in ("rl", "horn", "constraints", "automata"))
        kinds += ["value"] * (self.profile == "constraints")
        return self._expression(self.rng.choice(kinds) if depth else "name", self.conclusion, depth)

    def _expression(self, kind, operand, depth):
        match kind:
            case "and" | "or":
                return kind, self.name(), operand(depth - 1)
            case "some":
                return kind, self.role(), THING if self.rng.random() < 0.15 else operand(depth - 1)
            case "only":
                return kind, self.role(), operand(depth - 1)
            case "not":
                return kind, self.condition(depth - 1)
            case "value":
                return kind, self.role(), self.rng.choice(INDIVIDUALS)
            case "one of":
                return kind, *self.rng.sample(INDIVIDUALS, self.rng.randint(1, 2))
        return self.name()

    def class_axiom(self):
        if self.profile not in ("ql", "rl") and self.rng.random() < 0.15:
            return self.definition()
        return "subclass", self.condition(2), self.conclusion(1 if self.profile == "ql" else 2)

    def definition(self):
        return "equivalent", self.name(), ("and", self.name(), ("some", self.role(), self.name()))

    def regular_chains(self):
        """Transitivity and chains with inverses, in which a property is made of itself and lower ones only."""
        high, middle, low = self.rng.sample(PROPERTIES, 3)

        def turned(name):
            return self.rng.choice([name, f"^{name}"])

        chains = [("is", name, "Transitive") for name in (high, middle, low)]
        for whole, part in (high, middle), (high, low), (middle, low):
            shapes = (whole, turned(part)), (turned(part), whole), (turned(part), turned(low))
            chains += [("chain", whole, *steps) for steps in shapes]
        others = [("subproperty", turned(sub), sup) for sub, sup in ((low, middle), (low, high), (middle, high))]
        others += [(end, name, self.name()) for end in ("domain", "range") for name in (high, middle)]
        return self.rng.sample(chains, self.rng.randint(2, 3)) + self.rng.sample(others, self.rng.randint(1, 2))

    def property_axiom(self):
        first, second = self.rng.sample(PROPERTIES, 2)
        axioms = [("subproperty", first, second)] * 2 + [("domain", first, self.name()), ("range", first, self.name())]
        if self.has_inverses:
            axioms += [("inverse", first, second), ("is", first, "Symmetric"), ("subproperty", f"^{first}", second)]
        return self.rng.choice(axioms)

    def chain(self):
        first, second, third = self.rng.sample(PROPERTIES, 3)
        shapes = [(first, second), (second, first), (second, third)]
        return self.rng.choice([("is", first, "Transitive"), ("chain", first, *self.rng.choice(shapes))])

    def counting(self):
        role, filler = self.role(), self.rng.choice([THING, self.name()])
        at_least = (
            "subclass",
            self.rng.choice([("min 2", role, filler), ("and", self.name(), ("min 2", role, filler))]),
            self.name(),
        )
        return self.rng.choice(
            [at_least, at_least, ("subclass", self.name(), ("max 2", role, filler)), ("key", self.name(), role)]
        )

    def implied_value(self):
        name, value = self.name(), ("value", self.role(), self.rng.choice(INDIVIDUALS))
        giving = [("subclass", name, value), ("equivalent", name, ("and", self.name(), value))]
        others = [self.chain(), self.constraint(), ("subclass", self.name(), ("only", self.role(), self.name()))]
        implying = "subclass", self.name(), ("some", self.role(), name)
        return [self.rng.choice(giving), implying, *self.rng.sample(others, self.rng.randint(0, 1))]

    def enumeration(self):
        listed = ("one of", *self.rng.sample(INDIVIDUALS, self.rng.randint(1, 2)))
        subclass = "subclass", self.rng.choice([THING, self.name()]), ("only", self.role(), listed)
        return self.rng.choice([subclass, ("subclass", self.condition(1), listed), ("equivalent", self.name(), listed)])

    def rule(self):
        shape = self.rng.choice([shape for shape in _SHAPES if shape])
        body = [(f"?v{start}", self.rng.choice(PROPERTIES), f"?v{end}") for start, end in shape]
        variables = sorted({term for pattern in body for term in pattern[::2]})
        body += [(self.rng.choice(variables), "a", self.name()) for _ in range(self.rng.randint(0, 1))]
        if len(variables) > 1 and self.rng.random() < 0.2:
            body.append((variables[0], "!=", variables[-1]))
        link = variables[0], self.rng.choice(PROPERTIES), variables[-1]
        return "rule", self.rng.choice([link, (variables[0], "a", self.name())]), *body

    def constraint(self):
        first, second = self.rng.sample(PROPERTIES, 2)
        individual, other = self.rng.choices(INDIVIDUALS, k=2)
        characteristics = ("Functional", "InverseFunctional", "Asymmetric", "Reflexive", "Irreflexive")
        return self.rng.choice(
            [
                *(("is", first, characteristic) for characteristic in characteristics),
                ("disjoint property", first, second),
                ("equivalent property", first, second),
                ("subclass", self.name(), ("max 1", self.role(), self.rng.choice([THING, self.name()]))),
                ("subclass", ("and", self.name(), self.condition(1)), NOTHING),
                ("subclass", THING, self.name()),
                ("all disjoint", *self.rng.sample(CLASSES, 3)),
                ("type", individual, self.conclusion(2)),
                ("fact", *_fact(self.rng, individual)),
                ("no fact", individual, first, other),
            ]
        )
