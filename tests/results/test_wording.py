"""The voice of the sentences: nouns where a name allows, the triple where it does not, and nothing said twice."""

import json
from pathlib import Path

import pytest

from endpoint import example
from sparql_abduct import KnowledgeBase
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.cause import cause_of
from sparql_abduct.fixes.judgement import Judged
from sparql_abduct.logic.terms import TYPE, XSD
from sparql_abduct.results.model import Cause, Explanation, Finding, Fix
from sparql_abduct.results.names import PlainNames
from sparql_abduct.results.nouns import noun_of
from sparql_abduct.results.replacements import replacement_in_words
from sparql_abduct.results.result import Result

PREFIX = "PREFIX : <http://e/> PREFIX owl: <http://www.w3.org/2002/07/owl#> "
QUESTIONS = json.loads(Path(example.DATA).with_name("questions.json").read_text("utf-8"))
SCREEN_LINES, SCREEN_COLUMNS = 24, 100


def why_not(tmp_path, data, pattern, expected):
    (tmp_path / "data.ttl").write_text(PREFIX + data)
    kb = KnowledgeBase(data=[tmp_path / "data.ttl"])
    kb.summaries.refresh()
    return kb.why_not(f"{PREFIX} SELECT ?x {{ {pattern} }}", {"x": expected}, order="likely")


def triple(text):
    return tuple(TYPE if word == "a" else word if word[0] == '"' else f"<http://e/{word}>" for word in text.split())


@pytest.mark.parametrize(
    ("name", "noun"),
    [
        ("description", "description"),
        ("area of expertise", "area of expertise"),
        ("ethnic group", "ethnic group"),
        ("has permit", "permit"),
        ("hasProductManager", "product manager"),
        ("has_body", "body"),
        *((name, None) for name in ("feeds", "wrote", "works for", "takes place", "member of", "is in country")),
        *((name, None) for name in ("hasVisited", "has been to", "hash", "prefLabel", "P31", "name (foaf:name)")),
    ],
)
def test_a_name_is_a_noun_only_where_that_is_plain(name, noun):
    assert noun_of(name) == noun


@pytest.mark.parametrize(
    ("name", "lack"), [("description", "s0 has no description."), ("sampledBy", "s0 has no “sampledBy” link.")]
)
def test_a_missing_value_is_said_once(tmp_path, name, lack):
    data = ":s0 a :Song . " + " ".join(f':s{n} a :Song ; :{name} "text {n}" .' for n in range(1, 6))
    text = why_not(tmp_path, data, f"?x a :Song ; :{name} []", ":s0").to_text()
    assert text.startswith(f"The cause is in the data: {lack} All 5 other Songs have one.\n")
    assert text.count(lack) == 1 and f"Give s0 a value for “{name}”." in text


@pytest.mark.parametrize(
    ("full", "reason"),
    [
        (2, "3 Wines have the body medium, more than for any other Body."),
        (3, "3 Wines have the body medium. No other Body has more such links."),
    ],
)
def test_incoming_links_are_counted_from_their_subjects_and_a_tie_is_no_lead(tmp_path, full, reason):
    bodies = ["medium"] * 3 + ["full"] * full
    data = ":medium a :Body . :full a :Body . :new a :Wine . " + " ".join(
        f":w{n} a :Wine ; :hasBody :{body} ." for n, body in enumerate(bodies)
    )
    result = why_not(tmp_path, data, "?x :hasBody :medium", ":new")
    assert reason in result.explanations[0].reasons


@pytest.mark.parametrize(
    ("old", "new", "wrong", "advice"),
    [
        (
            'b year "2006"',
            f'b year "2006"^^<{XSD}integer>',
            'b has the text "2006" as its year, where the query needs 2006.',
            'Change the year of b from "2006" to 2006.',
        ),
        (
            f'b price "10"^^<{XSD}integer>',
            f'b price "10"^^<{XSD}decimal>',
            'The price of b, "10", has the datatype integer, where the query needs decimal.',
            "Change the datatype of the price of b from integer to decimal.",
        ),
        (
            "p worksFor x",
            "p worksFor y",
            "p has a “worksFor” link to x, where the query needs y.",
            "Change the “worksFor” link of p from x to y.",
        ),
        (
            "p feeds x",
            "q feeds x",
            "The “feeds” link to x is on p, not on q.",
            "Move the “feeds” link to x off p, and onto q.",
        ),
        (
            "p feeds x",
            "x feeds p",
            "The “feeds” link from p to x points the wrong way.",
            "Reverse the “feeds” link from p to x.",
        ),
        (
            "b autor p",
            "b author p",
            "The link from b to p uses “autor”, where the query needs “author”.",
            "Replace “autor” with “author” in the link from b to p.",
        ),
        (
            "b a Song",
            "b a Album",
            "b is recorded as a Song, not as an Album.",
            "Change the class of b from Song to Album.",
        ),
    ],
)
def test_a_replacement_says_what_is_wrong_and_what_to_do(old, new, wrong, advice):
    sentences = replacement_in_words(triple(old), triple(new))
    assert [*map(PlainNames({}, {}, ()).sentence, sentences)] == [wrong, advice]


