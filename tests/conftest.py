import pytest

from tests.support.relay import Relay
from tests.support.servers import Jena, Oxigraph, RdflibEndpoint, Virtuoso

# These have few tests, and slow ones. At the end of a run they would keep one worker busy while the other waits.
SLOW_FILES = ("tests/test_known_answers.py", "tests/test_real_ontologies", "tests/store/test_real_stores.py")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SLOW_FILES))


@pytest.fixture(scope="session", autouse=True)
def cache_home(tmp_path_factory):
    """No test reads or writes the cache of whoever runs it."""
    with pytest.MonkeyPatch.context() as patch:
        directory = tmp_path_factory.mktemp("cache")
        patch.setenv("XDG_CACHE_HOME", str(directory))
        yield directory


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory):
    """One server for all tests. `oxigraph.replace(data)` gives a store that holds just that data."""
    with Oxigraph(tmp_path_factory.mktemp("oxigraph")) as server:
        yield server


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    """Like `oxigraph`, with a cap of ROW_CAP rows."""
    with Virtuoso(tmp_path_factory.mktemp("virtuoso")) as server:
        yield server


@pytest.fixture(scope="session")
def jena(tmp_path_factory):
    with Jena(tmp_path_factory.mktemp("jena")) as server:
        yield server


@pytest.fixture(scope="session")
def arq(jena):
    return jena.arq


@pytest.fixture(scope="session")
def tdb2(jena):
    return jena.tdb2


@pytest.fixture(scope="session")
def rdflib_endpoint(tmp_path_factory):
    with RdflibEndpoint(tmp_path_factory.mktemp("rdflib")) as server:
        yield server


@pytest.fixture
def relay(oxigraph):
    """A relay before the `oxigraph` server, with no fault set."""
    with Relay(oxigraph.url) as relay:
        yield relay
