"""The names that are known without asking the store: those of the ontology, the summary and the standards."""

from collections.abc import Collection, Iterator
from functools import cached_property
from itertools import chain

from sparql_abduct.reasoner import Reasoner
from sparql_abduct.terms import OWL, RDF, RDFS, Term, is_iri

STANDARD = frozenset(
    f"<{space}{name}>"
    for space, names in (
        (RDF, "type first rest nil value"),
        (RDFS, "label comment seeAlso subClassOf subPropertyOf domain range Class"),
        (OWL, "Thing Nothing Class NamedIndividual sameAs"),
    )
    for name in names.split()
)


class Vocabulary:
    def __init__(self, reasoner: Reasoner) -> None:
        ontology, summary = reasoner.ontology, reasoner.summary()
        self._ontology = ontology
        self._sets: list[Collection[Term]] = [STANDARD, ontology.classes, ontology.object_properties]
        self._sets += [ontology.data_properties, ontology.labels]
        self._sets += [summary.classes, summary.properties] if summary else []

    def __contains__(self, term: object) -> bool:
        return any(term in names for names in self._sets) or term in self.individuals

    def __iter__(self) -> Iterator[Term]:
        return chain(*self._sets, self.individuals)

    @cached_property
    def individuals(self) -> set[Term]:
        return {term for fact in self._ontology.facts for term in fact if is_iri(term)}
