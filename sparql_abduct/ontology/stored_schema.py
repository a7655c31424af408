"""The graph pattern for the axioms that sit among a store's data. It matches no plain facts."""

from collections.abc import Iterable

from sparql_abduct.ontology import vocabulary as owl
from sparql_abduct.ontology.expression_reader import CONSTRUCTORS
from sparql_abduct.terms import RDF, TYPE, XSD, Term

_BETWEEN_TERMS = (
    *(owl.SUBCLASS_OF, owl.EQUIVALENT_CLASS, owl.DISJOINT_WITH, owl.DOMAIN, owl.RANGE),
    *(owl.SUBPROPERTY_OF, owl.EQUIVALENT_PROPERTY, owl.PROPERTY_DISJOINT_WITH, owl.INVERSE_OF),
    *(owl.ON_PROPERTY, owl.SOME_VALUES_FROM, owl.ALL_VALUES_FROM, owl.ON_CLASS, owl.COMPLEMENT_OF),
)
_WITH_LISTS = (
    *(owl.INTERSECTION_OF, owl.UNION_OF, owl.ONE_OF, owl.DISJOINT_UNION_OF, owl.MEMBERS, owl.HAS_KEY),
    *(owl.PROPERTY_CHAIN, owl.WITH_RESTRICTIONS, owl.RULE_BODY, owl.RULE_HEAD),
)
_WITHIN_AXIOMS = (
    *(owl.HAS_VALUE, owl.HAS_SELF, *owl.CARDINALITIES, owl.ON_DATA_RANGE, owl.ON_DATATYPE, owl.DATATYPE_COMPLEMENT_OF),
    *(owl.SOURCE_INDIVIDUAL, owl.ASSERTION_PROPERTY, owl.TARGET_INDIVIDUAL, owl.TARGET_VALUE),
    *(*owl.RULE_PREDICATES, *owl.RULE_ARGUMENTS, f"<{RDF}langRange>"),
    *owl.terms_in(XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength pattern"),
    *owl.terms_in(XSD, "totalDigits fractionDigits"),
)
_DECLARATIONS = (
    *(*owl.CLASS_TYPES, *owl.DATA_RANGE_TYPES, *owl.CHARACTERISTICS),
    *(owl.PROPERTY, owl.OBJECT_PROPERTY, owl.DATA_PROPERTY, owl.ANNOTATION_PROPERTY),
)
_AXIOM_TYPES = (owl.ALL_DISJOINT_CLASSES, owl.ALL_DISJOINT_PROPERTIES, owl.RULE)


def schema_pattern() -> str:
    """Binds ?s, ?p and ?o. Each branch starts from an index on a schema term."""
    labelled = [
        f"{_values('?kind', _DECLARATIONS)} ?s {TYPE} ?kind",
        f"{_values('?link', _BETWEEN_TERMS)} ?s ?link ?other",
        f"{_values('?link', _BETWEEN_TERMS)} ?other ?link ?s",
    ]
    cells = f"{_values('?link', _WITH_LISTS)} ?owner ?link ?head . ?head {owl.REST}* ?s"
    branches = [
        f"{_values('?p', (*_BETWEEN_TERMS, *_WITH_LISTS, *_WITHIN_AXIOMS))} ?s ?p ?o",
        f"{_values('?o', (*_DECLARATIONS, *_AXIOM_TYPES))} ?s {TYPE} ?o BIND({TYPE} AS ?p)",
        f"{_values('?link', CONSTRUCTORS)} ?o ?link ?part FILTER(isBlank(?o)) ?s {TYPE} ?o BIND({TYPE} AS ?p)",
        *(f"{cells} . ?s {step} ?o BIND({step} AS ?p)" for step in (owl.FIRST, owl.REST)),
        *(
            f"{{ SELECT DISTINCT ?s WHERE {{ {_union(labelled)} }} }} ?s {label} ?o BIND({label} AS ?p)"
            for label in (owl.LABEL, owl.PREFERRED_LABEL)
        ),
    ]
    # Virtuoso's compiler fails on this union unless each branch is a query of its own.
    return _union(f"SELECT ?s ?p ?o WHERE {{ {branch} }}" for branch in branches)


def _values(variable: str, terms: Iterable[Term]) -> str:
    return f"VALUES {variable} {{ {' '.join(terms)} }}"


def _union(branches: Iterable[str]) -> str:
    return "\nUNION ".join(f"{{ {branch} }}" for branch in branches)
