import random
import re

import pytest
from pyoxigraph import Store

from sparql_abduct.errors import InputError
from sparql_abduct.sparql.conjunctive.observation import observe
from sparql_abduct.sparql.text.edits import spell
from sparql_abduct.sparql.text.parser import parse_query, parse_valid_query
from sparql_abduct.sparql.text.syntax import BasicPattern, Filter, Node, conjuncts, terms_of, variables_of, walk
from sparql_abduct.sparql.text.term_syntax import read_term

PREFIX = "PREFIX : <http://example.org/> "
QUERIES = [
    "SELECT DISTINCT ?x ( ?n + 1 AS ?m ) WHERE { ?x a :C ; :p ?y , [ :q -1.5 ] ; ; :n ?n . } ORDER BY DESC ( ?n ) ?x",
    "SELECT * FROM :g FROM NAMED :h { GRAPH ?g { ?x :p ( 1 ( ) ) } OPTIONAL { ?x ^ :p / :q + ?z } } LIMIT 2 OFFSET 1",
    "ASK { { ?x ! ( a | ^ :p ) ?y } UNION { ?x ( :p | :q ) * _:b } MINUS { ?x :p 'a' @en , '''b''' ^^ :t } }",
    "SELECT ?x { ?x :n ?n FILTER ( ?n -1 < 2 && ! BOUND ( ?y ) || ?n NOT IN ( 1 , 2e0 ) ) FILTER NOT EXISTS { } }",
    "SELECT ?x ( COUNT ( DISTINCT * ) AS ?c ) { ?x :p ?y } GROUP BY ?x HAVING ( SUM ( ?y ) > 1 ) VALUES ?x { :a }",
    'SELECT ?x { { SELECT ?x { [ :p ?x ] } } BIND ( IF ( true , STR ( ?x ) , "a" ) AS ?s ) FILTER REGEX ( ?s , "a" ) }',
    "CONSTRUCT { ?x :p [ ] } WHERE { VALUES ( ?x ?y ) { ( :a 1 ) ( UNDEF false ) } }",
    "CONSTRUCT WHERE { ?x :p ?y . ?y ?q $z }",
    "DESCRIBE :a ?x",
]


def test_every_part_knows_its_text():
    text = PREFIX + "SELECT ?x {\n ?x a :C ; # note\n :p 'é'@EN, -1.5 . FILTER(?x != :a && (?n > 1 || ?m)) } LIMIT 5"
    query = parse_query(text)
    assert (query.form, query.variables, query.prefixes) == ("SELECT", ("x",), {"": "http://example.org/"})
    assert [query.source(triple.span) for triple in query.triples] == ["?x a :C", ":p 'é'@EN", "-1.5"]
    assert [triple.object.value for triple in query.triples[1:]] == ['"é"@en', read_term("-1.5")]
    pattern, condition = query.where.elements
    assert isinstance(pattern, BasicPattern) and isinstance(condition, Filter)
    first, second = conjuncts(condition.expression)
    assert (query.source(first.span), query.source(second.span)) == ("?x != :a", "?n > 1 || ?m")
    assert (terms_of(first), variables_of(second)) == (["<http://example.org/a>"], ["n", "m"])
    assert (query.body.limit.count, query.source(query.body.limit.span)) == (5, "LIMIT 5")


def test_blank_node_lists_and_collections_become_patterns():
    query = parse_query(PREFIX + "SELECT * { ?x :p [ :q (1) ] MINUS { ?x :r ?hidden } }")
    assert query.variables == ("x",)
    assert [re.sub(r"<[^>]*#|>", "", spell(query, triple)) for triple in query.triples[:4]] == [
        "?anon2 first 1",
        "?anon2 rest nil",
        "?anon1 :q ?anon2",
        "?x :p ?anon1",
    ]


def test_lexical_corners():
    query = parse_query("\ufeffBASE <urn:a/b> PREFIX é: <c#>\r\nask{<d> é:x\\.y.z é:.FILTER(?a<?b&&?c>2)}")
    assert [node.value for node in walk(query.where) if isinstance(node, Node)][:6] == [
        *("<urn:a/d>", "<urn:a/c#x.y.z>", "<urn:a/c#>"),
        *("?a", "?b", "?c"),
    ]


