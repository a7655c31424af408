"""/explore: the narrower and broader queries near a template."""

from typing import Any

from flask import Blueprint, Response, request

from endpoint.formats import MEDIA_TYPES, json_text
from endpoint.parameters import negotiate, read_parameters, take_query
from endpoint.service import ServiceState, check_cap
from sparql_abduct.questions.exploration.explorer import explore as explored
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS, read_explore_options

_FORMATS = {name: MEDIA_TYPES[name] for name in ("json", "text")}
_REPEATED = {name for name, option in EXPLORE_OPTIONS.items() if option.type.repeated}


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("explore", __name__)

    @routes.route("/explore", methods=["GET", "POST"])
    def explore() -> Response:
        format_name = negotiate(request, _FORMATS)
        given = read_parameters(request, _REPEATED)
        query = take_query(given)
        # A caller's axioms are only ever text, so that no request can name a file of the server.
        axioms: Any = given.pop("axioms", None)
        options = vars(read_explore_options(given))
        caps = service.settings
        if given.get("timeout") is not None:
            check_cap("timeout", options["timeout"], caps.timeout_cap)
        capped = {"timeout": min(options["timeout"], caps.timeout_cap), "limit": min(options["limit"], caps.limit_cap)}
        result = explored(service.knowledge_base.reasoner, query, axioms_text=axioms, **options | capped)
        body = result.to_text() if format_name == "text" else json_text(result.to_json())
        return Response(body, mimetype=_FORMATS[format_name], headers={"Vary": "Accept"})

    return routes
