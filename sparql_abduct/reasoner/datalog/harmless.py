"""Proofs that an omitted axiom changes no result, though it concludes names that the question reads.

Each shows how to extend any model of the rules to one of the axiom, with no new match and no new contradiction.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from functools import cache, cached_property

from sparql_abduct.logic.atoms import is_negation
from sparql_abduct.logic.clauses import is_plain
from sparql_abduct.logic.rules import Concept, Inclusion, Rule, is_clash
from sparql_abduct.owl.choices import Disjunct, ToldRules, is_about_cases, is_disjointness
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph, names_read

# The search for a way through the cases of one union gives up after so many steps.
_MOST_STEPS = 200


def conditions_of(rules: Iterable[Rule]) -> Iterator[str]:
    """The names that the rules read for more than a superclass or a disjointness."""
    for rule in rules:
        if not (isinstance(rule, Inclusion) and (is_plain(rule) or is_disjointness(rule) or is_about_cases(rule))):
            yield from names_read(rule)


class HarmlessAxioms:
    """The proofs for the omissions of one ontology."""

    def __init__(
        self,
        rules: Sequence[Rule],
        stated: Sequence[Omission],
        omissions: Sequence[Omission],
        dependencies: DependencyGraph,
    ) -> None:
        """Prepares to judge the ontology's omissions.

        `stated` are those of the omissions that are parts of axioms. The others come of how rules interact.
        """
        self._stated = stated
        self._rules = rules
        self._omissions = omissions
        self._dependencies = dependencies
        self.is_idle_definition = cache(self._is_idle_definition)
        self._given_by_others = cache(self._consequences_of_others)

    @cached_property
    def _told(self) -> ToldRules:
        return ToldRules(self._rules)

    @cached_property
    def _readers(self) -> dict[Concept, list[Rule]]:
        readers: dict[Concept, list[Rule]] = defaultdict(list)
        defined = {omission.defines for omission in self._omissions}
        for rule in self._rules:
            for name in defined.intersection(names_read(rule)):
                readers[name].append(rule)
        return readers

    def _is_idle_definition(self, omission: Omission) -> bool:
        """Whether nothing follows from the defined class but what its definition says."""
        name, axiom = omission.defines, omission.axiom
        if not name or any(name in other.reads for other in self._stated if other.axiom != axiom):
            return False
        own = [rule for rule in self._readers[name] if axiom in rule.origin]
        stated = self._told.above(tuple(rule.head for rule in own if isinstance(rule, Inclusion) and is_plain(rule)))
        others = (rule for rule in self._readers[name] if axiom not in rule.origin)
        return name not in stated and all(
            isinstance(rule, Inclusion) and is_plain(rule) and rule.head in stated for rule in others
        )

    @cached_property
    def _read_by_omissions(self) -> set[str]:
        active = (omission for omission in self._omissions if not self.is_idle_definition(omission))
        return {name for each in active for name in ([each.union] if each.union else each.reads)}

    def _consequences_of_others(self, union: Concept) -> set[str]:
        others = (each for each in self._omissions if each.union != union and not self.is_idle_definition(each))
        return self._dependencies.consequences(name for each in others for name in each.concludes)

    def has_quiet_case(self, omission: Omission, *conditions: Set[str]) -> bool:
        """Whether each member of a union can be given a case that contradicts nothing and meets no condition.

        A class that contradicts the first such case must leave another, settle the union, or contradict all cases.
        """
        told, cases, steps = self._told, omission.cases, iter(range(_MOST_STEPS))

        def is_quiet(case: Disjunct, known: Collection[Concept]) -> bool:
            added = [name for name in told.above(case) if name not in known]
            return (
                all(not is_negation(name) and not is_clash(name) for name in added)
                and all(names.isdisjoint(added) for names in (self._read_by_omissions, *conditions))
                and told.excluders(case).keys().isdisjoint(added)
            )

        def is_safe(classes: tuple[Concept, ...]) -> bool:
            known = told.above(classes).keys()
            if any(known >= set(case) for case in cases):
                return True
            if not (left := [case for case in cases if known.isdisjoint(told.excluders(case))]):
                # The rules find this contradiction, unless it takes another omitted axiom.
                return self._given_by_others(omission.union).isdisjoint(classes[1:])
            return next(steps, None) is not None and any(
                is_quiet(case, known) and all(is_safe((*classes, other)) for other in told.excluders(case))
                for case in left
            )

        return bool(cases) and is_safe((omission.union,))
