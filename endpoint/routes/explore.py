"""/explore: the narrower and broader queries near a template."""

import json

from flask import Blueprint, Response, request

from endpoint.formats import MEDIA_TYPES
from endpoint.parameters import negotiate, read_parameters
from endpoint.service import Service
from sparql_abduct.errors import InputError
from sparql_abduct.exploration.options import EXPLORE_OPTIONS, read_explore_options

_FORMATS = {name: MEDIA_TYPES[name] for name in ("json", "text")}
_REPEATED = {name for name, option in EXPLORE_OPTIONS.items() if option.type.repeated}


def blueprint(service: Service) -> Blueprint:
    routes = Blueprint("explore", __name__)

    @routes.route("/explore", methods=["GET", "POST"])
    def explore() -> Response:
        format_name = negotiate(request, _FORMATS)
        given = read_parameters(request, _REPEATED)
        query = given.pop("query", None)
        if not isinstance(query, str) or not query.strip():
            raise InputError("The request has no query. Send its SPARQL text as the parameter query.")
        # A caller's axioms are only ever text, so that no request can name a file of the server.
        axioms = given.pop("axioms", None)
        options = vars(read_explore_options(given))
        caps = service.settings
        if given.get("timeout") is not None and options["timeout"] > caps.timeout_cap:
            raise InputError(
                f"This service allows a timeout of at most {caps.timeout_cap:.15g}."
                " Ask for less, or have its setting timeout_cap raised."
            )
        capped = {"timeout": min(options["timeout"], caps.timeout_cap), "limit": min(options["limit"], caps.limit_cap)}
        result = service.knowledge_base.explore(query, axioms_text=axioms, **options | capped)
        body = result.to_text() if format_name == "text" else json.dumps(result.to_json(), indent=2) + "\n"
        return Response(body, mimetype=_FORMATS[format_name], headers={"Vary": "Accept"})

    return routes
