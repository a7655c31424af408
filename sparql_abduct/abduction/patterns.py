"""A pattern stands for many explanations: facts to assume, and conditions on the data, over shared variables."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.atoms import Binding, match, substitute, variables_of
from sparql_abduct.logic.terms import Argument, Atom


class Pattern(NamedTuple):
    """The head holds if the facts are assumed, the conditions hold in the data, and the goals get proved."""

    head: Atom
    facts: tuple[Atom, ...] = ()
    conditions: tuple[Atom, ...] = ()
    goals: tuple[Atom, ...] = ()

    def under(self, binding: Binding) -> "Pattern":
        if not binding:
            return self
        image = binding.get
        parts = [tuple({tuple(map(image, atom, atom)): None for atom in atoms}) for atoms in self[1:]]
        return Pattern(substitute(self.head, binding), *parts)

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
        if target[0] == first[0] and len(target) == len(first):
            extended = match(first, target, binding)
            if extended is not None:
                rest = [*into[:position], *into[position + 1 :]] if injective else into
                yield from homomorphisms(atoms[1:], rest, extended, injective=injective)


Key: TypeAlias = tuple[Argument, ...]


@dataclass(slots=True)
class _Node:
    children: dict[Key, "_Node"] = field(default_factory=dict)
    patterns: list[Pattern] = field(default_factory=list)


class PatternIndex:
    """A trie over the sets of facts, with variables blanked out, to find the patterns that may fit into another."""

    def __init__(self) -> None:
        self._root = _Node()

    def add(self, pattern: Pattern) -> None:
        keys = {tuple([part if isinstance(part, str) else "" for part in fact]) for fact in pattern.facts}
        node = self._root
        for key in sorted(keys.union((goal[0],) for goal in pattern.goals)):
            node = node.children.get(key) or node.children.setdefault(key, _Node())
        node.patterns.append(pattern)

    def within(self, keys: Collection[Key]) -> list[Pattern]:
        found: list[Pattern] = []
        nodes = [self._root]
        for node in nodes:
            found += node.patterns
            if children := node.children:
                fewer, more = (children, keys) if len(children) < len(keys) else (keys, children)
                nodes += [children[key] for key in fewer if key in more]
        return found


def keys_of(facts: Iterable[Atom], goals: Iterable[Atom] = ()) -> dict[Key, None]:
    """The index keys of every atom that one of these is an instance of."""
    keys: list[Key] = [(goal[0],) for goal in goals]
    for fact in facts:
        if len(fact) == 2:
            keys += fact, (fact[0], "")
        else:
            keys += fact, (fact[0], fact[1], ""), (fact[0], "", fact[2]), (fact[0], "", "")
    return dict.fromkeys(keys)
