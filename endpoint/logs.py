"""One line of JSON for each event. A request's line has no header, parameter or body, where secrets would be."""

import json
import logging
import re
import time
import uuid
from datetime import UTC, datetime

from flask import Flask, Response, g, request

from endpoint.metrics import Metrics
from endpoint.settings import SECRETS, Settings

_REQUEST_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_POLLED = ("/health", "/metrics")
_log = logging.getLogger(__name__)


class JsonFormatter(logging.Formatter):
    """The log formatter that writes a record as one line of JSON."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._secrets = [secret for name in SECRETS if (secret := getattr(settings, name))]

    def format(self, record: logging.LogRecord) -> str:
        message = record.getMessage()
        # gunicorn goes on to quote the line that it could not read.
        if message.startswith("Invalid request from"):
            message = message.partition(": ")[0]
        elif message.startswith("Error handling request"):
            message = "Error handling request"
        event = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": record.process,
            "message": self._masked(message),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            event["traceback"] = self._masked(self.formatException(record.exc_info))
        return json.dumps(event)

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text


def start(settings: Settings) -> None:
    """Sends the log to standard error. Libraries are heard only from warnings up, since they log whole URLs."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter(settings))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("urllib3").setLevel(logging.ERROR)
    for package in "endpoint", "sparql_abduct":
        logging.getLogger(package).setLevel(settings.log_level.upper())


def register(app: Flask, metrics: Metrics) -> None:
    @app.before_request
    def begin() -> None:
        g.started = time.monotonic()
        metrics.open.inc()

    @app.after_request
    def record(response: Response) -> Response:
        sent = request.headers.get("X-Request-Id", "")
        response.headers["X-Request-Id"] = name = sent if _REQUEST_ID.fullmatch(sent) else uuid.uuid4().hex[:16]
        route, status, started = request.url_rule.rule if request.url_rule else "other", response.status_code, g.started
        fields = {"id": name, "client": request.remote_addr, "method": request.method, "route": route, "status": status}
        level = logging.WARNING if status >= 500 else logging.DEBUG if route in _POLLED else logging.INFO

        def end() -> None:
            seconds = time.monotonic() - started
            metrics.open.dec()
            metrics.requests.labels(route, status).inc()
            metrics.seconds.labels(route).observe(seconds)
            _log.log(level, "request", extra={"fields": fields | {"seconds": round(seconds, 4)}})

        if response.is_streamed and not response.direct_passthrough:
            response.call_on_close(end)
        else:
            end()
        return response
