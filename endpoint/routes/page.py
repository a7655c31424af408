"""/: the workbench. Its files hold none of the data, which it reads from the other routes."""

from flask import Blueprint, Response, send_from_directory

from endpoint.access import public
from endpoint.admission import unqueued
from endpoint.page import STATIC
from endpoint.service import ServiceState

_POLICY = (
    "default-src 'none'",
    *(f"{kind}-src 'self'" for kind in ("script", "style", "font", "img", "connect")),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser then refuses to read any string as markup.
    "require-trusted-types-for 'script'",
)


def blueprint(service: ServiceState) -> Blueprint:
    routes = Blueprint("page", __name__)

    @routes.get("/")
    @public
    @unqueued
    def page() -> Response:
        return send_from_directory(STATIC, "index.html")

    @routes.get("/page/<name>")
    @public
    @unqueued
    def part(name: str) -> Response:
        return send_from_directory(STATIC, name)

    @routes.after_request
    def confine(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = "; ".join(_POLICY)
        response.headers["Referrer-Policy"] = "no-referrer"
        return response

    return routes
