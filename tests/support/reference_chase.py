"""A bounded chase that applies axioms as they are written. It shares no code with the product.

A named or fresh individual is a string. An implied one is the tuple of its named ancestor and the
existential restrictions that lead to it, so it has the same name in every chase.
"""

from collections import defaultdict
from itertools import combinations

from tests.support.reference_model import NOTHING, THING, Query

DEPTH = 4


def is_named(individual):
    return isinstance(individual, str)


class Model:
    def __init__(self, axioms, depth=DEPTH):
        self.axioms = axioms
        self.depth = depth
        self.individuals = set()
        # For each class, named or not, those that were concluded to be in it.
        self.concluded = defaultdict(set)
        self.links = defaultdict(set)
        # Each is a constraint, and the individuals that break it.
        self.contradictions = set()

    def extended(self, facts, individuals=()):
        """The chase of this model with more facts."""
        model = Model(self.axioms, self.depth)
        model.individuals = self.individuals | set(individuals)
        model.concluded.update((name, set(members)) for name, members in self.concluded.items())
        model.links.update((name, set(pairs)) for name, pairs in self.links.items())
        model.contradictions = set(self.contradictions)
        for fact in facts:
            model._add(*fact)
        size = None
        while size != (size := model._size()):
            for axiom in self.axioms:
                model._apply(axiom)
            for expression, members in list(model.concluded.items()):
                if members and not isinstance(expression, str):
                    model._enforce(expression, set(members))
        return model

    def holds(self, fact):
        subject, predicate, value = fact
        return subject in self.members(value) if predicate == "a" else (subject, value) in self.links[predicate]

    def pairs(self, role):
        return {(y, x) for x, y in self.links[role[1:]]} if role[0] == "^" else self.links[role]

    def members(self, expression):
        if isinstance(expression, str):
            return self.individuals if expression == THING else self.concluded[expression]
        match expression:
            case "and", *operands:
                return set.intersection(*map(self.members, operands))
            case "or", *operands:
                return set.union(*map(self.members, operands))
            case "one of", *individuals:
                self.individuals.update(individuals)
                return set(individuals)
            case "some", role, filler:
                fillers = self.members(filler)
                return {x for x, y in self.pairs(role) if y in fillers}
            case "value", role, value:
                return {x for x, y in self.pairs(role) if y == value}
            case "min 2", role, filler:
                fillers = set(filter(is_named, self.members(filler)))
                return {x for x, values in self._successors(role).items() if len(values & fillers) >= 2}
        raise ValueError(f"{expression} is not Horn as a condition")

    def matches(self, query):
        """Each binding of the query's variables. Those that are selected or filtered match no implied individual."""
        named_only = {*query.selected, *(term for pair in query.different for term in pair)}
        for binding in self._join(list(query.patterns), {}, named_only):
            if all(binding.get(first, first) != binding.get(second, second) for first, second in query.different):
                yield binding

    def entails(self, query):
        return next(self.matches(query), None) is not None

    def _join(self, patterns, binding, named_only):
        if not patterns:
            yield binding
            return
        pattern = max(patterns, key=lambda p: sum(t in binding or t[0] != "?" for t in p[: 1 if p[1] == "a" else 3]))
        rest = [other for other in patterns if other is not pattern]
        subject, predicate, value = pattern
        terms = (subject,) if predicate == "a" else (subject, value)
        for row in ((x,) for x in self.members(value)) if predicate == "a" else self.links[predicate]:
            wider = dict(binding)
            if all(
                (wider.setdefault(term, x) if term[0] == "?" else term) == x and (is_named(x) or term not in named_only)
                for term, x in zip(terms, row, strict=True)
            ):
                yield from self._join(rest, wider, named_only)

    def _size(self):
        return sum(map(len, (self.individuals, self.contradictions, *self.concluded.values(), *self.links.values())))

    def _add(self, subject, predicate, value):
        self.individuals.add(subject)
        if predicate == "a":
            self.concluded[value].add(subject)
        else:
            self.individuals.add(value)
            self._link(predicate, [(subject, value)])

    def _link(self, role, pairs):
        self.links[role.lstrip("^")].update([(y, x) for x, y in pairs] if role[0] == "^" else pairs)

    def _conclude(self, expression, members, source):
        if expression == NOTHING:
            self._contradict(source, members)
        else:
            self.concluded[expression] |= members

    def _contradict(self, constraint, witnesses):
        self.contradictions.update((constraint, witness) for witness in witnesses)

    def _apply(self, axiom):
        match axiom:
            case "subclass", sub, sup:
                self._conclude(sup, self.members(sub), axiom)
            case "equivalent", first, second:
                self._apply(("subclass", first, second))
                self._apply(("subclass", second, first))
            case "disjoint" | "all disjoint", *classes:
                for first, second in combinations(classes, 2):
                    self._contradict(frozenset((first, second)), self.members(first) & self.members(second))
            case "domain", role, domain:
                self._conclude(domain, {x for x, _ in self.pairs(role)}, axiom)
            case "range", role, filler:
                self._conclude(filler, {y for _, y in self.pairs(role)}, axiom)
            case "subproperty", sub, sup:
                self._link(sup, self.pairs(sub))
            case "equivalent property" | "inverse" as kind, first, second:
                second = f"^{second}" if kind == "inverse" else second
                self._link(first, self.pairs(second))
                self._link(second, self.pairs(first))
            case "disjoint property", first, second:
                self._contradict(axiom, self.pairs(first) & self.pairs(second))
            case "chain", sup, first, *steps:
                reached = self.pairs(first)
                for step in steps:
                    successors = self._successors(step)
                    reached = {(x, z) for x, y in reached for z in successors.get(y, ())}
                self._link(sup, reached)
            case "is", name, characteristic:
                self._apply_characteristic(name, characteristic)
            case "type", individual, expression:
                self._apply(("subclass", ("one of", individual), expression))
            case "rule", head, *body:
                for binding in self._safe_matches(body):
                    self._add(*(binding.get(term, term) for term in head))
            case "key", keyed, *names:
                links = [(x, name, f"?{name}") for x in ("?x", "?y") for name in names]
                found = self._safe_matches([*links, ("?x", "a", keyed), ("?y", "a", keyed), ("?x", "!=", "?y")])
                self._contradict(axiom, [tuple(sorted(binding.items())) for binding in found])
            case "fact", *fact:
                self._add(*fact)
            case "no fact", *fact:
                self._contradict(axiom, [fact[0]] if self.holds(fact) else [])
            case _:
                raise ValueError(f"{axiom} is no axiom")

    def _safe_matches(self, patterns):
        """The matches in which every variable has a named individual."""
        variables = tuple({term for pattern in patterns for term in pattern if term[0] == "?"})
        different = tuple(pattern[::2] for pattern in patterns if pattern[1] == "!=")
        return list(self.matches(Query(variables, tuple(p for p in patterns if p[1] != "!="), different)))

    def _apply_characteristic(self, name, characteristic):
        match characteristic:
            case "Transitive":
                self._apply(("chain", name, name, name))
            case "Symmetric":
                self._link(name, self.pairs(f"^{name}"))
            case "Asymmetric":
                self._apply(("disjoint property", name, f"^{name}"))
            case "Reflexive":
                self._link(name, [(x, x) for x in self.individuals])
            case "Irreflexive":
                self._contradict((name, characteristic), [x for x, y in self.pairs(name) if x == y])
            case "Functional" | "InverseFunctional":
                role = name if characteristic == "Functional" else f"^{name}"
                self.concluded["max 1", role, THING] |= self.individuals

    def _enforce(self, expression, members):
        match expression:
            case "and", *operands:
                for operand in operands:
                    self._conclude(operand, members, expression)
            case "not", operand:
                self._contradict(expression, members & self.members(operand))
            case "only", role, filler:
                self._conclude(filler, {y for x, y in self.pairs(role) if x in members}, expression)
            case "one of", *individuals:
                self._contradict(expression, set(filter(is_named, members)).difference(individuals))
            case "value", role, value:
                self.individuals.add(value)
                self._link(role, [(x, value) for x in members])
            case "some", role, filler:
                paths = {x: (x,) if is_named(x) else x for x in members}
                step = str(expression)
                children = {x: (*path, step) for x, path in paths.items() if len(path) <= self.depth}
                self.individuals.update(children.values())
                self._link(role, children.items())
                self._conclude(filler, set(children.values()), expression)
            case "max 2", role, filler:
                for x, successors in self._successors(role).items():
                    counted = filter(is_named, successors & self.members(filler)) if x in members else ()
                    self._contradict((expression, x), map(frozenset, combinations(counted, 3)))
            case "max 1", role, filler:
                for x, successors in self._successors(role).items():
                    if x in members:
                        self._equate(successors & self.members(filler), (expression, x))
            case _:
                raise ValueError(f"{expression} is not Horn as a conclusion")

    def _successors(self, role):
        successors = defaultdict(set)
        for x, y in self.pairs(role):
            successors[x].add(y)
        return successors

    def _equate(self, equals, constraint):
        """Two names never denote one individual. All that holds of an implied one holds of its named equals.

        With none of those, it holds of the implied one that is nearest to a name.
        """
        named = set(filter(is_named, equals))
        self._contradict(constraint, map(frozenset, combinations(named, 2)))
        if len(equals) < 2:
            return
        implied = equals - named
        for kept in named or [min(implied, key=lambda path: (len(path), path))]:
            for members in self.concluded.values():
                if members & implied:
                    members.add(kept)
            for pairs in self.links.values():
                pairs |= {(kept if x in implied else x, kept if y in implied else y) for x, y in pairs}
