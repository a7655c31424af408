import gzip
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pyoxigraph
import pytest
import requests
from click.testing import CliRunner

from endpoint import example
from endpoint.cli import main
from sparql_abduct.client import Client

ALL = "SELECT ?o { ?s <a:p> ?o } ORDER BY ?o"
PASTED = "SELECT\u00a0?c { ?c a :BookableConcert }"
HOSTILE = "a\x1b]0;title\x07\x9b2J\u202eb\rc"


def run(*arguments, **keywords):
    return CliRunner().invoke(main, list(map(str, arguments)), **keywords)


def test_one_flag_takes_several_paths_and_standard_input(tmp_path):
    for number in range(2):
        (tmp_path / f"{number}.ttl").write_text(f"<a:s> <a:p> {number} .")
    piped = gzip.compress(b"<a:s> <a:p> 2 .")
    result = run("query", "--data", *tmp_path.iterdir(), "-", "--query", ALL, input=piped)
    assert (result.stdout.split(), result.stderr) == (["?o", "0", "1", "2"], "")
    assert "only once" in run("query", "--data", "-", "--query", "-", input=ALL).stderr


def test_bad_lines_and_empty_data_are_warned_of():
    dump = "<a:s> <a:p> <a:b c> ."
    assert "standard input: 1 bad term" in run("query", "--data", "-", "--query", ALL, input=dump).stderr
    assert run("query", "--data", "-", "--query", ALL, "--strict", input=dump).exit_code == 2
    assert "no triples" in run("query", "--data", "-", "--query", ALL, input="").stderr
    assert "no triples" in run("query", "--ontology", example.ONTOLOGY, "--query", ALL).stderr


def test_a_mistyped_store_path_makes_no_store(tmp_path):
    result = run("query", "--store-path", tmp_path / "stroe", "--query", ALL)
    assert result.exit_code == 2 and "There is no store in" in result.stderr and not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "command",
    [
        *(["query", "--query", ALL, "--format", name] for name in ("tsv", "csv", "json", "xml")),
        *(["query", "--query", "DESCRIBE <a:s>", "--format", name] for name in ("turtle", "jsonld", "rdfxml")),
        *(["why-not", "--query", "ASK { <a:s> a <a:C> }", "--format", name] for name in ("text", "turtle", "update")),
        ["materialize"],
        ["rewrite", "--query", 'ASK { ?s <a:p> "\x1b" }'],
    ],
    ids=lambda command: f"{command[0]} {command[-1][:6]}",
)
def test_no_command_writes_what_a_terminal_would_obey(command):
    value = pyoxigraph.Literal(HOSTILE)
    result = run(*command, "--data", "-", input=f"<a:s> <a:p> {value} ; rdfs:label {value} .\n<a:s> <a:q> <a:\x1b> .")
    assert result.exit_code == 0 and result.stdout and not set(result.output) & set("\x1b\x07\x9b\u202e\r")
    if command[2:3] == [ALL] and command[-1] != "csv":
        format = pyoxigraph.QueryResultsFormat.from_extension(command[-1])
        assert [row["o"] for row in pyoxigraph.parse_query_results(result.stdout, format)] == [value]


def on_a_terminal(*arguments, **variables):
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "", "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-m", "endpoint", *map(str, arguments)]
    with (
        subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment | variables),
        open(ours, "rb") as screen,
    ):
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while piece := screen.read1():
                shown += piece
    return shown.decode()


def test_a_terminal_gets_colour_and_progress(tmp_path):
    question = "why-not", "--example", "--query", PASTED, "--answer", "c=Harbour Jazz Night"
    (tmp_path / "long.nt").write_text(f'<a:s> <a:p> "{"x" * 1000}" .\n' * 2000)
    shown = on_a_terminal(*question, "--data", tmp_path / "long.nt")
    assert "Loading long.nt" in shown and "\x1b[32m" in shown
    assert "\x1b" not in on_a_terminal(*question, NO_COLOR="1") + run(*question).output


def test_the_service_takes_a_pasted_query_and_a_label(served, concerts):
    client = Client(served.url)
    meant = concerts.why_not(f"PREFIX : <http://example.org/> {PASTED}", {"c": ":harbourJazzNight"}).explanations
    assert client.why_not(PASTED, {"c": "Harbour Jazz Night"}).explanations == meant
    assert len(client.query(PASTED, reasoning=True)) == client.explore(PASTED, [":BookableConcert"]).answers == 3
    call = f'SELECT ?e {{ ?call abd:query "{PASTED}" ; abd:expected "Harbour Jazz Night" ; abd:explanation ?e }}'
    reply = requests.post(f"{served.url}/sparql", {"query": call}, timeout=60)
    assert len(reply.json()["results"]["bindings"]) == len(meant) and "abd:" in reply.headers["Sparql-Abduct-Warning"]
