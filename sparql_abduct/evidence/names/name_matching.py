"""When a typed text is a term's name, or a part of it. Each test is here twice: as a store's filter, and in Python.

A filter may let too much through. The test in Python decides.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from pyoxigraph import Literal

from sparql_abduct.evidence.names.local_names import local_name
from sparql_abduct.logic.terms import Term, split_iri

# The signs that mean something in a regular expression, and that an IRI may hold as they are.
_SPECIAL_SIGNS = ".?*+()[]$-"
# A store may refuse the regular expression for a longer name.
_LONGEST_IN_PATTERN = 200


class TypedName(NamedTuple):
    """A text to be found in labels and local names, whatever their case, spacing and percent-encoding."""

    text: str
    # Whether it must be the whole of a name, and not just a part.
    is_whole: bool

    def fits_label(self, label: str) -> bool:
        wanted, found = _folded(self.text), _folded(label)
        return wanted == found if self.is_whole else wanted in found

    def fits_iri(self, iri: Term) -> bool:
        """Whether the local name has the text, decoded or as written. In Category:Cities, Cities is a whole name."""
        wanted = _underscored(self.text)
        names = local_name(iri), split_iri(iri)[1]
        if self.is_whole:
            return any(wanted in (_underscored(name), _underscored(name.rpartition(":")[2])) for name in names)
        return any(wanted in _underscored(name) for name in names)

    def label_filter(self, variable: str) -> str:
        """The store's test of a label. A cheap test of the longest word comes first."""
        wanted = _folded(self.text)
        cheap = has_words(variable, [max(wanted.split(), key=len, default="")])
        spaced = f'REPLACE(CONCAT(" ", LCASE(STR({variable})), " "), "\\\\s+", " ")'
        if self.is_whole:
            return f"{cheap} && {spaced} = {as_literal(f' {wanted} ')}"
        return f"{cheap} && CONTAINS({spaced}, {as_literal(wanted)})"

    def iri_filter(self, variable: str) -> str:
        """The store's test of an IRI. The text may be in the namespace alone, which the cheap test lets through."""
        text = self.text[:_LONGEST_IN_PATTERN]
        longest = max(re.split(r"[\s:_]", text.lower()), key=len)
        cheap = f'({has_words(variable, [longest])} || CONTAINS(STR({variable}), "%"))'
        name = "".join(map(_pattern_for, text))
        pattern = f"[/#:]{name}[/#]*$" if self.is_whole and text == self.text else f"{name}[^/#]*[/#]*$"
        return f"{cheap} && REGEX(LCASE(STR({variable})), {as_literal(pattern)})"


def has_words(variable: str, words: Iterable[str]) -> str:
    """The store's test that the variable's text has all these words, which are in lower case."""
    return " && ".join(f"CONTAINS(LCASE(STR({variable})), {as_literal(word)})" for word in words)


def in_languages(variable: str, languages: Iterable[str]) -> str:
    """The store's test that the variable is a text in one of the languages or their varieties, or in none."""
    tests = (f"LANGMATCHES(LANG({variable}), {as_literal(each)})" for each in dict.fromkeys(languages))
    return " || ".join([f'LANG({variable}) = ""', *tests])


def as_literal(text: str) -> Term:
    """The text as a string in a request."""
    # Some stores expand \u before they parse, even after an escaped backslash.
    return str(Literal(re.sub(r"\\(?=[uU])", "", text)))


def _folded(text: str) -> str:
    return " ".join(text.lower().split())


def _underscored(text: str) -> str:
    """The text in lower case, with the underscore that an IRI may have for a space or a colon."""
    return re.sub(r"[\s:]", "_", text.lower())


def _pattern_for(character: str) -> str:
    """The regular expression for one character of a name, as an IRI in lower case may write it."""
    if character.isascii() and character.isalnum():
        return character.lower()
    if character.isspace() or character in ":_":
        return "(_|:|%20|%3a)"
    cases = dict.fromkeys([character, character.lower(), character.upper()])
    forms = ["".join(f"%{byte:02x}" for byte in case.encode()) for case in cases]
    if character not in '/#\\|^{}<>"`':
        forms.append("\\" * (character in _SPECIAL_SIGNS) + character.lower())
    return f"({'|'.join(forms)})"
