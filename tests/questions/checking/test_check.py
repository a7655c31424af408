import json

import pytest
from click.testing import CliRunner

from endpoint.cli import main
from sparql_abduct.checking import as_json, as_text, check
from tests.support.small_questions import in_words, knowledge_base
from tests.support.turtle import PREFIXES, short, some

DISJOINT = ":A owl:disjointWith :B . :p rdfs:range :B"


def checked(ontology, data="", **options):
    return check(knowledge_base(ontology, data).reasoner, **options)


def rendered(axioms):
    return {axiom.render(short) for axiom in axioms}


def test_axioms_are_used_partly_used_or_left_out():
    used, partly_used, left_out = checked(
        f""":A rdfs:subClassOf :B . :C owl:equivalentClass [ owl:unionOf (:A :D) ] . :a :p [] .
        :p a owl:FunctionalProperty . :q rdfs:subPropertyOf :p . :A rdfs:subClassOf {some(":q", ":D")}"""
    ).coverage
    assert used == 3
    assert rendered(partly_used) == {"C EquivalentTo A or D", "p Characteristics Functional"}
    assert rendered(left_out) == {"a p []"}


@pytest.mark.parametrize(
    ("ontology", "verdict", "recursive"),
    [
        (f":A rdfs:subClassOf {some(':p', ':A')} . :p rdfs:range :A . :A owl:equivalentClass :B", "first-order", set()),
        (":p a owl:TransitiveProperty", "with-property-paths", set()),
        (f"{some(':p', ':A')} rdfs:subClassOf :B . :B rdfs:subClassOf :A", "not-shown", {"(p some A) SubClassOf B"}),
        (
            f"[ owl:intersectionOf (:B {some(':p', ':A')}) ] rdfs:subClassOf :A",
            "not-shown",
            {"(B and (p some A)) SubClassOf A"},
        ),
        (":p owl:propertyChainAxiom (:q :r) ; rdfs:subPropertyOf :q", "not-shown", {"q o r SubPropertyOf p"}),
    ],
)
def test_rewritability(ontology, verdict, recursive):
    recursion = checked(ontology).recursion
    assert (recursion.rewritability, rendered(recursion.recursive)) == (verdict, recursive)


def test_a_class_is_unsatisfiable_by_itself_a_superclass_or_an_implied_individual():
    found = checked(f"{DISJOINT} . :C rdfs:subClassOf {some(':p', ':A')} . :D rdfs:subClassOf :C . :E a owl:Class")
    assert list(map(short, found.unsatisfiable)) == ["C", "D"]
    reasons = rendered(found.unsatisfiable["<http://example.org/C>"].axioms)
    assert reasons == {"A DisjointWith B", "p Range B", "C SubClassOf p some A"}


def test_a_class_that_only_one_individual_can_have_is_satisfiable():
    ontology = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :v ] . :p a owl:InverseFunctionalProperty"
    assert checked(f"{ontology} . :a :p :v").unsatisfiable == {}


@pytest.mark.parametrize(
    ("ontology", "data", "facts"),
    [
        (DISJOINT, ":a a :A . :b :p :a, :c", ["a type A, b p a"]),
        (f"{DISJOINT} . :a a :A", ":a a :B", ["a type A, a type B"]),
        (":p a owl:FunctionalProperty", ":a :p :b, :c . :d :p :b", ["a p b, a p c"]),
        (":p a owl:InverseFunctionalProperty", ":a :p :b, :c . :d :p :b", ["a p b, d p b"]),
        (":p a owl:FunctionalProperty", ":a :p 1, 1.0 . :b :p 1, 2", ["b p 1, b p 2"]),
        (":p a owl:AsymmetricProperty", ":a :p :b, :c . :b :p :a", ["a p b, b p a"]),
        (":p a owl:IrreflexiveProperty", ":a :p :a, :b", ["a p a"]),
        (":p rdfs:range xsd:integer", ":a :p 1, 'one'", ["a p one"]),
        (
            ":A rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality 1 ]",
            ":a a :A ; :p :b, :c . :d :p :b, :c",
            ["a p b, a p c, a type A"],
        ),
        (DISJOINT, ":a a :A ; :p :b", []),
    ],
)
def test_contradictions_come_with_their_facts(ontology, data, facts):
    report = checked(ontology, data)
    assert [in_words(clash.facts) for clash in report.contradictions] == facts
    assert all(clash.axioms for clash in report.contradictions) and not report.incomplete


def test_a_remote_store_gives_the_same_contradictions(oxigraph, tmp_path):
    ontology, data = f"{DISJOINT} . :q a owl:FunctionalProperty", ":a a :A ; :q :b, :c . :b :p :a . [] a :A, :B"
    (tmp_path / "data.ttl").write_text(f"{PREFIXES}{data} .")
    remote = check(knowledge_base(ontology, store=oxigraph.replace(tmp_path / "data.ttl")).reasoner)
    assert len(remote.contradictions) == 3
    assert as_text(remote) == as_text(checked(ontology, data))


def test_each_bound_is_reported_when_it_is_reached():
    data = " . ".join(f":a{number} a :A, :B" for number in range(30))
    cut = checked(DISJOINT, data, scan=10, limit=3)
    assert len(cut.contradictions) == 3
    assert [gap.reason for gap in cut.incomplete] == ["limit", "limit"]
    late = checked(DISJOINT, data, timeout=0)
    assert as_json(late)["contradictions"] is None and "No contradiction" not in as_text(late)
    assert {gap.reason for gap in late.incomplete} == {"timeout"}


def test_the_summary_settles_a_constraint_without_a_scan():
    kb = knowledge_base(DISJOINT, " . ".join(f":a{n} a :A . :b{n} a :B" for n in range(30)), summary_max_age=60)
    kb.summaries.refresh()
    report = check(kb.reasoner, scan=10)
    assert (report.contradictions, report.incomplete) == ([], [])


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def test_the_check_command(tmp_path):
    (tmp_path / "all.ttl").write_text(f"{PREFIXES}{DISJOINT} . :a a :A, :B ; rdfs:label 'Ann' .")
    text = run("check", "--data", tmp_path / "all.ttl").stdout
    assert "stored   Ann is an :A" in text and "DisjointWith" in text
    report = json.loads(run("check", "--data", tmp_path / "all.ttl", "--format", "json").stdout)
    assert (report["axioms"]["used"], len(report["contradictions"]), report["complete"]) == (2, 1, True)
    refused = run("check", "--example", "--scan", "many")
    assert refused.exit_code == 2 and "--scan must be" in refused.stderr


def test_the_summary_command(tmp_path):
    (tmp_path / "data.ttl").write_text(f"{PREFIXES}:a a :A ; :p :b, :c . :b a :B . :c a :B ; :n 1 .")
    text = run("summary", "--data", tmp_path / "data.ttl", "--refresh", "--limit", 1).stdout
    assert "6 triples" in text and "  2  :B\n  and 1 more" in text and "  2  :A  :p  :B\n" in text
    summary = json.loads(run("summary", "--data", tmp_path / "data.ttl", "--format", "json").stdout)
    (edge,) = (edge for edge in summary["edges"] if edge["count"] == 2)
    assert summary["nodes"][edge["to"]]["classes"] == ["<http://example.org/B>"]
    assert run("summary", "--example", "--summary-max-age", 0).exit_code == 2
