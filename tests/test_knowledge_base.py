import inspect
import sys
import typing
from pathlib import Path

import pyoxigraph
import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore

from sparql_abduct import InputError, InputWarning, KnowledgeBase
from sparql_abduct.client import Client
from sparql_abduct.options import OPTIONS
from sparql_abduct.questions.audit.options import AUDIT_OPTIONS
from sparql_abduct.questions.exploration.options import EXPLORE_OPTIONS
from sparql_abduct.questions.why.options import WHY_OPTIONS

PREFIXES = "PREFIX : <http://e/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> "
DATA = PREFIXES + ':A rdfs:subClassOf :B . :a a :A ; :age 3 ; :name "Ann"@en . :b a :A .'


@pytest.fixture(scope="module")
def kb():
    return KnowledgeBase(store=rdflib.Graph().parse(data=DATA))


@pytest.mark.parametrize("owner", [KnowledgeBase, Client])
@pytest.mark.parametrize(
    ("method", "table"),
    [("why_not", OPTIONS), ("why", WHY_OPTIONS), ("audit", AUDIT_OPTIONS), ("explore", EXPLORE_OPTIONS)],
)
def test_each_option_is_a_typed_keyword_argument(owner, method, table):
    function = getattr(owner, method)
    parameters, types = inspect.signature(function).parameters, typing.get_type_hints(function)
    assert parameters.keys() - {"self", "query", "answer", "axioms", "progress", "unknown"} == table.keys()
    for name, option in table.items():
        default = parameters[name].default
        assert default == option.default or (owner is Client and default is None), name
        parts = [types[name], *typing.get_args(types[name])]
        words = {word for part in parts if typing.get_origin(part) is typing.Literal for word in typing.get_args(part)}
        assert words == set(option.type.words) - {"true", "false"}, name
        assert (bool in parts) == isinstance(option.default, bool), name


def test_an_rdflib_graph_serves_as_the_store(kb):
    assert kb.why_not(PREFIXES + "ASK { :a a :B }").status == "answer"


@pytest.mark.parametrize("store", [pyoxigraph.Store(), Path("store"), rdflib.Graph(SPARQLStore())], ids=type)
def test_anything_else_as_the_store_is_refused(store):
    with pytest.raises(InputError, match="URL"):
        KnowledgeBase(store=store)


def test_rows_go_into_a_dataframe(kb):
    query = "SELECT ?x ?age ?name { ?x a :B OPTIONAL { ?x :age ?age ; :name ?name } } ORDER BY ?x"
    frame = kb.query(PREFIXES + query).to_dataframe()
    assert frame.iloc[0].to_dict() == {"x": "http://e/a", "age": 3, "name": "Ann"}
    assert frame.iloc[1].isna().tolist() == [False, True, True]
    assert list(kb.query(PREFIXES + "SELECT ?x { ?x a :None }").to_dataframe().columns) == ["x"]
    triples = kb.query(PREFIXES + "CONSTRUCT WHERE { ?x :age ?y }").to_dataframe()
    assert triples.to_dict("records") == [{"subject": "http://e/a", "predicate": "http://e/age", "object": 3}]
    assert kb.query("ASK {}").to_dataframe()["answer"].tolist() == [True]


def test_a_dataframe_names_its_extra(kb, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r"sparql-abduct\[pandas\]"):
        kb.query("ASK {}").to_dataframe()


def test_each_method_takes_a_pasted_query_and_warns(kb):
    pasted, clean = "SELECT\u00a0?x { ?x a :B ; :name “Ann”@en }", PREFIXES + 'SELECT ?x { ?x a :B ; :name "Ann"@en }'
    with pytest.warns(InputWarning) as warnings:
        assert list(kb.query(pasted)) == list(kb.query(clean)) == list(kb.query(kb.rewrite(pasted), reasoning=False))
    assert len(warnings) == len(kb.explore(pasted, [":B"]).warnings) == kb.rewrite(pasted).count("# Warning") == 2
    result = kb.why_not(pasted, {"x": "b"})
    assert result.explanations == kb.why_not(clean, {"x": ":b"}).explanations != () and len(result.warnings) == 3


def test_a_query_on_no_data_warns(tmp_path):
    (tmp_path / "a.nq").write_text("<a:s> <a:p> <a:o> <a:g> .")
    with pytest.warns(InputWarning, match="named graphs, such as <a:g>"):
        KnowledgeBase(data=tmp_path / "a.nq").query("ASK { ?s ?p ?o }")
    with pytest.warns(InputWarning, match="no triples"):
        KnowledgeBase().query("ASK { ?s ?p ?o }")


@pytest.mark.parametrize(
    "pattern", ["?s ?p ?o", "?s :q ?o", "?s :q+ ?o", "?s :q ?o . ?o a :R", "?s :q ?o OPTIONAL { ?o ?y ?z }"]
)
@pytest.mark.parametrize("inner", [":a", "[]"])
def test_triple_terms_are_values_like_any_other(tmp_path, pattern, inner):
    axioms = ":p rdfs:subPropertyOf :q . :q rdfs:range :R ; a <http://www.w3.org/2002/07/owl#TransitiveProperty> ."
    (tmp_path / "a.ttl").write_text(
        PREFIXES + axioms + f':a :p :b {{| :since 1 |}} . :c :p <<( {inner} :p "x"@en )>> .'
    )
    kb = KnowledgeBase(data=tmp_path / "a.ttl")
    rows = kb.query(f"{PREFIXES} SELECT ?s ?o {{ {pattern} }}")
    assert any(row.s.endswith("c") and row.o.endswith('<http://e/p> "x"@en )>>') for row in rows)
    assert len(kb.query(f"{PREFIXES} CONSTRUCT {{ ?s :z ?o }} {{ {pattern} }}")) >= 2
    assert kb.why_not(f"{PREFIXES} SELECT ?s {{ {pattern} }}", {"s": ":c"}).status == "answer"
    assert kb.why_not(f"{PREFIXES} SELECT ?s {{ {pattern} . ?o :since 2 }}", {"s": ":c"}).to_text()
