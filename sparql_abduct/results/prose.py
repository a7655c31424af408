"""What all text for people needs: counted nouns, indentation, and safety on a terminal."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from sparql_abduct.logic.rules import is_inverse

# Control characters, and the marks that reorder a line on screen.
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_PLURALS = {"class": "classes", "property": "properties", "fix": "fixes"}
# Opens a reason that speaks against its fix.
AGAINST = "Against: "


def printable(text: str) -> str:
    """The text with escapes in the place of the characters that a terminal would obey."""
    return _CONTROLS.sub(lambda match: f"\\u{ord(match[0]):04X}", text.replace("\r\n", "\n"))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"


def indented(texts: Iterable[str], width: int = 2) -> list[str]:
    return [" " * width + line if line else "" for text in texts for line in text.split("\n")]


def against(sentence: str) -> str:
    return AGAINST + sentence


def quoted(term: str) -> str:
    return f"“{term}”"


def links_in_words(count: int, role: str, far_end: str | None = None) -> str:
    """A number of links by a role in words, such as: no “has point” link to a Sensor."""
    is_backward = is_inverse(role)
    links = f"{count or 'no'} {'incoming ' * (is_backward and not far_end)}{quoted(role.lstrip('^'))} link"
    return links + "s" * (count > 1) + (f" {'from' if is_backward else 'to'} {far_end}" if far_end else "")


def listed(words: Sequence[str], connective: str = "and") -> str:
    return f" {connective} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


@lru_cache(maxsize=1024)
def with_articles(text: str) -> str:
    """The text with "an" for "a" before a vowel, or an initial that is spoken with one. A prefix is silent."""
    return re.sub(
        r"(?<!\S)a (?=“?(?:[\w.-]*:)?(?![\w.-]*:)(?:(?i:[aeio]|u(?!ni|s[ae]|ti))|[FHLMNRSX][A-Z]))", "an ", text
    )


def plural(noun: str) -> str:
    """The plural of an English noun. A remark in brackets stays at the end."""
    noun, bracket, remark = noun.partition(" (")
    stem = re.sub("(?<=[^aeiou])y$", "ie", noun) + "e" * noun.endswith(("s", "x", "ch", "sh"))
    return f"{stem}s{bracket}{remark}"
