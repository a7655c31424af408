import re
from itertools import product

import pytest

from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, apply_nested_edits, insertion, replace_triples, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Span

HEAD = "PREFIX : <e:> SELECT * "


@pytest.mark.parametrize(
    ("index", "edited"),
    [
        (0, "{ ?x :p ?y, ?z . ?y :q 1 }"),
        (1, "{ ?x a :C ; :p ?z . ?y :q 1 }"),
        (2, "{ ?x a :C ; :p ?y . ?y :q 1 }"),
        (3, "{ ?x a :C ; :p ?y, ?z . }"),
    ],
)
def test_removing_a_pattern_leaves_the_rest_as_written(index, edited):
    query = parse_query(HEAD + "{ ?x a :C ; :p ?y, ?z . ?y :q 1 }")
    assert apply_edits(query.text, replace_triples(query, {query.triples[index]: ""})) == HEAD + edited


def test_a_clause_can_replace_a_member_of_a_list():
    query = parse_query(HEAD + "{ ?x a :C ; :p ?y ; :q 1 . }")
    edits = replace_triples(query, {query.triples[1]: f"OPTIONAL {{ {spell(query, query.triples[1])} }}"})
    assert apply_edits(query.text, edits) == HEAD + "{ ?x a :C ; :q 1 . OPTIONAL { ?x :p ?y } . }"


@pytest.mark.parametrize(
    "body",
    [
        "?x :p 1, 2 ; # note\n (:q) 3, 4, 5 ; ^:r 6 ;",
        "?x :p [ :q 1, 2 ] ; :r 3 . ?y :p 4",
        "?x # a\n :p '#', # b\r\n <e:#> ; # c\n :q [ # d\n :r 1 ] . ?y :p 2 # e\n ; :q 3 # f\n . # g\n",
        "?x :p 1 . ?x :p 2. FILTER EXISTS { [] :q 3 ; :r 4 } ?x :p 5",
    ],
)
def test_any_set_of_patterns_can_be_removed_or_replaced(body):
    query = parse_query(f"{HEAD}{{ {body} }}")

    def patterns(parsed):
        return sorted(spell(parsed, triple).replace("?anon1", "?b") for triple in parsed.triples)

    for choices in product([None, "", ":s :t :u"], repeat=len(query.triples)):
        replacements = {triple: text for triple, text in zip(query.triples, choices, strict=True) if text is not None}
        edited = parse_query(apply_edits(query.text, replace_triples(query, replacements)))
        expected = (replacements.get(triple, spell(query, triple)).replace("?anon1", "?b") for triple in query.triples)
        assert patterns(edited) == sorted(filter(None, expected))
        assert sorted(re.findall("# [a-z]+", edited.text)) == re.findall("# [a-z]+", body)


def test_edits_may_repeat_but_not_overlap():
    assert (
        apply_edits("abcd", [TextEdit(Span(2, 3), "X"), TextEdit(Span(0, 0), "_"), TextEdit(Span(2, 3), "X")])
        == "_abXd"
    )
    with pytest.raises(ValueError, match="overlap"):
        apply_edits("abcd", [TextEdit(Span(0, 2), ""), TextEdit(Span(1, 3), "")])


def test_an_edit_inside_another_shows_only_where_the_outer_one_quotes_it():
    inner = TextEdit(Span(1, 2), "B")
    quoting = TextEdit(Span(0, 3), ("f(", Span(0, 3), ")"))
    assert apply_nested_edits("abcd", [inner, quoting, insertion(4, "!")]) == "f(aBc)d!"
    assert apply_nested_edits("abcd", [inner, TextEdit(Span(0, 3), "x")]) == "xd"
