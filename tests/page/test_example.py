"""The workbench in Chromium, on the bundled example."""

import re

import pytest
import rdflib
from playwright.sync_api import expect

from endpoint import example
from tests.page.parts import (
    Keyboard,
    Mouse,
    button,
    editor,
    expect_rows,
    explanation,
    families,
    fix,
    near_misses,
    opened,
    verdict,
)

PREFIX = "PREFIX : <http://example.org/>\n"
BOOKABLE = PREFIX + "SELECT ?c { ?c a :BookableConcert }"
JAZZ = "c=:harbourJazzNight"


@pytest.fixture
def service(concerts):
    return concerts


def press(scope, name):
    button(scope, name).click()


def family(page, words):
    """Opens the first set of facts that has these words."""
    return opened(families(page).filter(has=page.locator(".facts", has_text=words)).first)


def test_the_page_shows_the_services_words_and_a_cancelled_update_changes_nothing(visit, tab):
    with tab.expect_response("**/why-not") as reply:
        page = visit(query=f"# 😀\n{BOOKABLE}", answer=JAZZ)
    sent = reply.value.json()
    expect(verdict(page)).to_have_text(f"Harbour Jazz Night {sent['display']['verdict']}")
    expect(page.locator(".cause")).to_have_text(sent["display"]["heading"] + sent["cause"]["message"].replace("`", ""))
    expect(fix(page).get_by_role("heading")).to_have_text(sent["fixes"][0]["message"].replace("`", ""))
    expect(page.locator("#editor .fails")).to_have_text("?c a :BookableConcert")
    expect(page.locator(".trace .matches")).to_contain_text("Harbour Jazz Night")
    expect(families(page).locator(".facts", has_text="Permit 17 type approved permit")).to_have_count(0)

    card = opened(fix(page))
    expect(card.locator("ins")).to_have_text("+ :permit17 a :ApprovedPermit")
    expect(card.locator(".proof")).to_contain_text("Blue Warehouse has permit Permit 17")
    look = "rect => [getComputedStyle(rect).strokeDasharray, getComputedStyle(rect).fill]"
    looks = [card.locator(f".tag.{kind} rect").first.evaluate(look) for kind in ("stored", "suggested", "implied")]
    assert [len(set(aspect)) for aspect in zip(*looks, strict=True)] == [3, 3]

    Mouse(page).confirm(button(card, "Apply…"), "Cancel")
    press(page, "Run")
    expect(page.locator("tr.missing")).to_contain_text("Harbour Jazz Night")
    press(explanation(page), "Close")
    expect(explanation(page)).to_have_text("")
    expect(page.locator("tbody tr")).to_have_count(3)


def test_each_ready_question_shows_its_ability(visit):
    shown = {
        "missing-fact": (".first ins", ":permit17 a :ApprovedPermit"),
        "implied-individual": (".explanations", "Tin Foxes type headliner"),
        "family": (".explanations", "the drummer plays in Brass Tacks (or 2 others)"),
        "value-condition": (".first", "X >= 500"),
        "conflict": (".finding .stored:has(dt)", "Riverside Hall type indoor venue"),
        "misspelt-term": (".first ins", ":Concert"),
        "reversed-link": (".first pre", ":performsAt"),
        "needs-reasoning": (".answer .implied:has(dt)", "Summer Sounds takes place in Portugal"),
        "property-chain": ("#explore .moves:has(.good)", "Portugal"),
    }
    page = visit()
    expect(verdict(page)).to_contain_text("Harbour Jazz Night")
    for question in example.questions():
        press(page, question["topic"])
        expect(page.locator(".example:visible")).to_contain_text(question["title"])
        place, text = shown[question["id"]]
        expect(page.locator(place).first).to_contain_text(text)


def test_a_query_written_over_a_ready_one_is_asked_without_its_answer(visit):
    page = visit()
    expect(page.get_by_role("combobox", name="?concert")).to_have_value(":harbourJazzNight")
    Mouse(page).run(PREFIX + "SELECT ?concert { ?concert a :Concert }")
    expect_rows(page, 4)
    press(page, "Why not?")
    expect(page.get_by_role("combobox", name="?concert")).to_be_focused()
    expect(page.get_by_role("combobox", name="?concert")).to_be_empty()
    expect(page.get_by_role("alert")).to_be_visible()


def test_reasoning_is_turned_on_and_undone_or_the_query_is_rewritten(visit):
    page = visit(query=PREFIX + "SELECT ?e { ?e :takesPlaceIn :portugal }", answer="e=:summerSounds", reasoning="false")
    expect(fix(page)).to_be_visible()
    expect_rows(page, 0)
    press(fix(page), "Apply")
    expect(page.locator("tr.found")).to_contain_text("Summer Sounds")
    expect(page.get_by_label("With reasoning")).to_be_checked()
    press(page, "Undo")
    expect_rows(page, 0)
    press(page, "Run the rewritten query")
    expect(page.locator("tr.found")).to_contain_text("Summer Sounds")
    expect(page.get_by_label("With reasoning")).not_to_be_checked()


