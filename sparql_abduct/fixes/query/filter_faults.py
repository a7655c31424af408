"""The finding `filter`: the patterns match, and a condition rejects the stored values or fails on their type."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from sparql_abduct.fixes.case import FilterTest
from sparql_abduct.fixes.query.exclusions import affirmation
from sparql_abduct.fixes.query.partial_match import MatchedRow, PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, SLIP, QueryFix, cost_of
from sparql_abduct.fixes.query.rephrasing import ORDERS, rephrasings
from sparql_abduct.fixes.query.term_readings import TermReadings
from sparql_abduct.fixes.query.unbound import left_unbound, out_of_scope
from sparql_abduct.logic.terms import XSD, Term, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.values.literals import NUMERIC, literal_parts
from sparql_abduct.results.findings import of_filters, of_repairs
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.formulas import ERROR, Formula, apply, evaluate, formula_of
from sparql_abduct.sparql.conjunctive.solution_modifiers import aggregated
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import Bind, Exists, Node, Operation, SparqlExpression, variables_of, walk
from sparql_abduct.sparql.text.term_syntax import TRUE

_ROWS_TRIED = 120
_CONSTANTS_TRIED = 6
_VALUES_SHOWN = 3
_CASTS = [f"<{XSD}{name}>" for name in ("integer", "decimal", "double", "date", "dateTime", "boolean")]
# The functions to put around a variable, innermost first.
_CONVERSIONS = [("STR",), *((cast,) for cast in _CASTS), *(("STR", cast) for cast in _CASTS)]
_CONVERSIONS += [("YEAR",), ("LCASE",), ("UCASE",)]
# A test with one of these can be passed just by making the value another one.
_EVADED = {"!", "!=", "NOT IN", "LANG", "DATATYPE", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL"}
_EQUALITIES = ("=", "IN", "SAMETERM")


def filter_readings(match: PartialMatch, goal: FilterTest, terms: TermReadings) -> list[PartialMatch]:
    """The match with the rows that pass the test. If none does, one for each way to mend the test or drop it."""
    clause, test = goal
    if affirmation(test) or any(isinstance(part, Exists) or _is_extension(part) for part in walk(test)):
        return [match.meeting(goal)]
    if fixes := [*out_of_scope(match.case, clause, test)]:
        return [match.meeting(goal).fixing(fix) for fix in fixes]
    trial = _Trial(match, test)
    if not aggregated(match.case.query).isdisjoint(variables_of(test)):
        return [match.meeting(goal)]
    if not all(map(match.values, trial.variables)):
        return [match.meeting(goal), *(match.meeting(goal).fixing(fix) for fix in left_unbound(match, clause, test))]
    if rows := trial.passing():
        return [match.meeting(goal, rows)]
    readings = [match.meeting(goal, rows).fixing(fix) for fix, rows in trial.fixes(terms) if rows]
    is_sample = match.is_sample or len(match.rows) > _ROWS_TRIED
    if is_sample:
        readings.append(replace(match.passing(goal, cost_of(SLIP.of())), is_sample=True))
    return readings


def _is_extension(part: object) -> bool:
    """Whether it calls a function that only the store knows."""
    return isinstance(part, Operation) and part.calls_iri and not part.operator.startswith(f"<{XSD}")


class _Trial:
    """One condition of a FILTER, tried on the rows of a match."""

    def __init__(self, match: PartialMatch, test: SparqlExpression) -> None:
        self._match = match
        self._case = match.case
        self._test = test
        self._computed = {part.variable.value: part.expression for part in self._case.parts if isinstance(part, Bind)}
        self.variables = list(dict.fromkeys(self._inputs(test, frozenset())))

    def passing(self, cast: tuple[Sequence[str], Sequence[str]] = ((), ())) -> list[MatchedRow]:
        """The rows that pass, with the functions of `cast` around its variables."""
        return [row for row in self._match.rows[:_ROWS_TRIED] if self._outcome(self._binding(row), cast) == TRUE]

    def fixes(self, terms: TermReadings) -> Iterator[tuple[QueryFix, Sequence[MatchedRow]]]:
        """The fixes for a test that no row passes, each with the rows that pass it then."""
        match, test = self._match, self._test
        failed = list({tuple(each.values()): each for each in map(self._binding, match.rows)}.values())[:_VALUES_SHOWN]
        is_evident = len(self.variables) <= 1 and all(map(self._is_own, self.variables)) and not match.is_sample
        is_evident &= self._case.is_required(test)
        for fix in self._respellings(terms):
            yield fix, _Trial(match.fixing(fix), test).passing()
        for other, text, measure in dict.fromkeys(
            each for row in failed for each in rephrasings(self._case, test, row)
        ):
            finding = of_filters.with_rephrasing(self._finding(failed[:1]), text)
            fix = QueryFix(finding, (measure,), test, (TextEdit(test.span, text),), is_evident=is_evident)
            yield fix, _Trial(match, other).passing()
        # One variable, or all: two IRIs are compared by the STR of both.
        for some in dict.fromkeys([*((name,) for name in self.variables), tuple(self.variables)]):
            for binding, functions in product(failed, _CONVERSIONS):
                is_sound = all(self._keeps_meaning(binding, variable, functions) for variable in some)
                if is_sound and (rows := self.passing((some, functions))):
                    yield self._cast(self._binding(rows[0]), some, functions, is_evident), rows
                    break
        yield (
            QueryFix(self._finding(failed), (LOOSENING.of(),), test, dropped=(test,), is_evident=is_evident),
            match.rows,
        )

    def _respellings(self, terms: TermReadings) -> Iterator[QueryFix]:
        """The stored values that the constants of `=`, IN and sameTerm may have meant, as one fix."""
        best: list[QueryFix] = []
        for part in walk(self._test):
            if isinstance(part, Operation) and part.operator in _EQUALITIES:
                nodes = [each for each in part.operands if isinstance(each, Node)]
                values = [value for node in nodes if node.is_variable for value in self._match.values(node.value)]
                for written in [node.value for node in nodes if node.is_constant][:_CONSTANTS_TRIED]:
                    # The others of a list are in the same form as the one that the rows have.
                    alike, is_one_of_several = (
                        terms.in_form_of(written, values),
                        len(nodes) > 2 or part is not self._test,
                    )
                    found = values + alike if is_one_of_several else values
                    best += terms.among(written, found, by_words=True)[:1]
        if best:
            yield replace(
                best[0],
                finding=of_repairs.as_one([fix.finding for fix in best]),
                edits=tuple(edit for fix in best for edit in fix.edits),
                meant={written: term for fix in best for written, term in fix.meant.items()},
                is_evident=False,
            )

    def _binding(self, row: MatchedRow) -> dict[str, Term]:
        return {name: self._match.value(row, name) or "" for name in self.variables}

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
        """Whether the test asks the same after the cast, as it does not of a rounded number or of numbers as text."""
        operators = {part.operator for part in walk(self._test) if isinstance(part, Operation)}
        if self._outcome(binding) is not None and operators & _EVADED:
            return False
        value = binding[variable]
        if not is_literal(value):
            return functions == ("STR",) and not is_blank(value) and not self._has_number()
        if literal_parts(value).datatype in NUMERIC:
            return functions == ("STR",) and (operators.isdisjoint(ORDERS) or "STRLEN" in operators)
        return evaluate(_converted(formula_of(value), functions)) is not None

    def _has_number(self) -> bool:
        literals = (part.value for part in walk(self._test) if isinstance(part, Node) and is_literal(part.value))
        return any(literal_parts(literal).datatype in NUMERIC for literal in literals)

    def _outcome(
        self, binding: Mapping[str, Term], cast: tuple[Sequence[str], Sequence[str]] = ((), ())
    ) -> Term | None:
        """The value of the test under the binding: true, false, or None for an error."""

        def formula(expression: SparqlExpression, inside: frozenset[str]) -> Formula:
            if isinstance(expression, Operation):
                if expression.operator == "BOUND":
                    return ("true",)
                return apply(expression.operator, [formula(operand, inside) for operand in expression.operands])
            if isinstance(expression, Exists) or expression.value in inside:
                return ERROR
            if (name := expression.value) in self._computed:
                return formula(self._computed[name], inside | {name})
            term = binding.get(name) or self._match.meant.get(name, name)
            return _converted(("BNODE()",) if is_blank(term) else formula_of(term), cast[1] if name in cast[0] else ())

        return evaluate(apply("IF", [formula(self._test, frozenset()), ("true",), ("false",)]))

    def _cast(
        self, binding: Mapping[str, Term], names: Sequence[str], functions: Sequence[str], is_evident: bool
    ) -> QueryFix:
        opening = "".join(f"{self._case.spelling(name) if is_iri(name) else name}(" for name in reversed(functions))
        closing = ")" * len(functions)
        places = [
            self._test,
            *(self._computed[n.value] for n in self._variables(self._test) if n.value in self._computed),
        ]
        nodes = (node for place in places for node in self._variables(place) if node.value in names)
        edits = tuple(TextEdit(node.span, (opening, node.span, closing)) for node in nodes)
        finding = of_filters.with_casts(self._finding([binding]), (opening + name + closing for name in names))
        return QueryFix(finding, (GUESS.of(),), self._test, edits, is_evident=is_evident)

    @staticmethod
    def _variables(expression: SparqlExpression) -> list[Node]:
        return [node for node in walk(expression) if isinstance(node, Node) and node.is_variable]

    def _finding(self, bindings: Sequence[Mapping[str, Term]]) -> Finding:
        case = self._case
        stored = dict.fromkeys(
            fact
            for link in case.links
            for fact in self._match.matches(link)
            if any(binding.get(link.end) == fact[2] for binding in bindings) and not any(map(is_blank, fact))
        )
        shown, is_error = tuple(stored)[:_VALUES_SHOWN], self._outcome(bindings[0]) is None
        return of_filters.failed_test(case.quote(self._test), bindings, case.name, shown, is_error=is_error)


def _converted(formula: Formula, functions: Sequence[str]) -> Formula:
    for function in functions:
        formula = apply(function, [formula])
    return formula
