from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from endpoint import example
from tests.page import odd_data
from tests.support.servers import Served, Virtuoso, program

PATIENCE_MS = 30_000
LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="package")
def tab():
    """One tab serves all tests, since a new one takes longer than most of them."""
    chromium = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"]).new_context(
            reduced_motion="reduce"
        )
        context.set_default_timeout(PATIENCE_MS)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        yield context.new_page()


@pytest.fixture(scope="package")
def concerts(tmp_path_factory):
    """The bundled example, as `make run` serves it."""
    with Served(tmp_path_factory.mktemp("example")) as served:
        yield served


@pytest.fixture(scope="package")
def odd(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd")
    (folder / "data.trig").write_text(odd_data.TRIG, encoding="utf-8")
    with Served(folder, "--data", folder / "data.trig", "--allow-updates", "--workers", 1) as served:
        yield served


@pytest.fixture(scope="package")
def on_virtuoso(tmp_path_factory, virtuoso):
    virtuoso.replace(Path(example.DATA).read_text(encoding="utf-8") + odd_data.HEAD + odd_data.BOOKS)
    store = "--store", virtuoso.url, "--update-url", virtuoso.url, "--graphs", Virtuoso.GRAPH
    flags = "--ontology", example.ONTOLOGY, *store, "--allow-updates", "--workers", 1
    with Served(tmp_path_factory.mktemp("virtuoso"), *flags) as served:
        yield served


@pytest.fixture
def no_near_misses(tab):
    """Spares the service the audit after each query, for a test of something else."""
    tab.route("**/audit", lambda route: route.fulfill(json={"gaps": [], "incomplete": []}))


@pytest.fixture
def visit(tab, service):
    """Loads the page of the module's `service` with a question. It fails on a script error or a request elsewhere."""
    faults, origins, addresses = [], set(), []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: addresses.append(request.url),
        # Breaches of the policy are logged as errors. So are replies with an error status, which some tests want.
        "console": lambda line: (
            line.type == "error" and "status of 4" not in line.text and faults.append((line.text, line.location))
        ),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size(LAPTOP)

    def load(at=service, is_fresh=False, **question):
        """A page that is open already only gets a new address, which is quicker, unless it must be fresh."""
        if is_fresh or not question:
            tab.goto("about:blank")
        if question:
            # Making the questions to try takes the service longer than most tests.
            tab.route("**/questions", lambda route: route.fulfill(json={"questions": []}))
        origins.add(f"{at.url}/")
        tab.goto(f"{at.url}/#{urlencode(question, doseq=True)}")
        return tab

    yield load
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    # An empty query clears all but the changes that can be undone, and a dialog.
    is_reusable = tab.url != "about:blank" and not tab.locator("#changes > *, dialog").count()
    tab.goto(f"{tab.url.partition('#')[0]}#query=" if is_reusable else "about:blank")
    tab.unroute_all()
    assert not faults
    assert addresses and all(address.startswith(tuple(origins)) for address in addresses)
