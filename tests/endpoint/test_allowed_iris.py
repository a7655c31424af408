"""What an ontology file refers to is read only if allowed_iris lists it."""

import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from click.testing import CliRunner

from endpoint.cli import main
from sparql_abduct.logic.terms import OWL, RDF, RDFS


def ask(ontology, *allowed):
    flags = [f"--allowed-iris={iri}" for iri in allowed]
    question = "--query", "ASK { <urn:x:rex> a <urn:x:Animal> }", "--abducible", "urn:x:Dog"
    return CliRunner().invoke(main, ["why-not", "--example", "--ontology", str(ontology), *flags, *question])


@pytest.fixture
def site(tmp_path):
    """The URL under which the files of tmp_path are served."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def with_context(folder, site):
    (folder / "part").write_text(json.dumps({"@context": {"under": {"@id": f"{RDFS}subClassOf", "@type": "@id"}}}))
    return json.dumps({"@context": f"{site}/part", "@id": "urn:x:Dog", "under": "urn:x:Animal"})


def with_entity(folder, site):
    (folder / "part").write_text('<rdfs:subClassOf rdf:resource="urn:x:Animal"/>')
    return f"""<!DOCTYPE rdf:RDF [<!ENTITY part SYSTEM "{site}/part">]>
        <rdf:RDF xmlns:rdf="{RDF}" xmlns:rdfs="{RDFS}">
            <rdfs:Class rdf:about="urn:x:Dog">&part;</rdfs:Class>
        </rdf:RDF>"""


def with_import(folder, site):
    (folder / "part").write_text(f"<urn:x:Dog> <{RDFS}subClassOf> <urn:x:Animal> .")
    return f"<urn:x:> <{OWL}imports> <{site}/part> ."


@pytest.mark.parametrize("document", [with_context, with_entity, with_import])
def test_only_the_listed_iri_is_fetched(tmp_path, site, document):
    ontology = tmp_path / "pets.owl"
    ontology.write_text(document(tmp_path, site))
    refused = ask(ontology, f"{site}/other")
    assert f"<{site}/part>" in refused.output and "+ " not in refused.output and "GET /part" not in refused.stderr
    allowed = ask(ontology, f"{site}/part")
    assert "+ " in allowed.stdout and "GET /part" in allowed.stderr
