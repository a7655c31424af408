"""What Wikibase's RDF format says of an IRI, on Wikidata or any other site. It knows no item and no property.

One property has an IRI for each of its uses, and only its entity has a label:

    wd:Q1 wdt:P2 wd:Q3 .                        the value of each statement of the best rank
    wd:Q1 p:P2 [ ps:P2 wd:Q3 ; pq:P4 1879 ] .   each statement, with its value and its qualifiers
    wd:P2 rdfs:label "…"@en .
"""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from sparql_abduct.logic.rules import Role, is_inverse, property_of
from sparql_abduct.logic.terms import Term

_ONTOLOGY = "http://wikiba.se/ontology#"
DIRECT_CLAIM = f"<{_ONTOLOGY}directClaim>"
BEST_RANK = f"<{_ONTOLOGY}BestRank>"
# Tells apart the items that share a label.
DESCRIPTION = "<http://schema.org/description>"
# Leads from a Wikipedia article to its item.
ABOUT = "<http://schema.org/about>"

_STATEMENTS = "/entity/statement/"
_IRI = re.compile(r"<(?P<site>https?://.+?)/(?P<form>entity/|prop/(?:[a-z-]+/)*)(?P<id>[PQ]\d+)>")


class PropertyForm(StrEnum):
    """A use of a property, by the path of its namespace."""

    ENTITY = "entity/"
    DIRECT = "prop/direct/"
    CLAIM = "prop/"
    VALUE = "prop/statement/"
    QUALIFIER = "prop/qualifier/"


class WikibaseIri(NamedTuple):
    """The IRI of an item, or of a property in one of its forms."""

    site: str
    form: str
    id: str

    def in_form(self, form: PropertyForm) -> Term:
        return f"<{self.site}/{form}{self.id}>"


@lru_cache(maxsize=1 << 12)
def wikibase_iri(term: Term) -> WikibaseIri | None:
    found = _IRI.fullmatch(term)
    return WikibaseIri(*found.groups()) if found else None


def is_entity(term: Term) -> bool:
    return has_form(term, PropertyForm.ENTITY)


def has_form(term: Term, *forms: PropertyForm) -> bool:
    return (iri := wikibase_iri(term)) is not None and iri.form in forms


def is_statement(term: Term) -> bool:
    return term.startswith("<") and _STATEMENTS in term


def label_bearer(term: Term) -> Term:
    """The term that has this one's labels: the entity for a property, and else the term itself."""
    iri = wikibase_iri(term)
    return iri.in_form(PropertyForm.ENTITY) if iri else term


def leads_to_statements(role: Role) -> bool:
    iri = wikibase_iri(property_of(role))
    if not iri or iri.form.startswith(("entity/", "prop/direct")):
        return False
    return (iri.form == PropertyForm.CLAIM) != is_inverse(role)


def no_statement(variable: str) -> str:
    """The store's test that the variable is no statement."""
    return f'!(isIRI({variable}) && CONTAINS(STR({variable}), "{_STATEMENTS}"))'
