"""/rewrite: a query under the ontology, as SPARQL that needs no reasoner."""

from flask import Blueprint, Response, request

from endpoint.parameters import negotiate, read_parameters
from endpoint.service import Service
from sparql_abduct.answering.rewriting import rewritten
from sparql_abduct.errors import InputError
from sparql_abduct.option_tables import check_names

_PARAMETERS = ("query", "form")
_MEDIA_TYPES = {"sparql": "application/sparql-query", "text": "text/plain"}


def blueprint(service: Service) -> Blueprint:
    routes = Blueprint("rewrite", __name__)

    @routes.route("/rewrite", methods=["GET", "POST"])
    def rewrite() -> Response:
        format_name = negotiate(request, _MEDIA_TYPES)
        given = read_parameters(request, ())
        check_names(given, _PARAMETERS, "parameter")
        query, form = given.get("query"), str(given.get("form") or "plain")
        if not isinstance(query, str) or not query.strip():
            raise InputError("The request has no query. Send its SPARQL text as the parameter query.")
        text = rewritten(service.knowledge_base.reasoner, query, form, service.settings.timeout_cap)
        return Response(text, mimetype=_MEDIA_TYPES[format_name], headers={"Vary": "Accept"})

    return routes
