import pytest

from sparql_abduct import InputError
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.pasted import read_pasted

NBSP, LEFT, RIGHT = "\u00a0", "\u2018", "\u2019"


@pytest.mark.parametrize(
    ("pasted", "meant"),
    [
        (f"ASK{NBSP}{{\u2003?s\u200b ?p\u202f?o }}", "ASK { ?s ?p ?o }"),
        (f"?s ?p “a{NBSP}b:c # d”@en, „e“, « f »", f'?s ?p "a{NBSP}b:c # d"@en, "e", "f"'),
        (f'?s ?p {LEFT}O{RIGHT}Brien "Bob"{RIGHT}', f'?s ?p "O{RIGHT}Brien \\"Bob\\""'),
        ('?s ?p “a", "b”', '?s ?p "a", "b"'),
        ("FILTER(?a < 5 && ?b > 1)".replace(" ", NBSP), "FILTER(?a < 5 && ?b > 1)"),
    ],
)
def test_typographic_characters_are_made_plain(pasted, meant):
    read = read_pasted(pasted, {})
    assert read.text == meant and len(read.warnings) == 1


def test_a_standard_query_stays_as_it_is():
    text = f"PREFIX wd: <a:> # “rdf:x”\nASK {{ wd:a <a:é{NBSP}> \"“a”{NBSP}foaf:b\", '''{RIGHT}\n''', _:owl }}"
    read = read_pasted(text, {"wd": "b:"})
    assert (read.text, read.warnings) == (text, ())


def test_the_sources_prefixes_come_before_the_well_known_ones():
    read = read_pasted("PREFIX a: <own:> ASK { a:s schema:p wd:Q1 }", {"a": "other:", "schema": "mine:", "b": "b:"})
    assert parse_query(read.text).prefixes == {"a": "own:", "schema": "mine:", "wd": "http://www.wikidata.org/entity/"}
    assert "schema: as <mine:>" in read.warnings[0]


@pytest.mark.parametrize("quote", ['"', '"""'])
def test_nothing_is_guessed_past_a_string_that_is_not_closed(quote):
    text = f"ASK {{ ?s ?p {quote}\n{NBSP}rdf:type"
    assert read_pasted(text, {}).text == text


def test_an_error_has_the_place_in_the_users_text():
    read = read_pasted("ASK {\n rdf:a owl:b nope:c }", {})
    with pytest.raises(InputError, match="line 2, column 14: the prefix `nope:`") as error, read.own_lines():
        parse_query(read.text)
    assert error.value.line == 2
