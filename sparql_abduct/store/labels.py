"""The labels of individuals, read from the store."""

from collections.abc import Iterable

from sparql_abduct.store import fetch_patterns as patterns
from sparql_abduct.store.reader import Reader
from sparql_abduct.terms import RDFS, STORED_BLANK, Term, is_iri, is_literal
from sparql_abduct.values.literals import parts_of

# In order of preference.
LABELS = (f"<{RDFS}label>", "<http://www.w3.org/2004/02/skos/core#prefLabel>")


def read_labels(reader: Reader, terms: Iterable[Term]) -> dict[Term, dict[str, str]]:
    """By term, and then by language tag."""
    names = [term for term in terms if is_iri(term) and not term.startswith(STORED_BLANK)]
    triples = reader.read(list(patterns.all_links([(label, term) for term in names for label in LABELS])))
    labels: dict[Term, dict[str, str]] = {}
    for subject, _, value in sorted(triples, key=lambda triple: (triple[1] != LABELS[0], triple)):
        if is_literal(value):
            parts = parts_of(value)
            labels.setdefault(subject, {}).setdefault(parts.language, parts.lexical)
    return labels
