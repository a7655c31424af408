"""Symbolic solutions, and the algebra's operations on them.

Each solution binds a fixed set of the query's variables, which is what makes OPTIONAL, MINUS and BOUND exact.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from sparql_abduct.logic.terms import Argument, Variable
from sparql_abduct.sparql.conjunctive.formulas import (
    Formula,
    apply,
    formula_of,
    is_constant_formula,
    is_true,
    variables_in,
)
from sparql_abduct.sparql.conjunctive.model import check_size

# A formula is the value of a BIND, which leaves its variable unbound where it fails.
Value: TypeAlias = Argument | Formula
SymbolicTriple: TypeAlias = tuple[Argument, Argument, Argument]


@dataclass(frozen=True)
class SymbolicSolution:
    """One way for a graph pattern to match: a solution mapping whose values may be unknowns, with their conditions.

    `?x :p ?y OPTIONAL { ?y :q ?z }` has two. One binds ?z and needs both triples. The other needs the first triple, and
    the second to be `absent`.
    """

    # By the names of the query's variables and blank nodes, with their `?` or `_:`.
    bound: Mapping[str, Value] = field(default_factory=dict)
    triples: tuple[SymbolicTriple, ...] = ()
    # The ends of paths of length zero, which no triple need mention.
    nodes: tuple[Argument, ...] = ()
    equal: tuple[tuple[Argument, Argument], ...] = ()
    tests: tuple[Formula, ...] = ()
    named: frozenset[Variable] = frozenset()
    absent: tuple["SymbolicSolution", ...] = ()

    def surely_binds(self, name: str) -> bool:
        return name in self.bound and not isinstance(self.bound[name], tuple)

    def scope(self) -> "SymbolicSolution":
        """The bindings without their conditions: where a pattern that must be absent starts from."""
        return SymbolicSolution(self.bound)

    def naming(self, names: Iterable[str]) -> "SymbolicSolution":
        values = (formula_of(self.bound[name]) for name in names if name in self.bound)
        return replace(self, named=self.named.union(*map(variables_in, values)))

    def without(self, others: Iterable["SymbolicSolution"]) -> "SymbolicSolution":
        return replace(self, absent=(*self.absent, *others))

    def testing(self, formula: Formula) -> list["SymbolicSolution"]:
        if not is_constant_formula(formula):
            return [replace(self, tests=(*self.tests, formula))]
        return [self] if is_true(formula) else []

    def equating(self, first: Value, second: Value) -> list["SymbolicSolution"]:
        """The solution where both values are bound to the same term, if there is one."""
        if isinstance(first, tuple) or isinstance(second, tuple):
            return self.testing(apply("SAMETERM", [formula_of(first), formula_of(second)]))
        if first == second:
            return [self]
        if isinstance(first, str):
            if isinstance(second, str):
                return []
            first, second = second, first
        bound = {name: second if value == first else value for name, value in self.bound.items()}
        return [replace(self, bound=bound, equal=(*self.equal, (first, second)))]

    def join(self, other: "SymbolicSolution") -> list["SymbolicSolution"]:
        """The solution where both match and agree on their variables, if there is one."""
        bound = {**other.bound, **self.bound}
        equal, tests = [*self.equal, *other.equal], [*self.tests, *other.tests]
        for name, theirs in other.bound.items():
            ours = bound[name]
            if ours == theirs:
                continue
            if isinstance(ours, tuple) or isinstance(theirs, tuple):
                both = [formula_of(ours), formula_of(theirs)]
                tests.append(apply("COALESCE", [apply("SAMETERM", both), ("true",)]))
                if isinstance(ours, tuple):
                    bound[name] = apply("COALESCE", both) if isinstance(theirs, tuple) else theirs
            elif isinstance(ours, str) and isinstance(theirs, str):
                return []
            else:
                equal.append((ours, theirs))
                if isinstance(theirs, str):
                    bound[name] = theirs
        triples, nodes, absent = self.triples + other.triples, self.nodes + other.nodes, self.absent + other.absent
        return [SymbolicSolution(bound, triples, nodes, tuple(equal), tuple(tests), self.named | other.named, absent)]


def collect(solutions: Iterable[SymbolicSolution]) -> list[SymbolicSolution]:
    """The solutions as a list, refused as soon as there are too many."""
    collected = []
    for solution in solutions:
        collected.append(solution)
        check_size(len(collected))
    return collected
