"""The suites of why-not questions, and the timed asking of one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from benchmarks.inputs import shared
from benchmarks.lubm import UB
from benchmarks.timing import median_time
from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.atoms import as_atom
from sparql_abduct.logic.terms import Atom

# A class, and an individual of the first department that is not in it.
_ATOMIC = {
    "Student": "Lecturer0",
    "Employee": "UndergraduateStudent0",
    "Chair": "FullProfessor1",
    "TeachingAssistant": "UndergraduateStudent1",
    "Professor": "Lecturer1",
    "Faculty": "GraduateStudent0",
    "Director": "AssociateProfessor0",
    "Person": "Course0",
    "Organization": "GraduateCourse0",
    "Publication": "ResearchGroup0",
}
# For each LUBM query, the department and name of a plausible value of ?X that is no answer.
_NEAR_MISSES = (
    (1, "GraduateStudent1"),
    (0, "GraduateStudent1"),
    (1, "FullProfessor0/Publication0"),
    (0, "Lecturer0"),
    (1, "UndergraduateStudent0"),
    (0, "AssistantProfessor0"),
    (1, "UndergraduateStudent0"),
    (0, "Lecturer0"),
    (0, "UndergraduateStudent0"),
    (1, "GraduateStudent1"),
    (0, "Course0"),
    (0, "FullProfessor1"),
    (0, "FullProfessor1"),
    (0, "GraduateStudent1"),
)


@dataclass(frozen=True)
class Question:
    """A why-not question with a name."""

    name: str
    query: str
    answer: Mapping[str, str]
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Case(Question):
    """A question with its own ontology and data, as paths under ../shared/data."""

    ontology_file: str = ""
    data_file: str | None = None


@dataclass(frozen=True)
class Reply:
    """The JSON result of a question, and the seconds that it took."""

    seconds: float
    result: dict[str, Any]

    @property
    def explanations(self) -> set[frozenset[Atom]]:
        return {frozenset(map(as_atom, entry["facts"])) for entry in self.result["explanations"]}

    @property
    def timed_out(self) -> bool:
        return any(gap["reason"] == "timeout" for gap in self.result["incomplete"])


def ask(kb: KnowledgeBase, question: Question, timeout: float, repeats: int = 5) -> Reply:
    """The median time from the text of the question to its Result."""
    seconds, result = median_time(
        lambda: kb.why_not(question.query, question.answer, **question.options, timeout=timeout), repeats
    )
    return Reply(seconds, result.to_json())


def membership(name: str, individual: str, **options: Any) -> Question:
    return Question(name, f"SELECT ?x WHERE {{ ?x a <{UB}{name}> }}", {"x": individual}, options)


def atomic() -> list[Question]:
    return [membership(name, _individual(0, outsider)) for name, outsider in _ATOMIC.items()]


def lubm_queries() -> list[Question]:
    names = (f"q{number:02}" for number in range(1, len(_NEAR_MISSES) + 1))
    return [
        Question(name, shared(f"data/lubm/queries/{name}.rq").read_text("utf-8"), {"X": _individual(*near_miss)})
        for name, near_miss in zip(names, _NEAR_MISSES, strict=True)
    ]


def cases(name: str) -> list[Case]:
    entries = map(json.loads, shared(f"cases/{name}.jsonl").read_text("utf-8").splitlines())
    keys = ("name", "query", "answer", "options", "ontology_file", "data_file")
    return [Case(*(entry[key] for key in keys)) for entry in entries]


def about_named_individuals() -> dict[str, list[Question]]:
    """The suites whose individuals are in university 0, and so in the generated data of every size."""
    return {"atomic questions": atomic(), "LUBM queries": lubm_queries(), "lubm cases": [*cases("lubm")]}


def all_about_named_individuals() -> list[Question]:
    return [question for suite in about_named_individuals().values() for question in suite]


def _individual(department: int, name: str) -> str:
    return f"<http://www.Department{department}.University0.edu/{name}>"
