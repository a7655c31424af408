"""Telling Virtuoso from other stores, and where it needs another query than the standard one."""

from collections.abc import Callable, Iterator

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, XSD, Term, is_literal
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.sparql.text.syntax import Group, Part, Query, Values, children, terms_of
from sparql_abduct.store.protocol import ROWS, ProtocolStore
from sparql_abduct.store.second_spellings import with_typed_strings

_ROUNDED = (f"^^<{XSD}double>", f"^^<{XSD}float>")
_BOOLEANS = {f'"1"^^<{XSD}boolean>': f'"true"^^<{XSD}boolean>', f'"0"^^<{XSD}boolean>': f'"false"^^<{XSD}boolean>'}
# Each string that is looked up alone takes a copy of its group, so any further ones share a clause.
_MOST_LONE_STRINGS = 64
# Only Virtuoso has this function, and unlike the Server header no proxy hides it.
_PROBE = 'SELECT (<bif:upper>("virtuoso") AS ?name) WHERE { }'


def probe(store: ProtocolStore, deadline: Deadline) -> tuple[bool, bool]:
    """Asks the store whether it is Virtuoso. Also says whether that answer lasts, as a busy store's does not."""
    reply = store.forward(_PROBE, deadline, accept=ROWS)
    return b"VIRTUOSO" in reply.read(deadline), reply.status in (200, 400, 422, 500)


def with_worded_booleans(rows: list[dict[str, Term]]) -> list[dict[str, Term]]:
    """The rows with true and false where Virtuoso writes 1 and 0, as it does whatever was stored."""
    return [{name: _BOOLEANS.get(term, term) for name, term in row.items()} for row in rows]


def triple_rows(pattern: str, select: Callable[[str], list[dict[str, Term]]]) -> list[dict[str, Term]]:
    """The ?s ?p ?o of a pattern. Virtuoso marks a cut on a SELECT, but not on a CONSTRUCT."""
    if '"' in pattern:
        pattern = _with_safe_values(with_typed_strings(pattern))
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


def _with_safe_values(pattern: str) -> str:
    """The pattern with its VALUES clauses in a form that Virtuoso gets right.

    Among several rows it misses strings, and of a single row it gives back true as the integer 1.

    So each row with a string gets a copy of its group, and any other row is never alone.
    """
    try:
        query = parse_query(f"ASK {{ {pattern}\n}}")
    except InputError:  # It holds IRIs that are not valid, and they come back in requests.
        return pattern
    return apply_edits(query.text, _values_edits(query, query.where)).removeprefix("ASK ")


def _values_edits(query: Query, part: Part) -> Iterator[TextEdit]:
    clause = part.elements[0] if isinstance(part, Group) and part.elements else None
    if not (isinstance(clause, Values) and any(map(is_literal, terms_of(clause)))):
        for child in children(part):
            yield from _values_edits(query, child)
        return
    rows = [[query.source(cell.span) if cell else "UNDEF" for cell in row] for row in clause.rows]
    lone = [row for row in rows if any(map(_is_string, row))][:_MOST_LONE_STRINGS]
    others = [row for row in rows if row not in lone]
    blocks = [[row] for row in lone] + [[*others, [f"<{ABD}nothing>"] * len(clause.variables)]] * bool(others)
    variables, rest = " ".join(node.value for node in clause.variables), query.text[clause.span.end : part.span.end - 1]
    clauses = (values_clause(f"({variables})", (f"({' '.join(row)})" for row in block)) for block in blocks)
    yield TextEdit(part.span, f"{{ {union(each + rest for each in clauses)} }}")


def _is_string(term: Term) -> bool:
    return is_literal(term) and (term[-1] != ">" or term.endswith(f"^^<{XSD}string>"))
