"""Ontologies that no editor would write, read and then asked about."""

import gzip
from pathlib import Path

import pyhornedowl
import pyoxigraph
import pytest
from pyoxigraph import RdfFormat

from endpoint import example
from sparql_abduct import KnowledgeBase
from sparql_abduct.errors import InputError
from sparql_abduct.files.rdf import read_document
from sparql_abduct.logic.terms import OWL, RDF, RDFS, XSD
from sparql_abduct.owl import vocabulary

PREFIXES = f"PREFIX : <urn:x:> PREFIX owl: <{OWL}> PREFIX rdf: <{RDF}> PREFIX rdfs: <{RDFS}> PREFIX xsd: <{XSD}>\n"
# One use of each construct. Damage then gives near misses, which reach further into the reader than noise does.
AXIOMS = """
:A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :B ] ; rdfs:label "a"@en .
:A owl:equivalentClass [ owl:intersectionOf ( :C [ owl:onProperty [ owl:inverseOf :q ] ; owl:someValuesFrom :B ] ) ] .
:B rdfs:subClassOf [ owl:onProperty :q ; owl:allValuesFrom [ owl:complementOf :C ] ] .
[ owl:unionOf ( :B [ owl:oneOf ( :a :b ) ] ) ] rdfs:subClassOf :C .
[ owl:onProperty :p ; owl:hasValue :b ] rdfs:subClassOf :A, [ owl:onProperty :q ; owl:hasSelf true ] .
:C rdfs:subClassOf [ owl:onProperty :p ; owl:maxQualifiedCardinality 1 ; owl:onClass :B ] .
:A owl:equivalentClass [ owl:onProperty :d ; owl:minCardinality 1 ] .
[ owl:onProperty :d ; owl:someValuesFrom [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
    owl:withRestrictions ( [ xsd:minInclusive 1 ] [ xsd:maxExclusive 9 ] ) ] ] rdfs:subClassOf :A .
:d a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:domain :A ; rdfs:range [ owl:oneOf ( 1 "x" ) ] .
:d rdfs:range [ owl:datatypeComplementOf [ owl:onDatatype xsd:string ;
    owl:withRestrictions ( [ xsd:pattern "x" ] ) ] ] .
:p a owl:ObjectProperty, owl:TransitiveProperty ; owl:inverseOf :q ; rdfs:range :A .
:p owl:propertyChainAxiom ( :p :q ) ; owl:propertyDisjointWith :q .
:q a owl:SymmetricProperty, owl:IrreflexiveProperty ; rdfs:subPropertyOf :p .
:A owl:disjointUnionOf ( :B :C ) ; owl:hasKey ( :p :d ) .
[] a owl:AllDisjointClasses ; owl:members ( :A :B :C ) .
[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b .
:a a :B, [ owl:onProperty :p ; owl:someValuesFrom :C ] ; owl:sameAs :b ; owl:differentFrom :c .
"""
STATEMENTS = [f"{statement} ." for statement in AXIOMS.split(" .\n")[:-1]]
NAMES = [f"<urn:x:{name}>" for name in "ABCpqdab"]
RESERVED = sorted(
    {
        term
        for name, value in vars(vocabulary).items()
        if name.isupper()
        for term in ([value] if isinstance(value, str) else value)
        if term.startswith("<http") and term.endswith(">")
    }
    | {f"<{OWL}Thing>", f"<{RDF}type>", f"<{XSD}integer>", f"<{XSD}dateTime>", f"<{XSD}pattern>", f"<{XSD}length>"}
)
LITERALS = [
    *('""', '"("', '"x"@en', '"\\u0000\\n"', "<<( <urn:x:a> <urn:x:p> <urn:x:b> )>>"),
    *(f'"{text}"^^<{XSD}integer>' for text in ("0", "-1", "2", "many", "²", "9" * 5000)),
    *(f'"{text}"^^<{XSD}{kind}>' for text, kind in [("NaN", "double"), ("1e999", "decimal"), ("0000-13", "dateTime")]),
]
PATTERNS = [":a a :A", ":c :p ?y . ?y a :C", ":b :d ?v FILTER (?v > 3)", "?x :q :a ; a :B"]
SPLINTERS = [*(bytes([byte]) for byte in b"<>\"'()[]{}&#\\:;,.@^ \n\0\xff\xc3"), b"<!--", b"&a;", b"\\uD800", b"null"]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "data.ttl"
    path.write_text(f"{PREFIXES} :a a :B ; :p :b . :b a :C ; :q [ :p :a ] ; :d 2, 'x' .")
    return path


