"""The search for the few small edits that make a text a valid query.

It tries each edit of the table at the first error, keeps the likeliest few that let the parser get further, and goes
on from their errors.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from sparql_abduct.errors import SyntaxFix
from sparql_abduct.sparql.text.edits import apply_edits
from sparql_abduct.sparql.text.grouping import grouping_faults
from sparql_abduct.sparql.text.parser import parse_until_error
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.sparql.text.syntax_fixes import aggregates, clauses, punctuation, terms, wrapping
from sparql_abduct.sparql.text.syntax_fixes.failure import Failure, SmallEdit

_Proposer: TypeAlias = Callable[[Failure], Iterator[SmallEdit]]

# Of equally likely edits, the earlier one wins.
_OF_GRAMMAR: tuple[_Proposer, ...] = (
    wrapping.text_before,
    wrapping.escapes,
    wrapping.foreign_comment,
    wrapping.turtle_prefix,
    terms.illegal_name,
    terms.bare_iri,
    terms.illegal_variable,
    terms.backslash_in_string,
    terms.other_spelling,
    terms.misspelt_prefix,
    terms.unclosed_string,
    clauses.unnamed_selection,
    clauses.reused_name,
    clauses.unbracketed_condition,
    clauses.trailing_direction,
    clauses.modifiers_out_of_order,
    clauses.modifiers_inside_braces,
    clauses.pattern_outside_braces,
    clauses.subquery_without_braces,
    punctuation.missing_brace,
    punctuation.missing_mark,
    punctuation.wrong_mark,
    wrapping.text_after,
    punctuation.stray_mark,
)
_OF_GROUPING: tuple[_Proposer, ...] = (
    aggregates.ungrouped_variables,
    aggregates.aggregate_of_groups,
    aggregates.aggregate_of_all,
)

_MOST_FIXES = 3
_MOST_EDITS = 30
_DRAFTS_KEPT = 3
_LEAST_CHANCE = 0.15
# A longer text gets no search, and the search ends when it has parsed so much in all.
_LONGEST_TEXT = 50_000
_MOST_CHARACTERS_PARSED = 300_000


class _Draft(NamedTuple):
    """The text after some edits. It is valid once it has no failure."""

    text: str
    failure: Failure | None
    chance: float = 1
    messages: tuple[str, ...] = ()


def syntax_fixes(text: str, prefixes: Mapping[str, str]) -> list[SyntaxFix]:
    """The likeliest valid queries near a text that is none. `prefixes` need no declaration."""
    found = _Search(prefixes).valid_drafts(text) if len(text) <= _LONGEST_TEXT else []
    # Drafts of the same chance share it.
    scale = found[0].chance / sum(draft.chance for draft in found) if found else 1
    return [
        SyntaxFix(draft.text, " ".join(dict.fromkeys(draft.messages)), round(draft.chance * scale, 2))
        for draft in found
    ]


class _Search:
    """One search, with the work that it may still do."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes = prefixes
        self._characters_left = _MOST_CHARACTERS_PARSED
        self._seen: set[str] = set()

    def valid_drafts(self, text: str) -> list[_Draft]:
        drafts, valid = [_Draft(text, self._failure_of(text))], list[_Draft]()
        for _ in range(_MOST_EDITS):
            edited = [further for draft in drafts for further in self._edited(draft)]
            valid += (draft for draft in edited if not draft.failure)
            # One that is not valid yet needs a further edit, so it must be likelier than any that is.
            to_beat = max((draft.chance for draft in valid), default=0)
            hopeful = (draft for draft in edited if draft.failure and draft.chance > to_beat)
            drafts = sorted(hopeful, key=lambda draft: -draft.chance)[:_DRAFTS_KEPT]
        return sorted(valid, key=lambda draft: -draft.chance)[:_MOST_FIXES]

    def _edited(self, draft: _Draft) -> Iterator[_Draft]:
        """The drafts that one more edit makes, and that are nearer to a valid query."""
        if not (failure := draft.failure):
            return
        for proposer in _OF_GROUPING if failure.query else _OF_GRAMMAR:
            for edit in proposer(failure):
                if self._characters_left <= 0:
                    return
                text, chance = apply_edits(draft.text, edit.edits), draft.chance * edit.chance
                if chance < _LEAST_CHANCE or (unspaced := "".join(text.split())) in self._seen:
                    continue
                self._seen.add(unspaced)
                further = self._failure_of(text)
                if not further or _is_nearer(further, failure):
                    yield _Draft(text, further, chance, (*draft.messages, edit.message))

    def _failure_of(self, text: str) -> Failure | None:
        outcome, prefixes = parse_until_error(text, self._prefixes)
        if not isinstance(outcome, Query):
            self._characters_left -= outcome + 100
            return Failure(text, outcome, prefixes)
        self._characters_left -= len(text)
        faults = tuple(grouping_faults(outcome))
        return Failure(text, faults[0].part.span.start, prefixes, outcome, faults) if faults else None


def _is_nearer(after: Failure, before: Failure) -> bool:
    """Whether an edit has mended the error, so that the next is another one."""
    if before.query:
        # An aggregate that moves into SELECT makes groups, and so may bring a fault of its own.
        return bool(after.query) and [each.message for each in after.faults] != [each.message for each in before.faults]
    gain = (len(before.text) - before.position) - (len(after.text) - after.position)
    # Several closing brackets may be missing in one place.
    return bool(after.query) or gain > 0 or (gain == 0 and len(after.open_brackets) < len(before.open_brackets))
