"""The workbench in Chromium, on data that is less kind than the example."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from endpoint import example
from tests.support import building
from tests.support.servers import Served

MARKUP = "<img src=x onerror=alert(1)><b>bold</b> &amp; </script>"
PREFIX = "PREFIX : <http://example.org/>\n"
HEAD = f"{PREFIX}PREFIX owl: <http://www.w3.org/2002/07/owl#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
KINDS = "".join(f":Kind{n} rdfs:subClassOf :Wanted .\n" for n in range(99))
ONTOLOGY = f"""{HEAD}
:Marked a owl:Class ; rdfs:label "{MARKUP}" .
{KINDS}:Either a owl:Class ; rdfs:subClassOf [ a owl:Class ; owl:unionOf ( :Left :Right ) ] .
"""
PAIRS = "".join(f":left{n} :matches :right{n} .\n" for n in range(8))
DATA = f"""{HEAD}{PAIRS}
:odd a :Odd ; rdfs:label "{MARKUP}" ;
    :see "{MARKUP}", <javascript:alert(1)>, <data:text/html,x>, <https://example.org/x> .
:box :holds [ :colour "red" ] .
:fan a :Odd ; :likes :left0 ; :knows :right0 .
"""


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    (folder / "ontology.ttl").write_text(ONTOLOGY)
    (folder / "data.ttl").write_text(DATA)
    return folder, "--ontology", folder / "ontology.ttl", "--data", folder / "data.ttl", "--workers", 1


@pytest.fixture(scope="module")
def service(sources):
    with Served(*sources, "--allow-updates") as served:
        yield served


def apply(page, card):
    card.get_by_role("button", name="Apply…").click()
    page.get_by_role("dialog").get_by_role("button", name="Apply").click()


def explanations(page):
    listing = page.locator(".explanations")
    if listing.get_attribute("open") is None:
        listing.locator("> summary").click()
    return listing


def test_a_label_full_of_markup_is_shown_as_text(visit):
    page = visit(query=PREFIX + "SELECT ?x { ?x a :Marked }")
    page.get_by_role("combobox", name="?x").fill("bold")
    option = page.get_by_role("option", name=":odd")
    expect(option).to_contain_text(MARKUP)
    option.click()
    page.get_by_role("button", name="Why not?").click()
    expect(page.locator(".cause")).to_contain_text(MARKUP)
    explanations(page).locator(".family summary").click()
    for place in ("#why h2", "tr.missing", ".facts", ".family .proof", ".family .node > text", ".family .tag text"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    expect(page.locator("main :is(img, script)")).to_have_count(0)


def test_only_web_iris_become_links(visit):
    page = visit(query=PREFIX + "SELECT ?o { :odd :see ?o }")
    expect(page.locator("#row-count")).to_have_text("4 rows")
    for text in (MARKUP, "javascript:alert(1)"):
        expect(page.locator("#rows")).to_contain_text(text)
    assert [link.get_attribute("href") for link in page.locator("main a").all()] == ["https://example.org/x"]


def test_coupled_choices_beyond_the_sample_stay_a_member(visit):
    query = PREFIX + "SELECT ?x { ?x :likes ?a ; :knows ?b . ?a :matches ?b }"
    page = visit(query=query, answer="x=:odd", max_size=2, mode="named")
    card = explanations(page).locator(".family", has_text="8 variants")
    card.locator("summary").click()
    card.locator("select", has_text="left7").select_option(label="left7")
    expect(card.locator("select", has_text="right7")).to_have_value("<http://example.org/right7>")
    expect(card.locator(".proof")).to_contain_text("left7 matches right7")
    apply(page, card)
    expect(page.locator("#why h2")).to_contain_text("is an answer")


def test_the_last_individual_of_a_large_family_can_be_reached(visit):
    page = visit(query=PREFIX + "ASK { ?a :matches ?b ; a :Wanted }", max_size=1)
    for mend in ("Load more choices", "Ask again with only"):
        page.reload()
        explanations(page).locator(".family", has_text="800 variants").locator("summary").click()
        expect(page.get_by_label("Pick the class (one of 100)")).to_be_visible()
        expect(page.get_by_label("5 of 8 listed")).to_be_visible()
        page.get_by_role("button", name=mend).click()
        if "again" in mend:
            explanations(page).locator(".family", has_text="8 variants").locator("summary").click()
        page.get_by_label("Pick the individual").select_option(label="left7")
        expect(page.locator(".family details[open] .proof")).to_contain_text("left7 matches right7")


def test_a_fix_about_a_stored_blank_node_is_applied_by_a_pattern(visit):
    page = visit(query=PREFIX + "SELECT ?x { ?x :holds [ a :Gift ] }", answer="x=:box")
    card = explanations(page).locator(".family", has_text="a stored blank node is a Gift")
    card.locator("summary").click()
    expect(card.locator("pre")).to_contain_text("isBlank")
    expect(card.get_by_role("button", name="Download Turtle")).to_be_disabled()
    apply(page, card)
    expect(page.locator("#why h2")).to_have_text("box is an answer")


def test_more_fixes_come_a_page_at_a_time(visit):
    union = " UNION ".join(f"{{ ?x a :A{n} ; :p{n} :c{n} }}" for n in range(12))
    page = visit(query=f"{PREFIX}SELECT ?x {{ {union} }}", answer="x=:box")
    expect(explanations(page).locator(".family")).to_have_count(5)
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".family")).to_have_count(10)
    page.get_by_role("button", name="Show more").click()
    expect(page.locator(".family")).to_have_count(12)
    assert len(set(page.locator(".facts").all_inner_texts())) == 12


def test_the_status_view_draws_the_summary_and_lists_what_is_left_out(visit):
    page = visit()
    page.get_by_role("button", name="Status").click()
    expect(page.locator("#status")).to_contain_text("Embedded, in memory")
    expect(page.locator("#status svg")).to_contain_text("matches \N{MULTIPLICATION SIGN} 8")
    expect(page.locator(".omissions")).to_contain_text(":Left or :Right")


def test_the_page_opens_with_a_question_made_from_the_data(visit, tmp_path):
    (tmp_path / "all.ttl").write_text(f"{HEAD}{building.ONTOLOGY} {building.data(without=building.NO_SENSOR)}")
    with Served(tmp_path, "--data", tmp_path / "all.ttl", "--workers", 1) as own:
        page = visit(own)
        expect(page.locator("#examples button").first).to_contain_text("without")
        expect(page.get_by_role("article", name="Fix 1")).to_contain_text("X a :ZoneSensor")
        page.get_by_text("Use other files, or a store").click()
        expect(page.locator("#own-data pre")).to_be_visible()
        page.goto("about:blank")


def test_a_guarded_service_asks_for_its_tokens(visit, sources):
    def enter(title, token):
        page.get_by_role("dialog", name=title).get_by_label("Token").fill(token)
        page.keyboard.press("Enter")

    with Served(*sources, "--allow-updates", token="reader", update_token="writer") as guarded:
        page = visit(guarded, query=PREFIX + "ASK { :box a :Odd }")
        enter("This service needs a token", "wrong")
        enter("That token was refused", "reader")
        explanations(page).locator(".family summary").click()
        apply(page, page.locator(".family"))
        enter("A change needs the update token", "writer")
        expect(page.locator("#rows")).to_contain_text("Yes")
        assert "reader" not in page.url and "writer" not in page.url
        page.goto("about:blank")


def test_in_front_of_virtuoso_a_value_is_checked_and_written_for_its_graph(visit, virtuoso, tmp_path):
    virtuoso.replace(Path(example.DATA).read_text())
    flags = "--ontology", example.ONTOLOGY, "--store", virtuoso.url, "--graphs", "urn:test:data", "--workers", 1
    with Served(tmp_path, *flags) as read_only:
        page = visit(
            read_only, query=PREFIX + "SELECT ?v { ?v :capacity ?n FILTER(?n > 500) }", answer="v=:blueWarehouse"
        )
        expect(page.locator("#rows")).to_contain_text("Castle Park")
        card = explanations(page).locator(".family")
        card.locator("summary").click()
        card.get_by_label("The true value of X").fill("499")
        expect(page.get_by_role("alert")).to_contain_text("needs X > 500")
        card.get_by_label("The true value of X").fill("650")
        expect(card.locator("pre")).to_contain_text("GRAPH <urn:test:data> { :blueWarehouse :capacity 650 . }")
        expect(page.get_by_role("button", name="Apply…")).to_have_count(0)
        page.goto("about:blank")
