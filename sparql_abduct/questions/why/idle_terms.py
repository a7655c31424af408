"""The filters and negations that exclude nothing because of a slip in a term, such as a misspelt IRI.

Why does a negation not exclude the tuple? That is a why-not question about the query with the negation turned round:

    ?x a :User FILTER NOT EXISTS { ?x :baned true }        as it was written
    ?x a :User { ?x :baned true }                          why is the tuple missing here?
    ?x a :User { ?x :banned true }                         the corrected query of why-not
    ?x a :User FILTER NOT EXISTS { ?x :banned true }       turned back
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

from sparql_abduct.fixes.cause import LESS_LIKELY
from sparql_abduct.options import Options
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.idle_clauses import CORRECTION_GUESSED, IDLE_CLAUSE, Correction, quotation
from sparql_abduct.questions.why_not.pipeline import why_not
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    Exists,
    Filter,
    Group,
    Minus,
    Operation,
    Query,
    Span,
    SparqlExpression,
    conjuncts,
    walk,
)

_Clause: TypeAlias = Minus | Filter | SparqlExpression

# The findings of why-not that mend a slip. Any other would make the clause say something else.
_SLIPS = ("unknown-term", "literal-mismatch", "other-namespace", "reversed", "filter", "missing-hop", "class-for-link")
_OPPOSITES = {"!=": "=", "=": "!=", "NOT IN": "IN", "IN": "NOT IN"}
_MOST_ASKED = 3
_LEAST_CONFIDENCE = 0.2


def corrections_of_terms(grounds: Grounds, stored: StoredAnswers) -> Iterator[Correction]:
    query, question, deadline = grounds.query, grounds.inquiry.question, grounds.deadline
    clauses = [each for each in _clauses(query) if _is_negative(each)]
    for clause in clauses[:_MOST_ASKED]:
        affirmed = parse_query(apply_edits(query.text, [_affirming(query, clause)]))
        if stored.has_match(affirmed, {}):
            continue
        deadline.check()
        options = Options(limit=1, max_size=1, timeout=deadline.remaining(), language=question.options.language)
        result = why_not(grounds.schema.given, replace(question, query=affirmed, options=options), deadline.megabytes)
        deadline.requests += result.stats.get("store_requests", 0)
        slips = {each.query: each for each in reversed(result.findings) if each.kind in _SLIPS}
        for fix in (each for each in result.fixes[:1] if each.query and each.query in slips):
            text = _turned_back(query, clause, affirmed, parse_query(fix.query or ""))
            if text and fix.confidence >= _LEAST_CONFIDENCE:
                # A finding about a filter quotes the test as it was turned round.
                detail = (
                    ""
                    if slips[fix.query].kind == "filter"
                    else f" {slips[fix.query].message.removeprefix(LESS_LIKELY)}"
                )
                fault = f"{quotation(query, clause)} excludes nothing.{detail}"
                yield Correction(
                    fault, fix.message, text, (IDLE_CLAUSE.of(), CORRECTION_GUESSED.of(2 - 2 * fix.confidence))
                )


def _clauses(query: Query) -> list[_Clause]:
    """The MINUS clauses, the filters that are one NOT EXISTS, and the conjuncts of the other filters."""
    found: list[_Clause] = []
    for part in walk(query.where):
        if isinstance(part, Minus) or (isinstance(part, Filter) and _is_not_exists(part.expression)):
            found.append(part)
        elif isinstance(part, Filter):
            found += conjuncts(part.expression)
    return found


def _is_not_exists(test: SparqlExpression) -> bool:
    if isinstance(test, Operation) and test.operator == "!":
        return isinstance(test.operands[0], Exists) and not test.operands[0].negated
    return isinstance(test, Exists) and test.negated


def _is_negative(clause: _Clause) -> bool:
    if isinstance(clause, Operation):
        return clause.operator in ("!=", "NOT IN", "!")
    return isinstance(clause, Minus | Filter) or _is_not_exists(clause)


def _group_of(clause: _Clause) -> Group | None:
    return None if isinstance(clause, Operation) else next(each for each in walk(clause) if isinstance(each, Group))


def _affirming(query: Query, clause: _Clause) -> TextEdit:
    """The edit that asks for just what the clause excludes."""
    if isinstance(clause, Operation):
        return _negating(query, clause)
    group = _group_of(clause)
    assert group
    return TextEdit(clause.span, (group.span,))


def _negating(query: Query, test: SparqlExpression) -> TextEdit:
    if isinstance(test, Operation) and test.operator == "!":
        return TextEdit(Span(test.span.start, test.span.start + 1))
    if isinstance(test, Operation) and test.operator in _OPPOSITES:
        operator = re.compile(r"!?=|(NOT\s+)?IN\b", re.IGNORECASE).search(query.text, test.operands[0].span.end)
        assert operator
        return TextEdit(Span(*operator.span()), _OPPOSITES[test.operator])
    is_call = isinstance(test, Operation) and test.operator.isalpha()
    return TextEdit(test.span, ("!", test.span) if is_call else ("!(", test.span, ")"))


def _turned_back(query: Query, clause: _Clause, affirmed: Query, corrected: Query) -> str | None:
    """The corrected query with the clause negative again. None if the correction has added or dropped a clause."""
    old_groups, new_groups = (
        [each for each in walk(one.where) if isinstance(each, Group)] for one in (query, corrected)
    )
    if len(old_groups) != len(new_groups) or len(_clauses(affirmed)) != len(_clauses(corrected)):
        return None
    if group := _group_of(clause):
        new = new_groups[old_groups.index(group)].span
        before, after = Span(clause.span.start, group.span.start), Span(group.span.end, clause.span.end)
        return apply_edits(corrected.text, [TextEdit(new, (query.source(before), new, query.source(after)))])
    if len(_clauses(query)) != len(_clauses(corrected)):
        return None
    test = _clauses(corrected)[_clauses(query).index(clause)]
    return None if isinstance(test, Minus | Filter) else apply_edits(corrected.text, [_negating(corrected, test)])
