"""The reading of class expressions, data ranges, roles and lists from the triples that spell them out."""

import re
from collections.abc import Generator, Mapping, Set

from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import THING, TYPE, Term, is_blank, is_iri, is_literal, split_iri
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Expression, is_data_range
from sparql_abduct.owl.nesting import Trampoline

Description = Mapping[Term, list[Term]]

CONSTRUCTORS = (
    owl.INTERSECTION_OF,
    owl.UNION_OF,
    owl.COMPLEMENT_OF,
    owl.ONE_OF,
    owl.ON_PROPERTY,
    owl.ON_DATATYPE,
    owl.DATATYPE_COMPLEMENT_OF,
)
_CONNECTIVES = {owl.INTERSECTION_OF: "and", owl.UNION_OF: "or"}
_QUANTIFIERS = {owl.SOME_VALUES_FROM: "some", owl.ALL_VALUES_FROM: "only"}
_CYCLIC = Expression("unreadable", "an expression that contains itself")


class Malformed(Exception):
    """The signal that triples are no OWL 2 construct, or one that cannot be used. The message says which."""


class ExpressionReader:
    """A reader of the class expression, data range, role or list that a node of an ontology's graph stands for."""

    def __init__(self, descriptions: Mapping[Term, Description], datatypes: Set[Term]) -> None:
        """Prepares to read the expressions of one graph.

        `descriptions` gives each subject's objects by predicate, and `datatypes` the declared datatypes.
        """
        self._descriptions = descriptions
        self._datatypes = datatypes
        self._read = Trampoline[Term, str](self._read_node, _CYCLIC)

    def expression(self, node: Term) -> str:
        if is_iri(node) and not self.is_datatype(node):
            return THING if node == owl.RESOURCE else node
        return self._read(node)

    def definitions(self, named_class: Term) -> list[str]:
        """What OWL 1 says of a class by putting a constructor on its IRI."""
        reading = self._constructed(self._descriptions[named_class])
        try:
            node = next(reading)
            while True:
                node = reading.send(self.expression(node))
        except StopIteration as stop:
            return list(stop.value)

    def is_datatype(self, term: Term) -> bool:
        return term in self._datatypes or owl.is_built_in_datatype(term)

    def role(self, node: Term) -> Role:
        seen: set[Term] = set()
        while is_blank(node):
            if node in seen:
                raise Malformed("a property that is its own anonymous inverse")
            seen.add(node)
            node = self.value(node, owl.INVERSE_OF)
        if is_literal(node):
            raise Malformed("a literal in the place of a property")
        if owl.is_reserved(node) and node not in owl.BUILT_IN_ANNOTATIONS:
            raise Malformed(f"the built-in property {split_iri(node)[1]}")
        return inverse(node) if len(seen) % 2 else node

    def items(self, node: Term) -> list[Term]:
        cells: dict[Term, Term] = {}
        while node != owl.NIL:
            if node in cells:
                raise Malformed("a list that never ends")
            cells[node] = self.value(node, owl.FIRST)
            node = self.value(node, owl.REST)
        return list(cells.values())

    def values(self, node: Term, *predicates: Term) -> list[Term]:
        description = self._descriptions.get(node, {})
        return [value for predicate in predicates for value in description.get(predicate, ())]

    def value(self, node: Term, *predicates: Term) -> Term:
        return _single(self._descriptions.get(node, {}), *predicates)

    def mentions(self, *nodes: Term) -> list[Term]:
        """The user's own IRIs among these nodes, and within those that are blank."""
        seen, pending = set(nodes), list(nodes)
        while pending:
            node = pending.pop()
            if is_blank(node):
                found = {value for values in self._descriptions.get(node, {}).values() for value in values} - seen
                seen |= found
                pending += found
        return sorted(term for term in seen if is_iri(term) and not (owl.is_reserved(term) or self.is_datatype(term)))

    def _read_node(self, node: Term) -> Generator[Term, str, str]:
        if is_literal(node):
            return Expression("unreadable", "a literal in the place of a class")
        if is_iri(node) and not self.is_datatype(node):
            return self.expression(node)
        description = self._descriptions.get(node, {})
        if is_blank(node):
            return _combined("and", (yield from self._constructed(description)))
        definitions: list[str] = []
        if not owl.is_built_in_datatype(node):
            for definition in description.get(owl.EQUIVALENT_CLASS, ()):
                definitions.append((yield definition))
            if any(constructor in description for constructor in CONSTRUCTORS):
                definitions += yield from self._constructed(description)
        return Expression("datatype", node, *([_combined("and", definitions)] if definitions else []))

    def _constructed(self, description: Description) -> Generator[Term, str, list[str]]:
        found: list[str] = []
        try:
            for predicate, values in description.items():
                if predicate in _CONNECTIVES:
                    for value in values:
                        operands = []
                        for item in self.items(value):
                            operands.append((yield item))
                        found.append(_combined(_CONNECTIVES[predicate], operands))
                elif predicate in (owl.COMPLEMENT_OF, owl.DATATYPE_COMPLEMENT_OF):
                    for value in values:
                        found.append(Expression("not", (yield value)))
                elif predicate == owl.ONE_OF:
                    found += [Expression("one of", *sorted({*map(named, self.items(value))})) for value in values]
                elif predicate == owl.ON_PROPERTY:
                    found += yield from self._restrictions(description)
                elif predicate == owl.ON_DATATYPE:
                    base = yield _single(description, predicate)
                    found.append(self._facets(base, _single(description, owl.WITH_RESTRICTIONS)))
            if not found:
                raise Malformed("a blank node that is no class expression")
        except Malformed as problem:
            values = [value for values in description.values() for value in values]
            return [Expression("unreadable", str(problem), *self.mentions(*values))]
        return found

    def _restrictions(self, description: Description) -> Generator[Term, str, list[str]]:
        role = self.role(_single(description, owl.ON_PROPERTY))
        found: list[str] = []
        for predicate, values in description.items():
            for value in values:
                if predicate in _QUANTIFIERS:
                    found.append(Expression(_QUANTIFIERS[predicate], role, (yield value)))
                elif predicate == owl.HAS_VALUE:
                    found.append(Expression("value", role, named(value)))
                elif predicate == owl.HAS_SELF:
                    if not value.startswith(('"true"', '"1"')):
                        raise Malformed("a hasSelf that is not true")
                    found.append(Expression("self", role))
                elif predicate in owl.CARDINALITIES:
                    filler = THING
                    if owl.ON_CLASS in description or owl.ON_DATA_RANGE in description or "ualified" in predicate:
                        filler = yield _single(description, owl.ON_CLASS, owl.ON_DATA_RANGE)
                    found.append(Expression(owl.CARDINALITIES[predicate], role, _number(value), filler))
        if not found:
            raise Malformed("a restriction that restricts nothing")
        return found

    def _facets(self, base: str, restrictions: Term) -> str:
        facets = sorted(
            (facet, value)
            for item in self.items(restrictions)
            for facet, values in self._descriptions.get(item, {}).items()
            for value in values
            if facet != TYPE
        )
        if not all(is_literal(value) for _, value in facets):
            raise Malformed("a facet whose value is no literal")
        datatype = Expression("datatype", base) if is_iri(base) else base
        if not is_data_range(datatype):
            raise Malformed("facets on something that is no datatype")
        return Expression("facets", datatype, *(term for facet in facets for term in facet))


def named(individual: Term) -> Term:
    if is_blank(individual):
        raise Malformed("an anonymous individual")
    return individual


def _combined(connective: str, operands: list[str]) -> str:
    if not operands:
        return THING if connective == "and" else owl.NOTHING
    distinct = sorted(set(operands))
    return distinct[0] if len(distinct) == 1 else Expression(connective, *distinct)


def _single(description: Description, *predicates: Term) -> Term:
    values = {value for predicate in predicates for value in description.get(predicate, ())}
    if len(values) != 1:
        raise Malformed(f"a node with {'more than one' if values else 'no'} {split_iri(predicates[0])[1]}")
    return values.pop()


def _number(term: Term) -> str:
    digits = re.match(r'"\s*\+?0*([0-9]+)\s*"', term)
    if not digits:
        raise Malformed("a cardinality that is no whole number")
    return digits[1]
