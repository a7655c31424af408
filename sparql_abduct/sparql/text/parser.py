"""A parser of SPARQL 1.1 queries that keeps the position of every part.

rdflib's parser keeps none, and diagnosis and rewriting edit the user's own text.
"""

from collections.abc import Mapping

from sparql_abduct.errors import InputError
from sparql_abduct.runtime.caches import Recent
from sparql_abduct.sparql.text.expressions import CALL_STARTS
from sparql_abduct.sparql.text.grouping import grouping_faults
from sparql_abduct.sparql.text.syntax import (
    Bind,
    DatasetClause,
    Element,
    Filter,
    Graph,
    Group,
    LimitOrOffset,
    Minus,
    Modifier,
    Node,
    Optional,
    Query,
    Select,
    ServicePattern,
    Span,
    SparqlExpression,
    TriplePattern,
    Union,
    Values,
    in_scope,
)
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE
from sparql_abduct.sparql.text.tokens import error_at, offset_of, token_at
from sparql_abduct.sparql.text.triples import TRIPLE_STARTS, TripleReader

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH")
_LONGEST_KEPT = 4_000

# A query is asked about one tuple after another, and its corrections recur with it.
_recent_queries = Recent[Query](64)


def parse_query(text: str, prefixes: Mapping[str, str] | None = None) -> Query:
    """Read a query by the grammar alone. A relative IRI is read under `STAND_IN_BASE`, unless there is a BASE.

    `prefixes` only serve to suggest the declaration of a prefix that the query lacks.
    """
    return _read(text, prefixes or {}, STAND_IN_BASE)


def parse_valid_query(text: str, prefixes: Mapping[str, str], base: str | None = None) -> Query:
    """Read a query that a user gave, which must also keep the rules on grouping. A relative IRI needs a base."""
    query = _read(text, prefixes, base)
    for _, part, message in grouping_faults(query):
        raise error_at(text, part.span.start, message)
    return query


def _read(text: str, prefixes: Mapping[str, str], base: str | None) -> Query:
    def read() -> Query:
        return _QueryReader(text, prefixes, base).query()

    return _recent_queries.get((text, base), read) if len(text) <= _LONGEST_KEPT else read()


def parse_until_error(text: str, prefixes: Mapping[str, str]) -> tuple[Query | int, dict[str, str]]:
    """The query or else the offset of its first error, and the prefixes by then. The given ones count as declared."""
    reader = _QueryReader(text, {}, STAND_IN_BASE)
    reader.prefixes |= prefixes
    try:
        return reader.query(), reader.prefixes
    except InputError as error:
        return offset_of(error, text), reader.prefixes


def expression_end(text: str, start: int, prefixes: Mapping[str, str]) -> int | None:
    """The offset at which the longest expression from `start` on ends, or None if none starts there."""
    reader = _QueryReader(text, {}, STAND_IN_BASE)
    reader.prefixes |= prefixes
    reader.token = token_at(text, start)
    try:
        reader.expression()
    except InputError:
        return None
    return reader.since(start).end


