"""The store that runs in this process: pyoxigraph, in memory or on disk."""

import os
import threading
import time
import traceback
import weakref
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyoxigraph

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.files.rdf import Source, expanded, load
from sparql_abduct.files.unpacking import STANDARD_INPUT, Progress
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.runtime.disk_cache import file_digest
from sparql_abduct.sparql.text.nesting import check_nesting
from sparql_abduct.sparql.text.scanning import outer_tokens
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.child_process import output_of
from sparql_abduct.store.embedded_protocol import (
    BASE,
    graph_nodes,
    query_dataset,
    read_reply,
    searches_of,
    status_of,
    with_dataset,
    write_reply,
)
from sparql_abduct.store.listeners import announce_change
from sparql_abduct.store.loaded_files import LoadedFiles
from sparql_abduct.store.outside_calls import confined
from sparql_abduct.store.protocol import Parameters, ProtocolOperation, Reply
from sparql_abduct.store.written_literals import WrittenLiterals

# It is process-wide because a fork is, and a hook of os.register_at_fork cannot be removed with its store.
_stores: "weakref.WeakSet[EmbeddedStore]" = weakref.WeakSet()


class EmbeddedStore:
    """A pyoxigraph store in this process, in memory or on disk.

    The default graph leaves out the named graphs.

    `allowed` lists the IRIs that SERVICE, LOAD, JSON-LD contexts and XML entities may fetch.
    `strict` refuses a file with bad lines, which are otherwise mended or skipped.
    `prefixes` are those of the loaded sources, and `warnings` are remarks on them.
    """

    def __init__(
        self,
        data: Source | Iterable[Source] = (),
        *,
        path: str | os.PathLike[str] | None = None,
        allowed: Collection[str] = (),
        strict: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.allowed = allowed
        self.prefixes: dict[str, str] = {}
        self._remarks: list[str] = []
        self._strict = strict
        self.written = WrittenLiterals()
        self._path = None if path is None else Path(path).resolve()
        self.persistent = self._path is not None
        self.identity = f"the embedded store at {self._path}" if self._path else "the embedded store"
        self._writing = threading.RLock()
        self._owner = os.getpid()
        # One handle a process. An inherited one is kept unused, since closing it would wait for its lost threads.
        self._handles = {self._owner: self._open()}
        _stores.add(self)
        self._files = self._path and LoadedFiles(self._path, self._writable())
        is_one_source = isinstance(data, str | os.PathLike) or hasattr(data, "triples")
        try:
            self._load([data] if is_one_source else list(data), progress, replaces=True)  # type: ignore[list-item, arg-type]
        except InputError as error:
            # A notebook keeps the traceback, which would keep the folder locked against the next attempt.
            traceback.clear_frames(error.__traceback__)
            self._files, self._handles = None, {}
            raise

    @property
    def warnings(self) -> list[str]:
        is_empty = self._path and not self.select("ASK { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }", Deadline())
        of_folder = [f"The store in {self._path.name} is empty. Check its path."] if self._path and is_empty else []
        return [*self._remarks, *self._of_files, *of_folder]

    def load(self, source: Source) -> None:
        """Add a file, folder or graph. A store on disk skips a file whose content it has loaded before."""
        self._load([source], None, replaces=False)

    def _load(self, sources: list[Source], progress: Progress | None, *, replaces: bool) -> None:
        """Loads the sources, and tells the listeners.

        With `replaces`, what a store on disk has of an earlier state of these files is removed.
        """
        with self._writing:
            store, files, digests = self._writable(), self._files, {}
            try:
                for source in (each for given in sources for each in expanded(given, self._remarks)):
                    read = partial(load, source, allowed=self.allowed, strict=self._strict, progress=progress)
                    if files and (path := _path_of(source)) and (digest := file_digest(path)):
                        prefixes = files.add(path, digest, read, strict=self._strict, progress=progress)
                        digests[os.path.abspath(path)] = digest
                        if not replaces:
                            files.keep_earlier(path, digest)
                    else:
                        prefixes, warnings, _ = read(store.bulk_extend)
                        self._remarks += warnings
                        store.flush()
                    self.prefixes = prefixes | self.prefixes
                    self.written.add(source)
                if files and replaces:
                    files.drop_outdated([path for path in map(_path_of, sources) if path], digests)
                    self.prefixes = files.prefixes | self.prefixes
            except OSError as error:
                raise self._failure(error) from None
            finally:
                announce_change(self)
            self._of_files = files.warnings() if files else []

    def construct(self, pattern: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[Triple]:
        triples = []
        try:
            for triple in self._query(f"CONSTRUCT {{ ?s ?p ?o }} WHERE {{ {pattern}\n}}", deadline, graphs):
                deadline.check()
                triples.append((str(triple.subject), str(triple.predicate), term_of(triple.object)))
        except (SyntaxError, OSError, RuntimeError) as error:
            raise self._failure(error) from None
        return list(dict.fromkeys(triples))

    def select(self, query: str, deadline: Deadline, graphs: Sequence[str] = ()) -> list[dict[str, Term]]:
        rows = []
        try:
            result = self._query(query, deadline, graphs)
            if isinstance(result, pyoxigraph.QueryBoolean):
                return [{}] if result else []
            names = [variable.value for variable in result.variables]
            for row in result:
                deadline.check()
                rows.append({name: term_of(term) for name, term in zip(names, row, strict=True) if term is not None})
        except (SyntaxError, OSError, RuntimeError) as error:
            raise self._failure(error) from None
        finally:
            result = None  # It must be freed by the thread that made it, and a traceback may outlive that.
        return rows

    def is_virtuoso(self, deadline: Deadline) -> bool:
        return False

    def update(self, text: str, deadline: Deadline | None = None) -> None:
        """Runs a SPARQL Update, and tells each knowledge base on this store.

        An update is one transaction, and is not stopped once it has begun.
        """
        check_nesting(text)
        self._apply(text, deadline)
        announce_change(self)

    def _apply(self, text: str, deadline: Deadline | None) -> None:
        try:
            text = confined(text, "update", self.allowed)
            with self._writing:
                if deadline:
                    deadline.check()
                store = self._writable()
                store.update(text, base_iri=BASE)
                store.flush()
        except SyntaxError as error:
            raise InputError(f"The update is not valid SPARQL: {error}") from None
        except (OSError, RuntimeError) as error:
            raise self._failure(error) from None

    def forward(
        self,
        text: str,
        deadline: Deadline,
        *,
        operation: ProtocolOperation = "query",
        parameters: Parameters = (),
        accept: str = "*/*",
    ) -> Reply:
        """Answers a request of the SPARQL Protocol.

        A query runs in a child process, so that the deadline really ends it, and a crash harms nothing.
        """
        deadline.requests += 1
        try:
            check_nesting(text)
            if operation == "update":
                text = with_dataset(text, parameters)
                b"".join(output_of(partial(self._rehearse, text, deadline), deadline, self._writing))
                self._apply(text, deadline)
                return Reply.message(204)
            work = partial(write_reply, partial(self._requested, text, parameters), accept)
            return read_reply(output_of(work, deadline, self._writing))
        except (InputError, StoreError, CutReply) as error:
            return Reply.message(status_of(error), str(error))

    def _rehearse(self, update: str, deadline: Deadline, _output: IO[bytes]) -> None:
        """Does those parts of an update that could crash or run on: the parse and the searches.

        An update cannot be stopped, so a child process does this first.
        """
        # The parser reads all of the text before it meets the stray brace, and nothing is run.
        with suppress(SyntaxError):
            pyoxigraph.Store().update(update + "\n}", base_iri=BASE)
        names_graphs = any(token[0].upper() in ("USING", "WITH") for token in outer_tokens(update))
        for search in searches_of(update):
            # The update itself reports these.
            with suppress(InputError, SyntaxError, OSError, RuntimeError):
                query = confined(search, "query", self.allowed)
                rows: Any = self._readable().query(query, base_iri=BASE, use_default_graph_as_union=names_graphs)
                # The update will hold all of its solutions at once.
                deadline.check_rows(sum(int(row[0].value) for row in rows), width=0)

    def _requested(self, query: str, parameters: Parameters) -> Any:
        query = confined(query, "query", self.allowed)
        return self._readable().query(query, base_iri=BASE, **query_dataset(parameters))

    def _query(self, query: str, deadline: Deadline, graphs: Sequence[str]) -> Any:
        deadline.check()
        deadline.requests += 1
        query = confined(query, "query", self.allowed)
        return self._readable().query(query, default_graph=graph_nodes(graphs) if graphs else None)

    def _open(self) -> pyoxigraph.Store:
        try:
            if self._path is None:
                return pyoxigraph.Store()
            self._path.mkdir(parents=True, exist_ok=True)
            return pyoxigraph.Store(self._path)
        except (OSError, RuntimeError) as error:
            mend = "Stop the other process that has it open" if "lock" in str(error) else "Choose another directory"
            raise StoreError(f"Cannot open {self.identity} ({error}). {mend}.") from None

    def _readable(self) -> pyoxigraph.Store:
        if self._path is None:
            return self._handles[self._owner]
        process = os.getpid()
        handle = self._handles.get(process)
        return self._handles.setdefault(process, _open_to_read(self._path)) if handle is None else handle

    def _writable(self) -> pyoxigraph.Store:
        if self._path and os.getpid() != self._owner:
            raise StoreError(f"Only the process that opened {self.identity} can change it. Run a single worker.")
        return self._handles[self._owner]

    def _failure(self, error: Exception) -> StoreError:
        if os.getpid() != self._owner and not isinstance(error, SyntaxError):
            self._handles.pop(os.getpid(), None)  # The owner may have merged the files that it read.
        return StoreError(f"A request to {self.identity} failed: {error}")


def _path_of(source: Source) -> Path | None:
    return Path(source) if isinstance(source, str | os.PathLike) and os.fspath(source) != STANDARD_INPUT else None


def _open_to_read(path: Path) -> pyoxigraph.Store:
    """Opens a store on disk read-only, in several attempts.

    The owner merges files in the background after a change, and one may vanish while they are being opened.
    """
    for pause in 0.01, 0.05, 0.2, 0.5:
        with suppress(OSError, RuntimeError):
            return pyoxigraph.Store.read_only(str(path))
        time.sleep(pause)
    return pyoxigraph.Store.read_only(str(path))


def _renew_locks() -> None:
    """Gives each store a new lock in the child of a fork.

    A thread that held a lock at the fork does not exist in the child to release it.
    """
    for store in _stores:
        store._writing = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_locks)
