"""The WHERE clause of a query as a flat list of clauses, each of which can be written by itself."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank, is_iri, is_variable
from sparql_abduct.sparql.conjunctive.label_service import is_label_service
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import Element, Node, Query, Span, TriplePattern


@dataclass(frozen=True, eq=False)
class WhereClause:
    """A triple pattern, a conjunct of a FILTER, or any other element of the WHERE clause. HAVING counts as one.

    An individual can fail a pattern, a test or HAVING. A table (VALUES) says whom the query is about, and an extension
    (OPTIONAL, BIND) only adds to a row.
    """

    kind: Literal["pattern", "test", "having", "table", "extension"]
    text: str
    span: Span
    # Variables have their `?`. A test or an extension reads those that other clauses bind.
    binds: frozenset[str] = frozenset()
    reads: frozenset[str] = frozenset()
    # For a triple pattern whose predicate is an IRI.
    triple: Triple | None = None
    # For MINUS and NOT EXISTS, the group that must not match.
    negated: str | None = None

    @property
    def variables(self) -> frozenset[str]:
        return self.binds | self.reads

    def class_of(self, variable: str) -> Term | None:
        """The class, if all that the clause says is that the variable has one."""
        is_typing = self.triple and self.triple[:2] == (variable, TYPE) and is_iri(self.triple[2])
        return self.triple[2] if self.triple and is_typing else None


def clauses_of(query: Query, elements: Sequence[Element], new_variable: Callable[[], str]) -> list[WhereClause]:
    """The clauses of a group's elements, with the query's last VALUES and HAVING. Blank nodes become variables."""
    body, names = query.body, defaultdict[str, str](new_variable)
    found = [clause for element in (*filter(None, [body.values]), *elements) for clause in _of(element, query, names)]
    having = (each for each in body.modifiers if each.keyword == "HAVING")
    found += (WhereClause("having", query.source(each.span), each.span, reads=_written(each)) for each in having)
    return [
        replace(clause, reads=clause.reads & {name for other in found if other is not clause for name in other.binds})
        for clause in found
    ]


def _of(element: Element, query: Query, names: defaultdict[str, str]) -> Iterator[WhereClause]:
    text, bound = query.source(element.span), frozenset(f"?{name}" for name in syntax.in_scope(element))
    match element:
        case syntax.BasicPattern():
            yield from (_of_triple(triple, query, names) for triple in element.triples)
        case syntax.Filter():
            for test in syntax.conjuncts(element.expression):
                written = query.source(test.span)
                text = f"FILTER {written}" if isinstance(test, syntax.Exists) else f"FILTER({written})"
                negated = query.source(test.group.span) if isinstance(test, syntax.Exists) and test.negated else None
                yield WhereClause("test", text, test.span, reads=_written(test), negated=negated)
        case syntax.Minus():
            negated = query.source(element.group.span)
            yield WhereClause("test", text, element.span, reads=_written(element), negated=negated)
        case syntax.Values():
            yield WhereClause("table", text, element.span, bound)
        case syntax.Bind():
            yield WhereClause("extension", text, element.span, bound, _written(element.expression))
        case syntax.Optional():
            yield WhereClause("extension", text, element.span, bound, _written(element))
        case syntax.Group() if all(isinstance(each, syntax.BasicPattern) for each in element.elements):
            yield from (clause for each in element.elements for clause in _of(each, query, names))
        case _ if not is_label_service(element):
            is_bare = not text.startswith("{") and isinstance(element, syntax.Select)
            yield WhereClause("pattern", f"{{ {text} }}" if is_bare else text, element.span, bound)


def _of_triple(pattern: TriplePattern, query: Query, names: defaultdict[str, str]) -> WhereClause:
    def term(node: Node) -> Term:
        return names[node.value] if is_blank(node.value) else node.value

    def written(part: Node | syntax.Path) -> str:
        is_unwritten = isinstance(part, Node) and (part.implicit or not part.is_constant)
        return term(part) if isinstance(part, Node) and is_unwritten else query.source(part.span)

    parts = pattern.subject, pattern.predicate, pattern.object
    terms = [term(part) for part in parts if isinstance(part, Node)]
    match pattern.predicate:
        case syntax.Path(operator="^", parts=(Node(value=name),)):
            terms = [terms[1], name, terms[0]]
    triple = (terms[0], terms[1], terms[2]) if len(terms) == len(parts) and is_iri(terms[1]) else None
    text = " ".join(map(written, parts))
    return WhereClause("pattern", f"{text} .", pattern.span, frozenset(filter(is_variable, terms)), triple=triple)


def _written(part: syntax.Part) -> frozenset[str]:
    return frozenset(f"?{name}" for name in syntax.variables_of(part))
