"""Samples and surveys give the same replies on Oxigraph and on Virtuoso."""

import pytest

from sparql_abduct.evidence.samples import Lookup, read_sample
from sparql_abduct.evidence.surveys import Surveyor, path_in, routes
from sparql_abduct.logic.rules import inverse
from sparql_abduct.runtime.deadline import Deadline

SITE = "http://wiki.example"
ADA, BOB, TOWN, POET = (f"<{SITE}/entity/Q{number}>" for number in range(1, 5))
KNOWS, MOTTO, CODE, WROTE = (f"<{SITE}/prop/direct/P{number}>" for number in range(1, 5))
FEW = {(ADA, KNOWS, BOB), (ADA, KNOWS, POET), (ADA, MOTTO, '"Onward"@en'), (BOB, KNOWS, TOWN)}
MANY = {(ADA, WROTE, f"<{SITE}/entity/Q{number}>") for number in range(100, 150)}
LEFT_OUT = {(ADA, CODE, '"0017"'), (ADA, f"<{SITE}/prop/P1>", f"<{SITE}/entity/statement/Q1-1>")}


@pytest.fixture(params=["oxigraph", "virtuoso"])
def holding(request):
    server = request.getfixturevalue(request.param)
    return lambda triples: server.replace("".join(f"{s} {p} {o} .\n" for s, p, o in triples))


@pytest.mark.parametrize("subjects", [(ADA,), (ADA, BOB)], ids=["one", "two"])
def test_an_entity_is_sampled_by_property(holding, subjects) -> None:
    store = holding(FEW | MANY | LEFT_OUT)
    lookup = Lookup(100, subjects, by_property=True)

    sample = read_sample(Surveyor(store, (), Deadline(30)), (), [lookup], ())

    found = {triple for triple, graph in sample.triples[lookup] if graph is None}
    assert found - MANY == {triple for triple in FEW if triple[0] in subjects}
    assert len(found & MANY) == 1
    assert sample.crowded == {(ADA, WROTE)}


@pytest.mark.parametrize("others", [[], [(POET, BOB)]], ids=["one", "two"])
def test_each_route_of_two_steps_is_found(holding, others) -> None:
    middle = [f"<{SITE}/entity/Q{number}>" for number in range(10, 13)]
    forward = [(ADA, KNOWS, middle[0]), (middle[0], WROTE, TOWN)]
    meeting = [(ADA, KNOWS, middle[1]), (TOWN, WROTE, middle[1])]
    backward = [(middle[2], KNOWS, ADA), (TOWN, WROTE, middle[2])]
    surveyor = Surveyor(holding([*forward, *meeting, *backward]), (), Deadline(30))
    surveys = routes([(ADA, TOWN), *others])

    surveyor.send(surveys.values())

    found = {(row["x"], path_in(way, row), row["y"]) for way, each in surveys.items() for row in surveyor.rows(each)}
    paths = (KNOWS, WROTE), (KNOWS, inverse(WROTE)), (inverse(KNOWS), inverse(WROTE))
    assert found == {(ADA, path, TOWN) for path in paths}
