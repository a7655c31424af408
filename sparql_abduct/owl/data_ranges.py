"""OWL 2 data ranges as SPARQL expressions over ?v0, true of the literals in their value spaces."""

import re
from collections.abc import Generator
from itertools import accumulate

from sparql_abduct.logic.terms import OWL, RDF, THING, XSD, Term, expression_of, has_datatype, is_literal, value_test
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Expression
from sparql_abduct.owl.nesting import Trampoline

ANY_LITERAL = "isLiteral(?v0)"
_LONGEST = 100_000

# Stores turn xsd:int and its kin into xsd:integer, so the numeric types are told apart by value.
_DECIMAL = f"isNumeric(?v0) && DATATYPE(?v0) != <{XSD}double> && DATATYPE(?v0) != <{XSD}float>"
_INTEGER = f"{_DECIMAL} && ?v0 = FLOOR(?v0)"
_STRING = (
    f"DATATYPE(?v0) IN ({', '.join(owl.terms_in(XSD, 'string normalizedString token language Name NCName NMTOKEN'))})"
)
_DURATION = f"DATATYPE(?v0) IN (<{XSD}duration>, <{XSD}dayTimeDuration>, <{XSD}yearMonthDuration>)"
_INSTANT = f"DATATYPE(?v0) IN (<{XSD}dateTime>, <{XSD}dateTimeStamp>)"

_VALUE_SPACES = {
    owl.LITERAL: ANY_LITERAL,
    f"<{OWL}real>": f"({_DECIMAL}) || DATATYPE(?v0) = <{OWL}rational>",
    f"<{OWL}rational>": f"({_DECIMAL}) || DATATYPE(?v0) = <{OWL}rational>",
    f"<{XSD}decimal>": _DECIMAL,
    f"<{XSD}integer>": _INTEGER,
    f"<{XSD}nonNegativeInteger>": f"{_INTEGER} && ?v0 >= 0",
    f"<{XSD}positiveInteger>": f"{_INTEGER} && ?v0 >= 1",
    f"<{XSD}nonPositiveInteger>": f"{_INTEGER} && ?v0 <= 0",
    f"<{XSD}negativeInteger>": f"{_INTEGER} && ?v0 <= -1",
    **{
        f"<{XSD}{name}>": f"{_INTEGER} && ?v0 >= {least} && ?v0 <= {most}"
        for name, least, most in (
            # As decimals, which stores hold with more digits than integers.
            ("long", "-9223372036854775808.0", "9223372036854775807.0"),
            ("unsignedLong", 0, "18446744073709551615.0"),
            ("int", -(2**31), 2**31 - 1),
            ("unsignedInt", 0, 2**32 - 1),
            ("short", -(2**15), 2**15 - 1),
            ("unsignedShort", 0, 2**16 - 1),
            ("byte", -128, 127),
            ("unsignedByte", 0, 255),
        )
    },
    f"<{XSD}string>": _STRING,
    f"<{XSD}normalizedString>": _STRING + r' && !REGEX(STR(?v0), "[\t\n\r]")',
    f"<{XSD}token>": _STRING + r' && !REGEX(STR(?v0), "[\t\n\r]|^ | $|  ")',
    f"<{XSD}language>": _STRING + ' && REGEX(STR(?v0), "^[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*$")',
    f"<{XSD}Name>": _STRING + r' && REGEX(STR(?v0), "^[\\p{L}_:][\\p{L}\\p{N}_:.-]*$")',
    f"<{XSD}NCName>": _STRING + r' && REGEX(STR(?v0), "^[\\p{L}_][\\p{L}\\p{N}_.-]*$")',
    f"<{XSD}NMTOKEN>": _STRING + r' && REGEX(STR(?v0), "^[\\p{L}\\p{N}_:.-]+$")',
    f"<{RDF}PlainLiteral>": f'{_STRING} || LANG(?v0) != ""',
    f"<{RDF}langString>": 'LANG(?v0) != ""',
    f"<{XSD}dateTime>": _INSTANT,
    f"<{XSD}dateTimeStamp>": f'{_INSTANT} && TZ(?v0) != ""',
    f"<{XSD}duration>": _DURATION,
}
_FACET_TESTS = {
    f"<{XSD}minInclusive>": "?v0 >= {value}",
    f"<{XSD}minExclusive>": "?v0 > {value}",
    f"<{XSD}maxInclusive>": "?v0 <= {value}",
    f"<{XSD}maxExclusive>": "?v0 < {value}",
    f"<{XSD}length>": "STRLEN(STR(?v0)) = {value}",
    f"<{XSD}minLength>": "STRLEN(STR(?v0)) >= {value}",
    f"<{XSD}maxLength>": "STRLEN(STR(?v0)) <= {value}",
    f"<{XSD}pattern>": 'REGEX(STR(?v0), "^({text})$")',
    f"<{RDF}langRange>": 'LANGMATCHES(LANG(?v0), "{text}")',
}
# Their length is counted in bytes, not in characters.
_BINARY = owl.terms_in(XSD, "hexBinary base64Binary")


