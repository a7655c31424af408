"""A user's tasks from start to end, on the example and on two public data sets."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from tests.page.parts import (
    Keyboard,
    Mouse,
    button,
    column,
    editor,
    expect_rows,
    explanation,
    fix,
    near_misses,
    question,
    result,
    verdict,
)
from tests.support.servers import Served

DATA = Path(__file__).parents[3] / "shared" / "data"
PHONE = {"width": 390, "height": 700}


class Tasks(NamedTuple):
    """A query, and what the data has to show for it."""

    query: str
    rows: int
    # The name that comes first in the first column.
    first: str
    # A near miss, and what to type for the value that its first fix leaves open, if it leaves one.
    missing: str
    value: str
    # Two terms of the query, each with a misspelling.
    slips: dict[str, str]
    files: tuple[str, ...] = ()


TASKS = {
    "example": Tasks(
        "PREFIX : <http://example.org/>\nSELECT ?x ?venue { ?x a :BookableConcert ; :heldAt ?venue }",
        3,
        "Fado by the River",
        "Harbour Jazz Night",
        "",
        {":BookableConcert": ":BookableConcret", ":heldAt": ":heldat"},
    ),
    "soda-hall": Tasks(
        "PREFIX brick: <https://brickschema.org/schema/Brick#>\nSELECT ?x ?sensor {\n"
        "  ?x a brick:VAV ; brick:hasPoint ?sensor .\n  ?sensor a brick:Zone_Air_Temperature_Sensor\n}",
        232,
        "vav_C180",
        "vav_R411",
        "<urn:test:sensor>",
        {":hasPoint": ":haspoint", "_Temperature": "_Temprature"},
        ("brick/Brick-1.4.ttl", "brick/soda_brick.ttl"),
    ),
    "ck25": Tasks(
        "PREFIX pv: <http://ld.company.org/prod-vocab/>\nSELECT ?x ?email ?phone ?department ?manager {\n"
        "  ?x a pv:Employee ; pv:email ?email ; pv:phone ?phone ;\n"
        "     pv:memberOf ?department ; pv:hasManager ?manager\n}",
        36,
        "Adolfina Hoch",
        "Baldwin Guenther",
        '"+49-1234"',
        {":memberOf": ":memberof", "pv:email": "pv:emial"},
        ("ck25/prod-vocab.ttl", "ck25/prod-inst.ttl.gz"),
    ),
}


@pytest.fixture(scope="module", params=TASKS)
def tasks(request):
    return TASKS[request.param]


@pytest.fixture(scope="module")
def service(tasks, request, tmp_path_factory):
    if not tasks.files:
        yield request.getfixturevalue("concerts")
        return
    if not DATA.exists():
        pytest.skip("the public data is not beside the checkout")
    ontology, data = (DATA / name for name in tasks.files)
    flags = "--ontology", ontology, "--data", data, "--allow-updates", "--workers", 1
    with Served(tmp_path_factory.mktemp("public"), *flags) as served:
        yield served


@pytest.fixture(autouse=True)
def patient_audits(tab):
    """The page gives the near misses less time than a busy machine may need."""
    tab.route(
        "**/audit", lambda route: route.continue_(post_data=json.dumps(route.request.post_data_json | {"timeout": 30}))
    )


@pytest.mark.parametrize("tasks", ["example"], indirect=True)
def test_from_running_a_query_to_a_fix_and_back_by_mouse(visit, tasks):
    do_all(Mouse(visit(query="")), tasks)


def test_from_running_a_query_to_a_fix_and_back_by_keyboard(visit, tasks):
    do_all(Keyboard(visit(query="")), tasks)


def do_all(user, tasks):
    mend_an_empty_result(user, tasks)
    work_with_the_rows(user, tasks)
    ask_why_a_row_is_there(user, tasks)
    mend_a_missing_row(user, tasks)
    ask_about_a_near_miss(user)


def mend_an_empty_result(user, tasks):
    page, faulty = user.page, tasks.query
    for right, wrong in tasks.slips.items():
        faulty = faulty.replace(right, wrong)
    user.run(faulty)
    expect(fix(page).locator("ins")).to_have_count(2)
    expect(explanation(page).locator("pre:visible")).to_have_count(1)
    expect_verdict_and_fix_in_view(page)
    user.press(button(fix(page), "Apply"))
    expect_rows(page, tasks.rows)


def work_with_the_rows(user, tasks):
    page = user.page
    assert result(page).locator("table").bounding_box()["width"] > 0.95 * page.viewport_size["width"]
    user.press(button(result(page).locator("thead"), "?x"))
    expect(column(page, 1).first.get_by_role("link")).to_have_text(tasks.first)
    with page.expect_download() as download:
        user.press(button(result(page).locator("header"), "Download CSV"))
    assert len(list(csv.DictReader(download.value.path().read_text().splitlines()))) == tasks.rows


def ask_why_a_row_is_there(user, tasks):
    page, first_row = user.page, result(user.page).locator("tbody tr").first
    user.press(button(first_row, "Why?"))
    expect(verdict(page).locator("bdi").first).to_have_text(tasks.first)
    expect(explanation(page).get_by_role("list", name="Justifications")).to_contain_text(tasks.first)
    expect(result(page).locator("tr[aria-current]")).to_contain_text(tasks.first)
    user.press(button(explanation(page), "Close"))
    expect(button(first_row, "Why?")).to_be_focused()


def mend_a_missing_row(user, tasks):
    page = user.page
    user.type(question(page).get_by_role("combobox", name="?x"), tasks.missing)
    page.keyboard.press("Enter")
    expect(verdict(page).locator("bdi")).to_have_text(tasks.missing)
    expect(page.locator("tr.missing").get_by_role("link")).to_have_text(tasks.missing)
    expect_verdict_and_fix_in_view(page)
    if tasks.value:
        expect(fix(page).get_by_role("combobox")).to_be_empty()
        expect(button(fix(page), "Apply…")).to_be_disabled()
        user.type(fix(page).get_by_role("combobox"), tasks.value)
    user.confirm(button(fix(page), "Apply…"), "Apply")
    expect_rows(page, tasks.rows + 1)
    expect(page.locator("tr.found")).to_contain_text(tasks.missing)
    expect(page.locator("tr.missing")).to_have_count(0)
    user.confirm(button(page.locator("#changes"), "Undo…"), "Undo")
    expect(page.locator("tr.missing")).to_contain_text(tasks.missing)
    expect_rows(page, tasks.rows)
    user.press(button(explanation(page), "Close"))


def ask_about_a_near_miss(user):
    member = near_misses(user.page).get_by_role("listitem").first
    name = member.get_by_role("link").inner_text()
    user.press(button(member, "Why not?"))
    expect(verdict(user.page).locator("bdi")).to_have_text(name)
    expect(verdict(user.page)).to_be_in_viewport()
    expect(user.page.locator("tr.missing")).to_contain_text(name)


def expect_verdict_and_fix_in_view(page):
    """From the top of the page, on a laptop and on a phone, where they come before the query."""
    for size in PHONE, page.viewport_size:
        page.set_viewport_size(size)
        page.evaluate("scrollTo(0, 0)")
        for part in verdict(page), fix(page).get_by_role("heading"), fix(page).get_by_role("button", name="Apply"):
            expect(part).to_be_in_viewport(ratio=1)
        assert (fix(page).bounding_box()["y"] < editor(page).bounding_box()["y"]) == (size is PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]


@pytest.mark.parametrize("tasks", ["soda-hall"], indirect=True)
def test_all_near_misses_are_listed_and_an_exploration_opens_without_warnings(visit, tasks):
    page = visit(query=tasks.query)
    button(question(page), "11 near misses").click()
    members = near_misses(page).get_by_role("listitem")
    expect(members.first).to_be_in_viewport()
    near_misses(page).get_by_role("button", name="Show more").click()
    expect(members).to_have_count(11)
    assert len(set(members.all_inner_texts())) == 11
    with page.expect_download() as download:
        button(near_misses(page), "Download work list").click()
    assert tasks.missing in download.value.path().read_text()

    button(members.last, "Why not?").click()
    expect(fix(page).get_by_role("heading")).to_be_in_viewport()
    expect(verdict(page)).to_be_in_viewport()

    button(page, "Explore").click()
    explore = page.locator("#explore")
    expect(explore.locator(".here")).to_be_visible()
    expect(explore.locator(".remarks li", has_text="sparql-abduct check")).to_have_count(1)
    expect(explore.locator(".remarks li:visible")).to_have_count(0)
