"""/metrics: the counts of all processes, for Prometheus."""

from flask import Blueprint, Response

from endpoint.admission import unqueued
from endpoint.service import ServiceState


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("metrics", __name__)

    @routes.get("/metrics")
    @unqueued
    def metrics() -> Response:
        return Response(service.metrics.exposition(), content_type="text/plain; version=0.0.4; charset=utf-8")

    return routes
