"""The commands query, rewrite and materialize, and the route /rewrite."""

import json

import pytest
from click.testing import CliRunner

from endpoint.app import create_app
from endpoint.cli import main
from tests.questions.answering.campus import ONTOLOGY, PROLOGUE, RECURSION, knowledge_base
from tests.support.turtle import PREFIXES

EL = ":PhD rdfs:subClassOf :Student, [ owl:onProperty :advisor ; owl:someValuesFrom :Teacher ]"
QUERY = f"{PROLOGUE}SELECT ?x {{ ?x a :Student ; :advisor [] }}"
ANN = "?x\n<http://example.org/ann>\n"


@pytest.fixture
def run(tmp_path):
    def invoke(*arguments, ontology=EL, data=f"{PREFIXES}:ann a :PhD ."):
        (tmp_path / "ontology.ttl").write_text(f"{PREFIXES}{ontology} .")
        (tmp_path / "data.ttl").write_text(data)
        sources = ["--ontology", str(tmp_path / "ontology.ttl"), "--data", str(tmp_path / "data.ttl")]
        return CliRunner().invoke(main, [*arguments, *sources])

    return invoke


def test_query_reasons_unless_told_not_to(run):
    assert run("query", "--query", QUERY).stdout == ANN
    assert run("query", "--query", QUERY, "--no-reasoning").stdout == "?x\n"


def test_query_writes_the_formats_of_its_form(run):
    assert json.loads(run("query", "--query", f"{PROLOGUE}ASK {{ [] a :Teacher }}", "--format", "json").stdout)[
        "boolean"
    ]
    assert "Student" in run("query", "--query", f"{PROLOGUE}CONSTRUCT WHERE {{ ?x a :Student }}").stdout
    refused = run("query", "--query", QUERY, "--format", "turtle")
    assert refused.exit_code == 2 and "Use one of tsv, csv, json, xml" in refused.stderr


def test_warnings_go_to_standard_error(run):
    ontology = f"{EL} . :Person rdfs:subClassOf [ owl:unionOf ( :Student :Teacher ) ]"
    result = run("query", "--query", QUERY, ontology=ontology)
    assert result.stdout == ANN and result.stderr.startswith("Warning: The axiom :Person")
    assert "not fully used: 1" in run("materialize", ontology=ontology).stderr


def test_both_rewritings_have_the_answers_without_reasoning(run):
    plain, combined = (run("rewrite", "--query", QUERY, "--form", form).stdout for form in ("plain", "combined"))
    assert run("query", "--no-reasoning", "--query", plain).stdout == ANN
    assert run("query", "--no-reasoning", "--query", combined, data=run("materialize").stdout).stdout == ANN


def test_materialize_can_leave_out_the_data_and_refuses_other_logics(run):
    assert "PhD" in run("materialize").stdout and "PhD" not in run("materialize", "--only-new").stdout
    refused = run("materialize", ontology=ONTOLOGY)
    assert refused.exit_code == 2 and "Transitive" in refused.stderr and not refused.stdout


def test_the_route_gives_the_rewriting_or_a_problem():
    kb = knowledge_base(f"{ONTOLOGY} . {RECURSION}")
    client = create_app(kb).test_client()
    for response in (
        client.get("/rewrite", query_string={"query": QUERY}),
        client.post("/rewrite", json={"query": QUERY}),
    ):
        assert (response.mimetype, response.text) == ("application/sparql-query", kb.rewrite(QUERY))
    for given, status, detail in (
        ({}, 400, "no query"),
        ({"query": QUERY, "from": "plain"}, 400, "no parameter 'from'"),
        ({"query": QUERY, "form": "fast"}, 400, "plain and combined"),
        ({"query": QUERY, "form": "combined"}, 422, "outside it"),
        ({"query": f"{PROLOGUE}ASK {{ ?x a :Person }}"}, 422, "recursive axioms"),
    ):
        response = client.post("/rewrite", data=given)
        assert response.status_code == status and detail in response.json["detail"]


@pytest.mark.parametrize("command", [("materialize",), ("rewrite", "--query", QUERY)])
def test_a_command_that_merges_no_names_says_so_where_some_are_tied(run, command):
    tied, plain = (run(*command, ontology=ontology) for ontology in (f"{EL} . :ann owl:sameAs :anna", EL))
    assert "are not merged" in tied.stdout + tied.stderr and "are not merged" not in plain.stdout + plain.stderr
