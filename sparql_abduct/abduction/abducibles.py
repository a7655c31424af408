"""Which facts may be assumed."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cache

from sparql_abduct.logic.atoms import (
    arguments_of,
    is_binary,
    is_ground,
    last_argument_of,
    object_of,
    predicate_of,
    subject_of,
)
from sparql_abduct.logic.rules import Concept, Role, inverse, property_of
from sparql_abduct.logic.terms import OWL, THING, Atom, Term, is_blank, is_iri, is_literal, is_triple_term
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.values.sorts import IS_LITERAL, NOT_LITERAL

_NEVER_ASSUMED = {THING, *(f"<{OWL}{name}>" for name in ("Nothing", "bottomObjectProperty", "bottomDataProperty"))}


@dataclass(frozen=True)
class AbducibleSignature:
    """The user's choice of names and individuals."""

    allows_class: Callable[[Term], bool]
    allows_property: Callable[[Term], bool]
    data_properties: Container[Term]
    object_properties: Container[Term]
    # The only individuals that facts may mention; None for any.
    domain: frozenset[Term] | None = None


class Abducibles:
    """The classes and properties that facts may use, in kinds that the program cannot tell apart.

    The search assumes only the first name of each kind, so "any subclass of Person" is one branch.
    That is the hierarchy pruning of ABEL (Wang, Chitsaz and Wang), made exact.
    """

    def __init__(self, program: Program, signature: AbducibleSignature, apart: Container[str]) -> None:
        """Sorts the program's abducible names into kinds. Each name that is `apart` is a kind of its own."""
        self.signature = signature
        self._program = program
        classes = ((name, 1) for name in program.concluding if signature.allows_class(name))
        properties = ((name, 2) for name in program.properties if signature.allows_property(name))
        alike: dict[tuple[int, object], list[Concept | Role]] = defaultdict(list)

        def kind(name: Concept | Role, arity: int) -> tuple[int, object]:
            own = property_of(name)
            sort = own in signature.data_properties, own in signature.object_properties
            return arity, name if own in apart else (program.effect(name, arity), sort)

        for name, arity in *classes, *properties:
            if is_iri(name) and name not in _NEVER_ASSUMED:
                is_turned = arity == 2 and name in signature.object_properties and kind(name, arity) not in alike
                member = inverse(name) if is_turned and kind(inverse(name), arity) in alike else name
                alike[kind(member, arity)].append(member)
        # By the first name of each kind, and its arity. A property may be a member as its inverse.
        self.members = {(names[0], key[0]): names for key, names in alike.items()}
        self.classes_below = cache(self._classes_below)
        self.roles_below = cache(self._roles_below)
        self._admits_fact = cache(self._has_right_terms)

    def _classes_below(self, concept: Concept) -> list[Term]:
        return [sub for sub in self._program.subs(concept) if (sub, 1) in self.members]

    def _roles_below(self, role: Role) -> list[Role]:
        return [sub for sub in self._program.stored_subs(role) if (property_of(sub), 2) in self.members]

    def takes_values(self, fact: Atom) -> bool:
        return is_binary(fact) and predicate_of(fact) in self.signature.data_properties

    def admits(self, facts: Sequence[Atom]) -> bool:
        """Whether the terms that the facts have so far are of the right sorts, and within the domain."""
        if not all(map(self._admits_fact, facts)):
            return False
        values = {object_of(fact) for fact in facts if self.takes_values(fact)}
        linked = self.signature.object_properties
        return not values or not any(
            subject_of(fact) in values or (predicate_of(fact) in linked and last_argument_of(fact) in values)
            for fact in facts
        )

    def tests_of_sort(self, facts: Sequence[Atom]) -> list[Atom]:
        """What `admits` asks of the facts' variables, as tests of whether each is a literal."""
        tests: list[Atom] = [(NOT_LITERAL, subject_of(fact)) for fact in facts]
        for link in filter(is_binary, facts):
            if predicate_of(link) in self.signature.object_properties:
                tests.append((NOT_LITERAL, object_of(link)))
            elif self.takes_values(link):
                tests.append((IS_LITERAL, object_of(link)))
        return [test for test in dict.fromkeys(tests) if not is_ground(test)]

    def _has_right_terms(self, fact: Atom) -> bool:
        domain = self.signature.domain
        for position, term in enumerate(arguments_of(fact)):
            if isinstance(term, int) or is_blank(term):
                continue
            if position == 0 and is_triple_term(term):  # RDF 1.2 has one only as an object.
                return False
            if is_literal(term):
                if position == 0 or predicate_of(fact) in self.signature.object_properties:
                    return False
            elif (position == 1 and self.takes_values(fact)) or (domain is not None and term not in domain):
                return False
        return True
