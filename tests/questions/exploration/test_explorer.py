import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from endpoint import example
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.questions.exploration.building import compile_space
from sparql_abduct.questions.exploration.options import ExploreOptions
from sparql_abduct.questions.exploration.relaxation import relaxations
from sparql_abduct.questions.exploration.result import Exploration
from sparql_abduct.questions.exploration.space_cache import SpaceCache
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.parser import parse_query
from tests.support.small_questions import knowledge_base

PREFIX = "PREFIX : <http://example.org/>\n"
QUERY = PREFIX + "SELECT ?e {\n  ?e a :Event ;  # what\n     :takesPlaceIn :porto .\n}"
MARKS = {"specialize": [":Event"], "generalize": [":porto"]}
FADO = {"e": "<http://example.org/fadoByTheRiver>"}


def record_requests(kb, monkeypatch):
    requests, construct = [], kb.store.construct
    monkeypatch.setattr(kb.store, "construct", lambda *request: requests.append(request) or construct(*request))
    return requests


def test_the_bundled_question_rolls_up_first(concerts):
    questions = json.loads(Path(example.DATA).with_name("questions.json").read_text())
    [question] = [each for each in questions if each["id"] == "property-chain"]
    text = concerts.explore(question["query"], **question["explore"]).to_text()
    assert text.index("Replace Porto with Portugal (3 answers") < text.index("Gains 1: Fado by the River") < 250


def test_an_edit_keeps_the_users_layout_and_the_result_survives_json(concerts):
    result = concerts.explore(QUERY, **MARKS)
    assert result.broader[0].query == QUERY.replace(":porto", ":portugal")
    assert Exploration.from_json(json.loads(json.dumps(result.to_json()))) == result


@pytest.mark.parametrize(
    "body",
    [
        "SELECT * { ?e a :Event ; :takesPlaceIn :porto }",
        "SELECT * { ?e a :Event ; :heldAt [ a :Venue ; :locatedIn :porto ] }",
        "SELECT ?e { ?e a :Event ; :heldAt _:v . _:v a :Venue . _:v :locatedIn :porto, :porto }",
        "SELECT DISTINCT ?e ?n { :porto ^:locatedIn ?v . ?e :heldAt ?v ; a :Event . ?v :capacity ?n FILTER(?n > 500) }",
        "ASK { :posterArt a :Event ; :takesPlaceIn :porto }",
    ],
)
def test_every_entry_runs_and_has_its_count(concerts, body):
    result = concerts.explore(PREFIX + body, [":Event", *[":Venue"] * (":Venue" in body)], [":porto"])
    entries = [*result.narrower, *result.broader, *result.tightest, *result.loosest]
    assert entries
    for entry in entries:
        assert len(concerts.query(entry.query, reasoning=True) or ()) == entry.answers, entry.query


def test_another_process_goes_on_from_an_id_or_a_text(concerts):
    entry = concerts.explore(QUERY, **MARKS).broader[0]
    for at in entry.id, " ".join(entry.query.split()):
        result = KnowledgeBase(example.ONTOLOGY, example.DATA).explore(QUERY, **MARKS, at=at)
        assert (result.id, result.query, result.answers) == (entry.id, entry.query, entry.answers)
        assert "Replace Portugal with Porto" in [each.edit for each in result.narrower]


def test_a_space_is_kept_until_the_data_changes_or_it_is_too_old(concerts, monkeypatch):
    first = concerts.explore(QUERY, **MARKS)
    requests = record_requests(concerts, monkeypatch)
    assert concerts.explore(QUERY, **MARKS) == first and not requests
    concerts.store.update(PREFIX + "INSERT DATA { :fair :heldAt :castlePark }", Deadline())
    assert concerts.explore(QUERY, **MARKS, max_age=0).answers == first.answers + 1
    concerts.store.update(PREFIX + "INSERT DATA { :gala :heldAt :castlePark }", Deadline())
    concerts.data_changed()
    assert concerts.explore(QUERY, **MARKS).answers == first.answers + 2


