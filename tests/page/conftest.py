import os
import shutil
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.servers import Served

PATIENCE_MS = 30_000


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The bundled example, as `make run` serves it."""
    with Served(tmp_path_factory.mktemp("example")) as served:
        yield served


@pytest.fixture
def visit(browser, service):
    """Opens the page with a question in its address. Any visit fails on a script error or a request elsewhere."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    faults, origins, addresses = [], set(), []
    context.on("weberror", lambda event: faults.append(event.error))
    context.on("request", lambda request: addresses.append(request.url))
    # Breaches of the policy are logged as errors. So are replies with an error status, which some tests want.
    context.on("console", lambda m: m.type == "error" and "status of 4" not in m.text and faults.append(m.text))

    def open_page(at=service, **question):
        origins.add(f"{at.url}/")
        page = context.new_page()
        page.goto(f"{at.url}/#{urlencode(question, doseq=True)}")
        return page

    yield open_page
    context.close()
    assert not faults
    assert addresses and all(address.startswith(tuple(origins)) for address in addresses)
