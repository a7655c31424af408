"""Telling Virtuoso from other stores, and where it needs another query than the standard one."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import XSD, Term
from sparql_abduct.store.protocol import ROWS, ProtocolStore
from sparql_abduct.store.twins import with_twins

_ROUNDED = (f"^^<{XSD}double>", f"^^<{XSD}float>")
_BOOLEANS = {f'"1"^^<{XSD}boolean>': f'"true"^^<{XSD}boolean>', f'"0"^^<{XSD}boolean>': f'"false"^^<{XSD}boolean>'}
# Only Virtuoso has this function, and unlike the Server header no proxy hides it.
_PROBE = 'SELECT (<bif:upper>("virtuoso") AS ?name) WHERE { }'
_known: WeakKeyDictionary[ProtocolStore, bool] = WeakKeyDictionary()


def is_virtuoso(store: ProtocolStore, deadline: Deadline) -> bool:
    """Costs one request a store. `RemoteStore` goes by the Server header, which is free, for its own dialect."""
    if store in _known:
        return _known[store]
    reply = store.forward(_PROBE, deadline, accept=ROWS)
    verdict = b"VIRTUOSO" in reply.read(deadline)
    if reply.status in (200, 400, 422, 500):
        _known[store] = verdict
    return verdict


def with_worded_booleans(rows: list[dict[str, Term]]) -> list[dict[str, Term]]:
    """It writes true and false as 1 and 0, whatever was stored."""
    return [{name: _BOOLEANS.get(term, term) for name, term in row.items()} for row in rows]


def triple_rows(pattern: str, select: Callable[[str], list[dict[str, Term]]]) -> list[dict[str, Term]]:
    """The ?s ?p ?o of a pattern. Virtuoso marks a cut on a SELECT, but not on a CONSTRUCT."""
    if '"' in pattern:
        # It tells "x" from "x"^^xsd:string.
        pattern = with_twins(pattern, lambda ending: () if ending else [f"^^<{XSD}string>"])
    rows = select(f"SELECT DISTINCT ?s ?p ?o WHERE {{ {pattern}\n}}")
    if not any(row.get("o", "").endswith(_ROUNDED) for row in rows):
        return rows
    # It writes six digits of a floating-point number, and all of them only of its STR.
    rows = select(f"SELECT DISTINCT ?s ?p ?o (STR(?o) AS ?allDigits) WHERE {{ {pattern}\n}}")
    for row in rows:
        digits = row.pop("allDigits", None)
        if digits and row["o"].endswith(_ROUNDED):
            row["o"] = digits + row["o"][row["o"].rindex("^^") :]
    return rows
