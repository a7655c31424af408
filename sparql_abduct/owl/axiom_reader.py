"""The reading of OWL 2 axioms from triples. Declarations are optional, and the forms of OWL 1 and RDFS are read too."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank, is_iri
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.expression_reader import CONSTRUCTORS, ExpressionReader, Malformed, named

_CLASS_AXIOMS = {
    owl.SUBCLASS_OF: "SubClassOf",
    owl.EQUIVALENT_CLASS: "EquivalentTo",
    owl.DISJOINT_WITH: "DisjointClasses",
}
_PROPERTY_AXIOMS = {
    owl.SUBPROPERTY_OF: "SubPropertyOf",
    owl.EQUIVALENT_PROPERTY: "EquivalentProperties",
    owl.PROPERTY_DISJOINT_WITH: "DisjointProperties",
    owl.INVERSE_OF: "InverseOf",
}
_INDIVIDUAL_AXIOMS = {owl.SAME_AS: "SameAs", owl.DIFFERENT_FROM: "DifferentIndividuals"}
_OTHER_AXIOMS = (owl.DOMAIN, owl.RANGE, owl.PROPERTY_CHAIN, owl.DISJOINT_UNION_OF, owl.HAS_KEY)
AXIOM_PREDICATES = (*_CLASS_AXIOMS, *_PROPERTY_AXIOMS, *_INDIVIDUAL_AXIOMS, *_OTHER_AXIOMS)
_AXIOM_TYPES = (owl.ALL_DISJOINT_CLASSES, owl.ALL_DISJOINT_PROPERTIES, owl.ALL_DIFFERENT, owl.RULE)


class SchemaGraph:
    """The triples of an ontology, indexed for reading."""

    def __init__(self, triples: Iterable[Triple]) -> None:
        self.pairs: dict[Term, list[tuple[Term, Term]]] = defaultdict(list)
        for subject, predicate, value in triples:
            self.pairs[predicate].append((subject, value))
        self.members: dict[Term, list[Term]] = defaultdict(list)
        for subject, kind in self.pairs[TYPE]:
            self.members[kind].append(subject)
        self.datatypes = self.instances(*owl.DATA_RANGE_TYPES) | self.subjects(owl.ON_DATATYPE)
        self.annotation_properties = self.instances(owl.ANNOTATION_PROPERTY).union(owl.BUILT_IN_ANNOTATIONS)
        self.annotation_properties -= self.instances(owl.OBJECT_PROPERTY, owl.DATA_PROPERTY, *owl.CHARACTERISTICS)
        # Named classes are most of an ontology, and only a few of them are ever looked up by subject.
        described = self.datatypes | self.subjects(
            *CONSTRUCTORS,
            owl.FIRST,
            owl.MEMBERS,
            owl.SOURCE_INDIVIDUAL,
            owl.RULE_HEAD,
            owl.BUILT_IN_ARGUMENTS,
            *owl.RULE_ARGUMENTS,
        )
        self.descriptions: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
        for predicate in sorted(self.pairs):
            for subject, value in self.pairs[predicate]:
                if is_blank(subject) or subject in described:
                    self.descriptions[subject].setdefault(predicate, []).append(value)

    def instances(self, *kinds: Term) -> set[Term]:
        return {member for kind in kinds for member in self.members.get(kind, ())}

    def subjects(self, *predicates: Term) -> set[Term]:
        return {subject for predicate in predicates for subject, _ in self.pairs.get(predicate, ())}


def read_axioms(graph: SchemaGraph) -> set[Axiom]:
    """The graph's axioms, but for the plain assertions.

    What cannot be read becomes an axiom of the kind "Unreadable".
    """
    return _AxiomReader(graph).read()


class _AxiomReader:
    """One pass over an ontology's triples, which collects its axioms."""

    def __init__(self, graph: SchemaGraph) -> None:
        self._graph = graph
        self._reader = ExpressionReader(graph.descriptions, graph.datatypes)
        self._variables = graph.instances(owl.RULE_VARIABLE)
        self._axioms: set[Axiom] = set()

    def read(self) -> set[Axiom]:
        graph = self._graph
        for predicate in AXIOM_PREDICATES:
            for subject, value in graph.pairs.get(predicate, ()):
                self._add(self._of_triple, subject, predicate, value)
        for kind, members in graph.members.items():
            if kind in owl.CHARACTERISTICS or kind in _AXIOM_TYPES or kind == owl.NOTHING or is_blank(kind):
                for member in members:
                    self._add(self._of_type, member, kind)
        for node in graph.subjects(*owl.BOTTOM_PROPERTIES):
            self._add(self._of_type, node, owl.NOTHING)
        for node in graph.subjects(owl.SOURCE_INDIVIDUAL) | graph.instances(owl.NEGATIVE_ASSERTION):
            self._add(self._negative_fact, node)
        for node in graph.subjects(*CONSTRUCTORS):
            if is_iri(node) and not self._reader.is_datatype(node):
                self._axioms.update(Axiom("EquivalentTo", (node, found)) for found in self._reader.definitions(node))
        return self._axioms

    def _add(self, read: Callable[..., Axiom | None], *nodes: Term) -> None:
        try:
            axiom = read(*nodes)
        except Malformed as problem:
            axiom = Axiom("Unreadable", (Expression("unreadable", str(problem), *self._reader.mentions(*nodes)),))
        if axiom:
            self._axioms.add(axiom)

    def _of_triple(self, subject: Term, predicate: Term, value: Term) -> Axiom | None:
        expression, role, items = self._reader.expression, self._reader.role, self._reader.items
        if predicate in _CLASS_AXIOMS:
            if self._reader.is_datatype(subject) and is_iri(subject):
                # The definition of a datatype is read wherever the datatype is used.
                return None
            pair = expression(subject), expression(value)
            return Axiom(_CLASS_AXIOMS[predicate], tuple(sorted(pair)) if predicate == owl.DISJOINT_WITH else pair)
        if predicate in _INDIVIDUAL_AXIOMS:
            return Axiom(_INDIVIDUAL_AXIOMS[predicate], (named(subject), named(value)))
        if predicate == owl.DISJOINT_UNION_OF:
            return Axiom("DisjointUnionOf", (expression(subject), *sorted(map(expression, items(value)))))
        if predicate == owl.HAS_KEY:
            return Axiom("HasKey", (expression(subject), *map(role, items(value))))
        if not self._has_meaning(subject, predicate, value):
            return None
        if predicate == owl.PROPERTY_CHAIN:
            if value == owl.NIL:
                raise Malformed("an empty property chain")
            return Axiom("SubPropertyChain", (role(subject), *map(role, items(value))))
        if predicate == owl.SUBPROPERTY_OF and value in owl.BOTTOM_PROPERTIES:
            return Axiom("Domain", (role(subject), owl.NOTHING))
        if predicate in _PROPERTY_AXIOMS:
            return Axiom(_PROPERTY_AXIOMS[predicate], (role(subject), role(value)))
        return Axiom("Domain" if predicate == owl.DOMAIN else "Range", (role(subject), expression(value)))

    def _has_meaning(self, subject: Term, predicate: Term, value: Term) -> bool:
        """Whether the triple has a logical meaning.

        Axioms about annotation properties have none, and neither have truisms and anonymous inverses.
        """
        if predicate == owl.INVERSE_OF and is_blank(subject):
            return False
        if predicate == owl.SUBPROPERTY_OF and (value in owl.TOP_PROPERTIES or subject in owl.BOTTOM_PROPERTIES):
            return False
        return subject not in self._graph.annotation_properties

    def _of_type(self, node: Term, kind: Term) -> Axiom:
        reader = self._reader
        if kind in owl.CHARACTERISTICS:
            return Axiom("Characteristics", (reader.role(node), owl.CHARACTERISTICS[kind]))
        if kind == owl.RULE:
            return Axiom("Rule", (self._atoms(node, owl.RULE_BODY), self._atoms(node, owl.RULE_HEAD)))
        if kind not in _AXIOM_TYPES:
            if is_blank(node):
                raise Malformed("an anonymous individual")
            return Axiom("Type", (node, reader.expression(kind)))
        members = reader.items(reader.value(node, owl.MEMBERS, owl.DISTINCT_MEMBERS))
        if kind == owl.ALL_DISJOINT_CLASSES:
            return Axiom("DisjointClasses", tuple(sorted(map(reader.expression, members))))
        if kind == owl.ALL_DISJOINT_PROPERTIES:
            return Axiom("DisjointProperties", tuple(sorted(map(reader.role, members))))
        return Axiom("DifferentIndividuals", tuple(sorted(filter(is_iri, members))))

    def _negative_fact(self, node: Term) -> Axiom:
        value = self._reader.value
        source, target = value(node, owl.SOURCE_INDIVIDUAL), value(node, owl.TARGET_INDIVIDUAL, owl.TARGET_VALUE)
        role = self._reader.role(value(node, owl.ASSERTION_PROPERTY))
        return Axiom("NegativeFact", (named(source), role, named(target)))

    def _atoms(self, rule: Term, side: Term) -> Expression:
        reader = self._reader
        atoms = []
        for atom in reader.items(reader.value(rule, side)):
            predicate = min(reader.values(atom, *owl.RULE_PREDICATES) or reader.values(atom, TYPE), default=atom)
            terms = reader.values(atom, *owl.RULE_ARGUMENTS)
            terms += (term for items in reader.values(atom, owl.BUILT_IN_ARGUMENTS) for term in reader.items(items))
            arguments = ["[]" if is_blank(term) else f"?{term}" if term in self._variables else term for term in terms]
            atoms.append(Expression("atom", reader.expression(predicate), *arguments))
        return Expression("and", *atoms)
