"""Damaged queries, by each question that takes one."""

import warnings

import pytest

from endpoint import example
from sparql_abduct import InputError, KnowledgeBase
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE

QUERIES = [
    "SELECT DISTINCT ?c WHERE { ?c a :Concert ; :heldAt ?v . ?v :capacity ?n FILTER ( ?n > 400 && ?v != :porto ) }",
    "SELECT ?c ( COUNT ( ?v ) AS ?n ) { ?c a :Concert ; :heldAt ?v } GROUP BY ?c HAVING ( MAX ( ?v ) > 1 ) LIMIT 2",
    "SELECT ?c { ?c a :Concert { SELECT ( MAX ( ?n ) AS ?m ) { ?v :capacity ?n } } FILTER ( ?m = ABS ( ?m ) ) }",
    "SELECT * { ?c a :Concert OPTIONAL { ?c :heldAt / ^ :heldAt _:b } MINUS { ?c :heldAt [ a ?k ] } } ORDER BY ?c",
    "ASK { VALUES ?c { :posterArt } { ?c a :Concert } UNION { ?c :heldAt + ?v } FILTER NOT EXISTS { ?c :p 'a' } }",
    "SELECT ?c { ?c a :Concert BIND ( geof:sfWithin ( ?c , STR ( ?c ) ) AS ?in ) FILTER ( ?in || xsd:date ( ?c ) ) }",
    "CONSTRUCT { ?c a :Concert } { GRAPH ?g { ?c a :Concert ; rdfs:label ?l . ?l bif:contains 'jazz' } }",
]
STRAYS = [*"\\\"'<#@\0é`", "<a>", ":a#b", "MAX ( ?n )", "COUNT ( * )", ":f ( )", "NOW ( )", "hint:Prior hint:x 1 ."]
STRAYS += ["# \ud800\n", "xsd:date ( )"]
WORDS = [*sorted({word for query in QUERIES for word in query.split()}), *STRAYS]
QUESTIONS = {
    "why_not": lambda kb, text: kb.why_not(text, {"c": ":posterArt"}, max_size=1, limit=3).to_text(),
    "query": lambda kb, text: kb.query(text),
    "rewrite": lambda kb, text: kb.rewrite(text),
    "explore": lambda kb, text: kb.explore(text, generalize=[":Concert"]),
}


@pytest.fixture(scope="module")
def knowledge_base():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)


def damaged(chance):
    words = chance.choice(QUERIES).split()
    for _ in range(chance.choice([1, 1, 1, 2])):
        index = chance.randrange(len(words))
        # A word of the same sort often leaves a text that fits the grammar, and so gets further.
        alike = [word for word in WORDS if word[0] == words[index][0] or (word.isupper() and words[index].isupper())]
        is_in_brackets = words[index][0] == "?" and words[index - 1] == "("
        pool = chance.choice([WORDS, alike, STRAYS[8:] if is_in_brackets else alike])
        words[index : index + (chance.random() < 0.8)] = [chance.choice(pool)] * (chance.random() < 0.85)
    return " ".join(words)


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_damaged_query_gives_a_result_or_an_input_error(chance, knowledge_base, question):
    answered = 0
    for _ in range(40):
        text = damaged(chance)
        try:
            with warnings.catch_warnings(action="ignore"):
                QUESTIONS[question](knowledge_base, text)
            answered += 1
        except InputError as error:
            for fix in error.fixes:
                parse_valid_query(fix.query, {}, STAND_IN_BASE)
        except Exception as error:
            error.add_note(text)
            raise
    assert answered or question == "explore"
