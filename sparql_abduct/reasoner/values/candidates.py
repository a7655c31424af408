"""Candidates for unknown values: some from each region into which the clauses' constants divide the value space."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, count, islice, pairwise, permutations

from pyoxigraph import Literal

from sparql_abduct.logic.terms import ABD, RDF, XSD, Term, is_blank, is_iri, is_literal
from sparql_abduct.reasoner.values.clauses import ValueClause, unknowns_of
from sparql_abduct.reasoner.values.literals import (
    BOOLEAN,
    DATE,
    DATE_TIME,
    DAY,
    FLOATING,
    NUMERIC,
    STRING,
    decimal_text,
    literal_parts,
    moment_text,
    number_of,
    seconds_of,
    typed,
)
from sparql_abduct.reasoner.values.regex_examples import examples
from sparql_abduct.sparql.text.syntax import Node, Operation, walk

LONGEST_STRING = 10_000
# How many linked unknowns are sure to find different values in one region.
MOST_UNKNOWNS = 3

# For the datatypes that do not take any text, and that have no method below.
_SAMPLES = {
    f"{XSD}time": "00:00:00 12:00:00 23:59:59 00:00:00Z 12:00:00Z 23:59:59Z",
    f"{XSD}gYear": "2000 2001 2002 2000Z 2001Z 2002Z",
    f"{XSD}gYearMonth": "2000-01 2000-02 2000-03 2000-01Z 2000-02Z 2000-03Z",
    f"{XSD}gMonth": "--01 --02 --03 --01Z --02Z --03Z",
    f"{XSD}gMonthDay": "--01-01 --01-02 --01-03 --01-01Z --01-02Z --01-03Z",
    f"{XSD}gDay": "---01 ---02 ---03 ---01Z ---02Z ---03Z",
    f"{XSD}duration": "P1D P2D P3D P4D",
    f"{XSD}dayTimeDuration": "P1D P2D P3D P4D",
    f"{XSD}yearMonthDuration": "P1Y P2Y P3Y P4Y",
    f"{XSD}hexBinary": "00 01 02 03",
    f"{XSD}base64Binary": "AA== AQ== Ag== Aw==",
}
_NOT_TEXT = NUMERIC | _SAMPLES.keys() | {BOOLEAN, DATE, DATE_TIME, f"{DATE_TIME}Stamp"}
_TEXT_FUNCTIONS = frozenset({"REGEX", "CONTAINS", "STRSTARTS", "STRENDS", "STR", "LCASE", "UCASE", "CONCAT", "SUBSTR"})
# A value without a time zone has no order with one that has a zone and lies within 14 hours.
_ZONE_SPREAD = 14 * 3600


def takes_any_text(datatype: str) -> bool:
    return datatype not in _NOT_TEXT


class ValueCandidates:
    """The finitely many terms that are worth trying for the unknowns of some clauses."""

    def __init__(self, clauses: Sequence[ValueClause]) -> None:
        parts = [part for clause in clauses if clause.expression for part in walk(clause.expression)]
        self._operations = [part for part in parts if isinstance(part, Operation)]
        self._operators = {operation.operator for operation in self._operations}
        written = [part.value for part in parts if isinstance(part, Node) and part.is_constant]
        terms = dict.fromkeys(
            chain(written, (term for each in clauses for term in each.arguments if not is_blank(term)))
        )
        self._iris = list(filter(is_iri, terms))
        self._constants = list(filter(is_literal, terms))
        self._literals = [literal_parts(term) for term in self._constants]
        self._spread = range(1, min(len(unknowns_of(clauses)), MOST_UNKNOWNS) + 1)
        self._numbers = sorted({number for literal in self._literals if (number := number_of(literal)) is not None})
        self._texts = list(dict.fromkeys(each.lexical for each in self._literals if takes_any_text(each.datatype)))
        self._datatypes = list(
            dict.fromkeys([*(each.datatype for each in self._literals), *(i[1:-1] for i in self._iris)])
        )

    def literals(self) -> list[Term]:
        """The literals to try, simplest first, starting with the kind that the constants are of."""
        kinds = [self._plain_numbers(), self._strings(), self._moments()]
        if any(seconds_of(literal) is not None for literal in self._literals):
            kinds.insert(0, kinds.pop())
        elif "STRLEN" in self._operators or not self._numbers:
            kinds.insert(0, kinds.pop(1))
        booleans = [typed(truth, BOOLEAN) for truth in ("true", "false")]
        return list(
            dict.fromkeys(chain(self._constants_first(), *kinds, booleans, self._rare_numbers(), self._others()))
        )

    def resources(self) -> list[Term]:
        """Terms other than literals, for a proof about values of any kind."""
        fresh = [f"{kind}{index}{end}" for kind, end in (("_:f", ""), (f"<{ABD}blank:", ">")) for index in self._spread]
        return [*self._iris, *fresh, *(f"<a:{'a' * (length - 2)}>" for length in self._lengths())]

    def _constants_first(self) -> list[Term]:
        """The constants that an unknown is asked to equal."""
        return [
            operand.value
            for operation in self._operations
            if operation.operator in ("=", "IN", "SAMETERM")
            and all(isinstance(operand, Node) for operand in operation.operands)
            for operand in operation.operands
            if isinstance(operand, Node) and is_literal(operand.value)
        ]

    def _fill(self, cuts: Sequence[Fraction], step: int) -> list[Fraction]:
        """The cuts and the multiples of `step` around them, then points between each two of those."""
        points = {*cuts}
        for cut in cuts:
            below, above = math.ceil(cut / step), math.floor(cut / step)
            points.update(Fraction(k * step) for offset in self._spread for k in (below - offset, above + offset))
        parts = 2 if len(self._spread) == 1 else 4
        between = [low + (high - low) * k / parts for low, high in pairwise(sorted(points)) for k in range(1, parts)]
        return sorted(
            {*points, *between}, key=lambda at: (at % step != 0, at % 1 != 0, at not in points, at < 0, abs(at))
        )

    def _number_line(self) -> list[Fraction]:
        cuts = {Fraction(0), *self._numbers}
        if self._operators & {"+", "-", "*", "/", "ABS"}:
            few = self._numbers[:4]
            cuts.update(-number for number in few)
            for first, second in permutations(few, 2):
                cuts.update((first + second, first - second, first * second, first / (second or 1)))
        return self._fill(sorted(cuts), 1)

    def _plain_numbers(self) -> Iterator[Term]:
        for number in self._number_line():
            whole = number.denominator == 1 and abs(number) < 2**63
            if abs(number) < 10**20:
                yield typed(decimal_text(number), f"{XSD}integer" if whole else f"{XSD}decimal")

    def _rare_numbers(self) -> Iterator[Term]:
        line = [number for number in self._number_line() if abs(number) < 10**20]
        # Where floats are sparse, the next one lies far beyond the next integer.
        far = 2 * max(map(abs, line))
        for datatype in (f"{XSD}decimal", f"{XSD}double", f"{XSD}float"):
            yield from (typed(decimal_text(number), datatype) for number in line)
            if datatype in FLOATING:
                yield from (typed(decimal_text(far * k * sign), datatype) for k in self._spread for sign in (1, -1))
                yield from (typed(lexical, datatype) for lexical in ("INF", "-INF", "NaN", "-0"))
        for literal in self._literals:
            if literal.datatype in FLOATING and (number := number_of(literal)) is not None:
                # Many decimals round to one double.
                yield from (typed(decimal_text(number + Fraction(k, 10**18)), f"{XSD}decimal") for k in (1, -1))

    def _moments(self) -> Iterator[Term]:
        cuts = [seconds for literal in self._literals if (seconds := seconds_of(literal)) is not None]
        if "YEAR" in self._operators:
            years = [literal_parts(typed(f"{int(year):04}-01-01", DATE)) for year in self._numbers if 1 < year < 9998]
            starts = [seconds for year in years if (seconds := seconds_of(year)) is not None]
            cuts += [*starts, *(start + 366 * DAY for start in starts)]
        offsets = (0, _ZONE_SPREAD, -_ZONE_SPREAD) if cuts else (0,)
        line = self._fill([cut + offset for cut in cuts or [Fraction(0)] for offset in offsets], DAY)
        for zone in ("", "Z"):
            yield from (typed(moment_text(point)[:10] + zone, DATE) for point in line if point % DAY == 0)
            yield from (typed(moment_text(point) + zone, DATE_TIME) for point in line)
        for cut in cuts:
            yield typed(f"{moment_text(cut + 3600)}+01:00", DATE_TIME)
            yield from (typed(moment_text(cut)[:10] + zone, DATE) for zone in ("+12:00", "-12:00"))

    def _lengths(self) -> list[int]:
        near = {math.floor(number) + offset for number in self._numbers for offset in (-1, 0, 1)}
        return sorted(each for each in near if 0 < each <= LONGEST_STRING) if "STRLEN" in self._operators else []

    def _lexical_forms(self) -> list[str]:
        used = {text[:1] for text in self._texts}
        letters = list(
            islice((letter for letter in map(chr, count(ord("a"))) if letter not in used), len(self._spread))
        )
        forms = [*letters, *(letter * length for length in self._lengths() for letter in letters), *self._texts]
        if self._operators & _TEXT_FUNCTIONS:
            forms += self._composed_forms()
        if self._operators & {"<", "<=", ">", ">="}:
            # Nothing lies between a string and itself followed by the least character.
            forms += [text + end * k for end in ("a", "\0") for text in ("", *self._texts) for k in self._spread]
        return list(dict.fromkeys([*forms, ""]))

    def _composed_forms(self) -> list[str]:
        patterns = [
            literal_parts(pattern.value).lexical
            for operation in self._operations
            if operation.operator == "REGEX"
            and isinstance(pattern := operation.operands[1], Node)
            and is_literal(pattern.value)
        ]
        pieces = [example for pattern in patterns for example in examples(pattern)]
        pieces += [text for text in self._texts if text and text not in patterns]
        orders = [order for size in (2, 3) for order in permutations(pieces[:5], size)]
        forms = [*pieces, *map("".join, orders), *(f"{piece}a" for piece in pieces), *(f"a{piece}" for piece in pieces)]
        for length in self._lengths():
            for piece in pieces[:8]:
                forms += piece.ljust(length, "a"), piece.rjust(length, "a"), piece.ljust(length, piece[-1:] or "a")
            forms += [first.ljust(length - len(last), "a") + last for first, last in permutations(pieces[:4], 2)]
        return forms

    def _strings(self) -> Iterator[Term]:
        return (typed(form, STRING) for form in self._lexical_forms())

    def _languages(self) -> list[str]:
        tags = [literal.language for literal in self._literals if literal.language]
        if "LANG" in self._operators:
            tags += [text.lower() for text in self._texts if re.fullmatch(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8})*", text)]
        unused = (tag for tag in chain(["en"], (f"x-{k}" for k in count())) if not any(t.startswith(tag) for t in tags))
        return list(dict.fromkeys([*tags, next(unused), *(f"{tag}-x-a" for tag in tags)]))

    def _others(self) -> Iterator[Term]:
        forms = self._lexical_forms()
        for language in self._languages():
            # A string that LANG is compared with need not be a well-formed tag.
            with suppress(ValueError):
                yield from (str(Literal(form, language=language)) for form in forms)
        yield from self._constants
        for datatype in (*self._datatypes, f"{XSD}anyURI", f"{ABD}datatype"):
            if datatype in _SAMPLES:
                given = [literal.lexical for literal in self._literals if literal.datatype == datatype]
                yield from (typed(form, datatype) for form in (*_SAMPLES[datatype].split(), *_neighbours(given)))
            elif takes_any_text(datatype) and datatype not in (f"{RDF}langString", f"{RDF}dirLangString"):
                yield from (typed(form, datatype) for form in forms)


def _neighbours(forms: Sequence[str]) -> Iterator[str]:
    """Each form with its first number one up and one down: the year, the hour, or the length of a duration."""
    for form in forms:
        if match := re.search(r"(?<![-\d])\d{1,9}(?!\d)", form):
            for number in (int(match[0]) + 1, int(match[0]) - 1):
                if number >= 0 and (number < 24 or form[match.end() :][:1] != ":"):
                    yield f"{form[: match.start()]}{number:0{len(match[0])}}{form[match.end() :]}"
