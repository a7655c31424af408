import random
from itertools import islice, product

import pytest

from sparql_abduct.logic.terms import STANDARD_PREFIXES, XSD, value_test
from sparql_abduct.reasoner.values.evaluate import passes, passing
from sparql_abduct.reasoner.values.witness import describe, implies, is_decided, witnesses
from sparql_abduct.sparql.text.term_syntax import read_term, shorten
from sparql_abduct.sparql.text.tokens import replace_tokens

# As the ontology reader writes OWL's value spaces.
INTEGER = "isNumeric(?v0) && DATATYPE(?v0) != xsd:double && DATATYPE(?v0) != xsd:float && ?v0 = FLOOR(?v0)"
STRING = "DATATYPE(?v0) IN (xsd:string, xsd:normalizedString, xsd:token)"


def atom(expression, *arguments):
    spelled = replace_tokens(expression, lambda token: read_term(token.text) if token.kind == "name" else token.text)
    unknowns = [f"_:u{index}" for index in range(3) if any(f"?v{later}" in expression for later in range(index, 3))]
    return (value_test(spelled), *(arguments or unknowns))


@pytest.mark.parametrize(
    ("expression", "simplest"),
    [
        ("?v0 > 100", ["101"]),
        (f"{INTEGER} && ?v0 >= 18", ["18"]),
        ("?v0 > 1 && ?v0 < 2", ["1.5"]),
        ("?v0 < -3", ["-4"]),
        ('?v0 = "Emma"@en', ['"Emma"@en']),
        ('LANG(?v0) = "de"', ['"a"@de']),
        ("?v0 != true && DATATYPE(?v0) = xsd:boolean", ["false"]),
        ('?v0 > "2020-02-28"^^xsd:date', ['"2020-02-29"^^xsd:date']),
        ("STRLEN(?v0) > 3", ['"aaaa"']),
        (r'REGEX(?v0, "^[A-Z]{2}-\\d+(x|y)$")', ['"AA-0x"']),
        ('STRSTARTS(?v0, "ab") && STRENDS(?v0, "z") && STRLEN(?v0) = 5', ['"abaaz"']),
        ("?v0 > 5 && ?v0 < ?v1 && ?v1 < ?v2 && ?v2 < 9", ["6", "7", "8"]),
        ("?v0 = ?v1 && ?v1 > 0", ["1", "1"]),
        ("?v0 * 2 > 100", ["51"]),
        ("YEAR(?v0) = 1815", ['"1815-01-02"^^xsd:date']),
        ('?v0 > "1815"^^xsd:gYear', ['"2000"^^xsd:gYear']),
    ],
)
def test_the_simplest_witness_comes_first(expression, simplest):
    test = atom(expression)
    found = list(islice(witnesses([test]), 20))
    assert [shorten(found[0][unknown], STANDARD_PREFIXES) for unknown in test[1:]] == simplest
    assert all(passes(test[0], tuple(each[unknown] for unknown in test[1:])) for each in found)
    assert len({tuple(sorted(each.items())) for each in found}) == len(found)


@pytest.mark.parametrize(
    "expression",
    [
        "?v0 > 5 && ?v0 < 3",
        f"{INTEGER} && ?v0 > 1 && ?v0 < 2",
        f"{INTEGER} && ?v0 <= 9223372036854775807.0 && {STRING}",
        f"{STRING} && STRLEN(STR(?v0)) >= 5 && STRLEN(STR(?v0)) <= 4",
        '?v0 > 5 && ?v0 < "z"',
        'LANG(?v0) = "de" && LANGMATCHES(LANG(?v0), "en")',
        '?v0 > "2020-01-01"^^xsd:date && ?v0 < "2020-01-02"^^xsd:date',
        "?v0 < ?v1 && ?v1 < ?v0",
        'REGEX(STR(?v0), "7") && ?v0 > 5 && ?v0 < 3',
        "isIRI(?v0)",
        'REGEX(?v0, "a+") && ?v0 > "b" && !(?v0 > "a" && REGEX(?v0, "a+"))',
    ],
)
def test_an_unsatisfiable_condition_is_proved_so(expression):
    assert list(witnesses([atom(expression)])) == []
    assert is_decided([atom(expression)])


@pytest.mark.parametrize("expression", ['MD5(?v0) = "00"', "?v0 * ?v0 = 1369", "DATATYPE(?v0) = xsd:int"])
def test_a_failed_search_outside_the_fragment_proves_nothing(expression):
    assert list(witnesses([atom(expression)])) == []
    assert not is_decided([atom(expression)])


def test_constants_among_the_arguments_count_and_separate_unknowns_combine():
    tests = [atom("?v0 > ?v1", "_:u0", read_term("7")), atom("?v0 = true", "_:u1")]
    assert next(witnesses(tests)) == {"_:u0": read_term("8"), "_:u1": read_term("true")}
    assert list(witnesses([])) == [{}]
    assert list(witnesses([atom("?v0 > 1", read_term("0"))])) == []


