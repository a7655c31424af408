"""The public names of the check, whose code is in `questions.checking`."""

from sparql_abduct.questions.checking.checkup import check
from sparql_abduct.questions.checking.rendering import as_json, as_text

__all__ = ["as_json", "as_text", "check"]
