"""Short strings that a regular expression is likely to match. Whoever takes them checks them."""

import re
import string

_PIECE = re.compile(
    r"(?P<atom>\[\^?(?:\\.|[^\]\\])*\]|\\[pP]\{[^}]*\}|\\.|\((?:\?:)?|.)(?P<repeat>(?:[?*+]|\{\d{1,4}(?:,\d*)?\})\??)?",
    re.DOTALL,
)
_ALPHABET = string.ascii_lowercase + string.digits + string.ascii_uppercase + string.punctuation + " \t\n\r"
_MOST = 8
_LONGEST = 10_000


def examples(pattern: str) -> list[str]:
    """Strings for the pattern: with every repetition at its least, and with the open ones taken once more."""
    return list(dict.fromkeys(_examples(pattern, 0) + _examples(pattern, 1)))


def _examples(pattern: str, extra: int) -> list[str]:
    # For each open bracket: the examples of its finished alternatives, and those of the current one.
    groups: list[tuple[list[str], list[str]]] = [([], [""])]
    for piece in _PIECE.finditer(pattern):
        atom = piece["atom"]
        if atom[0] == "(":
            groups.append(([], [""]))
            continue
        finished, current = groups.pop()
        if atom == "|":
            groups.append((finished + current, [""]))
            continue
        if atom == ")" and groups:
            options = finished + current
            finished, current = groups.pop()
        else:
            options = [_character(atom)]
        times = _times(piece["repeat"] or "{1}", extra)
        groups.append(
            (finished, [(head + option * times)[:_LONGEST] for head in current for option in options][:_MOST])
        )
    finished, current = groups[0]
    return (finished + current)[:_MOST]


def _times(repeat: str, extra: int) -> int:
    if repeat[0] != "{":
        return extra + (repeat[0] == "+")
    least, comma, most = repeat.strip("{}?").partition(",")
    return int(least) + (extra if comma and most != least else 0)


def _character(atom: str) -> str:
    if atom in ("^", "$"):
        return ""
    if len(atom) == 1 and atom != ".":
        return atom
    atom = re.sub(r"\\p\{(Lu|N)?[^}]*\}", lambda match: {"Lu": "A", "N": "0", None: "a"}[match[1]], atom)
    # Python warns of these in a class, since it may read them as set operations one day.
    atom = atom[0] + re.sub(r"(?<!\\)([\[&~|]|-(?=-))", r"\\\1", atom[1:]) if atom[0] == "[" else atom
    try:
        return next((character for character in _ALPHABET if re.fullmatch(atom, character)), atom.strip("[^")[:1])
    except re.error:
        return "a"
