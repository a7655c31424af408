"""The store's own answers to the user's query and to parts of it, without reasoning."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.logic.terms import Term, is_blank
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.label_service import without_label_service
from sparql_abduct.sparql.conjunctive.solution_modifiers import without_modifiers
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, asking, spell
from sparql_abduct.sparql.text.grouping import keys_of
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Filter,
    Group,
    Operation,
    Optional,
    Query,
    Select,
    ServicePattern,
    Span,
    TriplePattern,
    certainly_bound,
    in_scope,
    variables_of,
)
from sparql_abduct.store.outside_calls import ForbiddenCallError
from sparql_abduct.store.protocol import JSON_RESULTS, ProtocolStore
from sparql_abduct.store.replies import BrokenReply, read_table

Rows: TypeAlias = list[dict[str, Term]]

_SCANNED_MATCHES = 5000
_LONGEST_REFUSAL = 300


class Subquery(NamedTuple):
    """A query of which the first rows are wanted, in some of its variables."""

    query: Query
    columns: Sequence[str]
    # The matches of its pattern are wanted, unsorted and uncut.
    is_pattern: bool = False
    # If there are any, only the matches that agree with one of these rows.
    among: Sequence[Mapping[str, Term]] = ()
    # A pattern to join before the query's own, which bounds what the store reads.
    start: str = ""


class StoredAnswers:
    """Requests that are made of the user's own text. Each is sent once, as /sparql would send it."""

    def __init__(self, store: ProtocolStore, graphs: Sequence[str], deadline: Deadline) -> None:
        self._store = store
        self._graphs = graphs
        self._deadline = deadline
        self._run = cache(self._send)

    def rows(self, query: Query, answer: Mapping[str, Term]) -> Rows:
        """The rows of the whole query, or at least those that agree with `answer`."""
        query = without_label_service(query, answer)
        body, edits = query.body, list[TextEdit]()
        if query.form == "CONSTRUCT":
            edits.append(TextEdit(body.head, "SELECT * "))
        if not (body.limit or body.offset) and isinstance(next(iter(body.where.elements), None), BasicPattern):
            keys = {name: answer[name] for name in keys_of(body) if name in answer and name in in_scope(body.where)}
            edits.append(TextEdit(body.where.span, f"{{ {_starting_from(query, body.where, keys)} }}"))
        return self._run(apply_edits(query.text, edits))

    def has_match(self, query: Query, answer: Mapping[str, Term]) -> bool:
        """Whether the query's pattern has a match with the values of `answer`."""
        query, answer = without_modifiers(without_label_service(query, answer), answer)
        query = _without_idle_optionals(query, answer)
        return bool(self._run(asking(query, _starting_from(query, query.where, answer))))

    def matches(
        self, query: Query, select: Select, answer: Mapping[str, Term], names: Sequence[str], limit: int
    ) -> Rows:
        """The values of the named variables in the matches of a query's or subquery's pattern that have `answer`."""
        own = {name: term for name, term in answer.items() if name in in_scope(select.where)}
        return self._select(query, _listed(names), _starting_from(query, select.where, own), f"LIMIT {limit}")

    def aggregates(
        self, query: Query, select: Select, answer: Mapping[str, Term], calls: Sequence[Operation]
    ) -> list[Term | None] | None:
        """The value of each aggregate for the tuple's group, where it has one. None if there is no such group."""
        keys = {name: answer[name] for name in keys_of(select) if name in answer and name in in_scope(select.where)}
        stem = _unused(query, "value")
        head = " ".join(f"({query.source(call.span)} AS ?{stem}{number})" for number, call in enumerate(calls))
        grouping = "".join(query.source(each.span) for each in select.modifiers if each.keyword == "GROUP BY")
        # A key that GROUP BY works out has no value before then.
        late = (name for name in keys_of(select) if name in answer and name not in keys)
        tests = "".join(f"(?{name} = {answer[name]})" for name in late)
        having = f" HAVING{tests}" if tests else ""
        rows = self._select(query, head, _starting_from(query, select.where, keys), f"{grouping}{having} LIMIT 1")
        return [rows[0].get(f"{stem}{number}") for number in range(len(calls))] if rows else None

    def of_service(self, query: Query, service: ServicePattern, answer: Mapping[str, Term], limit: int) -> Rows:
        """The rows of a SERVICE block by itself that agree with `answer`."""
        given = {name: term for name, term in answer.items() if name in in_scope(service.group)}
        opening = query.source(Span(service.span.start, service.group.span.start))
        # Inside the block, since not every store passes bindings on.
        pattern = f"{opening} {{ {_starting_from(query, service.group, given)} }}"
        return self._select(query, "DISTINCT *", pattern, f"LIMIT {limit}")

    def of_each(
        self,
        query: Query,
        triples: Sequence[TriplePattern],
        answer: Mapping[str, Term],
        names: Sequence[str],
        limit: int,
    ) -> Rows:
        """The values of the named variables where each pattern in turn matches, or is passed over if it does not."""
        used = {name for triple in triples for name in variables_of(triple)}
        start = _values({name: term for name, term in answer.items() if name in used})
        pattern = " ".join([start, *(f"OPTIONAL {{ {_without_labels(query, triple)} }}" for triple in triples)])
        first = f"{{ SELECT {_listed(names)} {{ {pattern} }} LIMIT {_SCANNED_MATCHES} }}"
        return self._select(query, f"DISTINCT {_listed(names)}", first, f"LIMIT {limit}")

    def first_rows(self, subqueries: Sequence[Subquery], limit: int) -> list[Rows]:
        """Up to so many rows of each query. Those with the same prefixes and dataset share a request."""
        batches: dict[object, list[int]] = {}
        for number, (query, *_) in enumerate(subqueries):
            dataset = (query.source(clause.span) for clause in query.dataset)
            # A blank node's label may not be used in two groups.
            has_labels = "_:" in query.source(query.where.span)
            batches.setdefault(number if has_labels else (query.text[: query.body.head.start], *dataset), []).append(
                number
            )
        found: list[Rows] = [[] for _ in subqueries]
        for numbers in batches.values():
            query = subqueries[numbers[0]].query
            mark = _unused(query, "which")
            blocks = [f"{{ {_limited(subqueries[number], limit)} }} BIND({number} AS ?{mark})" for number in numbers]
            for row in self._select(query, "*", union(blocks), ""):
                number = int(row[mark].split('"')[1])
                found[number].append({name: row[name] for name in subqueries[number].columns if name in row})
        return found

    def _select(self, query: Query, head: str, pattern: str, tail: str) -> Rows:
        dataset = " ".join(query.source(clause.span) for clause in query.dataset)
        return self._run(f"{query.text[: query.body.head.start]}SELECT {head} {dataset} WHERE {{ {pattern} }} {tail}")

    def _send(self, text: str) -> Rows:
        """Sends a query and reads its rows. It is never paged, which would change LIMIT's rows."""
        parameters = [("default-graph-uri", graph) for graph in self._graphs]
        reply = self._store.forward(text, self._deadline, parameters=parameters, accept=JSON_RESULTS)
        body = reply.read(self._deadline)
        if reply.status != 200 or reply.is_cut:
            refusal = b"" if reply.status == 200 else body[:_LONGEST_REFUSAL]
            said = " ".join(refusal.decode(errors="replace").split())
            if reply.status == 403 and said.startswith("SERVICE"):
                raise ForbiddenCallError(said)
            if reply.status == 400:
                raise InputError(f"The store refused the query. {said}")
            raise StoreError(f"The store did not answer the query in full. {said}".rstrip())
        try:
            return read_table(body, JSON_RESULTS, self._deadline).rows
        except BrokenReply as error:
            raise StoreError(f"The store sent a broken reply: {error}.") from None


