"""`sparql-abduct serve` in front of a store, and its memory."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from benchmarks.harness import lubm_ontology
from benchmarks.inputs import Unavailable
from benchmarks.servers import free_port, serving


@dataclass(frozen=True)
class Running:
    """A service that has been started."""

    url: str
    process: psutil.Process

    def megabytes(self) -> float:
        """PSS divides each shared page among its processes, so the sum counts it once."""
        total = 0
        for process in [self.process, *self.process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total += process.memory_full_info().pss
        return total / 1e6


@contextmanager
def service(store_url: str, *flags: str) -> Iterator[Running]:
    """With univ-bench as its ontology."""
    if sys.platform != "linux":
        raise Unavailable("The proportional set size (PSS) of a process is known only on Linux.")
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "endpoint", "serve", "--port", str(port), "--ontology", str(lubm_ontology())]
    with serving([*command, "--store", store_url, *flags], f"{url}/health") as process:
        yield Running(url, psutil.Process(process.pid))
