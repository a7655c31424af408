"""/questions: a few why-not questions made from the data, with which the page opens."""

from flask import Blueprint, Response, jsonify

from endpoint.service import ServiceState
from sparql_abduct.questions.why_not.starters import starter_questions


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("questions", __name__)

    @routes.get("/questions")
    def questions() -> Response:
        return jsonify(questions=starter_questions(service.knowledge_base.reasoner))

    return routes
