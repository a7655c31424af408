import random

import pytest
from pyoxigraph import Literal, RdfFormat, parse

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import XSD
from sparql_abduct.sparql.text.term_syntax import read_term, shorten

PREFIXES = {"": "http://example.org/", "xsd": XSD}


@pytest.mark.parametrize(
    ("text", "term", "brief"),
    [
        (" :mary ", "<http://example.org/mary>", ":mary"),
        ("http://example.org/a/b", "<http://example.org/a/b>", "<http://example.org/a/b>"),
        ("urn:isbn:1", "<urn:isbn:1>", "<urn:isbn:1>"),
        ("<http://example.org/é.>", "<http://example.org/é.>", "<http://example.org/é.>"),
        ("-1.5", f'"-1.5"^^<{XSD}decimal>', "-1.5"),
        ('"1"^^xsd:decimal', f'"1"^^<{XSD}decimal>', '"1"^^xsd:decimal'),
        ("true", f'"true"^^<{XSD}boolean>', "true"),
        ("'a:b'^^xsd:string", '"a:b"', '"a:b"'),
        ('"""a"\nb"""@EN', r'"a\"\nb"@en', r'"a\"\nb"@en'),
    ],
)
def test_reading_and_shortening(text, term, brief):
    assert read_term(text, PREFIXES) == term
    assert shorten(term, PREFIXES) == brief


def test_an_earlier_prefix_map_wins():
    assert read_term(":a", {"": "urn:query:"}, PREFIXES) == "<urn:query:a>"


@pytest.mark.parametrize("text", ["", "mary", "foaf:name", "_:b", "?x", "<a>", "<urn:a> } #", '"a" . ?s', ":a> ?p <b"])
def test_what_is_no_term_is_refused(text):
    with pytest.raises(InputError, match="as a term"):
        read_term(text, PREFIXES)


def test_whatever_is_read_is_one_term_and_reads_back():
    rng = random.Random(0)
    pieces = [*'""\'<>\\:: \n\r\0é.#1a\ud800', "urn:", "@en", "^^", "\\u0022", "\\u003E", "\\uD800", "xsd:"]
    read = 0
    for _ in range(5000):
        shape = rng.choice(["{}", '"{}"', "<urn:{}>", ":{}"])
        try:
            term = read_term(shape.format("".join(rng.choices(pieces, k=rng.randint(0, 4)))), PREFIXES)
        except InputError:
            continue
        read += 1
        (quad,) = parse(f"<urn:s> <urn:p> {term} .", RdfFormat.N_TRIPLES)
        assert str(quad.object) == term == read_term(shorten(term, PREFIXES), PREFIXES)
    assert read > 1000
    assert read_term(str(Literal('\\"\n'))) == str(Literal('\\"\n'))
