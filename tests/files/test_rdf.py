import gzip
import json
import random
import sys

import pyoxigraph
import pytest
import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.files.rdf import load, read_document
from sparql_abduct.logic.terms import OWL, RDF, RDFS

TRIPLE = ("<http://e/Zoë>", f"<{RDFS}subClassOf>", "<http://e/B>")
ROOT = f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:rdfs="{RDFS}" xmlns="http://e/">'
AXIOM = '<rdf:Description rdf:about="{0}Zoë">\n<rdfs:subClassOf rdf:resource="{0}B"/></rdf:Description></rdf:RDF>'
DOCUMENTS = {
    "turtle": f"# A remark\n@prefix : <http://e/> .\n:Zoë <{RDFS}subClassOf> :B .",
    "trig": f"PREFIX : <http://e/>\n:g {{ :Zoë <{RDFS}subClassOf> :B }}",
    "triples": " ".join(TRIPLE) + " .\n",
    "quads": " ".join(TRIPLE) + " <http://e/g> .\n",
    "xml": f'<?xml version="1.0" encoding="UTF-8"?>\n{ROOT}\n{AXIOM.format("http://e/")}',
    "entities": f"<!DOCTYPE rdf:RDF [<!ENTITY h 'http:'><!ENTITY e '&h;//e/'>]>\n{ROOT}{AXIOM.format('&e;')}",
    "json": json.dumps({"@context": {"e": "http://e/"}, "@id": "e:Zoë", f"{RDFS}subClassOf": {"@id": "e:B"}}),
    "owl-xml": f'<?xml version="1.0"?>\n<Ontology xmlns="{OWL}" ontologyIRI="http://e/">\n'
    '<SubClassOf><Class IRI="http://e/Zoë"/><Class IRI="http://e/B"/></SubClassOf></Ontology>',
    "functional": "Prefix(:=<http://e/>)\nOntology(<http://e/>\nSubClassOf(:Zoë :B))",
    "manchester": "Prefix: : <http://e/>\nOntology: <http://e/>\nClass: :Zoë\n  SubClassOf: :B\n",
    "obo": "format-version: 1.2\nidspace: E http://e/\n\n[Term]\nid: E:Zoë\nis_a: E:B ! the parent\n",
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def save(tmp_path):
    def save(content, name="file.owl"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("syntax", DOCUMENTS)
def test_each_syntax_is_read_however_it_is_saved_and_named(save, syntax, saving):
    content = SAVINGS[saving](DOCUMENTS[syntax])
    for name in "file.owl", "file.nt":
        assert TRIPLE in read_document(save(content, name)).triples


def test_obo_need_not_start_with_its_version(save):
    assert TRIPLE in read_document(save(DOCUMENTS["obo"].replace("format-version: 1.2", "saved-by: ann"))).triples


def test_declared_latin_1(save):
    text = DOCUMENTS["xml"].replace("UTF-8", "ISO-8859-1")
    assert read_document(save(text.encode("latin-1"))).triples == [TRIPLE]


@pytest.mark.parametrize("syntax", ["turtle", "xml", "entities", "json", "functional", "manchester"])
def test_prefixes_are_kept(save, syntax):
    assert "http://e/" in read_document(save(DOCUMENTS[syntax])).prefixes.values()


def test_blank_labels_are_the_same_on_each_run_and_differ_between_documents(save):
    one, two = (save("_:a <a:p> [] .", name) for name in ("1.ttl", "2.ttl"))
    assert read_document(one) == read_document(one)
    assert set(read_document(one).triples[0]) & set(read_document(two).triples[0]) == {"<a:p>"}


def test_a_graph_is_spelt_like_a_file(save):
    text = '<a:s> <a:p> "a\\n\\"é"@en-GB, "x"^^<http://www.w3.org/2001/XMLSchema#string>, 1, true .'
    assert set(read_document(rdflib.Graph().parse(data=text)).triples) == set(read_document(save(text)).triples)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_loading_keeps_named_graphs(save):
    text = "<a:s> <a:p> 1 . <a:g> { <a:s> <a:p> 2 }"
    for source in save(text), rdflib.Dataset().parse(data=text, format="trig"):
        load(source, (store := pyoxigraph.Store()).extend)
        assert {(quad.object.value, str(quad.graph_name)) for quad in store} == {("1", "DEFAULT"), ("2", "<a:g>")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@prefix : <a:> .\n:a :b .", "line 2, column 7: not valid Turtle"),
        (f"{ROOT}\n<A>\n</B>", "line 3, column 3: not well-formed XML"),
        (f"{ROOT}\n<A/>", "line 2, .* not well-formed XML"),
        (f'{ROOT}\n<A/>\n<A rdf:about="http://e/a b"/>\n<A/>\n</rdf:RDF>', "line 3: not valid RDF/XML"),
        ('{"a":\n 1,,}', "line 2, column 4: not valid JSON"),
        ("Ontology(\n Oops(", "line 2, column 2: not valid OWL Functional"),
        ("Ontology(\nSubClassOf(ex:A owl:Thing))", "line 2: not valid OWL Functional.*undefined prefix in ex:A"),
        ("format-version: 1.2\n\n[Term]\nid: A:1\nis_a A:2", "line 5, column 1: not valid OBO"),
        ("<!DOCTYPE html><html>", "web page"),
    ],
)
def test_errors_name_the_file_and_the_place(save, text, message):
    with pytest.raises(InputError, match=rf"file\.owl.*{message}"):
        read_document(save(text), strict=True)


def test_rdflib_reads_the_rdf_xml_that_pyoxigraph_refuses(save):
    text = f'{ROOT}<rdf:Description about="http://e/Zoë"><rdfs:subClassOf resource="http://e/B"/></rdf:Description>'
    assert read_document(save(text + "</rdf:RDF>")).triples == [TRIPLE]


@pytest.mark.parametrize(
    "text",
    [
        'Prefix: : <http://e/>\nOntology: <http://e/>\nClass: :A\n Annotations: rdfs:label "a" SubClassOf: owl:Thing',
        "# A remark\nPrefix(:=<http://e/>)\nOntology(SubClassOf(:A owl:Thing))",
    ],
)
def test_owl_syntaxes_need_not_declare_the_standard_prefixes(save, text):
    assert ("<http://e/A>", f"<{RDFS}subClassOf>", f"<{OWL}Thing>") in read_document(save(text)).triples


def test_the_missing_extra_is_named(save, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyhornedowl", None)
    with pytest.raises(InputError, match=r"sparql-abduct\[owl\]"):
        read_document(save(DOCUMENTS["manchester"]))


@pytest.mark.parametrize("context", ["context.json", ["context.json"], {"@import": "context.json"}])
def test_a_remote_context_is_read_only_when_listed(save, context):
    iri = save('{"@context": {"e": "http://e/"}}', "context.json").as_uri()
    file = save(json.dumps(json.loads(DOCUMENTS["json"]) | {"@context": context}))
    with pytest.raises(InputError, match=r"context\.json>.*listed"):
        read_document(file)
    assert read_document(file, allowed=[iri]).triples == [TRIPLE]


def test_an_external_entity_is_read_only_when_listed(save):
    iri = save("text", "part.txt").as_uri()
    file = save(f'<!DOCTYPE x [<!ENTITY e SYSTEM "part.txt">]>{ROOT}<A rdf:about="a:s"><p>&e;</p></A></rdf:RDF>')
    with pytest.raises(InputError, match=r"part\.txt>.*listed"):
        read_document(file)
    assert ("<a:s>", "<http://e/p>", '"text"') in read_document(file, allowed=[iri]).triples


@pytest.mark.parametrize("use", ["<A><p>&e9;</p></A>", '<A p="&e9;"/>'])
def test_entities_that_multiply_are_refused(save, use):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    with pytest.raises(InputError, match="entities"):
        read_document(save(f'<!DOCTYPE x [<!ENTITY e0 "{"a" * 100}">{entities}]>{ROOT}{use}</rdf:RDF>'))


@pytest.mark.parametrize("syntax", DOCUMENTS)
def test_damaged_files_give_triples_or_a_clear_error(save, syntax):
    chance = random.Random(syntax)
    for _ in range(100):
        content = bytearray(DOCUMENTS[syntax].encode())
        place = chance.randrange(len(content))
        content[place : place + chance.randrange(8)] = chance.choice(
            [b"", b"<", b'"', b"&", b"\0", b"\xff", b"[", b":"]
        )
        try:
            assert all(len(triple) == 3 for triple in read_document(save(bytes(content))).triples)
        except InputError as error:
            assert "file.owl" in str(error)
