"""An audit as text, JSON, RDF and CSV."""

import csv
import json

import pytest
from rdflib import RDF, Namespace, URIRef

from sparql_abduct.errors import InputError
from sparql_abduct.questions.audit.result import Audit
from tests.questions.audit.asking import audited, each, knowledge_base

ABD, EX = Namespace("urn:sparql-abduct:"), Namespace("http://example.org/")
BOOKS = each(20, ":book# a :Book ; :author :writer")
WHERE = "?x a :Book ; :author ?a"


@pytest.fixture(scope="module")
def result():
    return audited(knowledge_base(f"{BOOKS} :a a :Book ; :autor :writer ; rdfs:label 'Atlas' . :b a :Book"), WHERE)


def test_text(result):
    assert result.to_text() == (
        "The query has 20 answers for ?x, and 1 gap.\n"
        "\n"
        "1. 2 of the 22 Books have no author.\n"
        "   - Atlas: Replace “autor” with “author” in the link from Atlas to writer. (very likely, 90%)\n"
        "       - :a :autor :writer\n"
        "       + :a :author :writer\n"
        "       Compared with 20 answers, it is the odd one out.\n"
        "   - b: Give b a value for “author”. (likely, 67%)\n"
        "\n"
        "1 fix is sure. For its SPARQL Update, use --format update, or audit.to_update().\n"
    )


def test_json_is_read_back(result):
    document = json.loads(json.dumps(result.to_json()))
    member = document["gaps"][0]["members"][0]
    assert (document["answers"], document["gaps"][0]["count"], member["answer"]) == (20, 2, {"x": f"<{EX.a}>"})
    assert member["fix"]["insert"] == [[f"<{EX.a}>", f"<{EX.author}>", f"<{EX.writer}>"]]
    assert Audit.from_json(document) == result
    with pytest.raises(InputError, match="lacks the key 'variable'"):
        Audit.from_json({})


def test_rdf_asserts_no_fix(result):
    graph = result.to_graph()
    root = graph.value(None, RDF.type, ABD.Audit)
    assert set(graph.objects(root, ABD.gap / ABD.member / ABD.value)) == {EX.a, EX.b}
    assert set(graph.objects(root, ABD.gap / ABD.member / ABD.fix / ABD.inserts / RDF.subject)) == {EX.a, EX.b}
    assert not any(isinstance(subject, URIRef) for subject in graph.subjects())


def test_csv_has_a_row_for_each_member(result):
    rows = list(csv.DictReader(result.to_csv().splitlines()))
    assert [(row["individual"], row["label"], row["sure"]) for row in rows] == [
        (str(EX.a), "Atlas", "yes"),
        (str(EX.b), "", "no"),
    ]


def test_no_cell_is_a_formula():
    labels = ["=1+1", "+1", "-1", "@SUM(A1)", "\\t=2", " \\r\\n=3"]
    data = "".join(f":c{number} a :Book ; rdfs:label '{label}' . " for number, label in enumerate(labels))
    rows = csv.DictReader(audited(knowledge_base(BOOKS + data), WHERE).to_csv().splitlines())
    assert [row["label"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@SUM(A1)", "'=2", "'=3"]


def test_a_label_stays_inside_the_comment_of_an_update():
    kb = knowledge_base(f"{BOOKS} :a a :Book ; :autor :writer ; rdfs:label 'two\\nlines'")
    kb.store.update(audited(kb, WHERE).to_update())
    assert audited(kb, WHERE).answers == 21


def test_a_blank_member_is_listed_without_a_fix():
    result = audited(knowledge_base(f"{BOOKS} [] a :Book"), WHERE)
    assert [member.fix for member in result.gaps[0].members] == [None]
    assert "blank nodes" in result.warnings[0]
    assert "abd:member" in result.serialize()
