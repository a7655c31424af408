"""Chains and transitivity, encoded into classes so that they reach implied individuals.

∃T.C ⊑ D is read along the automaton of T (Horrocks and Sattler), with one helper class a state.
"""

from collections.abc import Callable, Iterable, Sequence

from sparql_abduct.datalog.roles import RoleHierarchy
from sparql_abduct.logic.rules import Chain, Concept, Inclusion, Origin, Restriction, Role, Rule


class ChainEncoder:
    def __init__(self, roles: RoleHierarchy, reaches_implied: Callable[[Role], bool]) -> None:
        self._roles = roles
        self._reaches_implied = reaches_implied
        self._rules: list[Rule] = []
        self._defined: set[Concept] = set()
        self._open: list[Role] = []
        # Chains outside OWL's regularity condition, which have no finite automaton.
        self.irregular: list[Chain] = []

    def encode(self, rules: Iterable[Rule]) -> list[Rule]:
        for rule in rules:
            if isinstance(rule, Restriction) and self._needs_automaton(rule.role):
                self._rules.append(Inclusion((self._some(rule.role, rule.filler),), rule.head, rule.origin))
            else:
                self._rules.append(rule)
        return self._rules

    def _needs_automaton(self, role: Role) -> bool:
        return bool(self._roles.chains(role)) and self._reaches_implied(role)

    def _some(self, role: Role, filler: Concept) -> Concept:
        """A class that holds where a path that implies `role` leads to `filler`."""
        start = f"#start({role} {filler})"
        if start in self._defined:
            return start
        self._defined.add(start)
        if not self._needs_automaton(role):
            self._rules.append(Restriction(role, filler, start))
        elif role in self._open:
            self.irregular.extend(self._roles.chains(role))
            self._rules.append(Restriction(role, filler, start))
        else:
            self._open.append(role)
            self._define(role, filler, start)
            self._open.pop()
        return start

    def _define(self, role: Role, filler: Concept, start: Concept) -> None:
        end = f"#end({role} {filler})"
        self._rules += [Inclusion((filler,), end), Restriction(role, end, start)]
        lower: dict[Role, None] = {}
        for chain in self._roles.chains(role):
            if not self._roles.are_equivalent(chain.sup, role):
                lower[chain.sup] = None
                continue
            first, last = (self._roles.are_equivalent(chain.steps[i], role) for i in (0, -1))
            origin = chain.origin + self._roles.justify(chain.sup, role)
            if first and last and len(chain.steps) == 2:
                self._rules.append(Inclusion((start,), end, origin))
            elif first:
                self._link(chain.steps[1:], end, end, origin)
            elif last:
                self._link(chain.steps[:-1], start, start, origin)
            else:
                self._link(chain.steps, end, start, origin)
        for sub in lower:
            self._link((sub,), end, start, self._roles.justify(sub, role))

    def _link(self, steps: Sequence[Role], filler: Concept, head: Concept, origin: Origin) -> None:
        for step in reversed(steps):
            filler = self._some(step, filler)
        self._rules.append(Inclusion((filler,), head, origin))
