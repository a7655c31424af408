"""How alike two names are in their words: `:isCompatibleWith` and `:compatibleProduct`, "Reef" and "Ida Reef"."""

import re
from functools import lru_cache

from sparql_abduct.evidence.names.local_names import local_name, split_words
from sparql_abduct.evidence.names.similarity import is_misspelling
from sparql_abduct.logic.terms import Term, is_iri, is_literal, is_variable
from sparql_abduct.reasoner.values.literals import literal_parts

# A title or an initial, such as "Dr." or "J.".
_ABBREVIATION = re.compile(r"\b[A-Z][a-z]{0,3}\.(?=\s)")
_FUNCTION_WORD = re.compile("an?|and|are|at|by|for|from|ha[ds]|have|i[ns]|o[fn]|the|to|was|with")
_ENDING = re.compile(r"(?<=...)(?:ies|(?<=[sxh])es|(?<!s)s|y)$")
_DERIVED = re.compile(r"(?<=....)(?:ing|ed|er|or|ion|ment|e)$")
_NEGATIONS = frozenset(["not", "no", "non", "never", "without", "un"])
_NEGATING_PREFIXES = ("un", "in", "im", "il", "ir", "non", "dis", "de", "anti", "ex")
_ANTONYMS = "min max, minimum maximum, male female, import export, input output, inner outer, upper lower"
_OPPOSED = {frozenset(pair.split()) for pair in _ANTONYMS.split(",")} | {frozenset(["enabled", "disabled"])}
_SHARED_LETTERS = 6
_LONGEST_TEXT = 200


@lru_cache(maxsize=1 << 14)
def words(term: Term) -> tuple[str, ...]:
    """The telling words of a local name, a literal or a variable, in the singular."""
    found = split_words(_text_of(term)[:_LONGEST_TEXT])
    telling = [word for word in found if not _FUNCTION_WORD.fullmatch(word)]
    return tuple(_ENDING.sub("", word) for word in telling or found)


def _text_of(term: Term) -> str:
    if is_iri(term):
        return local_name(term)
    if is_literal(term):
        return _ABBREVIATION.sub("", literal_parts(term).lexical)
    return term if is_variable(term) else ""


@lru_cache(maxsize=1 << 14)
def overlap(written: Term, found: Term) -> float:
    """How many of their words two names share, from 0 to 1.

    The share of the written name's words counts for more than the other's.
    """
    own, other = _shares(words(written), words(found))
    return 0.6 * own + 0.4 * other


@lru_cache(maxsize=1 << 16)
def likeness(written: Term, found: Term) -> float:
    """The `overlap` of the names of two things, if one is a part of the other or its initials, and else 0."""
    one, other = words(written), words(found)
    if "".join(one) == "".join(other):
        return float(bool(one))
    if len(one) == 1 and len(other) > 1 and one[0] == "".join(word[0] for word in other):
        return 0.6
    shared = [word for word in one if any(_is_same(word, each) for each in other)]
    is_telling = any(len(word) > 2 for word in shared) or (any(map(str.isalpha, shared)) and len(shared) > 1)
    return overlap(written, found) if is_telling and 1 in _shares(one, other) else 0.0


def has_words_of(name: Term, other: Term) -> bool:
    """Whether a name has every word of the other."""
    return _shares(words(other), words(name))[0] == 1


def are_opposites(one: Term, other: Term) -> bool:
    """Whether one name denies the other, however alike they are: Active and Inactive, approved and not approved."""
    first, second = set(words(one)), set(words(other))
    if not first.isdisjoint(second) and _NEGATIONS.isdisjoint(first) != _NEGATIONS.isdisjoint(second):
        # A last word, as in `partNo`, denies nothing.
        return any(set(words(name)[:-1]) & _NEGATIONS for name in (one, other))
    pairs = (sorted((own, its), key=len) for own in first - second for its in second - first)
    return any(
        frozenset((short, long)) in _OPPOSED or (len(short) > 3 and long.removesuffix(short) in _NEGATING_PREFIXES)
        for short, long in pairs
    )


def _shares(one: tuple[str, ...], other: tuple[str, ...]) -> tuple[float, float]:
    def share(some: tuple[str, ...], among: tuple[str, ...]) -> float:
        return sum(any(_is_same(word, each) for each in among) for word in some) / len(some) if some else 0

    return share(one, other), share(other, one)


@lru_cache(maxsize=1 << 14)
def _is_same(one: str, other: str) -> bool:
    if one == other or one[0] != other[0] or one.isdigit():
        return one == other
    return (
        _DERIVED.sub("", one) == _DERIVED.sub("", other)
        or (len(one) >= _SHARED_LETTERS and one[:_SHARED_LETTERS] == other[:_SHARED_LETTERS])
        or (len(one) > 4 and is_misspelling(one, other))
    )
