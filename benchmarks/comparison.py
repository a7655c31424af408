"""A file of cases, put to the library and to both baselines."""

import logging
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from benchmarks.baselines.answer_sets import Clingo
from benchmarks.baselines.problem import Explanations, Outcome, Problem, facts_of
from benchmarks.baselines.prolog import Prolog
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import shared
from benchmarks.questions import Case, Reply, ask, cases
from sparql_abduct import KnowledgeBase
from sparql_abduct.files.rdf import read_document

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Trial:
    """One case, with what the library and each baseline made of it."""

    name: str
    first: Reply
    repeated: Reply
    # Asked for the first time with `findings` off, and so for what the baselines look for.
    plain: Reply
    baselines: dict[str, Outcome]
    # The library's explanations, given the same data as each baseline.
    expected: dict[str, Explanations]


def compare(bench: Bench, name: str, speedups: dict[str, float], *, clingo_has_data: bool) -> Iterator[Figure]:
    """`speedups` are the targets, by baseline. They are set against the first asking, when no rewriting is cached."""
    trials: list[_Trial] = []
    for _, same_files in groupby(cases(name), lambda case: (case.ontology_file, case.data_file)):
        trials += _trials(bench, list(same_files), clingo_has_data)
    total = sum(trial.first.seconds for trial in trials)
    slowest = max(trials, key=lambda trial: trial.first.seconds)
    note = f"embedded store; slowest {slowest.name}, {1000 * slowest.first.seconds:.0f} ms"
    yield Figure(f"{len(trials)} cases, asked for the first time", total, "s", note=note)
    yield Figure("The same, asked again", sum(trial.repeated.seconds for trial in trials), "s")
    plain = sum(trial.plain.seconds for trial in trials)
    yield Figure("The same, for the first time and without findings", plain, "s")
    late = [trial.name for trial in trials if trial.first.timed_out]
    yield Figure("Timeouts", len(late), at_most=0, note=", ".join(late))
    for baseline in ("clingo", "Prolog"):
        finished = [trial for trial in trials if trial.baselines[baseline].explanations is not None]
        seconds = sum(trial.baselines[baseline].seconds for trial in trials)
        data = "the whole data" if clingo_has_data or baseline == "Prolog" else "no data"
        note = f"{len(trials) - len(finished)} unfinished, counted as the time waited ({bench.baseline_timeout:g} s)"
        is_cut = len(finished) < len(trials)
        yield Figure(f"{baseline}, given {data}", seconds, "s", note=note if is_cut else "", is_lower_bound=is_cut)
        # If both sides were stopped, the ratio bounds nothing.
        yield Figure(
            f"Speed-up over {baseline}",
            seconds / total,
            "times",
            at_least=speedups.get(baseline),
            timed_out=bool(late),
            is_lower_bound=is_cut and not late,
        )
        wrong = [trial.name for trial in finished if trial.baselines[baseline].explanations != trial.expected[baseline]]
        note = ", ".join([f"{len(finished)} compared", *wrong])
        yield Figure(f"Cases where {baseline} answers otherwise", len(wrong), at_most=0, note=note)


def _trials(bench: Bench, batch: list[Case], clingo_has_data: bool) -> Iterator[_Trial]:
    ontology = shared(f"data/{batch[0].ontology_file}")
    data = [shared(f"data/{batch[0].data_file}")] if batch[0].data_file else []
    kb = _summarized(ontology, data)
    # These are timed before the baselines' copy of the data exists, which would slow the garbage collector.
    replies = [(ask(kb, case, bench.timeout, repeats=1), ask(kb, case, bench.timeout)) for case in batch]
    # A new knowledge base has compiled nothing. These come last, so as not to warm the process's caches for the others.
    kb = _summarized(ontology, data)
    plain = [ask(kb, replace(case, options={**case.options, "findings": False}), bench.timeout, 1) for case in batch]
    bare = KnowledgeBase(ontology, summary_max_age=0) if data and not clingo_has_data else None
    facts = facts_of(triple for path in data for triple in read_document(path).triples)
    clingo = Clingo(kb.ontology.rules, [] if bare else facts)
    with closing(Prolog(kb.ontology, facts)) as prolog:
        for case, (first, repeated), without_findings in zip(batch, replies, plain, strict=True):
            problem = Problem.of(case, kb)
            outcomes = {
                "clingo": clingo.solve(problem, bench.baseline_timeout),
                "Prolog": prolog.solve(problem, bench.baseline_timeout),
            }
            like_clingo = ask(bare, case, bench.timeout, repeats=1) if bare else first
            expected = {"clingo": like_clingo.explanations, "Prolog": first.explanations}
            times = ", ".join(f"{name} {outcome.seconds:.3f} s" for name, outcome in outcomes.items())
            _log.info("    %s: %.3f s, %s", case.name, first.seconds, times)
            yield _Trial(case.name, first, repeated, without_findings, outcomes, expected)


def _summarized(ontology: Path, data: list[Path]) -> KnowledgeBase:
    kb = KnowledgeBase(ontology, data)
    assert kb.summaries
    kb.summaries.refresh()
    return kb
