"""The parts of the page, and the two ways of working it.

A search by role reads every element in its scope, so each starts from a part.
"""

import pytest
from playwright.sync_api import expect

_MOST_TABS = 60


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True).first


def question(page):
    return page.locator("#question")


def editor(page):
    return question(page).get_by_role("textbox", name="SPARQL query")


def explanation(page):
    return page.locator("#why")


def verdict(page):
    return explanation(page).get_by_role("heading", level=2)


def fix(page, number=1):
    return explanation(page).get_by_role("article", name=f"Fix {number}")


def result(page):
    return page.locator("#rows")


def near_misses(page):
    return page.locator("#near-misses")


def expect_rows(page, count):
    expect(page.locator("#row-count")).to_have_text(f"{count:,} row{'s' * (count != 1)}")


def column(page, place):
    return result(page).locator(f"tbody td:nth-child({place + 1})")


def families(page):
    """Unfolds the sets of facts to add."""
    listing = page.locator(".explanations")
    if listing.get_attribute("open") is None:
        listing.locator("> summary").click()
    return listing.locator(".family")


def opened(card):
    card.locator("summary").click()
    return card


class Mouse:
    """A user who clicks."""

    def __init__(self, page):
        self.page = page

    def press(self, control):
        control.click()

    def type(self, field, text):
        field.click()
        self._replace_text(text)

    def run(self, query):
        self.type(editor(self.page), query)
        self.press(button(question(self.page), "Run"))

    def confirm(self, control, action):
        self.press(control)
        self.press(button(self.page.locator("dialog"), action))

    def _replace_text(self, text):
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(text)


class Keyboard(Mouse):
    """A user who reaches each control with Tab or Shift+Tab."""

    def press(self, control):
        self.reach(control)
        self.page.keyboard.press("Enter")

    def type(self, field, text):
        self.reach(field)
        self._replace_text(text)

    def run(self, query):
        self.type(editor(self.page), query)
        self.page.keyboard.press("Control+Enter")

    def reach(self, control):
        expect(control).to_be_enabled()
        element = control.element_handle()
        way = """element => {
            if (element.matches(":focus")) return null;
            const place = document.activeElement.compareDocumentPosition(element.getRootNode().host ?? element);
            return place & Node.DOCUMENT_POSITION_FOLLOWING ? "Tab" : "Shift+Tab";
        }"""
        for _ in range(_MOST_TABS):
            if not (key := element.evaluate(way)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"Tab does not reach {control}")
