"""The two parts of Wikidata's graph, each of which has an endpoint of its own."""

from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit

from sparql_abduct.logic.terms import Term
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.well_known import WIKIDATA_PREFIXES
from sparql_abduct.store.base import Store

_ITEM = f"<{WIKIDATA_PREFIXES['wd']}Q"
# Only the part that has an item's statements has its revision.
_REVISION = "<http://schema.org/version>"


class WikidataPart(NamedTuple):
    """A part of the graph: what it holds, its endpoint, and the IRI by which the other part's SERVICE calls it."""

    content: str
    url: str
    service: Term


MAIN = WikidataPart(
    "everything but scholarly articles",
    "https://query.wikidata.org/sparql",
    f"<{WIKIDATA_PREFIXES['wdsubgraph']}wikidata_main>",
)
SCHOLARLY = WikidataPart(
    "scholarly articles",
    "https://query-scholarly.wikidata.org/sparql",
    f"<{WIKIDATA_PREFIXES['wdsubgraph']}scholarly_articles>",
)
# By host, since a mirror of Wikidata may well have the whole graph.
LACKING_PARTS = {
    "query.wikidata.org": SCHOLARLY,
    "query-main.wikidata.org": SCHOLARLY,
    "query-scholarly.wikidata.org": MAIN,
}


def part_lacking_at(url: str) -> WikidataPart | None:
    """The part that the endpoint at this URL does not have, if it is one of Wikidata's own."""
    return LACKING_PARTS.get(urlsplit(url).hostname or "")


def items_only_in(part: WikidataPart, terms: Iterable[Term], store: Store, deadline: Deadline) -> list[Term]:
    """The items among the terms that the other part describes, and the store does not. The store asks that part."""
    if not (items := " ".join(term for term in terms if term.startswith(_ITEM))):
        return []
    there = f"SERVICE {part.service} {{ VALUES ?item {{ {items} }} ?item {_REVISION} ?there }}"
    query = f"SELECT DISTINCT ?item WHERE {{ {there} OPTIONAL {{ ?item {_REVISION} ?here }} FILTER(!BOUND(?here)) }}"
    return sorted(row["item"] for row in store.select(query, deadline))
