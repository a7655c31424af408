"""The ontology that sits among a store's data."""

from collections.abc import Collection, Sequence
from contextlib import suppress

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import RDF, THING, TYPE, XSD, Triple
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axiom_reader import SchemaGraph, read_axioms
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.compile import compile_ontology
from sparql_abduct.owl.expression_reader import CONSTRUCTORS
from sparql_abduct.owl.imports import imports_lacking
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.store.base import CutReply, Store
from sparql_abduct.store.features import LackingFeature

_BETWEEN_TERMS = (
    *(owl.SUBCLASS_OF, owl.EQUIVALENT_CLASS, owl.DISJOINT_WITH, owl.DOMAIN, owl.RANGE),
    *(owl.SUBPROPERTY_OF, owl.EQUIVALENT_PROPERTY, owl.PROPERTY_DISJOINT_WITH, owl.INVERSE_OF),
    *(owl.ON_PROPERTY, owl.SOME_VALUES_FROM, owl.ALL_VALUES_FROM, owl.ON_CLASS, owl.COMPLEMENT_OF),
)
_WITH_LISTS = (
    *(owl.INTERSECTION_OF, owl.UNION_OF, owl.ONE_OF, owl.DISJOINT_UNION_OF, owl.MEMBERS, owl.HAS_KEY),
    *(owl.PROPERTY_CHAIN, owl.WITH_RESTRICTIONS, owl.RULE_BODY, owl.RULE_HEAD, owl.BUILT_IN_ARGUMENTS),
)
_WITHIN_AXIOMS = (
    *(owl.HAS_VALUE, owl.HAS_SELF, *owl.CARDINALITIES, owl.ON_DATA_RANGE, owl.ON_DATATYPE, owl.DATATYPE_COMPLEMENT_OF),
    *(owl.SOURCE_INDIVIDUAL, owl.ASSERTION_PROPERTY, owl.TARGET_INDIVIDUAL, owl.TARGET_VALUE),
    *(*owl.RULE_PREDICATES, *owl.RULE_ARGUMENTS, f"<{RDF}langRange>"),
    *owl.terms_in(XSD, "minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength pattern"),
    *owl.terms_in(XSD, "totalDigits fractionDigits"),
    *owl.SHACL_RULE_PARTS,
)
_DECLARATIONS = (
    *(*owl.CLASS_TYPES, *owl.DATA_RANGE_TYPES, *owl.CHARACTERISTICS),
    *(owl.PROPERTY, owl.OBJECT_PROPERTY, owl.DATA_PROPERTY, owl.ANNOTATION_PROPERTY),
)
_AXIOM_TYPES = (owl.ALL_DISJOINT_CLASSES, owl.ALL_DISJOINT_PROPERTIES, owl.RULE, owl.RULE_VARIABLE, *owl.EQUALITY_ATOMS)
_IN_HEADERS = (owl.IMPORTS, owl.VERSION_IRI)
_AXIOM_PROPERTIES = (*_BETWEEN_TERMS, *_WITH_LISTS, *_WITHIN_AXIOMS, *_IN_HEADERS)
_SCHEMA_TYPES = (*_DECLARATIONS, *_AXIOM_TYPES, owl.ONTOLOGY)
VIRTUOSO_SCHEMA = "<http://www.openlinksw.com/"


def read_schema(store: Store, deadline: Deadline, graphs: Sequence[str]) -> list[Triple]:
    """The triples of the axioms among the data, in one request. Facts, and so owl:sameAs, stay in the store."""
    try:
        with suppress(LackingFeature):
            return store.construct(schema_pattern(), deadline, graphs)
        return store.construct(schema_pattern(follows_lists=False), deadline, graphs)
    except CutReply as cut:
        raise StoreError(
            f"The store sent only a part of its axioms: {str(cut).rstrip('.')}. Give the ontology as a file."
        ) from None


def count_schema(store: Store, deadline: Deadline, graphs: Sequence[str]) -> dict[str, int]:
    """How many triples each kind of axiom has among the data, by its property or type. It reads only those."""
    by_property = f"{values_clause('?kind', _AXIOM_PROPERTIES)} ?s ?kind ?o"
    by_type = f"{values_clause('?kind', _SCHEMA_TYPES)} ?s {TYPE} ?kind"
    counts = (f"SELECT ?kind (COUNT(*) AS ?n) WHERE {{ {each} }} GROUP BY ?kind" for each in (by_property, by_type))
    rows = store.select(f"SELECT ?kind ?n WHERE {{ {union(counts)} }}", deadline, graphs)
    return {row["kind"]: int(literal_parts(row["n"]).lexical) for row in rows if "kind" in row}


