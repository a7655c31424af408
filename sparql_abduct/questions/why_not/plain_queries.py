"""Turns a query into a plain one that abduction can explain, asking the store about the parts that it cannot."""

from collections.abc import Callable, Mapping, Sequence

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.evidence.samples import NameSort
from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, is_blank, is_triple_term
from sparql_abduct.reasoner.stored_answers import Rows, StoredAnswers
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.sparql.conjunctive.counting import least_count, with_more_rows
from sparql_abduct.sparql.conjunctive.join_order import in_join_order
from sparql_abduct.sparql.conjunctive.label_service import without_label_service
from sparql_abduct.sparql.conjunctive.solution_modifiers import aggregated, without_modifiers
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion, replace_triples
from sparql_abduct.sparql.text.grouping import keys_of
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.pattern_text import values_clause
from sparql_abduct.sparql.text.store_patterns import StoreBlock, store_blocks
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Filter,
    Minus,
    Node,
    Query,
    Select,
    ServicePattern,
    TriplePattern,
    in_scope,
    variables_of,
    walk,
)

MOST_ROWS = 128
MOST_ROWS_LACKING = 4

_MOST_NAMINGS = 16
_SEARCHES_STORED = Incompleteness(
    "limit",
    f"The store ran the query's search, and up to {MOST_ROWS} of its matches were tried."
    " Facts that would change those matches were not looked for.",
)


class PlainQueries:
    """The reducer of a query to one that abduction can explain, with the store's answers in place of other parts.

    It serves one question's query, and the corrected ones that are tried for it.
    """

    def __init__(self, stored: StoredAnswers) -> None:
        self._stored = stored
        self.incomplete: dict[Incompleteness, None] = {}

    def plain(self, query: Query, answer: Mapping[str, Term]) -> tuple[Query, dict[str, Term]]:
        """The query without SERVICE, searches, aggregates and limits of subqueries, and what is left of the tuple."""
        query = self._counted(without_label_service(query, answer), answer)
        query, answer = without_modifiers(query, answer)
        return self._with_service_rows(self._with_search_rows(query, answer), answer), answer

    def with_stored_names(self, query: Query, answer: Mapping[str, Term], spare: Callable[[NameSort], Term]) -> Query:
        """Narrows open properties and classes that are too many to try to those that the data has in their places.

        `spare` gives a class or a property for a place in which the data has none.
        """
        places = open_places(query, answer)
        # A property that turns out to be rdf:type leaves a class open.
        values = {
            triple.object.value[1:]: triple.predicate.value[1:]
            for triple in query.triples
            if isinstance(triple.predicate, Node) and triple.predicate.is_variable and triple.object.is_variable
        }
        names = [name for name in dict.fromkeys([*places, *values]) if name in in_scope(query.where)]
        found = self._stored.matches(query, query.body, answer, names, 1)
        outward = in_join_order(query.triples, variables_of, answer)
        found = found + self._stored.of_each(query, outward, answer, names, MOST_ROWS)
        rows = [
            {name: row.get(name) or spare("classes" if is_class else "properties") for name, is_class in places.items()}
            | {name: row[name] for name, link in values.items() if row.get(link) == TYPE and name in row}
            for row in found
        ]
        message = (
            "The query leaves more properties or classes open than can be tried together. "
            "Only some that the data has in those places were tried."
        )
        self.incomplete[Incompleteness("store", message)] = None
        return _joined_with(query, names, _distinct(rows)[:_MOST_NAMINGS])

    def as_the_store_matches(self, query: Query, answer: Mapping[str, Term]) -> Query | None:
        """The query with the values that its expressions read in one match of the store's, if there is a match."""
        expressions = (part for part in walk(query.where) if isinstance(part, Filter | Bind))
        read = {name for part in expressions for name in variables_of(part)}
        read -= {part.variable.value[1:] for part in walk(query.where) if isinstance(part, Bind)}
        names = [name for name in in_scope(query.where) if name in read]
        rows = self._stored.matches(query, query.body, answer, names, 1) if names else []
        return _joined_with(query, names, rows) if rows else None

    def _counted(self, query: Query, answer: Mapping[str, Term]) -> Query:
        """Adds to the query's pattern the rows that a group lacks for its COUNT, if they are few."""
        demand = least_count(query, answer)
        if demand is None or not 1 <= demand.least <= MOST_ROWS:
            return query
        keys, stored = keys_of(demand.select), Rows()
        lacking = demand.least
        if set(answer).issuperset(keys) and aggregated(query).isdisjoint(variables_of(demand.select.where)):
            group = {name: answer[name] for name in keys}
            (count,) = self._stored.aggregates(query, demand.select, group, [demand.call]) or [None]
            lacking -= int(count.split('"')[1]) if count else 0
            if 0 < lacking < demand.least:
                stored = _distinct(self._stored.matches(query, demand.select, group, demand.variables, MOST_ROWS))
        if any(is_blank(term) or is_triple_term(term) for row in stored for term in row.values()):
            # No filter can name a blank node or a triple term, so the stored rows are matched anew.
            lacking, stored = demand.least, []
        return with_more_rows(query, demand, lacking, stored) if 0 < lacking <= MOST_ROWS_LACKING else query

    def _with_search_rows(self, query: Query, answer: Mapping[str, Term]) -> Query:
        """Puts the store's matches in the place of each search and hint, so that no fact is suggested for one."""
        replacements: dict[TriplePattern, str] = {}
        for block in store_blocks(query):
            replacements |= block.replaced(_as_values(block.variables, self._matches_of(query, block, answer)))
        return parse_query(apply_edits(query.text, replace_triples(query, replacements))) if replacements else query

    def _matches_of(self, query: Query, block: StoreBlock, answer: Mapping[str, Term]) -> Rows:
        alone = block.by_itself(query)
        if block.vocabulary.harmless_hint or not block.variables:
            return [{}] if self._stored.has_match(alone, {}) else []
        self.incomplete[_SEARCHES_STORED] = None
        around = [part for part in walk(query.where) if part.span.contains(block.triples[0].span)]
        # The variables of a subquery may be others of the same name.
        given = {} if any(isinstance(part, Select) for part in around) else answer
        rows = self._stored.matches(alone, alone.body, given, block.variables, MOST_ROWS + 1)
        if len(rows) <= MOST_ROWS:
            return rows
        if any(isinstance(part, Minus | Exists) for part in around):
            raise UnsupportedQueryError(
                f"A search inside MINUS or EXISTS has more than {MOST_ROWS} matches, and all of them matter. "
                "Narrow the search, or put the variable of the expected answer into its pattern."
            )
        names = [name for name in block.variables if name in in_scope(query.where)]
        joined = self._stored.matches(query, query.body, answer, names, 1) if names else []
        return [row for row in joined if len(row) == len(block.variables)] + rows[:MOST_ROWS]

    def _with_service_rows(self, query: Query, answer: Mapping[str, Term]) -> Query:
        """Puts each SERVICE block's rows in its place, so that no fact is suggested inside it."""
        services = [part for part in walk(query.body) if isinstance(part, ServicePattern)]
        inner = {part.span for service in services for part in walk(service.group)}
        edits = [
            TextEdit(service.span, _as_values(in_scope(service.group), self._rows_of(query, service, answer)))
            for service in services
            if service.span not in inner
        ]
        return parse_query(apply_edits(query.text, edits)) if edits else query

    def _rows_of(self, query: Query, service: ServicePattern, answer: Mapping[str, Term]) -> Rows:
        # Elsewhere, as in MINUS or OPTIONAL, a row that disagrees with the tuple matters too.
        given = answer if service in query.where.elements else {}
        rows = self._stored.of_service(query, service, given, MOST_ROWS + 1)
        if len(rows) <= MOST_ROWS:
            return rows
        message = (
            f"A SERVICE block has more than {MOST_ROWS} rows. Only those, and any that the query joins, were tried."
        )
        self.incomplete[Incompleteness("store", message)] = None
        return self._stored.matches(query, query.body, answer, in_scope(service.group), 1) + rows[:MOST_ROWS]