def membership_test(data_range: str) -> str | None:
    """The SPARQL test for being in the data range, or None where it has a part that SPARQL cannot test."""
    return Trampoline(_test, None)(data_range)


def _test(data_range: str) -> Generator[str, str | None, str | None]:
    if not isinstance(data_range, Expression):
        return ANY_LITERAL if data_range == THING else _datatype_test(data_range)
    match data_range.kind, data_range.operands:
        case "datatype", (datatype,):
            return _datatype_test(datatype)
        case "datatype", (_, definition):
            return (yield definition)
        case "one of", members if all(map(is_literal, members)):
            return " || ".join(map(equality, members))
        case "not", (operand,):
            test = yield operand
            return test and outside(test)
        case "and" | "or" as connective, operands:
            tests = []
            for operand in operands:
                tests.append((yield operand))
            return _joined(" && " if connective == "and" else " || ", tests)
        case "facets", (Expression() as datatype, *facets) if datatype.operands[0] not in _BINARY:
            tests = [(yield datatype)]
            for facet, value in zip(facets[::2], facets[1::2], strict=True):
                template = _FACET_TESTS.get(facet)
                tests.append(template and template.format(value=value, text=owl.lexical_form(value)))
            return _joined(" && ", tests)
    return None


def outside(test: str) -> str:
    """The test that is true of the literals that fail this one."""
    return f"{ANY_LITERAL} && !({test})"


def complement(test: str) -> str:
    """The predicate for the literals that fail a value test, without a double negation."""
    expression, opening = expression_of(test), outside("")[:-1]
    if expression.startswith(opening) and _is_bracketed(expression[len(opening) - 1 :]):
        return value_test(expression[len(opening) : -1])
    return value_test(outside(expression))


def _is_bracketed(text: str) -> bool:
    """Whether the first bracket closes only at the end."""
    brackets = re.findall(r"[()]", re.sub(r'"(?:[^"\\]|\\.)*"|<[^<>\s]*>', "", text))
    depths = list(accumulate(1 if bracket == "(" else -1 for bracket in brackets))
    return text.endswith(")") and 0 not in depths[:-1]


def _datatype_test(datatype: Term) -> str:
    return _VALUE_SPACES.get(datatype, f"DATATYPE(?v0) = {datatype}")


def equality(literal: Term) -> str:
    """The test for having the literal's value.

    Comparing unlike literals with = is an error, which a negation would not turn into true.
    """
    if has_datatype(literal) and _datatype_test(literal.rpartition("^^")[2]).startswith(_DECIMAL):
        return f"({_DECIMAL} && ?v0 = {literal})"
    return f"sameTerm(?v0, {literal})"


def _joined(operator: str, tests: list[str | None]) -> str | None:
    usable = [f"({test})" if "||" in test or operator == " || " else test for test in tests if test]
    if len(usable) < len(tests) or sum(map(len, usable)) > _LONGEST:
        return None
    return operator.join(usable)
