"""The options of a why-not question: one table, from which every interface takes its checks and its help."""

import difflib
import math
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args

from sparql_abduct.errors import InputError

Mode = Literal["representative", "named", "all"]
Minimality = Literal["subset", "cardinality"]

# Socket and lock timeouts overflow on much longer times.
_MOST_SECONDS = 1_000_000
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def suggestion(word: str, valid: Iterable[str]) -> str:
    """A sentence that offers the nearest valid word, with a space before it, or nothing."""
    nearest = difflib.get_close_matches(word[:100].lower(), list(valid), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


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
    return ValueType(f"one of {', '.join(words)}", "|".join(words), lambda v: str(v) if v in words else None, words)


def matching(pattern: str, expected: str, metavar: str) -> ValueType:
    return ValueType(expected, metavar, lambda v: str(v) if isinstance(v, str) and re.fullmatch(pattern, v) else None)


def whole_number(least: int, most: float = math.inf) -> ValueType:
    def convert(value: object) -> int | None:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            return None
        digits = re.fullmatch(r"\s*([0-9]{1,18})(\.0)?\s*", str(value))
        return int(digits[1]) if digits and least <= int(digits[1]) <= most else None

    bounds = f"from {least} up" if most == math.inf else f"from {least} to {most}"
    return ValueType(f"a whole number {bounds}", "N", convert)


def seconds(*, zero: bool) -> ValueType:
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
    return {f.name: Option(f.name, f.metadata["type"], f.default, f.metadata["help"]) for f in fields(owner)}


@dataclass(frozen=True)
class Options:
    """Terms stay as they were written, since only the query's and the ontology's prefixes can resolve them."""

    mode: Mode = option(
        one_of(*get_args(Mode)),
        "representative",
        "Which explanations: the most general ones, all over named individuals, or all.",
    )
    abducible: tuple[str, ...] | None = option(
        TERMS,
        None,
        "A class or property that suggested facts may use, or the word classes or properties."
        " By default, all those of the ontology and the query.",
    )
    exclude: tuple[str, ...] = option(TERMS, (), "A class or property that suggested facts may not use.")
    domain: tuple[str, ...] | None = option(
        TERMS,
        None,
        "In mode named, an individual that suggested facts may mention besides the question's own. By default, any.",
    )
    minimal: Minimality = option(
        one_of(*get_args(Minimality)), "subset", "With cardinality, keep only the smallest explanations."
    )
    nontrivial: bool = option(BOOLEAN, False, "Drop explanations that only restate the query.")
    max_size: int | float | None = option(
        BOUND, None, "The most facts in one explanation. By default, the query's triple patterns plus 2."
    )
    limit: int | float = option(BOUND, 100, "The most entries returned.")
    offset: int = option(whole_number(0), 0, "How many entries to skip.")
    timeout: float = option(seconds(zero=False), 30.0, "Seconds after which what was proved by then is returned.")
    group: bool = option(BOOLEAN, False, "Return families of like explanations in place of single ones.")
    family: str | None = option(
        matching("[0-9a-f]{16}", "the id of an entry of a grouped result", "ID"),
        None,
        "List the members of the family with this id.",
    )
    proofs: bool = option(BOOLEAN, False, "Show the axioms and facts that lead to the answer.")
    verify: bool = option(BOOLEAN, False, "Check each explanation again with the owlrl reasoner.")
    findings: bool = option(BOOLEAN, True, "Look for faults in the query, such as a misspelt IRI.")
    relax: bool = option(BOOLEAN, False, "Also list the least general relaxations of the query that return the tuple.")
    language: str = option(
        matching("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*", "a language tag such as en or pt-BR", "TAG"),
        "en",
        "The language of labels.",
    )


OPTIONS = table(Options)


def read_options(given: Mapping[str, object]) -> Options:
    """Checks options given as Python values or as text. None leaves an option at its default."""
    values = {}
    for name, value in given.items():
        if name not in OPTIONS:
            raise InputError(
                f"There is no option {reprlib.repr(name)}.{suggestion(str(name), OPTIONS)}"
                f" The options are {', '.join(OPTIONS)}."
            )
        if value is not None:
            values[name] = OPTIONS[name].type.read(value, f"The option {name}")
    options = Options(**values)
    if options.domain is not None and options.mode != "named":
        raise InputError(f"The option domain has no meaning in mode {options.mode}. Set mode to named, or drop domain.")
    return options
