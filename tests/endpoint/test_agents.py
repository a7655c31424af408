"""`sparql-abduct mcp`, through the client of the package mcp."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import anyio
import pytest
from mcp import Client, StdioServerParameters

from endpoint import example
from endpoint.agents.server import create_server
from endpoint.settings import Settings
from sparql_abduct import EmbeddedStore, KnowledgeBase
from tests.support.relay import refuse
from tests.support.servers import ROOT

EX = "PREFIX : <http://example.org/>\n"
COMMAND = ["-m", "endpoint", "mcp", "--example"]
MISSPELT = EX + "SELECT ?c { ?c a :Concrt }"


def call(knowledge_base, tool, settings=None, **arguments):
    """The text of a reply, and whether it is an error."""

    async def run():
        async with Client(create_server(knowledge_base, settings or Settings(), 30, "en")) as client:
            return await client.call_tool(tool, arguments)

    reply = anyio.run(run)
    if "limit" not in arguments:
        assert len(json.dumps(reply.model_dump(mode="json", by_alias=True, exclude_none=True))) < 4000
    return reply.content[0].text, reply.is_error


def ask(knowledge_base, query, **arguments):
    text, is_error = call(knowledge_base, "query", query=query, **arguments)
    assert not is_error, text
    return text


def corrected_in(text):
    return re.search(r"\(confidence [01]\.\d\d\).*\n```sparql\n((?s:.*?))\n```", text)[1]


def test_the_command_serves_tools_that_only_read():
    async def run():
        server = StdioServerParameters(command=sys.executable, args=COMMAND, env=dict(os.environ), cwd=ROOT)
        async with Client(server, mode="legacy") as client:
            return (await client.list_tools()).tools, await client.call_tool("query", {"query": MISSPELT})

    tools, reply = anyio.run(run)
    assert {tool.name for tool in tools if tool.annotations.read_only_hint} == {"query", "why_not", "why", "terms"}
    assert tools[0].input_schema["required"] == ["query"]
    assert corrected_in(reply.content[0].text) == MISSPELT.replace("Concrt", "Concert")


def test_standard_output_has_only_the_protocol(tmp_path):
    (tmp_path / "bad.nt").write_text("<urn:a> <urn:p> <urn:b> .\nnot a triple\n")
    hello = {"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "test", "version": "1"}}
    requests = [
        {"id": 1, "method": "initialize", "params": hello},
        {"method": "notifications/initialized"},
        {"id": 2, "method": "tools/call", "params": {"name": "query", "arguments": {"query": MISSPELT}}},
    ]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, *COMMAND, "--data", tmp_path / "bad.nt"], cwd=ROOT, text=True, **pipes
    ) as server:
        server.stdin.writelines(json.dumps({"jsonrpc": "2.0", **request}) + "\n" for request in requests)
        server.stdin.flush()
        replies = [json.loads(server.stdout.readline()) for _ in range(2)]
        rest, log = server.communicate(timeout=60)
    assert ([reply["id"] for reply in replies], rest, server.returncode) == ([1, 2], "", 0)
    assert "bad.nt" in log


def test_without_the_extra_the_command_says_what_to_install():
    script = "import sys; sys.modules['mcp'] = None; from endpoint.cli import main; main(['mcp', '--example'])"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "") and "pip install 'sparql-abduct[mcp]'" in done.stderr


@pytest.mark.parametrize(
    ("query", "arguments", "reply"),
    [
        ("SELECT ?c { ?c a :Country } ORDER BY ?c # all", {}, "2 rows:\n?c\n:portugal\n:spain"),
        ("SELECT ?c { ?c a :Country } ORDER BY ?c LIMIT 1", {}, "1 row:\n?c\n:portugal"),
        ("SELECT ?c { ?c a :Place } VALUES ?c { :porto }", {}, "1 row:\n?c\n:porto"),
        ("SELECT (COUNT(?c) AS ?n) { ?c a :Concert }", {}, "1 row:\n?n\n4"),
        ("SELECT (SUM(0) AS ?n) { ?c a :Concert }", {}, "1 row:\n?n\n0"),
        ("ASK { :porto a :Place }", {}, "True."),
        (
            "CONSTRUCT WHERE { :porto :locatedIn ?o }",
            {},
            "1 row:\nsubject\tpredicate\tobject\n:porto\t:locatedIn\t:portugal",
        ),
        (
            "SELECT ?c { ?c a :Country } ORDER BY ?c LIMIT 9",
            {"limit": 1},
            "The first 1 row. There are more: raise limit, or use OFFSET.\n?c\n:portugal",
        ),
    ],
)
def test_a_query_with_matches_gets_its_first_rows(concerts, query, arguments, reply):
    assert ask(concerts, query, **arguments) == reply


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?c { ?c a :Concrt }",
        "ASK { ?c a :Concrt }",
        "CONSTRUCT WHERE { ?c a :Concrt }",
        "SELECT (COUNT(?c) AS ?n) { ?c a :Concrt }",
        "SELECT ?n { { SELECT (COUNT(?c) AS ?n) { ?c a :Concrt } } }",
    ],
)
def test_a_broken_query_comes_back_corrected(concerts, query):
    text = ask(concerts, EX + query)
    assert "The query is broken (confidence 0.9" in text
    assert corrected_in(text) == EX + query.replace("Concrt", "Concert")


@pytest.mark.parametrize("selected", ["?v", "(COUNT(?v) AS ?count)"])
def test_a_right_query_is_left_alone(concerts, selected):
    text = ask(concerts, f"{EX}SELECT {selected} {{ ?v :capacity ?n FILTER(?n > 1000000) }}")
    assert "rightly empty" in text and "```" not in text


def test_no_query_is_called_right_where_there_is_no_data():
    text = ask(KnowledgeBase(example.ONTOLOGY), "SELECT ?c { ?c a :Concert }")
    assert "not known whether the query is right. There are no triples" in text


def test_other_reasons_for_no_value_are_named(concerts):
    assert "with reasoning set to true" in ask(concerts, "SELECT ?e { ?e a :Event }", reasoning=False)
    assert "?cc occurs in no pattern" in ask(concerts, "SELECT (COUNT(?cc) AS ?n) { ?c a :Concert }")
    assert "not known whether the query is right. A DESCRIBE" in ask(concerts, "DESCRIBE :nothing")


def test_a_slip_that_leaves_the_rows_in_gets_a_warning(concerts):
    concerts.summaries.refresh()
    text = ask(concerts, "SELECT ?v { ?v a :Venue FILTER NOT EXISTS { ?v :hasPermitt [] } }")
    assert text.startswith("4 rows:") and "Warning: <http://example.org/hasPermitt> occurs in neither" in text


def test_a_query_that_does_not_parse_comes_back_corrected(concerts):
    text, is_error = call(concerts, "query", query=EX + "SELECT COUNT(?c) { ?c a :Concert }")
    assert is_error and text.startswith("The query is broken: it does not parse. Query, line 2,")
    assert ask(concerts, corrected_in(text)).endswith("\n4")


def test_a_query_that_is_too_long_to_show_comes_as_its_changes(concerts):
    text = ask(concerts, f"# {'é' * 3000}\n{MISSPELT}")
    assert "Line 3, column 18: write `:Concert` for `:Concrt`." in text and "```" not in text


@pytest.mark.parametrize(
    ("tool", "arguments", "said"),
    [
        ("query", {"query": f"ASK {{ ?c a :{'x' * 9000} }}"}, "False."),
        ("query", {"query": f'SELECT * {{ ?c rdfs:label "{"😀" * 9000}" }}'}, "No rows."),
        ("query", {"query": f'SELECT * {{ BIND("{"😀" * 9000}" AS ?{"v" * 9000}) }}'}, "1 row:"),
        ("query", {"query": f"SELECT (COUNT(*) AS ?{'v' * 9000}) {{ ?c a :Concrt }}"}, "is broken"),
        ("query", {"query": f"SELECT {' '.join(f'?v{n}' for n in range(900))} {{ ?c a :Concrt }}"}, "is broken"),
        ("query", {"query": "\x1b" * 9000}, "does not parse"),
        ("query", {"query": "#" * 2_000_000}, "Send a shorter one"),
        ("query", {"query": 7}, "must be text"),
        ("query", {"q" * 9000: ""}, "The arguments are query, limit, reasoning"),
        ("why_not", {"query": MISSPELT, "answer": {"v" * 9000: ":porto"}}, "Its variables are ?c"),
        ("t" * 9000, {}, "The tools are query"),
    ],
    ids=range(11),
)
def test_a_reply_is_short_whatever_is_sent(concerts, tool, arguments, said):
    assert said in call(concerts, tool, **arguments)[0]


def test_why_not_gives_the_fix_and_its_confidence(concerts):
    text, _ = call(concerts, "why_not", query="SELECT ?c { ?c a :BookableConcert }", answer={"c": "Harbour Jazz Night"})
    assert re.search(r"Fix 1, of the data \(confidence 0\.\d\d\): .*\n  \+ :permit17 a :ApprovedPermit", text)


def test_why_gives_what_a_row_rests_on_and_what_would_remove_it(concerts):
    text, _ = call(concerts, "why", query="SELECT ?v { ?v a :Venue }", answer={"v": "Blue Warehouse"})
    assert text.startswith("The query returns this row.") and "\n  - :blueWarehouse a :IndoorVenue\n" in text
    assert re.search(r"Reason \d of 4:\n  stored: :blueWarehouse rdf:type :IndoorVenue\n  axiom: ", text)


@pytest.mark.parametrize("tool", ["why_not", "why"])
def test_an_unknown_row_is_an_error(concerts, tool):
    text, is_error = call(concerts, tool, query="SELECT ?v { ?v a :Venue }", answer={"v": "No Such Hall"})
    assert is_error and "Nothing was found with the label or local name 'No Such Hall'" in text


def test_terms_are_found_by_a_part_of_their_name(concerts):
    assert call(concerts, "terms", search="jazz")[0] == "Individuals:\n  :harbourJazzNight\tHarbour Jazz Night"
    assert "\n  :heldAt\tis held at" in call(concerts, "terms")[0]


@pytest.mark.parametrize("tool", ["query", "why_not", "why"])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("DELETE WHERE { ?s ?p ?o }", "only read"),
        ("ASK {} ; DROP ALL", "only read"),
        ("ASK { SERVICE <URL> { ?s ?p ?o } }", "is refused"),
        ("ASK { FILTER EXISTS { SERVICE SILENT <URL> { ?s ?p ?o } } }", "is refused"),
        ("ASK { VALUES ?at { <URL> } SERVICE ?at { ?s ?p ?o } }", "is refused"),
        ("ASK { # \\u000A SERVICE <URL> { ?s ?p ?o }\n }", "is refused"),
    ],
)
def test_an_update_or_a_call_elsewhere_never_reaches_the_store(relay, tool, text, said):
    remote = KnowledgeBase(example.ONTOLOGY, store=relay.store(update_url=relay.url), summary_max_age=0)
    reply, is_error = call(remote, tool, query=text.replace("URL", relay.url))
    assert is_error and said in reply and relay.requests == []


def test_a_service_that_is_allowed_is_called(oxigraph):
    oxigraph.replace(Path(example.DATA))
    local, settings = KnowledgeBase(store=EmbeddedStore(allowed=[oxigraph.url])), Settings(allowed_iris=(oxigraph.url,))
    assert ask(local, f"{EX}ASK {{ SERVICE <{oxigraph.url}> {{ :porto a :City }} }}", settings=settings) == "True."


@pytest.mark.parametrize("tool", ["query", "why_not", "why", "terms"])
def test_a_store_that_fails_is_an_error_and_no_verdict(relay, tool):
    relay.always = refuse(500, body=b"disk full")
    remote = KnowledgeBase(example.ONTOLOGY, store=relay.store(retries=0), summary_max_age=0)
    text, is_error = call(remote, tool, **({"search": "jazz"} if tool == "terms" else {"query": MISSPELT}))
    assert is_error and "disk full" in text and "broken" not in text