def stored_ontology(
    triples: Sequence[Triple], graphs: Sequence[str], ignored_imports: Collection[str] = ()
) -> Ontology:
    """The ontology of the triples that `read_schema` gave. An import counts as read if the store has its header."""
    # Stores add triples about RDF, OWL and themselves.
    own = [
        triple
        for triple in triples
        if triple[0] == THING or not (owl.is_reserved(triple[0]) or triple[0].startswith(VIRTUOSO_SCHEMA))
    ]
    ontology = compile_ontology(own)
    ontology.stored_in = tuple(graphs)
    ontology.unread_imports = imports_lacking(own, ignored_imports)
    if graphs and not triples:
        ontology.warnings.append(f"No axioms were found in {', '.join(graphs)}. If there should be, check the IRI.")
    return ontology


def schema_pattern(*, follows_lists: bool = True) -> str:
    """Binds ?s, ?p and ?o, and matches no plain facts. Each branch starts from an index on a schema term.

    Following the lists of axioms takes a path. Without one, the cells of all lists are matched.
    """
    labelled = [
        f"{values_clause('?kind', _DECLARATIONS)} ?s {TYPE} ?kind",
        f"{values_clause('?link', _BETWEEN_TERMS)} ?s ?link ?other",
        f"{values_clause('?link', _BETWEEN_TERMS)} ?other ?link ?s",
    ]
    cells = f"{values_clause('?link', _WITH_LISTS)} ?owner ?link ?head . ?head {owl.REST}* ?s ." * follows_lists
    branches = [
        f"{values_clause('?p', _AXIOM_PROPERTIES)} ?s ?p ?o",
        f"{values_clause('?o', _SCHEMA_TYPES)} ?s {TYPE} ?o BIND({TYPE} AS ?p)",
        f"{values_clause('?link', CONSTRUCTORS)} ?o ?link ?part FILTER(isBlank(?o)) ?s {TYPE} ?o BIND({TYPE} AS ?p)",
        *(f"{cells} ?s {step} ?o BIND({step} AS ?p)" for step in (owl.FIRST, owl.REST)),
        *(
            f"{{ SELECT DISTINCT ?s WHERE {{ {union(labelled)} }} }} ?s {label} ?o BIND({label} AS ?p)"
            for label in (owl.LABEL, owl.PREFERRED_LABEL)
        ),
    ]
    # Virtuoso's compiler fails on this union unless each branch is a query of its own.
    return union(f"SELECT ?s ?p ?o WHERE {{ {branch} }}" for branch in branches)


def stated_differences(ontology: Ontology, store: Store, deadline: Deadline, graphs: Sequence[str]) -> list[Axiom]:
    """The ontology's DifferentIndividuals axioms, and the data's owl:AllDifferent.

    Names differ anyway, so these matter only where owl:sameAs ties some, or might. The data's owl:differentFrom links
    are facts like any other, and are not among them.
    """
    stored = sorted(read_axioms(SchemaGraph(_stored_lists(store, deadline, graphs))))
    axioms = (axiom for axiom in (*ontology.axioms, *stored) if isinstance(axiom, Axiom))
    return list(dict.fromkeys(axiom for axiom in axioms if axiom.kind == "DifferentIndividuals"))


def _stored_lists(store: Store, deadline: Deadline, graphs: Sequence[str]) -> list[Triple]:
    # A store may start from the path, which at length zero matches every term that it has.
    if not store.select(f"SELECT ?s WHERE {{ ?s {TYPE} {owl.ALL_DIFFERENT} }} LIMIT 1", deadline, graphs):
        return []
    with suppress(LackingFeature):
        return store.construct(_all_different_pattern(f"?owner ?link ?head . ?head {owl.REST}* ?s ."), deadline, graphs)
    return store.construct(_all_different_pattern(""), deadline, graphs)


def _all_different_pattern(to_cells: str) -> str:
    """Binds ?s, ?p and ?o to the triples of each owl:AllDifferent. With no way to the cells, all lists match."""
    cells = (
        f"{{ SELECT DISTINCT ?s WHERE {{ ?owner {TYPE} {owl.ALL_DIFFERENT} . {to_cells} ?s {owl.FIRST} ?member }} }}"
    )
    return f"{{ ?s {TYPE} {owl.ALL_DIFFERENT} . ?s ?p ?o }} UNION {{ {cells} ?s ?p ?o }}"
