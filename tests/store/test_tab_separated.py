"""Rows as tab-separated values are the rows that JSON gives."""

import random

import pyoxigraph
import pytest

from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.protocol import JSON_RESULTS
from sparql_abduct.store.replies import BrokenReply, read_table
from sparql_abduct.store.tab_separated import MEDIA_TYPE

ODD_TERMS = """1, -01, 1.50, 1e3, true, "x"^^<a:type>, "x"@en-GB, "x"@ar--rtl, "", "true", [], <a:é>,
    <<( <a:s> <a:p> "a\\tb" )>>, "2020-01-01"^^<http://www.w3.org/2001/XMLSchema#date>"""
CHARACTERS = 'ab "\\\t\n\r\b\f\x00\x1f\x7f\x85\u2028\uffffé😀<>@^'


@pytest.fixture(scope="module")
def store():
    store, draw = pyoxigraph.Store(), random.Random(0)
    store.load(f"<a:s> <a:p> {ODD_TERMS} .", pyoxigraph.RdfFormat.TURTLE)
    for _ in range(300):
        text = pyoxigraph.Literal("".join(draw.choices(CHARACTERS, k=draw.randrange(4))))
        store.add(pyoxigraph.Quad(pyoxigraph.NamedNode("a:t"), pyoxigraph.NamedNode("a:q"), text))
    return store


def written(store, query, media_type):
    return store.query(query).serialize(format=pyoxigraph.QueryResultsFormat.from_media_type(media_type))


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?s ?p ?o }",
        "SELECT * { { ?s <a:p> ?o } UNION { ?t <a:q> ?u } UNION {} }",
        "SELECT ?unbound { ?s ?p ?o }",
        "SELECT * { ?s <a:none> ?o }",
        "SELECT * {}",
        "SELECT * { FILTER(false) }",
        "ASK {}",
        "ASK { FILTER(false) }",
    ],
)
def test_the_rows_are_those_of_json(store, query):
    as_tsv, as_json = (read_table(written(store, query, each), each, Deadline()) for each in (MEDIA_TYPE, JSON_RESULTS))
    assert as_tsv == as_json


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"?s\t?o",
        b"?s\t?o\n<a:s>\t<a:",
        b"?s\t?o\n<a:s>\n",
        b"?s\n<a:s>\nIO error\n",
        b"Bad gateway\n",
        b"?s\n<a b>\n",
    ],
)
def test_a_reply_that_breaks_off_or_holds_no_terms_is_broken(body):
    with pytest.raises(BrokenReply):
        read_table(body, MEDIA_TYPE, Deadline())
