"""The terms of RDF, RDFS and OWL that mean something to the reader of an ontology."""

import json

from sparql_abduct.logic.terms import OWL, RDF, RDFS, XSD, Term, is_literal

SKOS = "http://www.w3.org/2004/02/skos/core#"
SHACL = "http://www.w3.org/ns/shacl#"
SWRL = "http://www.w3.org/2003/11/swrl#"
SWRL_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"


def terms_in(namespace: str, names: str) -> tuple[Term, ...]:
    return tuple(f"<{namespace}{name}>" for name in names.split())


NOTHING, ONTOLOGY, IMPORTS, VERSION_IRI = terms_in(OWL, "Nothing Ontology imports versionIRI")
FIRST, REST, NIL = terms_in(RDF, "first rest nil")
LABEL, LITERAL, RESOURCE, DATATYPE = terms_in(RDFS, "label Literal Resource Datatype")
SUBCLASS_OF, SUBPROPERTY_OF, DOMAIN, RANGE = terms_in(RDFS, "subClassOf subPropertyOf domain range")
PREFERRED_LABEL = f"<{SKOS}prefLabel>"

INTERSECTION_OF, UNION_OF, COMPLEMENT_OF, ONE_OF = terms_in(OWL, "intersectionOf unionOf complementOf oneOf")
ON_PROPERTY, ON_CLASS, ON_DATA_RANGE = terms_in(OWL, "onProperty onClass onDataRange")
SOME_VALUES_FROM, ALL_VALUES_FROM, HAS_VALUE, HAS_SELF = terms_in(OWL, "someValuesFrom allValuesFrom hasValue hasSelf")
ON_DATATYPE, WITH_RESTRICTIONS, DATATYPE_COMPLEMENT_OF = terms_in(
    OWL, "onDatatype withRestrictions datatypeComplementOf"
)
CARDINALITIES = {
    term: bound
    for bound, names in (
        ("min", "minCardinality minQualifiedCardinality"),
        ("max", "maxCardinality maxQualifiedCardinality"),
        ("exactly", "cardinality qualifiedCardinality"),
    )
    for term in terms_in(OWL, names)
}

EQUIVALENT_CLASS, DISJOINT_WITH, DISJOINT_UNION_OF, HAS_KEY = terms_in(
    OWL, "equivalentClass disjointWith disjointUnionOf hasKey"
)
EQUIVALENT_PROPERTY, PROPERTY_DISJOINT_WITH, INVERSE_OF, PROPERTY_CHAIN = terms_in(
    OWL, "equivalentProperty propertyDisjointWith inverseOf propertyChainAxiom"
)
SAME_AS, DIFFERENT_FROM, MEMBERS, DISTINCT_MEMBERS = terms_in(OWL, "sameAs differentFrom members distinctMembers")
NEGATIVE_ASSERTION, SOURCE_INDIVIDUAL, ASSERTION_PROPERTY, TARGET_INDIVIDUAL, TARGET_VALUE = terms_in(
    OWL, "NegativePropertyAssertion sourceIndividual assertionProperty targetIndividual targetValue"
)
ALL_DISJOINT_CLASSES, ALL_DISJOINT_PROPERTIES, ALL_DIFFERENT = terms_in(
    OWL, "AllDisjointClasses AllDisjointProperties AllDifferent"
)
RULE, RULE_BODY, RULE_HEAD, RULE_VARIABLE, BUILT_IN_ARGUMENTS = terms_in(SWRL, "Imp body head Variable arguments")
RULE_PREDICATES = terms_in(SWRL, "classPredicate propertyPredicate builtin dataRange")
EQUALITY_ATOMS = terms_in(SWRL, "SameIndividualAtom DifferentIndividualsAtom")
RULE_ARGUMENTS = terms_in(SWRL, "argument1 argument2")

SHACL_RULE_PARTS = terms_in(SHACL, "rule predicate object construct prefix namespace")

CLASS_TYPES = (*terms_in(OWL, "Class DeprecatedClass"), f"<{RDFS}Class>")
OBJECT_PROPERTY, DATA_PROPERTY, ANNOTATION_PROPERTY = terms_in(
    OWL, "ObjectProperty DatatypeProperty AnnotationProperty"
)
PROPERTY = f"<{RDF}Property>"
DATA_RANGE_TYPES = (DATATYPE, f"<{OWL}DataRange>")
CHARACTERISTICS = {
    f"<{OWL}{name}Property>": name
    for name in ("Functional", "InverseFunctional", "Transitive", "Symmetric", "Asymmetric", "Reflexive", "Irreflexive")
}

TOP_PROPERTIES = terms_in(OWL, "topObjectProperty topDataProperty")
BOTTOM_PROPERTIES = terms_in(OWL, "bottomObjectProperty bottomDataProperty")
BUILT_IN_ANNOTATIONS = (
    *terms_in(RDFS, "label comment seeAlso isDefinedBy"),
    *terms_in(OWL, "deprecated versionInfo priorVersion backwardCompatibleWith incompatibleWith"),
)
BUILT_IN_DATATYPES = (
    LITERAL,
    *terms_in(RDF, "PlainLiteral langString XMLLiteral HTML JSON"),
    *terms_in(OWL, "real rational"),
)

# These have a meaning of their own in RDF, so they are neither links nor classes like any other.
_RESERVED = (f"<{RDF}", f"<{RDFS}", f"<{OWL}", f"<{SHACL}", f"<{SWRL}")
_ORDINARY = frozenset((f"<{RDF}value>", f"<{RDFS}member>"))


def is_reserved(term: Term) -> bool:
    """Whether the term builds schemas, shapes or rules, and so is no part of a fact."""
    return term.startswith(_RESERVED) and term not in _ORDINARY


def is_built_in_datatype(term: Term) -> bool:
    return term.startswith(f"<{XSD}") or term in BUILT_IN_DATATYPES


def text_of(term: Term) -> str:
    """A literal's text with its escapes undone, or an IRI without its brackets."""
    text = lexical_form(term) if is_literal(term) else term[1:-1]
    return str(json.loads(f'"{text}"', strict=False)) if "\\" in text else text


def lexical_form(literal: Term) -> str:
    """The text between the quotes, still escaped."""
    return literal[1 : literal.rindex('"')]
