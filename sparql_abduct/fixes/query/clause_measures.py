"""The measures that the operators on filters and other clauses have in common."""

from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, LOOSENING, SLIP

# 1 if the edit mends a mistake that writers of SPARQL are known for, such as to overlook case or a named graph.
COMMON_MISTAKE = Signal("common-mistake", 1.2)
# 1 if the edit relaxes a clause no further than it must, so that the clause still keeps rows out.
STILL_RESTRICTS = Signal("still-restricts", 1)

LIKELY_SLIP = (SLIP.of(), COMMON_MISTAKE.of())
LIKELY_GUESS = (GUESS.of(), COMMON_MISTAKE.of())
RELAXING = (LOOSENING.of(), STILL_RESTRICTS.of())


def once(match: PartialMatch, advice: str, *measures: Measure) -> tuple[Measure, ...]:
    """The measures of an edit. One that the match has made in another place already is the same guess, and free."""
    return (SLIP.of(0),) if any(fix.advice == advice and not fix.loosens for fix in match.fixes) else measures
