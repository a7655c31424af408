import pytest

from endpoint import example


@pytest.fixture(scope="session")
def concerts():
    from sparql_abduct import KnowledgeBase

    return KnowledgeBase(ontology=[example.ONTOLOGY], data=[example.DATA])
