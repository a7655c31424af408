"""Other ways to write a comparison that keep what it was meant to say."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from pyoxigraph import Literal

from sparql_abduct.evidence.names.local_names import without_accents
from sparql_abduct.evidence.names.similarity import iri_similarity
from sparql_abduct.fixes.candidates import Measure
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP
from sparql_abduct.logic.terms import RDF, XSD, Term, is_literal
from sparql_abduct.reasoner.values.literals import DATE, DATE_TIME, STRING, literal_parts, typed
from sparql_abduct.sparql.text.syntax import Node, Operation, SparqlExpression

ORDERS = ("<", "<=", ">", ">=")

# The tags of text that is in no one language, and so serves for any.
_ANY_LANGUAGE = ("", "mul", "und", "zxx")
_PERIODS = (f"{XSD}gYear", f"{XSD}gYearMonth")
_END_OF_YEAR = re.compile(r"(\d{4})-(?:01-01(?:T00:00:00.*)?|12-31(?:T23:59:59.*)?)")
_LONGEST_TEXT = 500


class Rephrasing(NamedTuple):
    """A test in other words, with its text and what the edit costs."""

    test: SparqlExpression
    text: str
    measure: Measure


def rephrasings(case: Case, test: SparqlExpression, binding: Mapping[str, Term]) -> Iterator[Rephrasing]:
    """The other ways to write the test that may let it pass the stored values in `binding`, which it rejects."""
    if not isinstance(test, Operation) or len(test.operands) != 2:
        return
    for other, constant in test.operands, test.operands[::-1]:
        if not (isinstance(constant, Node) and is_literal(constant.value)):
            continue
        if isinstance(other, Operation) and other.operator == "LANG" and test.operator in ("=", "LANGMATCHES"):
            yield from _of_language(case, test, other, constant, binding)
        value = binding.get(other.value, "?") if isinstance(other, Node) else "?"
        if test.operator in (*ORDERS, "=") and is_literal(value):
            yield from _in_datatype(case, test, constant, literal_parts(value).datatype)
        if test.operator in ("CONTAINS", "REGEX", "STRSTARTS", "STRENDS") and constant is test.operands[1]:
            yield from _in_any_case(case, test, constant)
            for text in filter(is_literal, binding.values()):
                yield from _with_accents(case, test, constant, literal_parts(text).lexical)


def _of_language(
    case: Case, test: Operation, language: Operation, constant: Node, binding: Mapping[str, Term]
) -> Iterator[Rephrasing]:
    call, wanted = case.query.source(language.span), case.query.source(constant.span)
    matching = replace(test, operator="LANGMATCHES", operands=(language, constant))
    if test.operator == "=":
        yield Rephrasing(matching, f"LANGMATCHES({call}, {wanted})", SLIP.of())
    for tag in {literal_parts(value).language for value in binding.values() if is_literal(value)} & {*_ANY_LANGUAGE}:
        either = replace(test, operator="IN", operands=(language, constant, replace(constant, value=f'"{tag}"')))
        if test.operator == "=":
            yield Rephrasing(either, f'{call} IN ({wanted}, "{tag}")', GUESS.of())
        else:
            yield Rephrasing(either, f'({case.query.source(test.span)} || {call} = "{tag}")', GUESS.of())


def _in_datatype(case: Case, test: Operation, constant: Node, datatype: str) -> Iterator[Rephrasing]:
    """The test with its constant in the datatype of the stored value."""
    written = literal_parts(constant.value)
    is_slip = written.datatype == STRING or iri_similarity(f"<{written.datatype}>", f"<{datatype}>")
    if is_slip and datatype not in (STRING, f"{RDF}langString") and test.operator != "=":
        meant = typed(written.lexical, datatype)
        yield Rephrasing(*_with_constant(case, test, constant, meant), SLIP.of())
    if datatype in _PERIODS and written.datatype in (DATE, DATE_TIME) and test.operator != "=":
        yield _as_period(case, test, constant, datatype)


def _as_period(case: Case, test: Operation, constant: Node, datatype: str) -> Rephrasing:
    """The test on a year or a month as a number or as text, since no store compares either with a date."""
    (variable,) = (each for each in test.operands if each is not constant)
    lexical, integer = literal_parts(constant.value).lexical, f"<{XSD}integer>"
    value, call = Operation("STR", (variable,), variable.span), f"STR({case.query.source(variable.span)})"
    bound = str(Literal(lexical[:10]))
    if datatype == f"{XSD}gYear" and (year := _END_OF_YEAR.fullmatch(lexical)):
        value, call = Operation(integer, (value,), variable.span), f"{case.spelling(integer)}({call})"
        bound = typed(str(int(year[1])), integer[1:-1])
    operands = tuple(replace(constant, value=bound) if each is constant else value for each in test.operands)
    text = f" {test.operator} ".join(case.spelling(bound) if each is constant else call for each in test.operands)
    return Rephrasing(replace(test, operands=operands), text, GUESS.of())


def _with_accents(case: Case, test: Operation, constant: Node, stored: str) -> Iterator[Rephrasing]:
    """The test with the part of the stored text that the constant is a plain spelling of."""
    wanted = without_accents(literal_parts(constant.value).lexical).lower()
    parts = (stored[start : start + len(wanted)] for start in range(min(len(stored), _LONGEST_TEXT)))
    if part := next((each for each in parts if not each.isascii() and without_accents(each).lower() == wanted), None):
        yield Rephrasing(*_with_constant(case, test, constant, str(Literal(part))), SLIP.of())


def _in_any_case(case: Case, test: Operation, constant: Node) -> Iterator[Rephrasing]:
    subject, pattern = (case.query.source(each.span) for each in test.operands)
    if test.operator == "REGEX":
        flagged = replace(test, operands=(*test.operands, replace(constant, value='"i"')))
        yield Rephrasing(flagged, f'REGEX({subject}, {pattern}, "i")', GUESS.of(0.83))
    else:
        lowered = tuple(Operation("LCASE", (each,), each.span) for each in test.operands)
        yield Rephrasing(
            replace(test, operands=lowered), f"{test.operator}(LCASE({subject}), LCASE({pattern}))", GUESS.of(1.17)
        )


def _with_constant(case: Case, test: Operation, constant: Node, term: Term) -> tuple[Operation, str]:
    operands = tuple(replace(constant, value=term) if each is constant else each for each in test.operands)
    text = case.query.text
    before, after = text[test.span.start : constant.span.start], text[constant.span.end : test.span.end]
    return replace(test, operands=operands), f"{before}{case.spelling(term)}{after}"
