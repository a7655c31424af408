"""The cases with known answers, and the main job on LUBM(1) from end to end."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest
import rdflib
import requests

from tests.support.servers import Served

SHARED = Path(__file__).parents[2] / "shared"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared cases and data are not at hand")
ABD = rdflib.Namespace("urn:sparql-abduct:")


@pytest.mark.parametrize(
    "arguments",
    ["--group papers el ql rl horn chains", "published lubm findings", "--remote papers findings lubm"],
)
def test_cases(arguments):
    run = subprocess.run(
        [sys.executable, SHARED / "check_cases.py", *arguments.split()], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_a_suggested_update_makes_a_new_individual_a_chair(oxigraph, tmp_path):
    lubm = SHARED / "data" / "lubm"
    data = gzip.decompress((lubm / "lubm1.nt.gz").read_bytes()).decode()
    store = oxigraph.replace(data)
    question = {
        "query": "SELECT ?x WHERE { ?x a <http://swat.cse.lehigh.edu/onto/univ-bench.owl#Chair> }",
        "answer": "x=<http://example.org/newcomer>",
    }
    with Served(tmp_path, "--ontology", str(lubm / "univ-bench.owl"), "--store", oxigraph.url) as service:

        def ask(accept="*/*", **options):
            return requests.get(f"{service.url}/why-not", {**question, **options}, headers={"Accept": accept})

        reply = ask()
        assert reply.headers["Content-Type"].startswith("text/turtle")
        assert len(list(rdflib.Graph().parse(data=reply.text).objects(None, ABD.explanation))) == 17
        assert ask("application/json").json()["stats"]["module_triples"] < 0.05 * data.count("\n")
        store.update(ask("application/sparql-update", rank=2).text)
        assert ask("application/json").json()["status"] == "answer"
