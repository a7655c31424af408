import pytest

from endpoint import example
from sparql_abduct import KnowledgeBase


@pytest.fixture
def concerts():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)
