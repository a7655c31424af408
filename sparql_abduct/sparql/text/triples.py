"""The parser of triple patterns: `;` and `,` lists, blank nodes, collections and property paths."""

from collections.abc import Mapping

from sparql_abduct.logic.terms import RDF, TYPE
from sparql_abduct.sparql.text.expressions import ExpressionParser
from sparql_abduct.sparql.text.syntax import BasicPattern, Node, Path, Span, Statement, TriplePattern

MAX_PATTERNS = 1000

TRIPLE_STARTS = frozenset({"variable", "iri", "name", "blank", "string", "number", "TRUE", "FALSE", "[", "("})
_VERB_STARTS = frozenset({"variable", "iri", "name", "a", "^", "!", "("})


class TripleReader(ExpressionParser):
    """A parser of basic graph patterns, which expands their abbreviations into triple patterns."""

    def __init__(self, text: str, known_prefixes: Mapping[str, str], base: str | None) -> None:
        super().__init__(text, known_prefixes, base)
        self._triples: list[TriplePattern] = []
        self._blanks = 0
        self._blank_stem = "anon"
        while self._blank_stem in text:
            self._blank_stem += "_" * len(self._blank_stem)

    def basic_pattern(self) -> BasicPattern:
        statements = [self._statement()]
        while self.token.kind == ".":
            self.advance()
            if self.token.kind not in TRIPLE_STARTS:
                break
            statements.append(self._statement())
        if self.token.kind in TRIPLE_STARTS:
            raise self.unexpected("`.`, `;` or `,` after a triple pattern")
        return BasicPattern(tuple(statements), Span(statements[0].span.start, statements[-1].span.end))

    def _statement(self) -> Statement:
        start, first = self.token.start, len(self._triples)
        subject = self._node("a subject")
        if len(self._triples) == first or self.token.kind in _VERB_STARTS:
            self._properties(subject, start)
        return Statement(tuple(self._triples[first:]), self.since(start))

    def _properties(self, subject: Node, start: int) -> None:
        while True:
            predicate = self.variable() if self.token.kind == "variable" else self._path("|")
            while True:
                self._add(subject, predicate, self._node("an object"), start)
                if not self.accept(","):
                    break
                start = self.token.start
            if self.token.kind != ";":
                return
            while self.accept(";"):
                start = self.token.start
            if self.token.kind not in _VERB_STARTS:
                return

    def _add(self, subject: Node, predicate: Node | Path, target: Node, start: int) -> None:
        if len(self._triples) == MAX_PATTERNS:
            raise self.error(f"the query has more than {MAX_PATTERNS} triple patterns. Split it.", start)
        self._triples.append(TriplePattern(subject, predicate, target, self.since(start)))

    def _node(self, wanted: str) -> Node:
        kind, written, start, end = self.token
        if kind == "variable":
            return self.variable()
        if kind == "blank":
            self.advance()
            return Node(written, Span(start, end))
        if kind == "[":
            self.open("[")
            node = self._blank(Span(start, end))
            if self.token.kind != "]":
                self._properties(node, self.token.start)
            self.close("]")
            return Node(node.value, self.since(start), implicit=True)
        return self._collection() if kind == "(" else self.constant(wanted)

    def _collection(self) -> Node:
        start = self.open("(")
        members = []
        while self.token.kind != ")":
            members.append(self._node("a member of the list, or `)`"))
        self.close(")")
        span = self.since(start)
        first, rest, nil = (Node(f"<{RDF}{name}>", span, implicit=True) for name in ("first", "rest", "nil"))
        cells = [*(self._blank(span) for _ in members), nil]
        for cell, member, following in zip(cells, members, cells[1:], strict=False):
            self._add(cell, first, member, start)
            self._add(cell, rest, following, start)
        return cells[0]

    def _blank(self, span: Span) -> Node:
        self._blanks += 1
        return Node(f"_:{self._blank_stem}{self._blanks}", span, implicit=True)

    def _path(self, operator: str) -> Node | Path:
        start = self.token.start
        parts: list[Node | Path] = []
        while not parts or self.accept(operator):
            parts.append(self._path("/") if operator == "|" else self._step())
        return Path(operator, tuple(parts), self.since(start)) if len(parts) > 1 else parts[0]

    def _step(self) -> Node | Path:
        start = self.token.start
        inverted = self.accept("^")
        inner = self.token.start
        step: Node | Path
        if self.token.kind == "(":
            self.open("(")
            step = self._path("|")
            self.close(")")
        elif self.accept("!"):
            step = Path("!", self._negated_properties(), self.since(inner))
        else:
            step = self._property()
        if self.token.kind in ("?", "*", "+"):
            step = Path(self.advance().kind, (step,), self.since(inner))
        return Path("^", (step,), self.since(start)) if inverted else step

    def _negated_properties(self) -> tuple[Node | Path, ...]:
        bracketed = self.accept("(")
        if bracketed and self.accept(")"):
            return ()
        members: list[Node | Path] = []
        while not members or (bracketed and self.accept("|")):
            start = self.token.start
            members.append(Path("^", (self._property(),), self.since(start)) if self.accept("^") else self._property())
        if bracketed:
            self.expect(")")
        return tuple(members)

    def _property(self) -> Node:
        if self.token.kind == "a":
            return Node(TYPE, self.since(self.advance().start))
        return self.iri("a predicate")
