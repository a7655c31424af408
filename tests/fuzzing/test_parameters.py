"""Options and settings of any shape, by each way in: Python, HTTP, flags, the environment and TOML."""

import json
import math

import pytest
from click.testing import CliRunner

from endpoint import example
from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import ENVIRONMENT_PREFIX, SETTINGS, Settings, read_settings
from endpoint.terms import TERMS_OPTIONS
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.options import OPTIONS
from sparql_abduct.questions.audit.options import AUDIT_OPTIONS
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS
from sparql_abduct.questions.why.options import WHY_OPTIONS

QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :Concert ; :heldAt :castlePark }"
TEXTS = [
    *("", " ", "0", "1", "2", "-1", "1.5", "1e400", "1e-400", "nan", "inf", "٣", "²", "9" * 5000, "0123456789abcdef"),
    *("true", "no", "all", "ALL", "named", "cardinality", "classes", "properties", "combined", "en", "pt-"),
    *(":Concert", ":heldAt", ":porto", ":", "x:", "<", "<>", "<a b>", "_:b", "?c", "rdf:type", "owl:Nothing", "a"),
    *('"x"@', '"1"^^xsd:date', '"\\uD800"', "c=:porto", "c=", "c=1", 'c="x', "=", "c=_:b", "c=?c", "c=<urn:x:> }"),
    *("\0", "\n", "é\u202e😀", "\ud800", "%", "%ff", "{0}", "[", '["a", 1]', "[" * 2000, "~nobody-here/x", "ASK {}"),
]
VALUES = [*TEXTS, None, True, 0, 1, -1, 0.5, 10**400, math.inf, math.nan, [], {}, [[]], [None], {"c": None}, {"c": 1}]
ROUTES = {
    "/why-not": ({"query": QUERY, "answer": "c=:posterArt", "max_size": "1"}, [*OPTIONS, "rank", "fix"]),
    "/why": ({"query": QUERY, "answer": "c=:summerSounds"}, [*WHY_OPTIONS, "fix"]),
    "/audit": ({"query": QUERY, "fixes": "false"}, [*AUDIT_OPTIONS]),
    "/explore": ({"query": QUERY, "generalize": ":Concert"}, [*EXPLORE_OPTIONS, "axioms"]),
    "/rewrite": ({"query": QUERY}, ["form"]),
    "/sparql": ({"query": QUERY}, ["reasoning", "timeout", "default-graph-uri", "named-graph-uri", "update", "format"]),
    "/terms": ({"search": "port"}, [*TERMS_OPTIONS]),
    "/status": ({}, ["action"]),
}
ACCEPTS = ["*/*", "*/*", "text/plain", "application/json", "application/sparql-update", "text/csv;q=x", ";", "é"]


@pytest.fixture(scope="module")
def knowledge_base():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)


def some(chance, names, values):
    """One or two names, now and then misspelt, each with a value or a list."""
    chosen = (
        name if chance.random() > 0.05 else name[:-1] for name in chance.sample([*names] * 2, chance.randint(1, 2))
    )
    return {name: chance.choice(values) if chance.random() > 0.15 else chance.sample(values, 2) for name in chosen}


def pairs(given):
    return [(name, item) for name, value in given.items() for item in (value if isinstance(value, list) else [value])]


def is_brief(message):
    return 10 < len(message) < 1000 and "Traceback" not in message


def test_python(chance, knowledge_base):
    for _ in range(200):
        given = {"answer": {"c": ":posterArt"}, "max_size": 1} | some(
            chance, [*OPTIONS, "answer"], [*VALUES, b"1", ...]
        )
        try:
            assert knowledge_base.why_not(QUERY, **given).to_text()
        except InputError as error:
            assert is_brief(str(error)), given


@pytest.mark.parametrize("route", ROUTES)
def test_http(chance, knowledge_base, route):
    client = create_app(knowledge_base, Settings(update_token="writer")).test_client()
    valid, names = ROUTES[route]
    for _ in range(100):
        headers = {"Accept": chance.choice(ACCEPTS), "Authorization": "Bearer writer"}
        if route != "/terms" and chance.random() < 0.4:
            given = valid | some(chance, [*valid, *names], VALUES)
            reply = client.post(route, data=json.dumps(given), content_type="application/json", headers=headers)
        else:
            given = valid | some(chance, [*valid, *names], TEXTS)
            form = "&".join(f"{name}=%{value.encode(errors='surrogatepass').hex('%')}" for name, value in pairs(given))
            form = form.replace("=%&", "=&").removesuffix("%")
            if route == "/terms" or chance.random() < 0.5:
                reply = client.get(route, query_string=form, headers=headers)
            else:
                reply = client.post(route, data=form, content_type="application/x-www-form-urlencoded", headers=headers)
        with reply:
            assert reply.status_code < 500 or reply.status_code == 504, (given, reply.text)
            assert reply.mimetype != "application/problem+json" or is_brief(reply.json["detail"]), given


def test_flags(chance):
    for _ in range(40):
        given = {"query": QUERY, "answer": "c=:posterArt", "max_size": "1"}
        given |= some(
            chance, [*OPTIONS, "answer", "query", "rank", "fix", "format", "graphs", "summary_max_age"], TEXTS
        )
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in pairs(given)]
        done = CliRunner().invoke(main, ["why-not", "--example", *flags])
        assert done.exit_code in (0, 2), (flags, done.output)


def test_settings(chance, tmp_path):
    """They are only read, so no path or address among them is opened."""
    config = tmp_path / "settings.toml"
    for _ in range(400):
        lines = (f"{name} = {json.dumps(value)}\n" for name, value in some(chance, SETTINGS, VALUES).items())
        text = "".join(lines) if chance.random() > 0.1 else f"port = {chance.choice(TEXTS)}"
        config.write_text(text, encoding="utf-8", errors="surrogatepass")
        given = some(chance, SETTINGS, TEXTS)
        environment = {f"{ENVIRONMENT_PREFIX}{name.upper()}": value for name, value in pairs(given)}
        for arguments in (({}, str(config)), (environment, None)):
            try:
                assert read_settings({}, *arguments).threads > 0
            except InputError as error:
                assert is_brief(str(error)), (text, environment)
