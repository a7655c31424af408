"""The behaviours of stores that cannot be run here, each against a stand-in on loopback."""

import hashlib
import random
import re
from urllib.request import parse_http_list, parse_keqv_list

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError, StoreError, StoreTimeoutError
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store import summaries as upkeep
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.features import Feature, features_in, without
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.summaries import Summaries
from tests.support import stand_ins
from tests.support.relay import altered, passed, refuse
from tests.support.servers import eventually
from tests.support.stand_ins import on, with_rows

EX = "http://example.org/"
PREFIXES = f"""PREFIX : <{EX}> PREFIX void: <http://rdfs.org/ns/void#>
PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
DATA = f"""{PREFIXES}
:teaches a owl:ObjectProperty ; rdfs:range :Course .
:Tutor owl:equivalentClass [ owl:intersectionOf ( :Student :Teacher ) ] .
:ann a :Student, :Teacher ; :teaches :logic . :bob a :Student ; :takes :logic . :cy a :Student .
:logic :room :r1 . :r1 a :Room .
"""
QUESTIONS = [
    ("?x a :Tutor", ":bob"),
    ("?x a :Tutor", ":ann"),
    ("?x :takes [ a :Course ]", ":cy"),
    ("?x :teachs :logic", ":ann"),
    (":logic :takes ?x", ":bob"),
]
AGGREGATE = r"GROUP BY"


@pytest.fixture(autouse=True)
def _data(oxigraph, tmp_path, monkeypatch):
    oxigraph.replace(DATA)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(upkeep, "FIRST_RETRY_SECONDS", 0.001)


def outcomes(store):
    kb = KnowledgeBase(store=store, summary_max_age=0)
    results = [kb.why_not(f"{PREFIXES} SELECT ?x {{ {pattern} }}", {"x": x}, max_size=1) for pattern, x in QUESTIONS]
    named = kb.why_not(f"{PREFIXES} ASK {{ ?x a :Tutor, :Room }}", mode="named", max_size=1)
    rows = sorted(kb.query(f"{PREFIXES} SELECT ?x {{ ?x a :Student ; :takes [ a :Course ] }}"))
    return [(r.status, r.explanations, r.findings, r.incomplete, r.warnings) for r in [*results, named]], rows


def sent(relay, pattern):
    return [request for request in relay.requests if re.search(pattern, request.form["query"][0])]


@pytest.mark.parametrize(
    ("name", "avoided", "most"),
    [
        ("blazegraph_triples", r"\bGRAPH\b", 2),
        ("ontop", r"\bEXISTS\b", 2),
        ("qlever", stand_ins.FULL_SCAN, 0),
        ("comunica", "^$", 0),
    ],
)
def test_results_are_those_of_a_full_store(relay, oxigraph, name, avoided, most):
    relay.always = getattr(stand_ins, name)
    expected = outcomes(oxigraph.store())
    assert any(findings for _, _, findings, _, _ in expected[0])
    assert outcomes(relay.store()) == expected
    assert len(sent(relay, avoided)) <= most


def test_a_query_without_exists_has_the_same_rows():
    chance = random.Random(5)
    terms = [f"<a:{name}>" for name in "abc"]
    replaced = 0

    def triple(variables):
        return " ".join(chance.choice([*variables, chance.choice(terms)]) for _ in range(3))

    for _ in range(300):
        store = EmbeddedStore()
        store.update(f"INSERT DATA {{ {' . '.join(' '.join(chance.choices(terms, k=3)) for _ in range(9))} }}")
        parts = [
            chance.choice(["VALUES ?x { <a:a> <a:b> <a:a> }", "VALUES (?x ?y) { (<a:a> UNDEF) (<a:b> <a:c>) }", ""]),
            chance.choice(["{} .", "OPTIONAL {{ {} }}"]).format(triple(["?x", "?y"])),
            f"FILTER {chance.choice(['', 'NOT'])} EXISTS {{ {triple(['?x', '?y', '?z'])} }}",
            chance.choice(["", f"{triple(['?y', '?z'])} ."]),
        ]
        query = f"SELECT ?x ?y ?z {{ {' '.join(parts)} }}"
        plain = without([Feature.EXISTS], query)
        replaced += not features_in(plain)
        first, second = (sorted(map(str, store.select(text, Deadline()))) for text in (query, plain))
        assert first == second, query
    assert replaced > 50


def test_a_store_that_fails_for_a_while_is_not_taken_to_lack_a_feature(relay):
    store, query = relay.store(dialect="standard"), "ASK { GRAPH ?g { ?s ?p ?o } }"
    relay.faults = [refuse(500)] * 3
    with pytest.raises(StoreError, match="500"):
        store.select(query, Deadline(20))
    store.select(query, Deadline(20))
    assert relay.requests[-1].form["query"] == [query]


@pytest.mark.parametrize("name", stand_ins.TIMEOUTS)
def test_a_query_that_timed_out_is_sent_once(relay, name):
    relay.always = stand_ins.TIMEOUTS[name]
    with pytest.raises(StoreTimeoutError, match="its own time limit"):
        relay.store().construct("?s ?p ?o", Deadline(20))
    assert len(relay.requests) == 1


@pytest.mark.parametrize(
    ("path", "headers", "field", "header"),
    [
        ("/ds/query", {"Fuseki-Request-Id": "7"}, "11", None),
        ("/repositories/campus", {}, "11", None),
        ("/sparql", {"X-SPARQL-default-graph": "a:g"}, "11000", None),
        ("/qlever/api", {}, "11s", None),
        ("/bigdata/sparql", {}, None, "11000"),
        ("/repositories/campus?timeout=3", {}, None, None),
        ("/sparql", {}, None, None),
    ],
)
def test_the_deadline_reaches_the_store_in_its_own_way(relay, path, headers, field, header):
    relay.always = altered(headers=headers)
    store = RemoteStore(relay.url.removesuffix("/query") + path)
    for _ in range(2):
        store.select("ASK {}", Deadline(10))
    last = relay.requests[-1]
    assert (last.form.get("timeout", [None])[0], last.headers.get("X-BIGDATA-MAX-QUERY-MILLIS")) == (field, header)


def test_qlever_is_given_parameters_in_the_form_and_no_limit_above_its_own(relay):
    relay.always = stand_ins.qlever
    store = RemoteStore(f"{relay.url}?access-token=t")
    assert [store.select("ASK {}", Deadline(seconds)) for seconds in (60, 90, 10)] == [[{}]] * 3
    assert [request.form.get("timeout") for request in relay.requests] == [None, ["61s"], None, None, ["11s"]]
    assert relay.requests[-1].form["access-token"] == ["t"]


def test_an_error_that_echoes_the_query_is_no_sign_of_a_dialect(relay):
    store, query = relay.store(), '{"resultsize": 0}'
    relay.faults = [refuse(400, body=query.encode())]
    store.forward(query, Deadline(20)).read()
    assert store.dialect.name == "standard"


def test_the_contact_is_in_the_user_agent(relay):
    relay.store(contact="ann@example.org").select("ASK {}", Deadline(20))
    assert relay.requests[0].headers["User-Agent"].endswith("; ann@example.org)")


@pytest.mark.parametrize("options", [{"contact": "ann\nX: y"}, {"dialect": "fuseky"}])
def test_bad_options(relay, options):
    with pytest.raises(InputError, match=r"The store's (contact|dialect)"):
        relay.store(**options)


@pytest.mark.parametrize(("algorithm", "function"), [("MD5", "md5"), ("SHA-256", "sha256")])
def test_digest_answers_the_challenge(relay, algorithm, function):
    def digest(text):
        return hashlib.new(function, text.encode()).hexdigest()

    def guarded(exchange):
        got = parse_keqv_list(parse_http_list(exchange.headers.get("Authorization", "").removeprefix("Digest ")))
        middle = f"n0:{got.get('nc')}:{got.get('cnonce')}:auth"
        is_right = got.get("response") == digest(f"{digest('ann:a, b:pw')}:{middle}:{digest('POST:/query')}")
        challenge = f'Digest realm="a, b", nonce="n0", qop="auth,auth-int", algorithm={algorithm}'
        (passed if is_right else refuse(401, {"WWW-Authenticate": challenge}))(exchange)

    relay.always = guarded
    store = relay.store(user="ann", password="pw", auth="digest")
    assert [store.select("ASK {}", Deadline(20)) for _ in range(2)] == [[{}]] * 2
    assert len(relay.requests) == 3


@pytest.mark.parametrize("keep", [lambda rows: rows[:-1], lambda rows: rows[:1] + rows[2:]], ids=["end", "middle"])
@pytest.mark.parametrize("aggregate", [r"GROUP BY \?c ", r"GROUP BY \?p ", r"GROUP BY \?classes", r"GROUP BY \?p \?a"])
def test_a_summary_that_was_cut_in_silence_is_not_trusted(relay, aggregate, keep):
    relay.always = on(aggregate, with_rows(keep))
    with pytest.raises(StoreError, match="do not add up"):
        Summaries(relay.store()).refresh()


def test_triples_that_are_cut_at_every_attempt_are_not_taken_as_whole(relay):
    def count(rows):
        return [{"rowsInAll": rows[0]["rowsInAll"] | {"value": "4"}}]

    start = altered(lambda body: b"".join(body.splitlines(keepends=True)[:4]))
    relay.always = on("CONSTRUCT", start, on("COUNT", with_rows(count), with_rows(lambda rows: rows[:3])))
    with pytest.raises(CutReply, match="time limit"):
        relay.store().construct("?s ?p ?o", Deadline(20))


@pytest.mark.parametrize(
    ("fault", "attempts"),
    [(stand_ins.TIMEOUTS["qlever"], 1), (altered(headers={"X-SQL-State": "S1TAT"}), 1), (refuse(403), 3)],
)
def test_a_store_that_cannot_count_is_left_alone_and_estimated(relay, oxigraph, fault, attempts):
    oxigraph.load(f"{PREFIXES} :data void:classPartition [ void:class :Course ; void:entities 9000 ] .")
    relay.always = on(AGGREGATE, fault)
    # The second stands for a later run of the program.
    for kb in KnowledgeBase(store=relay.url), KnowledgeBase(store=relay.url):
        estimate = eventually(kb.reasoner.statistics)
        eventually(lambda kb=kb: kb.summaries.has_given_up)
        assert (estimate.classes[f"<{EX}Course>"], estimate.classes[f"<{EX}Student>"]) == (9000, 3)
        assert (frozenset([f"<{EX}Student>"]), f"<{EX}takes>", frozenset()) in estimate.edges
        result = kb.why_not(f"{PREFIXES} SELECT ?x {{ ?x :teachs :logic }}", {"x": ":ann"})
        assert ":teaches" in result.findings[0].query
        assert any("no summary" in warning for warning in result.warnings)
        assert kb.reasoner.summary() is None
    assert len(sent(relay, r"\{ SELECT \?c \(COUNT")) == attempts
    relay.always = None
    assert kb.summaries.refresh() is kb.reasoner.statistics()
    assert not kb.reasoner.warnings


def test_a_store_that_is_down_is_not_given_up(relay):
    relay.faults = [refuse(503)] * 5
    assert eventually(Summaries(relay.store(retries=0)).current).classes[f"<{EX}Student>"] == 3


@pytest.mark.parametrize(
    ("pattern", "is_returned"),
    [
        ("?x :area ?a FILTER(?a > 12)", True),
        ("?x :area ?a FILTER(?a > 13)", False),
        ("?x :area 12.345678901234567e0", True),
        ("?x :area ?a FILTER(?a > 12.3456789012345e0)", True),
        ("?x :area ?a FILTER(?a < 12.34567890123e0)", False),
        ("?x :area ?a FILTER(?a <= 12.34567890123)", False),
    ],
)
def test_the_store_decides_where_it_rounds_doubles_as_qlever_does(relay, oxigraph, pattern, is_returned):
    oxigraph.replace(f"{DATA} :r1 :area 12.345678901234567e0 .")
    relay.always = stand_ins.qlever_doubles
    store = relay.store()
    assert store.select(f"{PREFIXES} SELECT ?a {{ :r1 :area ?a }}", Deadline(20))[0]["a"].startswith('"12.34567890123"')
    result = KnowledgeBase(store=store, summary_max_age=0).why_not(
        f"{PREFIXES} SELECT ?x {{ {pattern} }}", {"x": ":r1"}
    )
    assert (result.cause.kind == "none") is is_returned


@pytest.mark.parametrize("parameter", ["infer", "includeInferred", "reasoning"])
def test_a_switch_for_the_stores_own_reasoning_goes_with_every_request(relay, parameter):
    outcomes(RemoteStore(f"{relay.url}?{parameter}=false"))
    assert {request.path.partition("?")[2] for request in relay.requests} == {f"{parameter}=false"}


def test_a_store_whose_budget_is_spent_is_left_alone_as_wikidata_asks(relay):
    kb, query = KnowledgeBase(store=relay.store(), summary_max_age=0), f"{PREFIXES} ASK {{ :bob a :Tutor }}"
    kb.why_not(query)
    relay.always, before = refuse(429, {"Retry-After": "60"}), len(relay.requests)
    for _ in range(3):
        with pytest.raises(StoreError):
            kb.why_not(query, timeout=10)
    assert len(relay.requests) == before + 1
