"""The table of the questions, from which their commands, their routes and their descriptions are made."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from endpoint.formats import MEDIA_TYPES, answer_in_json, check_update_choice, render
from endpoint.schemas import TEXT
from sparql_abduct.options import OPTIONS, read_options
from sparql_abduct.questions.audit.options import AUDIT_OPTIONS, read_audit_options
from sparql_abduct.questions.why.options import WHY_OPTIONS, read_why_options
from sparql_abduct.runtime.option_tables import Option, list_of, whole_number

if TYPE_CHECKING:
    from sparql_abduct import KnowledgeBase

ANSWER = Option("answer", list_of(TEXT), None, "The row, as x=:mary. One for each variable.")
FIX = Option("fix", whole_number(1), None, "The fix that the format update applies.")
RANK = Option("rank", whole_number(1), None, "Without fix, the explanation that it applies. By default, the first.")
_BEST_FEW = 5


@dataclass(frozen=True)
class QuestionKind:
    """A question that can be asked of a query. Its command, its route and its method all have its name."""

    name: str
    summary: str
    options: Mapping[str, Option]
    # Checks the options, and gives them as a dataclass.
    read_options: Callable[[Mapping[str, object]], Any]
    media_types: Mapping[str, str]
    # What it takes besides the query and the options.
    parameters: tuple[Option, ...] = ()
    # The options that suit a reader of the text, unless the given ones say otherwise.
    for_reading: Callable[[Mapping[str, object]], dict[str, object]] = lambda _given: {}
    reports_progress: bool = False

    def pose(self, query: str, given: Mapping[str, object], format_name: str) -> "PosedQuestion":
        """The question with these parameters and options. A slip in them is reported before any data is read."""
        values = {name: value for name, value in given.items() if value is not None}
        answer = answer_in_json(values.pop(ANSWER.name, None))
        rows = (row for row in (RANK, FIX) if row.name in values)
        choice = {row.name: row.type.read(values.pop(row.name), f"The parameter {row.name}") for row in rows}
        check_update_choice(format_name, choice.get(RANK.name), choice.get(FIX.name))
        options = self.for_reading(values) | values if format_name == "text" else values
        self.read_options(options)
        return PosedQuestion(self, query, answer, options, format_name, choice)

    def ask(self, knowledge_base: "KnowledgeBase", query: str, answer: Mapping[str, str], **options: object) -> Any:
        """The result of the knowledge base's method."""
        method = getattr(knowledge_base, self.name.replace("-", "_"))
        return method(query, answer, **options) if answer else method(query, **options)


@dataclass(frozen=True)
class PosedQuestion:
    """One question as a caller put it, with the format in which its result is wanted."""

    kind: QuestionKind
    query: str
    answer: Mapping[str, str]
    options: Mapping[str, object]
    format_name: str
    # Which fix or explanation an update applies.
    choice: Mapping[str, int]

    def render(self, result: Any) -> str:
        return render(result, self.format_name, **self.choice)


def _best_few_families(given: Mapping[str, object]) -> dict[str, object]:
    defaults = {"group": True, "order": "likely"}
    if "family" in given:
        # Whoever asks for a family wants its members, and fixes would stand in for some of them.
        return defaults | {"findings": False}
    return defaults | ({"limit": _BEST_FEW} if given.get("order", "likely") == "likely" else {})


WHY_NOT = QuestionKind(
    "why-not",
    "Why a query misses an expected answer.",
    OPTIONS,
    read_options,
    MEDIA_TYPES,
    parameters=(ANSWER, FIX, RANK),
    for_reading=_best_few_families,
)
WHY = QuestionKind(
    "why",
    "Why a query returns a row, and what would remove it.",
    WHY_OPTIONS,
    read_why_options,
    MEDIA_TYPES,
    parameters=(ANSWER, FIX),
    for_reading=lambda _given: {"limit": _BEST_FEW},
)
AUDIT = QuestionKind(
    "audit",
    "Which individuals nearly are answers of a query, or members of a class, and what each lacks.",
    AUDIT_OPTIONS,
    read_audit_options,
    MEDIA_TYPES | {"csv": "text/csv"},
    reports_progress=True,
)
QUESTIONS = (WHY_NOT, WHY, AUDIT)
