"""Which facts may be assumed."""

from collections import defaultdict
from collections.abc import Callable, Container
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
    """The abducible names fall into kinds that the program cannot tell apart.

    The search assumes only the first name of each kind, so "any subclass of Person" is one branch.
    That is the first paper's hierarchy pruning, made exact.
    """

    def __init__(self, program: Program, signature: Signature, query_names: Container[str]) -> None:
        self.signature = signature
        self._program = program
        classes = ((name, 1) for name in program.concluding if name != THING and signature.allows_class(name))
        properties = ((name, 2) for name in program.properties if signature.allows_property(name))
        alike: dict[tuple[int, object, object], list[Term]] = defaultdict(list)
        for name, arity in *classes, *properties:
            if is_iri(name):
                # The query's own names stay apart, since `nontrivial` tells them from those below them.
                effect = name if name in query_names else program.effect(name, arity)
                sort = name in signature.data_properties, name in signature.object_properties
                alike[arity, effect, sort].append(name)
        # By the first name of each kind, and its arity.
        self.members = {(names[0], key[0]): names for key, names in alike.items()}
        self.classes_below = cache(self._classes_below)
        self.roles_below = cache(self._roles_below)
        self.admits = cache(self._admits)

    def _classes_below(self, concept: Concept) -> list[Term]:
        return [sub for sub in self._program.subs(concept) if (sub, 1) in self.members]

    def _roles_below(self, role: Role) -> list[Role]:
        return [sub for sub in self._program.stored_subs(role) if (property_of(sub), 2) in self.members]

    def takes_values(self, fact: Atom) -> bool:
        return len(fact) == 3 and fact[0] in self.signature.data_properties

    def _admits(self, fact: Atom) -> bool:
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
