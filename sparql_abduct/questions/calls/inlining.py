"""SERVICE clauses that name this very service, replaced by their solutions.

A request to ourselves would need a second turn while it holds the first, and the caller's token. Oxigraph evaluates
a clause once, without the outer bindings, so a table of its solutions means the same and needs neither.
"""

import re
import uuid
from collections.abc import Callable
from itertools import count

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.questions.calls.scratch import solutions
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.scanning import declarations, outer_tokens
from sparql_abduct.sparql.text.syntax import Span
from sparql_abduct.store.outside_calls import calls_in
from sparql_abduct.store.protocol import Reply

MOST_CLAUSES = 64
_tables = count()


class HeldRows:
    """Pieces of SPARQL text, each replaced by a comment. Parsing many rows here would outlast any deadline."""

    def __init__(self) -> None:
        self._mark = uuid.uuid4().hex
        self._pieces: list[str] = []

    def hold(self, piece: str) -> str:
        """Keeps the piece, and returns the comment that stands for it."""
        self._pieces.append(piece)
        return f"#{self._mark}:{len(self._pieces) - 1}\n"

    def put_back(self, text: str) -> str:
        """The text with each held piece in the place of its comment."""
        if not self._pieces:
            return text
        return re.sub(rf"#{self._mark}:(\d+)", lambda comment: self._pieces[int(comment[1])], text)


def inlined(
    text: str, is_own: Callable[[str], bool], select: Callable[[str, str], Reply], held: HeldRows, deadline: Deadline
) -> str:
    """The text with each SERVICE clause that `is_own` replaced by its solutions.

    `select` takes a clause's IRI and its pattern as a query, and replies in JSON_RESULTS. The rows go to `held`.
    """
    if "service" not in text.lower():
        return text
    own = [
        (keyword, target, iri)
        for keyword, target, iri, _ in calls_in(text)
        if keyword[0].upper() == "SERVICE" and iri and is_own(iri)
    ]
    if len(own) > MOST_CLAUSES:
        raise InputError(f"The query has over {MOST_CLAUSES} SERVICE clauses for this service. Join them with VALUES.")
    edits: list[TextEdit] = []
    for keyword, target, iri in own:
        braces = outer_tokens(text[target.end() :])
        opening, closing = next(braces, None), next(braces, None)
        is_nested = bool(edits) and keyword.start() < edits[-1].span.end
        if is_nested or not opening or not closing or opening[0] != "{":
            continue
        end = target.end() + closing.end()
        query = f"{declarations(text[: keyword.start()])} SELECT * WHERE {text[target.end() : end]}"
        try:
            table = _table(*solutions(select(iri, query), deadline), held, deadline)
        except (InputError, StoreError):
            if "SILENT" not in text[keyword.end() : target.start()].upper():
                raise
            table = "{ }"
        edits.append(TextEdit(Span(keyword.start(), end), table))
    return apply_edits(text, edits)


def _has_blank(row: dict[str, Term], name: str) -> bool:
    return name in row and is_blank(row[name])


def _table(names: list[str], rows: list[dict[str, Term]], held: HeldRows, deadline: Deadline) -> str:
    """The rows as a group with a VALUES clause.

    VALUES cannot hold a blank node. So it holds the label, of which Oxigraph's BNODE makes the same node again.
    """
    scope = f"t{next(_tables)}"
    with_blanks = [name for name in names if any(_has_blank(row, name) for row in deadline.watch(rows))]
    header = [f"?{scope}term{name}" if name in with_blanks else f"?{name}" for name in names]
    header += [f"?{scope}label{name}" for name in with_blanks]

    def cells(row: dict[str, Term]) -> str:
        terms = ["UNDEF" if _has_blank(row, name) else row.get(name, "UNDEF") for name in names]
        labels = [f'"{scope}{row[name][2:]}"' if _has_blank(row, name) else "UNDEF" for name in with_blanks]
        return f"({' '.join(terms + labels)})"

    if not names:
        return "{ " + held.hold(" UNION ".join(["{ }"] * len(rows) or ["{ FILTER(false) }"])) + " }"
    binds = " ".join(f"BIND(COALESCE(?{scope}term{n}, BNODE(?{scope}label{n})) AS ?{n})" for n in with_blanks)
    values = f"VALUES ({' '.join(header)}) {{ {held.hold(' '.join(map(cells, deadline.watch(rows))))} }}"
    return f"{{ SELECT {' '.join(f'?{name}' for name in names)} {{ {values} {binds} }} }}"
