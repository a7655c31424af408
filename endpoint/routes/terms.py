"""/terms: the names that a query can use, for completion and search."""

from flask import Blueprint, Response, jsonify, request

from endpoint.parameters import read_parameters
from endpoint.service import ServiceState
from endpoint.terms import TERMS_OPTIONS, TermsOptions, look_up_terms
from sparql_abduct.runtime.option_tables import read_values


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("terms", __name__)

    @routes.get("/terms")
    def terms() -> Response:
        options = TermsOptions(**read_values(read_parameters(request, ()), TERMS_OPTIONS, "parameter"))
        return jsonify(look_up_terms(service.knowledge_base, options))

    return routes
