"""docs/interfaces.md against what the package exports and writes."""

import re

import sparql_abduct
from sparql_abduct import Result, checking, client
from sparql_abduct.results.model import Cause, Condition, Fix, Proof, RowChange
from tests.support.servers import ROOT

PAGE = (ROOT / "docs/interfaces.md").read_text()


def test_the_public_names_are_exactly_those_listed():
    table = PAGE.partition("### Public names")[2].partition("\n## ")[0]
    exported = {(module, name) for module in (sparql_abduct, client, checking) for name in module.__all__}
    assert set(re.findall(r"`(sparql_abduct\.[\w.]+)`", table)) == {f"{m.__name__}.{name}" for m, name in exported}
    assert all(callable(getattr(module, name)) for module, name in exported)


def test_each_key_of_a_result_is_listed():
    result = Result(
        "unexplained",
        proof=Proof((), (), (), ()),
        is_cut_off=True,
        relaxations=({},),
        warnings=("",),
        labels={"<urn:a>": "a"},
        prefixes={"a": "urn:a"},
        graph="urn:g",
        blank_nodes={"<urn:b>": ()},
        cause=Cause("data", "", 1),
        fixes=(
            Fix("data", "", conditions=(Condition("", {}),), values=("_:u0",), graphs=("urn:g",), is_in_file=True),
            Fix("query", "", query="ASK {}", rows=RowChange(0, 1, 0, is_exact=False)),
        ),
    )
    section = PAGE.partition("### JSON")[2]
    document = result.to_json()
    keys = [
        *document,
        *document["display"],
        *document["fixes"][0],
        *document["fixes"][1],
        *document["fixes"][1]["rows"],
    ]
    assert [key for key in keys if f"`{key}`" not in section] == []
