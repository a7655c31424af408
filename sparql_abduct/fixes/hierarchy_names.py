"""Whether a property is named like one that forms a hierarchy, such as `partOf` or `broader`."""

import re

from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.logic.terms import Term, is_iri

_HIERARCHY_WORDS = re.compile(
    "sub|super|broader|narrower|parent|child|ancestor|descendant|part|within|inside|under|below|above|located"
    "|contain(ed)?|subclass|subcategor|subdivision|subregion|subsidiar|subtype"
)
# Wikidata's subclass of, located in, part of, parent taxon and parent organization.
_WIKIDATA_HIERARCHIES = ("p279", "p131", "p361", "p171", "p749")
_DOWNWARD = re.compile("narrower|child|descendant|contains|has(part|sub.*)|(parent|ancestor|super.*)of")


def names_hierarchy(name: Term) -> bool:
    """Whether a property's IRI, or a label of it, speaks of a hierarchy."""
    is_of_wikidata = is_iri(name) and plain_name(name) in _WIKIDATA_HIERARCHIES
    return is_of_wikidata or any(map(_HIERARCHY_WORDS.fullmatch, words(name)))


def leads_up(name: Term) -> bool:
    """Whether the property is named like one that leads from the lower of two things to the higher."""
    return names_hierarchy(name) and not _DOWNWARD.search(plain_name(name))
