"""A lenient scanner of SPARQL text.

Unlike `tokens`, which serves a strict parser of queries, this takes updates and a store's own syntax too.
"""

import re
from collections.abc import Iterator
from typing import TypeAlias

ScannedToken: TypeAlias = re.Match[str]

# A string that is not closed is a token too, and a prefix has a bound, so that no text is scanned again and again.
_TOKEN = re.compile(
    r"""(?P<comment>\#[^\r\n]*)
      | (?P<string>"{3}(?:[^"\\]|\\.|"(?!""))*+"{0,3} | '{3}(?:[^'\\]|\\.|'(?!''))*+'{0,3}
                  | "(?:[^"\\\n]|\\.)*+"? | '(?:[^'\\\n]|\\.)*+'?)
      | (?P<iri><[^<>"{}|^`\x00-\x20]*+>)
      | (?P<variable>[?$]\w+)
      | (?P<language>@[\w-]+)
      | (?P<name>(?:[^\W\d][\w.-]{0,200}+(?<!\.))?:(?:\.*+(?:[\w:%-]|\\.))*+)
      | (?P<word>\w+)
      | (?P<mark>\^\^|\S)""",
    re.VERBOSE | re.DOTALL,
)


def tokens(text: str) -> Iterator[ScannedToken]:
    """Each token but the comments. Its `lastgroup` is its kind."""
    return (token for token in _TOKEN.finditer(text) if token.lastgroup != "comment")


def outer_tokens(text: str) -> Iterator[ScannedToken]:
    """The tokens outside all braces, and the outermost braces themselves."""
    depth = 0
    for token in tokens(text):
        depth -= token[0] == "}"
        if depth == 0:
            yield token
        depth += token[0] == "{"


def declarations(text: str) -> str:
    """The PREFIX and BASE declarations, on one line."""
    found = [token[0] for token in outer_tokens(text)]
    lengths = ((place, {"PREFIX": 3, "BASE": 2}.get(word.upper(), 0)) for place, word in enumerate(found))
    return " ".join(word for place, length in lengths for word in found[place : place + length])
