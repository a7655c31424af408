"""An audit as a work list in CSV, with one row for each member of a gap."""

import csv
import io
from collections.abc import Iterable, Iterator

from sparql_abduct.logic.terms import Triple, can_be_named
from sparql_abduct.questions.audit.model import AuditReport, GapMember
from sparql_abduct.results.prose import printable

_COLUMNS = ("gap", "problem", "individual", "label", "fix", "confidence", "sure", "reasons", "delete", "insert")
# A spreadsheet takes a cell that starts with one of these for a formula. The last four are their full-width forms.
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def write(audit: AuditReport) -> str:
    output = io.StringIO()
    # With every cell in quotes, a spreadsheet that splits at semicolons or tabs finds no new cell inside one.
    writer = csv.writer(output, quoting=csv.QUOTE_ALL)
    csv.writer(output).writerow(_COLUMNS)
    writer.writerows(map(_as_text, row) for row in _rows(audit))
    return output.getvalue()


def _rows(audit: AuditReport) -> Iterator[list[str]]:
    for number, gap in enumerate(audit.gaps, 1):
        for member in gap.members:
            name = member.individual[1:-1] if can_be_named(member.individual) else member.individual
            yield [str(number), gap.message, name, audit.labels.get(member.individual, ""), *_fix_cells(member)]
    # A list that is cut says so in a row without a gap. What the ontology leaves open is no part of the work.
    notes = (each.message for each in audit.incomplete if each.reason != "ontology")
    yield from (["", f"Incomplete: {note}", *[""] * (len(_COLUMNS) - 2)] for note in notes)


def _fix_cells(member: GapMember) -> list[str]:
    if not (fix := member.fix):
        return ["", "", "no", "", "", ""]
    sure = "yes" if member.has_sure_fix else "no"
    return [fix.message, f"{fix.confidence:g}", sure, " ".join(fix.reasons), _cell(fix.delete), _cell(fix.insert)]


def _cell(triples: Iterable[Triple]) -> str:
    return " ".join(f"{' '.join(triple)} ." for triple in triples)


def _as_text(cell: str) -> str:
    """The cell on one line, and with an apostrophe in front if it could be taken for a formula."""
    text = printable(" ".join(cell.split()))
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
