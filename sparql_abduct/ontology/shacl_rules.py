"""SHACL rules. The reasoner does not run them, so all that is read of one is what it could derive."""

from collections.abc import Collection, Iterator, Mapping

from sparql_abduct.errors import AbductError
from sparql_abduct.logic.terms import TYPE, Term, is_iri
from sparql_abduct.ontology import vocabulary as owl
from sparql_abduct.ontology.axiom_reader import SchemaGraph
from sparql_abduct.ontology.axioms import Axiom
from sparql_abduct.sparql.parser import parse_query
from sparql_abduct.sparql.syntax import Node, terms_of

_RULE, _PREDICATE, _OBJECT, _CONSTRUCT, _PREFIX, _NAMESPACE = owl.SHACL_RULE_PARTS
# A rule that takes its class or property from such axioms only spells out what they mean.
_RESTATED = {
    *(owl.SUBCLASS_OF, owl.EQUIVALENT_CLASS, owl.SUBPROPERTY_OF, owl.EQUIVALENT_PROPERTY, owl.INVERSE_OF),
    *owl.CHARACTERISTICS,
}


def shacl_rules(
    graph: SchemaGraph, prefixes: Mapping[str, str], classes: Collection[Term], properties: Collection[Term]
) -> Iterator[Axiom]:
    """For each shape with rules, an axiom of the shape and all the classes and properties that they could derive."""
    predicates, objects, texts, labels, namespaces = (
        dict(graph.pairs.get(part, ())) for part in (_PREDICATE, _OBJECT, _CONSTRUCT, _PREFIX, _NAMESPACE)
    )
    declared = {owl.text_of(labels[node]): owl.text_of(namespaces[node]) for node in labels.keys() & namespaces.keys()}

    def derived(predicate: str, value: str) -> Collection[Term]:
        if predicate == TYPE:
            return [value] if is_iri(value) else classes
        return [predicate] if is_iri(predicate) else [*classes, *properties]

    def constructed(text: str) -> Iterator[Term]:
        try:
            query = parse_query(text, {**prefixes, **declared})
        except AbductError:
            yield from derived("?", "?")
            return
        is_restating = not _RESTATED.isdisjoint(terms_of(query.body))
        for triple in query.template:
            assert isinstance(triple.predicate, Node)
            name = triple.object if triple.predicate.value == TYPE else triple.predicate
            if name.is_constant or not is_restating:
                yield from derived(triple.predicate.value, triple.object.value)

    by_shape: dict[Term, set[Term]] = {}
    for shape, rule in graph.pairs.get(_RULE, ()):
        names = by_shape.setdefault(shape if is_iri(shape) else "[]", set())
        if rule in texts:
            names.update(constructed(owl.text_of(texts[rule])))
        else:
            names.update(derived(predicates.get(rule, "?"), objects.get(rule, "?")))
    return (Axiom("ShaclRules", (shape, *sorted(names))) for shape, names in by_shape.items() if names)
