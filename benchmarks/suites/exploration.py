"""Compiling a query space on LUBM(10), against running its queries one by one, and the time of a step."""

import random
import time
from collections.abc import Iterator
from functools import partial
from statistics import mean, median

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.timing import timed
from sparql_abduct import KnowledgeBase
from sparql_abduct.questions.answering.answers import certain_rows
from sparql_abduct.questions.exploration.building import compile_space
from sparql_abduct.questions.exploration.options import ExploreOptions
from sparql_abduct.questions.exploration.space import QuerySpace, id_of
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline

_NAMESPACE = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
_UNIVERSITY = "<http://www.University0.edu>"
_DEPARTMENT = "<http://www.Department0.University0.edu>"
_TURNS = 9
_STEPS = 50
_SECONDS_TO_COMPILE = 300

# The patterns, the terms to specialize, and the terms to generalize.
_TEMPLATES = (
    (f"?x a ub:Person . ?x ub:memberOf {_DEPARTMENT}", ("ub:Person", "ub:memberOf"), ()),
    (
        f"?x a ub:Employee . ?x ub:worksFor ?d . ?d ub:subOrganizationOf {_UNIVERSITY}",
        ("ub:Employee", "ub:worksFor", "ub:subOrganizationOf"),
        (),
    ),
    (
        f"?x a ub:Employee . ?x ub:worksFor ?d . ?d ub:subOrganizationOf {_UNIVERSITY}",
        ("ub:Employee", _UNIVERSITY),
        (),
    ),
    (
        f"?x a ub:Student . ?x ub:advisor ?y . ?y a ub:FullProfessor . ?y ub:worksFor {_DEPARTMENT}",
        ("ub:Student",),
        ("ub:FullProfessor", "ub:worksFor"),
    ),
    (
        "?x a ub:Faculty . ?x ub:degreeFrom ?u . ?u a ub:University . ?x ub:worksFor ?d ."
        f" ?d ub:subOrganizationOf {_UNIVERSITY}",
        ("ub:Faculty", "ub:degreeFrom", "ub:worksFor"),
        (),
    ),
    (
        "?x a ub:Faculty . ?x ub:degreeFrom ?u . ?u a ub:University . ?x ub:worksFor ?d ."
        f" ?d ub:subOrganizationOf {_UNIVERSITY}",
        ("ub:Faculty", "ub:degreeFrom", "ub:University", "ub:worksFor"),
        ("ub:worksFor",),
    ),
    (
        "?x a ub:Student . ?x ub:advisor ?y . ?y a ub:Faculty . ?y ub:teacherOf ?c . ?x ub:takesCourse ?c ."
        f" ?x ub:memberOf {_DEPARTMENT}",
        ("ub:Student", "ub:Faculty", "ub:memberOf"),
        (),
    ),
    ("?x a ub:Faculty . ?x ub:worksFor ?d", ("ub:Faculty", "ub:worksFor"), ()),
)


def run(bench: Bench) -> Iterator[Figure]:
    size = min(bench.sizes, key=lambda size: abs(size - 10))
    kb = bench.knowledge_base(size)
    for patterns, specialize, generalize in _TEMPLATES:
        query = f"PREFIX ub: <{_NAMESPACE}> SELECT ?x WHERE {{ {patterns} }}"
        options = ExploreOptions(specialize, generalize, timeout=_SECONDS_TO_COMPILE)
        name = f"LUBM({size}), {patterns.count(' . ') + 1} patterns, {len(specialize + generalize)} marks"
        yield from _measure(kb, query, options, name, bench)


def _measure(kb: KnowledgeBase, query: str, options: ExploreOptions, name: str, bench: Bench) -> Iterator[Figure]:
    # A copy of the space lists the queries, which a caller only meets step by step.
    space = compile_space(kb.reasoner, query, options, None, Deadline(_SECONDS_TO_COMPILE))
    queries = space.order.members
    compiles, calls, steps, totals, runs = [], [], list[float](), [], 0
    # The machine's speed drifts, so the measures take turns.
    for turn in range(_TURNS):
        seconds, first = timed(partial(kb.explore, query, **vars(options) | {"max_age": 0}))
        calls.append(seconds)
        compiles.append(first.stats["compile_seconds"])
        places = map(id_of, random.Random(turn).choices(queries, k=_STEPS))
        steps += (timed(partial(kb.explore, query, **vars(options) | {"at": at}))[0] for at in places)
        times = _one_by_one(kb.reasoner, space, turn, bench.baseline_timeout / len(_TEMPLATES) / _TURNS)
        totals.append(mean(times) * len(queries))
        runs += len(times)
    seconds, step, total = median(compiles), median(steps), median(totals)
    note = f"{len(queries):,} queries; {first.answers:,} answers; {median(calls):.3f} s with the first step"
    yield Figure(f"{name}: compile", seconds, "s", note=note)
    note = f"{total:.2f} s, from {runs:,} runs of a query"
    yield Figure(f"{name}: one by one over compile", total / seconds, "times", at_least=10, note=note)
    note = f"median {1000 * step:.2f} ms, slowest {1000 * max(steps):.1f} ms"
    yield Figure(f"{name}: step over compile", 100 * step / seconds, "%", at_most=1, note=note)


def _one_by_one(reasoner: Reasoner, space: QuerySpace, seed: int, budget: float) -> list[float]:
    """The seconds of each query, in random order, until the budget is spent. Each checks the compiled answers."""
    # Both sides rewrite anew in each turn. Only a reasoner that has met the queries would keep their rewritings.
    reasoner = Reasoner(reasoner.ontology, reasoner.store, reasoner.graphs, reasoner.summaries)
    times = []
    for choice in random.Random(seed).sample(space.order.members, len(space.order.members)):
        text, start = space.text(choice), time.perf_counter()
        rows = certain_rows(reasoner, text, Deadline(_SECONDS_TO_COMPILE))
        times.append(time.perf_counter() - start)
        if len(rows) != space.answers(choice).bit_count():
            raise AssertionError(f"The space has other answers than the query alone: {text}")
        if sum(times) > budget:
            break
    return times
