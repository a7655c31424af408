import json
import random

import pytest

from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.files.mending import Flaws, with_terms_mended
from sparql_abduct.files.rdf import read_document
from sparql_abduct.logic.terms import RDF, RDFS, XSD

# As written, and as meant.
FLAWED = {
    "<http://e/New York>": "<http://e/New%20York>",
    "< http://e/a >": "<http://e/a>",
    "<http://e/a|b^{c}>": "<http://e/a%7Cb%5E%7Bc%7D>",
    "<http://e/100%>": "<http://e/100%25>",
    "<http://e/\\u00e9 %41>": "<http://e/é%20%41>",
    "<http://e/a[1]#b#c>": "<http://e/a%5B1%5D#b%23c>",
    '"colour"@en_GB': '"colour"@en-gb',
    "rdfs:Class": f"<{RDFS}Class>",
    '"1"^^xsd:int': f'"1"^^<{XSD}int>',
}
SOUND = [
    '"<a b> rdf:type \\"x\\"@en_US # 100%"',
    "'''<a b>\n\"x\"@en_US rdf:type'''",
    '"""<a|b>\n"" \n"""',
    "<http://[::1]/é#it's>",
    "e:it\\'s",
    "e:a.rdf:b",
    "owl:Mine",
    "<<( e:a e:b e:c )>>",
    '""',
    "1 # it's <a b>\n",
]


@pytest.fixture
def read(tmp_path):
    def read(text, name="dump.nt", **keywords):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_document(tmp_path / name, **keywords)

    return read


@pytest.mark.parametrize("name", ["dump.nt", "dump.ttl", "dump.nq"])
@pytest.mark.parametrize("written", FLAWED)
def test_a_flawed_term_is_mended_unless_strict(read, written, name):
    text = f"<a:s> <a:p> <a:o> .\n<a:s> <a:p> {written} {'<a:g>' * name.endswith('q')} .\n"
    document = read(text, name)
    assert [value for _, _, value in document.triples] == ["<a:o>", FLAWED[written]]
    assert len(document.warnings) == 1 and document.warnings[0].startswith(f"{name}: 1 bad term was mended: line 2, ")
    with pytest.raises(InputError, match="line 2"):
        read(text, name, strict=True)


@pytest.mark.parametrize("seed", range(20))
def test_mending_gives_the_clean_file_wherever_the_pieces_end(read, seed):
    chance = random.Random(seed)
    values = chance.choices([*FLAWED, *SOUND], k=30)

    def turtle(values):
        pairs = " ;\n".join(f"e:p{number} {value}" for number, value in enumerate(values))
        return f"@prefix e: <http://e/> .\nprefix owl: <http://mine/>\ne:s {pairs} ."

    text = turtle(values)
    cuts = [0, *sorted(chance.sample(range(len(text)), 40)), len(text)]
    mended = "".join(with_terms_mended(map(text.__getitem__, map(slice, cuts, cuts[1:])), flaws := Flaws()))
    clean = read(turtle(FLAWED.get(value, value) for value in values), "a.ttl", strict=True)
    assert read(mended, "a.ttl", strict=True).triples == clean.triples
    flawed = [number for number, value in enumerate(values) if value in FLAWED]
    lines = [text.count("\n", 0, text.index(f"e:p{number} ")) + 1 for number in flawed]
    assert flaws.mended_count == len(flawed)
    assert [place.partition(",")[0] for place in flaws.mended] == [f"line {line}" for line in lines[:3]]


@pytest.mark.parametrize("name", ["dump.nt", "dump.ttl"])
def test_lines_past_mending_are_skipped_and_counted(read, name):
    bad = ['<a:s> <a:p> "open .', "oops", "<a:s> <a:p> .", '<a:s> <a:p> "\\q" .', "<a:s> <a:p> <a:cut"]
    lines = [line for n, flawed in enumerate(bad) for line in (f'_:b <a:p> "{n}" .', f"_:b <a:q> <a:{n}> .", flawed)]
    document = read("\n".join(lines), name)
    assert len(document.triples) == 10 and len({subject for subject, _, _ in document.triples}) == 1
    assert '5 bad lines were skipped: line 3, <a:s> <a:p> "open .; line 6, oops; line 9' in document.warnings[0]


