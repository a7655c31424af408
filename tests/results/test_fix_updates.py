"""A fix's update, applied to real stores."""

from dataclasses import replace

import pytest

from sparql_abduct import EmbeddedStore, InputError, KnowledgeBase
from sparql_abduct.logic.terms import STORED_BLANK, XSD
from sparql_abduct.questions.why_not.placing import with_places
from sparql_abduct.results.model import Cause, Condition, Explanation, Fix
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline

HEAD = f"PREFIX : <http://e/> PREFIX xsd: <{XSD}> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
ONE, TWO, OTHER = "http://e/one", "http://e/two", "http://e/other"
BOOK, AUTOR, AUTHOR, INES, YEAR, PART = (f"<http://e/{n}>" for n in ("book", "autor", "author", "ines", "year", "part"))
SUBCLASS = "<http://www.w3.org/2000/01/rdf-schema#subClassOf>"
RESPELL = Fix("data", "Respell it.", delete=((BOOK, AUTOR, INES),), insert=((BOOK, AUTHOR, INES),))
AXIOM = Fix("ontology", "Add it.", insert=(("<http://e/A>", SUBCLASS, "<http://e/B>"),))
CORRECT = Fix("query", "Ask for autor.", query="ASK {}")


@pytest.fixture(params=["embedded", "oxigraph", "virtuoso"])
def holding(request, tmp_path):
    """Gives a store with just this TriG."""

    def embedded(trig):
        (tmp_path / "data.trig").write_text(trig)
        return EmbeddedStore([tmp_path / "data.trig"])

    fill = embedded if request.param == "embedded" else request.getfixturevalue(request.param).holding
    return lambda trig: fill(HEAD + trig)


def placed(kb, fix, graphs=(), **parts):
    result = Result("explained", fixes=(fix,), graph=next(iter(graphs), None), **parts)
    return Result.from_json(with_places(result, kb.reasoner, graphs, Deadline()).to_json())


def apply(store, fix, graphs=(), **parts):
    store.update(
        placed(KnowledgeBase(store=store, graphs=graphs, summary_max_age=0), fix, graphs, **parts).to_update(fix=1)
    )


def graphs_with(store, pattern):
    rows = store.select(f"{HEAD} SELECT DISTINCT ?g {{ GRAPH ?g {{ {pattern} }} }}", Deadline())
    return sorted(row["g"][1:-1] for row in rows)


def test_a_replacement_is_made_in_the_default_graph(holding):
    store = holding(":book :autor :ines .")
    apply(store, RESPELL)
    assert store.select(f"SELECT ?p {{ {BOOK} ?p {INES} }}", Deadline()) == [{"p": AUTHOR}]


@pytest.mark.parametrize("graphs", [(TWO,), (ONE, TWO)])
def test_a_replacement_is_made_in_the_graph_that_has_the_triple_and_in_none_that_is_not_read(holding, graphs):
    store = holding(":one { :a :b :c } :two { :book :autor :ines } :other { :book :autor :ines }")
    apply(store, RESPELL, graphs)
    assert graphs_with(store, ":book :author :ines") == [TWO]
    assert graphs_with(store, ":book :autor :ines") == [OTHER]


def test_a_triple_goes_from_each_graph_that_is_read(holding):
    store = holding(":one { :book :autor :ines } :two { :book :autor :ines }")
    apply(store, RESPELL, (ONE, TWO))
    assert graphs_with(store, ":book :author :ines") == [ONE] and not graphs_with(store, ":book :autor :ines")


@pytest.mark.parametrize("stored", ['"2008"', '"2008"^^xsd:string'])
def test_a_string_goes_however_it_is_spelt_and_a_value_to_choose_takes_its_example(holding, stored):
    store, number = holding(f":one {{ :book :year {stored} }}"), f'"1991"^^<{XSD}integer>'
    conditions = (Condition("?u0 > 1990", {"_:u0": number}),)
    fix = Fix("data", "", delete=((BOOK, YEAR, '"2008"'),), insert=((BOOK, YEAR, "_:u0"),), conditions=conditions)
    apply(store, fix, (ONE,))
    assert store.select(f"SELECT ?y {{ {BOOK} {YEAR} ?y }}", Deadline(), [ONE]) == [{"y": number}]


@pytest.mark.parametrize("graphs", [(TWO,), (ONE, TWO)])
def test_only_the_blank_node_that_is_meant_changes(holding, graphs):
    store = holding(":one { :a :b :c } :two { :book :part [ :autor :ines ; :year 1 ], [ :autor :ines ; :year 2 ] }")
    node = f"{STORED_BLANK}1>"
    described = {node: ((BOOK, PART, node), (node, YEAR, f'"2"^^<{XSD}integer>'))}
    fix = Fix("data", "", delete=((node, AUTOR, INES),), insert=((node, AUTHOR, INES),))
    apply(store, fix, graphs, blank_nodes=described)
    rows = store.select(HEAD + "SELECT ?p { ?part ?p :ines ; :year ?year } ORDER BY ?year", Deadline(), [TWO])
    assert [row["p"] for row in rows] == [AUTOR, AUTHOR]