def test_a_value_to_add_is_a_sentence_and_a_finding_in_the_headline_is_not_repeated():
    entry = Explanation((("<http://e/harper>", "<http://e/lat>", "_:u0"),), values=("_:u0",))
    finding = Finding("unknown-term", "It is misspelt.")
    text = Result("explained", (entry,), (finding,), cause=Cause("data", finding.message)).to_text()
    assert "+ harper has a value for “lat”" in text and text.count("misspelt") == 1 and "Finding" not in text


def test_a_property_that_makes_no_sentence_is_quoted():
    labels = {"<http://e/in>": "member of", "<http://e/for>": "works for"}
    entry = Explanation((triple("ann in sales"), triple("ann for acme")))
    text = Result("explained", (entry,), labels=labels).to_text()
    assert "+ ann “member of” sales\n" in text and "+ ann works for acme\n" in text


def test_no_warning_speaks_of_added_facts_where_none_are_shown(tmp_path):
    result = why_not(tmp_path, ":b :pages 3 .", "{ SELECT ?x { ?x :pagse ?n } LIMIT 5 }", ":b")
    assert result.fixes[0].kind == "query" and any("LIMIT" in each for each in result.warnings)
    assert "Warning" not in result.to_text()


def test_the_cause_of_an_addition_is_what_is_lacking_and_not_a_less_likely_slip():
    adding, replacing = Fix("data", "Add it."), Fix("data", "Reverse it.")
    accounts = [("", adding, 0.6), ("It points the wrong way.", replacing, 0.3), ("It has no link.", None, 0.1)]
    judged = [Judged(Candidate("data", sentence, (), fix), confidence) for sentence, fix, confidence in accounts]
    assert cause_of(judged).message == "It has no link."


def test_an_import_that_was_not_read_is_named_once(tmp_path):
    (tmp_path / "ontology.ttl").write_text(f"{PREFIX} :o a owl:Ontology ; owl:imports <http://e/absent> .")
    (tmp_path / "data.ttl").write_text(f"{PREFIX} :a a :Song .")
    kb = KnowledgeBase([tmp_path / "ontology.ttl"], [tmp_path / "data.ttl"])
    result = kb.why_not(f"{PREFIX} SELECT ?x {{ ?x a :Song }}", {"x": ":b"})
    assert "<http://e/absent>" in result.warnings[0] and result.to_text().count("<http://e/absent>") == 1


def test_a_replacement_that_is_a_guess_is_not_stated_as_the_cause():
    replacing = Fix("data", "Change it.", delete=(triple("austria a Country"),))
    accounts = [("Austria is no event.", replacing, 0.3), ("Tyrol has no event.", None, 0.2)]
    judged = [Judged(Candidate("data", sentence, (), fix), confidence) for sentence, fix, confidence in accounts]
    assert cause_of(judged).message == "Tyrol has no event."


def test_several_faults_of_the_query_keep_their_iris(tmp_path):
    data = ':b <http://f/title> "T" ; <http://f/pages> 3 .'
    result = why_not(tmp_path, data, "?x :title ?t ; :pages ?n", ":b")
    assert "<http://f/title>" in result.cause.message and "<http://f/pages>" in result.cause.message
    assert result.to_text().count("SELECT") == 1


@pytest.fixture(scope="module")
def concerts():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)


@pytest.mark.parametrize("question", [each for each in QUESTIONS if "answer" in each], ids=lambda each: each["id"])
def test_the_first_screen_has_the_cause_the_first_fix_and_how_to_apply_it(concerts, question):
    result = concerts.why_not(question["query"], question["answer"], **{"order": "likely", **question["options"]})
    text = result.to_text()
    lines = [
        line[at : at + SCREEN_COLUMNS] for line in text.split("\n") for at in range(0, len(line) or 1, SCREEN_COLUMNS)
    ]
    screen = "".join(lines[:SCREEN_LINES])
    assert result.cause.message in screen and "\\u000" not in text
    if "\nFix 1 (" in text:
        assert result.fixes[0].message in screen and ("To apply it" in screen or "Run this query instead:" in screen)
