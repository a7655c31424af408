"""The W3C's SPARQL 1.1 entailment tests for RDF, RDFS and the OWL Direct Semantics."""

from collections import Counter
from pathlib import Path

import pytest
import rdflib

from sparql_abduct import KnowledgeBase

FOLDER = Path(__file__).parents[4] / "shared/data/w3c/entailment"
MF = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QT = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
REGIMES = {rdflib.URIRef(f"http://www.w3.org/ns/entailment/{name}") for name in ("RDF", "RDFS", "OWL-Direct")}
# docs/logic.md gives the reason for each.
EXCEPTIONS = {
    "owlds01",
    "parent2",
    "rdf03",
    "paper-sparqldl-Q1-rdfs",
    "paper-sparqldl-Q3",
    "parent7",
    "parent8",
    "simple6",
    "sparqldl-10",
}

pytestmark = [
    pytest.mark.skipif(not FOLDER.is_dir(), reason="the W3C's tests are not here"),
    pytest.mark.filterwarnings("ignore::sparql_abduct.errors.IncompleteAnswersWarning"),
]


def cases():
    manifest = rdflib.Graph().parse(FOLDER / "manifest.ttl")
    for test in manifest.items(next(manifest.objects(None, MF.entries))):
        action = manifest.value(test, MF.action)
        regime = manifest.value(action, SD.entailmentRegime)
        if REGIMES.intersection([regime, *manifest.items(regime)]):
            files = manifest.value(action, QT.query), manifest.value(action, QT.data), manifest.value(test, MF.result)
            yield test.rpartition("#")[2], *(FOLDER / name.rpartition("/")[2] for name in files)


def rows(result):
    if result.type == "ASK":
        return result.askAnswer
    return Counter(
        frozenset((name, "[]" if isinstance(term, rdflib.BNode) else term) for name, term in row.items())
        for row in result.bindings
    )


def test_all_pass_but_the_documented_exceptions():
    passes = {}
    for name, query, data, expected in cases():
        with expected.open("rb") as file:
            found = KnowledgeBase(data=[data], summary_max_age=0).query(query.read_text("utf-8"))
            passes[name] = rows(found) == rows(rdflib.query.Result.parse(file, format="xml"))
    assert len(passes) == 65
    assert {name for name in passes if not passes[name]} == EXCEPTIONS
    manual = (Path(__file__).parents[3] / "docs/logic.md").read_text("utf-8")
    assert not [name for name in EXCEPTIONS if f"`{name}`" not in manual]
