"""The search for individuals by a part of their label or local name.

No store has a standard text index, so each scan is bounded.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import pyoxigraph

from sparql_abduct.evidence.names.labels import LABELS
from sparql_abduct.logic.terms import Term
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.base import Store

SCANNED_ROWS = 50_000
_MOST_NAMESPACES = 50


def subjects_named(
    store: Store, graphs: Sequence[str], text: str, namespaces: Iterable[str], limit: int, deadline: Deadline
) -> Iterator[Term]:
    """The best kinds of match first, with repeats. An exact one is found by index, however large the store."""
    # Some stores expand \u before they parse, even after an escaped backslash.
    text = text.replace("\\", "")
    exact = pyoxigraph.Literal(text)
    part = pyoxigraph.Literal(text.lower())
    in_label = f"FILTER(CONTAINS(LCASE(STR(?label)), {part}))"
    # An IRI may hold the text in its namespace alone, which the first test, a cheap one, lets through.
    in_name = f'FILTER(CONTAINS(LCASE(STR(?s)), {part}) && CONTAINS(LCASE(REPLACE(STR(?s), "^.*[/#:]", "")), {part}))'
    iris = " ".join(_iris(text, namespaces))
    patterns = [
        *(f"VALUES ?s {{ {iris} }} FILTER EXISTS {{ {triple} }}" for triple in ("?s ?p ?o", "?o ?p ?s") if iris),
        " UNION ".join(f"{{ ?s {label} {exact}{tag} }}" for label in LABELS for tag in ("", "@en")),
        *(f"{{ SELECT ?s ?label {{ ?s {label} ?label }} LIMIT {SCANNED_ROWS} }} {in_label}" for label in LABELS),
        *(
            f"{{ SELECT ?s {{ {triple} }} LIMIT {SCANNED_ROWS} }} {in_name}"
            for triple in ("?s a ?c", "?s ?p ?o", "?o ?p ?s")
        ),
    ]
    for pattern in patterns:
        rows = store.select(f"SELECT DISTINCT ?s {{ {pattern} FILTER(isIRI(?s)) }} LIMIT {limit}", deadline, graphs)
        yield from sorted(row["s"] for row in rows)


def _iris(text: str, namespaces: Iterable[str]) -> Iterator[Term]:
    if not re.search(r"\s", text):
        for namespace in ["", *namespaces][:_MOST_NAMESPACES]:
            with suppress(ValueError):
                yield str(pyoxigraph.NamedNode(namespace + text))
