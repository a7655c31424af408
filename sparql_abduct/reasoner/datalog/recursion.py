"""Which classes and properties of a program are recursive."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence

from sparql_abduct.logic.digraphs import on_cycles, reachable
from sparql_abduct.logic.rules import (
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    ValueLink,
    property_of,
)
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy, is_transitivity


def recursive_names(
    concluding: Mapping[Concept, Sequence[Inclusion | Restriction]],
    properties: Collection[str],
    chained: Container[str],
    roles: RoleHierarchy,
    links: Callable[[Role], Iterable[tuple[ValueLink | Reflexive, bool]]],
) -> set[str]:
    """The names on a cycle of rules that moves to another individual. The arguments are the indexes of a `Program`."""
    # A tuple in the graph is the body of a rule that moves to another individual.

    def reads(node: str | tuple[str, ...]) -> Iterator[str | tuple[str, ...]]:
        if isinstance(node, tuple):
            yield from node
            return
        steps: list[tuple[str, ...]] = []
        for rule in concluding.get(node, ()):
            if isinstance(rule, Inclusion):
                yield from rule.body
            else:
                steps.append((property_of(rule.role), rule.filler))
        if node in properties:
            chains = roles.needed_chains(node) if node in chained else ()
            steps += [tuple(map(property_of, chain.steps)) for chain in chains if not is_transitivity(chain)]
            yield from ((link.trigger,) for link, _ in links(node) if isinstance(link, ValueLink))
        yield from steps

    names: list[str | tuple[str, ...]] = [*concluding, *properties]
    cyclic = on_cycles(names, reads)
    starts: list[str | tuple[str, ...]] = [node for node in cyclic if isinstance(node, tuple)]
    return {node for node in reachable(starts, lambda n: cyclic.intersection(reads(n))) if isinstance(node, str)}
