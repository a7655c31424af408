"""The expected answer, as the command line and HTTP both write it."""

import reprlib
from collections.abc import Iterable

from sparql_abduct.errors import InputError


def read_answer(bindings: Iterable[str]) -> dict[str, str]:
    """The terms by variable, from bindings such as x=:mary."""
    answer: dict[str, str] = {}
    for binding in bindings:
        name, _, term = (part.strip() for part in binding.partition("="))
        variable = name.lstrip("?$")
        if not variable or not term:
            raise InputError(f"Write each answer as VARIABLE=TERM, such as x=:mary, not {reprlib.repr(binding)}.")
        if answer.setdefault(variable, term) != term:
            raise InputError(f"The answer gives ?{variable} two values. Ask about one tuple at a time.")
    return answer