class _QueryReader(TripleReader):
    """The recursive-descent parser of a whole query."""

    def query(self) -> Query:
        self._prologue()
        form, _, start, _ = self.token
        if form in _UPDATES:
            raise self.error(f"{form} starts an update. Give a query, such as SELECT or ASK.")
        if form not in _FORMS:
            raise self.unexpected("SELECT, ASK, CONSTRUCT or DESCRIBE")
        self.advance()
        distinct = form == "SELECT" and self._distinct()
        projection = self._projection(form) if form in ("SELECT", "DESCRIBE") else None
        template = self._template()[0] if form == "CONSTRUCT" and self.token.kind == "{" else None
        head = self.since(start)
        dataset = self._dataset()
        if form == "CONSTRUCT" and template is None:
            self.expect("WHERE", "a template or WHERE")
            template, where = self._template()
        elif form == "DESCRIBE" and self.token.kind not in ("WHERE", "{"):
            where = Group((), Span(head.end, head.end))
        else:
            where = self._where()
        body = self._select(projection, distinct, head, where)
        self.expect("end", "the end of the query")
        variables = tuple(in_scope(body)) if form == "SELECT" else ()
        return Query(self.text, form, self.prefixes, variables, dataset, template or (), body)

    def _prologue(self) -> None:
        while self.token.kind in ("PREFIX", "BASE"):
            if self.advance().kind == "BASE":
                self.base = self._namespace()
                continue
            prefix, _, local = self.token.text.partition(":")
            if self.token.kind != "name" or local:
                raise self.unexpected("a prefix such as `ex:`")
            self.advance()
            self.prefixes[prefix] = self._namespace()

    def _namespace(self) -> str:
        if self.token.kind != "iri":
            raise self.unexpected("an IRI in angle brackets")
        return self.iri().value[1:-1]

    def _distinct(self) -> bool:
        return not self.accept("REDUCED") and self.accept("DISTINCT")

    def _projection(self, form: str) -> tuple[Node | Bind, ...] | None:
        if self.accept("*"):
            return None
        items: list[Node | Bind] = []
        while True:
            kind = self.token.kind
            if kind == "variable":
                items.append(self.variable())
            elif kind == "(" and form == "SELECT":
                items.append(self._assignment(self.token.start))
            elif kind in ("iri", "name") and form == "DESCRIBE":
                items.append(self.iri())
            elif items:
                return tuple(items)
            else:
                raise self.unexpected("a variable, `(… AS ?name)` or `*`" if form == "SELECT" else "a variable or IRI")

    def _assignment(self, start: int) -> Bind:
        self.open("(")
        return self._named(self.expression(), start)

    def _named(self, expression: SparqlExpression, start: int) -> Bind:
        self.expect("AS")
        variable = self.variable()
        self.close(")")
        return Bind(expression, variable, self.since(start))

    def _template(self) -> tuple[tuple[TriplePattern, ...], Group]:
        start = self.open("{")
        patterns = (self.basic_pattern(),) if self.token.kind in TRIPLE_STARTS else ()
        if not patterns:
            self.accept(".")
        self.close("}", "a triple pattern or `}`")
        return patterns[0].triples if patterns else (), Group(patterns, self.since(start))

    def _dataset(self) -> tuple[DatasetClause, ...]:
        clauses = []
        while self.token.kind == "FROM":
            start = self.advance().start
            named = self.accept("NAMED")
            clauses.append(DatasetClause(self.iri(), named, self.since(start)))
        return tuple(clauses)

    def _where(self) -> Group:
        if not self.accept("WHERE") and self.token.kind != "{":
            raise self.unexpected("WHERE or `{`")
        return self.group()

    def _select(self, projection: tuple[Node | Bind, ...] | None, distinct: bool, head: Span, where: Group) -> Select:
        modifiers = tuple(self._modifier() for keyword in ("GROUP", "HAVING", "ORDER") if self.token.kind == keyword)
        bounds: dict[str, LimitOrOffset] = {}
        while self.token.kind in ("LIMIT", "OFFSET") and self.token.kind not in bounds:
            keyword, _, start, _ = self.advance()
            if self.token.kind != "number" or not self.token.text.isdigit() or len(self.token.text) > 20:
                raise self.unexpected("a whole number")
            bounds[keyword] = LimitOrOffset(int(self.advance().text), self.since(start))
        values = self._values() if self.token.kind == "VALUES" else None
        if assignments := [item for item in projection or () if isinstance(item, Bind)]:
            bound = set() if modifiers and modifiers[0].keyword == "GROUP BY" else set(in_scope(where))
            for assignment in assignments:
                self._check_unbound(assignment, bound)
                bound.update(in_scope(assignment))
        limit, offset = bounds.get("LIMIT"), bounds.get("OFFSET")
        return Select(projection, distinct, head, where, modifiers, limit, offset, values, self.since(head.start))

    def _modifier(self) -> Modifier:
        keyword, _, start, _ = self.advance()
        if keyword != "HAVING":
            keyword += f" {self.expect('BY').kind}"
        conditions = [self._condition(keyword)]
        while self.token.kind in CALL_STARTS or self.token.kind in ("variable", "(", "ASC", "DESC"):
            conditions.append(self._condition(keyword))
        return Modifier(keyword, tuple(conditions), self.since(start))

    def _condition(self, keyword: str) -> SparqlExpression | Bind:
        if keyword != "HAVING" and self.token.kind == "variable":
            return self.variable()
        if keyword == "GROUP BY" and self.token.kind == "(":
            start = self.open("(")
            expression = self.expression()
            if self.token.kind == "AS":
                return self._named(expression, start)
            self.close(")")
            return expression
        if keyword == "ORDER BY" and self.token.kind in ("ASC", "DESC"):
            self.advance()
            if self.token.kind != "(":
                raise self.unexpected("`(`")
        return self.constraint()

    def group(self) -> Group:
        start = self.open("{")
        if self.token.kind == "SELECT":
            head = self.advance().start
            select = self._select(
                distinct=self._distinct(),
                projection=self._projection("SELECT"),
                head=self.since(head),
                where=self._where(),
            )
            self.close("}")
            return Group((select,), self.since(start))
        elements: list[Element] = []
        bound: set[str] = set()
        seen = 0
        while self.token.kind != "}":
            if self.token.kind in TRIPLE_STARTS:
                elements.append(self.basic_pattern())
                continue
            element = self._element()
            if isinstance(element, Bind):
                bound.update(name for earlier in elements[seen:] for name in in_scope(earlier))
                seen = len(elements)
                self._check_unbound(element, bound)
            elements.append(element)
            self.accept(".")
        self.close("}")
        return Group(tuple(elements), self.since(start))

    def _check_unbound(self, bind: Bind, bound: set[str]) -> None:
        if bind.variable.value[1:] in bound:
            message = f"{bind.variable.value} is bound already. Give AS a new variable."
            raise self.error(message, bind.variable.span.start)

    def _element(self) -> Element:
        kind, _, start, _ = self.token
        if kind == "{":
            groups = [self.group()]
            while self.accept("UNION"):
                groups.append(self.group())
            return Union(tuple(groups), self.since(start)) if len(groups) > 1 else groups[0]
        if kind == "VALUES":
            return self._values()
        if self.accept("FILTER"):
            return Filter(self.constraint(), self.since(start))
        if self.accept("BIND"):
            return self._assignment(start)
        if self.accept("OPTIONAL"):
            return Optional(self.group(), self.since(start))
        if self.accept("MINUS"):
            return Minus(self.group(), self.since(start))
        if self.accept("GRAPH"):
            return Graph(self._name(), self.group(), self.since(start))
        if self.accept("SERVICE"):
            is_silent = self.accept("SILENT")
            return ServicePattern(self._name(), self.group(), self.since(start), is_silent)
        raise self.unexpected("a triple pattern, a keyword such as FILTER, or `}`")

    def _name(self) -> Node:
        return self.variable() if self.token.kind == "variable" else self.iri("a variable or an IRI")

    def _values(self) -> Values:
        start = self.advance().start
        bracketed = self.accept("(")
        variables = [] if bracketed else [self.variable()]
        while bracketed and not self.accept(")"):
            variables.append(self.variable())
        if len({variable.value for variable in variables}) < len(variables):
            raise self.error("VALUES lists a variable twice.", start)
        self.expect("{")
        rows = []
        while not self.accept("}"):
            if bracketed:
                self.expect("(", "`(` or `}`")
            rows.append(tuple(None if self.accept("UNDEF") else self.constant("a value or UNDEF") for _ in variables))
            if bracketed:
                self.expect(")", "`)` after one value for each variable")
        return Values(tuple(variables), tuple(rows), self.since(start))
