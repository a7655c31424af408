"""The first rows of a query, and whether they rest on any match."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from endpoint.agents.fitting import clipped, first_lines
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.answering import exchange
from sparql_abduct.questions.answering.answers import whole_reply
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.prose import counted
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, asking, insertion
from sparql_abduct.sparql.text.grouping import is_grouped
from sparql_abduct.sparql.text.syntax import (
    Exists,
    Graph,
    Minus,
    Part,
    Query,
    Select,
    ServicePattern,
    children,
)
from sparql_abduct.sparql.text.term_syntax import shorten
from sparql_abduct.store.protocol import ROWS

_LEAST_CELL_BYTES = 200


class FirstRows(NamedTuple):
    """The start of a query's result. A triple is a row of three, and a true ASK is one empty row."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Term | None]]
    # Why the result may lack answers.
    caveats: Sequence[str]


@dataclass(frozen=True)
class RowFetcher:
    """Runs the queries of one call, under the ontology or without it."""

    reasoner: Reasoner
    deadline: Deadline
    reasoning: bool

    def first_rows(self, query: Query, limit: int) -> FirstRows:
        """Up to `limit` rows, and at least one more if there are more."""
        text = _limited(query, limit + 1) if query.form == "SELECT" else query.text
        return self._run(text, is_graph=query.form in ("CONSTRUCT", "DESCRIBE"))

    def aggregates_nothing(self, query: Query) -> bool:
        """Whether an aggregate is over a pattern with no match. It has a row all the same, such as a count of 0."""
        patterns = (_pattern_of(select, query) for select in _grouped_selects(query.body))
        return any(not self._run(asking(query, pattern)).rows for pattern in patterns)

    def _run(self, text: str, *, is_graph: bool = False) -> FirstRows:
        deadline, accept = self.deadline, exchange.TRIPLES if is_graph else ROWS
        with exchange.reported(deadline):
            reply, caveats = whole_reply(self.reasoner, text, deadline, reasoning=self.reasoning, accept=accept)
            if is_graph:
                return FirstRows(("subject", "predicate", "object"), exchange.triples_in(reply, deadline), caveats)
            table = exchange.table_in(reply, deadline)
        rows = [[row.get(name) for name in table.variables] for row in table.rows]
        return FirstRows([f"?{name}" for name in table.variables], rows, caveats)


def as_table(found: FirstRows, limit: int, prefixes: Mapping[str, str], most_bytes: int) -> str:
    """The number of rows, and those that fit, with tabs between terms that a query can use as they are."""
    rows = found.rows[:limit]
    cell_bytes = max(most_bytes // (1 + len(rows) * len(found.columns)), _LEAST_CELL_BYTES)
    cells = ([clipped(shorten(term, prefixes), cell_bytes) if term else "" for term in row] for row in rows)
    lines = first_lines([clipped("\t".join(row), most_bytes // 3) for row in (found.columns, *cells)], most_bytes)
    shown = len(lines) - 1
    if shown == len(found.rows):
        return "\n".join([f"{counted(shown, 'row')}:", *lines])
    return "\n".join([f"The first {counted(shown, 'row')}. There are more: raise limit, or use OFFSET.", *lines])


def _grouped_selects(part: Part) -> Iterator[Select]:
    """The query and the subqueries that aggregate, but for those whose pattern is not matched by itself."""
    if isinstance(part, Select) and is_grouped(part):
        yield part
    if not isinstance(part, Exists | Graph | Minus | ServicePattern):
        for child in children(part):
            yield from _grouped_selects(child)


def _pattern_of(select: Select, query: Query) -> str:
    return " ".join(query.source(part.span) for part in (select.where, select.values) if part)


def _limited(query: Query, most: int) -> str:
    """The query with a LIMIT of at most so many rows, so that the store need not send them all."""
    body = query.body
    if body.limit:
        return apply_edits(query.text, [TextEdit(body.limit.span, f"LIMIT {min(body.limit.count, most)}")])
    end = body.values.span.start if body.values else body.span.end
    return apply_edits(query.text, [insertion(end, f" LIMIT {most} ")])
