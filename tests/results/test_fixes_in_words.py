"""The text of a result that has fixes."""

import re
from dataclasses import replace

import pytest

from sparql_abduct.logic.terms import XSD
from sparql_abduct.results.model import Cause, Condition, Explanation, Finding, Fix, Incompleteness, Proof, RowChange
from sparql_abduct.results.result import Result
from sparql_abduct.results.verdict import rows_in_words

BOOK, AUTOR, AUTHOR, INES, RUI = (f"<http://e/{name}>" for name in ("book", "autor", "author", "ines", "rui"))
RESPELL = Fix("data", "Respell it.", delete=((BOOK, AUTOR, INES),), insert=((BOOK, AUTHOR, INES),))
ADD = Fix("data", "Name Rui.", insert=((BOOK, AUTHOR, RUI),))
CORRECT = Fix("query", "Ask for autor.", query="SELECT * { ?b :autor ?p }", rows=RowChange(0, 1, 360))
CHECK = "Check the data against what you know: if it is wrong, apply the fix, and if not, "
UNAIDED = "the row is rightly missing."
MAY_LACK = "If no fix asks what you meant, the data may simply not have it."
ADD_IT = "If you know that there should be such a row, add what is missing to the data."


def text_of(kind, confidence, *weighed, **parts):
    fixes = tuple(replace(fix, confidence=own) for fix, own in weighed)
    cause = Cause(kind, "Something is amiss.", confidence)
    return Result("explained", cause=cause, fixes=fixes, prefixes={"": "http://e/"}, **parts).to_text()


def test_a_sure_reply_is_the_cause_the_fix_and_how_to_apply_it():
    respell = replace(RESPELL, reasons=("360 books have an author.",))
    assert text_of("data", 0.97, (respell, 0.9), (ADD, 0.07), (CORRECT, 0.001)) == (
        "The cause is in the data: Something is amiss.\n"
        "\n"
        "Fix 1 (very likely): Respell it.\n"
        "  - :book :autor :ines\n"
        "  + :book :author :ines\n"
        "  Evidence: 360 books have an author.\n"
        "  To apply it, get its update with --format update --fix 1, or result.to_update(fix=1).\n"
        "\n"
        "A weak guess, with little support in the data:\n"
        "  Fix 2: Name Rui.\n"
    )


@pytest.mark.parametrize(
    ("kind", "confidence", "fixes", "heading", "doubt"),
    [
        ("data", 0.8, [(ADD, 0.8)], "The cause is in the data", ""),
        (
            "data",
            0.79,
            [(RESPELL, 0.5), (ADD, 0.29), (CORRECT, 0.1)],
            "probably in the data",
            f"query: see fix 3. {CHECK}take fix 3 or do without the row.",
        ),
        ("query", 0.45, [(CORRECT, 0.45), (ADD, 0.3)], "may be in the query", f"be in the data: see fix 2. {MAY_LACK}"),
        ("data", 0.6, [(CORRECT, 0.4), (ADD, 0.3)], "probably in the data", f"query: see fix 1. {MAY_LACK}"),
        (
            "data",
            0.99,
            [(ADD, 0.4), (RESPELL, 0.1)],
            "The cause is in the data",
            f"The runner-up is fix 2. {CHECK}{UNAIDED}",
        ),
        ("data", 0.99, [(ADD, 0.19)] * 5, "The cause is in the data", f"The runner-up is fix 2. {CHECK}{UNAIDED}"),
        ("query", 0.7, [(CORRECT, 0.7)], "probably in the query", "or none may be needed."),
        ("data", 0.95, [], "The data lacks what the query asks for", f"with nothing to fix. {ADD_IT}"),
        (
            "data",
            0.9,
            [(CORRECT, 0.1)],
            "The data lacks what the query asks for",
            f"with nothing to fix. {ADD_IT}",
        ),
        ("query", 0.9, [(CORRECT, 0.7), (ADD, 0.05)], "The cause is in the query", "The runner-up is fix 2."),
        ("ontology", 0.9, [], "The cause is in the ontology", ""),
        ("query", 0.9, [(CORRECT, 0.1)], "The cause is in the query", "so check whether it asks what you meant."),
        ("query", 0.9, [], "The cause is in the query", "and ask again to see what else fails."),
    ],
)
def test_the_words_show_the_doubt_and_name_the_runner_up(kind, confidence, fixes, heading, doubt):
    text = text_of(kind, confidence, *fixes)
    first, second, *_ = text.split("\n")
    assert heading in first and second.endswith(doubt) and bool(second) == bool(doubt)
    for number in re.findall(r"[Ff]ix (\d)", second):
        assert f"\nFix {number} (" in text