def _limited(subquery: Subquery, limit: int) -> str:
    """The text of a SELECT for the subquery's first rows."""
    query, columns, is_pattern, among, start = subquery
    body, pattern = query.body, query.source(query.where.span)
    if query.form == "SELECT" and not is_pattern:
        whole = f"{query.source(body.head)} {query.source(Span(query.where.span.start, body.span.end))}"
        return f"SELECT * {{ {{ {whole}\n}} }} LIMIT {limit}"
    if among:
        names = [name for name in columns if name in certainly_bound(query.where)]
        rows = dict.fromkeys(f"({' '.join(row.get(name, 'UNDEF') for name in names)})" for row in among)
        start = values_clause(f"({_listed(names)})", list(rows)) if names else ""
    if start:
        is_early = isinstance(next(iter(query.where.elements), None), BasicPattern)
        pattern = f"{{ {start} {pattern[1:]}" if is_early else f"{{ {start} {pattern} }}"
    computed = {
        each.variable.value[1:]: query.source(each.span) for each in body.projection or () if isinstance(each, Bind)
    }
    head = " ".join({**{name: f"?{name}" for name in columns if name not in computed}, **computed}.values()) or "*"
    distinct = "DISTINCT " * bool(among or (body.distinct and set(columns) == set(query.variables)))
    values = query.source(body.values.span) if body.values else ""
    return f"SELECT {distinct}{head} {pattern} LIMIT {limit} {values}"


def _without_idle_optionals(query: Query, answer: Mapping[str, Term]) -> Query:
    """The query without the last OPTIONALs, if nothing reads what only they bind.

    They take no match away, and a store may work one out for all of its data before it joins it.
    """
    tests = [each for each in query.where.elements if isinstance(each, Filter)]
    clauses = [each for each in query.where.elements if not isinstance(each, Filter)]
    read = set(answer).union(*map(variables_of, tests))
    idle = []
    while clauses and isinstance(last := clauses.pop(), Optional):
        if read.intersection(in_scope(last)).difference(*map(certainly_bound, clauses)):
            break
        idle.append(TextEdit(last.span, "{}"))
    return parse_query(apply_edits(query.text, idle), query.prefixes) if idle else query


def _starting_from(query: Query, group: Group, row: Mapping[str, Term]) -> str:
    """The group, joined with the row. Values beside its first patterns start the join, and do not test all matches."""
    leading = takewhile(lambda each: isinstance(each, BasicPattern | Filter), group.elements)
    early = [name for each in leading for name in in_scope(each)]
    certain = certainly_bound(group)
    inner = _values({name: row[name] for name in row if name in early})
    outer = _values({name: row[name] for name in row if name in certain and name not in early})
    # VALUES would also join a solution that leaves the variable unbound.
    tests = "".join(f" FILTER(?{name} = {row[name]})" for name in row if name not in certain)
    return f"{outer} {{ {inner} {query.source(group.span)[1:]}{tests}"


def _without_labels(query: Query, triple: TriplePattern) -> str:
    """The pattern's text with variables for its blank nodes, whose labels may not be used in two groups."""
    parts = triple.subject, triple.predicate, triple.object
    stem = _unused(query, "blank")
    texts = (spell(query, part) for part in parts)
    return " ".join(f"?{stem}{text[2:]}" if is_blank(text) else text for text in texts)


def _values(row: Mapping[str, Term]) -> str:
    return values_clause(f"({_listed(list(row))})", [f"({' '.join(row.values())})"]) if row else ""


def _listed(names: Sequence[str]) -> str:
    return " ".join(f"?{name}" for name in names)


def _unused(query: Query, stem: str) -> str:
    while stem in query.text:
        stem += "_"
    return stem
