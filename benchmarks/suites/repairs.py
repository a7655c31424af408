"""Right queries on LUBM with one to three faults put in: how many are got back, and how soon."""

import logging
from collections.abc import Iterator
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks.damage import Pattern, damaged, select
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.lubm import UB
from benchmarks.questions import Question, Reply, ask
from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.terms import TYPE
from sparql_abduct.runtime.deadline import Deadline

_DEPARTMENT = "http://www.Department0.University0.edu"
_DAMAGES_A_QUERY = 6
# Each is tied to one department, so that its rows are the same at every size.
_QUERIES = (
    "?x a FullProfessor . ?x worksFor department",
    "?x a GraduateStudent . ?x advisor ?y . ?y headOf department",
    "?x takesCourse ?y . FullProfessor1 teacherOf ?y . ?x a UndergraduateStudent",
    "?x publicationAuthor ?y . ?y emailAddress mail . ?x a Publication",
    "?y teachingAssistantOf ?x . ?y memberOf department . ?x a Course",
    "?x a ResearchGroup . ?x subOrganizationOf ?y . FullProfessor0 worksFor ?y",
    "?x a GraduateStudent . ?x advisor ?y . ?y emailAddress mail",
    "?y a Lecturer . ?y worksFor department . ?y teacherOf ?x . ?x a GraduateCourse",
)
_TERMS = {"a": TYPE, "department": f"<{_DEPARTMENT}>", "mail": '"FullProfessor2@Department0.University0.edu"'}

_log = logging.getLogger(__name__)


class _Damaged(NamedTuple):
    """A wrong query with an expected answer, and the rows of the right one."""

    question: Question
    rows: set[str]


def run(bench: Bench) -> Iterator[Figure]:
    cases = list(_cases(bench.knowledge_base(bench.sizes[0])))
    # One size straight after the other, so that a slow spell of the machine falls on all.
    replies = [
        {size: ask(bench.knowledge_base(size), case.question, bench.timeout, 3) for size in bench.sizes}
        for case in cases
    ]
    medians = {}
    for size in bench.sizes:
        own = [(case, by_size[size]) for case, by_size in zip(cases, replies, strict=True)]
        missed = [case.question.name for case, reply in own if not _is_back(bench.knowledge_base(size), case, reply)]
        _log.info("    Not got back at LUBM(%d): %s", size, "; ".join(missed) or "none")
        share = 100 * (1 - len(missed) / len(cases))
        yield Figure(f"Got back, of {len(cases)} damaged queries, LUBM({size})", share, "%", at_least=75)
        medians[size] = median(reply.seconds for _, reply in own)
        slowest, reply = max(own, key=lambda pair: pair[1].seconds)
        yield Figure(f"Median repair, LUBM({size})", 1000 * medians[size], "ms")
        yield Figure(f"Slowest repair, LUBM({size})", 1000 * reply.seconds, "ms", note=slowest.question.name)
    late = sum(_is_late(reply) for by_size in replies for reply in by_size.values())
    yield Figure(f"Timeouts at {bench.timeout:g} s", late, at_most=0)
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        yield Figure(
            f"Median repair, LUBM({most}) over LUBM({least})", medians[most] / medians[least], "times", at_most=2
        )


def _cases(kb: KnowledgeBase) -> Iterator[_Damaged]:
    for number, text in enumerate(_QUERIES, 1):
        right = list(map(_pattern, text.split(" . ")))
        rows = _rows(kb, select(right))
        for seed in range(_DAMAGES_A_QUERY):
            wrong, faults = damaged(right, 1 + seed % 3, Random(f"{number} {seed}"))
            if lost := sorted(rows - _rows(kb, select(wrong))):
                name = f"query {number}: {', '.join(faults)}"
                yield _Damaged(Question(name, select(wrong), {"x": lost[0]}, {"limit": 10}), rows)


def _pattern(text: str) -> Pattern:
    def term(word: str) -> str:
        named = f"<{_DEPARTMENT}/{word}>" if word[-1].isdigit() else f"<{UB}{word}>"
        return word if word[0] == "?" else _TERMS.get(word, named)

    subject, link, value = map(term, text.split())
    return subject, link, value


def _rows(kb: KnowledgeBase, query: str) -> set[str]:
    return {row["x"] for row in kb.store.select(query, Deadline())}


def _is_back(kb: KnowledgeBase, case: _Damaged, reply: Reply) -> bool:
    corrected = next((finding["query"] for finding in reply.result["findings"] if finding.get("query")), None)
    return corrected is not None and _rows(kb, corrected) == case.rows


def _is_late(reply: Reply) -> bool:
    return reply.timed_out or any("timeout ran out" in warning for warning in reply.result.get("warnings", ()))
