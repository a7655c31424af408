"""The corrected queries that come with the error for one that does not parse."""

import pytest
from click.testing import CliRunner
from pyoxigraph import Store

from endpoint import example
from endpoint.app import create_app
from endpoint.cli import main
from endpoint.settings import Settings
from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.sparql.text.pasted import tokens_of
from sparql_abduct.sparql.text.syntax_fixes import search
from sparql_abduct.sparql.text.syntax_fixes.search import syntax_fixes

PREFIXES = {"": "http://e/", "rdfs": "http://www.w3.org/2000/01/rdf-schema#"}
# A text and its first fix, with a blank line after each pair. `|` stands for a line break, and `...` for a pattern.
CASES = r"""
```sparql|SELECT ?x { ... }|```
SELECT ?x { ... }

Here's the query, to select them:|```|PREFIX a: <a:>|SELECT ?x { ... }|```|It gives {all} of ?x.
PREFIX a: <a:> SELECT ?x { ... }

SELECT ?x { ... } LIMIT 3|This query lists them.
SELECT ?x { ... } LIMIT 3

"SELECT ?x\nWHERE { ?x :p \"a\" }"
SELECT ?x WHERE { ?x :p "a" }

SELECT ?x { ... };
SELECT ?x { ... }

SELECT ?x { ?x a &lt;a:C&gt; // a class|}
SELECT ?x { ?x a <a:C> }

@prefix a: <a:> .|PREFIX b <b:>|PREFIX c: <c:> .|PREFIX d: http://d/|ASK { ... }
PREFIX a: <a:> PREFIX b: <b:> PREFIX c: <c:> PREFIX d: <http://d/> ASK { ... }

SELECT COUNT(?x) WHERE { ... }
SELECT (COUNT(?x) AS ?count) WHERE { ... }

SELECT ?x COUNT(DISTINCT ?n) AS ?all SUM(?n) / 2 WHERE { ... } ORDER BY ?all DESC
SELECT ?x (COUNT(DISTINCT ?n) AS ?all) (SUM(?n) / 2 AS ?sum) WHERE { ... } GROUP BY ?x ORDER BY DESC(?all)

SELECT (COUNT(*)) (MIN(?n)) AS ?least (MAX(?n) ?most) (AVG(?n) AS mean) { ... }
SELECT (COUNT(*) AS ?count) (MIN(?n) AS ?least) (MAX(?n) AS ?most) (AVG(?n) AS ?mean) { ... }

SELECT ?x AS ?y, ?n { ... }
SELECT (?x AS ?y) ?n { ... }

SELECT (SUM(?n) AS ?n) { ... }
SELECT (SUM(?n) AS ?nSum) { ... }

SELECT ?x ?l (COUNT(?n) AS ?c) { ... ; :l ?l } GROUP BY ?x LIMIT 1
SELECT ?x ?l (COUNT(?n) AS ?c) { ... ; :l ?l } GROUP BY ?x ?l LIMIT 1

SELECT * { ... } GROUP BY ?x
SELECT ?x { ... } GROUP BY ?x

SELECT ?x { ... FILTER(?n = MAX(?n)) }
SELECT ?x { ... { SELECT (MAX(?n) AS ?max) WHERE { ... } } FILTER(?n = ?max) }

SELECT ?x { ... FILTER(COUNT(?n) > 2 && ?n > 0) }
SELECT ?x { ... FILTER(?n > 0) } GROUP BY ?x HAVING (COUNT(?n) > 2)

SELECT ?x ?c { ... BIND(COUNT(?n) AS ?c) ?x a :C }
SELECT ?x (COUNT(?n) AS ?c) { ... . ?x a :C } GROUP BY ?x

SELECT ?x { ... } GROUP BY ?x FILTER(COUNT(?n) > 2)
SELECT ?x { ... } GROUP BY ?x HAVING(COUNT(?n) > 2)

SELECT ?x { ... } HAVING COUNT(?n) > 2 GROUP BY ?x LIMIT 1 ORDER BY DESC ?x
SELECT ?x { ... } GROUP BY ?x HAVING(COUNT(?n) > 2) ORDER BY DESC(?x) LIMIT 1

SELECT ?x {|?x a :site#Room .|?x :site#in/:p ?y .|?y :q ?z }
SELECT ?x { ?x a <http://e/site#Room> . ?x <http://e/site#in>/:p ?y . ?y :q ?z }

ASK { :Paris_(Texas) :near :AC/DC, :O'Hare ; :is :A,_B. }
ASK { <http://e/Paris_(Texas)> :near <http://e/AC/DC>, <http://e/O'Hare> ; :is <http://e/A,_B>. }

ASK { ?x a http://e/C. ?x rdsf:label ?first-name FILTER(REGEX(?first-name, "\d\n")) }
ASK { ?x a <http://e/C>. ?x rdfs:label ?first_name FILTER(REGEX(?first_name, "\\d\n")) }

ASK { ?x a :C|?x :p ?y|:q ?z ;|?z :r 1 .|:s 2 . . }
ASK { ?x a :C . ?x :p ?y ; :q ?z . ?z :r 1 ; :s 2 . }

SELECT ?x { ... OPTIONAL { ?x :q ?y LIMIT 1
SELECT ?x { ... OPTIONAL { ?x :q ?y } } LIMIT 1

SELECT ?x {|  OPTIONAL { ?x :q ?y .|  ...|}
SELECT ?x { OPTIONAL { ?x :q ?y . } ... }

SELECT ?x WHERE ... } }
SELECT ?x WHERE { ... }

SELECT ?x { ... ORDER BY ?n LIMIT 1 }
SELECT ?x { ... } ORDER BY ?n LIMIT 1

SELECT ?x { ... } FILTER(?n > 1) LIMIT 1
SELECT ?x { ... FILTER(?n > 1) } LIMIT 1

SELECT ?x { ... } UNION { ?x a :C }
SELECT ?x { { ... } UNION { ?x a :C } }

SELECT ?x { ... . SELECT (MAX(?m) AS ?n) { ?y :p ?m } }
SELECT ?x { ... . { SELECT (MAX(?m) AS ?n) { ?y :p ?m } } }

ASK { ... FILTER(?n == 1 AND LOWER(?x) <> "a" . OPTINAL { ?x a :C } NOT EXISTS { ?x a :D } }
ASK { ... FILTER(?n = 1 && LCASE(?x) != "a") . OPTIONAL { ?x a :C } FILTER NOT EXISTS { ?x a :D } }

ASK { ... FILTER STR(?n) = "a" FILTER ?n > 1 }
ASK { ... FILTER(STR(?n) = "a") FILTER(?n > 1) }
"""


