"""Which facts may be assumed."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cache

from sparql_abduct.atoms import is_ground
from sparql_abduct.ontology.program import Program
from sparql_abduct.ontology.rules import Concept, Role, property_of
from sparql_abduct.terms import THING, Atom, Term, is_iri, is_literal


@dataclass(frozen=True)
class Signature:
    """The user's choice of names and individuals."""

    allows_class: Callable[[Term], bool]
    allows_property: Callable[[Term], bool]
    data_properties: Container[Term]
    object_properties: Container[Term]
    # The only individuals that facts may mention; None for any.
    domain: frozenset[Term] | None = None


class Abducibles:
    """The abducible classes fall into kinds that the program cannot tell apart.

    The search assumes only the first class of each kind, so "any subclass of Person" is one branch.
    That is the first paper's hierarchy pruning, made exact.
    """

    def __init__(self, program: Program, signature: Signature, query_classes: Container[Concept]) -> None:
        self.signature = signature
        self._program = program
        alike: dict[object, list[Term]] = defaultdict(list)
        for concept in program.concluding:
            if is_iri(concept) and concept != THING and signature.allows_class(concept):
                # The query's own classes stay apart, since `nontrivial` tells them from their subclasses.
                alike[concept if concept in query_classes else program.signature(concept)].append(concept)
        self.members: dict[Term, Sequence[Term]] = {kind[0]: kind for kind in alike.values()}
        self.classes_below = cache(self._classes_below)
        self.roles_below = cache(self._roles_below)

    def _classes_below(self, concept: Concept) -> list[Term]:
        return [sub for sub in self._program.subs(concept) if sub in self.members]

    def _roles_below(self, role: Role) -> list[Role]:
        return [sub for sub in self._program.stored_subs(role) if self.signature.allows_property(property_of(sub))]

    def takes_values(self, fact: Atom) -> bool:
        return len(fact) == 3 and fact[0] in self.signature.data_properties

    def admits(self, fact: Atom) -> bool:
        """Whether the terms that the fact has so far are of the right sorts, and within the domain."""
        domain = self.signature.domain
        for position, term in enumerate(fact[1:]):
            if isinstance(term, int) or term[0] == "_":
                continue
            if is_literal(term):
                if position == 0 or fact[0] in self.signature.object_properties:
                    return False
            elif (position == 1 and self.takes_values(fact)) or (domain is not None and term not in domain):
                return False
        return is_ground(fact) or not (self.takes_values(fact) and fact[1] == fact[2])
