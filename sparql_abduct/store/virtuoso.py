"""Telling Virtuoso from other stores, and where it needs another query than the standard one."""

from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import XSD, Term
from sparql_abduct.sparql.scanning import Token, replaced, tokens
from sparql_abduct.store.protocol import ROWS, ProtocolStore

_ROUNDED = (f"^^<{XSD}double>", f"^^<{XSD}float>")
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


def triple_rows(pattern: str, select: Callable[[str], list[dict[str, Term]]]) -> list[dict[str, Term]]:
    """The ?s ?p ?o of a pattern. Virtuoso marks a cut on a SELECT, but not on a CONSTRUCT."""
    pattern = _with_typed_strings(pattern)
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


def _with_typed_strings(pattern: str) -> str:
    """The pattern with a twin for each VALUES row that has a plain string: Virtuoso tells "x" from "x"^^xsd:string."""
    if '"' not in pattern:
        return pattern
    twins = []
    for row in _values_rows(pattern):
        start, end = row[0].start(), row[-1].end()
        plain = [
            token.end() - start
            for token in row
            if token.lastgroup == "string" and not pattern.startswith(("@", "^^"), token.end())
        ]
        if plain:
            twin = replaced(pattern[start:end], [(place, place, f"^^<{XSD}string>") for place in plain])
            twins.append((start, start, twin + " "))
    return replaced(pattern, twins)


def _values_rows(pattern: str) -> Iterator[list[Token]]:
    found = tokens(pattern)
    for keyword in found:
        if keyword[0].upper() != "VALUES":
            continue
        for token in found:
            if token[0] == "{":
                break
        row: list[Token] = []
        for token in found:
            if token[0] == "}":
                break
            row.append(token)
            if row[0][0] != "(" or token[0] == ")":
                yield row
                row = []
