"""Ordinary questions on well-known ontologies, each asked once and with nothing cached."""

import gzip
import json
import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import rdflib
from rdflib.util import guess_format

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import empty_library_cache, shared
from benchmarks.questions import Question, Reply, ask
from benchmarks.timing import T, timed
from sparql_abduct import KnowledgeBase

# A first page, as the command line and the page ask for it.
_OPTIONS = {"group": True, "limit": 10}
_SECONDS_FOR_A_PAGE = 5


@dataclass(frozen=True)
class Sources:
    """The files of one knowledge base, and further data as Turtle."""

    ontology: tuple[Path, ...]
    data: tuple[Path, ...] = ()
    turtle: str = ""


@dataclass(frozen=True)
class _Session:
    """What one process measured: the reply to each question by its name, and its own peak memory."""

    replies: dict[str, Reply]
    megabytes: float


def run(bench: Bench) -> Iterator[Figure]:
    return measure(questions_by_sources(), min(bench.timeout, _SECONDS_FOR_A_PAGE))


def questions_by_sources() -> dict[Sources, list[Question]]:
    groups: dict[Sources, list[Question]] = {}
    for entry in map(json.loads, shared("questions/ontologies.jsonl").read_text("utf-8").splitlines()):
        ontology, data = (
            tuple(shared(f"data/{name}") for name in entry[key]) for key in ("ontology_files", "data_files")
        )
        question = Question(entry["name"], entry["query"], entry["answer"], _OPTIONS)
        groups.setdefault(Sources(ontology, data, entry["data"]), []).append(question)
    return groups


def measure(groups: dict[Sources, list[Question]], timeout: float) -> Iterator[Figure]:
    ontologies = list(dict.fromkeys(sources.ontology for sources in groups))
    ours, parsing = (sum(in_new_process(work, files) for files in ontologies) for work in (_loading, _parsing))
    name = f"Loading and compiling {len(ontologies)} ontologies over rdflib's parse"
    yield Figure(name, ours / parsing, "times", at_most=3, note=f"{ours:.2f} s over {parsing:.2f} s")

    sessions = {sources: in_new_process(_session, sources, some, timeout) for sources, some in groups.items()}
    replies = {name: reply for session in sessions.values() for name, reply in session.replies.items()}
    late = [name for name, reply in replies.items() if reply.timed_out or reply.seconds > timeout]
    middle = median(reply.seconds for reply in replies.values())
    is_middle_late = any(replies[name].seconds <= middle for name in late) or 2 * len(late) >= len(replies)
    yield Figure(f"Median of {len(replies)} questions, asked cold", 1000 * middle, "ms", is_lower_bound=is_middle_late)
    slowest = max(replies, key=lambda name: replies[name].seconds)
    yield Figure("The slowest", replies[slowest].seconds, "s", note=slowest, is_lower_bound=bool(late))
    yield Figure(f"Timeouts at {timeout:g} s", len(late), at_most=0, note=", ".join(late))
    largest = max(sessions, key=lambda sources: sessions[sources].megabytes)
    note = f"one process for each ontology; the largest is {largest.ontology[0].name}"
    yield Figure("Peak memory", sessions[largest].megabytes, "MB", at_most=500, note=note)


def in_new_process(work: Callable[..., T], *arguments: object) -> T:
    """Nothing is warm there, and its peak memory owes nothing to other benchmarks."""
    with empty_library_cache(), ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(work, *arguments).result()


def _loading(files: Sequence[Path]) -> float:
    return timed(lambda: KnowledgeBase(files, summary_max_age=0))[0]


def _parsing(files: Sequence[Path]) -> float:
    return sum(map(_parsing_one, files))


def _parsing_one(path: Path) -> float:
    """rdflib reads no compressed file, so one is unpacked for it, untimed."""
    content, name = path.read_bytes(), path.name.removesuffix(".gz")
    data = content if name == path.name else gzip.decompress(content)
    return timed(lambda: rdflib.Graph().parse(data=data, format=guess_format(name)))[0]


def _session(sources: Sources, questions: Sequence[Question], timeout: float) -> _Session:
    with tempfile.TemporaryDirectory() as folder:
        further = Path(folder, "data.ttl")
        further.write_text(sources.turtle, "utf-8")
        kb = KnowledgeBase(sources.ontology, [*sources.data, *([further] if sources.turtle else [])])
    replies = {question.name: ask(kb, question, timeout, repeats=1) for question in questions}
    return _Session(replies, peak_megabytes())


def peak_megabytes() -> float:
    # On Linux, getrusage would also count the peak of the process that started this one.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
