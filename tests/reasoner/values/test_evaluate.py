import pytest

from sparql_abduct.logic.terms import STORED_BLANK, XSD, value_test
from sparql_abduct.reasoner.values.evaluate import passes, passing
from sparql_abduct.sparql.text.term_syntax import read_term

STORED = f"{STORED_BLANK}b1>"


@pytest.mark.parametrize(
    ("expression", "terms", "outcome"),
    [
        ("?v0 > 100", [read_term("101")], True),
        ("?v0 > 100", ['"101"'], False),
        ("!(?v0 > 100)", ['"101"'], False),
        ("?v0", ['"text"'], True),
        ("1 < 2", [], True),
        ("?v0 != ?v1", ["_:u0", "_:u1"], True),
        ("?v0 != ?v1", ["_:u0", "_:u0"], False),
        ("isIRI(?v0) && !isBlank(?v0)", ["_:u0"], True),
        ('CONTAINS(STR(?v0), "u")', ["_:u0"], False),
        ('!CONTAINS(STR(?v0), "zzz")', ["_:u0"], False),
        (f'<{XSD}string>(?v0) != ""', ["_:u0"], False),
        (f'DATATYPE(?v1) = <{XSD}string> && STR(?v1) = "STR(" && isIRI(?v0)', ["_:u0", '"STR("'], True),
        ("isBlank(?v0) && !isIRI(?v0)", [STORED], True),
    ],
)
def test_a_test_has_its_effective_boolean_value(expression, terms, outcome):
    assert passes(value_test(expression), tuple(terms)) is outcome


def test_a_batch_keeps_its_order():
    rows = [(read_term(text),) for text in ("5", "1", '"5"', "5", "<urn:x>", "2.5")]
    assert passing(value_test("?v0 > 2"), rows) == [True, False, False, True, False, True]
    assert passing(value_test("?v0 > 2"), []) == []
