"""The parts of a literal, and the place of numbers and moments on a line."""

from datetime import UTC, datetime, timedelta
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from sparql_abduct.logic.terms import XSD, Term

INTEGER_SUBTYPES = frozenset(
    XSD + name
    for size in ("Long", "Int", "Short", "Byte")
    for name in (size.lower(), f"unsigned{size}", "nonNegativeInteger", "nonPositiveInteger")
) | {f"{XSD}positiveInteger", f"{XSD}negativeInteger"}
FLOATING = frozenset({f"{XSD}double", f"{XSD}float"})
NUMERIC = INTEGER_SUBTYPES | FLOATING | {f"{XSD}integer", f"{XSD}decimal"}
STRING, BOOLEAN, DATE, DATE_TIME = (XSD + name for name in ("string", "boolean", "date", "dateTime"))

DAY = 86_400
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class LiteralParts(NamedTuple):
    """A literal's lexical form, datatype and language tag."""

    lexical: str
    datatype: str
    language: str


@lru_cache(maxsize=4096)
def literal_parts(term: Term) -> LiteralParts:
    (quad,) = parse(f"<a:> <a:> {term} .", RdfFormat.N_TRIPLES, lenient=True)
    assert isinstance(quad.object, Literal)
    return LiteralParts(quad.object.value, quad.object.datatype.value, quad.object.language or "")


def typed(lexical: str, datatype: str) -> Term:
    return str(Literal(lexical, datatype=NamedNode(datatype)))


def number_of(literal: LiteralParts) -> Fraction | None:
    """The literal's exact number.

    None for other literals, and for numbers outside the range in which stores compute exactly.
    """
    try:
        value = Decimal(literal.lexical) if literal.datatype in NUMERIC else None
    except InvalidOperation:
        return None
    return Fraction(value) if value is not None and value.is_finite() and abs(value.adjusted()) < 20 else None


def decimal_text(number: Fraction) -> str:
    digits = Context(prec=60).divide(round(number * 10**18), 10**18)
    return format(digits, "f")


def seconds_of(literal: LiteralParts) -> Fraction | None:
    """A date or dateTime as seconds since the year 2000, in UTC where it has no time zone."""
    if literal.datatype not in (DATE, DATE_TIME, f"{DATE_TIME}Stamp"):
        return None
    text = f"{literal.lexical[:10]}T00:00:00{literal.lexical[10:]}" if literal.datatype == DATE else literal.lexical
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    elapsed = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
    return Fraction(elapsed // _MICROSECOND, 10**6) if 1 < moment.year < 9999 else None


def moment_text(seconds: Fraction) -> str:
    whole, fraction = divmod(seconds, 1)
    return (_EPOCH + timedelta(seconds=whole)).isoformat()[:19] + decimal_text(fraction)[1:]
