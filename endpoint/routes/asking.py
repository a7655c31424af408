"""/why-not, /why and /audit: a route for each question in the table."""

from collections.abc import Callable

from flask import Blueprint, Response, request

from endpoint.admission import unqueued
from endpoint.parameters import negotiate, read_parameters, take_query
from endpoint.questions import QUESTIONS, QuestionKind
from endpoint.service import ServiceState
from sparql_abduct.runtime.option_tables import check_names


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("asking", __name__)
    for kind in QUESTIONS:
        routes.add_url_rule(f"/{kind.name}", kind.name, _view(kind, service), methods=["GET", "POST"])
    return routes


def _view(kind: QuestionKind, service: ServiceState) -> Callable[[], Response]:
    rows = (*kind.parameters, *kind.options.values())
    names, repeated = ("query", *(row.name for row in rows)), {row.name for row in rows if row.type.repeated}

    @unqueued
    def view() -> Response:
        format_name = negotiate(request, kind.media_types)
        given = read_parameters(request, repeated)
        check_names(given, names, "parameter")
        posed = kind.pose(take_query(given), given, format_name)
        body = posed.render(service.ask(kind, posed.query, posed.answer, posed.options))
        return Response(body, mimetype=kind.media_types[format_name], headers={"Vary": "Accept"})

    return view
