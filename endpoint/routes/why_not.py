"""/why-not: why a query misses an expected answer."""

from flask import Blueprint, Response, request

from endpoint.admission import unqueued
from endpoint.formats import MEDIA_TYPES, answer_in_json, check_update_choice, for_reading, render
from endpoint.parameters import negotiate, read_parameters, take_query
from endpoint.service import ServiceState
from sparql_abduct.options import OPTIONS
from sparql_abduct.runtime.option_tables import check_names, whole_number

_PARAMETERS = ("query", "answer", "fix", "rank", *OPTIONS)
_REPEATED = {"answer", *(name for name, option in OPTIONS.items() if option.type.repeated)}


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("why_not", __name__)

    @routes.route("/why-not", methods=["GET", "POST"])
    @unqueued
    def why_not() -> Response:
        format_name = negotiate(request, MEDIA_TYPES)
        given = read_parameters(request, _REPEATED)
        check_names(given, _PARAMETERS, "parameter")
        query = take_query(given)
        answer = answer_in_json(given.pop("answer", None))
        rank, fix = (_number(given.pop(name, None), name) for name in ("rank", "fix"))
        check_update_choice(format_name, rank, fix)
        if format_name == "text":
            given = for_reading(given)
        body = render(service.why_not(query, answer, given), format_name, rank, fix)
        return Response(body, mimetype=MEDIA_TYPES[format_name], headers={"Vary": "Accept"})

    return routes


def _number(given: object, name: str) -> int | None:
    return None if given is None else int(whole_number(1).read(given, f"The parameter {name}"))
