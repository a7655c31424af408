"""The sentences that say what the data has in the place of what a query asks for in vain."""

import difflib
from fractions import Fraction

from sparql_abduct.evidence.names.local_names import local_name
from sparql_abduct.fixes.trace import StoredInstead
from sparql_abduct.logic.terms import Term, is_literal
from sparql_abduct.reasoner.values.literals import literal_parts, number_of, seconds_of
from sparql_abduct.results.prose import listed, quoted

_NAMED = 4


def stored_in_words(stored: StoredInstead) -> str:
    """The values that stand there: all if they are few, else the extremes of numbers and dates, or the nearest."""
    values, name = sorted(stored.holders), quoted(stored.name)
    scope = "Where the rest of the query matches" if stored.is_whole else f"In a sample of {len(values)}"
    if stored.is_whole and len(values) == 1:
        return f"{scope}, the only value of {name} is {_with_holder(values[0], stored)}."
    what = f"values of {name}" + (f" for {stored.holders[values[0]]}" if _have_one_holder(stored) else "")
    sizes = {value: size for value in values if (size := _size_of(value)) is not None}
    if len(sizes) == len(values):
        least, most = (_with_holder(pick(sizes, key=sizes.__getitem__), stored) for pick in (min, max))
        return f"{scope}, the {what} run from {least} to {most}."
    values.sort(key=lambda value: (value not in sizes, sizes.get(value, 0)))
    if len(values) <= _NAMED:
        return f"{scope}, the {what} are {listed([_with_holder(value, stored) for value in values])}."
    if nearest := stored.wanted and _nearest(stored.wanted, values):
        return f"{scope}, the nearest of the {what} is {_with_holder(nearest, stored)}."
    return f"{scope}, the {what} include {listed(values[:_NAMED])}."


def _have_one_holder(stored: StoredInstead) -> bool:
    return len(set(stored.holders.values())) == 1 < len(stored.holders)


def _with_holder(value: Term, stored: StoredInstead) -> str:
    return value if _have_one_holder(stored) else f"{value} (for {stored.holders[value]})"


def _size_of(term: Term) -> Fraction | None:
    """A number, or the time of a date, by which terms are ordered."""
    if not is_literal(term):
        return None
    parts = literal_parts(term)
    number = number_of(parts)
    return seconds_of(parts) if number is None else number


def _nearest(wanted: Term, values: list[Term]) -> Term | None:
    by_text = {_text_of(value): value for value in values}
    return next((by_text[text] for text in difflib.get_close_matches(_text_of(wanted), by_text, 1)), None)


def _text_of(term: Term) -> str:
    return literal_parts(term).lexical if is_literal(term) else local_name(term)
