"""Runs a query under the ontology: in the store where it has a plain rewriting, and otherwise on a module."""

from functools import cached_property, partial

from sparql_abduct.errors import StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.logic.terms import ABD, Term, is_iri
from sparql_abduct.questions.answering import virtuoso_safety
from sparql_abduct.questions.answering.exchange import table_in, table_reply
from sparql_abduct.questions.answering.patterns import BasicGraphPattern
from sparql_abduct.questions.answering.plain import plain_patterns
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.answering.query_graphs import QueryGraphs
from sparql_abduct.questions.answering.row_store import RowStore, partial_rows_pattern, rows_pattern
from sparql_abduct.questions.answering.tables import tables_of
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable
from sparql_abduct.reasoner.rewriting.writer import Writer
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import Graph, Node, in_scope, variables_of, walk
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.protocol import ROWS, Parameters, Reply
from sparql_abduct.store.replies import ReplyTable

# A store that answers a rewriting with one of these could not compile it.
_DECLINED = (400, 500)


class Evaluation:
    """One run of a prepared query, which gives its certain answers as a table or as a reply."""

    def __init__(self, prepared: PreparedQuery, parameters: Parameters = ()) -> None:
        self._prepared = prepared
        self._query, self._deadline, self._store = prepared.query, prepared.deadline, prepared.reasoner.store
        self._dataset = QueryGraphs.of(self._query, parameters, prepared.reasoner.graphs)
        self._parameters = self._dataset.parameters(parameters)
        self._is_embedded = isinstance(self._store, EmbeddedStore)

    def reply(self, accept: str, *, may_stream: bool = True) -> Reply:
        """The certain answers, in a format that `accept` allows.

        A remote store's reply that is streamed is checked for a cut by its headers alone.
        """
        form = self._query.form
        # A remote store may cut a graph with no sign, and answer an ASK in a form of its own.
        if self._plain is not None and (self._is_embedded or (may_stream and form == "SELECT")):
            reply = self._forward(self._plain, accept)
            if self._is_final(reply):
                return reply
            reply.body.close()
        if form == "CONSTRUCT":
            return self._constructed(accept)
        if form == "DESCRIBE":
            return self._described(accept)
        return table_reply(self.table(), form, accept, self._deadline)

    def table(self) -> ReplyTable:
        """The rows of a SELECT or ASK."""
        return ReplyTable(list(self._query.variables), self._rows([]))

    def _rows(self, edits: list[TextEdit]) -> list[dict[str, Term]]:
        # The dataset travels beside the query, which can then be nested in the queries that page through it.
        edits = [*edits, *(TextEdit(clause.span) for clause in self._query.dataset)]
        rows = self._pushed_down(edits) if self._replacements is not None else None
        return self._on_module(edits) if rows is None else rows

    @cached_property
    def _replacements(self) -> dict[BasicGraphPattern, str] | None:
        """The plain rewriting of each pattern, or None if the store is not to run the query."""
        prepared = self._prepared
        # Only a module merges the names that owl:sameAs ties.
        if prepared.cqs and not prepared.needs_store and prepared.ties_names(self._dataset.default):
            return None
        try:
            texts = plain_patterns(prepared, Writer(prepared.printer))
        except NotRewritable:
            return None
        if self._is_embedded:
            return texts
        sent = (texts.get(each) or " . ".join(self._query.source(p.span) for p in each.parts) for each in prepared.cqs)
        prologue = prepared.printer.declarations() + self._query.text[: self._query.body.head.start]
        is_safe = all(virtuoso_safety.is_safe(text, prologue) for text in sent)
        return texts if is_safe or not self._store.is_virtuoso(self._deadline) else None

    @property
    def _plain(self) -> str | None:
        return None if self._replacements is None else self._prepared.text_with(self._replacements)

    def _is_final(self, reply: Reply) -> bool:
        """Whether the reply is as good as any. A module is no help with a SERVICE that fails."""
        return not reply.is_cut and (reply.status not in _DECLINED or self._prepared.needs_store)

    def _forward(self, text: str, accept: str) -> Reply:
        return self._store.forward(text, self._deadline, parameters=self._parameters, accept=accept)

    def _pushed_down(self, edits: list[TextEdit]) -> list[dict[str, Term]] | None:
        """The rows that the store gives for the plain rewriting, or None where it cannot run that."""
        text = self._prepared.text_with(self._replacements or {}, edits)
        has_graph = any(isinstance(part, Graph) for part in walk(self._query.body))
        # Only `forward` can stop the embedded store, or name the graphs for GRAPH. Only `select` pages.
        if self._is_embedded or (has_graph and self._dataset.default):
            reply = self._forward(text, ROWS)
            if self._is_final(reply):
                return table_in(reply, self._deadline).rows
            reply.body.close()
            return None
        try:
            return self._store.select(text, self._deadline, self._dataset.default)
        except StoreTimeoutError:
            raise
        except StoreError:
            if self._prepared.needs_store:
                raise
            return None

    def _on_module(self, edits: list[TextEdit]) -> list[dict[str, Term]]:
        if self._prepared.needs_store:
            raise UnsupportedQueryError(
                "The store cannot run this query under the ontology by itself, and only the store runs a SERVICE "
                "or a search. Put the results of those in with VALUES."
            )
        numbers = {pattern: number for number, pattern in enumerate(self._prepared.cqs)}
        row_store = RowStore()
        for graph, tables in tables_of(self._prepared, self._dataset).items():
            for pattern, rows in tables.items():
                row_store.add(numbers[pattern], map(partial(zip, pattern.columns), rows), graph)
        texts = {pattern: rows_pattern(number, pattern.columns) for pattern, number in numbers.items()}
        text = self._prepared.text_with(texts, edits)
        return table_in(row_store.reply(text, ROWS, self._deadline), self._deadline).rows

    def _solutions(self, names: list[str]) -> list[dict[str, Term]]:
        """The rows that a CONSTRUCT or DESCRIBE starts from."""
        projection = " ".join(f"?{name}" for name in names) or f"(1 AS {self._prepared.printer.variable()})"
        return self._rows([TextEdit(self._query.body.head, f"SELECT {projection} ")])

    def _constructed(self, accept: str) -> Reply:
        query = self._query
        names = list(dict.fromkeys(name for triple in query.template for name in variables_of(triple)))
        row_store = RowStore()
        row_store.add(0, ([(f"?{name}", term) for name, term in row.items()] for row in self._solutions(names)))
        parts = ((triple.subject, triple.predicate, triple.object) for triple in query.template)
        template = " . ".join(" ".join(node.value for node in nodes if isinstance(node, Node)) for nodes in parts)
        rows = partial_rows_pattern(0, [f"?{name}" for name in names], self._prepared.printer.variable())
        text = f"CONSTRUCT {{ {template} }} WHERE {{ {rows} }}"
        return row_store.reply(text, accept, self._deadline)

    def _described(self, accept: str) -> Reply:
        """The reply to a DESCRIBE. The ontology chooses the resources, and the store describes them in its own way."""
        body = self._query.body
        nodes = [node for node in body.projection or () if isinstance(node, Node)]
        terms = [node.value for node in nodes if node.is_constant]
        if body.where.elements and (names := in_scope(body)):
            rows = self._deadline.watch(self._solutions(names))
            terms += dict.fromkeys(term for row in rows for term in row.values() if is_iri(term))
        return self._forward(f"DESCRIBE {' '.join(dict.fromkeys(terms)) or f'<{ABD}nothing>'}", accept)
