"""The result of a why question."""

from collections.abc import Mapping
from html import escape
from typing import Any, Self

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.questions.why import formats, text
from sparql_abduct.questions.why.model import WhyReport
from sparql_abduct.results.formats import as_update
from sparql_abduct.results.result import Result


class WhyResult(WhyReport, Result):
    """Why a tuple is an answer: its justifications, and the fixes that would take it out."""

    def to_json(self) -> dict[str, Any]:
        return formats.to_json(self)

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        return cls(**formats.fields_in(document))

    def to_triples(self, root: Term = "_:result") -> list[Triple]:
        return formats.to_triples(self, root)

    def to_update(self, rank: int | None = None, *, fix: int | None = None) -> str:
        """A SPARQL Update that applies the fix with the number `fix`, or else the first."""
        if rank is not None:
            raise InputError("A result of why has no explanations to rank. Give fix, the number of a fix.")
        if not self.fixes:
            raise InputError(f"There is no fix to apply. {text.summary_of(self)}")
        return as_update.of_fix(self, 1 if fix is None else fix)

    def to_text(self) -> str:
        return text.write(self)

    def to_dataframe(self, *, fixes: bool = True) -> Any:
        """A pandas DataFrame with one row for each fact of the fixes."""
        return super().to_dataframe(fixes=fixes)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"