def test_each_form_of_query_is_explained_when_nothing_matches(visit):
    page = visit(query="")
    for form, outcome in (("ASK", "Yes"), ("SELECT (COUNT(*) AS ?n)", "1 row"), ("CONSTRUCT { ?c a :X }", "Triples")):
        Mouse(page).run(f"{PREFIX}{form} {{ ?c a :Concret }}")
        expect(fix(page).locator("ins")).to_have_text(":Concert")
        press(fix(page), "Apply")
        expect(page.locator("#row-count")).to_have_text(outcome)
        expect(explanation(page)).to_have_text("")
    with page.expect_download() as download:
        press(page, "Download Turtle")
    assert len(rdflib.Graph().parse(download.value.path(), format="turtle")) == 4


@pytest.mark.parametrize("reasoning", ["true", "false"])
def test_an_error_shows_at_its_line_and_is_corrected(visit, reasoning):
    page = visit(query=PREFIX + "SELECT ?c {\n  ?c a :Concert .\n  ?c nope:at ?v\n}", reasoning=reasoning)
    expect(page.locator(".cm-line.faulty")).to_have_text("?c nope:at ?v")
    expect(page.locator(".cm-line.faulty + .message")).to_contain_text("nope")
    Mouse(page).type(editor(page), PREFIX + "SELECT ?c { ?c a :Concert ")
    expect(page.locator(".faulty")).to_have_count(0)
    press(page, "Run")
    expect(fix(page).locator("ins")).to_have_text("}")
    press(fix(page), "Apply")
    expect_rows(page, 4)
    press(page, "Undo")
    expect(page.locator(".cm-line.faulty")).to_be_visible()


def test_a_row_is_removed_by_a_change_that_why_lists_and_comes_back(visit):
    page = visit(query=BOOKABLE, row="c=:summerSounds")
    expect(page.get_by_role("list", name="Justifications")).to_contain_text("Permit 11 type approved permit")
    page.get_by_text("Changes that would remove it").click()
    card = page.get_by_role("article").filter(has_text=":permit11 a :ApprovedPermit")
    Mouse(page).confirm(button(card, "Apply…"), "Apply")
    expect_rows(page, 2)
    Mouse(page).confirm(button(page, "Undo…"), "Undo")
    expect_rows(page, 3)


def test_near_misses_that_cannot_be_had_leave_the_rows_without_an_error(visit, tab):
    problem = {"status": 422, "content_type": "application/problem+json", "json": {"detail": "No.", "status": 422}}
    tab.route("**/audit", lambda route: route.fulfill(**problem))
    page = visit(query=BOOKABLE)
    expect(near_misses(page)).to_contain_text("No.")
    expect_rows(page, 3)
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_choice_changes_the_proof_and_the_copied_update(visit):
    page = visit()
    press(page, "Many choices")
    card = family(page, "(or 2 others)")
    card.get_by_label("Pick the individual").select_option(label="Paper Boats")
    expect(card.locator(".proof")).to_contain_text("Paper Boats performs at Summer Sounds")
    press(card, "Copy update")
    expect(card).to_contain_text("Copied")
    assert ":drummer :playsIn :paperBoats ." in page.evaluate("navigator.clipboard.readText()")


def test_a_new_individual_takes_a_new_name_into_the_turtle(visit):
    page = visit(query=BOOKABLE, answer=JAZZ)
    card = family(page, "new X type approved permit")
    expect(card.get_by_role("button", name="Apply…")).to_be_disabled()
    for name, complaint in ((":a> . <b", "Write X as a full IRI"), (":permit11", "in the data already")):
        card.get_by_label("Name the new individual X").fill(name)
        expect(card.get_by_role("alert")).to_contain_text(complaint)
        expect(card.get_by_role("button", name="Apply…")).to_be_disabled()
    card.get_by_label("Name the new individual X").fill(":permit99")
    with page.expect_download() as download:
        press(card, "Download Turtle")
    wanted = PREFIX + ":blueWarehouse :hasPermit :permit99 . :permit99 a :ApprovedPermit ."
    assert set(rdflib.Graph().parse(download.value.path(), format="turtle")) == set(rdflib.Graph().parse(data=wanted))


def test_a_value_must_meet_its_condition(visit):
    page = visit()
    press(page, "Missing value")
    card = fix(page)
    expect(card.get_by_label("The true value of X")).to_be_empty()
    expect(card.get_by_role("button", name="Apply…")).to_be_disabled()
    card.get_by_label("The true value of X").fill("499")
    expect(card.get_by_role("alert")).to_contain_text("needs X >= 500")
    card.get_by_label("The true value of X").fill("650")
    press(card, "Apply…")
    expect(page.get_by_role("dialog")).to_contain_text(":blueWarehouse :capacity 650 .")


