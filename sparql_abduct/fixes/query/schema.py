"""What the ontology's axioms and the summary say of classes and properties, without reasoning or a request."""

from collections import defaultdict
from functools import cached_property

from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.owl.axioms import Axiom, Expression, parts_of, signature
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.summary import Summary


class ClassDescriptions:
    """What the class axioms ask of a class's members, as the user wrote it."""

    def __init__(self, ontology: Ontology) -> None:
        self.declared = ontology.classes
        self.defined = ontology.definitions.keys()
        # By class, the expressions that it is stated to be a subclass of.
        self.conditions: dict[Term, list[str]] = defaultdict(list)
        consequences: list[str] = []
        for axiom in ontology.axioms:
            if isinstance(axiom, Axiom) and axiom.kind == "SubClassOf":
                first, *others = axiom.operands
                self.conditions[first] += others
                consequences += others
            elif isinstance(axiom, Axiom) and axiom.kind == "EquivalentTo":
                consequences += axiom.operands
        self._expressions = [each for each in consequences if isinstance(each, Expression)]

    @cached_property
    def described(self) -> frozenset[Term]:
        """The classes and properties of class expressions. Their members and links need not be stored."""
        return signature(*self._expressions)

    @cached_property
    def valued(self) -> set[Term]:
        """The properties that such an expression gives a named value."""
        parts = parts_of(self._expressions)
        return {property_of(part.operands[0]) for part in parts if part.kind in ("value", "self")}


@kept_by_owner
def class_descriptions(ontology: Ontology) -> ClassDescriptions:
    return ClassDescriptions(ontology)


@kept_by_owner
def unchained_properties(summary: Summary) -> set[Term]:
    """The properties whose links never follow one another: none of their values has them."""
    holders = {(start, name) for start, name, _ in summary.edges}
    chained = {name for _, name, end in summary.edges if (end, name) in holders}
    return {name for _, name in holders} - chained
