"""However many axioms are not fully used, each kind of reply says so in one line."""

import pytest
import rdflib

from sparql_abduct import IncompleteAnswersWarning, KnowledgeBase, Result

AXIOMS = "".join(f"[ owl:onProperty :has ; owl:allValuesFrom :C{n} ] rdfs:subClassOf :Wanted ." for n in range(7))
GRAPH = f"""PREFIX : <http://e/> PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> :Narrow rdfs:subClassOf :Wanted . :c0 :has :c1 . {AXIOMS}"""
QUERY = "PREFIX : <http://e/> SELECT ?x { ?x a :Wanted }"


@pytest.fixture(scope="module")
def kb():
    return KnowledgeBase(data=[rdflib.Graph().parse(data=GRAPH)])


def is_the_line(text):
    return text.startswith("7 axioms about :Wanted are") and "`sparql-abduct check`" in text


def test_a_query_warns_once(kb):
    with pytest.warns(IncompleteAnswersWarning) as caught:
        kb.query(QUERY, reasoning=True)
    assert [is_the_line(str(each.message)) for each in caught] == [True]


def test_an_exploration_warns_once(kb):
    assert list(map(is_the_line, kb.explore(QUERY, specialize=[":Wanted"]).to_json()["warnings"])) == [True]


def test_the_text_has_one_line_and_the_json_names_the_first_axioms(kb):
    result = kb.why_not(QUERY, answer={"x": ":c0"}, findings=False)
    assert result.to_text().count("not fully used") == 1
    (gap,) = result.to_json()["incomplete"]
    assert is_the_line(gap["message"])
    assert len(gap["axioms"]) == 5 and all(":has only :C" in each for each in gap["axioms"])
    assert Result.from_json(result.to_json()) == result
