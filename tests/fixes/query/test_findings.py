"""Each kind of finding, through the library's front door. pyoxigraph runs the corrected queries."""

from dataclasses import replace

import pyoxigraph
import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.abduction.abducer import Abducer
from sparql_abduct.errors import StoreError
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.store.embedded import EmbeddedStore
from tests.support.turtle import PREFIXES

PROLOGUE = """PREFIX : <http://example.org/>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
ONTOLOGY = ":Novel rdfs:subClassOf :Book . :Film a owl:Class . :author a owl:ObjectProperty ."
DATA = """
:emma a :Book ; rdfs:label "Emma"@en ; :author :austen ; :year "1815" ; :pages 474 ; :weight "300" ;
    <http://schema.org/name> "Emma" ;
    <http://example.org/terms#genre> <http://example.org/genre/Comedy%20of%20manners> ;
    :lentTo :ann ; :page <http://example.org/pages/emma/> ; :link "http://example.org/austen" ;
    :shelf [ :code "B 12" ] ; :added "2020-03-01"^^xsd:date .
:austen a :Person ; :name "Jane  Austen" ; :bornIn :steventon ; :knows :cassandra .
:cassandra :knows :martha .
:steventon :name "Steventon" .
:reading :pupil :austen .
:kim a :Book ; :setIn :lahore .
:beowulf a :Book ; :pages 90 .
:persuasion a :Novel ; :author :austen .
"""
GRAPHS = """
GRAPH :imports { :dracula a :Book . :ulysses a :Novel . :emma :price 12 . }
GRAPH :prices { :dracula :price 9 . }
"""

# The pattern, the kinds of finding, and the corrected pattern. :emma is expected for ?x.
CORRECTED = [
    ("?x a :book", "unknown-term", "?x a :Book"),
    ("?x a :Bok", "unknown-term", "?x a :Book"),
    ("?x <https://schema.org/name> ?n", "unknown-term", "?x <http://schema.org/name> ?n"),
    ("?x <http://example.org/terms/genre> ?g", "unknown-term", "?x <http://example.org/terms#genre> ?g"),
    ("?x :label ?l", "unknown-term", "?x rdfs:label ?l"),
    ("?x rdfs:lable ?l", "unknown-term", "?x rdfs:label ?l"),
    ("?x :hasAuthor ?a", "unknown-term", "?x :author ?a"),
    ("?x :author :austin", "unknown-term", "?x :author :austen"),
    (":Austen ^:author ?x", "unknown-term", ":austen ^:author ?x"),
    ("?x :page <http://example.org/pages/emma>", "unknown-term", "?x :page <http://example.org/pages/emma/>"),
    (
        "?x ?p <http://example.org/genre/Comedy_of_manners>",
        "unknown-term",
        "?x ?p <http://example.org/genre/Comedy%20of%20manners>",
    ),
    ("?x :author/:bornin/:nmae ?n", "unknown-term unknown-term", "?x :author/:bornIn/:name ?n"),
    ("?x :author/:know+ :martha", "unknown-term", "?x :author/:knows+ :martha"),
    ("VALUES ?c { :Film :book } ?x a ?c", "unknown-term", "VALUES ?c { :Film :Book } ?x a ?c"),
    ("?x :author ?a FILTER(?a = :Austen)", "unknown-term", "?x :author ?a FILTER(?a = :austen)"),
    ("{ ?x a :Film } UNION { ?x a :book }", "unknown-term", "{ ?x a :Film } UNION { ?x a :Book }"),
    ('?x rdfs:label "Emma"', "literal-mismatch", '?x rdfs:label "Emma"@en'),
    ('?x rdfs:label "emma"@en', "literal-mismatch", '?x rdfs:label "Emma"@en'),
    ("?x :year 1815", "literal-mismatch", '?x :year "1815"'),
    ('?x :pages "474"', "literal-mismatch", "?x :pages 474"),
    ('?x :added "2020-03-01"', "literal-mismatch", '?x :added "2020-03-01"^^xsd:date'),
    ('?x :author [ :name "Jane Austen" ]', "literal-mismatch", '?x :author [ :name "Jane  Austen" ]'),
    ('?x :shelf/:code "b12"', "literal-mismatch", '?x :shelf/:code "B 12"'),
    ("?x :link :austen", "literal-mismatch", '?x :link "http://example.org/austen"'),
    ('?x :author "http://example.org/austen"', "literal-mismatch", "?x :author :austen"),
    ('?x rdfs:label ?l FILTER(?l = "Emma")', "literal-mismatch", '?x rdfs:label ?l FILTER(?l = "Emma"@en)'),
    ("?x :year ?y VALUES ?y { 1814 1815 }", "literal-mismatch", '?x :year ?y VALUES ?y { 1814 "1815" }'),
    (":austen :author ?x", "reversed", "?x :author :austen"),
    ("?x ^:author ?a", "reversed", "?x :author ?a"),
    ("?x :author ?a . ?a a :Person ; :pupil ?s", "reversed", "?x :author ?a . ?a a :Person ; ^:pupil ?s"),
    ("?x :author/:pupil :reading", "reversed", "?x :author/^:pupil :reading"),
    (
        "?x :author ?a . :cassandra :knows :martha, ?a",
        "reversed",
        "?x :author ?a . :cassandra :knows :martha ; ^:knows ?a",
    ),
    ("?x :weight ?w FILTER(?w > 100)", "filter", "?x :weight ?w FILTER(xsd:decimal(?w) > 100)"),
    ("?x :pages ?n FILTER(?n > 500)", "filter", "?x :pages ?n FILTER(?n >= 474)"),
    ("?x :pages ?n ; a :Film", "required-pattern", "?x :pages ?n OPTIONAL { ?x a :Film }"),
    ("?x :pages ?n FILTER(?n != 474) ?x a :Book", "filter", "?x :pages ?n . ?x a :Book"),
    ("?x :pages ?n FILTER(?n > 5 && ?n != 474)", "filter", "?x :pages ?n FILTER(?n > 5)"),
    ('?x :author ?a FILTER(CONTAINS(?a, "aus"))', "filter", '?x :author ?a FILTER(CONTAINS(STR(?a), "aus"))'),
    (
        "?x :weight ?w BIND(?w * 2 AS ?d) FILTER(?d > 9)",
        "filter",
        "?x :weight ?w BIND(xsd:decimal(?w) * 2 AS ?d) FILTER(?d > 9)",
    ),
    ("?x :pages ?n FILTER((?n != 474) && (?n > 5))", "filter", "?x :pages ?n FILTER((?n > 5))"),
    ("?x :pages ?n FILTER(?n != 474 && ?n - 4 != 470)", "filter filter", "?x :pages ?n"),
    ("?x :pages ?n FILTER(?n != 474 && (?n - 4 != 470 && ?n > 5))", "filter filter", "?x :pages ?n FILTER((?n > 5))"),
    ("?x :pages ?n FILTER(?n > 5 # mine\n && ?n != 474)", "filter", "?x :pages ?n FILTER(?n > 5 # mine\n )"),
    ("?x :pages ?n FILTER(?n != 474) FILTER(?n - 4 != 470) ?x a :Book", "filter filter", "?x :pages ?n . ?x a :Book"),
    ("?x :pages ?n FILTER(?n != 474) FILTER(?n > 5)", "filter", "?x :pages ?n FILTER(?n > 5)"),
    ("?x :author ?a FILTER(?a != :austen)", "filter", "?x :author ?a"),
    ('?x rdfs:label ?l FILTER(!CONTAINS(?l, "Em"))', "filter", "?x rdfs:label ?l"),
    ('?x rdfs:label ?l FILTER(LANG(?l) = "")', "filter", '?x rdfs:label ?l FILTER(LANG(?l) IN ("", "en"))'),
    ('?x :pages ?n FILTER(?n > "1000")', "filter", "?x :pages ?n"),
    ('?x rdfs:label ?l FILTER CONTAINS(?l, "EM")', "filter", '?x rdfs:label ?l FILTER CONTAINS(LCASE(?l), "em")'),
    ('?x :added ?d FILTER(?d > "2019-01-01"^^xsd:Date)', "filter", '?x :added ?d FILTER(?d > "2019-01-01"^^xsd:date)'),
    ("VALUES ?m { 500 } ?x :pages ?n FILTER(?n > ?m)", "filter", "VALUES ?m { 500 } ?x :pages ?n"),
    ("?x :pages ?pages FILTER(?page > 5)", "filter", "?x :pages ?pages FILTER(?pages > 5)"),
    ("?x :pages ?n { ?x a :Book FILTER(?n > 5) }", "filter", "?x :pages ?n { ?x a :Book } FILTER(?n > 5)"),
    (
        "?x a :Book OPTIONAL { ?x :setIn ?n } FILTER(?n != 1)",
        "filter",
        "?x a :Book OPTIONAL { ?x :setIn ?n } FILTER(!BOUND(?n) || ?n != 1)",
    ),
    (
        "?x :pages ?p OPTIONAL { ?x :setIn ?n } FILTER(?p > 5 && ?n != 1)",
        "filter",
        "?x :pages ?p OPTIONAL { ?x :setIn ?n } FILTER(?p > 5 && (!BOUND(?n) || ?n != 1))",
    ),
    ("BIND(1815 AS ?y) ?x :year ?y", "literal-mismatch", 'BIND("1815" AS ?y) ?x :year ?y'),
    (":steventon :author/:bornIn ?x", "reversed", "?x :author/:bornIn :steventon"),
    ("?x :author ?a . :martha :knows+ ?a", "reversed", "?x :author ?a . :martha ^:knows+ ?a"),
    (
        "?x a :Book ; :setIn ?n BIND(UCASE(?n) AS ?u)",
        "required-pattern",
        "?x a :Book OPTIONAL { ?x :setIn ?n } BIND(UCASE(?n) AS ?u)",
    ),
    (
        '?x a :Book ; :setIn ?n FILTER(LANG(?n) = "en")',
        "required-pattern",
        '?x a :Book OPTIONAL { ?x :setIn ?n FILTER(LANG(?n) = "en") }',
    ),
    ("?x a :Book FILTER NOT EXISTS { ?x :lentTo ?y }", "excluded", "?x a :Book"),
    ("?x a :Book . MINUS { ?x :lentTo ?y } . ?x :pages ?n", "excluded", "?x a :Book . ?x :pages ?n"),
    ("?x a :Book OPTIONAL { ?x :lentTo ?y } FILTER(!BOUND(?y))", "excluded", "?x a :Book OPTIONAL { ?x :lentTo ?y }"),
    ("?x :setIn ?b ; a :Book", "required-pattern", "?x a :Book OPTIONAL { ?x :setIn ?b }"),
    (
        "?x a :Book ; # mine\n :setIn ?b ; :pages ?n",
        "required-pattern",
        "?x a :Book ; # mine\n :pages ?n OPTIONAL { ?x :setIn ?b }",
    ),
    ("?x :author ?a . ?a :pages ?n", "required-pattern", "?x :author ?a . OPTIONAL { ?a :pages ?n }"),
    ('?x a :book ; rdfs:label "Emma"', "unknown-term literal-mismatch", '?x a :Book ; rdfs:label "Emma"@en'),
    (":austen :Author ?x", "unknown-term reversed", "?x :author :austen"),
    ("?x :Year 1815", "unknown-term literal-mismatch", '?x :year "1815"'),
    ("?x :wieght ?w FILTER(?w > 9)", "unknown-term filter", "?x :weight ?w FILTER(xsd:decimal(?w) > 9)"),
    ("?x a :book ; :setIn ?b", "unknown-term required-pattern", "?x a :Book OPTIONAL { ?x :setIn ?b }"),
    ("?x a :book MINUS { ?x :lentTo ?y }", "unknown-term excluded", "?x a :Book"),
    (
        "?x a :book ; :Year 1815 ; :Pages ?n ; :Author ?a . ?b :BornIn ?a",
        "unknown-term unknown-term unknown-term unknown-term unknown-term literal-mismatch reversed",
        '?x a :Book ; :year "1815" ; :pages ?n ; :author ?a . ?a :bornIn ?b',
    ),
]

BOOKS_IN_BOTH = "{ { ?x a :Book } UNION { GRAPH :imports { ?x a :Book } } }"
# What follows SELECT ?x, the expected term, the kinds of finding, and the corrected text.
ELSEWHERE = [
    ("{ ?x a :Book }", ":dracula", "other-graph", BOOKS_IN_BOTH),
    ("FROM :prices { ?x a :Book }", ":dracula", "other-graph", "FROM :prices FROM :imports { ?x a :Book }"),
    ("FROM :imports { ?x :pages ?n }", ":emma", "other-graph", "{ ?x :pages ?n }"),
    (
        "{ GRAPH :prices { ?x a :Book } }",
        ":dracula",
        "other-graph",
        "{ { GRAPH :prices { ?x a :Book } } UNION { GRAPH :imports { ?x a :Book } } }",
    ),
    ("{ GRAPH ?g { ?x :pages ?n } }", ":emma", "other-graph", "{ { ?x :pages ?n } }"),
    ("{ ?x a :Book ; :price ?p }", ":dracula", "other-graph", "FROM :imports FROM :prices { ?x a :Book ; :price ?p }"),
    ("{ ?x a :Book ; :price ?p }", ":emma", "other-graph", "{ ?x a :Book GRAPH :imports { ?x :price ?p } }"),
    ("{ GRAPH :Imports { ?x a :Book } }", ":dracula", "unknown-term", "{ GRAPH :imports { ?x a :Book } }"),
    ("FROM :import { ?x a :Book }", ":dracula", "unknown-term", "FROM :imports { ?x a :Book }"),
    ("{ ?x a :book }", ":dracula", "unknown-term other-graph", BOOKS_IN_BOTH),
    ("{ :Book a ?x }", ":dracula", "reversed other-graph", "FROM :imports { ?x a :Book }"),
    (
        "{ ?x a :Book GRAPH :prices { ?x :price ?p } }",
        ":emma",
        "other-graph",
        "{ ?x a :Book { GRAPH :prices { ?x :price ?p } } UNION { GRAPH :imports { ?x :price ?p } } }",
    ),
    (
        "{ GRAPH :imports { ?x :price ?p ; :pages ?n } ?x a :Book }",
        ":emma",
        "other-graph",
        "{ GRAPH :imports { ?x :price ?p } ?x :pages ?n . ?x a :Book }",
    ),
    (
        "{ ?x a :Book ; :price ?p BIND(?p * 2 AS ?d) FILTER(?d > 5) }",
        ":emma",
        "other-graph",
        "{ ?x a :Book GRAPH :imports { ?x :price ?p } BIND(?p * 2 AS ?d) FILTER(?d > 5) }",
    ),
]


def write(folder, name, text):
    (folder / name).write_text(PREFIXES + text)
    return folder / name


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    return write(folder, "ontology.ttl", ONTOLOGY), write(folder, "data.trig", DATA + GRAPHS)


@pytest.fixture(scope="module")
def kb(files):
    return KnowledgeBase(ontology=files[0], data=files[1], summary_max_age=0)


@pytest.fixture(scope="module", params=["embedded", "oxigraph", "virtuoso"])
def any_kb(request, files, kb):
    if request.param == "embedded":
        return kb
    server = request.getfixturevalue(request.param)
    store = server.replace(PREFIXES + DATA)
    server.load(PREFIXES + ":dracula a :Book . :ulysses a :Novel . :emma :price 12 .", "http://example.org/imports")
    server.load(PREFIXES + ":dracula :price 9 .", "http://example.org/prices")
    return KnowledgeBase(ontology=files[0], store=store, summary_max_age=0)


def ask(kb, text, expected=":emma", **options):
    return kb.why_not(f"{PROLOGUE}SELECT ?x {text}", {"x": expected}, **{"max_size": 1, **options})


def kinds(result):
    return sorted(finding.kind for finding in result.findings)


def returns(query, expected):
    store = pyoxigraph.Store()
    store.load(PREFIXES + DATA + GRAPHS, pyoxigraph.RdfFormat.TRIG)
    return f"<http://example.org/{expected[1:]}>" in [str(row["x"]) for row in store.query(query)]


def assert_corrected(result, expected_kinds, text, expected=":emma"):
    query = f"{PROLOGUE}SELECT ?x {text}"
    assert (kinds(result), result.warnings) == (sorted(expected_kinds.split()), ())
    assert {finding.query for finding in result.findings} == {query}
    assert returns(query, expected)


@pytest.mark.parametrize(("pattern", "expected_kinds", "corrected"), CORRECTED)
def test_a_fault_is_corrected_in_the_users_text(kb, pattern, expected_kinds, corrected):
    assert_corrected(ask(kb, f"{{ {pattern} }}"), expected_kinds, f"{{ {corrected} }}")


@pytest.mark.parametrize(("pattern", "expected_kinds", "corrected"), CORRECTED[::4])
def test_a_fault_is_corrected_on_each_store(any_kb, pattern, expected_kinds, corrected):
    result = ask(any_kb, f"{{ {pattern} }}")
    if result.status == "answer" and expected_kinds == "filter":
        # Virtuoso compares a string with a number, and so returns the tuple.
        rows = any_kb.query(f"{PROLOGUE}SELECT ?x {{ {pattern} }}", reasoning=False)
        assert "http://example.org/emma" in [str(row[0]) for row in rows]
    else:
        assert_corrected(result, expected_kinds, f"{{ {corrected} }}")


@pytest.mark.parametrize(("text", "expected", "expected_kinds", "corrected"), ELSEWHERE)
def test_facts_in_another_graph(kb, text, expected, expected_kinds, corrected):
    assert_corrected(ask(kb, text, expected), expected_kinds, corrected, expected)
    assert ask(kb, corrected, expected).status == "answer"


def test_a_wrong_graph_on_each_store(any_kb):
    result = ask(any_kb, "FROM :prices { ?x a :Book }", ":dracula")
    assert_corrected(result, "other-graph", "FROM :prices FROM :imports { ?x a :Book }", ":dracula")


def test_a_corrected_query_says_when_it_needs_reasoning(kb):
    (finding,) = ask(kb, "{ ?x a :Book }", ":ulysses").findings
    assert finding.kind == "other-graph"
    assert "needs reasoning" in finding.message


@pytest.mark.parametrize("space", ["https://example.org/", "http://example.org#", "http://example.org"])
@pytest.mark.parametrize("expected", [":emma", "<http://example.org/emma>"])
def test_a_wrong_namespace_is_corrected_in_its_prefix_line(any_kb, space, expected):
    query = "PREFIX : <{}> # mine\nSELECT ?x {{ ?x a :Book ; :author :austen }}"
    (finding,) = any_kb.why_not(query.format(space), {"x": expected}, max_size=1).findings
    assert (finding.kind, finding.query) == ("unknown-term", query.format("http://example.org/"))


@pytest.mark.parametrize("expected", [":Emma", ":emmma", ":enma", "<https://example.org/emma>"])
def test_a_slip_in_the_expected_individual(any_kb, expected):
    (finding,) = ask(any_kb, "{ ?x a :Book }", expected).findings
    assert (finding.kind, finding.query) == ("unknown-term", None)
    assert "has :emma," in finding.message


def test_a_slip_in_the_expected_value(kb):
    (finding,) = ask(kb, "{ :emma rdfs:label ?x }", '"Emma"').findings
    assert (finding.kind, finding.query) == ("literal-mismatch", None)
    assert '"Emma"@en' in finding.message


def test_faults_beside_a_hub(tmp_path):
    members = "".join(f':m{n} :memberOf :club ; :name "Member {n}" .\n' for n in range(500))
    kb = KnowledgeBase(data=write(tmp_path, "d.ttl", members), summary_max_age=0)
    for number in 77, 401:
        assert kinds(ask(kb, f'{{ ?m :memberOf ?x ; :name "member {number}" }}', ":club")) == ["literal-mismatch"]
        assert kinds(ask(kb, f"{{ ?x :memberOf :m{number} }}", ":club")) == ["reversed"]


def test_a_question_without_individuals(any_kb):
    result = any_kb.why_not(PROLOGUE + 'ASK { ?x :Author ?a ; rdfs:label "Emma" }', max_size=1)
    assert {finding.query for finding in result.findings} == {PROLOGUE + 'ASK { ?x :author ?a ; rdfs:label "Emma"@en }'}


@pytest.mark.parametrize(
    ("pattern", "kind"),
    [
        ("?x :isbn ?i", "unknown-term"),
        ("?x :Pages ?n", "unknown-term"),
        ("?x :year 1815", "literal-mismatch"),
        (":austen :author ?x", "reversed"),
        ("?x :price ?p", "other-graph"),
        ("?x :pages ?n FILTER(?n > 500)", "filter"),
        ("FILTER NOT EXISTS { ?x :lentTo ?y }", "excluded"),
    ],
)
def test_a_fault_beside_a_missing_fact_has_no_corrected_query(kb, pattern, kind):
    findings = ask(kb, f"{{ ?x a :Film . {pattern} }}").findings
    assert [(finding.kind, finding.query) for finding in findings] == [(kind, None)]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("?x a :Film", ":emma"),
        ("?x a :Book", ":sanditon"),
        ("?x a :Book", ":emma2"),
        ("?x :author ?a", ":beowulf"),
        ("?x a :Film OPTIONAL { ?x :isbn ?i }", ":emma"),
        ("?x a :Film MINUS { ?x :lentTo ?y }", ":beowulf"),
        ('?x rdfs:label "Persuasion"', ":emma"),
    ],
)
def test_a_plain_missing_fact_has_no_finding_and_costs_few_requests(any_kb, pattern, expected):
    result, without = (ask(any_kb, f"{{ {pattern} }}", expected, findings=findings) for findings in (True, False))
    assert (result.status, result.findings, result.warnings) == ("explained", (), ())
    # Without a summary: counts, samples, clues and a look for duplicates. Virtuoso is also asked where a triple lies.
    assert result.stats["store_requests"] <= without.stats["store_requests"] + 8


@pytest.mark.parametrize(
    "pattern",
    [
        "{ ?x :pages ?n FILTER(?n > 500) } UNION { ?x :pages ?n FILTER(?n < 500) }",
        '{ ?x :year 1815 } UNION { ?x :year "1815" }',
        "?x :author|^:author :austen",
        "{ ?x :pages ?n } UNION { GRAPH ?g { ?x :pages ?n } }",
        "OPTIONAL { ?x :pages ?n FILTER(?n > 500) } FILTER(!BOUND(?n))",
        "OPTIONAL { ?x :price ?p } BIND(COALESCE(?p, 0) AS ?c)",
        "?x :pages ?n OPTIONAL { ?x :year ?y FILTER(?n > 5) } FILTER(?y != 1)",
    ],
)
def test_a_part_that_need_not_match_is_no_fault(kb, pattern):
    assert ask(kb, f"{{ ?x a :Film ; :bornIn :steventon . {pattern} }}").findings == ()


def test_a_pattern_inside_exists_is_not_made_optional(kb):
    assert ask(kb, "{ ?x a :Book FILTER EXISTS { ?x :setIn ?b } }").findings == ()


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("?x :author [ :pages ?n ]", "`[…] :pages ?n` is required, but has no match for :austen."),
        ("?x :author ?a . ?a :pages ?n", "has no match for :austen."),
        (":austen :Author ?x", "the other way round: `:emma :author :austen`."),
        ("?x :pages ?n FILTER(?size > 5)", "reads ?size, which no pattern binds."),
        ("?x :pages ?n { FILTER(?n > 5) }", "reads ?n, which is bound only outside the braces"),
    ],
)
def test_a_message_has_the_names_that_the_user_knows(kb, pattern, words):
    assert words in ask(kb, f"{{ {pattern} }}").findings[-1].message


def test_findings_show_the_stored_facts(kb):
    (finding,) = ask(kb, "{ ?x :pages ?n FILTER(?n > 500) }").findings
    assert finding.message == "The filter `?n > 500` rejects ?n = 474. It would pass `?n >= 474`."
    (finding,) = ask(kb, "{ ?x :author ?a MINUS { ?x a :Book } }", ":persuasion").findings
    assert [fact[2] for fact in finding.stored] == ["<http://example.org/Novel>"]
    assert len(finding.axioms) == 1


def test_needs_reasoning_only_where_the_store_falls_short(any_kb):
    result = ask(any_kb, "{ ?x a :Book }", ":persuasion")
    assert (result.status, kinds(result)) == ("answer", ["needs-reasoning"])
    assert ask(any_kb, "{ ?x a :Book }").findings == ()
    assert kinds(ask(any_kb, "{ ?x a/rdfs:subClassOf* :Book }", ":persuasion")) == ["needs-reasoning"]
    assert ask(any_kb, "{ ?x a/rdfs:subClassOf* :Book }").findings == ()


@pytest.mark.parametrize(
    ("bounds", "corrected"),
    [
        ("?n LIMIT 1", "DESC(?n) LIMIT 1"),
        ("?n LIMIT 0", "?n"),
        ("DESC(?n) LIMIT 1 OFFSET 1", "DESC(?n) LIMIT 1"),
        ("?n OFFSET 2", "?n"),
    ],
)
def test_a_tuple_that_is_cut_off_is_no_answer(any_kb, bounds, corrected):
    query = "{ ?x :pages ?n } ORDER BY "
    result = ask(any_kb, query + bounds)
    assert result.status == ask(any_kb, query + bounds, findings=False).status == "unexplained"
    assert_corrected(result, "excluded", query + corrected)
    for each in result, Result.from_json(ask(any_kb, query + bounds, findings=False).to_json()):
        assert "cuts" in each.to_text().splitlines()[0]
        assert "No addition" not in each.to_text()
    assert ask(any_kb, query + corrected).status == "answer"


def test_a_corrected_query_is_not_cut_off_either(kb):
    result = ask(kb, "{ ?x :Pages ?n } ORDER BY ?n OFFSET 2")
    assert "may still cut" in result.warnings[0]
    assert_corrected(replace(result, warnings=()), "unknown-term excluded", "{ ?x :pages ?n } ORDER BY ?n")


@pytest.mark.parametrize(
    ("axioms", "kind"),
    [
        ("[ owl:onProperty :has ; owl:allValuesFrom :Plant ] rdfs:subClassOf :Goal .", "open-world"),
        (":Dish rdfs:subClassOf [ owl:unionOf (:Goal :Soup) ] . :Soup owl:disjointWith :Pie .", "ignored-axiom"),
        (":Goal owl:disjointWith :Dish .", "conflict"),
    ],
)
def test_findings_from_the_ontology(tmp_path, axioms, kind):
    kb = KnowledgeBase(write(tmp_path, "o.ttl", axioms), write(tmp_path, "d.ttl", ":it a :Dish ; :has :leek ."))
    (finding,) = ask(kb, "{ ?x a :Goal }", ":it").findings
    assert (finding.kind, len(finding.axioms)) == (kind, 1)
    assert ask(kb, "{ ?x a :Goal }", ":it", findings=False).findings == ()


@pytest.mark.parametrize(
    ("pattern", "expected", "expected_kinds"),
    [
        ("?x a :Vegan", ":stew", ["open-world"]),
        ("?x a :Healthy", ":stew", ["open-world"]),
        ("?x a :Mixed", ":stew", ["ignored-axiom"]),
        ("?x a :Dish", ":pie", []),
        ("?x a :Food", ":pie", []),
        ("?x :has ?y", ":pie", []),
        ("?x a :Vegan ; :Has ?y", ":salad", ["unknown-term"]),
    ],
)
def test_an_axiom_is_blamed_only_where_it_could_help(tmp_path, pattern, expected, expected_kinds):
    axioms = """
    :Vegan owl:equivalentClass [ owl:intersectionOf (:Dish [ owl:onProperty :has ; owl:allValuesFrom :Plant ]) ] .
    :Mixed owl:equivalentClass [ owl:onProperty :has ; owl:minCardinality 9 ] .
    :Vegan rdfs:subClassOf :Healthy . :Dish rdfs:subClassOf :Food .
    """
    data = ":stew a :Dish ; :has :leek, :pea . :salad a :Vegan ; :has :leek ."
    kb = KnowledgeBase(write(tmp_path, "o.ttl", axioms), write(tmp_path, "d.ttl", data))
    assert kinds(ask(kb, f"{{ {pattern} }}", expected)) == expected_kinds


def test_a_failing_probe_does_not_fail_the_question(files):
    class WithoutSelect(EmbeddedStore):
        def select(self, *_):
            raise StoreError("No SELECT here.")

    result = ask(KnowledgeBase(files[0], store=WithoutSelect([files[1]]), summary_max_age=0), "{ ?x a :book }")
    assert (result.status, result.complete, result.findings) == ("explained", True, ())
    assert "No SELECT here." in result.warnings[0]


def test_findings_outlast_a_search_that_times_out(kb, monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(Abducer, "run", out_of_time)
    result = ask(kb, "{ ?x a :book }")
    assert [gap.reason for gap in result.incomplete] == ["timeout"]
    assert_corrected(result, "unknown-term", "{ ?x a :Book }")
