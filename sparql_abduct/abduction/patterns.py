"""A pattern stands for many explanations: facts to assume, and conditions on the data, over shared variables."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.atoms import (
    Binding,
    arguments_of,
    is_check,
    is_unary,
    match,
    parts_of,
    predicate_of,
    substitute,
    substitute_all,
    unify,
    variables_of,
)
from sparql_abduct.logic.terms import Argument, Atom, Variable, is_test
from sparql_abduct.runtime.caches import scratch_cache


class Pattern(NamedTuple):
    """The head holds if the facts are assumed, the conditions hold in the data, and the goals get proved."""

    head: Atom
    facts: tuple[Atom, ...] = ()
    conditions: tuple[Atom, ...] = ()
    goals: tuple[Atom, ...] = ()

    def under(self, binding: Binding) -> "Pattern":
        if not binding:
            return self
        head, facts, conditions, goals = self
        return Pattern(
            substitute(head, binding),
            facts and substitute_all(facts, binding),
            conditions and substitute_all(conditions, binding),
            goals and substitute_all(goals, binding),
        )

    def variables(self) -> dict[int, None]:
        return variables_of((self.head, *self.facts, *self.conditions, *self.goals))


def homomorphisms(
    atoms: Sequence[Atom], into: Sequence[Atom], binding: Binding, *, injective: bool = True
) -> Iterator[Binding]:
    """The substitutions that turn each of the atoms into one of the others."""
    if not atoms:
        yield binding
        return
    first = atoms[0]
    for position, target in enumerate(into):
        if predicate_of(target) == predicate_of(first) and len(target) == len(first):
            extended = match(first, target, binding)
            if extended is not None:
                rest = [*into[:position], *into[position + 1 :]] if injective else into
                yield from homomorphisms(atoms[1:], rest, extended, injective=injective)


class MatchingPlan(NamedTuple):
    """A pattern's facts in an order that fails early, each with the conditions that have no variable left after it."""

    steps: tuple[tuple[Atom, tuple[Atom, ...]], ...]
    # The conditions on the data that have variables of their own. A FILTER on stored terms alone is one.
    open_conditions: tuple[Atom, ...]
    # The other FILTERs, and the negations.
    checks: tuple[Atom, ...]
    # Whether a fact has a variable that no condition on the data binds.
    has_free_variables: bool


@scratch_cache(1 << 13)
def matching_plan(pattern: Pattern) -> MatchingPlan:
    facts, stored = list(pattern.facts), [atom for atom in pattern.conditions if not is_check(atom)]
    of_data = variables_of(stored).keys()
    has_free_variables = not variables_of(facts).keys() <= of_data
    tests = (atom for atom in pattern.conditions if is_test(predicate_of(atom)))
    stored += [test for test in tests if variables_of([test]).keys() <= of_data]
    checks = tuple(atom for atom in pattern.conditions if atom not in stored)
    bound: set[Variable] = set()

    def decided_after(fact: Atom) -> tuple[Atom, ...]:
        known = bound.union(variables_of([fact]))
        return tuple(atom for atom in stored if known.issuperset(variables_of([atom])))

    steps = []
    while facts:
        fact = min(facts, key=lambda fact: (len(variables_of([fact]).keys() - bound), -len(decided_after(fact))))
        decided = decided_after(fact)
        steps.append((fact, decided))
        facts.remove(fact)
        stored = [atom for atom in stored if atom not in decided]
        bound.update(variables_of([fact]))
    return MatchingPlan(tuple(steps), tuple(stored), checks, has_free_variables)


IndexKey: TypeAlias = tuple[Argument, ...]


@dataclass(slots=True)
class _TrieNode:
    """A node of the index of patterns: those whose keys end here, and the nodes for one more key."""

    children: dict[IndexKey, "_TrieNode"] = field(default_factory=dict)
    patterns: list[Pattern] = field(default_factory=list)


class PatternIndex:
    """A trie over the sets of facts, with variables blanked out, to find the patterns that may fit into another."""

    def __init__(self) -> None:
        self._root = _TrieNode()

    def add(self, pattern: Pattern) -> None:
        keys = {tuple([part if isinstance(part, str) else "" for part in fact]) for fact in pattern.facts}
        node = self._root
        for key in sorted(keys.union((predicate_of(goal),) for goal in pattern.goals)):
            node = node.children.get(key) or node.children.setdefault(key, _TrieNode())
        node.patterns.append(pattern)

    def within(self, keys: Collection[IndexKey]) -> list[Pattern]:
        found: list[Pattern] = []
        nodes = [self._root]
        for node in nodes:
            found += node.patterns
            if children := node.children:
                fewer, more = (children, keys) if len(children) < len(keys) else (keys, children)
                nodes += [children[key] for key in fewer if key in more]
        return found


def keys_of(facts: Iterable[Atom], goals: Iterable[Atom] = ()) -> dict[IndexKey, None]:
    """The index keys of every atom that one of these is an instance of."""
    keys: list[IndexKey] = [(predicate_of(goal),) for goal in goals]
    for fact in facts:
        if is_unary(fact):
            keys += fact, (predicate_of(fact), "")
        else:
            name, subject, value = parts_of(fact)
            keys += fact, (name, subject, ""), (name, "", value), (name, "", "")
    return dict.fromkeys(keys)


def resolvents(rest: Pattern, goal: Atom, answer: Pattern, offset: int, max_size: float) -> Iterator[Pattern]:
    """The patterns in which the answer takes the goal's place, one for each way to merge facts of the two.

    `rest` is the pattern without the goal, and uses no variable from `offset` on.
    """
    answer = answer.under({variable: variable + offset for variable in answer.variables()} if offset else {})
    binding = unify(arguments_of(goal), arguments_of(answer.head), {})
    if binding is None:
        return
    facts = tuple(dict.fromkeys(rest.facts + answer.facts))
    joined = Pattern(rest.head, facts, rest.conditions + answer.conditions, rest.goals)
    # Where two facts of one side coincide, that side has a smaller pattern for the same instances.
    sides = [side for side in (rest.facts, answer.facts) if len(side) > 1]
    for factoring in _factorings(answer.facts, rest.facts, binding, max_size - len(rest.facts)):
        if all(len({substitute(fact, factoring) for fact in side}) == len(side) for side in sides):
            yield joined.under(factoring)


def _factorings(facts: Sequence[Atom], others: Sequence[Atom], binding: Binding, room: float) -> Iterator[Binding]:
    """The ways to let some of the facts each be one of the others, with at most `room` left new."""
    if not facts:
        yield binding
        return
    fact, is_shared = facts[0], False
    for position, other in enumerate(others):
        if (
            predicate_of(other) == predicate_of(fact)
            and len(other) == len(fact)
            and (merged := unify(other, fact, binding)) is not None
        ):
            is_shared = is_shared or merged is binding
            yield from _factorings(facts[1:], [*others[:position], *others[position + 1 :]], merged, room)
    if room > 0 and not is_shared:
        yield from _factorings(facts[1:], others, binding, room - 1)