def words(text):
    return [token.text for token in tokens_of(text)]


@pytest.mark.parametrize("case", CASES.strip().split("\n\n"), ids=lambda case: case[:40])
def test_the_first_fix_is_the_query_that_was_meant(case):
    written, meant = case.replace("...", "?x :p ?n").replace("|", "\n").rsplit("\n", 1)
    fixes = syntax_fixes(written, PREFIXES)
    assert [words(fix.query) for fix in fixes[:1]] == [words(meant)]
    assert 0 < sum(fix.confidence for fix in fixes) <= 1
    for fix in fixes:
        Store().query(fix.query, prefixes=PREFIXES)


@pytest.mark.parametrize(
    "text",
    ["ASK { ?x :p ?y }", "", "Which books has Ines written?", "ASK { ?x unheard:of ?y }", "DELETE WHERE { ?s ?p ?o }"],
)
def test_a_valid_or_hopeless_text_has_none(text):
    assert syntax_fixes(text, PREFIXES) == []


@pytest.mark.parametrize("text", ["ASK { " + "?x :p ?y\n" * 900, "ASK " + "{ ( " * 9000, "SELECT " * 200_000])
def test_the_work_on_a_long_text_is_bounded(text, monkeypatch):
    parse, lengths = search.parse_until_error, []
    monkeypatch.setattr(
        search, "parse_until_error", lambda text, known: lengths.append(len(text)) or parse(text, known)
    )
    assert syntax_fixes(text, PREFIXES) == []
    assert len(lengths) < 1000


@pytest.fixture(scope="module")
def kb():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)


BROKEN = "```sparql\nSELECT ?v COUNT(?c) { ?c :heldAt ?v }\n```"
MENDED = "PREFIX : <http://example.org/>\nSELECT ?v (COUNT(?c) AS ?count) { ?c :heldAt ?v } GROUP BY ?v\n"


@pytest.mark.parametrize("method", ["why_not", "query", "rewrite", "explore"])
def test_each_question_gives_the_fixes(kb, method):
    with pytest.raises(InputError) as caught:
        getattr(kb, method)(BROKEN, **{"generalize": [":heldAt"]} if method == "explore" else {})
    assert (caught.value.line, caught.value.fixes[0].query) == (1, MENDED)


def test_the_stores_own_refusal_has_them_too(kb):
    with pytest.raises(InputError, match="The store refused") as caught:
        kb.query(BROKEN, reasoning=False)
    assert caught.value.fixes[0].query == MENDED


def test_another_error_has_none(kb):
    with pytest.raises(InputError) as caught:
        kb.why_not(BROKEN, limit=-1)
    assert caught.value.fixes == []


def test_the_problem_document_and_the_command_line_have_them(kb):
    reply = create_app(kb, Settings()).test_client().post("/why-not", json={"query": BROKEN})
    assert (reply.status_code, reply.json["fixes"][0]["query"]) == (400, MENDED)
    assert list(reply.json["fixes"][0]) == ["query", "message", "confidence", "kind", "display"]
    run = CliRunner().invoke(main, ["why-not", "--example", "--query", BROKEN])
    assert run.exit_code == 2 and MENDED in run.output and "Group by ?v." in run.output
