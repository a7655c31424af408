"""What an ontology holds besides its axioms: classes, properties, plain facts and labels."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import THING, TYPE, Term, Triple, is_blank, is_iri, is_literal
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axiom_reader import AXIOM_PREDICATES, SchemaGraph
from sparql_abduct.owl.axioms import Axiom, Expression, is_data_range, parts_of

_CLASS_AXIOMS = frozenset(("SubClassOf", "EquivalentTo", "DisjointClasses", "DisjointUnionOf"))
_SAME_SORT = frozenset(("SubPropertyOf", "EquivalentProperties", "DisjointProperties"))


@dataclass
class Signature:
    """The classes and properties that some axioms and facts use."""

    classes: set[Term] = field(default_factory=set)
    properties: set[Term] = field(default_factory=set)
    # The properties that are declared or used with literals.
    valued: set[Term] = field(default_factory=set)

    def add_fact(self, fact: Triple) -> None:
        _, predicate, value = fact
        if predicate == TYPE:
            self.classes.add(value)
        else:
            self.add_role(predicate, value)

    def add_role(self, role: str, filler: str = THING) -> None:
        self.properties.add(property_of(role))
        if is_literal(filler) or is_data_range(filler):
            self.valued.add(property_of(role))

    def add_axiom(self, axiom: Axiom) -> None:
        match axiom:
            case kind, operands if kind in _CLASS_AXIOMS:
                self.classes.update(operands)
            case "Domain" | "Range", (role, filler):
                self.add_role(role, filler)
                self.classes.add(filler)
            case "Characteristics", (role, _):
                self.add_role(role)
            case "NegativeFact", (_, role, target):
                self.add_role(role, target)
            case "HasKey", (keyed, *roles):
                self.classes.add(keyed)
                self.properties.update(map(property_of, roles))
            case kind, roles if kind in _SAME_SORT or kind in ("InverseOf", "SubPropertyChain"):
                self.properties.update(map(property_of, roles))

    def add_expression(self, part: Expression) -> None:
        match part.kind, part.operands:
            case "and" | "or" | "not", operands if not part.is_data:
                self.classes.update(operands)
            case "atom", (predicate, _, value) if not predicate.startswith(f"<{owl.SWRL_BUILT_INS}"):
                self.add_role(predicate, value)
            case "atom", (predicate, _):
                self.classes.add(predicate)
            case "self", (role,):
                self.add_role(role)
            case "value", (role, value):
                self.add_role(role, value)
            case "some" | "only" | "min" | "max" | "exactly", (role, *_, filler):
                self.add_role(role, filler)
                self.classes.add(filler)


def schema_signature(graph: SchemaGraph, axioms: Collection[Axiom]) -> Signature:
    """The terms that are declared, or that an axiom uses."""
    found = Signature(graph.instances(*owl.CLASS_TYPES), graph.instances(owl.OBJECT_PROPERTY, owl.PROPERTY))
    found.valued = graph.instances(owl.DATA_PROPERTY)
    found.properties |= found.valued
    for axiom in axioms:
        found.add_axiom(axiom)
    for part in parts_of(operand for axiom in axioms for operand in axiom.operands):
        found.add_expression(part)
    return found


def classes_of(found: Signature, graph: SchemaGraph) -> set[Term]:
    classes = {term for term in found.classes if is_iri(term) and not owl.is_built_in_datatype(term)}
    return {term for term in classes - graph.datatypes if not owl.is_reserved(term)}


def properties_of(found: Signature, graph: SchemaGraph, axioms: Collection[Axiom]) -> tuple[set[Term], set[Term]]:
    """The object and the data properties. One that nothing tells the sort of takes that of its relatives."""
    relatives = defaultdict(list)
    for kind, roles in axioms:
        if kind in _SAME_SORT:
            for role in roles[1:]:
                relatives[role].append(roles[0])
                relatives[roles[0]].append(role)
    properties = {term for term in found.properties - graph.annotation_properties if is_iri(term)}
    properties = {term for term in properties if not owl.is_reserved(term)}
    linking = graph.instances(owl.OBJECT_PROPERTY) - graph.instances(owl.DATA_PROPERTY)
    valued = (found.valued & properties) - linking
    pending = list(valued)
    while pending:
        for relative in relatives[pending.pop()]:
            if relative in properties and relative not in valued and relative not in linking:
                valued.add(relative)
                pending.append(relative)
    return properties - valued, valued


def assertions(graph: SchemaGraph, schema: Signature) -> Iterator[Triple]:
    """The class and property assertions, those about anonymous individuals included."""
    vocabulary = schema.classes | schema.properties | graph.annotation_properties | graph.datatypes
    headers = graph.instances(owl.ONTOLOGY)
    candidates = [
        (member, TYPE, kind)
        for kind, members in graph.members.items()
        if is_iri(kind) and not owl.is_reserved(kind)
        for member in members
    ]
    for predicate, pairs in graph.pairs.items():
        if owl.is_reserved(predicate) or predicate in graph.annotation_properties:
            continue
        # An unknown property that is said of a class or a property is an undeclared annotation.
        known = predicate in schema.properties
        candidates += [(subject, predicate, value) for subject, value in pairs if known or subject not in vocabulary]
    candidates = [fact for fact in candidates if fact[0] not in headers]
    anonymous = _anonymous_individuals(graph, candidates)
    return (fact for fact in candidates if not is_blank(fact[0]) or fact[0] in anonymous)


def _anonymous_individuals(graph: SchemaGraph, candidates: list[Triple]) -> set[Term]:
    """The blank nodes that are not part of an axiom, an annotation or a shape."""
    links = defaultdict(list)
    for subject, _, value in candidates:
        if is_blank(value):
            links[subject].append(value)
    values = {value for pairs in graph.pairs.values() for _, value in pairs if is_blank(value)}
    unattached = {
        subject
        for subject, _, _ in candidates
        if is_blank(subject) and subject not in values and not _is_machinery(graph.descriptions[subject])
    }
    found: set[Term] = set()
    pending = [*unattached, *filter(is_iri, links)]
    while pending:
        if (node := pending.pop()) not in found:
            found.add(node)
            pending += links.get(node, ())
    return found


def _is_machinery(description: dict[Term, list[Term]]) -> bool:
    terms = {*description, *description.get(TYPE, ())} - {TYPE, THING, *owl.BUILT_IN_ANNOTATIONS}
    return any(map(owl.is_reserved, terms))


def annotations_of(graph: SchemaGraph, names: Collection[Term]) -> list[Triple]:
    """The annotations of these classes and properties."""
    predicates = {*graph.annotation_properties, owl.PREFERRED_LABEL}.intersection(graph.pairs)
    triples = ((subject, predicate, value) for predicate in predicates for subject, value in graph.pairs[predicate])
    return sorted({triple for triple in triples if triple[0] in names and not is_blank(triple[2])})


def unread_links(graph: SchemaGraph, names: Collection[Term]) -> list[Triple]:
    """The links between two IRIs, one of them among the names, that are neither axioms, facts nor annotations."""
    read = {TYPE, *AXIOM_PREDICATES, *graph.annotation_properties}
    unread = (predicate for predicate in graph.pairs if predicate not in read and predicate not in names)
    triples = ((subject, predicate, value) for predicate in unread for subject, value in graph.pairs[predicate])
    return sorted({(s, p, o) for s, p, o in triples if is_iri(s) and is_iri(o) and (s in names or o in names)})


def labels_of(graph: SchemaGraph) -> dict[Term, dict[str, str]]:
    """For each term and language, the first rdfs:label in alphabetical order, or else such a skos:prefLabel."""
    labels: dict[Term, dict[str, str]] = {}
    for predicate in (owl.LABEL, owl.PREFERRED_LABEL):
        for term, label in sorted(graph.pairs.get(predicate, ())):
            if is_iri(term) and is_literal(label):
                text = owl.lexical_form(label)
                suffix = label[len(text) + 2 :]
                language = suffix[1:].lower() if suffix.startswith("@") else ""
                labels.setdefault(term, {}).setdefault(language, owl.text_of(label))
    return labels
