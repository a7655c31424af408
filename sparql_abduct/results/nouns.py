"""Whether a property's name reads as a noun, and sentences whose wording depends on that.

    the property    a noun?        the sentence
    description     description    Abbey Road has no description.
    hasPermit       permit         Blue Warehouse has no permit.
    feeds           no             Unit 3 has no “feeds” link.

A sentence is written before its terms' labels are read. So it carries both wordings until `settled` picks one.
"""

import re
from collections.abc import Callable

from sparql_abduct.logic.terms import Term


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Where the noun goes, in the first wording of `by_noun`.
NOUN = "\x04"

# Control characters, which no term has unescaped.
_CHOICE = re.compile("\x01([^\x01-\x03]*)\x02([^\x01-\x03]*)\x02([^\x01-\x03]*)\x03")
_HAS = re.compile(r"has(?: ([a-z]+(?: [a-z]+)*)|((?:[A-Z][a-z]+)+)|_([a-z]+(?:_[a-z]+)*))")
_PREPOSITIONS = _words("about after as at before by for from in into of on over to under with")
_VERB = re.compile(r"is|was|are|been|has|had|can|do|not|\w{2,}ed|\w+[^isu]s")
# A name that is not known to be a noun is not used as one, since that can go far more wrong than quoting it.
_NOUN_ENDING = re.compile(r"\w{3,}(?:[st]ion|ment|ity|ness|[ae]nce|ship|ude|[st]or|name)")
_NOUNS = _words(
    """address age amount area author award birth body brand capital category child city class code color colour
    comment country currency date day death depth duration editor email employer family father format gender genre
    group height homepage id identifier image label language length licence license manager manufacturer model
    month mother name number owner parent phone place price producer product publisher rank room salary size
    source spouse status subject supplier team title topic type unit url value weight width year"""
)


def by_noun(name: Term, with_noun: str, otherwise: str) -> str:
    """Both wordings of a phrase about a property: one with NOUN in it, and one for a name that is no noun."""
    return f"\x01{name}\x02{with_noun}\x02{otherwise}\x03"


def settled(text: str, name: Callable[[Term], str]) -> str:
    """The text with one wording in the place of each pair, by the name that its property has."""

    def chosen(match: re.Match[str]) -> str:
        noun = noun_of(name(match[1]))
        return match[2].replace(NOUN, noun) if noun else match[3]

    return _CHOICE.sub(chosen, text)


def is_verb(name: str) -> bool:
    """Whether the name can stand between a subject and an object, as "works for" can and "member of" cannot."""
    first = name.partition(" ")[0]
    return bool(_VERB.fullmatch(first)) and not first.endswith("ed")


def noun_of(name: str) -> str | None:
    """What a value of the property is called, if its name tells."""
    if has := _HAS.fullmatch(name):
        words = re.findall("[a-z]+", re.sub("[A-Z]", lambda capital: f" {capital[0].lower()}", has[has.lastindex or 0]))
        is_noun = _PREPOSITIONS.isdisjoint(words) and not (_VERB.fullmatch(words[0]) or _VERB.fullmatch(words[-1]))
        return " ".join(words) if is_noun else None
    if not re.fullmatch("[a-z]+( [a-z]+)*", name):
        return None
    words, head = name.split(), name.partition(" of ")[0].split()[-1]
    if _VERB.fullmatch(words[0]) or words[-1] in _PREPOSITIONS or not (_PREPOSITIONS - {"of"}).isdisjoint(words):
        return None
    return name if head in _NOUNS or _NOUN_ENDING.fullmatch(head) else None