@pytest.mark.parametrize(
    ("premise", "conclusion", "follows"),
    [
        ("?v0 > 20", "?v0 >= 18", True),
        ("?v0 > 17", "?v0 >= 18", False),
        (f"{INTEGER} && ?v0 > 17", f"{INTEGER} && ?v0 >= 18", True),
        ("DATATYPE(?v0) = xsd:integer", INTEGER, True),
        ("?v0 > 20", INTEGER, False),
        ('REGEX(?v0, "a") && ?v0 > "b"', 'regex(?v0,"a")', True),
        ('REGEX(?v0, "a")', 'REGEX(?v0, "a|b")', False),
        ("?v0 != <urn:a>", "isLiteral(?v0)", False),
        ("?v0 < ?v1 && ?v1 < 3", "?v0 < 3", True),
        (f"{STRING} && STRLEN(STR(?v0)) >= 5", f"{STRING} && STRLEN(STR(?v0)) >= 2", True),
    ],
)
def test_implication(premise, conclusion, follows):
    assert implies([atom(premise)], atom(conclusion)) is follows


@pytest.mark.parametrize(
    ("expressions", "text"),
    [
        ([f"{INTEGER} && ?v0 >= 0", "?v0 >= 18"], "DATATYPE(?u0) = xsd:integer && ?u0 >= 18"),
        ([f"{STRING} && STRLEN(STR(?v0)) >= 5"], "DATATYPE(?u0) = xsd:string && STRLEN(STR(?u0)) >= 5"),
        (["?v0 < 1 || ?v0 > 5", "?v0 != ?v1"], "(?u0 < 1 || ?u0 > 5) && ?u0 != ?u1"),
        (['?v0 = "?v0"', "isLiteral(?v0)"], '?u0 = "?v0"'),
        ([], "true"),
    ],
)
def test_description(expressions, text):
    assert describe([atom(expression) for expression in expressions]) == text


NUMBERS = ["0", "1", "2", "1.5", "-1", "2e0"]
TEXTS = ['""', '"a"', '"ab"', '"b"', '"a"@en']
MOMENTS = ['"2020-01-01"^^xsd:date', '"2020-01-03"^^xsd:date', '"2020-01-01T00:00:00Z"^^xsd:dateTime']
MOMENTS += ['"2020-01-02T01:00:00"^^xsd:dateTime']
UNIVERSE = [
    *(f'"{n}"^^<{XSD}integer>' for n in range(-3, 6)),
    *(f'"{n / 4}"^^<{XSD}{kind}>' for n in range(-7, 12) for kind in ("decimal", "double", "float")),
    *(
        f'"{"".join(letters)}"{tag}'
        for size in range(4)
        for letters in product("Aab", repeat=size)
        for tag in ("", "@en", "@en-gb", "@de", "^^<urn:type>")
    ),
    *(
        f'"{day}{time}{zone}"^^<{XSD}{"dateTime" if time else "date"}>'
        for day in ("2019-12-31", "2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04")
        for time in ("", "T00:00:00", "T00:30:00", "T13:00:00", "T20:00:00")
        for zone in ("", "Z", "-05:00", "+14:00")
    ),
    *map(read_term, ("true", "false", '"NaN"^^xsd:double', '"P1D"^^xsd:duration')),
]


def random_condition(rng, constants, depth=0):
    if depth < 2 and rng.random() < 0.4:
        first, second = (random_condition(rng, constants, depth + 1) for _ in range(2))
        return rng.choice([f"({first} && {second})", f"({first} || {second})", f"!({first})"])
    order = rng.choice(["<", "<=", "=", "!=", ">", ">="])
    if rng.random() < 0.7:
        return f"?v0 {order} {rng.choice(constants)}"
    kinds = ["isNumeric(?v0)", "?v0 = FLOOR(?v0)", "DATATYPE(?v0) = xsd:decimal", 'LANG(?v0) = "en"', 'TZ(?v0) != ""']
    return rng.choice(
        [*kinds, f"STRLEN(?v0) {order} 2", 'LANGMATCHES(LANG(?v0), "en")', f"sameTerm(?v0, {constants[1]})"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_proofs_hold_in_a_larger_universe(seed):
    rng = random.Random(seed)
    proofs = 0
    for _ in range(60):
        constants = rng.choice([NUMBERS, TEXTS, MOMENTS])
        tests = [atom(random_condition(rng, constants)) for _ in range(3)]
        first, second, third = (passing(test[0], [(term,) for term in UNIVERSE]) for test in tests)
        passed = [index for index in range(len(UNIVERSE)) if first[index] and second[index]]
        if is_decided(tests[:2]) and next(witnesses(tests[:2]), None) is None:
            assert not passed, tests
        elif implies(tests[:2], tests[2]):
            proofs += 1
            assert all(third[index] for index in passed), tests
    assert proofs
