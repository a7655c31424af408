"""Records a release: its public interface, a store's folder, and saved results.

Add the release to `RELEASES`, with a folder that has its inputs. Then copy this folder into the `tests/` of a checkout
of the release, and run `python -m tests.compatibility.record` there.
"""

import inspect
import json
import multiprocessing
import pkgutil
import shutil
import tarfile
import tempfile
from dataclasses import fields
from pathlib import Path

import requests

from sparql_abduct import EmbeddedStore, KnowledgeBase
from tests.compatibility.release import (
    DATA,
    LATEST,
    ONTOLOGY,
    PREFIX,
    RDF_SUFFIXES,
    SOURCES,
    STUDENTS,
    flags_of,
    quads_of,
    routes_of,
)
from tests.support.servers import Served

CALLABLES = {
    "sparql_abduct:KnowledgeBase": "why_not query rewrite explore reload data_changed",
    "sparql_abduct:EmbeddedStore": "load update",
    "sparql_abduct:RemoteStore": "update",
    "sparql_abduct:ReferringFile": "",
    "sparql_abduct.client:Client": "why_not query rewrite explore update",
    "sparql_abduct.checking:check": "",
    "sparql_abduct.checking:as_text": "",
    "sparql_abduct.checking:as_json": "",
}
RESULT_METHODS = {
    "sparql_abduct:Result": "to_text to_json from_json to_graph serialize to_update to_dataframe",
    "sparql_abduct:Exploration": "to_text to_json from_json",
}
# Parameters of public methods that docs/interfaces.md does not list.
INTERNAL = {("sparql_abduct:RemoteStore", "graphs")} | {
    (f"sparql_abduct:{store}.update", "deadline") for store in ("EmbeddedStore", "RemoteStore")
}
# A store notes the path of each file that it loads, and this one says nothing of the checkout.
NEUTRAL_FOLDER = Path("/var/tmp/sparql-abduct-release")
COMMANDS = ["", "why-not", "serve", "query", "rewrite", "materialize", "explore", "check", "summary"]

# Between them, their results have the documented keys of a result.
QUESTIONS = {
    "explained": (STUDENTS, ":bob", {"proofs": True, "verify": True, "relax": True}),
    "families": (STUDENTS, ":bob", {"mode": "named", "group": True, "max_size": 1}),
    "answer": (STUDENTS, ":ann", {"proofs": True}),
    "blank-node": (STUDENTS, ":eve", {"max_size": 1, "abducible": [":Course"]}),
    "condition": (PREFIX + "SELECT ?x { ?x :age ?age FILTER(?age >= 18) }", ":bob", {}),
    "conflict": (STUDENTS, ":logic", {}),
    "misspelt": (PREFIX + "SELECT ?x { ?x :taks :logic }", ":ann", {}),
    "cut-off": (PREFIX + "SELECT ?x { ?x a :Person } ORDER BY ?x LIMIT 1", ":bob", {}),
    "warning": (PREFIX + "SELECT ?x { ?x a :Student } LIMIT 5", ":bob", {"limit": 1}),
    "graph": (PREFIX + "SELECT ?x FROM :archive { ?x a :Speaker }", ":gus", {}),
    "likely": (STUDENTS, ":bob", {"order": "likely", "proofs": True, "limit": 3}),
    "likely-families": (STUDENTS, ":bob", {"order": "likely", "group": True, "mode": "named", "max_size": 1}),
    "likely-value": (PREFIX + "SELECT ?x { ?x a :Person ; :age ?age }", ":bob", {"order": "likely"}),
    "reversed": (PREFIX + "SELECT ?x { :logic :takes ?x }", ":ann", {}),
}


def write_json(path, document):
    path.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def parameters_of(name):
    parameters = inspect.signature(pkgutil.resolve_name(name)).parameters.values()
    named = [each for each in parameters if each.kind != each.VAR_KEYWORD and (name, each.name) not in INTERNAL]
    return {
        "positional": " ".join(each.name for each in named if each.kind == each.POSITIONAL_OR_KEYWORD),
        "keyword": " ".join(each.name for each in named if each.kind == each.KEYWORD_ONLY),
        "required": " ".join(each.name for each in named if each.default is each.empty),
    }


def record_interface(scratch):
    owners = CALLABLES | RESULT_METHODS
    methods = [f"{owner}.{method}" for owner in owners for method in owners[owner].split()]
    with Served(scratch, *SOURCES) as service:
        routes = routes_of(requests.get(f"{service.url}/openapi.json", timeout=60).json())
    interface = {
        "callables": {name: parameters_of(name) for name in [*CALLABLES, *methods]},
        "fields": {name: " ".join(each.name for each in fields(pkgutil.resolve_name(name))) for name in RESULT_METHODS},
        "flags": {command: " ".join(flags_of(command)) for command in COMMANDS},
        "routes": {route: " ".join(names) for route, names in routes.items()},
    }
    write_json(LATEST / "interface.json", interface)


def fill_store(folder):
    """It differs from the data file by updates, so that loading the file again would show."""
    NEUTRAL_FOLDER.mkdir()
    try:
        store = EmbeddedStore([shutil.copy(DATA, NEUTRAL_FOLDER)], path=folder)
    finally:
        shutil.rmtree(NEUTRAL_FOLDER)
    store.update(PREFIX + "DELETE DATA { :latin a :Course }")
    store.update(PREFIX + 'INSERT DATA { :zoe a :Person ; :takes :ethics . GRAPH :archive { :ann :note "Zoë"@fr } }')
    write_json(LATEST / "store-quads.json", quads_of(KnowledgeBase(ONTOLOGY, store=store)))


def record_store(folder):
    # A store is closed when its process ends.
    filling = multiprocessing.get_context("spawn").Process(target=fill_store, args=[folder])
    filling.start()
    filling.join()
    assert filling.exitcode == 0

    def portable(member):
        """RocksDB's logs for people hold the folder's path, and it never reads them."""
        is_log = Path(member.name).name.startswith("LOG")
        return None if is_log else member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)

    with tarfile.open(LATEST / "store.tar.xz", "w:xz") as archive:
        archive.add(folder, "store", filter=portable)


def record_results(folder):
    folder.mkdir(exist_ok=True)
    kb = KnowledgeBase(ONTOLOGY, DATA)
    for name, (query, term, options) in QUESTIONS.items():
        result = kb.why_not(query, {"x": term}, **options)
        write_json(folder / f"{name}.json", result.to_json())
        for syntax in RDF_SUFFIXES if name == "condition" else ["turtle"]:
            (folder / f"{name}.{RDF_SUFFIXES[syntax]}").write_text(result.serialize(syntax), encoding="utf-8")
    write_json(LATEST / "exploration.json", kb.explore(STUDENTS, generalize=[":Student"]).to_json())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record_interface(scratch)
        record_store(Path(scratch, "store"))
        record_results(LATEST / "results")
