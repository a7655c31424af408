import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import pytest

from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.files import unpacking
from sparql_abduct.files.rdf import read_document
from sparql_abduct.files.unpacking import zstd

ONE, TWO = b"<a:s> <a:p> <a:one> .\n", b"@prefix a: <a:> . a:s a:p a:two ."
BOTH = {("<a:s>", "<a:p>", "<a:one>"), ("<a:s>", "<a:p>", "<a:two>")}
COMPRESSORS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstd.compress}


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


ARCHIVERS = {
    "zip": zipped,
    "tar": tarred,
    **{f"tar.{name}": lambda members, pack=pack: pack(tarred(members)) for name, pack in COMPRESSORS.items()},
}
DUMP = {
    "dump/part-0001": ONE,
    "dump/more/two.ttl.gz": gzip.compress(TWO),
    "dump/README.md": b"# A dump",
    "dump/LICENSE": b"Use it as you like.",
    "dump/query.txt": b"PREFIX a: <a:> SELECT * { ?s ?p ?o }",
    "__MACOSX/dump/._two.ttl": b"\0\5\x16\7",
    "dump/.hidden.ttl": b"oops",
}


def read(folder, content, name="dump"):
    (folder / name).write_bytes(content)
    return read_document(folder / name)


@pytest.mark.parametrize("suffix", COMPRESSORS)
def test_compression_is_told_by_the_content_and_may_have_several_streams(tmp_path, suffix):
    assert set(read(tmp_path, COMPRESSORS[suffix](ONE) + COMPRESSORS[suffix](TWO)).triples) == BOTH


@pytest.mark.parametrize("suffix", ARCHIVERS)
def test_an_archive_gives_its_rdf_files_and_names_the_others(tmp_path, suffix):
    document = read(tmp_path, ARCHIVERS[suffix](DUMP), f"a.{suffix}")
    (warning,) = document.warnings
    assert set(document.triples) == BOTH and document.prefixes == {"a": "a:"}
    assert all(name in warning for name in ("README.md", "LICENSE", "query.txt")) and str(tmp_path) not in warning


@pytest.mark.parametrize("role", ["ontology", "data"])
def test_a_folder_is_read_as_an_archive_is(tmp_path, role):
    for name, content in (DUMP | {"v1.2.zip": zipped({"3.nt": b"<a:s> <a:p> <a:three> ."})}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    kb = KnowledgeBase(**{role: tmp_path})
    with pytest.warns(UserWarning, match="left out: dump/LICENSE, dump/README.md, dump/query.txt"):
        assert {str(row.o) for row in kb.query("SELECT ?o { <a:s> <a:p> ?o }")} == {"a:one", "a:two", "a:three"}


def test_members_do_not_share_blank_nodes(tmp_path):
    assert len(read(tmp_path, zipped(dict.fromkeys(["1.nt", "2.nt"], b"_:x <a:p> <a:o> ."))).triples) == 2


def test_an_error_names_the_member(tmp_path):
    with pytest.raises(InputError, match=r"a\.zip/in/b\.ttl, line 2"):
        read(tmp_path, zipped({"in/b.ttl": TWO + b"\na:s a:p ."}), "a.zip")


def test_a_holder_of_no_rdf_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no RDF file"):
        KnowledgeBase(data=tmp_path)
    with pytest.raises(InputError, match=r"holds no RDF file, only table\.csv"):
        read(tmp_path, zipped({"table.csv": b"a,b"}))


@pytest.mark.parametrize(
    "pack",
    [
        bz2.compress,
        lambda text: zstd.compress(tarred({"a.nt": text})),
        lambda text: zipped({"a.zip": zipped({f"{n}.nt": text[: len(text) // 8] for n in range(8)})}),
    ],
)
def test_what_a_file_unpacks_to_is_bounded(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(unpacking, "SMALL_MEGABYTES", 1)
    with pytest.raises(InputError, match="more than 1 MB and 500 times its size"):
        read(tmp_path, pack(b"\n" * (4 << 20)))


def test_the_layers_are_bounded(tmp_path):
    content = ONE
    for _ in range(10):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="times over"):
        read(tmp_path, content)


@pytest.mark.parametrize("suffix", ARCHIVERS)
def test_a_cut_archive_is_never_taken_for_a_whole_one(tmp_path, suffix):
    whole = ARCHIVERS[suffix]({"1.nt": ONE, "2.ttl": TWO})
    for size in range(1, len(whole), 1 + len(whole) // 160):
        try:
            document = read(tmp_path, whole[:size])
        except InputError:
            continue
        assert set(document.triples) == BOTH or document.warnings, size


@pytest.mark.parametrize("suffix", ARCHIVERS)
def test_a_damaged_archive_gives_triples_or_a_clear_error(tmp_path, suffix):
    chance = random.Random(suffix)
    for _ in range(60):
        content = bytearray(ARCHIVERS[suffix]({"1.nt": ONE, "2.ttl": TWO}))
        content[chance.randrange(min(len(content), 2000))] = chance.randrange(256)
        try:
            assert all(len(triple) == 3 for triple in read(tmp_path, content).triples)
        except InputError as error:
            assert "dump" in str(error)
