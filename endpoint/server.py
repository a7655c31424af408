"""Runs the application on gunicorn."""

import logging
import multiprocessing
import os
import socket
import sys
from collections.abc import Callable
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter

from endpoint.app import create_app
from endpoint.settings import Settings
from endpoint.sources import open_knowledge_base
from sparql_abduct.errors import AbductError

# The most that gunicorn allows short of no bound at all.
_REQUEST_LINE_BYTES = 8190


def serve(settings: Settings, announce: Callable[[str], None]) -> None:
    """Serves until it is stopped. Calls `announce` with the service's URL once it can answer."""
    listener = _listen(settings.host, settings.port)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    url = f"http://{host}:{listener.getsockname()[1]}"
    server = _Server(settings, listener.detach(), lambda: announce(url))
    master = os.getpid()
    try:
        server.run()
    except SystemExit:
        # Workers are forked within run(), so they too leave through here.
        if os.getpid() == master and not server.failures.empty():
            raise server.failures.get() from None
        raise


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        raise AbductError(f"Cannot listen on {host}, port {port}: {error}. Choose another --port or --host.") from error


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, settings: Settings, listener: int, announce: Callable[[], None]) -> None:
        self._settings = settings
        self._listener = listener
        self._announce = announce
        self.failures: multiprocessing.SimpleQueue[AbductError] = multiprocessing.SimpleQueue()
        # Such a failure gets one message of its own, in place of the account that gunicorn gives of a dead worker.
        logging.getLogger("gunicorn.error").addFilter(lambda _record: self.failures.empty())
        super().__init__()

    def load_config(self) -> None:
        def post_worker_init(worker: Any) -> None:
            if worker.age == 1:
                self._announce()

        # Each worker would hold an embedded store of its own, and only one process can open one on disk.
        workers = (self._settings.workers or os.cpu_count() or 1) if self._settings.store else 1
        config = {
            "bind": f"fd://{self._listener}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": self._settings.threads,
            # A worker gives no sign of life while it loads, and large data loads for minutes.
            "timeout": 0,
            "limit_request_line": _REQUEST_LINE_BYTES,
            "loglevel": "warning",
            "post_worker_init": post_worker_init,
        }
        if "control_socket_disable" in self.cfg.settings:
            config["control_socket_disable"] = True
        for name, value in config.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        """Runs in each worker, since a store's connections and threads do not survive a fork."""
        try:
            return create_app(open_knowledge_base(self._settings), self._settings)
        except AbductError as error:
            self.failures.put(error)
            sys.exit(Arbiter.WORKER_BOOT_ERROR)
