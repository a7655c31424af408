"""The files that each release wrote, and the ways in which both the tests and `record` reach the product."""

import os
import re
import subprocess
from pathlib import Path

from tests.support.servers import ROOT, program

# A folder for each release, oldest first, named after its commit. The ontology, the data and the settings are inputs,
# and the first two are the same in each. `record` wrote the rest.
RELEASES = [Path(__file__).parent / commit for commit in ("ae9f57f", "9cf043b")]
LATEST = RELEASES[-1]
ONTOLOGY, DATA = LATEST / "ontology.ttl", LATEST / "data.ttl"
SOURCES = "--ontology", ONTOLOGY, "--data", DATA

PREFIX = "PREFIX : <http://example.org/> "
STUDENTS = PREFIX + "SELECT ?x { ?x a :Student }"
RDF_SUFFIXES = {"turtle": "ttl", "ntriples": "nt", "rdfxml": "rdf", "jsonld": "jsonld"}
EVERY_QUAD = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"


def attempt(*arguments, stdin=None):
    """Runs `sparql-abduct` on this checkout's code."""
    command = [program("sparql-abduct"), *map(str, arguments)]
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, input=stdin, env=variables, capture_output=True, text=True, timeout=120)


def run(*arguments, stdin=None):
    done = attempt(*arguments, stdin=stdin)
    assert done.returncode == 0, done.stderr
    return done.stdout


def flags_of(command):
    declarations = re.findall(r"^  (-.*?)(?:  |$)", run(*command.split(), "--help"), re.MULTILINE)
    return sorted({flag for line in declarations for flag in re.findall(r"(?<![\w-])--?[a-z][a-z-]*", line)})


def routes_of(openapi):
    """The names of the parameters in the URL, by method and path."""
    routes = {}
    for path, item in openapi["paths"].items():
        for method in sorted(item.keys() & {"get", "post"}):
            parameters = [*item.get("parameters", ()), *item[method].get("parameters", ())]
            routes[f"{method.upper()} {path}"] = sorted(parameter["name"] for parameter in parameters)
    return routes


def quads_of(kb):
    """All that the store holds. A store on disk keeps the labels of its blank nodes."""
    rows = kb.query(EVERY_QUAD, reasoning=False)
    return sorted(" ".join(row[name].n3() for name in "spog" if row[name] is not None) for row in rows)
