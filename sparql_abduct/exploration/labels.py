"""The labels of the terms that an exploration shows."""

from collections.abc import Iterable, Sequence

from sparql_abduct.deadline import Deadline
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.names import labels_in
from sparql_abduct.store.labels import read_labels
from sparql_abduct.store.reader import Reader
from sparql_abduct.terms import Term


class Labels:
    """Asks the store about each term once."""

    def __init__(self, graphs: Sequence[str]) -> None:
        self._graphs = graphs
        self._known: dict[Term, dict[str, str]] = {}

    def of(self, terms: Iterable[Term], language: str, reasoner: Reasoner, deadline: Deadline) -> dict[Term, str]:
        wanted, given = sorted(set(terms)), reasoner.ontology.labels
        if new := [term for term in wanted if term not in self._known and term not in given]:
            stored = read_labels(Reader(reasoner.store, self._graphs or reasoner.graphs, deadline), new)
            self._known.update({term: stored.get(term, {}) for term in new})
        return labels_in(language, {term: given.get(term) or self._known.get(term, {}) for term in wanted})
