"""The candidates that have no fix: the query may be right, and the data may have no such thing."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.lack import what_is_lacking
from sparql_abduct.fixes.situation import Situation


def unmended(situation: Situation) -> Iterator[Candidate]:
    """The account that the data lacks what is asked for. Its score is 0, and all others are measured against it."""
    yield Candidate("data", what_is_lacking(situation.known, situation.report.findings), ())
