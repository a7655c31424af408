"""`filter` and `excluded`: the patterns match, and a FILTER, MINUS or NOT EXISTS throws the match away."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.mends import GUESS, LOOSENING, SLIP, Change, Mend, removal
from sparql_abduct.diagnosis.rephrasing import rephrasings
from sparql_abduct.diagnosis.survey import Survey
from sparql_abduct.query.edits import asking
from sparql_abduct.query.formulas import ERROR, Formula, apply, evaluate, formula_of
from sparql_abduct.query.parser import parse_query
from sparql_abduct.query.syntax import (
    Bind,
    Exists,
    Expression,
    Filter,
    Minus,
    Node,
    Operation,
    Span,
    conjuncts,
    in_scope,
    variables_of,
    walk,
)
from sparql_abduct.query.terms import TRUE
from sparql_abduct.query.tokens import token_at
from sparql_abduct.results.model import Finding
from sparql_abduct.terms import RDF, XSD, Term, is_literal
from sparql_abduct.values.literals import literal_parts

_BINDINGS_TRIED = 24
_VALUES_SHOWN = 3
_CASTS = [f"<{XSD}{name}>" for name in ("integer", "decimal", "double", "date", "dateTime", "boolean")]
# The functions to put around a variable, innermost first.
_CONVERSIONS = [("STR",), *((cast,) for cast in _CASTS), *(("STR", cast) for cast in _CASTS)]
_CONVERSIONS += [("YEAR",), ("LCASE",)]


def filtered(survey: Survey) -> Iterator[Mend]:
    case = survey.case
    for part in case.parts:
        if isinstance(part, Minus):
            yield _exclusion(case, part, _without(case, part.span), Change(part.span, (part.group.span,)))
        elif isinstance(part, Filter):
            tests = conjuncts(part.expression)
            for test in tests:
                dropping = _without(case, part.span) if len(tests) == 1 else _without_conjunct(case, test)
                if affirmation := _affirmation(test):
                    yield _exclusion(case, test, dropping, affirmation)
                elif not any(isinstance(inner, Exists) for inner in walk(test)):
                    yield from _Test(survey, test).mends(dropping)


def _without(case: Case, span: Span) -> Change:
    """Triple patterns on both sides of the clause need a full stop between them."""
    text = case.query.text
    following = token_at(text, span.end)
    ends = [part.span.end for part in case.parts if part.span.end <= span.start]
    has_stop = not ends or max(ends) not in {triple.span.end for triple in case.triples}
    has_stop = has_stop or token_at(text, max(ends)).kind == "."
    if following.kind == ".":
        return removal(case.query, Span(span.start, following.end) if has_stop else span)
    return removal(case.query, span) if has_stop or following.kind == "}" else Change(span, (".",))


def _without_conjunct(case: Case, test: Expression) -> Change:
    text, (start, end) = case.query.text, test.span
    if (before := text[:start].rstrip()).endswith("&&"):
        return Change(Span(len(before[:-2].rstrip()), end))
    if (following := token_at(text, end)).kind == "&&":
        return Change(Span(start, token_at(text, following.end).start))
    return Change(test.span, ("true",))


def _affirmation(test: Expression) -> Change | None:
    if isinstance(test, Exists):
        return Change(test.span, ("EXISTS ", test.group.span)) if test.negated else None
    if isinstance(test, Operation) and test.operator == "!":
        (inner,) = test.operands
        if isinstance(inner, Exists) or (isinstance(inner, Operation) and inner.operator == "BOUND"):
            return Change(test.span, (inner.span,))
    return None


def _exclusion(case: Case, part: Minus | Expression, dropping: Change, affirmation: Change) -> Mend:
    finding = Finding("excluded", f"{case.quote(part)} removes it. Adding facts cannot undo that.")
    return Mend(finding, LOOSENING, part, (dropping,), affirmation=(affirmation,), witness=_witness(case, part))


def _witness(case: Case, part: Minus | Expression) -> Case | None:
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
    """One condition of a FILTER, tried on the values that the survey found for its variables."""

    def __init__(self, survey: Survey, test: Expression) -> None:
        self._survey = survey
        self._case = survey.case
        self._test = test
        self._computed = {part.variable.value: part.expression for part in self._case.parts if isinstance(part, Bind)}

    def mends(self, dropping: Change) -> Iterator[Mend]:
        variables = list(dict.fromkeys(self._inputs(self._test, frozenset())))
        rows = islice(product(*map(self._survey.values, variables)), _BINDINGS_TRIED)
        bindings = [dict(zip(variables, row, strict=True)) for row in rows]
        failed = [binding for binding in bindings if self._outcome(binding) != TRUE]
        if not failed:
            return
        is_evident = len(failed) == len(bindings) and len(variables) <= 1 and all(map(self._is_own, variables))
        for binding in failed[:_VALUES_SHOWN]:
            for test, text in rephrasings(self._case, self._test, binding):
                if _Test(self._survey, test)._outcome(binding) == TRUE:
                    finding = self._finding([binding], f" It passes as `{text}`.")
                    yield Mend(finding, SLIP, self._test, (Change(self._test.span, (text,)),), is_evident=is_evident)
        for binding, variable, functions in product(failed[:_VALUES_SHOWN], variables, _CONVERSIONS):
            if self._outcome(binding, (variable, functions)) == TRUE and self._only_retypes(
                binding[variable], functions
            ):
                yield self._cast(binding, variable, functions, is_evident)
                break
        yield Mend(self._finding(failed[:_VALUES_SHOWN]), LOOSENING, self._test, (dropping,), is_evident=is_evident)

    def _inputs(self, expression: Expression, inside: frozenset[str]) -> Iterator[str]:
        for name in (node.value for node in walk(expression) if isinstance(node, Node) and node.is_variable):
            if name not in self._computed:
                yield name
            elif name not in inside:
                yield from self._inputs(self._computed[name], inside | {name})

    def _is_own(self, variable: str) -> bool:
        case = self._case
        return bool(case.fixed(variable)) or any(link.end == variable and case.fixed(link.start) for link in case.links)

    def _only_retypes(self, value: Term, functions: Sequence[str]) -> bool:
        """A cast that rounds a number, or makes a truth of it, would pass the test by changing the value."""
        converted = evaluate(_converted(formula_of(value), functions))
        if converted is None or not is_literal(value):
            return functions == ("STR",)
        return not literal_parts(value).datatype.endswith(("integer", "decimal", "double", "float")) or functions == (
            "STR",
        )

    def _outcome(self, binding: Mapping[str, Term], cast: tuple[str, Sequence[str]] = ("", ())) -> Term | None:
        """True, false, or None for an error."""

        def formula(expression: Expression, inside: frozenset[str]) -> Formula:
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

    def _cast(self, binding: Mapping[str, Term], variable: str, functions: Sequence[str], is_evident: bool) -> Mend:
        opening = "".join(f"{self._case.spelling(name) if name[0] == '<' else name}(" for name in reversed(functions))
        closing = ")" * len(functions)
        places = [
            self._test,
            *(self._computed[n.value] for n in self._variables(self._test) if n.value in self._computed),
        ]
        nodes = (node for place in places for node in self._variables(place) if node.value == variable)
        changes = tuple(Change(node.span, (opening, node.span, closing)) for node in nodes)
        finding = self._finding([binding], f" It passes as {opening}{variable}{closing}.")
        return Mend(finding, GUESS, self._test, changes, is_evident=is_evident)

    @staticmethod
    def _variables(expression: Expression) -> list[Node]:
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
            for fact in self._survey.matches(link)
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
