"""The steps from the triples of an ontology to its rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from sparql_abduct.logic.terms import SAME_AS, Triple, is_blank, is_iri
from sparql_abduct.owl.axiom_reader import SchemaGraph, read_axioms
from sparql_abduct.owl.axioms import Axiom, parts_of
from sparql_abduct.owl.normalize import normalize
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.owl.shacl_rules import ShaclRules
from sparql_abduct.owl.signature import (
    Signature,
    annotations_of,
    assertions,
    classes_of,
    labels_of,
    properties_of,
    schema_signature,
    unread_links,
)
from sparql_abduct.runtime.collector import paused_collector


def compile_ontology(triples: Iterable[Triple], prefixes: Mapping[str, str] = MappingProxyType({})) -> Ontology:
    """Reads the triples as axioms, and turns those into rules.

    The result depends neither on the order of the triples nor on the labels of their blank nodes.
    """
    with paused_collector():
        graph = SchemaGraph(triples)
        found = read_axioms(graph)
        signature = schema_signature(graph, found)
        facts = set()
        for fact in assertions(graph, signature):
            signature.add_fact(fact)
            if is_blank(fact[0]) or is_blank(fact[2]):
                found.add(Axiom("Fact", tuple("[]" if is_blank(term) else term for term in fact)))
            else:
                facts.add(fact)
        classes = classes_of(signature, graph)
        object_properties, data_properties = properties_of(signature, graph, found)
        unrun = list(ShaclRules(graph, prefixes, classes, object_properties | data_properties).omissions())
        # Two names for a class or a property say nothing of its members, and the individuals' are facts.
        names = classes | object_properties | data_properties
        same = (axiom.operands for axiom in found if axiom.kind == "SameAs")
        facts.update((one, SAME_AS, other) for one, other in same if names.isdisjoint((one, other)) and one != other)
        # Flat strings sort much faster than nested tuples.
        axioms = sorted(found, key=lambda axiom: " ".join((axiom.kind, *axiom.operands)))
        rules, omissions = normalize(axioms)
        return Ontology(
            axioms=[*axioms, *dict.fromkeys(omission.axiom for omission in unrun)],
            rules=rules,
            omissions=[*omissions, *unrun],
            facts=sorted(facts),
            annotations=annotations_of(graph, names),
            unread_links=unread_links(graph, names),
            classes=classes,
            object_properties=object_properties,
            data_properties=data_properties,
            labels=labels_of(graph),
            prefixes=dict(prefixes),
        )


def with_axioms(ontology: Ontology, axioms: Sequence[Axiom]) -> Ontology:
    """The ontology with a few more axioms about classes."""
    rules, omissions = normalize(axioms, scope=f"{len(ontology.axioms)}.")
    used = Signature()
    for axiom in axioms:
        used.add_axiom(axiom)
    for part in parts_of(operand for axiom in axioms for operand in axiom.operands):
        used.add_expression(part)
    return replace(
        ontology,
        axioms=[*ontology.axioms, *axioms],
        rules=[*ontology.rules, *rules],
        omissions=[*ontology.omissions, *omissions],
        classes=ontology.classes.union(filter(is_iri, used.classes)),
    )
