"""Tables of options and settings, from which every interface takes its checks and its help."""

import math
import re
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias

from sparql_abduct.errors import InputError
from sparql_abduct.runtime.suggestions import suggestion

# A whole number, or "all" or math.inf for no bound.
Bound: TypeAlias = float | Literal["all"]

# Socket and lock timeouts overflow on much longer times.
_MOST_SECONDS = 1_000_000
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class ValueType:
    """What an option or a setting accepts, given as a Python value or as text."""

    # Completes the sentence "It must be …".
    expected: str
    metavar: str
    # Gives None for a value that does not fit.
    convert: Callable[[object], Any]
    words: tuple[str, ...] = ()
    repeated: bool = False

    def read(self, value: object, subject: str) -> Any:
        converted = self.convert(value)
        if converted is None:
            hint = suggestion(value, self.words) if isinstance(value, str) else ""
            raise InputError(f"{subject} must be {self.expected}, not {reprlib.repr(value)}.{hint}")
        return converted


def one_of(*words: str) -> ValueType:
    """The type of an option that is one of these words."""
    return ValueType(f"one of {', '.join(words)}", "|".join(words), lambda v: str(v) if v in words else None, words)


def matching(pattern: str, expected: str, metavar: str) -> ValueType:
    """The type of an option that is text of a regular expression's form."""
    return ValueType(expected, metavar, lambda v: str(v) if isinstance(v, str) and re.fullmatch(pattern, v) else None)


def whole_number(least: int, most: float = math.inf) -> ValueType:
    """The type of an option that is a whole number within these bounds."""

    def convert(value: object) -> int | None:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return None
        digits = re.fullmatch(r"\s*([0-9]{1,18})(\.0)?\s*", str(value))
        return int(digits[1]) if digits and least <= int(digits[1]) <= most else None

    bounds = f"from {least} up" if most == math.inf else f"from {least} to {most}"
    return ValueType(f"a whole number {bounds}", "N", convert)


def seconds(*, zero: bool) -> ValueType:
    """The type of an option that is a duration. `zero` says whether it may be 0."""

    def convert(value: object) -> float | None:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return None
        try:
            number = float(value)
        except (ValueError, OverflowError):
            return None
        return number if 0 < number <= _MOST_SECONDS or (zero and number == 0) else None

    return ValueType(f"a number of seconds {'from' if zero else 'above'} 0 up to {_MOST_SECONDS:,}", "SECONDS", convert)


def list_of(item: ValueType) -> ValueType:
    """The type of an option that takes one item or several."""

    def convert(value: object) -> tuple[Any, ...] | None:
        if isinstance(value, str):
            value = [value]
        if not isinstance(value, Iterable) or isinstance(value, Mapping):
            return None
        items = [item.convert(member) for member in value]
        if None in items:
            return None
        return tuple(sorted(items) if isinstance(value, set | frozenset) else dict.fromkeys(items))

    return ValueType(f"{item.expected}, or a list of them", item.metavar, convert, repeated=True)


def _truth(value: object) -> bool | None:
    if isinstance(value, str):
        return _TRUTH.get(value.strip().lower())
    return bool(value) if isinstance(value, int) and value in (0, 1) else None


def _bound(value: object) -> int | float | None:
    return math.inf if value in ("all", math.inf) else _POSITIVE.convert(value)


_POSITIVE = whole_number(1)
BOOLEAN = ValueType("true or false", "true|false", _truth, ("true", "false"))
BOUND = ValueType("a whole number from 1 up, or all", "N|all", _bound, ("all",))
TERMS = list_of(matching(r"(?s)\s*\S.*", "an IRI or a prefixed name", "TERM"))
LANGUAGE = matching("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", "a language tag such as en or pt-BR", "TAG")


@dataclass(frozen=True)
class Option:
    """A row of a table of options or settings."""

    name: str
    type: ValueType
    default: Any
    help: str


def option(value_type: ValueType, default: Any, help_text: str) -> Any:
    """A dataclass field that is also a row of the class's `table`."""
    return field(default=default, metadata={"type": value_type, "help": help_text})


def table(owner: type[Any]) -> Mapping[str, Option]:
    """The options of a dataclass whose fields were made by `option`, by name."""
    return {f.name: Option(f.name, f.metadata["type"], f.default, f.metadata["help"]) for f in fields(owner)}


def named_in(arguments: Mapping[str, object], rows: Mapping[str, Option]) -> dict[str, Any]:
    """The options among the arguments of a function that has a parameter for each."""
    return {name: value for name, value in arguments.items() if name in rows}


def check_names(given: Iterable[str], valid: Collection[str], noun: str) -> None:
    """Raises InputError for a name that is not valid.

    `noun` is what the caller knows a name as: an option, or a parameter.
    """
    for name in given:
        if name not in valid:
            raise InputError(
                f"There is no {noun} {reprlib.repr(name)}.{suggestion(str(name), valid)}"
                f" The {noun}s are {', '.join(valid)}."
            )


def read_values(given: Mapping[str, object], rows: Mapping[str, Option], noun: str) -> dict[str, Any]:
    """Checks values that are given in Python or as text. One that is None is left to its default."""
    check_names(given, rows, noun)
    return {
        name: rows[name].type.read(value, f"The {noun} {name}") for name, value in given.items() if value is not None
    }
