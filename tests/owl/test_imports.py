"""Imports that are not read, and catalogs in the folders above."""

import json
import warnings

import pytest
from click.testing import CliRunner

from endpoint.cli import main
from sparql_abduct import IncompleteAnswersWarning, KnowledgeBase
from sparql_abduct.owl import loading
from sparql_abduct.owl.loading import load_ontology
from tests.support.turtle import PREFIXES

EX = "PREFIX : <http://example.org/> "
ABSENT = "http://example.org/absent"
MAIN = ":main a owl:Ontology ; owl:imports :absent . :A rdfs:subClassOf :B . :ann a :A"
LARGE = " . ".join(f":C{n} rdfs:subClassOf :C{n // 2}" for n in range(1, 2100))


def write(path, turtle):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{PREFIXES}{turtle} .")
    return path


def catalog(folder, **addresses):
    entries = "".join(f'<uri name="http://example.org/{name}" uri="{uri}"/>' for name, uri in addresses.items())
    (folder / "catalog-v001.xml").write_text(f"<catalog>{entries}</catalog>")


@pytest.mark.parametrize("source", ["ontology", "data"])
def test_an_unread_import_makes_results_incomplete(tmp_path, source):
    kb = KnowledgeBase(**{source: write(tmp_path / "main.ttl", MAIN)})
    (gap,) = kb.why_not(EX + "ASK { :bob a :B }").incomplete
    assert gap.reason == "ontology"
    assert all(words in gap.message for words in (ABSENT, "catalog-v001.xml", "ignored_imports"))
    assert kb.why_not(EX + "ASK { :ann a :B }").complete
    negated = kb.why_not(EX + "ASK { :ann a :B FILTER NOT EXISTS { :ann a :C } }")
    assert (negated.status, negated.complete) == ("answer", False)
    with pytest.warns(IncompleteAnswersWarning, match=ABSENT):
        kb.query(EX + "SELECT ?x { ?x a :B }")


@pytest.mark.parametrize("source", ["ontology", "data"])
@pytest.mark.parametrize("listed", [ABSENT, [f"{ABSENT}#"], [f"<{ABSENT}>"]])
def test_an_import_may_be_left_out_on_purpose(tmp_path, source, listed):
    kb = KnowledgeBase(**{source: write(tmp_path / "main.ttl", MAIN)}, ignored_imports=listed)
    result = kb.why_not(EX + "ASK { :bob a :B }")
    assert result.complete and not result.warnings
    with warnings.catch_warnings(action="error", category=IncompleteAnswersWarning):
        kb.query(EX + "SELECT ?x { ?x a :B }")


def test_the_setting_comes_from_a_flag_the_environment_or_a_file(tmp_path):
    path = write(tmp_path / "main.ttl", MAIN)
    (tmp_path / "settings.toml").write_text(f'ignored_imports = ["{ABSENT}"]')

    def is_complete(*flags, **environment):
        question = ["why-not", "--ontology", str(path), "--query", EX + "ASK { :bob a :B }", "--format", "json"]
        return json.loads(CliRunner().invoke(main, [*question, *flags], env=environment).stdout)["complete"]

    assert not is_complete()
    assert is_complete("--ignored-imports", ABSENT)
    assert is_complete(SPARQL_ABDUCT_IGNORED_IMPORTS=ABSENT)
    assert is_complete("--config", str(tmp_path / "settings.toml"))


def test_an_import_whose_header_is_in_the_store_is_read(tmp_path):
    assert not KnowledgeBase(
        data=write(tmp_path / "all.ttl", f"{MAIN} . :absent a owl:Ontology")
    ).ontology.unread_imports


def test_a_file_is_named_without_its_folder_and_owl_itself_is_built_in(tmp_path):
    path = write(tmp_path / "main.ttl", ":main owl:imports <beside.ttl>, <http://www.w3.org/2002/07/owl>")
    assert load_ontology([path]).unread_imports == ["beside.ttl"]
    assert load_ontology([path], ignored_imports=["beside.ttl"]).unread_imports == []


def test_the_nearest_catalog_wins(tmp_path):
    path = write(tmp_path / "a/b/main.ttl", ":main owl:imports :first, :second")
    write(tmp_path / "first.ttl", ":First a owl:Class")
    write(tmp_path / "far.ttl", ":Far a owl:Class")
    write(tmp_path / "a/c/near.ttl", ":Near a owl:Class")
    catalog(tmp_path, first="first.ttl", second="far.ttl")
    catalog(tmp_path / "a", second="./c/near.ttl")
    assert load_ontology([path]).classes == {"<http://example.org/First>", "<http://example.org/Near>"}


def test_the_cache_keeps_unread_imports_and_follows_the_catalogs_above(tmp_path, monkeypatch):
    path = write(tmp_path / "a/b/main.ttl", f"{MAIN} . {LARGE}")
    load_ontology([path])
    with monkeypatch.context() as patch:
        patch.delattr(loading, "compile_ontology")
        assert load_ontology([path]).unread_imports == [f"<{ABSENT}>"]
    assert load_ontology([path], ignored_imports=[ABSENT]).unread_imports == []
    for folder, name in (tmp_path, "Far"), (tmp_path / "a", "Near"):
        write(folder / "found.ttl", f":{name} a owl:Class")
        catalog(folder, absent="found.ttl")
        ontology = load_ontology([path])
        assert f"<http://example.org/{name}>" in ontology.classes and not ontology.unread_imports