def open_places(query: Query, answer: Mapping[str, Term]) -> dict[str, bool]:
    """The variables that stand for a property or a class, each with whether it is a class."""
    open_names = set(in_scope(query.where)).difference(answer)
    return {
        node.value[1:]: node is triple.object
        for triple in query.triples
        for node in ((triple.predicate, triple.object) if _is_typing(triple) else (triple.predicate,))
        if isinstance(node, Node) and node.is_variable and node.value[1:] in open_names
    }


def _joined_with(query: Query, names: Sequence[str], rows: Rows) -> Query:
    start, end = query.where.span
    edits = [insertion(start, f"{{ {_as_values(names, rows)} "), insertion(end, " }")]
    return parse_query(apply_edits(query.text, edits))


def _distinct(rows: Rows) -> Rows:
    return list({tuple(row.items()): row for row in rows}.values())


def _as_values(names: Sequence[str], rows: Rows) -> str:
    def cell(term: Term) -> str:
        # A blank node of one reply is the same as no term of the data.
        return f"{STORED_BLANK}reply-{term[2:]}>" if is_blank(term) else term

    texts = sorted({f"({' '.join(cell(row[name]) if name in row else 'UNDEF' for name in names)})" for row in rows})
    return values_clause(f"({' '.join(f'?{name}' for name in names)})", texts)


def _is_typing(triple: TriplePattern) -> bool:
    return isinstance(triple.predicate, Node) and triple.predicate.value == TYPE
