"""A test of a FILTER that no row of a match passes, and what the operators that mend it need to know."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from pyoxigraph import Literal

from sparql_abduct.evidence.comparisons import Comparison, form_of
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import FilterTest
from sparql_abduct.fixes.query.clause_measures import once
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.partial_match import MatchedRow, PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.fixes.query.resolved_tests import Inputs, ResolvedTest
from sparql_abduct.fixes.query.variable_uses import ORDERS
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.findings import of_filters
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import Bind, Node, Operation, SparqlExpression, variables_of, walk

ROWS_TRIED = 120

# From -1, where the rejected value is the odd one out, to 1, where all peers have theirs in the same type or tag.
PEERS_STORED_ALIKE = Signal("peers-stored-alike", 3)

# The filter rejects the tuple's value, and does what it was written for.
RULES_OUT = Signal("filter-rules-out", 2)
# From -1, where all peers pass the filter, to 1, where none does.
PEERS_REJECTED = Signal("peers-rejected", 5)

_VALUES_SHOWN = 3
_FEWEST_PEERS = 3
_LONGEST_TEXT = 500
_SEARCHES = ("CONTAINS", "REGEX", "STRSTARTS", "STRENDS")
_OF_SORT = {"LANG", "DATATYPE", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL", "ISNUMERIC"}


class Rejection:
    """One test of a FILTER, tried on the rows of a match that gives all its variables a value."""

    def __init__(self, match: PartialMatch, goal: FilterTest, context: SearchContext) -> None:
        self.match = match
        self.goal = goal
        self.context = context
        self.case = case = match.case
        computed = {part.variable.value: part.expression for part in case.parts if isinstance(part, Bind)}
        self.test = ResolvedTest(case.query, goal.test, computed, match.meant)

    @cached_property
    def failed(self) -> list[Inputs]:
        """The different values that the rows give the test."""
        return list({tuple(each.values()): each for each in map(self.inputs, self.match.rows[:ROWS_TRIED])}.values())

    @cached_property
    def is_evident(self) -> bool:
        """Whether the test keeps the tuple out whatever other facts are added."""
        case, variables = self.case, self.test.variables
        own = {link.end for link in case.links if case.fixed(link.start)}
        is_own = all(name in own or case.fixed(name) for name in variables)
        return len(variables) <= 1 and is_own and not self.match.is_sample and case.is_required(self.goal.test)

    def inputs(self, row: MatchedRow) -> Inputs:
        return {name: self.match.value(row, name) or "" for name in self.test.variables}

    def passing(self, edits: Sequence[TextEdit] = ()) -> list[MatchedRow]:
        """The rows that pass the test after these edits."""
        test = self.test.edited(edits) if edits else self.test
        return [row for row in self.match.rows[:ROWS_TRIED] if test.outcome(self.inputs(row))]

    def reworded(
        self, edits: Sequence[TextEdit], advice: str, *measures: Measure, suits: str | None = None
    ) -> Iterator[PartialMatch]:
        """The match under these edits, if they let a row pass.

        `suits` is the variable to whose type or tag they suit the test. Its peers then say who is the odd one out.
        """
        if not edits or not (rows := self.passing(edits)):
            return
        inputs, edited = self.inputs(rows[0]), self.test.edited(edits)
        pairs = zip(self.test.sources.values(), edited.sources.values(), strict=False)
        texts = ((self.case.query.source(old.span), edited.query.source(new.span)) for old, new in pairs)
        finding = of_filters.with_rephrasing(self.finding([inputs]), [new for old, new in texts if new != old])
        measures = once(self.match, advice, *measures, *([self._stored_alike(suits, inputs)] if suits else []))
        fix = QueryFix(finding, measures, self.goal.test, tuple(edits), advice=advice, is_evident=self.is_evident)
        yield self.match.meeting(self.goal, rows).fixing(replace(fix, ruling=self.ruling) if fix.loosens else fix)

    def peer_values(self, variable: str, inputs: Inputs) -> Comparison:
        """What the peers of the individual that has the variable's value have in its place."""
        return peers_in_place_of(self.match, variable, inputs[variable], self.context)

    @cached_property
    def ruling(self) -> tuple[Measure, ...]:
        """The measures of the account that the data is right, and the tuple is one of many that the filter rejects."""
        match, inputs = self.match, self.failed[0]
        # A test of language or datatype picks among an individual's values, and what it finds none of is missing.
        if match.fixes or match.unmatched or not inputs or picks_by_sort(self.goal.test):
            return ()
        variable = min(inputs, key=lambda name: is_iri(inputs[name]))
        passing = self.peer_values(variable, inputs).share(
            lambda values: any(self.test.outcome({**inputs, variable: value}) for value in values)
        )
        reason = passing.in_words("passes the filter", "pass the filter")
        return RULES_OUT.of(), PEERS_REJECTED.of(1 - 2 * passing.rate, *filter(None, [reason]))

    def _stored_alike(self, variable: str, inputs: Inputs) -> Measure:
        """The measure of whether the peers have their values in the same type or tag, and none in one that passes."""
        form, peers = form_of(inputs[variable]), self.peer_values(variable, inputs)

        def is_alike(values: Sequence[Term]) -> bool:
            others = [value for value in values if form_of(value) != form]
            return len(others) < len(values) and not any(self.test.outcome({**inputs, variable: v}) for v in others)

        alike, holders = peers.share(lambda values: is_alike(list(values))), peers.with_any().have
        words = alike.in_words("has its value stored in the same way", "have their values stored in the same way")
        return PEERS_STORED_ALIKE.of((2 * alike.have - holders) / (holders + 1), *filter(None, [words]))

    def tests_of_text(self) -> Iterator[tuple[Operation, Node]]:
        """Each search for a text or a regular expression that the test demands, with the literal that it looks for."""
        for each in self.test.demands:
            if each.operator in _SEARCHES and (literal := self.test.literal(each.operands[1])):
                yield each, literal

    def texts(self, expression: SparqlExpression) -> list[str]:
        """The texts that a part of the test comes to in the rows."""
        values = filter(None, (self.test.value(expression, inputs) for inputs in self.failed))
        return [literal_parts(value).lexical[:_LONGEST_TEXT] for value in values if is_literal(value)]

    def with_text(self, literal: Node, text: str) -> TextEdit:
        """The edit that gives a literal another text, and keeps its tag or datatype."""
        return TextEdit(literal.span, self.case.spelling(f"{Literal(text)}{form_of(literal.value)}"))

    def finding(self, failed: Sequence[Inputs]) -> Finding:
        """The finding that the test rejects these values, with the facts that they come from."""
        case, shown = self.case, failed[:_VALUES_SHOWN]
        stored = dict.fromkeys(
            fact
            for link in case.links
            for fact in self.match.matches(link)
            if any(inputs.get(link.end) == fact[2] for inputs in shown) and not any(map(is_blank, fact))
        )
        is_error = self.test.outcome(shown[0]) is None
        finding = of_filters.failed_test(
            case.quote(self.goal.test), shown, case.name, tuple(stored)[:_VALUES_SHOWN], is_error=is_error
        )
        return of_filters.with_worked_out(finding, dict(self._worked_out(shown[0])))

    def _worked_out(self, inputs: Inputs) -> Iterator[tuple[str, str]]:
        """Each side of a comparison that is a calculation, with what it comes to."""
        for comparison in (each for each in self.test.demands if each.operator in (*ORDERS, "=", "!=")):
            for side in comparison.operands:
                core = self.test.core(side)
                is_calculated = isinstance(core, Operation) and core.operator not in _OF_SORT and variables_of(core)
                if is_calculated and (value := self.test.value(side, inputs)) and is_literal(value):
                    yield side.value if isinstance(side, Node) else self.case.quote(side), self.case.name(value)


