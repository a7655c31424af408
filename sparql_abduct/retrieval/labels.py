"""The look-up of labels: first in the ontology, and then in the store."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

from sparql_abduct.logic.terms import Term, can_be_named, is_literal
from sparql_abduct.ontology.vocabulary import LABEL, PREFERRED_LABEL
from sparql_abduct.retrieval import fetch_patterns as patterns
from sparql_abduct.retrieval.reader import Reader
from sparql_abduct.values.literals import literal_parts

# By term, and then by language tag.
Labels: TypeAlias = Mapping[Term, Mapping[str, str]]

# In order of preference.
LABELS = (LABEL, PREFERRED_LABEL)


def labels_of(
    reader: Reader, declared: Labels, terms: Collection[Term], most_read: int | None = None
) -> dict[Term, Mapping[str, str]]:
    """The labels of the terms: those `declared` in the ontology, or else the store's.

    The store is asked about the first `most_read` of the terms that need it, and by default about all.
    """
    undeclared = [term for term in terms if term not in declared]
    return {term: declared[term] for term in terms if term in declared} | _read_labels(reader, undeclared[:most_read])


def _read_labels(reader: Reader, terms: Iterable[Term]) -> dict[Term, dict[str, str]]:
    """The labels that the store has."""
    names = [term for term in terms if can_be_named(term)]
    triples = reader.read(list(patterns.all_links([(label, term) for term in names for label in LABELS])))
    labels: dict[Term, dict[str, str]] = {}
    for subject, _, value in sorted(triples, key=lambda triple: (triple[1] != LABELS[0], triple)):
        if is_literal(value):
            parts = literal_parts(value)
            labels.setdefault(subject, {}).setdefault(parts.language, parts.lexical)
    return labels
