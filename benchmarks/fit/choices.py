"""Choices: the candidates of one question, each known to be right or wrong, which can be judged by any weights."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from unittest import mock

from benchmarks.faults.cases import Case, Scene
from benchmarks.faults.marking import Examiner, Mark, knows_fix, mark
from benchmarks.faults.trials import trial
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.cause import cause_of, fixes_of
from sparql_abduct.fixes.judgement import judge
from sparql_abduct.fixes.weights import WEIGHTS
from sparql_abduct.questions.why_not import fixing
from sparql_abduct.results.model import Fix


@dataclass(frozen=True)
class Choice:
    """What the searches proposed for one case."""

    data_set: str
    case: Case
    # Empty where nothing was weighed, as when the tuple follows from the ontology. Then no weight changes `mark`.
    candidates: tuple[Candidate, ...]
    needed: frozenset[object]
    mark: Mark

    def is_needed(self, fix: Fix) -> bool:
        return _essence(fix) in self.needed

    @property
    def labels(self) -> list[bool]:
        """Which candidates are right. One without a fix is right where its cause is, and no proposed fix is.

        If that leaves none, those without a fix are, since all that a reply can then do well is to doubt the others.
        """

        def is_right(candidate: Candidate) -> bool:
            if candidate.cause not in self.case.causes:
                return False
            if candidate.fix:
                return self.is_needed(candidate.fix)
            return not self.needed or not knows_fix(self.case, candidate.cause)

        labels = [is_right(each) for each in self.candidates]
        return labels if any(labels) else [not each.fix for each in self.candidates]

    def mark_under(self, weights: Mapping[str, float]) -> Mark:
        """The mark of the reply that these weights would give."""
        if not self.candidates:
            return self.mark
        judged = judge(self.candidates, weights)
        return mark(self.case, cause_of(judged).kind, fixes_of(judged), self.is_needed)


def choices_in(scene: Scene) -> Iterator[Choice]:
    """Asks the scene's cases. The searches are steered by the priors, so that a fit never rests on the last one."""
    with scene.loaded() as kb:
        for case in scene.cases:
            examiner = Examiner(kb, case)
            with mock.patch.dict(WEIGHTS, clear=True), mock.patch.object(fixing, "judge", wraps=judge) as judging:
                asked = trial(scene.data_set, case, kb, examiner)
            if asked.is_void:
                continue
            candidates = (
                tuple(replace(each, findings=()) for each in judging.call_args.args[0]) if judging.called else ()
            )
            needed = frozenset(_essence(each.fix) for each in candidates if each.fix and examiner.is_needed(each.fix))
            yield Choice(scene.data_set, case, candidates, needed, asked.mark)


def _essence(fix: Fix) -> object:
    return fix.kind, fix.query, fix.delete, fix.insert
