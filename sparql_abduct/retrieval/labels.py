"""The labels of individuals, read from the store."""

from collections.abc import Iterable

from sparql_abduct.logic.terms import Term, can_be_named, is_literal
from sparql_abduct.ontology.vocabulary import LABEL, PREFERRED_LABEL
from sparql_abduct.retrieval import fetch_patterns as patterns
from sparql_abduct.retrieval.reader import Reader
from sparql_abduct.values.literals import literal_parts

# In order of preference.
LABELS = (LABEL, PREFERRED_LABEL)


def read_labels(reader: Reader, terms: Iterable[Term]) -> dict[Term, dict[str, str]]:
    """By term, and then by language tag."""
    names = [term for term in terms if can_be_named(term)]
    triples = reader.read(list(patterns.all_links([(label, term) for term in names for label in LABELS])))
    labels: dict[Term, dict[str, str]] = {}
    for subject, _, value in sorted(triples, key=lambda triple: (triple[1] != LABELS[0], triple)):
        if is_literal(value):
            parts = literal_parts(value)
            labels.setdefault(subject, {}).setdefault(parts.language, parts.lexical)
    return labels
