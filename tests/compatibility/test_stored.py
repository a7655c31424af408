"""What users stored with each release opens whole: a store's folder, settings files, and saved results."""

import json
import shutil
import tarfile

import pytest
import rdflib
import requests
from rdflib.compare import isomorphic

from sparql_abduct import EmbeddedStore, Exploration, KnowledgeBase, Result
from sparql_abduct.client import Client, ServiceError
from tests.compatibility.release import DATA, ONTOLOGY, PREFIX, RELEASES, STUDENTS, quads_of, run
from tests.support.servers import ROOT, Served

SAVED = [path for release in RELEASES for path in sorted((release / "results").iterdir())]
SAVED_JSON = [path for path in SAVED if path.suffix == ".json"]
SAVED_RDF = [path for path in SAVED if path.suffix != ".json"]


def release_and_name(path):
    return f"{path.parents[1].name}-{path.name}"


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def folder(release, tmp_path):
    """A user's folder, with the ontology, the data, the settings and the store."""
    shutil.copytree(release, tmp_path / "user")
    with tarfile.open(release / "store.tar.xz") as archive:
        archive.extractall(tmp_path / "user", filter="data")
    return tmp_path / "user"


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def restricted(new, old):
    """The new document without the keys that the old one lacks, since a format may gain some."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: restricted(new[key], old[key]) for key in new if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(restricted, new, old))
    return new


@pytest.mark.parametrize("data", [[], [DATA]], ids=["alone", "with the file that it has loaded"])
def test_the_store_has_every_quad_and_takes_updates(folder, data):
    kb = KnowledgeBase(ONTOLOGY, store=EmbeddedStore(data, path=folder / "store"))
    assert quads_of(kb) == read_json(folder / "store-quads.json")
    kb.store.update(kb.why_not(STUDENTS, {"x": ":bob"}).to_update())
    assert kb.why_not(STUDENTS, {"x": ":bob"}).status == "answer"


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_the_copy_of_a_loaded_file_still_lets_an_edited_one_take_its_place(folder):
    def people():
        sources = "--ontology", ONTOLOGY, "--data", folder / "data.ttl", "--store-path", folder / "store"
        return run("query", *sources, "--query", PREFIX + "SELECT ?x { ?x a :Person } ORDER BY ?x", "--format", "csv")

    assert "/ann" in people()
    (folder / "data.ttl").write_text(PREFIX + ":una a :Person .")
    assert people().split() == ["x", "http://example.org/una", "http://example.org/zoe"]


def test_the_settings_of_a_service_over_that_store_take_effect(folder):
    with Served(folder, "--config", folder / "embedded.toml") as service:
        reader = Client(service.url, token="for-readers")
        assert {row.x.rpartition("/")[2] for row in reader.query(STUDENTS)} == {"ann", "zoe"}
        insertion = PREFIX + "INSERT DATA { :bob a :Student }"
        with pytest.raises(ServiceError):
            reader.update(insertion)
        Client(service.url, update_token="for-writers").update(insertion)

        def ask(**fields):
            headers = {"Authorization": "Bearer for-readers", "Origin": "https://app.example.org"}
            question = {"query": STUDENTS, "answer": "x=:bob", **fields}
            return requests.get(f"{service.url}/why-not", question, headers=headers, timeout=60)

        assert (
            ask(limit=500, max_size=8, timeout=60).headers["Access-Control-Allow-Origin"] == "https://app.example.org"
        )
        assert {ask(**past_cap).status_code for past_cap in ({"limit": 501}, {"max_size": 9}, {"timeout": 61})} == {400}


def test_the_settings_of_a_remote_store_take_effect(folder, oxigraph):
    oxigraph.clear()
    oxigraph.load(ONTOLOGY, "http://example.org/ontology")
    oxigraph.load(DATA, "http://example.org/data")
    settings = folder / "remote.toml"
    settings.write_text(settings.read_text().replace("127.0.0.1:7878", f"127.0.0.1:{oxigraph.port}"))
    rows = run("query", "--config", settings, "--query", STUDENTS, "--format", "csv")
    assert rows.split() == ["x", "http://example.org/ann"]


@pytest.mark.parametrize("path", SAVED_JSON, ids=release_and_name)
def test_a_result_saved_as_json_loses_nothing_and_renders(path):
    saved = read_json(path)
    result = Result.from_json(saved)
    assert restricted(result.to_json(), saved) == saved
    assert result.to_text()
    EmbeddedStore().update(result.to_update())


def test_a_saved_exploration_loses_nothing_and_renders(release):
    saved = read_json(release / "exploration.json")
    step = Exploration.from_json(saved)
    assert restricted(step.to_json(), saved) == saved and step.to_text()


@pytest.mark.parametrize("path", SAVED_RDF, ids=release_and_name)
def test_a_result_saved_as_rdf_loads_and_says_what_it_would_today(path):
    saved = rdflib.Graph().parse(path)
    assert len(quads_of(KnowledgeBase(ONTOLOGY, path))) == len(saved)

    vocabulary = set(rdflib.Graph().parse(ROOT / "docs" / "vocabulary.ttl").subjects())
    used = {*saved.predicates(), *saved.objects(None, rdflib.RDF.type)}
    assert {term for term in used if term.startswith("urn:sparql-abduct:")} <= vocabulary

    today = rdflib.Graph()
    today += (each for each in Result.from_json(read_json(path.with_suffix(".json"))).to_graph() if each[1] in used)
    assert isomorphic(today, saved)
