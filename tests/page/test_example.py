"""The workbench in Chromium, on the bundled example."""

import re

import pytest
import rdflib
from playwright.sync_api import expect

from endpoint import example

PREFIX = "PREFIX : <http://example.org/>\n"
BOOKABLE = PREFIX + "SELECT ?c { ?c a :BookableConcert }"
JAZZ = "c=:harbourJazzNight"


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).first.click()


def verdict(page):
    return page.locator("#why h2")


def editor(page):
    return page.get_by_role("textbox", name="SPARQL query")


def write(page, query):
    editor(page).press("ControlOrMeta+a")
    page.keyboard.insert_text(query)


def family(page, sentence):
    """Opens the explanations, and the one that has this sentence."""
    listing = page.locator(".explanations")
    if listing.get_attribute("open") is None:
        listing.locator("> summary").click()
    card = page.locator(".family").filter(has=page.locator(".facts", has_text=sentence)).first
    card.locator("summary").click()
    return card


def first_fix(page):
    return page.get_by_role("article", name="Fix 1")


def test_ask_explain_apply_ask_again_and_undo(visit):
    page = visit(query="SELECT")
    write(page, BOOKABLE)
    press(page, "Run")
    expect(page.locator("#row-count")).to_have_text("3 rows")
    page.get_by_role("combobox", name="?c").fill("jazz")
    page.get_by_role("option", name="Harbour Jazz Night").click()
    press(page, "Why not?")
    expect(verdict(page)).to_have_text("Harbour Jazz Night is not an answer")
    expect(page.locator("tr.missing")).to_contain_text("Harbour Jazz Night")

    card = first_fix(page)
    expect(card.locator("ins")).to_have_text("+ :permit17 a :ApprovedPermit")
    card.get_by_text("Proof and update").click()
    expect(card.locator(".proof")).to_contain_text("Blue Warehouse has permit Permit 17")
    look = "rect => [getComputedStyle(rect).strokeDasharray, getComputedStyle(rect).fill]"
    looks = [card.locator(f".tag.{kind} rect").first.evaluate(look) for kind in ("stored", "suggested", "implied")]
    assert [len(set(aspect)) for aspect in zip(*looks, strict=True)] == [3, 3]

    press(card, "Apply…")
    press(page.get_by_role("dialog"), "Cancel")
    press(page, "Run")
    expect(verdict(page)).to_have_text("Harbour Jazz Night is not an answer")
    press(first_fix(page), "Apply…")
    press(page.get_by_role("dialog"), "Apply")
    expect(verdict(page)).to_have_text("Harbour Jazz Night is an answer")
    expect(page.locator("tr.found")).to_contain_text("Harbour Jazz Night")

    press(page, "Undo…")
    press(page.get_by_role("dialog"), "Undo")
    expect(page.locator("#row-count")).to_have_text("3 rows")


def test_each_ready_question_shows_its_ability(visit):
    shown = {
        "missing-fact": "+:permit17 a :ApprovedPermit",
        "implied-individual": "Every headliner has a “performs at” link to a concert.",
        "family": "the drummer plays in Brass Tacks (or 2 others)",
        "value-condition": "where X >= 500",
        "conflict": "Riverside Hall is an indoor venue",
        "misspelt-term": "+:Concert",
        "reversed-link": "where your query returns none",
        "needs-reasoning": "is an answer, but only with reasoning",
        "property-chain": "Replace Porto with Portugal",
    }
    page = visit()
    expect(verdict(page)).to_have_text("Harbour Jazz Night is not an answer")
    for question in example.questions():
        press(page, question["topic"])
        view = page.locator("main > section:visible")
        expect(view).to_contain_text(question["title"])
        text = shown[question["id"]]
        expect(first_fix(view).locator("ins") if text[0] == "+" else view).to_contain_text(text.lstrip("+"))


@pytest.mark.parametrize("topic", ["Misspelt term", "Needs reasoning"])
def test_a_fix_of_the_question_brings_the_answer_and_is_undone(visit, topic):
    page = visit()
    press(page, topic)
    expect(page.locator("tr.missing")).to_contain_text("Summer Sounds")
    address = page.url
    press(first_fix(page), "Apply")
    expect(verdict(page)).to_have_text("Summer Sounds is an answer")
    expect(page.locator("tr.found")).to_contain_text("Summer Sounds")
    press(page, "Undo")
    expect(page.locator("tr.missing")).to_contain_text("Summer Sounds")
    assert page.url == address


