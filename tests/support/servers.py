"""Real servers on loopback: Oxigraph, Virtuoso, Jena, rdflib-endpoint, and the service itself."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import uuid
import zipfile
from pathlib import Path

import pyoxigraph
import pytest
import requests

from sparql_abduct.files.rdf import read_document
from sparql_abduct.store.remote import RemoteStore

ROOT = Path(__file__).parents[2]
ROW_CAP = 100
START_SECONDS = 90
JARS = Path("/usr/share/java")
JENA_NEEDS = (
    "jena-arq jena-base jena-cmds jena-core jena-iri commons-cli commons-codec commons-compress commons-csv commons-io"
    " commons-lang3 dexx.collection gson guava httpclient httpclient-cache httpcore jackson-annotations jackson-core"
    " jackson-databind jakarta.json-api jcl-over-slf4j jsonld-java protobuf slf4j-api slf4j-nop thrift titanium-json-ld"
    " jena-tdb2 jena-dboe-base jena-dboe-index jena-dboe-storage jena-dboe-trans-data jena-dboe-transaction"
)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def missing(name):
    """Skips a test that needs what is not installed, but in CI fails it."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")


def program(name):
    path = shutil.which(name, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]))
    return path or missing(name)


def java_with_jena(folder):
    """The command that runs a class or a source file with Jena on its class path."""
    if not (JARS / "jena-arq.jar").exists():
        missing("libapache-jena-java")
    # Debian's jar keeps these messages under another name than the one that it looks for.
    with zipfile.ZipFile(JARS / "jena-core.jar") as jar:
        for name in jar.namelist():
            if "/xerces/" in name and name.endswith(".properties"):
                target = folder / name.removeprefix("org/apache/jena/ext/")
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(jar.read(name))
    path = ":".join([str(folder), *(str(JARS / f"{name}.jar") for name in JENA_NEEDS.split())])
    return [program("java"), "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", path]


def as_ntriples(data):
    """`data` is Turtle text, a Path or an rdflib graph."""
    if isinstance(data, str):
        quads = pyoxigraph.parse(data, pyoxigraph.RdfFormat.TURTLE)
        return pyoxigraph.serialize(quads, format=pyoxigraph.RdfFormat.N_TRIPLES)
    return "".join(f"{s} {p} {o} .\n" for s, p, o in read_document(data).triples).encode()


class Server:
    """`url` and `update_url` are its endpoints. It can be stopped and started again on the same port."""

    def __init__(self, directory):
        self.directory = Path(directory)
        self.port = free_port()
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        log = self.directory / "server.log"
        with log.open("wb") as output:
            self.process = subprocess.Popen(self.command(), cwd=self.directory, stdout=output, stderr=output)
        end = time.monotonic() + START_SECONDS
        while self.process.poll() is None and time.monotonic() < end:
            try:
                if requests.post(self.url, data={"query": "ASK {}"}, timeout=5).ok:
                    return
            except requests.RequestException:
                pass
            time.sleep(0.05)
        self.stop()
        pytest.fail(f"{type(self).__name__} did not start:\n{log.read_text()}")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def store(self, **options):
        return RemoteStore(self.url, update_url=self.update_url, **options)

    def replace(self, data):
        """Make `data` all that the store holds, and return a RemoteStore on it."""
        self.clear()
        self.load(data)
        return self.store()


class Oxigraph(Server):
    def __init__(self, directory, *arguments):
        super().__init__(directory)
        self.arguments = arguments
        self.url = f"http://127.0.0.1:{self.port}/query"
        self.update_url = f"http://127.0.0.1:{self.port}/update"

    def command(self):
        return [program("oxigraph"), "serve", "--bind", f"127.0.0.1:{self.port}", *self.arguments]

    def load(self, data, graph=None):
        requests.post(
            f"http://127.0.0.1:{self.port}/store",
            params={"graph": graph} if graph else "default",
            data=as_ntriples(data),
            headers={"Content-Type": "application/n-triples"},
            timeout=600,
        ).raise_for_status()

    def clear(self):
        self.store().update("DROP ALL")

    def holding(self, trig):
        """A store with just this data, spelt as it is written."""
        self.clear()
        headers = {"Content-Type": "application/trig"}
        address = f"http://127.0.0.1:{self.port}/store"
        requests.post(address, trig.encode(), headers=headers, timeout=600).raise_for_status()
        return self.store()


class Jena(Server):
    """One process with two datasets: `arq` in memory, and `tdb2` on disk."""

    def __init__(self, directory):
        super().__init__(directory)
        self.arq, self.tdb2 = (JenaDataset(f"http://127.0.0.1:{self.port}/{name}") for name in ("arq", "tdb2"))
        self.url = self.arq.url

    def command(self):
        program("javac")
        return [*java_with_jena(self.directory), Path(__file__).with_name("JenaServer.java"), str(self.port)]


