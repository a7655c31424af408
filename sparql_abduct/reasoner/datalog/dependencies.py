"""Which omitted axioms could change a result, judged by the names that rules pass facts along."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Chain,
    DisjointRoles,
    Enumeration,
    Existential,
    Folding,
    Inclusion,
    Irreflexive,
    Key,
    Reflexive,
    Restriction,
    Rule,
    SubRole,
    ValueLink,
    clash,
    is_clash,
    property_of,
)
from sparql_abduct.logic.terms import THING
from sparql_abduct.owl.ontology import Omission


class DependencyGraph:
    """The graph of classes and properties in which each rule leads from what it reads to what it concludes."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self._leads_to: dict[str, list[str]] = defaultdict(list)
        self._comes_from: dict[str, list[str]] = defaultdict(list)
        for number, rule in enumerate(rules):
            reads, concludes = names_passed(rule, number)
            for name in reads:
                self._leads_to[property_of(name)] += map(property_of, concludes)
        for name, heads in self._leads_to.items():
            for head in heads:
                self._comes_from[head].append(name)

    def consequences(self, names: Iterable[str]) -> set[str]:
        """The classes, properties and clashes that facts with these names might add to."""
        starts = list(names)
        return set(reachable([*starts, THING] if starts else [], lambda name: self._leads_to.get(name, ())))

    def sources(self, names: Iterable[str]) -> list[str]:
        """The names from whose facts one of these might follow. owl:Thing is among them if it takes none."""
        return reachable(names, lambda name: self._comes_from.get(name, ()))

    def names_fed_by(self, is_source: Callable[[str], bool]) -> Callable[[str], bool]:
        """A test of whether a name has one of the accepted names among its `sources`."""
        fed = set(reachable(filter(is_source, self._leads_to), lambda name: self._leads_to.get(name, ())))
        return lambda name: name in fed or is_source(name)

    @cached_property
    def _sources_of_clashes(self) -> set[str]:
        return set(self.sources(filter(is_clash, self._comes_from)))

    def could_contradict(self, omissions: Iterable[Omission], suggested: Collection[str]) -> Iterator[Omission]:
        """The omissions under which facts with the suggested names might be contradictory."""
        changed = self.consequences(suggested)
        sources_of_changed = set(self.sources(filter(is_clash, changed)))
        for omission in omissions:
            concluded = {THING, *omission.concludes} if omission.concludes else ()
            may_clash = omission.constrains or not self._sources_of_clashes.isdisjoint(concluded)
            if (may_clash and not changed.isdisjoint(omission.reads)) or not sources_of_changed.isdisjoint(concluded):
                yield omission


def names_read(rule: Rule) -> Iterable[str]:
    return [*rule.roles, rule.filler] if isinstance(rule, Folding) else names_passed(rule)[0]


def names_passed(rule: Rule, number: int = 0) -> tuple[Collection[str], Collection[str]]:
    """What a rule reads, and what it concludes. A constraint concludes the clash with this number."""
    match rule:
        case Inclusion(body, head):
            return body, [head]
        case Restriction(role, filler, head):
            return {role, filler} - {THING}, [head]
        case Existential(trigger, role, filler):
            return [trigger], [role, filler]
        case ValueLink(trigger, role):
            return [trigger], [role]
        case SubRole(sub, sup):
            return [sub], [sup]
        case Chain(steps, sup):
            return steps, [sup]
        case Reflexive(role):
            return [THING], [role]
        case Key(roles, keyed):
            return {*roles, keyed} - {THING}, [clash(f"rule{number}")]
        case AtMostOne(trigger, role, filler) | AtMost(trigger, role, filler):
            return {trigger, role, filler} - {THING}, [clash(f"rule{number}")]
        case DisjointRoles(first, second):
            return [first, second], [clash(f"rule{number}")]
        case Irreflexive(name) | Enumeration(trigger=name):
            return [name], [clash(f"rule{number}")]
    return [], []
