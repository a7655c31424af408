"""A test of a FILTER with the BINDs that it reads, so that it can be worked out for a row without the store."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

from sparql_abduct.logic.terms import Term, is_blank, is_literal
from sparql_abduct.sparql.conjunctive.formulas import ERROR, Formula, apply, evaluate, formula_of
from sparql_abduct.sparql.text.edits import TextEdit, apply_nested_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Exists, Filter, Node, Operation, Query, Span, SparqlExpression, walk
from sparql_abduct.sparql.text.term_syntax import TRUE

# The value of each variable that a test reads.
Inputs: TypeAlias = Mapping[str, Term]

_CASE_FUNCTIONS = ("STR", "LCASE", "UCASE")


@dataclass(frozen=True, eq=False)
class ResolvedTest:
    """A test, with the expression behind each variable that a BIND gives."""

    query: Query
    expression: SparqlExpression
    computed: Mapping[str, SparqlExpression]
    # The terms that other fixes put in the place of written ones.
    meant: Mapping[Term, Term]

    @cached_property
    def sources(self) -> dict[str, SparqlExpression]:
        """The expressions that it is made of: its own, under the empty name, and those of the BINDs that it reads."""
        found, waiting = {"": self.expression}, [self.expression]
        while waiting:
            for node in walk(waiting.pop()):
                if isinstance(node, Node) and node.value in self.computed and node.value not in found:
                    found[node.value] = self.computed[node.value]
                    waiting.append(found[node.value])
        return found

    @cached_property
    def nodes(self) -> list[Node]:
        return [part for source in self.sources.values() for part in walk(source) if isinstance(part, Node)]

    @cached_property
    def operations(self) -> list[Operation]:
        return [part for source in self.sources.values() for part in walk(source) if isinstance(part, Operation)]

    @cached_property
    def variables(self) -> list[str]:
        """The variables that a row must give it."""
        return list(dict.fromkeys(n.value for n in self.nodes if n.is_variable and n.value not in self.computed))

    @cached_property
    def demands(self) -> list[Operation]:
        """The tests that `&&` and `||` join. The more one of them lets pass, the more the whole test does."""
        return list(self._demands(self.expression, frozenset()))

    def _demands(self, expression: SparqlExpression, inside: frozenset[str]) -> Iterator[Operation]:
        if isinstance(expression, Node) and expression.value in self.computed.keys() - inside:
            yield from self._demands(self.computed[expression.value], inside | {expression.value})
        elif isinstance(expression, Operation) and expression.operator in ("&&", "||"):
            for operand in expression.operands:
                yield from self._demands(operand, inside)
        elif isinstance(expression, Operation):
            yield expression

    def core(self, expression: SparqlExpression) -> SparqlExpression:
        """The expression less any STR, LCASE and UCASE around it, and with that of a BIND for its variable."""
        unread = dict(self.computed)
        while True:
            if isinstance(expression, Node) and expression.value in unread:
                expression = unread.pop(expression.value)
            elif isinstance(expression, Operation) and expression.operator in _CASE_FUNCTIONS:
                expression = expression.operands[0]
            else:
                return expression

    def literal(self, expression: SparqlExpression) -> Node | None:
        """The literal that is the expression's core, if one is."""
        core = self.core(expression)
        return core if isinstance(core, Node) and is_literal(core.value) else None

    def value(self, expression: SparqlExpression, inputs: Inputs) -> Term | None:
        """What a part of the test comes to, or None for an error."""
        return evaluate(self._formula(expression, inputs, frozenset()))

    def outcome(self, inputs: Inputs) -> bool | None:
        """Whether the test holds, or None for an error."""
        value = evaluate(apply("IF", [self._formula(self.expression, inputs, frozenset()), ("true",), ("false",)]))
        return None if value is None else value == TRUE

    def edited(self, edits: Iterable[TextEdit]) -> Self:
        """The test as it is after edits of the query's text."""
        query = self.query
        filters = (piece for source in self.sources.values() for piece in ("FILTER(", source.span, ") "))
        alone = TextEdit(Span(query.body.head.start, len(query.text)), ("ASK { ", *filters, "}"))
        changed = parse_query(apply_nested_edits(query.text, [alone, *edits]))
        expressions = (each.expression for each in changed.where.elements if isinstance(each, Filter))
        computed = dict(zip(self.sources, expressions, strict=True))
        return replace(self, query=changed, expression=computed.pop(""), computed=computed)

    def _formula(self, expression: SparqlExpression, inputs: Inputs, inside: frozenset[str]) -> Formula:
        if isinstance(expression, Operation):
            if expression.operator == "BOUND":
                return ("true",)
            return apply(expression.operator, [self._formula(each, inputs, inside) for each in expression.operands])
        if isinstance(expression, Exists) or expression.value in inside:
            return ERROR
        if (name := expression.value) in self.computed:
            return self._formula(self.computed[name], inputs, inside | {name})
        term = inputs.get(name) or self.meant.get(name, name)
        return ("BNODE()",) if is_blank(term) else formula_of(term)
