"""The two sides of a repair: what the query asks for, and the stored triples that say it in another way."""

from typing import NamedTuple

from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.repair_checking import Repair
from sparql_abduct.logic.terms import Triple

_ROWS_READ = 3


class Mismatch(NamedTuple):
    """A link of the query that a repair matches by a triple other than the one that it asks for."""

    link: PatternEdge
    # The triple that the link, as it is written, stands for in one row of the repair.
    asked: Triple
    # The triple that the repair matches it by. Of a longer route, this is one step.
    stored: Triple
    # False where the route has several steps, so that `asked` cannot take the place of `stored`.
    is_one_step: bool


def mismatches(repair: Repair) -> list[tuple[Mismatch, ...]]:
    """For each of the repair's first few rows, the links that it edits. Values that fail a filter are not here."""
    match, case = repair.match, repair.match.case
    changed = {fix.subject: fix for fix in match.fixes}
    found = []
    for row in match.rows[:_ROWS_READ]:
        own = []
        for link, facts in match.facts.items():
            ends = link.start, link.predicate.value, link.end
            start, name, end = (case.fixed(each) or row.get(each) for each in ends)
            stored = facts.get((match.value(row, link.start) or "", match.value(row, link.end) or ""))
            fix = changed.get(link) or changed.get(link.triple)
            if start and name and end and stored and (fix or any(case.fixed(each) in match.meant for each in ends)):
                is_one_step = {stored[0], stored[2]} == {match.value(row, link.start), match.value(row, link.end)}
                own.append(Mismatch(link, (start, name, end), stored, is_one_step))
        found.append(tuple(own))
    return [each for each in dict.fromkeys(found) if each]
