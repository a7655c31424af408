"""The labels of the terms that an exploration shows."""

from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.evidence.names.labels import LABELS, labels_of, name_properties
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import labels_in
from sparql_abduct.runtime.deadline import Deadline


class LabelCache:
    """The labels of one query space, kept so that the store is asked about each term once."""

    def __init__(self, graphs: Sequence[str]) -> None:
        self._graphs = graphs
        self._found: dict[Term, Mapping[str, str]] = {}
        # In the language that was asked for last. None stands for no label.
        self._chosen: tuple[str, dict[Term, str | None]] = "", {}

    def of(self, terms: Iterable[Term], language: str, reasoner: Reasoner, deadline: Deadline) -> dict[Term, str]:
        wanted, (last, chosen) = sorted(set(terms)), self._chosen
        if last != language:
            self._chosen = last, chosen = language, {}
        if new := [term for term in wanted if term not in chosen]:
            chosen.update(dict.fromkeys(new) | labels_in(language, self._texts(new, reasoner, deadline)))
        return {term: label for term in wanted if (label := chosen[term]) is not None}

    def _texts(self, terms: Sequence[Term], reasoner: Reasoner, deadline: Deadline) -> dict[Term, Mapping[str, str]]:
        if new := [term for term in terms if term not in self._found]:
            reader = Reader(reasoner.store, self._graphs or reasoner.graphs, deadline)
            properties = [*LABELS, *name_properties(reasoner.ontology.data_properties)]
            found = labels_of(reader, reasoner.ontology.labels, new, properties=properties)
            self._found.update({term: found.get(term, {}) for term in new})
        return {term: self._found[term] for term in terms}
