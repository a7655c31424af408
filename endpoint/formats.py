"""What the command line and HTTP share: how an expected answer is written, and the formats of a result."""

import json
import reprlib
from collections.abc import Iterable
from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.results.formats.as_update import check_choice

# In the order of preference for a client that accepts several.
MEDIA_TYPES = {
    "turtle": "text/turtle",
    "json": "application/json",
    "jsonld": "application/ld+json",
    "ntriples": "application/n-triples",
    "rdfxml": "application/rdf+xml",
    "update": "application/sparql-update",
    "text": "text/plain",
}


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


def answer_in_json(given: object) -> dict[str, str]:
    """The terms by variable, from an object, a binding or a list of bindings."""
    match given:
        case None:
            return {}
        case str():
            return read_answer([given])
        case list() | tuple() if all(isinstance(binding, str) for binding in given):
            return read_answer(given)
        case dict() if all(isinstance(term, str | int | float) for term in given.values()):
            # JSON writes numbers and truth values as Turtle does.
            return read_answer(f"{name}={t if isinstance(t, str) else json.dumps(t)}" for name, t in given.items())
    raise InputError('The answer must give a term for each variable, such as {"x": ":mary"} or ["x=:mary"].')


def check_update_choice(format_name: str, rank: int | None, fix: int | None) -> None:
    """Refuses a choice of update that cannot be met, before the question takes its time."""
    check_choice(rank, fix)
    if fix is not None and format_name != "update":
        raise InputError(
            f"The option fix chooses an update, and the format is {format_name}."
            f" Add --format update, or over HTTP set Accept to {MEDIA_TYPES['update']}."
        )


def render(result: Any, format_name: str, **choice: int) -> str:
    """The result of any question in a format. `choice` names the fix or the rank that an update applies."""
    match format_name:
        case "text":
            return str(result.to_text())
        case "json":
            return json_text(result.to_json())
        case "csv":
            return str(result.to_csv())
        case "update":
            return str(result.to_update(**choice))
        case _:
            return str(result.serialize(format_name))


def json_text(document: object) -> str:
    return json.dumps(document, indent=2) + "\n"