def peers_in_place_of(match: PartialMatch, variable: str, value: Term, context: SearchContext) -> Comparison:
    """What the peers have for the stored link that gives the variable this value."""
    peers = context.evidence.peers
    for link in sorted(match.facts, key=lambda link: link.end != variable):
        for subject, name, end in match.matches(link) if variable in (link.start, link.end) else ():
            if value in (subject, end):
                holder, role = (subject, name) if value == end else (end, inverse(name))
                alike = peers.compare(holder, role)
                # Where few of them have such a link, all that have one say more about how it is stored.
                return alike if alike.with_any().have >= _FEWEST_PEERS else peers.compare(holder, role, PeerGroup(role))
    return Comparison({}, None, {})


def widening(goal: FilterTest, part: SparqlExpression, before: str = "", after: str = "") -> TextEdit:
    """The edit that joins a part of a test to another alternative, in brackets unless it needs none."""
    clause = goal.clause
    has_brackets = part is clause.expression and part.span.end < clause.span.end
    choices = (each for each in walk(goal.test) if isinstance(each, Operation) and each.operator == "||")
    pieces = before, part.span, after
    stands_free = has_brackets or any(part in each.operands for each in choices)
    return TextEdit(part.span, pieces if stands_free else ("(", *pieces, ")"))


def picks_by_sort(test: SparqlExpression) -> bool:
    """Whether a test reads its variables only for their language, datatype or kind of term."""
    if isinstance(test, Operation):
        return test.operator in _OF_SORT or all(map(picks_by_sort, test.operands))
    return isinstance(test, Node) and test.is_constant


def escaped(text: str) -> str:
    """The regular expression for a text. Unlike Python's own, it has no escape that SPARQL lacks."""
    return re.sub(r"[\\.?*+{}()\[\]|^$]", r"\\\g<0>", text)
