"""Axioms as the triples that state them, for a fix that deletes or inserts one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import OWL, TYPE, Term, Triple, is_iri
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.runtime.caches import kept_by_owner

_PREDICATES = {
    "SubClassOf": owl.SUBCLASS_OF,
    "EquivalentTo": owl.EQUIVALENT_CLASS,
    "SubPropertyOf": owl.SUBPROPERTY_OF,
    "EquivalentProperties": owl.EQUIVALENT_PROPERTY,
    "InverseOf": owl.INVERSE_OF,
    "Domain": owl.DOMAIN,
    "Range": owl.RANGE,
}
_LISTS = {"and": owl.INTERSECTION_OF, "or": owl.UNION_OF, "one of": owl.ONE_OF}
_RESTRICTIONS = {"some": owl.SOME_VALUES_FROM, "value": owl.HAS_VALUE}
_CLASS, _RESTRICTION = owl.terms_in(OWL, "Class Restriction")


@kept_by_owner
def stated_links(ontology: Ontology) -> Mapping[Term, Sequence[tuple[Role, Term]]]:
    """By each of their ends, the triples between two names that state an axiom, or were perhaps meant to."""
    between_names = (each for each in ontology.axioms if isinstance(each, Axiom) and all(map(is_iri, each.operands)))
    axioms = [(operands[0], _PREDICATES[kind], operands[1]) for kind, operands in between_names if kind in _PREDICATES]
    found = defaultdict(list)
    for subject, predicate, value in (*axioms, *ontology.unread_links):
        found[subject].append((predicate, value))
        found[value].append((inverse(predicate), subject))
    return dict(found)


def triples_of(axiom: Axiom) -> list[Triple] | None:
    """The triples of an axiom between two classes, with blank nodes for its expressions.

    None unless those are such as facts can meet: `and`, `or`, `some`, `value` and enumerations.
    """
    writer = _ExpressionWriter()
    try:
        subject, value = map(writer.node, axiom.operands)
    except _Unwritable:
        return None
    return [(subject, _PREDICATES[axiom.kind], value), *writer.triples]


class _Unwritable(Exception):
    """An expression has a constructor that is not written here."""


class _ExpressionWriter:
    """A collector of the triples of class expressions."""

    def __init__(self) -> None:
        self.triples: list[Triple] = []
        self._blanks: Iterator[Term] = (f"_:e{number}" for number in count())

    def node(self, operand: str) -> Term:
        if not isinstance(operand, Expression):
            return self._described((owl.INVERSE_OF, property_of(operand))) if is_inverse(operand) else operand
        match operand.kind, operand.operands:
            case "datatype", (datatype, *_):
                return datatype
            case "and" | "or" | "one of" as kind, parts if not operand.is_data:
                return self._described((TYPE, _CLASS), (_LISTS[kind], self._list(parts)))
            case "some" | "value" as kind, (role, filler):
                restricted = (owl.ON_PROPERTY, self.node(role)), (_RESTRICTIONS[kind], self.node(filler))
                return self._described((TYPE, _RESTRICTION), *restricted)
        raise _Unwritable

    def _list(self, parts: Sequence[str]) -> Term:
        rest = owl.NIL
        for first in reversed([self.node(part) for part in parts]):
            rest = self._described((owl.FIRST, first), (owl.REST, rest))
        return rest

    def _described(self, *links: tuple[Term, Term]) -> Term:
        node = next(self._blanks)
        self.triples[:0] = [(node, *link) for link in links]
        return node
