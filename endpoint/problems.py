"""Errors as application/problem+json (RFC 9457)."""

from dataclasses import asdict
from http import HTTPStatus

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound, RequestEntityTooLarge

from endpoint.formats import json_text
from sparql_abduct.errors import AbductError, InputError, StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.results.verdict import likelihood_of
from sparql_abduct.runtime.deadline import OutOfMemory, OutOfTime, StoreOutOfTime
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.outside_calls import ForbiddenCallError

# A subclass comes before its base.
_STATUSES = {
    ForbiddenCallError: 403,
    UnsupportedQueryError: 422,
    InputError: 400,
    StoreTimeoutError: 504,
    StoreError: 502,
}


def problem(status: int, detail: str, **members: object) -> Response:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    known = {name: value for name, value in members.items() if value is not None}
    return Response(json_text(body | known), status, mimetype="application/problem+json")


def register(app: Flask) -> None:
    @app.errorhandler(AbductError)
    def expected(error: AbductError) -> Response:
        status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)
        if not isinstance(error, InputError):
            return problem(status, str(error))
        fixes = [asdict(fix) | {"display": {"likelihood": likelihood_of(fix.confidence)}} for fix in error.fixes]
        return problem(status, str(error), line=error.line, column=error.column, fixes=fixes)

    @app.errorhandler(OutOfTime)
    def late(error: OutOfTime) -> Response:
        if isinstance(error, OutOfMemory):
            return problem(422, str(error))
        if isinstance(error, StoreOutOfTime):
            return problem(504, f"The request was stopped at its timeout. {error} Check the store, or ask for longer.")
        return problem(504, "The request was stopped at its timeout. Ask for less, or for a longer timeout.")

    @app.errorhandler(CutReply)
    def cut(error: CutReply) -> Response:
        return problem(502, str(error))

    # Flask logs any other exception and hands it over as an InternalServerError.
    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> Response:
        response = problem(error.code or 500, _detail(app, error))
        response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
        return response


def _detail(app: Flask, error: HTTPException) -> str:
    if isinstance(error, NotFound):
        routes = sorted({rule.rule for rule in app.url_map.iter_rules()})
        return f"There is nothing at this address. The routes are {', '.join(routes)}."
    if isinstance(error, MethodNotAllowed):
        return f"This route does not take {request.method}. Use one of {', '.join(sorted(error.valid_methods or ()))}."
    if isinstance(error, RequestEntityTooLarge):
        most = app.config["MAX_CONTENT_LENGTH"]
        return f"The request is over {most:,} bytes. Send less, or have the setting request_bytes_cap raised."
    if error.code == 500:
        return "The service met a fault of its own. Its log has the details; please report them."
    return str(error.description)
