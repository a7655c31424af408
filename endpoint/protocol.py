"""A request of the SPARQL 1.1 Protocol, read from HTTP."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from flask import Request
from werkzeug.exceptions import UnsupportedMediaType

from endpoint.parameters import FORM, body_of, pairs_in
from endpoint.settings import Settings
from sparql_abduct.errors import InputError
from sparql_abduct.runtime.option_tables import BOOLEAN, seconds
from sparql_abduct.store.protocol import Parameters, ProtocolOperation

DATASET: dict[ProtocolOperation, tuple[str, str]] = {
    "query": ("default-graph-uri", "named-graph-uri"),
    "update": ("using-graph-uri", "using-named-graph-uri"),
}
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_OWN = ("query", "update", "reasoning", "timeout")
# QLever's clients write a time with its unit.
_SECONDS_IN = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}
_WITH_UNIT = re.compile(rf"\s*([0-9]+(?:\.[0-9]+)?)\s*({'|'.join(_SECONDS_IN)})\s*")


@dataclass(frozen=True)
class SparqlRequest:
    """A query or an update, with its checked parameters."""

    operation: ProtocolOperation
    text: str
    # Those for the store.
    parameters: Parameters
    # The names of the parameters that neither we nor the store get.
    ignored: tuple[str, ...]
    accept: str
    reasoning: bool
    timeout: float


def fields_of(request: Request) -> list[tuple[str, str]]:
    """The parameters of the address and the form. The body of a direct POST is one of them."""
    try:
        fields = pairs_in(request.query_string)
        if request.method != "POST":
            return fields
        body = body_of(request)
        if request.mimetype not in (FORM, *_DIRECT) and (body or request.mimetype):
            raise UnsupportedMediaType(f"Send the body with one of the Content-Types {', '.join([FORM, *_DIRECT])}.")
        if (
            request.mimetype_params.get("charset", "utf-8").lower() not in ("utf-8", "utf8")
            and request.mimetype != FORM
        ):
            raise UnsupportedMediaType(
                "The SPARQL Protocol takes only UTF-8. Encode the body so, and drop its charset."
            )
        if request.mimetype in _DIRECT:
            return [*fields, (_DIRECT[request.mimetype], body.decode("utf-8-sig"))]
        return fields + pairs_in(body)
    except UnicodeError as error:
        raise InputError("The request is not valid Unicode text. Encode it as UTF-8.") from error


def read_request(fields: Sequence[tuple[str, str]], accept: str, settings: Settings) -> SparqlRequest:
    own: dict[str, str] = {}
    for name, value in fields:
        if name in own:
            raise InputError(f"The parameter {name} is given more than once. Keep one.")
        if name in _OWN:
            own[name] = value
    if ("query" in own) == ("update" in own):
        raise InputError("The request must have one query or one update. Send its text as the parameter query.")
    operation: ProtocolOperation = "query" if "query" in own else "update"
    passed = {*DATASET[operation], *settings.passed_parameters} - {"query", "update"}
    # Stardog has a parameter of this name too. One that is passed on asks for the store's reasoning, and not for ours.
    reasoning = None if "reasoning" in passed else own.get("reasoning")
    return SparqlRequest(
        operation,
        own[operation].removeprefix("\ufeff"),
        [(name, value) for name, value in fields if name in passed and value],
        tuple(dict.fromkeys(name for name, _ in fields if name not in passed and name not in _OWN)),
        accept or "*/*",
        BOOLEAN.read(reasoning or settings.reasoning, "The parameter reasoning"),
        _timeout(own.get("timeout") or "0", settings.timeout_cap),
    )


def _timeout(text: str, cap: float) -> float:
    """Reads the parameter timeout as seconds, or in the unit that it names, up to the cap.

    Virtuoso's clients send milliseconds, or 0 for none. So that they work unchanged, too long a time is the cap.
    """
    if with_unit := _WITH_UNIT.fullmatch(text):
        return min(float(with_unit[1]) * _SECONDS_IN[with_unit[2]] or cap, cap)
    is_long = text.isascii() and text.isdigit() and len(text) > 6
    return cap if is_long else min(seconds(zero=True).read(text, "The parameter timeout") or cap, cap)
