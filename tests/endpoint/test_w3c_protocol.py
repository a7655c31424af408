"""The W3C's SPARQL 1.1 Protocol tests, run from their manifest."""

from io import BytesIO

import pytest
from rdflib import RDFS, Graph, Namespace
from rdflib.query import Result

from endpoint import example
from endpoint.app import create_app
from endpoint.settings import Settings
from sparql_abduct import KnowledgeBase
from tests.support.servers import ROOT

FOLDER = ROOT.parent / "shared/data/w3c"
if not FOLDER.exists():
    pytest.skip("../shared/data/w3c is absent", allow_module_level=True)

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
MANIFEST = Graph().parse(FOLDER / "protocol-manifest.ttl")
ENTRIES = list(MANIFEST.items(next(MANIFEST.objects(None, MF.entries))))
TABLES = {"application/sparql-results+json", "application/sparql-results+xml"}
FORMATS = {
    "boolean": TABLES,
    "tabular": TABLES | {"text/csv", "text/tab-separated-values"},
    "RDF": {"text/turtle", "application/n-triples", "application/rdf+xml"},
}
# Asked for no format, the Oxigraph server picks N-Quads, which the tests do not list. A proxy keeps the store's choice.
OXIGRAPHS_OWN = {"query_content_type_describe", "query_content_type_construct"}


@pytest.fixture(params=["embedded", "oxigraph"])
def knowledge_base(request):
    store = None if request.param == "embedded" else request.getfixturevalue("oxigraph").replace("")
    return KnowledgeBase(ontology=example.ONTOLOGY, store=store, summary_max_age=0)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.fragment)
def test_protocol(knowledge_base, entry):
    value = MANIFEST.value
    for data in MANIFEST.objects(entry, UT.graphData):
        triples = (FOLDER / f"protocol-{value(data, UT.graph).rpartition('/')[2]}").read_text()
        knowledge_base.store.update(f"INSERT DATA {{ GRAPH <{value(data, RDFS.label)}> {{ {triples} }} }}")
    client = create_app(knowledge_base, Settings(allow_updates=True, ontology=(example.ONTOLOGY,))).test_client()

    for request in MANIFEST.items(value(value(entry, MF.action), HT.requests)):
        body, expected = value(request, HT.body), value(request, HT.resp)
        headers = MANIFEST.items(value(request, HT.headers))
        response = client.open(
            str(value(request, HT.absolutePath)),
            method=str(value(request, HT.methodName)),
            headers={str(value(header, HT.fieldName)): str(value(header, HT.fieldValue)) for header in headers},
            data=body and value(body, CNT.chars).encode(value(body, CNT.characterEncoding)),
        )
        statuses = {status.fragment for status in MANIFEST.objects(expected, MF.expectedStatus)}
        assert f"StatusCode{response.status_code // 100}xx" in statuses, response.text
        if entry.fragment in OXIGRAPHS_OWN and knowledge_base.store.persistent:
            assert response.mimetype == "application/n-quads"
        elif kind := value(expected, MF.expectedFormat):
            assert response.mimetype in FORMATS[str(kind)]
        if (truth := value(expected, MF.expectedBoolean)) is not None:
            assert Result.parse(BytesIO(response.data), content_type=response.mimetype).askAnswer is truth.value
