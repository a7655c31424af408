"""A test is said to need a literal only where no individual passes it."""

import pytest

from sparql_abduct.logic.terms import value_test
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.sorts import literal_arguments

INDIVIDUAL = "<urn:ann>"


@pytest.mark.parametrize(
    "expression",
    [
        'CONTAINS(?v0, "ann")',
        '!CONTAINS(LCASE(?v0), "bob")',
        'LANG(?v0) != "en"',
        "?v0 + 1 > 2 || ?v0 < 0",
        '?v0 IN ("urn:ann", 1) && isIRI(?v0)',
        "isLiteral(?v0)",
    ],
)
def test_no_individual_passes(expression):
    test = value_test(expression)
    assert literal_arguments((test, 7)) == [7] and not passes(test, (INDIVIDUAL,))


@pytest.mark.parametrize(
    "expression",
    [
        'CONTAINS(STR(?v0), "ann")',
        '?v0 != "ann"',
        '!(?v0 = "ann")',
        "isLiteral(?v0) = false",
        f'?v0 IN ("ann", {INDIVIDUAL})',
        'CONTAINS(?v0, "ann") || isIRI(?v0)',
        '!(CONTAINS(?v0, "ann") && false)',
        "COALESCE(STRLEN(?v0), 0) = 0",
        "?v0 = ?v0",
    ],
)
def test_an_individual_may_pass(expression):
    test = value_test(expression)
    assert literal_arguments((test, 7)) == [] and passes(test, (INDIVIDUAL,))