@pytest.mark.parametrize("reasoning", ["true", "false"])
def test_a_query_that_does_not_parse_is_corrected(visit, reasoning):
    page = visit(query=PREFIX + "SELECT ?c { ?c a :Concert ", reasoning=reasoning)
    expect(first_fix(page).locator("ins")).to_have_text("}")
    press(first_fix(page), "Apply")
    expect(page.locator("#row-count")).to_have_text("4 rows")


def test_a_row_is_proved_and_is_gone_without_reasoning(visit):
    page = visit(query=BOOKABLE)
    page.locator("tr").get_by_text("Summer Sounds").click()
    expect(page.locator(".answer .proof")).to_contain_text("Permit 11 is an approved permit")
    expect(page.locator(".answer svg")).to_be_visible()
    page.get_by_label("With reasoning").uncheck()
    expect(page.locator("#row-count")).to_have_text("0 rows")


def test_a_choice_changes_the_proof_and_the_copied_update(visit):
    page = visit()
    press(page, "Many choices")
    card = family(page, "(or 2 others)")
    card.get_by_label("Pick the individual").select_option(label="Paper Boats")
    expect(card.locator(".proof")).to_contain_text("Paper Boats performs at Summer Sounds")
    press(card, "Copy update")
    expect(card).to_contain_text("Copied.")
    assert ":drummer :playsIn :paperBoats ." in page.evaluate("navigator.clipboard.readText()")


def test_the_cause_leads_and_the_trace_is_shown_on_the_query(visit):
    page = visit(query=f"# 😀\n{BOOKABLE}", answer=JAZZ)
    expect(page.locator(".cause")).to_contain_text("in the data")
    expect(page.locator(".cause")).to_contain_text("Blue Warehouse")
    expect(page.locator("#editor .fails")).to_have_text("?c a :BookableConcert")
    expect(page.locator(".trace .matches")).to_contain_text("Harbour Jazz Night is a concert")
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(first_fix(page).get_by_role("button", name="Apply…")).to_be_in_viewport()


def test_the_rewritten_query_runs_without_reasoning(visit):
    page = visit()
    press(page, "Needs reasoning")
    press(page, "Run the rewritten query")
    expect(page.locator("tr.found")).to_contain_text("Summer Sounds")
    expect(page.get_by_label("With reasoning")).not_to_be_checked()


def test_a_new_individual_takes_a_new_name_into_the_turtle(visit):
    page = visit(query=BOOKABLE, answer=JAZZ)
    card = family(page, "a new approved permit")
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
    card = first_fix(page)
    expect(card.get_by_label("The true value of X")).to_be_empty()
    expect(card.get_by_role("button", name="Apply…")).to_be_disabled()
    card.get_by_label("The true value of X").fill("499")
    expect(card.get_by_role("alert")).to_contain_text("needs X >= 500")
    card.get_by_label("The true value of X").fill("650")
    press(card, "Apply…")
    expect(page.get_by_role("dialog")).to_contain_text(":blueWarehouse :capacity 650 .")


def test_the_options_restrict_the_fixes_and_the_address_shares_them(visit):
    page = visit(query=BOOKABLE, answer=JAZZ)
    page.get_by_text("Restrict the suggestions").click()
    for label in ("approved permit", "licensed venue"):
        page.get_by_role("combobox", name="Suggest only facts that use").fill(label)
        page.get_by_role("option", name=label).click()
    page.get_by_label("Known individuals only").check()
    page.get_by_label("Most facts in a set").fill("1")
    press(page, "Why not?")
    expect(page.locator(".family")).to_have_count(2)
    press(family(page, "is a licensed venue"), "Never suggest “licensed venue”")
    expect(page.locator(".facts")).to_have_text(["Permit 17 is an approved permit"])

    page.reload()
    expect(page.locator(".facts")).to_have_text(["Permit 17 is an approved permit"])
    expect(page.get_by_label("Known individuals only")).to_be_checked()
    page.go_back()
    expect(page.locator(".family")).to_have_count(2)


def test_an_incomplete_result_says_why(visit):
    page = visit(query=BOOKABLE, answer=JAZZ, timeout="0.000001")
    expect(page.locator("#why .caution")).to_contain_text(re.compile("may be incomplete.*ran out"))
    expect(verdict(page)).to_contain_text("was not found to be an answer")


