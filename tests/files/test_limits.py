"""Files that are too long in one place, or that unpack to too much."""

import gzip

import pytest

from sparql_abduct import EmbeddedStore, InputError
from sparql_abduct.files import text, unpacking
from sparql_abduct.files.rdf import read_document
from sparql_abduct.runtime.deadline import Deadline

LONG_LITERALS = {
    "a.nt": '<a:s> <a:p> "%s" .',
    "a.jsonld": '{"@id": "a:s", "a:p": "%s"}',
    "a.rdf": '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:a="a:">'
    '<rdf:Description rdf:about="a:s"><a:p>%s</a:p></rdf:Description></rdf:RDF>',
}


@pytest.mark.parametrize("name", LONG_LITERALS)
def test_a_literal_over_the_limit_is_refused_and_leaves_a_store_usable(tmp_path, name):
    path, store = tmp_path / name, EmbeddedStore(path=tmp_path / "store")
    path.write_text(LONG_LITERALS[name] % ("x" * (17 << 20)))
    with pytest.raises(InputError, match=f"{name}: a literal.* is longer than 16 MB"):
        store.load(path)
    path.write_text(LONG_LITERALS[name] % "x")
    store.load(path)
    assert store.select("SELECT ?o { ?s ?p ?o }", Deadline()) == [{"o": '"x"'}]


def test_a_long_run_of_blank_lines_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_MOST_BLANK_MEGABYTES", 1)
    path = tmp_path / "a.nt"
    path.write_text(("\n" * 900_000 + "<a:s> <a:p> <a:o> .") * 3)
    assert len(read_document(path).triples) == 1
    path.write_text("\n" * (2 << 20))
    with pytest.raises(InputError, match="more than 1 MB of white space in a row"):
        read_document(path)


def test_a_large_bomb_is_refused_after_a_small_part_of_it(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "SMALL_MEGABYTES", 1)
    path, reached = tmp_path / "a.ttl.gz", []
    path.write_bytes(gzip.compress(b"#" * 9_999 + b"\n" + (b"#" * 999_999 + b"\n")) * 9_000)
    with pytest.raises(InputError, match="500 times its size"):
        EmbeddedStore(path, progress=lambda _name, done, size: reached.append(done / size))
    assert max(reached) < 0.05
