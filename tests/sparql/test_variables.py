import pytest

from sparql_abduct.sparql.conjunctive.join_order import in_join_order
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import certainly_bound


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ("?a :p ?b OPTIONAL { ?b :p ?c }", "ab"),
        ("{ ?a :p ?b } UNION { ?a :p ?c }", "a"),
        ("VALUES ?a { 1 } VALUES ?b { 1 UNDEF }", "a"),
        ("BIND(1 AS ?a) BIND(1 / 0 AS ?b)", "a"),
        ("SERVICE :s { ?a :p 1 } SERVICE SILENT :s { ?b :p 1 }", "a"),
        ("{ SELECT ?a { GRAPH :g { ?a :p ?b } } }", "a"),
    ],
)
def test_a_variable_is_certainly_bound_only_if_every_solution_has_it(body, names):
    assert certainly_bound(parse_query(f"PREFIX : <e:> SELECT * {{ {body} }}").where) == set(names)


def test_each_pattern_joins_those_before_it_where_it_can():
    assert in_join_order(["yz", "cd", "bc", "ab"], list, bound="a") == ["ab", "bc", "cd", "yz"]


def test_a_cost_decides_the_join_order():
    def unbound(pattern, bound):
        return len(set(pattern) - bound)

    assert in_join_order(["abc", "cd", "d"], list, cost=unbound) == ["d", "cd", "abc"]
