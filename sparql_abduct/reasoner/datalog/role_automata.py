"""Chains and transitivity, encoded into classes so that they reach implied individuals.

∃T.C ⊑ D is read along the automaton of T (Horrocks and Sattler, "Decidability of SHIQ with Complex Role Inclusion
Axioms"). `start` holds where a path that implies T leads to C, and `end` where such a path may stop:

    C ⊑ end      ∃link(T).end ⊑ start      start ⊑ D

    T∘T ⊑ T:  start ⊑ end           T∘S ⊑ T:  ∃S.end ⊑ end
    R∘S ⊑ T:  ∃R.∃S.end ⊑ start     S∘T ⊑ T:  ∃S.start ⊑ start

The restrictions on R and S are expanded in their turn, and only if the slicer takes them.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from sparql_abduct.logic.rules import Chain, Concept, Inclusion, Origin, Restriction, Role, Rule
from sparql_abduct.logic.terms import THING
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy, single_link


class RoleAutomata:
    """The automata of one slice. Restrictions with the same role and filler share their helper classes."""

    def __init__(self, roles: RoleHierarchy, reaches_implied: Callable[[Role], bool], for_all: bool) -> None:
        """Starts with no state defined.

        Only a role that reaches implied individuals needs an automaton. With `for_all`, the others get one too.
        """
        self._for_all = for_all
        self._roles = roles
        self._reaches_implied = reaches_implied
        self._defined: set[Concept] = set()
        # For each state, the roles that lead from it to itself.
        self._loops: dict[Concept, list[Role]] = {}
        # For each restriction that an automaton gave rise to, the roles of the automata around it.
        self._enclosing: dict[Restriction, tuple[Role, ...]] = {}
        # Chains outside OWL's regularity condition, which have no finite automaton.
        self.irregular: dict[Chain, None] = {}

    def encode(self, rules: Iterable[Rule]) -> list[Rule]:
        """The rules, with every restriction expanded all the way."""
        encoded: list[Rule] = []
        pending = list(rules)
        for rule in pending:
            if isinstance(rule, Restriction) and (expansion := self.expansion(rule)):
                pending += expansion
            else:
                encoded.append(rule)
        return encoded

    def expansion(self, rule: Restriction) -> list[Inclusion | Restriction] | None:
        """The rules that take the restriction's place, or None if it stays."""
        role = rule.role
        if not (self._roles.chains(role) and (self._for_all or self._reaches_implied(role))):
            return None
        enclosing = self._enclosing.get(rule, ())
        if role in enclosing:
            self.irregular.update(dict.fromkeys(self._roles.chains(role) if self._reaches_implied(role) else ()))
            return None
        rules = self._as_loop(rule) or self._by_automaton(rule)
        for part in rules:
            if isinstance(part, Restriction):
                self._enclosing.setdefault(part, (*enclosing, role))
                if part.filler == part.head:
                    self._loops.setdefault(part.head, []).append(part.role)
        return rules

    def _as_loop(self, rule: Restriction) -> list[Inclusion | Restriction] | None:
        """The rules for a restriction that hands its class along, or None if it needs an automaton.

        ∃S.Q ⊑ Q needs no automaton for a chain of S whose every step leads from Q to Q as well.
        """
        roles, state = self._roles, rule.head
        if rule.filler != state:
            return None
        loops = {rule.role, *self._loops.get(state, ())}
        chains = [
            chain
            for chain in roles.needed_chains(rule.role)
            if not all(self._is_below(step, loops) for step in chain.steps)
        ]
        if any(map(self._is_recursive, chains)):
            return None
        rules: list[Inclusion | Restriction] = [rule._replace(role=single_link(rule.role))]
        for chain in chains:
            rules += _path(chain.steps, state, state, (*self._origin(chain, rule.role), *rule.origin))
        return rules

    def _by_automaton(self, rule: Restriction) -> list[Inclusion | Restriction]:
        start = f"#start({rule.role} {rule.filler})"
        is_new = start not in self._defined
        self._defined.add(start)
        transitions = self._transitions(rule.role, rule.filler, start) if is_new else ()
        return [Inclusion((start,), rule.head, rule.origin), *transitions]

    def _transitions(self, role: Role, filler: Concept, start: Concept) -> Iterator[Inclusion | Restriction]:
        roles, recursive_subs = self._roles, self._recursive_subs(role)
        chains = [chain for chain in roles.needed_chains(role) if not self._is_below(chain.sup, recursive_subs)]
        # Where any end will do, or further steps lead back to the filler anyway, a path need not go on.
        further = (step for chain in chains if self._recurs(chain, 0) for step in chain.steps[1:])
        goes_on = filler != THING and not all(self._is_below(step, self._loops.get(filler, ())) for step in further)
        end = f"#end({role} {filler})" if goes_on else filler
        if goes_on:
            yield Inclusion((filler,), end)
        yield Restriction(single_link(role), end, start)
        yield from (Restriction(sub, end, start, roles.justify(sub, role)) for sub in recursive_subs)
        for chain in chains:
            origin = self._origin(chain, role)
            match self._recurs(chain, 0), self._recurs(chain, -1):
                case True, _ if not goes_on:
                    continue
                case True, True if len(chain.steps) == 2:
                    yield Inclusion((start,), end, origin)
                case True, _:
                    yield from _path(chain.steps[1:], end, end, origin)
                case False, True:
                    yield from _path(chain.steps[:-1], start, start, origin)
                case _:
                    yield from _path(chain.steps, end, start, origin)

    def _recursive_subs(self, role: Role) -> list[Role]:
        """The highest strict subroles that a chain defines by themselves. Each needs an automaton of its own."""
        recursive = dict.fromkeys(chain.sup for chain in self._roles.needed_chains(role) if self._is_recursive(chain))
        subs = [sub for sub in recursive if not self._roles.are_equivalent(sub, role)]
        for sub in subs[::-1]:
            if self._is_below(sub, set(subs) - {sub}):
                subs.remove(sub)
        return subs

    def _is_below(self, role: Role, others: Collection[Role]) -> bool:
        return any(sup in others for sup in self._roles.supers(role))

    def _is_recursive(self, chain: Chain) -> bool:
        return self._recurs(chain, 0) or self._recurs(chain, -1)

    def _recurs(self, chain: Chain, position: int) -> bool:
        return self._roles.are_equivalent(chain.steps[position], chain.sup)

    def _origin(self, chain: Chain, role: Role) -> Origin:
        return *chain.origin, *self._roles.justify(chain.sup, role)


def _path(steps: Sequence[Role], filler: Concept, head: Concept, origin: Origin) -> Iterator[Restriction]:
    """The rules for ∃steps₁. … ∃stepsₙ.filler ⊑ head."""
    for step in reversed(steps[1:]):
        rest = f"#rest({step} {filler})"
        yield Restriction(step, filler, rest)
        filler = rest
    yield Restriction(steps[0], filler, head, origin)
