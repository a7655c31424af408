"""A result's explanations as a pandas DataFrame, with one row for each suggested fact."""

from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Report, first_member

COLUMNS = ("rank", "id", "subject", "predicate", "object", "conditions", "count", "score", "reasons")


def write(report: Report) -> Any:
    try:
        import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError as error:
        raise InputError("A DataFrame needs pandas. Install it with: pip install 'sparql-abduct[pandas]'") from error
    rows = [
        (
            rank,
            id_of(entry),
            *fact,
            " && ".join(condition.expression for condition in entry.conditions),
            entry.count or 1,
            entry.score,
            " ".join(entry.reasons),
        )
        for rank, entry in enumerate(report.explanations, 1)
        for fact in first_member(entry)
    ]
    return pandas.DataFrame(rows, columns=COLUMNS)
