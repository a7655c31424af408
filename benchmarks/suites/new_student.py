"""Why a new individual is no Student, with every class, property and individual abducible."""

from collections.abc import Iterator

import pyoxigraph

from benchmarks.datasets import lubm_file
from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.questions import ask, membership
from benchmarks.timing import median_time

_NEWCOMER = "<http://www.Department0.University0.edu/Newcomer>"


def run(bench: Bench) -> Iterator[Figure]:
    yield from _families(bench, "representative")
    for mode in ("representative", "named"):
        yield from _first_page(bench, mode)


def _families(bench: Bench, mode: str) -> Iterator[Figure]:
    data = lubm_file(1)
    load, _ = median_time(lambda: pyoxigraph.Store().bulk_load(path=data, format=pyoxigraph.RdfFormat.N_TRIPLES))
    question = membership("Student", _NEWCOMER, mode=mode, group=True, limit="all")
    reply = ask(bench.knowledge_base(1), question, bench.timeout)
    families = reply.result["explanations"]
    gaps = [gap["reason"] for gap in reply.result["incomplete"]]
    if any("count" not in family for family in families):
        gaps.append("a count was cut short")
    total = sum(family.get("count") or family["at_least"] for family in families)
    late = reply.timed_out
    note = f"{total:,} explanations"
    yield Figure(f"{mode}: families, LUBM(1)", len(families), at_most=100, note=note, timed_out=late)
    yield Figure(f"{mode}: reasons for being incomplete", len(gaps), at_most=0, note=", ".join(gaps))
    name, note = f"{mode}: time over pyoxigraph's to load LUBM(1)", f"{reply.seconds:.3f} s over {load:.3f} s"
    yield Figure(name, reply.seconds / load, "times", at_most=3, note=note, timed_out=late)


def _first_page(bench: Bench, mode: str) -> Iterator[Figure]:
    question = membership("Student", _NEWCOMER, mode=mode, limit=100)
    replies = {size: ask(bench.knowledge_base(size), question, bench.timeout) for size in bench.sizes}
    for size, reply in replies.items():
        name, note = f"{mode}: first 100 explanations, LUBM({size})", f"{len(reply.result['explanations'])} returned"
        yield Figure(name, 1000 * reply.seconds, "ms", note=note, timed_out=reply.timed_out)
    least, most = bench.sizes[0], bench.sizes[-1]
    if least < most:
        name = f"{mode}: first 100, LUBM({most}) over LUBM({least})"
        growth = replies[most].seconds / replies[least].seconds
        yield Figure(name, growth, "times", at_most=3, timed_out=replies[least].timed_out or replies[most].timed_out)
