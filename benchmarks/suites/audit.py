"""Whether audits list the individuals that lost a fact, at what cost, and how often a sure fix is the lost fact.

Fifty facts are taken out of each data set at once. Each is needed by queries of up to three shapes: its pattern alone,
its pattern among the members of a class, and a class with a link to another class.
"""

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.figures import Figure
from benchmarks.harness import Bench
from benchmarks.inputs import shared
from benchmarks.timing import median_time
from sparql_abduct import Audit, KnowledgeBase
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.terms import OWL, TYPE, Term, Triple, is_iri
from sparql_abduct.questions.answering.answers import certain_rows
from sparql_abduct.runtime.deadline import Deadline

_DATA_SETS = {
    "CK25": ("ck25/prod-vocab.ttl", "ck25/prod-inst.ttl.gz"),
    "Soda Hall": ("brick/Brick-1.4.ttl", "brick/soda_brick.ttl"),
    "LUBM(1)": ("lubm/univ-bench.owl", "lubm/lubm1.nt.gz"),
}
_FACTS = 50
_SHARE_OF_CLASSES = 0.3
_TIMEOUT = 600
_FIRST_PAGE = 50
_MEMBERS_A_REQUEST = 10
_FIXED_REQUESTS = 40
# Of LUBM(1)'s 5,916 undergraduates, four in five have no advisor.
_MANY_MEMBERS = """PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>
SELECT ?x { ?x a ub:UndergraduateStudent ; ub:advisor ?advisor }"""


class Damaged(NamedTuple):
    """A data set without some facts, and for each query the individuals that it has lost."""

    kb: KnowledgeBase
    removed: Sequence[Triple]
    lost: dict[str, set[Term]]


@dataclass
class Tally:
    """What the audits of one data set have listed and cost."""

    lost: int = 0
    listed: int = 0
    fixed_requests: float = 0
    # What the sure fixes add, and those among these facts that were taken out.
    right: set[Triple] = field(default_factory=set)
    sure: set[tuple[Triple, ...]] = field(default_factory=set)


def run(bench: Bench) -> Iterator[Figure]:
    for name, files in _DATA_SETS.items():
        with tempfile.TemporaryDirectory() as folder:
            data = damaged(*(shared(f"data/{file}") for file in files), Path(folder), Random(1))
        tally = Tally()
        for query, lost in data.lost.items():
            _audit_into(tally, data, query, lost)
        note = f"{tally.listed:,} of {tally.lost:,}, over {len(data.lost)} queries"
        yield Figure(
            f"Lost individuals that are listed, {name}", 100 * tally.listed / tally.lost, "%", at_least=100, note=note
        )
        yield Figure(f"Most requests beyond one for ten members, {name}", tally.fixed_requests, at_most=_FIXED_REQUESTS)
        note = f"{len(tally.right)} of {len(tally.sure)}"
        share = 100 * len(tally.right) / (len(tally.sure) or 1)
        yield Figure(f"Sure fixes that are a lost fact, {name}", share, "%", at_least=80, note=note)
    kb = bench.knowledge_base(bench.sizes[0])
    few, many = (
        median_time(lambda n=n: kb.audit(_MANY_MEMBERS, limit=n, other_classes=False, timeout=_TIMEOUT))[0]
        for n in (100, 1000)
    )
    yield Figure(
        "Time for 1,000 members over that for 100",
        many / few,
        "times",
        at_most=10,
        note=f"{many:.1f} s against {few:.1f} s",
    )


def _audit_into(tally: Tally, data: Damaged, query: str, lost: set[Term]) -> None:
    result = data.kb.audit(query, limit=_FIRST_PAGE, timeout=_TIMEOUT)
    members = sum(len(gap.members) for gap in result.gaps)
    tally.fixed_requests = max(tally.fixed_requests, result.stats["store_requests"] - members / _MEMBERS_A_REQUEST)
    tally.sure.update(fix.insert for fix in result.sure_fixes)
    tally.right.update(fix.insert[0] for fix in result.sure_fixes if set(fix.insert) <= set(data.removed))
    if lost - _listed(result) and members < sum(gap.count for gap in result.gaps):
        result = data.kb.audit(query, limit="all", fixes=False, timeout=_TIMEOUT)
    tally.lost += len(lost)
    tally.listed += len(lost & _listed(result))


def _listed(result: Audit) -> set[Term]:
    return {member.individual for gap in result.gaps for member in gap.members}


def damaged(ontology: Path, data: Path, folder: Path, random: Random) -> Damaged:
    """Takes out facts of many different classes and properties, and no two of one individual."""
    whole = KnowledgeBase(ontology, data)
    triples = sorted(whole.store.construct("?s ?p ?o", Deadline()))
    facts, removed, queries = FactSet(triples), list[Triple](), dict[str, None]()
    touched: set[Term] = set()
    for fact in _drawn(triples, facts, random):
        # Whoever loses two facts may fail two parts, and is then no near miss.
        if len(removed) < _FACTS and touched.isdisjoint(ends := {fact[0], *([] if fact[1] == TYPE else [fact[2]])}):
            removed.append(fact)
            touched |= ends
            queries |= dict.fromkeys(_queries_for(fact, facts, random))
    path, gone = folder / "data.nt", set(removed)
    path.write_text("".join(f"{' '.join(each)} .\n" for each in triples if each not in gone), "utf-8")
    kb = KnowledgeBase(ontology, path)
    # Nothing can find an individual whose only triple is gone.
    left = {term for each in triples if each not in gone for term in each}
    lost = {query: (_answers(whole, query) - _answers(kb, query)) & left for query in queries}
    return Damaged(kb, removed, {query: some for query, some in lost.items() if some})


def _drawn(triples: Sequence[Triple], facts: FactSet, random: Random) -> Iterator[Triple]:
    """Facts that are the only ones of their subject and property, since another would stand in for a lost one."""
    by_name = defaultdict(list)
    for subject, name, value in triples:
        classes = facts.types(subject)
        is_individual = classes and not any(each.startswith(f"<{OWL}") for each in classes)
        if is_iri(subject) and is_individual and (name == TYPE or len(facts.links(name, subject)) == 1):
            by_name[name, value if name == TYPE else ""].append((subject, name, value))
    classes, properties = ([key for key in by_name if (key[0] == TYPE) == wanted] for wanted in (True, False))
    for _ in range(10 * _FACTS):
        yield random.choice(by_name[random.choice(classes if random.random() < _SHARE_OF_CLASSES else properties)])


def _queries_for(fact: Triple, facts: FactSet, random: Random) -> Iterator[str]:
    subject, name, value = fact
    own = value if name == TYPE else min(facts.types(subject))
    yield f"SELECT ?x {{ ?x a {own} }}" if name == TYPE else f"SELECT ?x {{ ?x {name} ?y }}"
    if name == TYPE:
        if not (roles := facts.roles_of(subject)):
            return
        name = random.choice(sorted(roles))
        value = min(facts.links(name, subject))
    yield f"SELECT ?x {{ ?x a {own} ; {name} ?y }}"
    if far := facts.types(value):
        yield f"SELECT ?x {{ ?x a {min(far)} . ?y {name} ?x ; a {own} }}"


def _answers(kb: KnowledgeBase, query: str) -> set[Term]:
    return {row["x"] for row in certain_rows(kb.reasoner, query, Deadline())}
