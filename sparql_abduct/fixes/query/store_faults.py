"""The faults in those parts of a query that the store evaluates: extension functions, searches and hints.

The repair search cannot evaluate them on its samples. So the store runs the query without such a part, and the part
is at fault if the tuple then matches.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.fixes.case import Case, FilterTest
from sparql_abduct.fixes.query.answer_checking import AnswerChecker
from sparql_abduct.fixes.query.function_names import functions_like
from sparql_abduct.logic.terms import has_datatype, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.stored_answers import Rows
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.findings import of_repairs, of_store
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.formulas import is_built_in
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion, replace_triples
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.printer import TermPrinter
from sparql_abduct.sparql.text.store_patterns import StoreBlock, store_blocks, vocabulary_of
from sparql_abduct.sparql.text.syntax import (
    Bind,
    Exists,
    Group,
    Minus,
    Node,
    Operation,
    Query,
    Span,
    in_scope,
    variables_of,
    walk,
)
from sparql_abduct.sparql.text.tokens import token_at
from sparql_abduct.sparql.text.well_known import WELL_KNOWN_PREFIXES
from sparql_abduct.store.functions import StoreFunctions, extension_calls

_ROWS_SHOWN = 3
# Words, or a phrase in quotes, with no operator of a search language among them.
_PLAIN_SEARCH = re.compile(r"""['"]?((?:(?!(?:AND|OR|NOT)\b)\w++ ?)++)\*?['"]?""")


def store_faults(case: Case, checker: AnswerChecker, functions: StoreFunctions) -> list[Finding]:
    """The findings about the parts that the store evaluates, for a tuple that does not hold."""
    blocks = store_blocks(case.query)
    if not blocks and not extension_calls(case.query.body):
        return []
    faults = _StoreFaults(case, checker, functions)
    if findings := faults.of_foreign_parts([block for block in blocks if block.vocabulary.harmless_hint]):
        return findings
    searches = (block for block in blocks if not block.vocabulary.harmless_hint)
    return [*filter(None, map(faults.of_test, case.tests)), *filter(None, map(faults.of_search, searches))]


def _as_filter(block: StoreBlock) -> str | None:
    """For a plain search of literals, the filter that finds its text anywhere in one, on any store."""
    search, *options = block.triples
    if options or not (block.companions and search.subject.is_variable and is_literal(search.object.value)):
        return None
    words = _PLAIN_SEARCH.fullmatch(literal_parts(search.object.value).lexical)
    return words and f'FILTER(CONTAINS(LCASE(STR({search.subject.value})), "{words[1].strip().lower()}"))'


