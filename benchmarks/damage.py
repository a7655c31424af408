"""Faults of the kinds that people and language models make, put into right queries at random."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from sparql_abduct.logic.terms import TYPE

Pattern = tuple[str, str, str]
Fault = Callable[[list[Pattern], int], list[Pattern] | None]


def select(patterns: Sequence[Pattern]) -> str:
    return f"SELECT DISTINCT ?x WHERE {{ {' . '.join(map(' '.join, patterns))} }}"


def damaged(patterns: Sequence[Pattern], faults: int, random: Random) -> tuple[list[Pattern], list[str]]:
    """The patterns with up to so many faults, each in a pattern of its own, and the names of the faults."""
    current, names = list(patterns), list[str]()
    for _ in range(faults):
        choices: dict[str, list[list[Pattern]]] = {}
        for fault, changed in _possible(current, patterns):
            choices.setdefault(fault.__name__.lstrip("_"), []).append(changed)
        if choices:
            names.append(random.choice(sorted(choices)))
            current = random.choice(choices[names[-1]])
    return current, names


def _possible(current: list[Pattern], right: Sequence[Pattern]) -> Iterator[tuple[Fault, list[Pattern]]]:
    for index in (index for index, pattern in enumerate(current) if pattern in right):
        for fault in _FAULTS:
            changed = fault(current, index)
            if changed and all(pattern in changed or pattern in right for pattern in current):
                yield fault, changed


def _with(patterns: list[Pattern], index: int, *new: Pattern) -> list[Pattern]:
    return [*patterns[:index], *new, *patterns[index + 1 :]]


def _renamed(patterns: list[Pattern], index: int, rename: Callable[[str, str], str]) -> list[Pattern]:
    """With the pattern's class or property made anew from its namespace and its local name."""
    subject, link, value = patterns[index]
    name = value if link == TYPE else link
    cut = max(name.rfind("#"), name.rfind("/")) + 1
    other = f"<{rename(name[1:cut], name[cut:-1])}>"
    return _with(patterns, index, (subject, link, other) if link == TYPE else (subject, other, value))


def _misspelt(patterns: list[Pattern], index: int) -> list[Pattern]:
    return _renamed(patterns, index, lambda space, name: space + name[:2] + name[3:4] + name[2:3] + name[4:])


def _foreign_vocabulary(patterns: list[Pattern], index: int) -> list[Pattern]:
    return _renamed(patterns, index, lambda _, name: f"http://vocabulary.example/{name}")


def _longer_name(patterns: list[Pattern], index: int) -> list[Pattern]:
    return _renamed(patterns, index, lambda space, name: f"{space}{name}Item")


def _unrelated_name(patterns: list[Pattern], index: int) -> list[Pattern] | None:
    """Only the place of the link in the data can tell what it was, so its far end must say something."""
    subject, link, value = patterns[index]
    is_held = all(end[0] != "?" or end == "?x" or _uses(patterns, end) > 1 for end in (subject, value))
    return _renamed(patterns, index, lambda space, _: f"{space}tiedTo{index}") if is_held and link != TYPE else None


def _reversed(patterns: list[Pattern], index: int) -> list[Pattern] | None:
    subject, link, value = patterns[index]
    return None if link == TYPE or value[0] == '"' else _with(patterns, index, (value, link, subject))


def _missing_hop(patterns: list[Pattern], index: int) -> list[Pattern] | None:
    subject, link, middle = patterns[index]
    onward = [each for each in patterns if each[0] == middle and each[1] != TYPE]
    if middle[0] != "?" or middle == "?x" or link == TYPE or not onward or _uses(patterns, middle) != 2:
        return None
    return [each for each in _with(patterns, index, (subject, *onward[0][1:])) if each != onward[0]]


def _needless_hop(patterns: list[Pattern], index: int) -> list[Pattern] | None:
    subject, link, value = patterns[index]
    step = (subject, "<http://vocabulary.example/details>", f"?details{index}")
    return _with(patterns, index, step, (step[2], link, value)) if value[0] == '"' else None


def _other_form(patterns: list[Pattern], index: int) -> list[Pattern] | None:
    subject, link, value = patterns[index]
    return _with(patterns, index, (subject, link, f"{value.lower()}@en")) if value[0] == '"' == value[-1] else None


def _uses(patterns: Sequence[Pattern], end: str) -> int:
    return sum(end in (subject, value) for subject, _, value in patterns)


_FAULTS: tuple[Fault, ...] = (
    _misspelt,
    _foreign_vocabulary,
    _longer_name,
    _unrelated_name,
    _reversed,
    _missing_hop,
    _needless_hop,
    _other_form,
)