def test_an_axiom_goes_to_the_ontologys_graph_and_its_blank_nodes_stay_blank(holding):
    store = holding(":one { :a a :A } :two { :A rdfs:subClassOf [ :on :autor ] }")
    kb = KnowledgeBase(store=store, graphs=[ONE], ontology_graph=TWO, summary_max_age=0)
    old, new = (
        (("<http://e/A>", SUBCLASS, blank), (blank, "<http://e/on>", name))
        for blank, name in (("_:old", AUTOR), ("_:new", AUTHOR))
    )
    store.update(placed(kb, Fix("ontology", "", delete=old, insert=new), (ONE,)).to_update(fix=1))
    assert graphs_with(store, ":A rdfs:subClassOf ?r . ?r :on :author FILTER(isBlank(?r))") == [TWO]
    assert not graphs_with(store, "?r :on :autor")


@pytest.mark.parametrize(("fix", "edit"), [(AXIOM, "add { <http://e/A> "), (RESPELL, f"delete {{ {BOOK} ")])
def test_what_is_in_the_ontologys_file_has_no_update(tmp_path, fix, edit):
    (tmp_path / "ontology.ttl").write_text(HEAD + ":book :autor :ines .")
    with pytest.raises(InputError, match=f"not in the store.*In that file, {edit}"):
        placed(KnowledgeBase(tmp_path / "ontology.ttl"), fix).to_update(fix=1)


def test_a_message_cannot_leave_its_comment():
    store = EmbeddedStore()
    fix = replace(RESPELL, message="Name\r\nit \\u000A INSERT DATA { <e:a> <e:b> <e:c> } ;")
    update = Result("explained", fixes=(fix,)).to_update(fix=1)
    store.update(update)
    assert "\\u" not in update and store.select("SELECT ?p { ?s ?p ?o }", Deadline()) == [{"p": AUTHOR}]


def test_without_fix_the_update_is_that_of_an_explanation():
    result = Result("explained", (Explanation(((BOOK, YEAR, INES),)),), fixes=(RESPELL,))
    assert result.to_update() == result.to_update(1) == f"INSERT DATA {{\n  {BOOK} {YEAR} {INES} .\n}}\n"


@pytest.mark.parametrize(
    ("parts", "choice", "reply"),
    [
        ({"fixes": (CORRECT, RESPELL)}, {"fix": 1}, "changes the query.*Run its corrected query.*fix 2 has one"),
        ({"fixes": (Fix("reasoning", ""),)}, {"fix": 1}, "Run the query with reasoning"),
        ({"fixes": (CORRECT, RESPELL)}, {"fix": 3}, "has 2 fixes. Choose one from 1 to 2"),
        ({"fixes": (RESPELL,)}, {"fix": 0}, "from 1 up"),
        ({"fixes": (RESPELL,)}, {"fix": True}, "from 1 up"),
        ({"fixes": (RESPELL,)}, {"fix": 1, "rank": 1}, "Both rank and fix"),
        ({}, {"fix": 1}, "Ask again with findings on"),
        ({"cause": Cause("data", "No book has one.", 1)}, {"fix": 1}, "none was found. No book has one"),
        ({"status": "answer"}, {"fix": 1}, "an answer already"),
    ],
)
def test_a_fix_without_an_update_says_why_and_what_to_do(parts, choice, reply):
    with pytest.raises(InputError, match=reply):
        Result(**{"status": "explained"} | parts).to_update(**choice)


BOOKS = "".join(f":b{n} a :Book ; :author :p{n % 3} . :p{n % 3} a :Person .\n" for n in range(20))
AUTHORED = HEAD + "SELECT ?b { ?b :author ?p }"


def test_a_questions_own_fix_replaces_the_slip_where_it_is(holding):
    store = holding(f":one {{ {BOOKS} }} :two {{ :book a :Book ; :autor :p1 }}")
    kb = KnowledgeBase(store=store, graphs=[ONE, TWO])
    store.update(kb.why_not(AUTHORED, {"b": ":book"}).to_update(fix=1))
    assert graphs_with(store, ":book :author :p1") == [TWO] and not graphs_with(store, "?b :autor ?p")


def test_a_questions_own_fix_knows_that_its_triple_is_in_the_ontologys_file(tmp_path):
    (tmp_path / "ontology.ttl").write_text(
        HEAD + ":Book <http://www.w3.org/2002/07/owl#disjointWith> :Film . :it a :Film ."
    )
    (tmp_path / "data.ttl").write_text(HEAD + BOOKS + ":it :author :p1 .")
    kb = KnowledgeBase(tmp_path / "ontology.ttl", tmp_path / "data.ttl")
    result = kb.why_not(HEAD + "SELECT ?b { ?b a :Book }", {"b": ":it"})
    with pytest.raises(InputError, match=r"In that file, delete \{ <http://e/it> a <http://e/Film>"):
        result.to_update(fix=1)
