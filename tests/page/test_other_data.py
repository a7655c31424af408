"""The workbench in Chromium, on data that is less kind than the example."""

import csv
import json

import pytest
from playwright.sync_api import expect

from tests.page.odd_data import HEAD, MARKUP
from tests.page.parts import Mouse, button, column, editor, expect_rows, families, fix, opened, result, verdict
from tests.support import building
from tests.support.servers import Served

PREFIX = "PREFIX : <http://example.org/>\n"
ALBUMS = (
    PREFIX + "SELECT ?a ?sold ?note ?day { ?a a :Album ; :sold ?sold OPTIONAL { ?a :note ?note ; :released ?day } }"
)

pytestmark = pytest.mark.usefixtures("no_near_misses")


@pytest.fixture
def service(odd):
    return odd


def apply(page, card):
    Mouse(page).confirm(button(card, "Apply…"), "Apply")


def test_a_label_full_of_markup_is_shown_as_text(visit):
    page = visit(query=PREFIX + "SELECT ?x { { ?x a :Marked } UNION { ?x :holds [] } }")
    page.get_by_role("combobox", name="?x").fill("bold")
    option = page.get_by_role("option", name=":odd")
    expect(option).to_contain_text(MARKUP)
    option.click()
    button(page, "Why not?").click()
    card = opened(families(page).filter(has_text="type").first)
    for place in ("#why h2", ".cause", "tr.missing"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    for place in (".facts", ".proof", ".node > text", ".tag text"):
        expect(card.locator(place)).to_contain_text(MARKUP)
    expect(page.locator("main :is(img, script)")).to_have_count(0)


def test_a_thing_has_one_name_and_a_row_is_missing_or_there_but_never_both(visit):
    page = visit(query=ALBUMS, answer="a=abbey road")
    expect(verdict(page).locator("bdi")).to_have_text("Abbey Road")
    expect(verdict(page).locator(".yes")).to_be_visible()
    expect(page.locator("tr.found").get_by_role("link")).to_have_text("Abbey Road")
    expect(page.locator(".answer .node > text").first).to_have_text("Abbey Road")
    expect(page.locator("tr.missing")).to_have_count(0)

    Mouse(page).run(ALBUMS.replace("OPTIONAL", "FILTER(?sold > 50 && ?a != :Abbey_Road) OPTIONAL"))
    expect(verdict(page).locator(".no")).to_be_visible()
    expect(page.locator("tr.missing").get_by_role("link")).to_have_text("Abbey Road")
    expect(page.locator("tr.found")).to_have_count(0)
    # Only once all has come, since the editor drops a tip that is on its way when the page moves.
    expect(page.get_by_role("heading", name="No near misses")).to_be_visible()
    editor(page).get_by_text(":Abbey_Road").hover()
    expect(page.get_by_role("tooltip")).to_have_text("Abbey Road")


def test_rows_are_sorted_by_name_or_value_filtered_and_downloaded_as_listed(visit):
    page = visit(query=ALBUMS)
    names = column(page, 1).get_by_role("link")
    for variable, order in (
        ("?a", ["Abbey Road", "Help", "Revolver"]),
        ("?day", ["Revolver", "Abbey Road", "Help"]),
        ("?day", ["Abbey Road", "Revolver", "Help"]),
        ("?sold", ["Revolver", "Abbey Road", "Help"]),
    ):
        button(page, variable).click()
        expect(names).to_have_text(order)

    with page.expect_download() as download:
        button(page, "Download CSV").click()
    assert list(csv.reader(download.value.path().read_text().splitlines())) == [
        ["a", "sold", "note", "day"],
        ["http://example.org/Revolver", "-10.5", 'Say "yes", twice', "'-0500-01-01"],
        ["http://example.org/Abbey_Road", "9", "'=1+1", "1969-09-26"],
        ["http://example.org/a3", "100", "", ""],
    ]
    page.get_by_label("Filter rows").fill("HEL")
    expect(names).to_have_text(["Help"])
    with page.expect_download() as download:
        button(page, "Download JSON").click()
    (row,) = json.loads(download.value.path().read_text())["results"]["bindings"]
    assert row["a"] == {"type": "uri", "value": "http://example.org/a3"}


def test_only_web_iris_become_links(visit):
    page = visit(query=PREFIX + "SELECT ?o { :odd :see ?o }")
    expect_rows(page, 4)
    for text in (MARKUP, "javascript:alert(1)"):
        expect(result(page)).to_contain_text(text)
    assert [link.get_attribute("href") for link in result(page).get_by_role("link").all()] == ["https://example.org/x"]


def test_coupled_choices_beyond_the_sample_stay_a_member(visit):
    query = PREFIX + "SELECT ?x { ?x :likes ?a ; :knows ?b . ?a :matches ?b }"
    page = visit(query=query, answer="x=:odd", max_size=2, mode="named")
    card = families(page).filter(has_text="8 variants")
    card.locator("summary").click()
    card.locator("select", has_text="left7").select_option(label="left7")
    expect(card.locator("select", has_text="right7")).to_have_value("<http://example.org/right7>")
    expect(card.locator(".proof")).to_contain_text("left7 matches right7")
    apply(page, card)
    expect(page.locator("tr.found")).to_be_visible()


def test_the_last_individual_of_a_large_family_can_be_reached(visit):
    for mend in ("Load more choices", "Ask again with only"):
        page = visit(query=PREFIX + "ASK { ?a :matches ?b ; a :Wanted }", max_size=1, is_fresh=True)
        families(page).filter(has_text="800 variants").locator("summary").click()
        expect(page.get_by_label("Pick the class (one of 100)")).to_be_visible()
        expect(page.get_by_label("5 of 8 listed")).to_be_visible()
        page.get_by_role("button", name=mend).click()
        if "again" in mend:
            families(page).filter(has_text="8 variants").locator("summary").click()
        page.get_by_label("Pick the individual").select_option(label="left7")
        expect(page.locator(".family details[open] .proof")).to_contain_text("left7 matches right7")


def test_a_fix_about_a_stored_blank_node_is_applied_by_a_pattern(visit):
    page = visit(query=PREFIX + "SELECT ?x { ?x :holds [ a :Gift ] }", answer="x=:box")
    card = opened(families(page).filter(has_text="blank node type Gift"))
    expect(card.locator("pre")).to_contain_text("isBlank")
    expect(card.get_by_role("button", name="Download Turtle")).to_be_disabled()
    apply(page, card)
    expect(page.locator("tr.found")).to_contain_text("box")


def test_more_fixes_come_a_page_at_a_time(visit):
    union = " UNION ".join(f"{{ ?x a :A{n} ; :p{n} :c{n} }}" for n in range(12))
    page = visit(query=f"{PREFIX}SELECT ?x {{ {union} }}", answer="x=:box")
    expect(families(page)).to_have_count(5)
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".family")).to_have_count(10)
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".family")).to_have_count(12)
    assert len(set(page.locator(".facts").all_inner_texts())) == 12