def test_the_options_restrict_the_fixes_and_the_address_shares_them(visit):
    page = visit(query=BOOKABLE, answer=JAZZ)
    page.get_by_text("Options").click()
    for label in ("approved permit", "licensed venue"):
        page.get_by_role("combobox", name="Suggest only facts that use").fill(label)
        page.get_by_role("option", name=label).click()
    page.get_by_label("Known individuals only").check()
    page.get_by_label("Most facts in a set").fill("1")
    press(page, "Why not?")
    expect(page.locator(".facts")).to_have_text(["Blue Warehouse type licensed venue"])
    press(family(page, "licensed venue"), "Never suggest “licensed venue”")
    expect(fix(page).locator("ins")).to_have_text("+ :permit17 a :ApprovedPermit")
    expect(page.locator(".family")).to_have_count(0)

    page.reload()
    expect(fix(page)).to_be_visible()
    expect(page.locator(".family")).to_have_count(0)
    expect(page.get_by_label("Known individuals only")).to_be_checked()
    page.go_back()
    expect(page.locator(".family")).to_have_count(1)


def test_an_incomplete_result_says_why(visit, tab):
    with tab.expect_response("**/why-not") as reply:
        page = visit(query=BOOKABLE, answer=JAZZ, timeout="0.000001")
    (gap,) = reply.value.json()["incomplete"]
    expect(explanation(page).get_by_text(gap["message"].replace("`", ""))).to_be_visible()


def test_exploring_steps_to_a_broader_query_and_back_down(visit):
    page = visit(query=PREFIX + "SELECT ?c { ?c a :Concert ; :takesPlaceIn :porto }")
    press(page, "Explore")
    page.get_by_label("Broaden :porto").check()
    move = page.get_by_role("region", name="Broader").locator(".move", has_text=":portugal")
    expect(move).to_contain_text(re.compile("gains 1.*Fado by the River"))
    press(move, "Step here")
    expect(page.locator(".here")).to_contain_text("This query has 3 answers")
    page.reload()
    press(page.locator(".here"), "Use this query")
    expect(editor(page)).to_contain_text(":takesPlaceIn :portugal")
    expect(page.locator("tbody")).to_contain_text("Fado by the River")
    page.get_by_label("Narrow :portugal").check()
    move = page.get_by_role("region", name="Narrower").locator(".move", has_text=":porto")
    expect(move).to_contain_text(re.compile("loses 1.*Fado by the River"))


def test_the_keyboard_completes_terms_moves_among_the_rows_and_leaves_a_dialog(visit):
    page = visit(query="")
    keys, user = page.keyboard, Keyboard(page)
    user.reach(editor(page))
    keys.type("SELECT ?c { ?c a bookab")
    expect(page.get_by_role("option")).to_have_text([re.compile(":BookableConcert.*bookable concert")])
    # CodeMirror ignores keys for a moment after its list opens.
    page.wait_for_timeout(200)
    keys.press("Enter")
    expect(editor(page)).to_contain_text("PREFIX : <http://example.org/>")
    keys.press("Control+Enter")
    user.reach(button(page, "Why?"))
    for key in ("ArrowRight", "ArrowDown", "ArrowDown"):
        keys.press(key)
    expect(page.locator("tbody a").last).to_be_focused()

    user.reach(page.get_by_role("combobox", name="?c"))
    keys.type("harbour")
    expect(page.get_by_role("option")).to_have_count(1)
    for key in ("ArrowDown", "Enter", "Enter"):
        keys.press(key)
    user.press(apply := button(fix(page), "Apply…"))
    expect(page.get_by_role("dialog")).to_contain_text("INSERT DATA")
    keys.press("Escape")
    expect(apply).to_be_focused()


def test_a_narrow_window_never_scrolls_sideways(visit):
    page = visit(query=BOOKABLE, answer=JAZZ)
    page.set_viewport_size({"width": 360, "height": 640})
    family(page, "new X")
    page.get_by_text("Options").click()
    for view, content in (("", ".family .workings pre"), ("Explore", ".here"), ("Status", "#status svg")):
        if view:
            press(page, view)
        expect(page.locator(content)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_long_work_shows_progress_and_is_cancelled_by_button_or_key(visit):
    page, held = visit(query=BOOKABLE), []
    page.route("**/why", lambda route: held.append(route))
    for cancel in (lambda: press(explanation(page), "Cancel"), lambda: page.keyboard.press("Escape")):
        with page.expect_request("**/why"):
            press(page, "Why?")
        expect(page.locator("#why .progress")).to_contain_text(re.compile(r"Looking for the reasons\d+ s"))
        with page.expect_event("requestfailed", lambda request: request.url.endswith("/why")):
            cancel()
        expect(explanation(page)).to_have_text("Cancelled.")
    for route in held:
        route.abort()


def test_the_policy_allows_only_the_services_own_files(visit, service):
    policy = visit().request.get(service.url).headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert set(re.findall(r"-src ([^;]*)", policy)) == {"'none'", "'self'"}