def test_a_search_that_gave_out_does_not_say_that_the_query_is_right():
    text = text_of("data", 1, incomplete=(Incompleteness("timeout", "Time ran out."),))
    assert "lacks what" not in text and "No fix was found before the time ran out or the store failed." in text


def test_two_faults_give_one_query_and_no_facts():
    findings = (Finding("unknown-term", "First.", CORRECT.query), Finding("reversed", "Second.", CORRECT.query))
    text = text_of("query", 0.9, (CORRECT, 0.9), findings=findings, explanations=(Explanation(ADD.insert),))
    assert (
        text.count(CORRECT.query) == 1 and "It returns 1 other row in place of the 360 that your query returns." in text
    )
    assert "+ " not in text


def test_nothing_below_a_replacement_speaks_against_it():
    findings = (Finding("unknown-term", "The query is misspelt.", CORRECT.query),)
    text = text_of("data", 0.9, (RESPELL, 0.9), findings=findings, explanations=(Explanation(ADD.insert),))
    assert "rui" not in text and "misspelt" not in text and "--no-findings" not in text
    assert "--no-findings" in text_of("data", 0.9, (RESPELL, 0.6), explanations=(Explanation(ADD.insert),))


def test_an_objection_is_no_evidence_and_facts_that_the_data_opposes_are_left_out():
    adding = replace(ADD, reasons=("Against: Few books have two.", "Rui wrote its sequel."))
    loop = Explanation(((BOOK, AUTHOR, BOOK),), reasons=("Against: It links an individual to itself.",))
    text = text_of("data", 0.9, (adding, 0.9), explanations=(loop,))
    assert "  Evidence: Rui wrote its sequel.\n  Against: Few books have two.\n" in text and "itself" not in text


def test_an_explanation_that_is_a_fix_is_shown_once_with_its_proof_and_the_others_have_no_number():
    proved = Explanation(ADD.insert, proof=Proof((), (), ADD.insert, ()))
    text = text_of("data", 0.9, (ADD, 0.9), explanations=(Explanation(RESPELL.insert), proved))
    fix, _, rest = text.partition("would also make it an answer")
    assert (
        "added    book has the author rui" in fix
        and "rui" not in rest
        and "\n   * + book has the author ines\n" in rest
    )


def test_a_value_still_to_choose_is_left_open():
    condition = Condition(f'?u0 > "3"^^<{XSD}integer>', {"_:u0": f'"4"^^<{XSD}integer>'})
    fix = Fix("data", "Give it one.", insert=((BOOK, AUTHOR, "_:u0"),), conditions=(condition,))
    text = text_of("data", 1, (fix, 0.9))
    placeholder = "?X is a placeholder. Put the value that you know to be right in its place."
    assert f"  + :book :author ?X\n  {placeholder}\n  The query needs ?X > 3.\n" in text


def test_an_axiom_in_a_file_is_not_offered_as_an_update():
    text = text_of("ontology", 1, (replace(RESPELL, kind="ontology", is_in_file=True), 0.9))
    assert "in the ontology's file" in text and "--fix" not in text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (RowChange(1412, 1, 0), "It keeps 1,412 rows, gains 1 and loses none."),
        (RowChange(0, 3, 0), "It returns 3 rows, where your query returns none."),
        (RowChange(0, 50, 0, is_exact=False), "Not all rows were compared. Among those that were, it gains 50 rows."),
    ],
)
def test_rows_in_words(rows, words):
    assert rows_in_words(rows) == words
