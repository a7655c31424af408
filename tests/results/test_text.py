from dataclasses import replace

from sparql_abduct.logic.terms import TYPE, XSD
from sparql_abduct.results.model import Choice, Condition, Explanation, Finding, Incompleteness, Proof
from sparql_abduct.results.names import labels_in
from sparql_abduct.results.result import Result

MARY, AGE, KNOWS, ADULT = (f"<http://e/{name}>" for name in ("mary", "age", "knows", "Adult"))
EIGHTEEN = f'"18"^^<{XSD}integer>'


def text_of(*explanations, **parts):
    parts = {"labels": {MARY: "Mary", KNOWS: "knows"}, "prefixes": {"": "http://e/"}} | parts
    return Result("explained" if explanations else "unexplained", explanations, **parts).to_text()


def test_a_new_individual_is_named_only_when_it_comes_up_again():
    assert "+ Mary knows a new individual\n" in text_of(Explanation(((MARY, KNOWS, "_:u0"),)))
    text = text_of(Explanation(((MARY, KNOWS, "_:u0"), ("_:u0", TYPE, ADULT))))
    assert "  1. + Mary knows a new Adult\n" in text
    text = text_of(Explanation(((MARY, KNOWS, "_:u0"), ("_:u0", KNOWS, MARY))))
    assert "  1. + Mary knows a new individual X\n     + X knows Mary\n" in text


def test_a_condition_reads_with_its_example():
    text = text_of(Explanation(((MARY, AGE, "_:u0"),), (Condition(f"?u0 >= {EIGHTEEN}", {"_:u0": EIGHTEEN}),)))
    assert "+ Mary has a value X for “age”\n     where X >= 18, for example X = 18\n" in text


def test_a_family_shows_its_counts_and_samples():
    choices, example = {"?individual1": Choice("individual", 1627, (ADULT, MARY))}, {"?individual1": ADULT}
    text = text_of(Explanation(((MARY, KNOWS, "?individual1"),), (), choices, example, 1627, count_is_exact=False))
    assert (
        "+ Mary knows Adult\n     In place of Adult, the query would also accept Mary or 1,625 more individuals.\n"
        in text
    )
    assert "at least 1,627 variants" in text


def test_a_proof_sets_added_facts_apart_from_stored_ones():
    added = ((MARY, TYPE, ADULT),)
    text = text_of(Explanation(added, proof=Proof(("Adult SubClassOf Person",), ((MARY, AGE, EIGHTEEN),), added, ())))
    assert "added    Mary is an Adult\n       stored   Mary has the age 18\n       axiom    Adult SubClassOf" in text


def test_findings_come_first_and_gaps_last():
    text = text_of(
        Explanation(((MARY, TYPE, ADULT),)),
        findings=(Finding("reversed", "The link runs the other way.", "ASK {}"),),
        incomplete=(Incompleteness("timeout", "Time ran out."),),
    )
    places = [text.index(part) for part in ("other way", "ASK {}", "+ Mary", "Time ran out")]
    assert places == sorted(places)


def test_terms_that_share_a_label_are_told_apart():
    assert "+ Mary (:mary) is a Mary (:Adult)" in text_of(
        Explanation(((MARY, TYPE, ADULT),)), labels={MARY: "Mary", ADULT: "Mary"}
    )


def test_a_search_that_was_cut_does_not_claim_that_nothing_would_help():
    assert "No addition of up to 3 facts" in text_of(max_size=3)
    assert "No addition" not in text_of(max_size=3, incomplete=(Incompleteness("timeout", "Time ran out."),))


def test_nothing_in_a_label_reaches_the_terminal_as_a_control(results):
    for result in results:
        labels = {term: f"{number}\x1b[2J\x9b\u202e\r\n  9. + forged" for number, term in enumerate(result.labels)}
        lines = replace(result, labels=labels, warnings=("\x07\r",)).to_text().split("\n")
        assert all(line.isprintable() and not line.startswith("  9.") for line in lines)


def test_labels_that_only_look_different_are_told_apart():
    text = text_of(Explanation(((MARY, KNOWS, MARY), (MARY, AGE, MARY))), labels={KNOWS: "Is near", AGE: "isNear"})
    assert "+ mary is near (:knows) mary" in text and "isNear (:age)" in text


def test_a_label_in_a_foreign_language_is_passed_over():
    labels = {MARY: {"pt": "Maria"}, AGE: {"en": "age", "de-AT": "Alter", "": "years"}}
    assert labels_in("de", labels) == {AGE: "Alter"}
    assert labels_in("pt-BR", labels) == {MARY: "Maria", AGE: "years"}
