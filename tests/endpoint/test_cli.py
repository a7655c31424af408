import json
import os
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pyoxigraph
import pytest
import requests
from click.testing import CliRunner

from endpoint.cli import main

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "endpoint"]
QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }"
QUESTION = ["why-not", "--example", "--answer", "c=:harbourJazzNight", "--max-size", "1"]


def run(*arguments, **keywords):
    return CliRunner().invoke(main, arguments, **keywords)


def test_the_query_may_be_text_a_file_or_standard_input(tmp_path):
    (tmp_path / "query.rq").write_text(QUERY, encoding="utf-16")
    outputs = {run(*QUESTION, "--query", q, input=QUERY).stdout for q in (QUERY, str(tmp_path / "query.rq"), "-")}
    assert len(outputs) == 1 and "+ :permit17 a :ApprovedPermit" in outputs.pop()


def test_the_update_of_a_fix_is_the_one_that_the_text_shows():
    shown = re.findall(r"^Fix (\d) \(.*\n  \+ :(\w+)", run(*QUESTION[:4], "--query", QUERY).stdout, re.MULTILINE)
    assert shown[0] == ("1", "permit17")
    for number, subject in shown:
        update = run(*QUESTION[:4], "--query", QUERY, "--format", "update", "--fix", number).stdout
        assert f"INSERT DATA {{\n  <http://example.org/{subject}> " in update


def test_json_is_grouped_only_on_request():
    for flags, grouped in (([], False), (["--group"], True)):
        result = json.loads(run(*QUESTION, "--query", QUERY, "--format", "json", *flags).stdout)
        assert ("count" in result["explanations"][0]) == grouped


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["why-not", "--query", QUERY], "--example"),
        ([*QUESTION, "--query", "missing.rq"], "neither a file nor a SPARQL query"),
        ([*QUESTION, "--query", "SELECT { nonsense"], "line 1"),
        ([*QUESTION, "--query", QUERY, "--mode", "nameed"], "Did you mean 'named'"),
        ([*QUESTION, "--query", QUERY, "--fix", "1"], "Add --format update"),
        ([*QUESTION, "--query", QUERY, "--format", "update", "--fix", "1", "--rank", "1"], "Both rank and fix"),
        ([*QUESTION, "--query", QUERY, "--format", "update", "--fix", "9"], "There is no fix 9"),
        ([*QUESTION, "--query", QUERY, "--data", "missing.ttl"], "missing.ttl"),
        ([*QUESTION, "--query", QUERY, "--config", "missing.toml"], "missing.toml"),
        ([*QUESTION, "--query", QUERY, "--store", "http://127.0.0.1/query"], "Both --example and a store"),
        ([*QUESTION, "--query", QUERY, "--data", str(ROOT / "pyproject.toml")], "Check that it is an RDF file"),
        (["query", "--example", "--query", QUERY, "--timeout", "nan"], "--timeout must be a number of seconds"),
        (["serve", "--port", "http"], "--port must be a whole number"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("Error: ") and message in result.stderr


def test_a_stray_word_gets_the_mend():
    result = run("check", "--data", "a.ttl", "--language", "en", "pt")
    assert result.exit_code == 2 and "'pt' belongs to no flag. Repeat a flag" in result.stderr


@pytest.mark.parametrize("command", main.commands)
def test_help_lists_the_sources_apart(command):
    own, sources = run(command, "--help").stdout.split("\nSources:\n")
    assert "--help" in own and "--ontology FILE" in sources and "..." not in run("--help").stdout.split("Commands")[1]


def test_a_describe_needs_no_brace():
    assert (
        "Porto" in run("query", "--example", "--no-reasoning", "--query", "DESCRIBE <http://example.org/porto>").stdout
    )


def test_an_ontology_that_is_not_there_gets_a_warning(tmp_path):
    (empty := tmp_path / "empty.ttl").touch()
    question = "why-not", "--query", "ASK { <urn:a> a <urn:B> }", "--data", str(empty)
    assert "empty.ttl has no triples" in run(*question, "--ontology", str(empty)).stdout
    assert "No axioms were found in urn:misspelt" in run(*question, "--ontology-graph", "urn:misspelt").stdout


def test_arguments_are_read_as_utf8_in_an_ascii_locale():
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    question = "why-not", "--example", "--format=json", "--query=SELECT ?x { ?x a <urn:Café> }", "--answer=x=urn:zoë"
    output = subprocess.check_output([*COMMAND, *question], env=os.environ | locale, cwd=ROOT)
    assert json.loads(output)["explanations"][0]["facts"][0][::2] == ["<urn:zoë>", "<urn:Café>"]


def test_a_port_in_use_is_a_failure_at_run_time():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", str(taken.getsockname()[1]))
    assert result.exit_code == 1 and "Choose another --port" in result.stderr


def test_help_does_not_load_the_engine():
    script = "import sys, endpoint.cli; print(sorted({'rdflib', 'flask', 'pyoxigraph'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).strip() == "[]"


def test_serve_reports_a_bad_source_without_a_traceback():
    done = subprocess.run(
        [*COMMAND, "serve", "--port", "0", "--data", "missing.ttl"], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 2 and done.stderr.startswith("Error: missing.ttl")


def test_serve_prints_a_request_that_works_takes_updates_and_stops_cleanly():
    with subprocess.Popen([*COMMAND, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True, cwd=ROOT) as server:
        try:
            printed = ""
            for line in server.stdout:
                printed += line
                if "--data-urlencode" in line and not line.endswith("\\\n"):
                    break
            _, url, _, header, *rest = shlex.split(printed[printed.index("curl") :].replace("\\\n", ""))
            form = [field.split("=", 1) for field in rest[1::2]]
            reply = requests.post(url, data=form, headers=dict([header.split(": ")]), timeout=60)
            assert requests.post(url.replace("why-not", "sparql"), {"update": "CLEAR ALL"}, timeout=60).ok
        finally:
            server.terminate()
    assert url.startswith("http://127.0.0.1:") and "+ :permit17 a :ApprovedPermit" in reply.text
    assert server.returncode == 0


def test_the_id_that_the_text_gives_lists_a_family():
    query = "PREFIX : <http://example.org/> ASK { :drummer :playsIn [ :performsAt :summerSounds ] }"
    family = re.search(r"To list them, use --family (\w+)", run("why-not", "--example", "--query", query).stdout)[1]
    members = run("why-not", "--example", "--query", query, "--family", family).stdout
    assert sorted(re.findall(r"\+ .* plays in (.*)", members)) == ["Brass Tacks", "Night Owls", "Paper Boats"]


def test_an_update_about_a_blank_node_mends_a_store_on_disk(tmp_path):
    (tmp_path / "data.ttl").write_text("<e:mary> <e:home> [ a <e:House> ], [ a <e:Flat> ] .")
    query = "ASK { <e:mary> <e:home> [ a <e:Flat>, <e:Owned> ] }"
    question = ["why-not", "--store-path", str(tmp_path / "store"), "--query", query, "--abducible", "<e:Owned>"]

    def output(*flags):
        return subprocess.check_output([*COMMAND, *question, *flags], text=True, cwd=ROOT)

    update = output("--data", str(tmp_path / "data.ttl"), "--format", "update")
    pyoxigraph.Store(tmp_path / "store").update(update)
    assert json.loads(output("--format", "json"))["status"] == "answer"