def test_the_status_view_draws_the_summary_and_lists_what_is_left_out(visit):
    page = visit(query="")
    page.get_by_role("button", name="Status").click()
    expect(page.locator("#status")).to_contain_text("Embedded, in memory")
    expect(page.locator("#status svg")).to_contain_text("matches \N{MULTIPLICATION SIGN} 8")
    expect(page.locator(".omissions")).to_contain_text(":Left or :Right")


def test_a_guarded_service_asks_for_its_tokens_and_opens_with_a_question_made_from_the_data(visit, tmp_path):
    def enter(title, token):
        page.get_by_role("dialog", name=title).get_by_label("Token").fill(token)
        page.keyboard.press("Enter")

    (data := tmp_path / "all.ttl").write_text(f"{HEAD}{building.ONTOLOGY} {building.data(without=building.NO_SENSOR)}")
    flags = "--data", data, "--workers", 1, "--allow-updates"
    with Served(tmp_path, *flags, token="reader", update_token="writer") as guarded:
        page = visit(guarded)
        enter("This service needs a token", "wrong")
        enter("That token was refused", "reader")
        expect(
            page.get_by_role("navigation", name="Ready questions").get_by_role("button", pressed=True)
        ).to_be_visible()
        expect(fix(page)).to_contain_text("X a :ZoneSensor")
        fix(page).get_by_role("combobox").fill(":newSensor")
        apply(page, fix(page))
        enter("A change needs the update token", "writer")
        expect(page.locator("tr.found")).to_be_visible()
        assert "reader" not in page.url and "writer" not in page.url
        page.goto("about:blank")


def test_in_front_of_virtuoso_a_value_is_checked_and_without_updates_is_copied(visit, tab, on_virtuoso):
    def read_only(route):
        route.fulfill(json=route.fetch().json() | {"updates": {"enabled": False}})

    tab.route("**/status", read_only)
    query = PREFIX + "SELECT ?v { ?v :capacity ?n FILTER(?n > 500) }"
    page = visit(on_virtuoso, is_fresh=True, query=query, answer="v=:blueWarehouse")
    expect(result(page)).to_contain_text("Castle Park")
    fix(page).get_by_label("The true value of X").fill("499")
    expect(page.get_by_role("alert")).to_contain_text("needs X > 500")
    fix(page).get_by_label("The true value of X").fill("650")
    button(fix(page), "Copy update").click()
    expect(button(fix(page), "Copied")).to_be_visible()
    update = " ".join(page.evaluate("navigator.clipboard.readText()").split())
    assert "GRAPH <urn:test:data> { :blueWarehouse :capacity 650 . }" in update
    expect(page.get_by_role("button", name="Apply…")).to_have_count(0)
