"""The filters and negations that let the tuple through because of a slip in their form.

    MINUS { ?y a :Banned }                            shares no variable, and so removes nothing
    OPTIONAL { ?x :age ?a FILTER(!BOUND(?a)) }        can only leave the OPTIONAL unmatched
    FILTER(?s != :open || ?s != :new)                 holds of every value

Each is known from the text alone. Its correction counts only if the tuple is no answer of the corrected query.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.logic.terms import XSD, is_literal
from sparql_abduct.questions.why.repeated_rows import is_other_spelling, renaming
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.findings.kinds import FindingKind
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, removal
from sparql_abduct.sparql.text.new_clauses import at_end_of
from sparql_abduct.sparql.text.syntax import (
    Filter,
    Group,
    Minus,
    Node,
    Operation,
    Optional,
    Part,
    Query,
    Span,
    in_scope,
    terms_of,
    variables_of,
    walk,
)
from sparql_abduct.sparql.text.term_syntax import shorten

# 1 for a clause that cannot exclude any row, or excludes none, and that excludes the tuple once it is corrected.
IDLE_CLAUSE = Signal("row-idle-clause", 4.0)
# 1 if the correction is one of several that would do, or the clause may have been meant as it is.
CORRECTION_GUESSED = Signal("row-correction-guessed", -3.0)

_LONGEST_QUOTATION = 80


class Correction(NamedTuple):
    """A query in which one clause does what it seems to have been written for."""

    fault: str
    advice: str
    text: str
    measures: tuple[Measure, ...] = (IDLE_CLAUSE.of(),)
    kind: FindingKind = "excludes-nothing"


def corrections_of_form(query: Query) -> Iterator[Correction]:
    for group in (part for part in walk(query.where) if isinstance(part, Group)):
        for position, element in enumerate(group.elements):
            if isinstance(element, Minus):
                earlier = [name for each in group.elements[:position] for name in in_scope(each)]
                yield from _of_minus(query, element, earlier, in_scope(group))
            elif isinstance(element, Optional):
                yield from _of_optional(query, element, group)
            elif isinstance(element, Filter):
                for test in (part for part in walk(element) if isinstance(part, Operation)):
                    yield from _of_unbound_variable(query, test)
                    yield from _of_disjunction(query, test)
                    yield from _of_quoted_number(query, test)


def quotation(query: Query, part: Part) -> str:
    """The part's own text, on one line, for a sentence."""
    text = " ".join(query.source(part.span).split())
    return f"`{text if len(text) <= _LONGEST_QUOTATION else text[:_LONGEST_QUOTATION] + '…'}`"


def _of_minus(query: Query, minus: Minus, earlier: list[str], outer: list[str]) -> Iterator[Correction]:
    own, clause = in_scope(minus.group), quotation(query, minus)
    is_unshared = set(own).isdisjoint(earlier)
    unseen = [name for name in variables_of(minus) if name in outer and name not in own]
    if is_unshared:
        fault = f"{clause} removes nothing, since it shares no variable with the patterns before it."
    elif unseen:
        fault = f"{clause} removes nothing, since its filter cannot see ?{unseen[0]}, which is bound outside it."
    else:
        return
    if not own or not set(variables_of(minus)).isdisjoint(outer):
        edit = TextEdit(Span(minus.span.start, minus.group.span.start), "FILTER NOT EXISTS ")
        yield Correction(fault, "Replace MINUS with FILTER NOT EXISTS.", apply_edits(query.text, [edit]))
        return
    pairs = [(name, meant) for name in own for meant in earlier]
    slips = [pair for pair in pairs if is_other_spelling(*pair)]
    for name, meant in slips or pairs:
        measures = IDLE_CLAUSE.of(), CORRECTION_GUESSED.of(0 if slips else 1 / 3)
        text = apply_edits(query.text, renaming(minus, name, meant))
        yield Correction(fault, f"Replace ?{name} with ?{meant} in the MINUS.", text, measures)


def _of_optional(query: Query, optional: Optional, group: Group) -> Iterator[Correction]:
    outside = {name for each in group.elements if each is not optional for name in in_scope(each)}
    for clause in (each for each in optional.group.elements if isinstance(each, Filter)):
        calls = {part.operator for part in walk(clause) if isinstance(part, Operation)}
        # To choose a language is what such a filter is usually for.
        if calls & {"LANG", "LANGMATCHES"}:
            continue
        is_plain_slip = "BOUND" in calls or outside.issuperset(variables_of(clause))
        text = apply_edits(
            query.text, [removal(query, clause.span), at_end_of(query, group, query.source(clause.span))]
        )
        fault = (
            f"{quotation(query, clause)} stands inside an OPTIONAL, where it can empty a cell but never remove a row."
        )
        measures = IDLE_CLAUSE.of(), CORRECTION_GUESSED.of(not is_plain_slip)
        yield Correction(fault, "Move the filter out of the OPTIONAL.", text, measures)


def _of_unbound_variable(query: Query, test: Operation) -> Iterator[Correction]:
    known = [name for part in walk(query.where) if isinstance(part, Group) for name in in_scope(part)]
    for name in variables_of(test) if test.operator == "BOUND" else ():
        for meant in dict.fromkeys(each for each in known if name not in known and is_other_spelling(name, each)):
            fault = f"{quotation(query, test)} is never true, since no pattern has ?{name}."
            yield Correction(
                fault, f"Replace ?{name} with ?{meant}.", apply_edits(query.text, renaming(test, name, meant))
            )


def _of_disjunction(query: Query, test: Operation) -> Iterator[Correction]:
    parts = test.operands
    are_negative = all(isinstance(each, Operation) and each.operator in ("!=", "NOT IN", "!") for each in parts)
    if test.operator == "||" and are_negative and len({tuple(variables_of(each)) for each in parts}) == 1:
        starts = [query.text.index("||", one.span.end, other.span.start) for one, other in pairwise(parts)]
        text = apply_edits(query.text, [TextEdit(Span(start, start + 2), "&&") for start in starts])
        fault = f"{quotation(query, test)} only excludes a value that is all of these at once."
        is_guess = any(isinstance(each, Operation) and each.operator == "!" for each in parts)
        if not any(isinstance(each, Operation) and each.operator == "BOUND" for each in walk(test)):
            yield Correction(fault, "Replace || with &&.", text, (IDLE_CLAUSE.of(), CORRECTION_GUESSED.of(is_guess)))


def _of_quoted_number(query: Query, test: Operation) -> Iterator[Correction]:
    nodes = [each for each in test.operands if isinstance(each, Node)]
    if test.operator not in ("<", "<=", ">", ">=") or len(nodes) != 2 or len(terms := terms_of(test)) != 1:
        return
    number = literal_parts(terms[0]).lexical if is_literal(terms[0]) and terms[0].endswith('"') else ""
    if number.removeprefix("-").replace(".", "", 1).isdecimal():
        cast = shorten(f"<{XSD}decimal>", query.prefixes)
        edits = [TextEdit(node.span, number if node.is_constant else (f"{cast}(", node.span, ")")) for node in nodes]
        fault = f'{quotation(query, test)} compares texts, letter by letter, and so takes "9" to be more than "10".'
        yield Correction(fault, "Compare numbers.", apply_edits(query.text, edits), kind="filter")
