"""/health: whether the service can answer."""

from flask import Blueprint, Response, jsonify

from endpoint.access import public
from endpoint.admission import unqueued
from endpoint.problems import problem
from endpoint.service import ServiceState
from sparql_abduct.errors import StoreError
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.store.base import CutReply

_PATIENCE_SECONDS = 2


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("health", __name__)

    @routes.get("/health")
    @public
    @unqueued
    def health() -> Response:
        try:
            service.knowledge_base.store.select("ASK { }", Deadline(_PATIENCE_SECONDS))
        except (StoreError, CutReply) as error:
            return problem(503, str(error))
        except OutOfTime:
            return problem(503, f"The store did not reply within {_PATIENCE_SECONDS} seconds. Check that it runs.")
        return jsonify(status="ok")

    return routes
