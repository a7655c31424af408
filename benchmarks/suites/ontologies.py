"""Reading and compiling large ontologies, with nothing cached."""

import gc
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

import rdflib

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import empty_library_cache, shared
from benchmarks.questions import Question, Reply, ask
from benchmarks.timing import T, timed
from sparql_abduct import KnowledgeBase

_REPEATS = 3
_PROPERTIES = 20


def run(bench: Bench) -> Iterator[Figure]:
    brick = shared("data/brick/Brick-1.4.ttl")
    ours = _cold(lambda: KnowledgeBase(brick, summary_max_age=0))[0]
    parsing = _cold(lambda: rdflib.Graph().parse(brick))[0]
    note = f"{ours:.2f} s over {parsing:.2f} s"
    yield Figure("Reading and compiling Brick 1.4 over rdflib's parse", ours / parsing, "times", at_most=1, note=note)
    (small, small_reply), (large, large_reply) = (_el_costs(classes, bench.timeout) for classes in (5_000, 50_000))
    name = "An EL ontology of 50,000 classes over one of 5,000"
    yield Figure(f"{name}: compiling", large / small, "times", at_most=12, note=f"{large:.2f} s over {small:.2f} s")
    small, large = small + small_reply.seconds, large + large_reply.seconds
    yield Figure(
        f"{name}: with a first question",
        large / small,
        "times",
        at_most=12,
        note=f"{large:.2f} s over {small:.2f} s",
        timed_out=small_reply.timed_out or large_reply.timed_out,
    )


def _el_costs(classes: int, timeout: float) -> tuple[float, Reply]:
    """The seconds to read and compile, and the reply to a question, for which the rest of compiling is put off."""
    question = Question("member", f"PREFIX : <http://example.org/> ASK {{ :thing a :C{classes // 10} }}", {})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "el.ttl")
        path.write_text("\n".join(_el_ontology(classes)))
        seconds, kb = _cold(lambda: KnowledgeBase(path, summary_max_age=0))
    return seconds, ask(kb, question, timeout, repeats=1)


def _el_ontology(classes: int) -> Iterator[str]:
    """Turtle for a tree with four subclasses a class. Three in ten have an existential, and one in ten is defined."""
    random = Random(0)
    yield "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> ."
    yield "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . :C0 a owl:Class ."
    yield from (f":r{number} a owl:ObjectProperty ." for number in range(_PROPERTIES))
    for number in range(1, classes):
        parent, kind = f":C{(number - 1) // 4}", random.random()
        link, filler = f":r{random.randrange(_PROPERTIES)}", f":C{random.randrange(number)}"
        some = f"[ a owl:Restriction ; owl:onProperty {link} ; owl:someValuesFrom {filler} ]"
        if kind < 0.1:
            yield f":C{number} a owl:Class ; owl:equivalentClass [ owl:intersectionOf ( {parent} {some} ) ] ."
        else:
            yield f":C{number} a owl:Class ; rdfs:subClassOf {parent}{f', {some}' if kind < 0.4 else ''} ."


def _cold(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds of the quickest of a few runs, and the last result."""
    times: list[float] = []
    while True:
        gc.collect()
        with empty_library_cache():
            seconds, result = timed(work)
        times.append(seconds)
        if len(times) == _REPEATS:
            return min(times), result
        del result  # It would slow the garbage collector in the next run.
