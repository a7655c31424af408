"""The role hierarchy, with inverses and chains."""

import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Chain, Origin, Role, Rule, SubRole, inverse, is_inverse, property_of

_LINK = "#link"
_PATH = "#path"


def single_link(role: Role) -> Role:
    """The role less its chains: it holds where one link does, of the role or of a subrole."""
    return f"^{_LINK}{role[1:]}" if is_inverse(role) else f"{_LINK}{role}"


def is_single_link(role: Role) -> bool:
    return property_of(role).startswith(_LINK)


def is_path(role: Role) -> bool:
    return property_of(role).startswith(_PATH)


class RoleHierarchy:
    """The subproperty and chain axioms. Each is held in both directions, so that an inverse needs no special case."""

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
                self._add_chain(rule)
        self._adding = threading.Lock()
        self.supers = cache(self._supers)
        self.subs = cache(self._subs)
        self.chains = cache(self._chains_below)
        self.needed_chains = cache(self._needed_chains)
        self.is_transitive = cache(self._is_transitive)
        self.letters = cache(self._letters)
        self._origins_above = cache(self._origins_from)

    def _add_chain(self, rule: Chain) -> None:
        backward = Chain(tuple(map(inverse, reversed(rule.steps))), inverse(rule.sup), rule.origin)
        for chain in rule, backward:
            self._chains[chain.sup].setdefault(chain.steps, chain)

    def path(self, steps: Sequence[Role]) -> Role:
        """A helper role for one or more links by any of these. No other role is above or below it."""
        path = f"{_PATH}({' '.join(steps)})"
        with self._adding:
            for links in (path, path), *((step,) for step in steps):
                self._add_chain(Chain(links, path))
        return path

    @cached_property
    def with_single_links(self) -> "RoleHierarchy":
        """This hierarchy, with `single_link` above each role that has chains."""
        chains = (rule for rule in self.rules if isinstance(rule, Chain))
        composite = dict.fromkeys(property_of(sup) for rule in chains for sup in self.supers(rule.sup))
        links = [SubRole(name, single_link(name)) for name in composite]
        return RoleHierarchy([*self.rules, *links]) if links else self

    def _supers(self, role: Role) -> tuple[Role, ...]:
        return tuple(reachable([role], lambda sub: self._above.get(sub, ())))

    def _subs(self, role: Role) -> tuple[Role, ...]:
        return tuple(reachable([role], lambda sup: self._below.get(sup, ())))

    def _chains_below(self, role: Role) -> tuple[Chain, ...]:
        """The chains that imply the role. OWL calls a role with none simple."""
        if is_single_link(role):
            return ()
        return tuple(chain for sub in self.subs(role) for chain in self._chains.get(sub, {}).values())

    def _needed_chains(self, role: Role) -> tuple[Chain, ...]:
        """Enough of the chains to derive the role: none whose paths another covers.

        Where "blood relation" is transitive, "parent, sibling, child" adds nothing to it, as each step is one.
        """
        needed = list(self.chains(role))
        for chain in reversed(self.chains(role)):
            if any(other is not chain and self._covers(other, chain) for other in needed):
                needed.remove(chain)
        return tuple(needed)

    def _is_transitive(self, role: Role) -> bool:
        return any(is_transitivity(chain) and self.are_equivalent(chain.sup, role) for chain in self.chains(role))

    def _covers(self, general: Chain, special: Chain) -> bool:
        if is_transitivity(general):
            return all(general.sup in self.supers(step) for step in special.steps)
        steps = zip(general.steps, special.steps, strict=False)
        return len(general.steps) == len(special.steps) and all(sup in self.supers(sub) for sup, sub in steps)

    def _letters(self, role: Role) -> tuple[Role, ...]:
        """The roles that can lie on a path that implies this one."""

        def parts(whole: Role) -> list[Role]:
            return [*self.subs(whole), *(step for chain in self.chains(whole) for step in chain.steps)]

        return self.subs(role) if is_single_link(role) else tuple(reachable([role], parts))

    def are_equivalent(self, one: Role, other: Role) -> bool:
        return one in self.supers(other) and other in self.supers(one)

    def justify(self, sub: Role, sup: Role) -> Origin:
        """The axioms on a shortest way from a role up to another."""
        return self._origins_above(sub)[sup]

    def _origins_from(self, sub: Role) -> dict[Role, Origin]:
        origins: dict[Role, Origin] = {sub: ()}
        for role in self.supers(sub):
            for above, origin in self._above.get(role, {}).items():
                origins.setdefault(above, (*origins[role], *origin))
        return origins


def is_transitivity(chain: Chain) -> bool:
    return chain.steps == (chain.sup, chain.sup)
