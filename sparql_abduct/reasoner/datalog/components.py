"""The components of an ontology: the groups of its rules that have no class or property in common.

Facts about the names of one component neither derive nor contradict anything in another. Wikidata's ontology is
thousands of them, one for each property, and a question reads a few.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Rule, property_of
from sparql_abduct.logic.terms import THING
from sparql_abduct.owl.ontology import Omission, Ontology
from sparql_abduct.reasoner.datalog.dependencies import names_passed


class Components:
    """An index of an ontology's rules and omissions by their names. Each is known by its position among them."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology
        self._names: list[Sequence[str]] = []
        self._positions: dict[str, list[int]] = defaultdict(list)
        of_rules = map(names_passed, ontology.rules, count())
        for reads, others in chain(of_rules, map(_names_in, ontology.omissions)):
            # What takes no fact to set it off is about every individual, and so in each question's part.
            names = [property_of(name) for name in (*reads, *others) if name != THING]
            for name in names if reads and THING not in reads else [THING, *names]:
                self._positions[name].append(len(self._names))
            self._names.append(names)
        self._components: dict[str, frozenset[int]] = {}

    def with_names(self, names: Iterable[str]) -> frozenset[frozenset[int]]:
        """The components that facts with these classes and properties bear on."""
        return frozenset(self._component(name) for name in (THING, *names) if name in self._positions)

    def ontology_of(self, components: Iterable[frozenset[int]]) -> Ontology:
        """The ontology with the rules and omissions of these components only."""
        rules, omissions = self._ontology.rules, self._ontology.omissions
        positions = sorted(frozenset[int]().union(*components))
        own: list[Rule] = [rules[position] for position in positions if position < len(rules)]
        return replace(self._ontology, rules=own, omissions=[omissions[n - len(rules)] for n in positions[len(own) :]])

    def _component(self, start: str) -> frozenset[int]:
        if start not in self._components:
            names = reachable([start], lambda name: (each for n in self._positions[name] for each in self._names[n]))
            component = frozenset(position for name in names for position in self._positions[name])
            self._components.update(dict.fromkeys(names, component))
        return self._components[start]


def _names_in(omission: Omission) -> tuple[frozenset[str], list[str]]:
    others = [*omission.concludes, *filter(None, (omission.defines, omission.union, omission.counted))]
    return omission.reads, [*others, *chain(*omission.needs, *omission.cases)]