class _StoreFaults:
    """The examiner of one query's extension functions, searches and hints."""

    def __init__(self, case: Case, checker: AnswerChecker, functions: StoreFunctions) -> None:
        self._case = case
        self._query = case.query
        self._checker = checker
        self._functions = functions

    def of_foreign_parts(self, hints: Sequence[StoreBlock]) -> list[Finding]:
        """The functions and hints that this store does not have, all with the query that does without them."""
        case, printer = self._case, TermPrinter(self._query, WELL_KNOWN_PREFIXES)
        findings, edits, is_mended = [], [], True
        for call in self._functions.refused_in(self._query):
            name = token_at(self._query.text, call.span.start)
            meant = self._function_meant(call)
            written = printer.term(meant) if meant and is_iri(meant) else meant
            findings.append(of_store.unknown_function(name.text, written))
            edits.append(TextEdit(Span(name.start, name.end), written or name.text))
            is_mended &= bool(meant)
        foreign = [each for each in hints if not self._checker.stored.has_match(each.by_itself(self._query), {})]
        findings += (of_store.foreign_hint(case.quote(each.triples[0]), each.vocabulary.store) for each in foreign)
        edits += replace_triples(self._query, {triple: "" for each in foreign for triple in each.triples})
        edits.append(insertion(self._query.body.head.start, printer.declarations()))
        findings = list(dict.fromkeys(findings))
        return (self._corrected(findings, edits) if findings and is_mended else []) or findings

    def of_test(self, goal: FilterTest) -> Finding | None:
        """The finding for a condition with a function that only the store has, if it alone keeps the tuple out."""
        case, (clause, test) = self._case, goal
        read = variables_of(test)
        binds = [part for part in case.parts if isinstance(part, Bind) and part.variable.value[1:] in read]
        own_calls = extension_calls(test)
        calls = [*own_calls, *(call for bind in binds for call in extension_calls(bind))]
        if all(is_built_in(call.operator) for call in calls) or not case.is_required(test):
            return None
        printer = TermPrinter(self._query, {})
        # Within the group that has the filter, so that the calls see what it sees.
        group = next(part for part in walk(self._query.body) if isinstance(part, Group) and clause in part.elements)
        columns = {printer.variable("value")[1:]: call for call in own_calls}
        computed = "".join(f" BIND({self._query.source(call.span)} AS ?{name}) " for name, call in columns.items())
        opened = self._edited([TextEdit(test.span, "(true)"), insertion(group.span.end - 1, computed)])
        if not (rows := self._rows(opened, [*read, *columns])):
            return None
        outcomes = {
            case.quote(call): (term := rows[0].get(name)) and case.name(term)
            for name, call in columns.items()
            if name in in_scope(opened.where)
        }
        failure = of_store.rejected_by_store(case.quote(test), self._shown(rows, read), outcomes)
        return next(self._with_typed_arguments(failure, calls, rows), failure)

    def of_search(self, block: StoreBlock) -> Finding | None:
        """The finding for a search, if it alone keeps the tuple out."""
        case, stored = self._case, self._checker.stored
        search = next(triple for triple in block.triples if vocabulary_of(triple))
        around = (part for part in walk(self._query.where) if part.span.contains(search.span))
        if not case.is_required(search) or any(isinstance(part, Minus | Exists) for part in around):
            return None
        opened = self._edited(replace_triples(self._query, block.replaced("")))
        if not (rows := self._rows(opened, block.variables)):
            return None
        foreign_store = None if stored.has_match(block.by_itself(self._query), {}) else block.vocabulary.store
        arguments = self._query.source(Span(search.predicate.span.start, search.object.span.end))
        quoted = f"`{' '.join(arguments.split())}`"
        failure = of_store.search_without_match(quoted, self._shown(rows, block.variables), foreign_store)
        if text := _as_filter(block):
            edits = replace_triples(self._query, block.replaced(text))
            if corrected := self._corrected([of_store.with_other_search(failure, text)], edits):
                return corrected[0]
        return failure

    def _function_meant(self, call: Operation) -> str | None:
        names = functions_like(call, self._query.prefixes)
        return next(
            (each for each in names if not is_iri(each) or self._functions.accepts(each, len(call.operands))), None
        )

    def _with_typed_arguments(self, failure: Finding, calls: Sequence[Operation], rows: Rows) -> Iterator[Finding]:
        """The finding with each correction that gives the calls' plain strings the datatype of a stored value."""
        strings = [each for call in calls for each in call.operands if isinstance(each, Node) and each.value[-1] == '"']
        names = {name for call in calls for name in variables_of(call)}
        typed = (row[name] for row in rows for name in names if name in row and has_datatype(row[name]))
        for datatype in sorted({f"<{literal_parts(term).datatype}>" for term in typed if strings}):
            edits = [insertion(string.span.end, f"^^{self._case.spelling(datatype)}") for string in strings]
            yield from self._corrected([of_store.untyped_argument(failure, self._case.name(datatype))], edits)

    def _edited(self, edits: Iterable[TextEdit]) -> Query:
        return parse_query(apply_edits(self._query.text, edits))

    def _corrected(self, findings: Sequence[Finding], edits: Iterable[TextEdit]) -> list[Finding]:
        """The findings with the edited query, or none if that does not give the tuple."""
        case, checker = replace(self._case, query=self._edited(edits)), self._checker
        if not checker.holds(case):
            return []
        needs_reasoning = checker.needs_reasoning(case)
        if not needs_reasoning and can_drop_rows(case.query) and not checker.is_returned(case):
            return []
        return [
            of_repairs.with_corrected_query(each, case.query.text, needs_reasoning=needs_reasoning) for each in findings
        ]

    def _rows(self, query: Query, names: Sequence[str]) -> Rows:
        """The values of the variables in a few of the store's matches for the tuple."""
        stored, answer = self._checker.stored, self._case.answer
        if visible := [name for name in names if name in in_scope(query.where)]:
            return stored.matches(query, query.body, answer, visible, _ROWS_SHOWN)
        return [{}] if stored.has_match(query, answer) else []

    def _shown(self, rows: Rows, names: Sequence[str]) -> list[dict[str, str]]:
        return [
            {name: "[…]" if is_blank(row[name]) else self._case.name(row[name]) for name in names if name in row}
            for row in rows
        ]
