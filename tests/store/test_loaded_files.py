import random
import shutil
import zipfile

import pytest

from sparql_abduct import EmbeddedStore, InputError
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store import loaded_files

STATEMENTS = [":a :p 1", ":a :p 01", ":a :p 2", ":a :q [ :r 3 ]", ":b :p :a", ':b :p "x y"@en', ":g { :a :p 1 }"]


def save(path, *statements):
    path.parent.mkdir(exist_ok=True)
    path.write_text("@prefix : <a:> .\n" + "".join(f"{each} {'.' * (each[-1] != '}')}\n" for each in statements))
    return path


def contents(store):
    rows = store.select("SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }", Deadline())
    return sorted(" ".join(row[name] for name in "spog" if row.get(name, "_")[0] != "_") for row in rows)


@pytest.fixture
def opened(tmp_path):
    """What the store holds and warns of, once it is opened with this data."""

    def opened(*data, **keywords):
        store = EmbeddedStore(data, path=tmp_path / "store", **keywords)
        return contents(store), " ".join(store.warnings)

    return opened


@pytest.mark.parametrize("seed", range(3))
def test_after_any_edits_of_a_folder_the_store_is_as_if_it_were_new(tmp_path, opened, monkeypatch, seed):
    monkeypatch.setattr(loaded_files, "_QUADS_A_PASS", 3)
    chance, folder = random.Random(seed), tmp_path / "data"
    save(folder / "fixed.ttl", ":c :p 0")
    for step in range(10):
        path = save(folder / f"{chance.randrange(3)}.ttl", *chance.sample(STATEMENTS, 3), f":step :is {step}")
        if chance.random() < 0.2:
            path.unlink()
        elif chance.random() < 0.2:
            path.replace(folder / "moved.ttl")
        assert opened(folder)[0] == contents(EmbeddedStore(folder))


def test_an_edit_keeps_updates_and_other_files(tmp_path, opened):
    one, two = save(tmp_path / "1.ttl", ":a :p :old, :shared"), save(tmp_path / "2.ttl", ":a :p :shared")
    EmbeddedStore([one, two], path=tmp_path / "store").update("INSERT DATA { <a:a> <a:p> <a:update> }")
    save(one, ":a :p :new")
    assert "1.ttl has changed since its load, and the store has its old triples" in opened()[1]
    triples, warnings = opened(one)
    assert [triple.split()[2] for triple in triples] == ["<a:new>", "<a:shared>", "<a:update>"]
    assert "its old triples were removed" in warnings and opened(one) == opened() == (triples, "")


def test_load_adds_each_state_of_one_path(tmp_path, opened):
    store = EmbeddedStore(path=tmp_path / "store")
    for number in range(2):
        store.load(save(tmp_path / "batch.ttl", f":a :p {number}"))
    assert "added to the triples" in store.warnings[0]
    del store
    assert len(opened(tmp_path / "batch.ttl")[0]) == 2


def test_a_bad_edit_leaves_the_store_as_it_was(tmp_path, opened):
    before = opened(save(tmp_path / "a", ":a :p 1"))
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        archive.writestr("1.ttl", "[] <a:p> 2 .")
        archive.writestr("2.ttl", "oops")
    with pytest.raises(InputError):
        opened(tmp_path / "a")
    assert opened()[0] == before[0]


def test_a_folder_without_copies_warns_and_loses_nothing(tmp_path, opened):
    opened(path := save(tmp_path / "a.ttl", ":a :p [ :q 1 ]"))
    shutil.rmtree(tmp_path / "store" / "sources")
    assert opened(path)[1] == ""
    triples, warnings = opened(save(path, ":a :p 2"))
    assert len(triples) == 3 and "a.ttl has changed, and the store still has its old triples" in warnings
    assert opened(path) == (triples, warnings)


def test_prefixes_and_flaws_are_remembered(tmp_path, opened):
    assert "is empty" in opened()[1]
    first = opened(path := save(tmp_path / "a.ttl", ":a :p <a:b c>"))
    assert "mended" in first[1] and opened() == opened(path) == first
    assert EmbeddedStore(path=tmp_path / "store").prefixes == {"": "a:"}
    with pytest.raises(InputError, match="line 2"):
        opened(path, strict=True)
