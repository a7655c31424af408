import pytest

from endpoint import example
from tests.support.servers import Served


@pytest.fixture(scope="session")
def concerts():
    from sparql_abduct import KnowledgeBase

    return KnowledgeBase(ontology=[example.ONTOLOGY], data=[example.DATA])


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """The bundled example on gunicorn, read-only."""
    with Served(tmp_path_factory.mktemp("served"), "--no-allow-updates", "--workers", 2) as service:
        yield service
