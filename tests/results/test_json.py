import json

import pytest

from sparql_abduct.errors import InputError
from sparql_abduct.results.identity import explanation_id
from sparql_abduct.results.model import Condition, Explanation, Fix, RowChange
from sparql_abduct.results.result import Result

FACT = ("<http://e/mary>", "<http://e/age>", "_:u0")


def test_a_result_comes_back_whole_from_its_json(results):
    for result in results:
        assert Result.from_json(json.loads(json.dumps(result.to_json()))) == result


def test_a_plain_result_has_only_the_plain_keys():
    assert Result("explained", (Explanation((FACT,)),), max_size=3, stats={"seconds": 1}).to_json() == {
        "status": "explained",
        "complete": True,
        "incomplete": [],
        "max_size": 3,
        "explanations": [{"id": explanation_id([FACT]), "facts": [list(FACT)]}],
        "findings": [],
        "stats": {"seconds": 1},
    }


def test_a_count_that_was_cut_short_is_a_lower_bound():
    [entry] = Result("explained", (Explanation((FACT,), count=7, count_is_exact=False),)).to_json()["explanations"]
    assert entry["at_least"] == 7 and "count" not in entry


def test_a_fix_has_the_keys_of_its_kind():
    fixes = (
        Fix("data", "Add it.", 0.5, insert=(FACT,)),
        Fix("query", "Ask.", 0.25, query="ASK {}", rows=RowChange(2, 1, 0)),
    )
    data, query = Result("explained", fixes=fixes).to_json()["fixes"]
    common = {"kind": "data", "confidence": 0.5, "message": "Add it.", "reasons": []}
    assert data == common | {"delete": [], "insert": [list(FACT)]}
    assert query.keys() - data.keys() == {"query", "rows"} and query["rows"] == {"kept": 2, "gained": 1, "lost": 0}


def test_an_id_depends_on_the_condition_but_not_on_its_example():
    def identify(expression, example):
        return explanation_id([FACT], [Condition(expression, {"_:u0": example})])

    assert identify("?u0 > 1", '"2"') == identify("?u0 > 1", '"3"') != identify("?u0 > 0", '"2"')


@pytest.mark.parametrize("document", [{}, [], {"status": "explained", "explanations": [{"facts": [["a"]]}]}])
def test_another_document_is_refused(document):
    with pytest.raises(InputError, match="not a why-not result"):
        Result.from_json(document)
