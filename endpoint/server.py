"""Runs the application on gunicorn."""

import ctypes
import gc
import logging
import math
import multiprocessing
import os
import platform
import socket
import sys
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter

from endpoint import logs, metrics
from endpoint.access import takes_anyones_updates
from endpoint.admission import Gate
from endpoint.app import create_app
from endpoint.changes import Stamp
from endpoint.settings import Settings
from endpoint.sources import open_knowledge_base
from sparql_abduct.errors import AbductError

# The most that gunicorn allows short of no bound at all.
_REQUEST_LINE_BYTES = 8190
_M_ARENA_MAX = -8
_log = logging.getLogger(__name__)


def serve(settings: Settings, announce: Callable[[str], None]) -> None:
    """Serves until it is stopped. Calls `announce` with the service's URL once it can answer."""
    listener = _listen(settings.host, settings.port)
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    url = f"http://{host}:{listener.getsockname()[1]}"
    logs.start(settings)
    _bound_heaps()
    if takes_anyones_updates(settings):
        places = " or ".join([url, *settings.allowed_hosts])
        _log.warning("Whoever can reach %s can change the data. Set SPARQL_ABDUCT_UPDATE_TOKEN.", places)
    master = os.getpid()
    with TemporaryDirectory(prefix="sparql-abduct-") as folder:
        metrics.share_between_processes(folder)
        server = _Server(settings, listener.detach(), lambda: announce(url))
        try:
            _Arbiter(server).run()
        except SystemExit as stop:
            # Workers are forked within run(), so they too leave here. What they inherited is not theirs to close.
            if os.getpid() != master:
                os._exit(stop.code if isinstance(stop.code, int) else 0)
            if not server.failures.empty():
                raise server.failures.get() from None
            raise


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while attempting")[0]
        raise AbductError(f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host.") from error


def _bound_heaps() -> None:
    """Limits the number of heaps.

    glibc gives each thread a heap that it seldom shrinks, so memory would creep up under load.
    """
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Arbiter(Arbiter):  # type: ignore[misc]
    """gunicorn's master process, changed so that SIGHUP reloads the ontology."""

    def handle_hup(self) -> None:
        """Has the ontology read again on SIGHUP.

        gunicorn would replace the workers, and lose the updates of a store in memory.
        """
        _log.info("The ontology will be read again.")
        self.app.reloads.renew()


class _Server(BaseApplication):  # type: ignore[misc]
    """The gunicorn application, configured from the settings."""

    def __init__(self, settings: Settings, listener: int, announce: Callable[[], None]) -> None:
        self._settings = settings
        self._listener = listener
        self._announce = announce
        self.reloads = Stamp()
        # An embedded store that changes must live in one worker. Anything else is loaded once, and shared by the fork.
        self._shared = None if settings.allow_updates and not settings.store else self._application()
        self.failures: multiprocessing.SimpleQueue[AbductError] = multiprocessing.SimpleQueue()
        # Such a failure gets one message of its own, in place of the account that gunicorn gives of a dead worker.
        logging.getLogger("gunicorn.error").addFilter(lambda _record: self.failures.empty())
        super().__init__()

    def load_config(self) -> None:
        settings = self._settings

        def on_starting(arbiter: Any) -> None:
            for handler in arbiter.log.error_log.handlers:
                handler.setFormatter(logs.JsonFormatter(settings))

        def post_worker_init(worker: Any) -> None:
            if worker.age == 1:
                self._announce()

        threads = Gate.threads_needed(settings.threads, settings.queue)
        config = {
            "bind": f"fd://{self._listener}",
            "workers": (settings.workers or _cores()) if self._shared else 1,
            "worker_class": "gthread",
            "threads": threads,
            "worker_connections": threads + 1000,
            # A worker gives no sign of life while it loads, and large data loads for minutes.
            "timeout": 0,
            "graceful_timeout": settings.stop_seconds,
            "limit_request_line": _REQUEST_LINE_BYTES,
            "loglevel": "warning",
            "on_starting": on_starting,
            "post_worker_init": post_worker_init,
            "child_exit": lambda _arbiter, worker: metrics.forget_process(worker.pid),
        }
        if "control_socket_disable" in self.cfg.settings:
            config["control_socket_disable"] = True
        for name, value in config.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        """Gives a worker its application: the shared one, or one of its own."""
        try:
            return self._shared or self._application()
        except AbductError as error:
            self.failures.put(error)
            sys.exit(Arbiter.WORKER_BOOT_ERROR)

    def _application(self) -> Flask:
        knowledge_base = open_knowledge_base(self._settings, is_lasting=True)
        # A service that starts has its axioms, and the workers share them.
        knowledge_base.await_axioms(math.inf)
        for warning in knowledge_base.reasoner.warnings:
            _log.warning("%s", warning)
        application = create_app(knowledge_base, self._settings, self.reloads)
        # The collector would otherwise write to every object, and so copy the pages that the processes share.
        gc.freeze()
        return application
