"""The look-up of labels: first in the ontology, and then in the store."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from sparql_abduct.evidence.names.name_matching import in_languages
from sparql_abduct.evidence.names.wikibase import label_bearer, wikibase_iri
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.logic.rules import Role, property_of
from sparql_abduct.logic.terms import Term, can_be_named, is_iri, is_literal
from sparql_abduct.owl.vocabulary import LABEL, PREFERRED_LABEL
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.values.literals import literal_parts

# By term, and then by language tag.
Labels: TypeAlias = Mapping[Term, Mapping[str, str]]

# In order of preference.
LABELS = (LABEL, PREFERRED_LABEL)
_NAMES = ("<http://xmlns.com/foaf/0.1/name>", "<http://schema.org/name>", "<https://schema.org/name>")
LABELS_AND_NAMES = (*LABELS, *_NAMES)
# The languages of the labels that are read beside the wanted one. `mul` marks a name that serves in any.
READABLE = ("mul", "en")
_TITLE = "<http://purl.org/dc/terms/title>"
_NAME = re.compile(r"[#/:](?:has_?)?(?:full_?)?(?:name|title)>$", re.IGNORECASE)
_MOST_NAMES = 4
_NAMING_WORDS = ("label", "name", "title")


def name_properties(known: Iterable[Term]) -> list[Term]:
    """The properties that say what a thing is called, where it has no label. A name is preferred to a title."""
    own = sorted(set(filter(_NAME.search, known)), key=lambda name: (name[-6:].lower() == "title>", name))
    return list(dict.fromkeys([*own[:_MOST_NAMES], *_NAMES, _TITLE]))


@lru_cache(maxsize=1 << 12)
def is_naming(role: Role) -> bool:
    """Whether the role gives things any kind of name, as rdfs:label, skos:altLabel and foaf:firstName do."""
    return is_iri(role) and any(word in _NAMING_WORDS for word in words(role)[-1:])


@lru_cache(maxsize=1 << 12)
def is_vague(role: Role) -> bool:
    """Whether the role says only that two things have to do with each other, as a link between their pages does."""
    name = words(property_of(role))
    return name[-2:] in (("see", "also"), ("wiki", "link"), ("external", "link"))


def labels_of(
    reader: Reader,
    declared: Labels,
    terms: Collection[Term],
    most_read: int | None = None,
    properties: Sequence[Term] = LABELS,
    language: str | None = None,
) -> dict[Term, Mapping[str, str]]:
    """The labels of the terms: those `declared` in the ontology, or else the store's.

    The store is asked about the first `most_read` of the terms that need it, and by default about all.
    The `properties` that give a label are in order of preference. With a `language`, an entity of Wikibase, which may
    have hundreds of labels, gets only those that can stand for it.
    """
    undeclared = [term for term in terms if term not in declared]
    return {term: declared[term] for term in terms if term in declared} | _read_labels(
        reader, undeclared[:most_read], properties, language
    )


def _read_labels(
    reader: Reader, terms: Iterable[Term], properties: Sequence[Term], language: str | None
) -> dict[Term, dict[str, str]]:
    """The labels that the store has."""
    bearers = {term: label_bearer(term) for term in terms if can_be_named(term)}
    names = list(dict.fromkeys([*bearers.values(), *bearers]))
    of_wikibase = [(LABEL, term) for term in names if wikibase_iri(term) and LABEL in properties]
    test = f" FILTER({in_languages('?o', [language.partition('-')[0], *READABLE])})" if language else ""
    others = [(label, term) for term in names for label in properties if not wikibase_iri(term)]
    triples = reader.read([*patterns.all_links(others), *(each + test for each in patterns.all_links(of_wikibase))])
    labels: dict[Term, dict[str, str]] = {}
    for subject, _, value in sorted(triples, key=lambda triple: (properties.index(triple[1]), triple)):
        if is_literal(value):
            parts = literal_parts(value)
            labels.setdefault(subject, {}).setdefault(parts.language, parts.lexical)
    return {term: found for term, bearer in bearers.items() if (found := labels.get(term) or labels.get(bearer))}
