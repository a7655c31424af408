"""Without an ontology, an observation holds exactly when pyoxigraph returns the tuple."""

import random

import pytest
from pyoxigraph import RdfFormat, Store

from sparql_abduct.errors import InputError
from sparql_abduct.logic.rules import Chain
from sparql_abduct.logic.terms import THING, TYPE, is_test
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.sparql.conjunctive.observation import observe
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.term_syntax import read_term

INDIVIDUALS = ["<e:a>", "<e:b>", "<e:c>"]
CLASSES = ["<e:C>", "<e:D>"]
LINKS = ["<e:p>", "<e:q>"]
NUMBERS = [read_term("1"), read_term("2")]


def random_data(rng):
    triples = {(s, p, o) for s in INDIVIDUALS for p in LINKS for o in INDIVIDUALS if rng.random() < 0.3}
    triples |= {(s, TYPE, rng.choice(CLASSES)) for s in INDIVIDUALS}
    return triples | {(s, "<e:n>", n) for s in INDIVIDUALS for n in NUMBERS if rng.random() < 0.4}


class Queries:
    def __init__(self, rng):
        self.rng = rng

    def pick(self, *makers):
        return self.rng.choice(makers)()

    def variable(self):
        return self.rng.choice(["?x", "?x", "?y", "?z"])

    def node(self):
        return self.variable() if self.rng.random() < 0.8 else self.rng.choice(INDIVIDUALS)

    def number(self):
        return self.rng.choice(["?n", "?m"])

    def path(self, depth=0):
        if depth == 2 or self.rng.random() < 0.4:
            return self.rng.choice(LINKS)
        shape = self.rng.choice(["({}/{})", "({}|{})", "(^{})", "({}+)", "({}*)", "({}?)"])
        return shape.format(self.path(depth + 1), self.path(depth + 1))

    def triple(self):
        return self.pick(
            lambda: f"{self.node()} {self.rng.choice(LINKS)} {self.node()} .",
            lambda: f"{self.node()} {self.rng.choice(LINKS)} {self.node()} .",
            lambda: f"{self.variable()} a {self.rng.choice([*CLASSES, '?c'])} .",
            lambda: f"{self.variable()} <e:n> {self.number()} .",
            # The class keeps a path of length zero to the individuals.
            lambda: f"{self.variable()} a [] ; {self.path()} {self.node()} .",
            lambda: self.rng.choice(["?x !(<e:p>|a|<e:n>) ?y .", "?y ?r ?x . ?x a <e:C> .", "?x <e:p> [ <e:q> ?y ] ."]),
        )

    def condition(self, depth):
        simple = [
            lambda: f"{self.variable()} {self.rng.choice(['=', '!='])} {self.node()}",
            lambda: f"sameTerm({self.variable()}, {self.node()})",
            lambda: f"{self.number()} {self.rng.choice(['<', '=', '>='])} {self.rng.choice(['2', '?m'])}",
            lambda: f"BOUND({self.rng.choice(['?y', '?z', '?n', '?k'])})",
            lambda: f"{self.variable()} IN (<e:a>, <e:b>)",
            lambda: "COALESCE(?k, 0) > 1",
        ]
        compound = [
            lambda: f"!({self.condition(depth + 1)})",
            lambda: f"({self.condition(depth + 1)} {self.rng.choice(['&&', '||'])} {self.condition(depth + 1)})",
            lambda: f"{self.rng.choice(['', 'NOT '])}EXISTS {{ {self.triple()} FILTER({self.condition(3)}) }}",
            lambda: f"{self.rng.choice(['', 'NOT '])}EXISTS {{ {self.triple()} }}",
        ]
        return self.pick(*simple, *(compound * 2 if depth < 3 else []))

    def group(self, depth=0):
        nested = [
            lambda: f"OPTIONAL {self.group(depth + 1)}",
            lambda: f"OPTIONAL {self.group(depth + 1)}",
            lambda: f"MINUS {self.group(depth + 1)}",
            lambda: f"{self.group(depth + 1)} UNION {self.group(depth + 1)}",
            lambda: f"{{ SELECT ?x ?n {self.group(depth + 1)} }}",
        ]
        flat = [
            self.triple,
            lambda: f"FILTER({self.condition(depth + 1)})",
            lambda: "VALUES (?x ?y) { (<e:a> UNDEF) (<e:b> <e:c>) }",
            lambda: f"BIND({self.rng.choice(['?n + 1', '2 / (?n - 1) > 0', '?m', 'IF(?n > 1, 1, ?y)'])} AS ?k)",
        ]
        count = self.rng.randint(0, 3 - depth)
        return (
            f"{{ {self.triple()} {' '.join(self.pick(*flat, *(nested if depth < 2 else [])) for _ in range(count))} }}"
        )


def facts_of(triples, rules):
    facts = {(o, s) if p == TYPE else (p, s, o) for s, p, o in triples} | {(THING, each) for each in INDIVIDUALS}

    def pairs(role):
        found = {fact[1:] for fact in facts if fact[0] == role.lstrip("^")}
        return {pair[::-1] for pair in found} if role[0] == "^" else found

    size = 0
    while size < len(facts):
        size = len(facts)
        for rule in rules:
            first, *rest = rule.steps if isinstance(rule, Chain) else [rule.sub]
            reached = pairs(first)
            for step in rest:
                reached = {(a, d) for a, b in reached for c, d in pairs(step) if b == c}
            facts |= {(rule.sup, *pair) for pair in reached}
    return facts


def matches(atoms, facts, binding):
    if not atoms:
        yield binding
        return
    (head, *arguments), *rest = sorted(atoms, key=lambda atom: is_test(atom[0]))
    if is_test(head):
        if passes(head, tuple(binding.get(each, each) for each in arguments)):
            yield from matches(rest, facts, binding)
        return
    for fact in facts:
        if fact[0] == head and len(fact) == len(arguments) + 1:
            extended = dict(binding)
            pairs = zip(arguments, fact[1:], strict=True)
            if all((extended.setdefault(a, term) if isinstance(a, int) else a) == term for a, term in pairs):
                yield from matches(rest, facts, extended)


def holds(observation, triples):
    facts = facts_of(triples, observation.path_rules)
    return any(
        all(next(matches(absent.atoms, facts, binding), None) is None for absent in branch.absent)
        for branch in observation.branches
        for binding in matches(branch.atoms, facts, {})
    )


@pytest.mark.parametrize("seed", range(6))
def test_an_observation_holds_exactly_when_the_store_returns_the_tuple(seed):
    rng = random.Random(seed)
    outcomes = []
    for _ in range(120):
        triples = random_data(rng)
        store = Store()
        store.load("".join(f"{s} {p} {o} .\n" for s, p, o in sorted(triples)), RdfFormat.N_TRIPLES)
        text = f"SELECT ?x ?y ?k {Queries(rng).group()}"
        for names in (["x"], ["x"], ["x", "y"], ["y"], ["x", "k"], []):
            answer = {name: rng.choice(NUMBERS if name == "k" else INDIVIDUALS) for name in names}
            try:
                query = parse_query(text)
                observation = observe(query, answer, classes=lambda: CLASSES, properties=lambda: [*LINKS, "<e:n>"])
            except InputError:
                continue
            returned = any(all(str(row[name]) == answer[name] for name in names) for row in store.query(text))
            assert holds(observation, triples) == returned, (text, answer, sorted(triples))
            outcomes.append(returned)
    assert min(outcomes.count(True), outcomes.count(False)) > 100
