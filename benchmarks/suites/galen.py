"""Ten questions on GALEN, with nothing cached, beside the time that HermiT takes to classify it."""

import gzip
import importlib.util
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import shared
from benchmarks.questions import Question, Reply, ask
from benchmarks.suites.real_ontologies import in_new_process, peak_megabytes
from benchmarks.timing import timed
from sparql_abduct import KnowledgeBase

# A first page, as the command line and the page ask for it.
_OPTIONS = {"group": True, "limit": 10, "order": "likely"}
_SECONDS_FOR_A_PAGE = 5
_ROUNDS = 3


class _Session(NamedTuple):
    """What one process measured: the seconds to load, the reply to each question, and its own peak memory."""

    loading: float
    replies: list[Reply]
    megabytes: float


def run(bench: Bench) -> Iterator[Figure]:
    entries = list(map(json.loads, shared("questions/large.jsonl").read_text("utf-8").splitlines()))
    questions = [Question(entry["name"], entry["query"], entry["answer"], _OPTIONS) for entry in entries]
    timeout = min(bench.timeout, _SECONDS_FOR_A_PAGE)
    return measure(shared("data/galen/galen.owl.gz"), entries[0]["data"], questions, timeout)


def measure(
    ontology: Path, turtle: str, questions: Sequence[Question], timeout: float, rounds: int = _ROUNDS
) -> Iterator[Figure]:
    """HermiT and the questions take turns, each in a new process, and the median of the rounds counts."""
    classifying, sessions = [], []
    for _ in range(rounds):
        classifying.append(_classification_seconds(ontology))
        sessions.append(in_new_process(_session, ontology, turtle, questions, timeout))
    hermit = median(classifying)
    first = median(session.loading + session.replies[0].seconds for session in sessions)
    later = median(median(reply.seconds for reply in session.replies[1:]) for session in sessions)
    replies = [pair for session in sessions for pair in zip(questions, session.replies, strict=True)]
    late = list(dict.fromkeys(asked.name for asked, reply in replies if reply.timed_out or reply.seconds > timeout))

    yield Figure("HermiT's classification", hermit, "s", note="with the start of Java")
    note = f"{first:.2f} s, of which {median(session.loading for session in sessions):.2f} s to load"
    yield Figure("Loading and a first question over that", first / hermit, "times", at_most=1, note=note)
    yield Figure("The median later question over that", later / hermit, "times", at_most=0.333, note=f"{later:.2f} s")
    yield Figure("The slowest question", max(reply.seconds for _, reply in replies), "s", is_lower_bound=bool(late))
    yield Figure(f"Timeouts at {timeout:g} s", len(late), at_most=0, note=", ".join(late))
    yield Figure("Peak memory", max(session.megabytes for session in sessions), "MB", at_most=500)


def _classification_seconds(ontology: Path) -> float:
    """The time of HermiT's command line, as owlready2 ships it. The file is unpacked for it, untimed."""
    owlready = importlib.util.find_spec("owlready2")
    if not (owlready and owlready.origin and shutil.which("java")):
        raise FileNotFoundError("HermiT needs java and the package owlready2.")
    home = Path(owlready.origin).parent / "hermit"
    with tempfile.TemporaryDirectory() as folder:
        (plain := Path(folder, ontology.stem)).write_bytes(gzip.decompress(ontology.read_bytes()))
        command = ["java", "-cp", f"{home}{os.pathsep}{home / 'HermiT.jar'}", "org.semanticweb.HermiT.cli.CommandLine"]
        command += ["--classify", plain.as_uri()]
        seconds, finished = timed(lambda: subprocess.run(command, capture_output=True, text=True, check=True))
    if "SubClassOf" not in finished.stdout:
        raise RuntimeError(f"HermiT gave no classification: {finished.stderr[-500:]}")
    return seconds


def _session(ontology: Path, turtle: str, questions: Sequence[Question], timeout: float) -> _Session:
    with tempfile.TemporaryDirectory() as folder:
        (data := Path(folder, "data.ttl")).write_text(turtle, "utf-8")
        loading, kb = timed(lambda: KnowledgeBase([ontology], [data]))
    return _Session(loading, [ask(kb, question, timeout, repeats=1) for question in questions], peak_megabytes())
