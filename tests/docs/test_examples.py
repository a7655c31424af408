"""Runs the examples of README.md and docs/, each page from the top, in a folder with config/ and the example.

| Block                  | Test                                                                                       |
|------------------------|--------------------------------------------------------------------------------------------|
| python                 | is run; a page's blocks share their names, and `kb` starts as the bundled example          |
| sh                     | each `sparql-abduct`, `curl` and `zipfile` command is run, unless it has `[--flags]`       |
| sparql                 | is sent to /sparql and must have rows, if it is a whole query                              |
| turtle, json, toml     | is parsed, unless it has `…`                                                               |
| text, or no language   | right after one that is run, it is the output: its lines must come in that order, and `…`  |
|                        | stands for any text. With no language, a block that starts with a command counts as sh.    |

`<!-- not run: the reason -->` on the line before a block leaves it out. Port 8000 is the bundled example's service, as
`make run` starts it, and port 7878 an Oxigraph with the example's data. A `serve` command must only start.
Every port is replaced by a free one, and an example may reach nothing else. The files in STAND_INS exist.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tomllib
import urllib.request
from collections import defaultdict
from contextlib import ExitStack, redirect_stdout
from io import StringIO
from pathlib import Path

import pyoxigraph
import pytest
import requests

from endpoint import example
from sparql_abduct import KnowledgeBase
from tests.docs.pages import PAGES, blocks_of
from tests.support.servers import ROOT, Served, free_port, program

EX = "PREFIX : <http://example.org/>"
STAND_INS = {
    "campus.owl": f"{EX} :Professor <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Person .",
    "people.ttl": f"{EX} :john a :Professor . :mary :hasSupervisor :john .",
    "advisors.rq": f"{EX} SELECT ?x {{ ?x :hasSupervisor [ a :Person ] }}",
}
COMMAND = re.compile(r"(?:\S*/)?(sparql-abduct|curl|python(?= -m zipfile)) ")
PORT = re.compile(r"(?:(?<=127\.0\.0\.1:)|(?<=localhost:)|(?<=--port )|(?<=^port = ))\d+", re.MULTILINE)
PARSERS = {
    "json": json.loads,
    "toml": tomllib.loads,
    "turtle": lambda text: list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)),
}


class Reader:
    """Follows one page."""

    def __init__(self, folder, stack, oxigraph):
        self.folder, self.stack = folder, stack
        self.ports = defaultdict(free_port, {"7878": oxigraph.port})
        self.names = {"kb": KnowledgeBase(example.ONTOLOGY, example.DATA)}
        shutil.copytree(Path(example.DATA).parent, folder / "endpoint/example")
        (folder / "config").mkdir()
        for file in (ROOT / "config").iterdir():
            (folder / "config" / file.name).write_text(self.on_free_ports(file.read_text()))
        for name, text in STAND_INS.items():
            (folder / name).write_text(text)
        self.is_serving = False

    def on_free_ports(self, text):
        return PORT.sub(lambda port: str(self.ports[port[0]]), text)

    def localized(self, text):
        if "8000" in PORT.findall(text):
            self.service()
        return self.on_free_ports(text)

    def service(self):
        if not self.is_serving:
            self.stack.enter_context(Served(self.folder, "--port", self.ports["8000"]))
            self.is_serving = True
        return f"http://127.0.0.1:{self.ports['8000']}"

    def python(self, code):
        with redirect_stdout(StringIO()) as output:
            exec(self.localized(code), self.names)
        return output.getvalue()

    def sh(self, script):
        commands = (command for command in commands_in(script) if COMMAND.match(command) and "[--" not in command)
        return "".join(map(self.command, commands)) or None

    def command(self, command):
        curl = f"{program('curl')} --silent --show-error --fail-with-body"
        command = COMMAND.sub(lambda found: f"{found[1]} ", self.localized(command), count=1)
        # Functions, so that a command after a pipe is found too.
        shell = f'curl() {{ command {curl} "$@"; }}; sparql-abduct() {{ {sys.executable} -m endpoint "$@"; }}; '
        shell += f'python() {{ {sys.executable} "$@"; }}; '
        variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONSAFEPATH": "1", "SPARQL_ABDUCT_WORKERS": "1"}
        if command.startswith("sparql-abduct serve"):
            flags = command.removeprefix("sparql-abduct").partition(" #")[0].rstrip("& ")
            start = ["bash", "-c", f"exec {sys.executable} -m endpoint {flags} --host 127.0.0.1 --port 0"]
            server = self.stack.enter_context(subprocess.Popen(start, env=variables, stdout=subprocess.PIPE, text=True))
            self.stack.callback(server.terminate)
            assert server.stdout.readline().startswith("Serving on")
            return ""
        run = ["bash", "-o", "pipefail", "-c", shell + command]
        done = subprocess.run(run, env=variables, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def sparql(self, query):
        if not re.match(r"(?i)\s*(PREFIX|SELECT|ASK|CONSTRUCT)\b", query):
            return None
        reply = requests.post(f"{self.service()}/sparql", {"query": self.localized(query)}, timeout=120)
        assert reply.ok and '"bindings":[]' not in reply.text.replace(" ", ""), reply.text
        return reply.text


def commands_in(script):
    """A command goes on after a backslash, after a pipe, and inside quotes."""
    quoted, plain = r"""'[^']*'|"(?:\\.|[^"\\])*\"""", r"""\\.|\|\s*|(?<!\S)#[^\n]*|[^\n'"]"""
    return [command.strip() for command in re.findall(f"(?:{quoted}|{plain})+", script, re.DOTALL)]


def assert_shows(shown, output):
    lines = (".*?".join(map(re.escape, line.strip().split("…"))) for line in shown.splitlines() if line.strip(" …"))
    rest = output
    for line in lines:
        found = re.search(rf"^\s*{line}\s*$", rest, re.MULTILINE)
        assert found, f"The page shows\n{shown}\nbut the output is\n{output}"
        rest = rest[found.end() :]


@pytest.fixture
def loopback_only(monkeypatch):
    """A request for any other host goes to a proxy that refuses it."""
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        for name, value in ("http_proxy", proxy), ("https_proxy", proxy), ("no_proxy", "127.0.0.1,localhost"):
            monkeypatch.setenv(name, value)
            monkeypatch.setenv(name.upper(), value)
        yield
    # urllib would keep the proxy for the rest of the process.
    urllib.request.install_opener(None)


@pytest.mark.usefixtures("loopback_only")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, oxigraph):
    oxigraph.replace(Path(example.DATA))
    monkeypatch.chdir(tmp_path)
    failures, output = [], None
    with ExitStack() as stack:
        reader = Reader(tmp_path, stack, oxigraph)
        for block in blocks_of(page):
            language = block.language or ("sh" if COMMAND.match(block.text) else "text")
            before, output = output, None
            try:
                if language in ("python", "sh", "sparql"):
                    output = getattr(reader, language)(block.text)
                elif language in PARSERS and "…" not in block.text:
                    PARSERS[language](block.text)
                elif language == "text" and block.follows_another and before is not None:
                    assert_shows(block.text, before)
            except Exception as error:
                failures.append(f"{page.name}, line {block.line}: {type(error).__name__}: {error}")
    assert not failures, "\n\n".join(failures)
