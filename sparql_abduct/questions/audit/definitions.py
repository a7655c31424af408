"""The parts of the definition of a class, for a query that asks for nothing but that class.

Chair ≡ Person ⊓ ∃headOf.Department         ?x a :Person . ?x :headOf ?v1 . ?v1 a :Department
"""

import re
from collections.abc import Callable, Iterator

from sparql_abduct.logic.rules import edge
from sparql_abduct.logic.terms import THING, Term
from sparql_abduct.owl.axioms import Expression, is_data_range
from sparql_abduct.owl.data_ranges import membership_test
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.audit.audited_query import AuditedQuery
from sparql_abduct.questions.audit.clauses import clauses_of
from sparql_abduct.questions.audit.parts import QueryPart, parts_of
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.pattern_text import union
from sparql_abduct.sparql.text.term_syntax import shorten

_MOST_DEFINITIONS = 4
_DEEPEST = 8


class _NoPattern(Exception):
    """The signal of a condition with `only`, `not` or a number of values, which absent facts never meet."""


def definition_parts(query: AuditedQuery, name: Term, ontology: Ontology) -> tuple[list[QueryPart], bool]:
    """The parts of the class's definitions, and whether every definition could be taken apart."""
    every = [case for found in sorted(ontology.definitions.get(name, ())) for case in _cases(found)]
    definitions = [each for each in every if isinstance(each, Expression) and each.kind != "one of"]
    parts: dict[tuple[str, ...], QueryPart] = {}
    is_whole = len(definitions) <= _MOST_DEFINITIONS
    for definition in definitions[:_MOST_DEFINITIONS]:
        writer = _PatternWriter(query.new_variable, lambda term: shorten(term, query.parsed.prefixes))
        try:
            parsed = parse_valid_query(f"{query.prologue}ASK {{ {writer.pattern(definition, query.root)} }}", {})
        except _NoPattern:
            is_whole = False
            continue
        for part in parts_of(query.root, clauses_of(parsed, parsed.where.elements, query.new_variable)):
            part.is_of_definition = True
            if not part.is_sole:
                parts.setdefault(tuple(clause.text for clause in (*part.clauses, *part.rest)), part)
    return list(parts.values()), is_whole


def _cases(expression: str) -> tuple[str, ...]:
    return expression.operands if isinstance(expression, Expression) and expression.kind == "or" else (expression,)


class _PatternWriter:
    """The writer of class expressions as graph patterns."""

    def __init__(self, new_variable: Callable[[], str], name: Callable[[Term], str]) -> None:
        self._new_variable = new_variable
        self._name = name

    def pattern(self, expression: str, member: str, depth: int = 0) -> str:
        """The pattern which says that `member` is in the class expression or data range."""
        if depth > _DEEPEST:
            raise _NoPattern
        return " ".join(self._clauses(expression, member, depth + 1))

    def _clauses(self, expression: str, member: str, depth: int) -> Iterator[str]:
        if is_data_range(expression):
            if (test := membership_test(expression)) is None:
                raise _NoPattern
            written = re.sub(r"\?v0\b", member, test)
            # As one operand, so that the range stays one part.
            yield f"FILTER(COALESCE({written}))"
        elif not isinstance(expression, Expression):
            if expression != THING:
                yield f"{member} a {self._name(expression)} ."
        elif expression.kind == "and":
            yield from (self.pattern(operand, member, depth) for operand in expression.operands)
        elif expression.kind == "or":
            yield union(self.pattern(operand, member, depth) for operand in expression.operands)
        elif expression.kind == "one of":
            yield f"FILTER({member} IN ({', '.join(map(self._name, expression.operands))}))"
        elif expression.kind == "value":
            yield self._link(expression.operands[0], member, self._name(expression.operands[1]))
        elif expression.kind == "some" or (expression.kind == "min" and expression.operands[1] == "1"):
            yield self._link(expression.operands[0], member, value := self._new_variable())
            yield self.pattern(expression.operands[-1], value, depth)
        else:
            raise _NoPattern

    def _link(self, role: str, start: str, end: str) -> str:
        name, subject, value = edge(role, start, end)
        return f"{subject} {self._name(name)} {value} ."
