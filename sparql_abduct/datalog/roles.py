"""The role hierarchy, with inverses and chains."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Chain, Origin, Role, Rule, SubRole, inverse


class RoleHierarchy:
    """Every rule is held in both directions, so that an inverse needs no special case."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = [rule for rule in rules if isinstance(rule, SubRole | Chain)]
        self._above: dict[Role, dict[Role, Origin]] = defaultdict(dict)
        self._below: dict[Role, list[Role]] = defaultdict(list)
        self._chains: dict[Role, dict[tuple[Role, ...], Chain]] = defaultdict(dict)
        for rule in self.rules:
            if isinstance(rule, SubRole):
                for sub, sup in (rule.sub, rule.sup), (inverse(rule.sub), inverse(rule.sup)):
                    self._above[sub].setdefault(sup, rule.origin)
                    self._below[sup].append(sub)
            else:
                backward = Chain(tuple(map(inverse, reversed(rule.steps))), inverse(rule.sup), rule.origin)
                for chain in rule, backward:
                    self._chains[chain.sup].setdefault(chain.steps, chain)
        self.supers = cache(self._supers)
        self.subs = cache(self._subs)
        self.chains = cache(self._chains_below)
        self.letters = cache(self._letters)

    def _supers(self, role: Role) -> tuple[Role, ...]:
        return tuple(reachable([role], lambda sub: self._above.get(sub, ())))

    def _subs(self, role: Role) -> tuple[Role, ...]:
        return tuple(reachable([role], lambda sup: self._below.get(sup, ())))

    def _chains_below(self, role: Role) -> tuple[Chain, ...]:
        """The chains that imply the role. OWL calls a role with none simple."""
        return tuple(chain for sub in self.subs(role) for chain in self._chains.get(sub, {}).values())

    def _letters(self, role: Role) -> tuple[Role, ...]:
        """The roles that can lie on a path that implies this one."""

        def parts(whole: Role) -> list[Role]:
            return [*self.subs(whole), *(step for chain in self.chains(whole) for step in chain.steps)]

        return tuple(reachable([role], parts))

    def are_equivalent(self, one: Role, other: Role) -> bool:
        return one in self.supers(other) and other in self.supers(one)

    def justify(self, sub: Role, sup: Role) -> Origin:
        """The axioms on a shortest way from a role up to another."""
        origins: dict[Role, Origin] = {sub: ()}
        for role in self.supers(sub):
            for above, origin in self._above.get(role, {}).items():
                origins.setdefault(above, origins[role] + origin)
        return origins[sup]


def is_transitivity(chain: Chain) -> bool:
    return chain.steps == (chain.sup, chain.sup)
