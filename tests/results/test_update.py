import pyoxigraph as ox
import pytest
from rdflib import Dataset

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import STORED_BLANK
from sparql_abduct.results.model import Explanation
from sparql_abduct.results.result import Result

ADDRESS, TOWN = f"{STORED_BLANK}1>", f"{STORED_BLANK}2>"


def test_an_update_adds_the_facts_of_one_explanation(results):
    for result in results:
        for rank, explanation in enumerate(result.explanations, 1):
            store = ox.Store()
            store.update(result.to_update(rank))
            pattern = " . ".join(" ".join(fact) for fact in explanation.facts).replace("_:", "?")
            pattern += "".join(f" FILTER({condition.expression})" for condition in explanation.conditions)
            pattern += "".join(f" FILTER({variable} = {term})" for variable, term in explanation.example.items())
            assert store.query(f"ASK {f'FROM <{result.graph}>' if result.graph else ''} {{ {pattern} }}")
            assert len(store) == len(explanation.facts)
            assert not any(isinstance(term, ox.BlankNode) for quad in store for term in quad.triple)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("text", ['\\u0022 } ; DROP ALL #"', "\\\\u0041", "\x1b[2J", "a\nb"])
def test_a_literal_reaches_both_kinds_of_parser_unchanged(text):
    update = Result("explained", (Explanation((("<e:a>", "<e:p>", str(ox.Literal(text))),)),)).to_update()
    store, dataset = ox.Store(), Dataset()
    store.update(update)
    dataset.default_graph.update(update)
    assert [quad.object.value for quad in store] == [str(value) for value in dataset.objects()] == [text]


@pytest.mark.parametrize("graph", [None, "e:graph"])
def test_a_stored_blank_node_is_found_again(graph):
    store = ox.Store()
    store.load(
        '<e:mary> <e:home> [ <e:town> [ <e:name> "Porto" ] ], [ <e:town> [ <e:name> "Braga" ] ] .',
        format=ox.RdfFormat.TURTLE,
        to_graph=ox.NamedNode(graph) if graph else None,
    )
    described = {
        ADDRESS: (("<e:mary>", "<e:home>", ADDRESS), (ADDRESS, "<e:town>", TOWN)),
        TOWN: ((TOWN, "<e:name>", '"Porto"'),),
    }
    facts = ((ADDRESS, "<e:owner>", "_:u0"),)
    store.update(Result("explained", (Explanation(facts),), blank_nodes=described, graph=graph).to_update())
    rows = store.query("SELECT ?name { [ <e:owner> [] ; <e:town>/<e:name> ?name ] }", use_default_graph_as_union=True)
    assert [row["name"].value for row in rows] == ["Porto"]


def test_a_blank_node_that_nothing_identifies_is_refused():
    with pytest.raises(InputError, match="no update can name it"):
        Result("explained", (Explanation(((ADDRESS, "<e:p>", "<e:b>"),)),)).to_update()


def test_with_no_explanation_the_update_changes_nothing():
    store = ox.Store()
    store.update(Result("answer").to_update())
    assert len(store) == 0


@pytest.mark.parametrize("rank", [0, -1, 99])
def test_a_rank_outside_the_list_is_refused(results, rank):
    with pytest.raises(InputError, match="from 1 to"):
        results[0].to_update(rank)
