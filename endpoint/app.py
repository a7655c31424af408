"""The WSGI application."""

from flask import Flask, Response

from endpoint import problems
from endpoint.routes import health, why_not
from endpoint.service import Service
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase

_ROUTES = (why_not, health)


def create_app(knowledge_base: KnowledgeBase, settings: Settings | None = None) -> Flask:
    service = Service(knowledge_base, settings or Settings())
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = service.settings.request_bytes_cap
    problems.register(app)
    for route in _ROUTES:
        app.register_blueprint(route.blueprint(service))

    @app.after_request
    def forbid_sniffing(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
