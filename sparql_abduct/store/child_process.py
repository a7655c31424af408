"""Work that can be stopped. A running pyoxigraph query cannot be cancelled, but a process can be killed."""

import gc
import math
import os
import selectors
import signal
import sys
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, suppress
from tempfile import TemporaryFile
from typing import IO, NoReturn

from sparql_abduct.runtime.deadline import Deadline, OutOfMemory, OutOfTime
from sparql_abduct.store.base import CutReply

_CHUNK = 1 << 16
_LONGEST_WAIT = 86_400.0
_NO_MEMORY = 3


def output_of(
    work: Callable[[IO[bytes]], None], deadline: Deadline, no_writes: AbstractContextManager[object]
) -> Generator[bytes, None, None]:
    """What `work` writes in a fork of this process, which ends at the deadline or when the generator is closed.

    It also ends, with OutOfMemory, if it takes more memory than the deadline allows.
    The fork is made while `no_writes` is held, so that it never sees half of a change.
    """
    deadline.check()
    if not hasattr(os, "fork"):
        yield from _output_in_this_process(work)
        return
    with no_writes:
        source, sink = os.pipe()
        try:
            child = os.fork()
            if child == 0:
                _run(work, sink, deadline)
        except OSError:
            os.close(source)
            raise
        finally:
            os.close(sink)
    has_ended = False
    try:
        yield from _chunks(source, deadline)
        has_ended = True
    finally:
        os.close(source)
        if not has_ended:
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
        status = os.waitpid(child, 0)[1]
    if status:
        deadline.check()
        # Rust aborts when an allocation fails.
        if os.waitstatus_to_exitcode(status) in (_NO_MEMORY, -signal.SIGABRT):
            raise OutOfMemory(deadline.megabytes)
        raise CutReply("The embedded store failed on this request. It may be nested too deeply, or too large.")


def _chunks(source: int, deadline: Deadline) -> Generator[bytes, None, None]:
    with selectors.DefaultSelector() as selector:
        selector.register(source, selectors.EVENT_READ)
        while True:
            if not selector.select(min(deadline.remaining(), _LONGEST_WAIT)):
                raise OutOfTime
            if not (chunk := os.read(source, _CHUNK)):
                return
            deadline.check()
            yield chunk


def _run(work: Callable[[IO[bytes]], None], sink: int, deadline: Deadline) -> NoReturn:
    status = 1
    try:
        gc.disable()  # The parent's garbage is not ours to finalize.
        signal.set_wakeup_fd(-1)
        for number in signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGSEGV, signal.SIGABRT:
            signal.signal(number, signal.SIG_DFL)
        # The alarm ends the work even if the parent is gone by then.
        if math.isfinite(seconds := deadline.remaining()):
            signal.alarm(math.ceil(min(seconds, _LONGEST_WAIT)) + 1)
        # A copy of a client's socket or another child's pipe would keep it from closing.
        os.closerange(3, sink)
        os.closerange(sink + 1, os.sysconf("SC_OPEN_MAX"))
        _limit_memory(deadline.megabytes)
        with open(sink, "wb", buffering=_CHUNK) as output:
            work(output)
        status = 0
    except (MemoryError, OutOfMemory):
        status = _NO_MEMORY
    finally:
        os._exit(status)


def _limit_memory(megabytes: float) -> None:
    """Lets this process grow by so much. Only Linux tells its size and holds it to a limit."""
    import resource  # Windows has none.

    with suppress(OSError), open("/proc/self/statm", "rb") as sizes:
        limit = int(sizes.read().split()[5]) * resource.getpagesize() + megabytes * 2**20
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if limit < (sys.maxsize if soft == resource.RLIM_INFINITY else soft):
            resource.setrlimit(resource.RLIMIT_DATA, (int(limit), hard))
        # The parent reports the failure, so it needs no core file and no line in the log.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def _output_in_this_process(work: Callable[[IO[bytes]], None]) -> Generator[bytes, None, None]:
    with TemporaryFile() as output:
        work(output)
        output.seek(0)
        while chunk := output.read(_CHUNK):
            yield chunk