@pytest.mark.parametrize(
    ("text", "message", "position"),
    [
        ("SELECT ?x {\n  ?x foaf:name ?n }", "PREFIX foaf: <http://xmlns.com/foaf/0.1/>", (2, 6)),
        ("SELECT ?x { ?x ?p ?y\n?y ?p ?z }", "after a triple pattern", (2, 1)),
        ("SELECT ?x { ?x ?p ?y", "the end of the text", (1, 21)),
        ('ASK { ?x ?p "open }', "not closed", (1, 13)),
        ("ASK { ?x <p> ?y }", "relative IRI", (1, 10)),
        ("ASK { FILTER(STARTSWITH(?x) || CONTAIN(?x)) }", "expected an expression", (1, 14)),
        ("ASK { FILTER(CONTAIN(?x)) }", "Did you mean CONTAINS", (1, 14)),
        ("ASK { FILTER(STRLEN()) }", "takes 1 argument,", (1, 14)),
        (r'ASK { FILTER(REGEX(?x, "\d")) }', "backslash", (1, 24)),
        ("ASK { ?x ?p ?y BIND(1 AS ?x) }", "bound already", (1, 26)),
        ("SELECT ?n { ?x ?p ?n FILTER(?n = MAX(?n)) }", "MAX cannot stand here", (1, 22)),
        ("SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?y }", "?x is selected from groups", (1, 8)),
        ("SELECT (MAX(COUNT(*)) AS ?n) { ?x ?p ?y }", "cannot hold another", (1, 9)),
        ("INSERT DATA {}", "update", (1, 1)),
    ],
)
def test_an_error_gives_the_cause_and_the_place(text, message, position):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        parse_valid_query(text, {"foaf": "http://xmlns.com/foaf/0.1/"})
    assert (caught.value.line, caught.value.column) == position


def shapes(size):
    return [
        "{" * size + "}" * size,
        "?x :p " + "[ :p " * size + "1" + "]" * size,
        "?x :p " + "(" * size + ")" * size,
        "?x " + "(" * size + ":p" + ")*" * size + " ?y",
        "?x " + "/".join(["(:p|:q)"] * size) + " ?y",
        "?x :p ?y . " * size,
        "?x :p ?y FILTER(" + "!" * size + "?y)",
        "?x :p ?y FILTER(" + "ABS(" * size + "1" + ")" * size + ")",
        "?x :p ?y FILTER(" + "+".join(["1"] * size) + ")",
        "?x :p ?y FILTER(1 NOT IN (" + ",".join(["2"] * size) + "))",
        "?x :p ?y FILTER(IF(" + "||".join(["1 > 2"] * size) + ", 1, 0))",
        "?x :p ?y " + "FILTER EXISTS { ?x :p ?y " * size + "}" * size,
        "".join(f"?y{n} :p ?y{n + 1} OPTIONAL {{ " for n in range(size)) + "?x :p 1" + "}" * size,
        "?x :p ?y0 " + "".join(f"BIND(?y{n} + ?y{n} AS ?y{n + 1})" for n in range(size)) + f"FILTER(?y{size})",
        "{ ?x :p 1 } UNION { ?x :p 2 } " * size,
    ]


@pytest.mark.parametrize("size", [37, 90, 900, 5000])
def test_a_huge_query_is_read_or_refused(size):
    refusals = []
    for body in shapes(size):
        try:
            observe(parse_query(f"{PREFIX} SELECT ?x {{ {body} }}"), {"x": "<urn:a>"})
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert all(re.search("more than|too (many|large)", message) for message in refusals), refusals


def pyoxigraph_accepts(text):
    try:
        Store().query(text)
    except SyntaxError:
        return False
    except RuntimeError:
        return True  # It knows no such function.
    return True


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_query_is_read_whenever_pyoxigraph_reads_it(seed):
    rng = random.Random(seed)
    vocabulary = [*sorted({word for query in QUERIES for word in query.split()}), *"\\\"'<#@\0é%", "\\u00", "<a b>"]
    accepted = 0
    for _ in range(1000):
        words = rng.choice(QUERIES).split()
        for _ in range(rng.randint(0, 2)):
            index = rng.randrange(len(words))
            words[index : index + rng.randint(0, 1)] = rng.sample(vocabulary, rng.randint(0, 1))
        text = PREFIX + " ".join(words)
        try:
            query = parse_query(text)
        except InputError as error:
            assert error.line and not pyoxigraph_accepts(text), text
            continue
        accepted += 1
        try:
            assert observe(query, dict.fromkeys(query.variables[:1], "<urn:a>")).patterns == len(query.triples)
        except InputError as error:
            assert str(error).endswith(".")
    assert accepted > 300
