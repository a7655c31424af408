"""The WSGI application."""

from importlib import import_module
from pkgutil import iter_modules

from flask import Flask, Response

from endpoint import problems, routes
from endpoint.service import Service
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase


def create_app(knowledge_base: KnowledgeBase, settings: Settings | None = None) -> Flask:
    service = Service(knowledge_base, settings or Settings())
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = service.settings.request_bytes_cap
    problems.register(app)
    for module in iter_modules(routes.__path__, f"{routes.__name__}."):
        app.register_blueprint(import_module(module.name).blueprint(service))

    @app.after_request
    def forbid_sniffing(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
