"""The ways in which people and language models get a name or a literal wrong."""

import re
from collections.abc import Callable
from random import Random

from sparql_abduct.logic.terms import XSD, split_iri

Slip = Callable[[str, Random], str]

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_NUMBER = re.compile(r'"(-?\d+(?:\.\d+)?)"(?:\^\^<.*#(?:integer|decimal|double|int)>)?')
_WELL_KNOWN = ("http://schema.org/", "http://dbpedia.org/ontology/", "http://xmlns.com/foaf/0.1/")
_SYNONYMS = (
    "name title label",
    "written authored",
    "author writer creator",
    "price cost",
    "located situated based",
    "part component",
    "works employed",
    "teacher instructor",
    "course class",
    "advisor supervisor",
    "owner holder",
    "lives resides",
    "maker producer",
    "feeds supplies serves",
    "room space zone",
    "crime mystery",
    "heart cardiac",
    "oil lubricant",
    "frozen iced",
    "injected intravenous",
    "supply discharge",
    "city town",
    "doctor physician",
    "customer client",
    "publication paper",
    "telephone phone",
    "student learner",
    "region area",
    "comment description",
    "sister sibling",
    "id identifier code",
)


def local(name: str) -> str:
    return split_iri(name)[1]


def words(name: str) -> list[str]:
    """The words of an IRI's local name, in lower case."""
    return [word.lower() for word in _WORD.findall(local(name))]


def telling_words(name: str) -> list[str]:
    return [word for word in words(name) if word not in ("has", "is", "of", "in", "by")]


def mean_the_same(one: str, other: str) -> bool:
    """Whether two names differ only in a pair of synonyms, or in one word that the longer has more."""
    first, second = set(words(one)), set(words(other))
    apart = first ^ second
    return bool(first & second) and (len(apart) == 1 or any(apart <= set(group.split()) for group in _SYNONYMS))


def text_of(literal: str) -> str:
    return literal[1 : literal.rindex('"')]


def number_in(literal: str) -> float | None:
    """The literal's value, if it is a number or the plain text of one."""
    return float(match[1]) if (match := _NUMBER.fullmatch(literal)) else None


def renamed(name: str, new: str) -> str:
    return f"<{split_iri(name)[0]}{new}>"


def typo(text: str, random: Random) -> str:
    """The text with a letter dropped, doubled, or swapped with the next."""
    places = [at for at in range(1, len(text) - 1) if text[at : at + 2].isalpha() and text[at - 1] not in "\\%"]
    if not places:
        return text
    at = random.choice(places)
    return (
        text[:at] + random.choice([text[at + 1], text[at] * 2 + text[at + 1], text[at + 1] + text[at]]) + text[at + 2 :]
    )


def misspelt(name: str, random: Random) -> str:
    old = local(name)
    return renamed(name, old[:1].swapcase() + old[1:] if random.random() < 0.25 else typo(old, random))


def restyled(name: str, random: Random) -> str:
    """The name as another convention has it: other joints, a plural, or a word more or less."""
    old, parts = local(name), words(name)
    if not parts:
        return name
    choices = [f"{old}s", _joined(parts, old, "" if "_" in old else "_")]
    if old[0].islower():
        choices.append(_joined(parts[1:] if parts[0] in ("has", "is") else ["has", *parts], old))
    if len(parts) > 2:
        choices.append(_joined([parts[0], *parts[2:]], old))
    return renamed(name, random.choice(choices))


def synonym(name: str, random: Random) -> str:
    """The name with one word replaced by another of the same sense, if it has such a word."""
    parts = words(name)
    for at, word in enumerate(parts):
        for group in (each.split() for each in _SYNONYMS):
            if word in group:
                parts[at] = random.choice([other for other in group if other != word])
                return renamed(name, _joined(parts, local(name)))
    return name


def other_namespace(name: str, random: Random) -> str:
    space, own = split_iri(name)
    choices = (
        space.replace("https:", "http:") if space.startswith("https:") else space.replace("http:", "https:"),
        space[:-1] + ("/" if space.endswith("#") else "#"),
        random.choice(_WELL_KNOWN),
    )
    return f"<{random.choice(choices)}{own}>"


def retyped(literal: str, random: Random) -> str:
    """A typed literal as plain text, or the plain text of a number as a number."""
    if not literal.endswith('"'):
        return f'"{text_of(literal)}"' if literal.endswith(">") else literal
    return f"{literal}^^<{XSD}integer>" if text_of(literal).isdecimal() else literal


def retagged(literal: str, random: Random) -> str:
    """Text with a language tag that it lacked, with another, or with none."""
    if literal.endswith(">"):
        return literal
    plain = f'"{text_of(literal)}"'
    return f"{plain}@en" if plain == literal else plain + random.choice(["", "", "@en", "@de"])


def recased(literal: str, random: Random) -> str:
    text = text_of(literal)
    return literal if "\\" in text else literal.replace(text, text.title() if text.islower() else text.lower(), 1)


def spaced(literal: str, random: Random) -> str:
    text = text_of(literal)
    return literal if literal.endswith(">") else literal.replace(text, random.choice([f" {text}", f"{text} "]), 1)


def _joined(parts: list[str], like: str, joint: str | None = None) -> str:
    """The words as one name, in the manner of another."""
    joint = ("_" if "_" in like else "") if joint is None else joint
    text = joint.join(parts if joint and like[0].islower() else map(str.capitalize, parts))
    return text[:1].lower() + text[1:] if like[0].islower() else text


OF_NAMES: tuple[Slip, ...] = (misspelt, restyled, synonym, other_namespace)
