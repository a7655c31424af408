"""What the summary saves: the same questions with it and without, at the largest size."""

from collections.abc import Iterator
from statistics import median

from benchmarks.datasets import lubm_store
from benchmarks.figures import Figure
from benchmarks.harness import Bench, lubm_ontology
from benchmarks.lubm import UB
from benchmarks.questions import Question, Reply, all_about_named_individuals, ask
from benchmarks.servers import oxigraph
from sparql_abduct import KnowledgeBase

# Without the summary many questions may scan the store, so none is waited for longer than this.
_PATIENCE_SECONDS = 5
# Linking to a stored course that is also a publication would explain this, and only a scan shows that there is none.
_EMPTY_JOIN = Question(
    "empty join", f"PREFIX ub: <{UB}> ASK {{ <urn:example:new> ub:takesCourse [ a ub:Course, ub:Publication ] }}", {}
)


def run(bench: Bench) -> Iterator[Figure]:
    size, timeout = bench.sizes[-1], min(bench.timeout, _PATIENCE_SECONDS)
    questions = all_about_named_individuals()
    kb = bench.knowledge_base(size)
    arms = {
        "with": [ask(kb, question, timeout) for question in questions],
        "without": list(_without_summary(size, questions, timeout)),
    }
    for arm, replies in arms.items():
        name = f"{arm} the summary, LUBM({size})"
        late = [question.name for question, reply in zip(questions, replies, strict=True) if reply.timed_out]
        note = f"stopped at {timeout:g} s: {', '.join(late)}" if late else ""
        yield Figure(
            f"Total of {len(questions)} questions {name}", _total(replies), "s", note=note, is_lower_bound=bool(late)
        )
        yield Figure(f"Median {name}", 1000 * median(reply.seconds for reply in replies), "ms")
        yield Figure(f"Triples fetched {name}", sum(reply.result["stats"]["module_triples"] for reply in replies))
    yield Figure(
        "Total without the summary over total with it", _total(arms["without"]) / _total(arms["with"]), "times"
    )
    [without] = _without_summary(size, [_EMPTY_JOIN], bench.timeout)
    for arm, reply in ("with", ask(kb, _EMPTY_JOIN, bench.timeout)), ("without", without):
        note = f"{reply.result['stats']['module_triples']:,} triples fetched"
        yield Figure(f"A join with no match, {arm} the summary", 1000 * reply.seconds, "ms", note=note)


def _without_summary(size: int, questions: list[Question], timeout: float) -> Iterator[Reply]:
    """Oxigraph goes on with a query that is given up, so a new server takes over after each timeout."""
    waiting = list(questions)
    while waiting:
        with oxigraph(lubm_store(size)) as url:
            kb = KnowledgeBase(lubm_ontology(), store=url, summary_max_age=0)
            while waiting:
                yield (reply := ask(kb, waiting.pop(0), timeout))
                if reply.timed_out:
                    break


def _total(replies: list[Reply]) -> float:
    return sum(reply.seconds for reply in replies)