class JenaDataset:
    def __init__(self, url):
        self.url = url

    def holding(self, trig):
        store = RemoteStore(self.url, update_url=self.url)
        store.update("DROP ALL")
        requests.post(f"{self.url}/data", trig.encode(), timeout=600).raise_for_status()
        return store


class RdflibEndpoint(Server):
    def __init__(self, directory):
        super().__init__(directory)
        self.url = f"http://127.0.0.1:{self.port}/sparql"

    def command(self):
        return [sys.executable, Path(__file__).with_name("rdflib_server.py"), str(self.port)]

    def holding(self, trig):
        requests.put(f"http://127.0.0.1:{self.port}/data", trig.encode(), timeout=600).raise_for_status()
        return RemoteStore(self.url)


class Virtuoso(Server):
    """Its default graph is the union of all graphs, system triples included. Data goes to GRAPH by default."""

    GRAPH = "urn:test:data"

    def __init__(self, directory, row_cap=ROW_CAP):
        super().__init__(directory)
        self.url = self.update_url = f"http://127.0.0.1:{self.port}/sparql"
        self.digest_url = f"{self.url}-auth"
        self._sql_port = free_port()
        self._graphs = {self.GRAPH}
        (self.directory / "virtuoso.ini").write_text(
            "[Database]\nDatabaseFile = data.db\nErrorLogFile = errors.log\n"
            "TransactionFile = data.trx\nxa_persistent_file = data.pxa\n"
            f"[Parameters]\nServerPort = 127.0.0.1:{self._sql_port}\nDisableUnixSocket = 1\n"
            f"DirsAllowed = ., {self.directory}\nNumberOfBuffers = 20000\n"
            f"[HTTPServer]\nServerPort = 127.0.0.1:{self.port}\nServerThreads = 10\n"
            "MaxKeepAlives = 10\nKeepAliveTimeout = 10\n"
            f"[SPARQL]\nResultSetMaxRows = {row_cap}\n"
        )

    def command(self):
        return [program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]

    def start(self):
        super().start()
        self.sql("GRANT SPARQL_UPDATE TO \"SPARQL\"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);")

    def sql(self, statements):
        """Run as the administrator that a new database has."""
        command = [program("isql-vt"), f"127.0.0.1:{self._sql_port}", "dba", "dba", f"exec={statements}"]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=600)
        assert "*** Error" not in done.stdout + done.stderr, done.stdout + done.stderr

    def load(self, data, graph=None):
        file = self.directory / f"{uuid.uuid4().hex}.nt"
        file.write_bytes(as_ntriples(data))
        self._graphs.add(graph or self.GRAPH)
        self.sql(f"DB.DBA.TTLP(file_to_string_output('{file}'), '', '{graph or self.GRAPH}', 0);")
        file.unlink()

    def clear(self):
        self.sql(" ".join(f"SPARQL CLEAR GRAPH <{graph}>;" for graph in self._graphs))

    def holding(self, trig):
        """The triples of the default graph go to GRAPH."""
        self.clear()
        file = self.directory / "held.trig"
        file.write_text(re.sub(r"(?m)PREFIX (\S*) (<[^>]*>)", r"@prefix \1 \2 .", trig), encoding="utf-8")
        names = (quad.graph_name for quad in pyoxigraph.parse(trig, pyoxigraph.RdfFormat.TRIG))
        self._graphs.update(name.value for name in names if isinstance(name, pyoxigraph.NamedNode))
        self.sql(f"DB.DBA.TTLP(file_to_string('{file}'), '', '{self.GRAPH}', 256);")
        return self.store()


class Served:
    """`sparql-abduct serve` with these flags. Keyword arguments are settings, passed in the environment."""

    def __init__(self, directory, *flags, **settings):
        self._log = Path(directory) / f"{uuid.uuid4().hex}.log"
        self._command = [sys.executable, "-m", "endpoint", "serve", "--port", "0", *map(str, flags)]
        self._environment = os.environ | {f"SPARQL_ABDUCT_{name.upper()}": value for name, value in settings.items()}

    def __enter__(self):
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                self._command, cwd=ROOT, env=self._environment, stdout=subprocess.PIPE, stderr=log, text=True
            )
        first_line = self.process.stdout.readline()
        if not first_line:
            pytest.fail(f"The service did not start:\n{self._log.read_text()}")
        self.url = first_line.split()[2]
        self.sparql = f"{self.url}/sparql"
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.terminate()

    def events(self):
        """The log so far. Each line must be JSON."""
        return [json.loads(line) for line in self._log.read_text().splitlines()]


def eventually(check):
    """Waits for something that is bound to happen."""
    end = time.monotonic() + START_SECONDS
    while not (outcome := check()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return outcome
