"""The WSGI application."""

from importlib import import_module
from pkgutil import iter_modules

from flask import Flask, Response, request

from endpoint import access, admission, logs, problems, routes
from endpoint.changes import Stamp
from endpoint.service import ServiceState
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase

# A client that neither sends nor reads for this long is dropped, so that it cannot keep a thread or a turn.
_IDLE_SECONDS = 60


def create_app(knowledge_base: KnowledgeBase, settings: Settings | None = None, reloads: Stamp | None = None) -> Flask:
    """Makes the WSGI application that serves a knowledge base.

    Processes that are forked after this call share the news of changes. Renewing `reloads` reloads the ontology.
    """
    service = ServiceState(knowledge_base, settings or Settings(), reloads)
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = service.settings.request_bytes_cap
    problems.register(app)
    logs.register(app, service.metrics)

    @app.before_request
    def limit_patience() -> None:
        if connection := request.environ.get("gunicorn.socket"):
            connection.settimeout(_IDLE_SECONDS)

    access.register(app, service.settings)
    admission.register(app, service.gate, service.changes.follow)
    for module in iter_modules(routes.__path__, f"{routes.__name__}."):
        app.register_blueprint(import_module(module.name).blueprint(service))

    @app.after_request
    def forbid_sniffing(response: Response) -> Response:
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    return app
