"""Trials: cases that were asked of the product, with the marks of its replies."""

from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.faults.cases import Case, Scene
from benchmarks.faults.generation import FAMILY_OF
from benchmarks.faults.marking import Examiner, Mark, mark
from benchmarks.timing import timed
from sparql_abduct import KnowledgeBase
from sparql_abduct.results.model import Fix
from sparql_abduct.results.result import Result


class Trial(NamedTuple):
    """One case, and what came of asking it."""

    data_set: str
    case: Case
    # The reply, or what was raised in its place.
    reply: Result | Exception
    mark: Mark
    seconds: float

    @property
    def is_void(self) -> bool:
        """Whether the ontology makes up for a generated fault, so that the tuple is not missing."""
        follows = isinstance(self.reply, Result) and self.reply.status == "answer"
        return follows and self.case.kind in FAMILY_OF


def trial(data_set: str, case: Case, kb: KnowledgeBase, examiner: Examiner | None = None) -> Trial:
    seconds, reply = timed(lambda: _reply(case, kb))
    is_needed = (examiner or Examiner(kb, case)).is_needed
    if isinstance(reply, Result) and reply.cause:
        return Trial(data_set, case, reply, mark(case, reply.cause.kind, reply.fixes, is_needed), seconds)
    # The error for a query that does not parse may have corrected queries.
    queries = [Fix("query", "", each.confidence, query=each.query) for each in getattr(reply, "fixes", ())]
    return Trial(data_set, case, reply, mark(case, "query" if queries else "unknown", queries, is_needed), seconds)


def _reply(case: Case, kb: KnowledgeBase) -> Result | Exception:
    try:
        return case.ask(kb)
    except Exception as error:  # A failure is a wrong reply, and must not cost the other cases.
        return error


def trials(scene: Scene) -> Iterator[Trial]:
    """The trials of a scene's generated cases, but for the void ones."""
    with scene.loaded() as kb:
        asked = (trial(scene.data_set, case, kb) for case in scene.cases)
        yield from (each for each in asked if not each.is_void)