def test_the_cache_compiles_once_for_many_threads_and_drops_the_oldest(concerts):
    def make():
        return compile_space(concerts.reasoner, QUERY, ExploreOptions((":Event",)), None, Deadline())

    cache = SpaceCache(most_bytes=1)
    with ThreadPoolExecutor(4) as pool:
        [space] = set(pool.map(lambda _: cache.get("first", 60, make, Deadline()), range(8)))
    cache.get("second", 60, make, Deadline())
    assert cache.get("first", 60, make, Deadline()) is not space


@pytest.mark.parametrize("server", ["oxigraph", "virtuoso"])
def test_a_remote_store_gives_the_same_result(concerts, server, request):
    store = request.getfixturevalue(server).replace(Path(example.DATA).read_text())
    remote = KnowledgeBase(example.ONTOLOGY, store=store, summary_max_age=0)
    assert remote.explore(QUERY, **MARKS).to_text() == concerts.explore(QUERY, **MARKS).to_text()


def test_the_limit_counts_what_it_leaves_out(concerts):
    whole, cut = (concerts.explore(QUERY, **MARKS, limit=limit) for limit in ("all", 1))
    assert (cut.broader, cut.omitted["broader"]) == (whole.broader[:1], len(whole.broader) - 1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, InputError, "No term is marked"),
        ({"generalize": ":prto"}, InputError, "Did you mean ':porto'"),
        (MARKS | {"max_queries": 20}, InputError, "more than 20 queries.*Unmark :"),
        (MARKS | {"at": "nowhere"}, InputError, "names no query of this space"),
        (MARKS | {"sampel": 1}, InputError, "Did you mean 'sample'"),
        (MARKS | {"axioms_text": "axioms.ttl"}, InputError, "not Turtle"),
        (MARKS | {"timeout": 1e-9}, StoreTimeoutError, "raise the timeout"),
    ],
)
def test_an_error_names_the_mend(concerts, options, error, message):
    with pytest.raises(error, match=message):
        concerts.explore(QUERY, **options)


@pytest.mark.parametrize(
    "body",
    [
        "SELECT ?e { ?e a :Event OPTIONAL { ?e :heldAt ?v } }",
        "SELECT ?e { ?e a :Event ; :heldAt/:locatedIn :porto }",
        "SELECT ?e { ?e a :Event ; ?p :porto }",
        "SELECT ?e { ?e a :Event FILTER NOT EXISTS { ?e :heldAt [] } }",
        "SELECT (COUNT(*) AS ?e) { ?x a :Event }",
        "CONSTRUCT WHERE { ?e a :Event }",
        "SELECT ?e FROM NAMED :g { ?e a :Event }",
    ],
)
def test_other_forms_are_refused_and_have_no_relaxations(concerts, body):
    with pytest.raises(UnsupportedQueryError, match="cannot be explored"):
        concerts.explore(PREFIX + body, ":Event")
    assert relaxations(concerts.reasoner, parse_query(PREFIX + body), FADO, {}, Deadline()) == ()


@pytest.mark.parametrize("form", ["SELECT ?e", "ASK"])
def test_the_first_relaxation_lets_in_the_fewest(concerts, form):
    query = parse_query(QUERY.replace("SELECT ?e", form))
    first, *_ = relaxations(concerts.reasoner, query, FADO, query.prefixes, Deadline())
    broader = query.text.replace(":porto", ":portugal")
    assert first == {"query": broader, "edit": "Replace Porto with Portugal", "answers": 4, "gained": 1}


def test_many_answers_are_sorted_by_the_properties_that_they_have():
    ontology = ":r rdfs:domain :A . :s rdfs:range :A . :n0 :r :other"
    links = {1: ":n{} :r :other", 2: ":other :s :n{}"}
    data = [f":n{n} a :A" for n in range(90)] + [links[n % 3].format(n) for n in range(90) if n % 3]
    result = knowledge_base(ontology, " . ".join(data)).explore(PREFIX + "SELECT ?x { ?x a :A }", ":A")
    assert (result.answers, [entry.answers for entry in result.narrower]) == (90, [31, 30])
