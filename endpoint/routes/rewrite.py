"""/rewrite: a query under the ontology, as SPARQL that needs no reasoner."""

from flask import Blueprint, Response, request

from endpoint.parameters import negotiate, read_parameters, take_query
from endpoint.service import ServiceState
from sparql_abduct.questions.answering.rewriting import rewritten
from sparql_abduct.runtime.option_tables import check_names

_PARAMETERS = ("query", "form")
_MEDIA_TYPES = {"sparql": "application/sparql-query", "text": "text/plain"}


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("rewrite", __name__)

    @routes.route("/rewrite", methods=["GET", "POST"])
    def rewrite() -> Response:
        format_name = negotiate(request, _MEDIA_TYPES)
        given = read_parameters(request, ())
        check_names(given, _PARAMETERS, "parameter")
        query, form = take_query(given), str(given.get("form") or "plain")
        text = rewritten(service.knowledge_base.reasoner, query, form, service.settings.timeout_cap)
        return Response(text, mimetype=_MEDIA_TYPES[format_name], headers={"Vary": "Accept"})

    return routes