def test_exploring_steps_to_a_broader_query_and_back_down(visit):
    page = visit(query=PREFIX + "SELECT ?c { ?c a :Concert ; :takesPlaceIn :porto }", answer="c=:fadoByTheRiver")
    press(page, "Explore")
    page.get_by_label("Broaden :porto").check()
    move = page.get_by_role("region", name="Broader").locator(".move", has_text="Replace Porto with Portugal")
    expect(move).to_contain_text(re.compile("gains 1.*Fado by the River"))
    press(move, "Step here")
    expect(page.locator(".here")).to_contain_text("This query has 3 answers")
    page.reload()
    press(page.locator(".here"), "Use this query")
    expect(editor(page)).to_contain_text(":takesPlaceIn :portugal")
    expect(page.locator("tr.found")).to_contain_text("Fado by the River")
    page.get_by_label("Narrow :portugal").check()
    move = page.get_by_role("region", name="Narrower").locator(".move", has_text="Replace Portugal with Porto")
    expect(move).to_contain_text(re.compile("loses 1.*Fado by the River"))


def test_the_keyboard_alone_writes_asks_and_opens_a_fix(visit):
    page = visit(query="")
    keys = page.keyboard

    def tab_to(element):
        expect(element).to_be_visible()
        for _ in range(30):
            keys.press("Tab")
            if element.evaluate("element => element.matches(':focus')"):
                return
        pytest.fail(f"Tab does not reach {element}")

    tab_to(editor(page))
    keys.type("SELECT ?c { ?c a bookab")
    expect(page.get_by_role("option")).to_have_text([re.compile(":BookableConcert.*bookable concert")])
    # CodeMirror ignores keys for a moment after its list opens.
    page.wait_for_timeout(200)
    keys.press("Enter")
    expect(editor(page)).to_contain_text("PREFIX : <http://example.org/>")
    keys.press("Control+Enter")
    expect(page.locator("#row-count")).to_have_text("3 rows")
    tab_to(page.get_by_role("combobox", name="?c"))
    keys.type("harbour")
    expect(page.get_by_role("option")).to_have_count(1)
    for key in ("ArrowDown", "Enter", "Enter"):
        keys.press(key)
    apply = first_fix(page).get_by_role("button", name="Apply…")
    tab_to(apply)
    keys.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("INSERT DATA")
    keys.press("Escape")
    expect(apply).to_be_focused()


def test_a_narrow_window_never_scrolls_sideways(visit):
    page = visit(query=BOOKABLE)
    page.set_viewport_size({"width": 360, "height": 640})
    page.get_by_role("combobox", name="?c").fill("Harbour Jazz Night")
    page.get_by_role("combobox", name="?c").press("Enter")
    expect(verdict(page)).to_have_text("Harbour Jazz Night is not an answer")
    expect(verdict(page)).to_be_in_viewport()
    family(page, "a new approved permit")
    page.get_by_text("Restrict the suggestions").click()
    for view, content in (("Why not", ".family .workings pre"), ("Explore", ".here"), ("Status", "#status svg")):
        if view != "Why not":
            press(page, view)
        expect(page.locator(content)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("way", ["button", "key"])
def test_long_work_shows_progress_and_can_be_cancelled(visit, way):
    page = visit(query=BOOKABLE)
    expect(page.locator("#row-count")).to_have_text("3 rows")
    held = []
    page.route("**/why-not", lambda route: held.append(route))
    with page.expect_request("**/why-not"):
        press(page, "Why?")
    expect(page.locator("#why .progress")).to_contain_text(re.compile(r"Looking for the reason\d+\.\d s"))
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/why-not")):
        press(page.locator("#why"), "Cancel") if way == "button" else page.keyboard.press("Escape")
    expect(page.locator("#why")).to_have_text("Cancelled.")
    held[0].abort()


@pytest.mark.parametrize("reasoning", ["true", "false"])
def test_an_error_shows_at_its_line_until_the_next_edit(visit, reasoning):
    page = visit(query=PREFIX + "SELECT ?c {\n  ?c a :Concert .\n  ?c nope:at ?v\n}", reasoning=reasoning)
    expect(page.locator(".cm-line.faulty")).to_have_text("?c nope:at ?v")
    expect(page.locator(".cm-line.faulty + .message")).to_contain_text("nope")
    write(page, BOOKABLE)
    expect(page.locator(".faulty")).to_have_count(0)


def test_the_policy_allows_only_the_services_own_files(visit, service):
    policy = visit().request.get(service.url).headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert set(re.findall(r"-src ([^;]*)", policy)) == {"'none'", "'self'"}
