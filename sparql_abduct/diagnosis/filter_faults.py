"""The findings `filter` and `excluded`: the patterns match, and a FILTER, MINUS or NOT EXISTS throws the match away."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

from sparql_abduct.diagnosis.approximate_matching import ApproximateMatcher
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.query_fixes import GUESS, LOOSENING, SLIP, Change, QueryFix
from sparql_abduct.diagnosis.rephrasing import ORDERS, rephrasings
from sparql_abduct.diagnosis.unbound import left_unbound, out_of_scope
from sparql_abduct.logic.terms import RDF, XSD, Term, is_literal
from sparql_abduct.query.formulas import ERROR, Formula, apply, evaluate, formula_of
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.edits import asking
from sparql_abduct.sparql.parser import parse_query
from sparql_abduct.sparql.syntax import (
    Bind,
    Exists,
    Filter,
    Minus,
    Node,
    Operation,
    SparqlExpression,
    Values,
    conjuncts,
    in_scope,
    variables_of,
    walk,
)
from sparql_abduct.sparql.term_syntax import TRUE
from sparql_abduct.values.literals import NUMERIC, literal_parts

_BINDINGS_TRIED = 24
_VALUES_SHOWN = 3
_CASTS = [f"<{XSD}{name}>" for name in ("integer", "decimal", "double", "date", "dateTime", "boolean")]
# The functions to put around a variable, innermost first.
_CONVERSIONS = [("STR",), *((cast,) for cast in _CASTS), *(("STR", cast) for cast in _CASTS)]
_CONVERSIONS += [("YEAR",), ("LCASE",), ("UCASE",)]
# A test with one of these can be passed just by making the value another one.
_EVADED = {"!", "!=", "NOT IN", "LANG", "DATATYPE", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL"}


def filtered(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    case = matcher.case
    for part in case.parts:
        if isinstance(part, Minus):
            yield _exclusion(case, part, Change(part.span, (part.group.span,)))
        elif isinstance(part, Filter):
            for test in conjuncts(part.expression):
                if affirmation := _affirmation(test):
                    yield _exclusion(case, test, affirmation)
                elif not any(isinstance(inner, Exists) for inner in walk(test)):
                    yield from [*out_of_scope(case, part, test)] or [
                        *left_unbound(matcher, part, test),
                        *_Test(matcher, test).fixes(),
                    ]


def _affirmation(test: SparqlExpression) -> Change | None:
    if isinstance(test, Exists):
        return Change(test.span, ("EXISTS ", test.group.span)) if test.negated else None
    if isinstance(test, Operation) and test.operator == "!":
        (inner,) = test.operands
        if isinstance(inner, Exists) or (isinstance(inner, Operation) and inner.operator == "BOUND"):
            return Change(test.span, (inner.span,))
    return None


def _exclusion(case: Case, part: Minus | SparqlExpression, affirmation: Change) -> QueryFix:
    finding = Finding("excluded", f"{case.quote(part)} removes it. Adding facts cannot undo that.")
    return QueryFix(finding, LOOSENING, part, dropped=(part,), affirmation=(affirmation,), witness=_witness(case, part))


def _witness(case: Case, part: Minus | SparqlExpression) -> Case | None:
    query = case.query
    tests = (test for each in query.where.elements if isinstance(each, Filter) for test in conjuncts(each.expression))
    if not isinstance(part, Minus | Exists) or part not in (*query.where.elements, *tests):
        return None
    shared = set(variables_of(part)).intersection(in_scope(query.where))
    if not shared or not shared <= case.answer.keys() & in_scope(part.group):
        return None
    alone = parse_query(asking(query, query.source(part.group.span)))
    return replace(case, query=alone, answer={name: case.answer[name] for name in shared}, written={})


class _Test:
    """One condition of a FILTER, tried on the values that the matcher found for its variables."""

    def __init__(self, matcher: ApproximateMatcher, test: SparqlExpression) -> None:
        self._matcher = matcher
        self._case = matcher.case
        self._test = test
        self._computed = {part.variable.value: part.expression for part in self._case.parts if isinstance(part, Bind)}

    def fixes(self) -> Iterator[QueryFix]:
        variables = list(dict.fromkeys(self._inputs(self._test, frozenset())))
        rows = islice(product(*map(self._values, variables)), _BINDINGS_TRIED)
        bindings = [dict(zip(variables, row, strict=True)) for row in rows]
        failed = [binding for binding in bindings if self._outcome(binding) != TRUE]
        if not failed:
            return
        is_evident = len(failed) == len(bindings) and len(variables) <= 1 and all(map(self._is_own, variables))
        is_evident &= self._case.is_required(self._test)
        for binding in failed[:_VALUES_SHOWN]:
            for test, text in rephrasings(self._case, self._test, binding):
                if _Test(self._matcher, test)._outcome(binding) == TRUE:
                    finding = self._finding([binding], f" It passes as `{text}`.")
                    yield QueryFix(
                        finding, SLIP, self._test, (Change(self._test.span, (text,)),), is_evident=is_evident
                    )
        for binding, variable, functions in product(failed[:_VALUES_SHOWN], variables, _CONVERSIONS):
            passes = self._outcome(binding, (variable, functions)) == TRUE
            if passes and self._keeps_meaning(binding, variable, functions):
                yield self._cast(binding, variable, functions, is_evident)
                break
        finding = self._finding(failed[:_VALUES_SHOWN])
        yield QueryFix(finding, LOOSENING, self._test, dropped=(self._test,), is_evident=is_evident)

    def _values(self, variable: str) -> list[Term]:
        """Those of the data, or for a variable that no pattern has, those of VALUES."""
        case = self._case
        if case.fixed(variable) or any(variable[1:] in variables_of(triple) for triple in case.triples):
            return self._matcher.values(variable)
        return [node.value for node in case.listed.get(variable, ()) if case.is_inside(node, Values)]

    def _inputs(self, expression: SparqlExpression, inside: frozenset[str]) -> Iterator[str]:
        for name in (node.value for node in walk(expression) if isinstance(node, Node) and node.is_variable):
            if name not in self._computed:
                yield name
            elif name not in inside:
                yield from self._inputs(self._computed[name], inside | {name})

    def _is_own(self, variable: str) -> bool:
        case = self._case
        return bool(case.fixed(variable)) or any(link.end == variable and case.fixed(link.start) for link in case.links)

    def _keeps_meaning(self, binding: Mapping[str, Term], variable: str, functions: Sequence[str]) -> bool:
        """Rounding a number, or ordering numbers as text, would pass the test by changing what it asks."""
        operators = {part.operator for part in walk(self._test) if isinstance(part, Operation)}
        if self._outcome(binding) is not None and operators & _EVADED:
            return False
        value = binding[variable]
        if not is_literal(value):
            return functions == ("STR",)
        if literal_parts(value).datatype in NUMERIC:
            return functions == ("STR",) and (operators.isdisjoint(ORDERS) or "STRLEN" in operators)
        return evaluate(_converted(formula_of(value), functions)) is not None

    def _outcome(self, binding: Mapping[str, Term], cast: tuple[str, Sequence[str]] = ("", ())) -> Term | None:
        """True, false, or None for an error."""

        def formula(expression: SparqlExpression, inside: frozenset[str]) -> Formula:
            if isinstance(expression, Operation):
                if expression.operator == "BOUND":
                    return ("true",)
                return apply(expression.operator, [formula(operand, inside) for operand in expression.operands])
            if isinstance(expression, Exists) or expression.value in inside:
                return ERROR
            if (name := expression.value) in self._computed:
                return formula(self._computed[name], inside | {name})
            return _converted(formula_of(binding.get(name, name)), cast[1] if name == cast[0] else ())

        return evaluate(apply("IF", [formula(self._test, frozenset()), ("true",), ("false",)]))

    def _cast(self, binding: Mapping[str, Term], variable: str, functions: Sequence[str], is_evident: bool) -> QueryFix:
        opening = "".join(f"{self._case.spelling(name) if name[0] == '<' else name}(" for name in reversed(functions))
        closing = ")" * len(functions)
        places = [
            self._test,
            *(self._computed[n.value] for n in self._variables(self._test) if n.value in self._computed),
        ]
        nodes = (node for place in places for node in self._variables(place) if node.value == variable)
        changes = tuple(Change(node.span, (opening, node.span, closing)) for node in nodes)
        finding = self._finding([binding], f" It passes as {opening}{variable}{closing}.")
        return QueryFix(finding, GUESS, self._test, changes, is_evident=is_evident)

    @staticmethod
    def _variables(expression: SparqlExpression) -> list[Node]:
        return [node for node in walk(expression) if isinstance(node, Node) and node.is_variable]

    def _finding(self, bindings: Sequence[Mapping[str, Term]], advice: str = "") -> Finding:
        case = self._case
        values = "; ".join(", ".join(f"{name} = {case.name(term)}" for name, term in b.items()) for b in bindings)
        if self._outcome(bindings[0]) is None:
            kinds = " and ".join(dict.fromkeys(self._kind(term) for term in bindings[0].values()))
            verdict = f"cannot be worked out for {values} ({kinds}), and an error counts as false"
        else:
            verdict = f"rejects {values or 'every row'}"
        stored = dict.fromkeys(
            fact
            for link in case.links
            for fact in self._matcher.matches(link)
            if any(binding.get(link.end) == fact[2] for binding in bindings)
        )
        message = f"The filter {case.quote(self._test)} {verdict}.{advice}"
        return Finding("filter", message, stored=tuple(stored)[:_VALUES_SHOWN])

    def _kind(self, term: Term) -> str:
        if not is_literal(term):
            return "an IRI"
        datatype = literal_parts(term).datatype
        words = {f"{XSD}string": "a string", f"{RDF}langString": "a string with a language tag"}
        return words.get(datatype) or f"of type {self._case.name(f'<{datatype}>')}"


def _converted(formula: Formula, functions: Sequence[str]) -> Formula:
    for function in functions:
        formula = apply(function, [formula])
    return formula
