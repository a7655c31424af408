from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.servers import Served, program

PATIENCE_MS = 30_000


@pytest.fixture(scope="module")
def tab():
    """One tab serves all of a module's tests, since a new one takes longer than most of them."""
    chromium = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium).new_context()
        context.set_default_timeout(PATIENCE_MS)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        yield context.new_page()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The bundled example, as `make run` serves it."""
    with Served(tmp_path_factory.mktemp("example")) as served:
        yield served


@pytest.fixture
def visit(tab, service):
    """Loads the page with a question in its address. Any visit fails on a script error or a request elsewhere."""
    faults, origins, addresses = [], set(), []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: addresses.append(request.url),
        # Breaches of the policy are logged as errors. So are replies with an error status, which some tests want.
        "console": lambda line: line.type == "error" and "status of 4" not in line.text and faults.append(line.text),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1280, "height": 900})

    def load(at=service, **question):
        origins.add(f"{at.url}/")
        tab.goto(f"{at.url}/#{urlencode(question, doseq=True)}")
        return tab

    yield load
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.unroute_all()
    tab.goto("about:blank")
    assert not faults
    assert addresses and all(address.startswith(tuple(origins)) for address in addresses)
