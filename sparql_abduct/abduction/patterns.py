"""A pattern stands for many explanations: facts to assume, and conditions on the data, over shared variables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.atoms import Binding, is_check, is_edge, match, substitute, variables_of
from sparql_abduct.ontology.rules import edge
from sparql_abduct.reasoning.model import Model
from sparql_abduct.terms import Argument, Atom


class Pattern(NamedTuple):
    """The head holds if the facts are assumed, the conditions hold in the data, and the goals get proved."""

    head: Atom
    facts: tuple[Atom, ...] = ()
    conditions: tuple[Atom, ...] = ()
    goals: tuple[Atom, ...] = ()

    def under(self, binding: Binding) -> "Pattern":
        if not binding:
            return self
        parts = (tuple(dict.fromkeys([substitute(atom, binding) for atom in atoms])) for atoms in self[1:])
        return Pattern(substitute(self.head, binding), *parts)

    def variables(self) -> dict[int, None]:
        return variables_of((self.head, *self.facts, *self.conditions, *self.goals))


def embeddings(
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
                yield from embeddings(atoms[1:], rest, extended, injective=injective)


def subsumes(general: Pattern, special: Pattern, model: Model) -> bool:
    """Whether each instance of the special pattern has the facts of an instance of the general one."""
    start = match(general.head, special.head, {}) if len(general.head) > 1 else {}
    if start is None:
        return False
    return any(
        _follow(general.conditions, special.conditions, both, model)
        for binding in embeddings(general.facts, special.facts, start)
        for both in embeddings(general.goals, special.goals, binding)
    )


def _follow(wanted: Sequence[Atom], given: Sequence[Atom], binding: Binding, model: Model) -> bool:
    if not wanted:
        return True
    atom = max(wanted, key=lambda atom: sum(part in binding for part in atom))
    rest = [other for other in wanted if other is not atom]
    if all(isinstance(part, str) or isinstance(binding.get(part), str) for part in atom) and not is_check(atom):
        return model.holds(substitute(atom, binding)) and _follow(rest, given, binding, model)
    options = (match(atom, option, binding) for option in _consequences(atom, given, model))
    return any(_follow(rest, given, extended, model) for extended in options if extended is not None)


def _consequences(wanted: Atom, atoms: Iterable[Atom], model: Model) -> Iterator[Atom]:
    """The atoms with the wanted predicate that each follow from one of the given ones."""
    name, program = wanted[0], model.program
    for atom in atoms:
        if is_check(atom) or is_check(wanted):
            if atom[0] == name:
                yield atom
        elif len(wanted) == 2:
            implied = program.implied_classes(atom[0], len(atom) - 1)
            yield from ((name, term) for term, classes in zip(atom[1:], implied, strict=True) if name in classes)
        elif is_edge(atom):
            above = (edge(role, atom[1], atom[2]) for role in program.roles.supers(atom[0]))
            yield from (option for option in above if option[0] == name)


def follows_from(goal: Atom, atoms: Iterable[Atom], model: Model) -> bool:
    return goal in _consequences(goal, atoms, model)


@dataclass(slots=True)
class _Node:
    children: dict[tuple[Argument, ...], "_Node"] = field(default_factory=dict)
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

    def within(self, keys: Sequence[tuple[Argument, ...]]) -> Iterator[Pattern]:
        nodes = [self._root]
        for node in nodes:
            yield from node.patterns
            if children := node.children:
                nodes += [children[key] for key in keys if key in children]


def keys_of(facts: Iterable[Atom], goals: Iterable[Atom] = ()) -> list[tuple[Argument, ...]]:
    """The index keys of every atom that one of these is an instance of."""
    keys: list[tuple[Argument, ...]] = [(goal[0],) for goal in goals]
    for fact in facts:
        if len(fact) == 2:
            keys += fact, (fact[0], "")
        else:
            keys += fact, (fact[0], fact[1], ""), (fact[0], "", fact[2]), (fact[0], "", "")
    return list(dict.fromkeys(keys))
