"""The names that are known without asking the store: those of the ontology, the summary and the standards."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

from sparql_abduct.evidence.names.similarity import MOST_EDITS, is_misspelling, numbers_in, plain_name
from sparql_abduct.logic.terms import OWL, RDF, RDFS, Term, is_iri
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.summary import Summary

STANDARD = frozenset(
    f"<{space}{name}>"
    for space, names in (
        (RDF, "type first rest nil value"),
        (RDFS, "label comment seeAlso subClassOf subPropertyOf domain range Class"),
        (OWL, "Thing Nothing Class NamedIndividual sameAs"),
    )
    for name in names.split()
)

# A swap of two letters spoils three pairs of neighbours, and any other edit fewer.
_MOST_PAIRS_SPOILT = 3 * MOST_EDITS


class NameIndex:
    """A set of IRIs that finds those with a local name like a given one. It is indexed when first searched."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = frozenset(terms)
        self._pairs: dict[tuple[int, tuple[str, ...]], list[int]] = {}

    @cached_property
    def _by_name(self) -> dict[str, list[Term]]:
        found = defaultdict(list)
        for term in self.terms:
            found[plain_name(term)].append(term)
        return dict(found)

    @cached_property
    def _by_shape(self) -> dict[tuple[int, tuple[str, ...]], list[str]]:
        """The names by their length and their numbers.

        A misspelling has the same numbers, and nearly the same length.
        """
        found = defaultdict(list)
        for name in self._by_name:
            found[len(name), numbers_in(name)].append(name)
        return dict(found)

    def like(self, term: Term) -> Iterator[Term]:
        name = plain_name(term)
        # A namespace that lacks its last character runs into the name.
        names = {f"has{name}", *(name[start:] for start in range(len(name))), *self._misspellings(name)}
        return (other for each in names for other in self._by_name.get(each, ()))

    def _misspellings(self, name: str) -> Iterator[str]:
        own, numbers = _letter_pairs(name), numbers_in(name)
        least = own.bit_count() - _MOST_PAIRS_SPOILT
        for shape in ((len(name) + change, numbers) for change in range(-MOST_EDITS, MOST_EDITS + 1)):
            if others := self._by_shape.get(shape):
                if shape not in self._pairs:
                    self._pairs[shape] = list(map(_letter_pairs, others))
                for other, pairs in zip(others, self._pairs[shape], strict=True):
                    if (own & pairs).bit_count() >= least and is_misspelling(name, other):
                        yield other


def _letter_pairs(name: str) -> int:
    """The pairs of neighbouring letters, hashed into a bit set."""
    bits = 0
    for first, second in pairwise(map(ord, f"^{name}$")):
        bits |= 1 << (31 * first + second) % 509
    return bits


@kept_by_owner
def _declared_names(ontology: Ontology) -> NameIndex:
    return NameIndex(
        STANDARD.union(ontology.classes, ontology.object_properties, ontology.data_properties, ontology.labels)
    )


@kept_by_owner
def _asserted_names(ontology: Ontology) -> NameIndex:
    return NameIndex(term for fact in ontology.facts for term in fact if is_iri(term))


@kept_by_owner
def _summarized_names(summary: Summary) -> NameIndex:
    return NameIndex([*summary.classes, *summary.properties])


class KnownIris:
    """The IRIs that are known without a request, searchable by similarity.

    Its indexes are kept for as long as the ontology and the summary are.
    """

    def __init__(self, reasoner: Reasoner) -> None:
        ontology, summary = reasoner.ontology, reasoner.statistics()
        self._declared, self._individuals = _declared_names(ontology), _asserted_names(ontology)
        self._indexes = self._declared, self._individuals, _summarized_names(summary) if summary else NameIndex(())

    def __contains__(self, term: object) -> bool:
        return any(term in index.terms for index in self._indexes)

    def __iter__(self) -> Iterator[Term]:
        return (term for index in self._indexes for term in index.terms)

    def like(self, term: Term, is_individual: bool) -> Iterator[Term]:
        """The candidates for what was meant, among which `iri_similarity` decides."""
        indexes = [self._individuals] if is_individual else self._indexes
        return (other for index in indexes for other in index.like(term))
