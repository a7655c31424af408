import dataclasses
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from rdflib import Graph

from sparql_abduct.errors import InputError
from sparql_abduct.owl import loading
from sparql_abduct.owl.loading import load_ontology
from sparql_abduct.reasoner.stored_schema import read_schema, schema_pattern, stored_ontology
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.turtle import PREFIXES, compiled, short

SHARED = Path(__file__).parents[3] / "shared" / "data"
SCHEMA = """:Chair owl:intersectionOf (:Person [ owl:onProperty :heads ; owl:someValuesFrom :Department ]) ;
    a owl:Class ; rdfs:label "chair"@en .
:Person owl:unionOf (:Adult :Child) . :Department rdfs:subClassOf :Unit . :Unit skos:prefLabel "unit" .
:heads a owl:FunctionalProperty . :in owl:propertyChainAxiom (:heads :in) .
[] a owl:AllDisjointClasses ; owl:members (:Adult :Child :Unit) .
:age rdfs:range [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 0 ]) ] .
:ann a [ owl:onProperty :in ; owl:hasValue :physics ]"""
DATA = ':bob a :Person ; rdfs:label "Bob" ; :heads :physics ; :likes (:tea :milk) ; owl:sameAs :robert'
LARGE = " . ".join(f":C{n} rdfs:subClassOf :C{n // 2}" for n in range(1, 2100))


def write(path, turtle):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"{PREFIXES}{turtle} .")
    return path


def write_catalog(folder, name, address):
    (folder / "catalog-v001.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        f'<group xml:base=""><uri name="http://example.org/{name}" uri="{address}"/></group></catalog>'
    )


def load_from_store(store, deadline, graphs=()):
    return stored_ontology(read_schema(store, deadline, graphs), graphs)


def words(ontology):
    return [axiom.render(short) for axiom in ontology.axioms]


@pytest.fixture
def web(tmp_path):
    """The address of a server for the folder `web`, and the paths that it was asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "web")) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_imports_come_from_the_given_files_and_the_catalog(tmp_path):
    main = write(tmp_path / "main.ttl", ":main a owl:Ontology ; owl:imports :v2, :listed, :absent")
    given = write(tmp_path / "given.ttl", ":given a owl:Ontology ; owl:versionIRI :v2 . :A rdfs:subClassOf :B")
    write(tmp_path / "my imports/listed.ttl", ":listed owl:imports :main . :B rdfs:subClassOf :C")
    write_catalog(tmp_path, "listed", "my%20imports/listed.ttl")
    ontology = load_ontology([main, given])
    assert words(ontology) == ["A SubClassOf B", "B SubClassOf C"]
    (warning,) = ontology.warnings
    assert "main.ttl imports <http://example.org/absent>" in warning
    assert ontology.prefixes[""] == "http://example.org/"


def test_a_broken_catalog_is_a_warning(tmp_path):
    main = write(tmp_path / "main.ttl", ":main owl:imports :listed")
    write_catalog(tmp_path, "listed", "gone.ttl")
    assert "gone.ttl, but there is no such file" in load_ontology([main]).warnings[0]
    (tmp_path / "catalog-v001.xml").write_text("<catalog")
    assert "cannot be read" in load_ontology([main]).warnings[0]


def test_warnings_name_files_without_their_folders(tmp_path):
    main = write(tmp_path / "main.ttl", ":main owl:imports :absent, :listed, <beside.ttl>")
    write_catalog(tmp_path, "listed", "gone.ttl")
    empty = tmp_path / "other/empty.ttl"
    empty.parent.mkdir()
    empty.touch()
    empty.with_name("catalog-v001.xml").write_text("<catalog")
    text = " ".join(load_ontology([main, empty]).warnings)
    assert all(name in text for name in ("main.ttl", "beside.ttl", "gone.ttl", "empty.ttl", "catalog-v001.xml is not"))
    assert tmp_path.name not in text


def test_the_network_is_used_only_when_allowed(tmp_path, web):
    address, asked = web
    write(tmp_path / "web/a.ttl", "<> owl:imports <b.ttl> . <#A> rdfs:subClassOf :B")
    main = write(tmp_path / "main.ttl", f":main owl:imports <{address}/a.ttl>")
    assert (len(load_ontology([main]).warnings), asked) == (1, [])
    ontology = load_ontology([main], allow_network=True)
    assert f"<{address}/a.ttl#A>" in ontology.classes
    (warning,) = ontology.warnings
    assert f"<{address}/b.ttl>, which could not be downloaded (404" in warning


def test_graphs_of_one_name_keep_their_blank_nodes_apart():
    texts = [f"{PREFIXES}:A rdfs:subClassOf [ owl:complementOf :{name} ] ." for name in "BC"]
    graphs = [Graph(identifier="urn:same").parse(data=text) for text in texts]
    assert sorted(words(load_ontology(graphs))) == ["A SubClassOf not B", "A SubClassOf not C"]


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_ontology([tmp_path / "absent.ttl"])


def test_the_cache_follows_content_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    main = write(
        tmp_path / "main.ttl", f":main owl:imports :listed . {SCHEMA} . {DATA} . {LARGE} . :E owl:oneOf (:e :f)"
    )
    first = load_ontology([main])
    with monkeypatch.context() as patch:
        patch.delattr(loading, "compile_ontology")
        cached = load_ontology([main])
    assert cached == first
    assert [*map(type, cached.rules)] == [*map(type, first.rules)]
    assert words(cached) == words(first)

    (entry,) = (tmp_path / "cache").rglob("*.json")
    entry.write_bytes(entry.read_bytes().replace(b"Chair", b"Table"))
    assert load_ontology([main]) == first

    write_catalog(tmp_path, "listed", "listed.ttl")
    for name in "YZ":
        write(tmp_path / "listed.ttl", f":X rdfs:subClassOf :{name}")
        assert f"X SubClassOf {name}" in words(load_ontology([main]))
    write(main, LARGE)
    assert len(load_ontology([main]).axioms) == 2099


@pytest.mark.parametrize("server", ["embedded", "oxigraph", "virtuoso"])
def test_a_store_gives_its_axioms_and_no_data(server, tmp_path, request):
    path = write(tmp_path / "all.ttl", f"{SCHEMA} . {DATA}")
    store = EmbeddedStore([path]) if server == "embedded" else request.getfixturevalue(server).replace(path)
    graphs = ["urn:test:data"] if server == "virtuoso" else []
    ontology, expected = load_from_store(store, Deadline(30), graphs), compiled(SCHEMA)
    assert words(ontology) == words(expected)
    assert ontology == dataclasses.replace(expected, stored_in=tuple(graphs))
    terms = {short(term) for triple in store.construct(schema_pattern(), Deadline(30), graphs) for term in triple}
    assert not terms & {"bob", "tea"}


@pytest.mark.parametrize("name", ["lubm/univ-bench.owl", "pizza/pizza.owl", "pato/pato-base.owl"])
def test_a_real_ontology_is_the_same_from_a_file_and_from_a_store(name):
    if not (SHARED / name).exists():
        pytest.skip("the shared data is absent")
    from_file = load_ontology([SHARED / name])
    from_store = load_from_store(EmbeddedStore([SHARED / name]), Deadline(30))
    assert from_file.rules
    assert from_store.rules == from_file.rules
    assert from_store.classes == from_file.classes