def triples_of(statements):
    labels = {}
    for quad in pyoxigraph.parse(PREFIXES + "\n".join(statements), RdfFormat.TURTLE):
        yield [labels.setdefault(t, f"_:b{len(labels)}") if t[0] == "_" else t for t in map(str, quad.triple)]


def with_damaged_triples(chance):
    triples = list(triples_of(chance.sample(STATEMENTS, chance.randint(1, 5))))
    blanks = sorted({term for triple in triples for term in triple if term[0] == "_"} | {"_:loose"})
    for _ in range(chance.randint(1, 4)):
        triple = chance.choice(triples)
        if chance.random() < 0.3:
            triples.append(triple := list(triple))
        place = chance.choice([0, 1, 2, 2])
        triple[place] = chance.choice(chance.choice([NAMES, RESERVED, blanks, LITERALS][: (3, 2, 4)[place]]))
    return "".join(f"{s} {p} {o} .\n" for s, p, o in triples if chance.random() > 0.03)


def test_damaged_axioms_are_read_and_questions_are_answered(chance, tmp_path, data):
    path = tmp_path / "ontology.nt"
    for _ in range(60):
        path.write_text(text := with_damaged_triples(chance), encoding="utf-8")
        query = f"{PREFIXES} ASK {{ {chance.choice(PATTERNS)} }}"
        try:
            knowledge_base = KnowledgeBase(path, data, summary_max_age=0)
            assert knowledge_base.why_not(query, max_size=2, limit=5, proofs=True, timeout=1).to_text()
        except Exception as error:
            error.add_note(f"{text}\n{query}")
            raise


@pytest.fixture(scope="module", params=["ttl", "nq", "rdf", "jsonld", "owx", "ofn", "omn", "gz"])
def document(request):
    """The example's ontology in one syntax."""
    turtle = Path(example.ONTOLOGY).read_bytes()
    if request.param in ("ttl", "gz"):
        return turtle if request.param == "ttl" else gzip.compress(turtle, mtime=0)
    lines = "".join(f"{s} {p} {o} .\n" for s, p, o in read_document(example.ONTOLOGY).triples)
    rdf_format = RdfFormat.from_extension(request.param)
    rdf = pyoxigraph.serialize(pyoxigraph.parse(lines, RdfFormat.N_TRIPLES), format=rdf_format or RdfFormat.RDF_XML)
    if rdf_format:
        return rdf
    return pyhornedowl.open_ontology_from_string(rdf.decode(), "rdf").save_to_string(request.param).encode()


def with_damaged_bytes(chance, document):
    for _ in range(chance.randint(1, 2)):
        start, other = chance.randrange(len(document) + 1), chance.randrange(len(document) + 1)
        piece = chance.choice([b"", chance.choice(SPLINTERS), document[other : other + 40]])
        document = document[:start] + piece + document[start + chance.choice([0, 1, 1, 30, len(document)]) :]
    return document


def test_a_damaged_file_is_read_or_refused_by_name(chance, tmp_path, document):
    path = tmp_path / "ontology.owl"
    for _ in range(15):
        path.write_bytes(with_damaged_bytes(chance, document))
        try:
            knowledge_base = KnowledgeBase(path, example.DATA, summary_max_age=0)
        except InputError as error:
            assert str(path) in str(error) and len(str(error)) < 1000
        else:
            query = "PREFIX : <http://example.org/> ASK { :harbourJazzNight a :BookableConcert }"
            assert knowledge_base.why_not(query, max_size=1, findings=False).to_text()
