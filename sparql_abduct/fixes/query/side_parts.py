"""Mends the names in the parts of a query that the tuple does not have to match.

A wrong name in NOT EXISTS or MINUS excludes nothing, and one in OPTIONAL or in a side of UNION fetches nothing. Each
such part is matched by itself, as a query with no expected answer.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.advice import advice_for
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.net_fixes import net_fixes
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.logic.terms import Term
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import Query, walk

_MOST_PARTS = 4
# No expected answer bears out an edit here, so it must be one that names speak for.
_DEAREST_EDIT = 6.5


def with_side_parts_mended(
    case: Case,
    respelt: Collection[Term],
    context: SearchContext,
    nearest_match: Callable[[Case], PartialMatch | None],
) -> tuple[Case, list[QueryFix]]:
    """The case with those parts corrected that have an unknown or a `respelt` term, and the fixes that this took."""
    made: list[QueryFix] = []
    if not _side_parts(context.case.query):
        return case, made
    tried, number = 0, 0
    # No edit here adds or removes a part, so each keeps its number.
    while tried < _MOST_PARTS and number < len(parts := _side_parts(case.query)):
        focused = Case(case.query, {}, {}, case.prefixes, focus=parts[number])
        number += 1
        if not context.evidence.awaiting(partial(_has_doubtful_term, focused, respelt, context.known)):
            continue
        tried += 1
        match = nearest_match(focused)
        fixes = [fix for fix in net_fixes(match) if _is_sound(fix, match, context.known)] if match else []
        if fixes:
            with suppress(InputError):
                case = replace(case, query=with_fixes(focused, fixes).query)
                made += (replace(fix, advice=advice_for(focused, fix)) for fix in fixes)
    return case, made


def _side_parts(query: Query) -> list[syntax.Group]:
    found: list[syntax.Group] = []
    for part in walk(query.body):
        if isinstance(part, syntax.Exists | syntax.Minus | syntax.Optional):
            found.append(part.group)
        elif isinstance(part, syntax.Union):
            found += part.groups
    return found


def _has_doubtful_term(case: Case, respelt: Collection[Term], known: KnownTerms) -> bool:
    # A class in the place of a property is known, and no less wrong.
    names = (link.predicate.value for link in case.links)
    has_misplaced = any(known.is_counted(name) and not known.is_used(name) for name in names)
    return bool(known.unknown_in(case.links)) or has_misplaced or any(term in respelt for term in case.constants)


def _is_sound(fix: QueryFix, match: PartialMatch, known: KnownTerms) -> bool:
    """Whether the fix keeps all of the part, is no wild guess, and reads no class as an individual in vain."""
    unmet = (link.end for link in match.unmatched_links if link.is_typing)
    is_in_vain = any(name in fix.meant and not known.is_class(fix.meant[name]) for name in unmet)
    return not (fix.loosens or fix.removed or is_in_vain) and fix.cost <= _DEAREST_EDIT
