import pytest

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.terms import RDFS, XSD, value_test
from sparql_abduct.sparql.conjunctive.model import Conjunction
from sparql_abduct.sparql.conjunctive.observation import observe, observe_per_graph
from sparql_abduct.sparql.text.parser import parse_query

HEAD = f"PREFIX : <e:> PREFIX rdfs: <{RDFS}> PREFIX xsd: <{XSD}> "
M, A, C, P, Q = (f"<e:{name}>" for name in "maCpq")


def observed(body, **answer):
    return observe(parse_query(f"{HEAD} SELECT * {body}"), {"x": M, **answer})


def branch(*atoms, named=(), absent=()):
    return Conjunction(atoms, frozenset(named), tuple(absent))


@pytest.mark.parametrize(
    ("body", "branches"),
    [
        ("?x a :C ; :p [ :q ?y ]", [branch((C, M), (Q, 0, 1), (P, M, 0))]),
        ("?x :p ?n FILTER(?n > 100 && ?x != :a)", [branch((P, M, 0), (value_test("?v0 > 100"), 0), named=[0])]),
        ("?x :p ?n FILTER(?x = :a)", []),
        ("?x :p ?y ; :q ?z FILTER(sameTerm(?y, ?z))", [branch((P, M, 0), (Q, M, 0), named=[0])]),
        ("?x :p ?y FILTER(?y = :a || ?y IN (:m))", [branch((P, M, A)), branch((P, M, M))]),
        ("?x :p ?y FILTER(BOUND(?y))", [branch((P, M, 0), named=[0])]),
        ("?x a :C OPTIONAL { ?x :p ?y } BIND(RAND() AS ?unused)", [branch((C, M))]),
        ("?x a :C OPTIONAL { ?x :p ?y } FILTER(!BOUND(?y))", [branch((C, M), absent=[branch((P, M, 0))])]),
        ("?x :p ?y MINUS { ?y :q ?z }", [branch((P, M, 0), named=[0], absent=[branch((Q, 0, 1))])]),
        ("?x a :C MINUS { ?y :q ?z }", [branch((C, M))]),
        ("?x a/rdfs:subClassOf* :C", [branch((C, M))]),
        ("{ SELECT ?x { ?x a ?c . ?c rdfs:subClassOf* :C } }", [branch((C, M))]),
        ("?x ?p :a VALUES ?p { :p :q }", [branch((P, M, A)), branch((Q, M, A))]),
        ("?x ^:p/:q :a", [branch((P, 0, M), (Q, 0, A))]),
        ("?x :p* :a", [branch(("#path1", M, A))]),
    ],
)
def test_forms(body, branches):
    assert list(observed(f"{{ {body} }}").branches) == branches


def test_the_answer_requires_the_optional_patterns_that_bind_it():
    body = " ".join(f"OPTIONAL {{ ?x :p{n} ?y{n} }}" for n in range(20))
    (only,) = observed(f"{{ ?x a :C {body} }}", **{f"y{n}": A for n in range(19)}).branches
    assert (len(only.atoms), only.absent) == (20, ())


def test_an_answer_that_bind_computes_is_a_test():
    (only,) = observed("{ ?x :p ?n BIND(xsd:string(?n) AS ?s) }", s='"1"').branches
    assert only.atoms[1] == (value_test(f'sameTerm(<{XSD}string>(?v0), "1")'), 0)


def test_graphs():
    assert observed("FROM :g FROM :h { ?x a :C }").graphs == ("e:g", "e:h")
    assert observed("{ GRAPH :g { ?x a :C } OPTIONAL { ?x :p ?y } }").graphs == ("e:g",)
    assert observed("{ GRAPH ?g { ?x a :C } }", g="<e:h>").graphs == ("e:h",)
    assert observed("FROM :h { GRAPH :g { ?x a :C } }").branches == ()
    query = parse_query(HEAD + "SELECT ?x { GRAPH ?g { ?x a :C } FILTER(?g != :h) }")
    each = observe_per_graph(query, {"x": M}, graphs=lambda: ["<e:i>", "<e:h>", "<e:g>"])
    assert [observation.graphs for observation in each] == [("e:g",), ("e:i",)]


def test_an_unknown_variable_is_refused_with_the_valid_ones():
    with pytest.raises(InputError, match=r"\?z.*\?x, \?y"):
        observed("{ ?x :p ?y }", z=A)


@pytest.mark.parametrize(
    ("text", "form"),
    [
        ("ASK { SERVICE :s { ?x :p ?y } }", "SERVICE"),
        ("ASK { ?x :p ?y MINUS { ?y :p ?z FILTER NOT EXISTS { ?z a :C } } }", "Nested negation"),
        ("ASK { ?x :p ?y GRAPH :g { ?y a :C } }", "different graphs"),
        ("ASK { GRAPH ?g { ?y a :C } }", "GRAPH with a variable"),
        ("ASK { ?x :p ?y FILTER(?y < NOW()) }", "NOW"),
        ("ASK { ?x :p ?y FILTER(:f(?y)) }", "function <e:f>"),
        ("ASK { ?x a ?c }", "class open"),
        ("ASK { ?x !:p ?y }", "property open"),
        ("ASK { ?x (a|:p)+ ?y }", "over rdf:type"),
        ("DESCRIBE :a", "DESCRIBE"),
    ],
)
def test_a_form_that_cannot_be_explained_is_named(text, form):
    with pytest.raises(UnsupportedQueryError, match=form):
        observe(parse_query(HEAD + text), {})
