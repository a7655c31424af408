"""A result's explanations or fixes as a pandas DataFrame, with one row for each fact."""

from collections.abc import Iterator
from typing import Any

from sparql_abduct.errors import InputError
from sparql_abduct.results.identity import id_of
from sparql_abduct.results.model import Condition, Report, first_member

_OF_EXPLANATIONS = ("rank", "id", "subject", "predicate", "object", "conditions", "count", "score", "reasons")
_OF_FIXES = (
    *("fix", "kind", "confidence", "message", "reasons"),
    *("change", "subject", "predicate", "object", "conditions"),
    *("query", "kept", "gained", "lost"),
)


def write(report: Report, *, fixes: bool) -> Any:
    try:
        import pandas  # type: ignore[import-untyped, import-not-found, unused-ignore]
    except ImportError as error:
        raise InputError("A DataFrame needs pandas. Install it with: pip install 'sparql-abduct[pandas]'") from error
    if fixes:
        return pandas.DataFrame(list(_fix_rows(report)), columns=_OF_FIXES)
    return pandas.DataFrame(list(_explanation_rows(report)), columns=_OF_EXPLANATIONS)


def _explanation_rows(report: Report) -> Iterator[tuple[object, ...]]:
    for rank, entry in enumerate(report.explanations, 1):
        rest = _conjunction(entry.conditions), entry.count or 1, entry.score, " ".join(entry.reasons)
        yield from ((rank, id_of(entry), *fact, *rest) for fact in first_member(entry))


def _fix_rows(report: Report) -> Iterator[tuple[object, ...]]:
    """A row for each triple that a fix deletes or inserts, and one for a fix that has none."""
    for number, fix in enumerate(report.fixes, 1):
        head = number, fix.kind, fix.confidence, fix.message, " ".join(fix.reasons)
        changes: list[tuple[str | None, ...]] = [
            *(("delete", *fact) for fact in fix.delete),
            *(("insert", *fact) for fact in fix.insert),
        ]
        counts = (fix.rows.kept, fix.rows.gained, fix.rows.lost) if fix.rows else (None,) * 3
        rest = _conjunction(fix.conditions), fix.query, *counts
        yield from ((*head, *change, *rest) for change in changes or [(None,) * 4])


def _conjunction(conditions: tuple[Condition, ...]) -> str:
    return " && ".join(condition.expression for condition in conditions)
