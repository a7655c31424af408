import pytest
from rdflib import Graph

from endpoint import example
from sparql_abduct import KnowledgeBase
from tests.support.turtle import PREFIXES


@pytest.fixture(scope="session")
def knowledge_base():
    def of(ontology, data):
        return KnowledgeBase(
            *(Graph().parse(data=f"{PREFIXES}{text} .") for text in (ontology, data)), summary_max_age=0
        )

    return of


@pytest.fixture
def concerts():
    return KnowledgeBase(example.ONTOLOGY, example.DATA)
