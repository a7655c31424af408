"""Axioms and facts as an rdflib graph, by the OWL 2 mapping to RDF."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from urllib.parse import quote

from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph, Literal, URIRef
from rdflib.collection import Collection
from rdflib.term import Node

from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import ABD, Term, Triple, has_datatype, is_iri, is_literal, is_triple_term
from sparql_abduct.owl.axioms import Axiom, Expression, parts_of
from sparql_abduct.reasoner.values.literals import literal_parts

_BINARY = {
    "SubClassOf": RDFS.subClassOf,
    "EquivalentTo": OWL.equivalentClass,
    "SubPropertyOf": RDFS.subPropertyOf,
    "EquivalentProperties": OWL.equivalentProperty,
    "InverseOf": OWL.inverseOf,
    "Domain": RDFS.domain,
    "Range": RDFS.range,
    "Type": RDF.type,
}
_PAIRWISE = {"DisjointClasses": OWL.disjointWith, "DisjointProperties": OWL.propertyDisjointWith}
_LISTS = {"and": OWL.intersectionOf, "or": OWL.unionOf, "one of": OWL.oneOf}
_RESTRICTIONS = {"some": OWL.someValuesFrom, "only": OWL.allValuesFrom, "value": OWL.hasValue}


class OwlGraph:
    """An rdflib graph of axioms and facts.

    Expressions and fresh individuals get IRIs, so that they have the same names in two graphs.

    A constructor that no RL rule reads is written as a class of which nothing is known.
    """

    def __init__(self, axioms: Iterable[Axiom], facts: Iterable[Triple]) -> None:
        self.graph = Graph()
        # The individuals and values, each with its term.
        self.terms: dict[Node, Term] = {}
        axioms = list(axioms)
        for part in parts_of(operand for axiom in axioms for operand in axiom.operands):
            self._write_expression(part)
        for axiom in axioms:
            self._write_axiom(axiom)
        for subject, predicate, value in facts:
            is_type = self.node(predicate) == RDF.type
            self.graph.add((self.member(subject), self.node(predicate), (self.node if is_type else self.member)(value)))

    def node(self, term: str) -> Node:
        if isinstance(term, Expression) and term.kind == "datatype":
            return self.node(term.operands[0])
        if is_iri(term) and not is_triple_term(term):
            return URIRef(term[1:-1])
        if is_literal(term):
            parts = literal_parts(term)
            datatype = term.rpartition("^^")[2][1:-1] if has_datatype(term) else None
            return Literal(parts.lexical, parts.language or None, datatype)
        node = URIRef(f"{ABD}unnamed:{quote(term)}")
        if is_inverse(term):
            self.graph.add((node, OWL.inverseOf, self.node(term[1:])))
        return node

    def member(self, term: Term) -> Node:
        """The node of an individual or a value."""
        node = self.node(term)
        self.terms.setdefault(node, term)
        if not is_literal(term):
            self.graph.add((node, RDF.type, OWL.Thing))
        return node

    def _list(self, nodes: Iterable[Node]) -> Node:
        items = list(nodes)
        return Collection(self.graph, BNode(), items).uri if items else RDF.nil

    def _write_expression(self, part: Expression) -> None:
        node, add = self.node(part), self.graph.add
        match part.kind, part.operands:
            case "and" | "or" | "one of", operands:
                add(
                    (
                        node,
                        _LISTS[part.kind],
                        self._list(map(self.member if part.kind == "one of" else self.node, operands)),
                    )
                )
            case "not", (operand,):
                add((node, OWL.complementOf, self.node(operand)))
            case "some" | "only" | "value", (role, filler):
                add((node, OWL.onProperty, self.node(role)))
                add(
                    (node, _RESTRICTIONS[part.kind], self.member(filler) if part.kind == "value" else self.node(filler))
                )
            case "min", (role, "1", filler):
                add((node, OWL.onProperty, self.node(role)))
                add((node, OWL.someValuesFrom, self.node(filler)))
            case "max" | "exactly", (role, "0" | "1" as number, filler):
                add((node, OWL.onProperty, self.node(role)))
                add((node, OWL.maxQualifiedCardinality, Literal(number, datatype=XSD.nonNegativeInteger)))
                add((node, OWL.onClass, self.node(filler)))

    def _write_axiom(self, axiom: Axiom) -> None:
        node, add = self.node, self.graph.add
        match axiom:
            case "Characteristics", (role, characteristic):
                add((node(role), RDF.type, OWL[f"{characteristic}Property"]))
            case "SubPropertyChain", (role, *steps):
                add((node(role), OWL.propertyChainAxiom, self._list(map(node, steps))))
            case "DisjointUnionOf", (whole, *parts):
                add((node(whole), OWL.unionOf, self._list(map(node, parts))))
                self._write_pairs(OWL.disjointWith, parts)
            case "NegativeFact", (source, role, target):
                assertion = BNode()
                add((assertion, OWL.sourceIndividual, self.member(source)))
                add((assertion, OWL.assertionProperty, node(role)))
                add((assertion, OWL.targetValue if is_literal(target) else OWL.targetIndividual, self.member(target)))
            case kind, operands if kind in _PAIRWISE:
                self._write_pairs(_PAIRWISE[kind], operands)
            case kind, (first, second):
                add((self.member(first) if kind == "Type" else node(first), _BINARY[kind], node(second)))

    def _write_pairs(self, predicate: URIRef, operands: Sequence[str]) -> None:
        for first, second in combinations(map(self.node, operands), 2):
            self.graph.add((first, predicate, second))
