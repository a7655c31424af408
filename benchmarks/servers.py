"""Server processes on loopback, which end with their `with` block."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

from benchmarks.inputs import Unavailable, program

_START_SECONDS = 120


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def oxigraph_program() -> str:
    return program("oxigraph", "Run: pip install '.[bench]'")


@contextmanager
def serving(command: Sequence[str], ready_url: str) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs the command, and yields once the URL answers."""
    with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            end = time.monotonic() + _START_SECONDS
            while not _answers(ready_url):
                if process.poll() is not None or time.monotonic() > end:
                    log.seek(0)
                    raise Unavailable(f"{Path(command[0]).name} did not start: {log.read().decode().strip()}")
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()


@contextmanager
def oxigraph(location: Path) -> Iterator[str]:
    """Serves a store on disk, read-only so that several runs can share it. Yields the query URL."""
    address = f"127.0.0.1:{free_port()}"
    url = f"http://{address}/query"
    with serving([oxigraph_program(), "serve-read-only", "--location", str(location), "--bind", address], url):
        yield url


@contextmanager
def virtuoso(location: Path, loading: Path | None = None) -> Iterator[str]:
    """Serves the database in a directory, with DBpedia's row cap, once it has loaded the file. Yields the query URL."""
    mend = "On Debian, install virtuoso-opensource-7-bin."
    sql, http = (f"127.0.0.1:{free_port()}" for _ in range(2))
    files = {"DatabaseFile": "db", "ErrorLogFile": "log", "TransactionFile": "trx", "xa_persistent_file": "pxa"}
    settings = location / "virtuoso.ini"
    settings.write_text(
        "[Database]\n"
        + "".join(f"{name} = {location}/data.{suffix}\n" for name, suffix in files.items())
        + "TempStorage = TempDatabase\n"
        + f"[TempDatabase]\nDatabaseFile = {location}/temp.db\nTransactionFile = {location}/temp.trx\n"
        + f"[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\nNumberOfBuffers = 100000\n"
        + f"DirsAllowed = {loading.parent if loading else location}\n"
        + f"[HTTPServer]\nServerPort = {http}\nServerThreads = 10\nMaxKeepAlives = 10\nKeepAliveTimeout = 10\n"
        + "[SPARQL]\nResultSetMaxRows = 10000\n"
    )
    url = f"http://{http}/sparql"
    with serving([program("virtuoso-t", mend), "+foreground", "+configfile", str(settings)], f"{url}?query=ASK{{}}"):
        if loading:
            load = f"ld_dir('{loading.parent}', '{loading.name}', 'urn:data'); rdf_loader_run(); checkpoint;"
            # A new database has this administrator.
            subprocess.run(
                [program("isql-vt", mend), sql, "dba", "dba", f"exec={load}"], check=True, capture_output=True
            )
        yield url


def _answers(url: str) -> bool:
    with suppress(requests.RequestException):
        return requests.get(url, timeout=5).ok
    return False
