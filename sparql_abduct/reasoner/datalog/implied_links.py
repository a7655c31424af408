"""Where hasValue links an implied individual to a named one or a value, which breaks the tree shape of a model.

Saturation follows such a link to a stand-in, which has the name and nothing of what the data says. That is exact
for a rule that asks for any value, for that very one, or for a data range. Two kinds of rule need more:

    ∃r.C ⊑ D      the data may put the named individual in C
    ∃r⁻.C ⊑ D     the named individual itself gets D, and not just its stand-in
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sparql_abduct.logic.rules import (
    Chain,
    Concept,
    Constraint,
    Existential,
    Restriction,
    Role,
    Rule,
    SourceAxiom,
    ValueLink,
    inverse,
    is_nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING, is_test
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.anonymous_constraints import axiom_behind
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph, names_read
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy

_REASON = "ObjectHasValue or DataHasValue applies to an individual that the ontology only implies"


class LinksOfImplied:
    """The hasValue rules of an ontology that may apply to implied individuals."""

    def __init__(self, rules: Sequence[Rule], dependencies: DependencyGraph) -> None:
        existentials = (rule for rule in rules if isinstance(rule, Existential))
        implied = dependencies.consequences(name for r in existentials for name in (r.filler, property_of(r.role)))
        links = (rule for rule in rules if isinstance(rule, ValueLink) and rule.trigger in implied)
        self._links = [(link, axiom_behind(link, rules)) for link in links]

    def omissions(
        self, readers: Sequence[Rule], roles: RoleHierarchy, omitted: Iterable[Omission] = ()
    ) -> list[Omission]:
        """An omission for each link of which the readers, or other omitted axioms, need more than the stand-in."""
        restrictions: dict[Role, list[Restriction]] = defaultdict(list)
        # Whatever follows from these properties may be lost.
        entangled = {name for omission in omitted for name in omission.reads}
        for rule in readers:
            if isinstance(rule, Restriction):
                restrictions[rule.role].append(rule)
            elif isinstance(rule, Chain | Constraint):
                entangled.update(map(property_of, names_read(rule)))

        def lost_through(role: Role) -> frozenset[Concept]:
            supers = roles.supers(role)
            forward = (rule for sup in supers for rule in restrictions[sup] if not _fits_stand_in(rule.filler))
            backward = (rule for sup in supers for rule in restrictions[inverse(sup)])
            heads = frozenset(rule.head for rule in (*forward, *backward))
            return heads if entangled.isdisjoint(map(property_of, supers)) else heads | {property_of(role)}

        lost = {role: lost_through(role) for role in {link.role for link, _ in self._links}}
        return [_omission(link, axiom, lost[link.role]) for link, axiom in self._links if lost[link.role]]

    def omissions_for_any_reader(self) -> list[Omission]:
        return [_omission(link, axiom, frozenset([property_of(link.role)])) for link, axiom in self._links]


def _omission(link: ValueLink, axiom: SourceAxiom, lost: frozenset[str]) -> Omission:
    return Omission(axiom, _REASON, lost, frozenset([link.trigger]), partly_used=True, needs=((link.trigger,),))


def _fits_stand_in(filler: Concept) -> bool:
    return filler == THING or is_nominal(filler) or is_test(filler)
