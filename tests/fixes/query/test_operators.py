"""Runs the example in the docstring of each operator of the repair search."""

import re
from types import ModuleType

import pytest

from sparql_abduct import KnowledgeBase
from sparql_abduct.fixes.query.operators import OPERATORS

NAMESPACES = {
    "": "http://example.org/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "wd": "http://wiki.example/entity/",
    "wds": "http://wiki.example/entity/statement/",
    "wdt": "http://wiki.example/prop/direct/",
    "p": "http://wiki.example/prop/",
    "ps": "http://wiki.example/prop/statement/",
    "pq": "http://wiki.example/prop/qualifier/",
}
PROLOGUE = "".join(f"PREFIX {prefix}: <{namespace}>\n" for prefix, namespace in NAMESPACES.items())


def example_of(operator: ModuleType) -> dict[str, str]:
    _, *pieces = re.split(r"(?m)^ *(data|query|expected|corrected):", operator.__doc__ or "")
    return {key: " ".join(text.split()) for key, text in zip(pieces[::2], pieces[1::2], strict=True)}


@pytest.mark.parametrize("operator", OPERATORS, ids=lambda module: module.__name__.rpartition(".")[2])
def test_the_first_corrected_query_is_that_of_the_example(operator: ModuleType, tmp_path) -> None:
    example, data = example_of(operator), tmp_path / "data.trig"
    data.write_text(PROLOGUE + example["data"], encoding="utf-8")
    kb = KnowledgeBase(data=[data])
    kb.summaries.refresh()
    answer = dict(pair.split("=", 1) for pair in example["expected"].split(", "))

    result = kb.why_not(PROLOGUE + example["query"], answer, order="likely")

    corrected = next(fix.query for fix in result.fixes if fix.query)
    assert " ".join(corrected.removeprefix(PROLOGUE).split()) == example["corrected"]