@pytest.mark.parametrize("text", ["name,age\nann,3\nbob,4\n", "<a:s> <a:p> <a:o> .\n" + "oops\n" * 5])
def test_a_file_of_mostly_bad_lines_is_refused(read, text):
    with pytest.raises(InputError, match="not valid N-Triples"):
        read(text)


def test_the_error_is_the_one_that_cannot_be_mended(read):
    with pytest.raises(InputError, match="line 3"):
        read("@prefix : <a:> .\n:a :b <a:c d> .\n:a :b .", "a.ttl")


@pytest.mark.parametrize(
    "text",
    [
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:e="http://e/">'
        '<rdf:Description rdf:about="http://e/a b"><e:p xml:lang="en_US">x</e:p></rdf:Description></rdf:RDF>',
        json.dumps(
            {
                "@context": {"e": "http://e/"},
                "@id": "http://e/a b",
                "e:p": {"@value": "x", "@language": "en_US"},
                "unmapped": 1,
            }
        ),
    ],
)
def test_xml_and_json_are_mended_too(read, text):
    document = read(text)
    assert document.triples == [("<http://e/a%20b>", "<http://e/p>", '"x"@en-us')]
    assert "2 bad terms were mended: <http://e/a b> read as" in document.warnings[0] and "e" in document.prefixes
    with pytest.raises(InputError):
        read(text, strict=True)


@pytest.mark.parametrize("role", ["ontology", "data"])
def test_a_result_has_the_warning(tmp_path, role):
    (tmp_path / "a.ttl").write_text("<a:x> rdf:type <a:C> .")
    result = KnowledgeBase(**{role: tmp_path / "a.ttl"}).why_not("ASK { <a:x> a <a:C> }")
    assert result.status == "answer" and "rdf:type without its prefix declared" in result.warnings[0]
    with pytest.raises(InputError, match="rdf:"):
        KnowledgeBase(**{role: tmp_path / "a.ttl"}, strict=True)


def rdf_xml(body):
    namespaces = 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/"'
    return f'<rdf:RDF {namespaces} xml:base="http://e/o">\n{body}\n</rdf:RDF>'


@pytest.mark.parametrize(
    ("body", "subjects", "fault"),
    [
        ('<e:C rdf:ID="1.0"/>', ["<http://e/o#1.0>"], 'line 2, rdf:ID="1.0" is not an XML name'),
        ("<!-- <e:C rdf:ID='2'/> -->\n<e:C rdf:ID='a b'/>", ["<http://e/o#a%20b>"], 'line 3, rdf:ID="a b" is not'),
        ('<e:C rdf:ID="a"/>\n<e:D rdf:ID="a"/>', ["<http://e/o#a>"] * 2, 'line 3, rdf:ID="a" is used twice'),
    ],
)
def test_a_bad_id_in_rdf_xml_is_read_with_a_warning(tmp_path, body, subjects, fault):
    (path := tmp_path / "old.owl").write_text(rdf_xml(body))
    document = read_document(path)
    assert [subject for subject, _, _ in document.triples] == subjects
    [warning] = document.warnings
    assert "1 bad term was mended" in warning
    assert fault in warning


def test_a_bad_node_id_still_joins_its_triples_and_text_about_ids_stays(tmp_path):
    body = '<e:C rdf:nodeID="1"><e:note>rdf:ID="1"</e:note></e:C><e:D rdf:about="#d"><e:r rdf:nodeID="1"/></e:D>'
    (path := tmp_path / "old.owl").write_text(rdf_xml(body))
    by_predicate = {predicate: (subject, value) for subject, predicate, value in read_document(path).triples}
    assert by_predicate["<http://e/note>"] == (by_predicate["<http://e/r>"][1], r'"rdf:ID=\"1\""')


def test_a_strict_reading_refuses_a_bad_id(tmp_path):
    (path := tmp_path / "old.owl").write_text(rdf_xml('<e:C rdf:ID="1.0"/>'))
    with pytest.raises(InputError, match="is not a valid rdf:ID"):
        read_document(path, strict=True)
