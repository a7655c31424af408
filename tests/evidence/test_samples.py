"""Sampling by property gives the same triples on Oxigraph and on Virtuoso."""

import pytest

from sparql_abduct.evidence.samples import Lookup, read_sample
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.runtime.deadline import Deadline

SITE = "http://wiki.example"
ADA, BOB, TOWN, POET = (f"<{SITE}/entity/Q{number}>" for number in range(1, 5))
KNOWS, MOTTO, CODE, WROTE = (f"<{SITE}/prop/direct/P{number}>" for number in range(1, 5))
FEW = {(ADA, KNOWS, BOB), (ADA, KNOWS, POET), (ADA, MOTTO, '"Onward"@en'), (BOB, KNOWS, TOWN)}
MANY = {(ADA, WROTE, f"<{SITE}/entity/Q{number}>") for number in range(100, 150)}
LEFT_OUT = {(ADA, CODE, '"0017"'), (ADA, f"<{SITE}/prop/P1>", f"<{SITE}/entity/statement/Q1-1>")}


@pytest.mark.parametrize("server", ["oxigraph", "virtuoso"])
@pytest.mark.parametrize("subjects", [(ADA,), (ADA, BOB)], ids=["one", "two"])
def test_an_entity_is_sampled_by_property(request, server, subjects) -> None:
    store = request.getfixturevalue(server).replace("".join(f"{s} {p} {o} .\n" for s, p, o in FEW | MANY | LEFT_OUT))
    lookup = Lookup(100, subjects, by_property=True)

    sample = read_sample(Surveyor(store, (), Deadline(30)), (), [lookup], ())

    found = {triple for triple, graph in sample.triples[lookup] if graph is None}
    assert found - MANY == {triple for triple in FEW if triple[0] in subjects}
    assert len(found & MANY) == 1
    assert sample.crowded == {(ADA, WROTE)}
