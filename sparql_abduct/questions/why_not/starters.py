"""A few questions made from the user's own data, with which the page opens.

Each is about an individual that lacks what its peers have, or that narrowly misses a defined class.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import labels_of
from sparql_abduct.evidence.peers import Peers
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import TYPE, Term, can_be_named
from sparql_abduct.owl.axioms import conjuncts
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.questions.why_not.pipeline import why_not
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import PlainNames, labels_in
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.text.term_syntax import shorten

_QUESTIONS = 4
_CLASSES = 12
_PROPERTIES = 4
# What this share of a class has, the rest lack.
_USUAL = 0.6
_SECONDS = 5


class _Starter(NamedTuple):
    """A member of a class, and the link or the class that it lacks, or a link to a member of that class."""

    individual: Term
    own_class: Term
    link: Term | None
    name: Term | None


def starter_questions(reasoner: Reasoner) -> list[dict[str, Any]]:
    """Makes a few questions, in the form of the bundled example's.

    Each was checked to have an explanation. A slow store gives fewer, or none.
    """
    deadline, questions = Deadline(_SECONDS), list[dict[str, Any]]()
    summary = reasoner.summary()
    surveyor = Surveyor(reasoner.store, reasoner.graphs, deadline, summary)
    with suppress(OutOfTime):
        classes, used = _largest_classes(surveyor), set[Term | None]()
        if not classes and reasoner.ontology.facts:
            surveyor = Surveyor(reasoner.store, reasoner.graphs, deadline, beside=reasoner.tbox)
            classes = _largest_classes(surveyor)
        peers = Peers(surveyor, told_hierarchy(reasoner.tbox), surveyor.census)
        gaps = surveyor.awaiting(lambda: _gaps(classes, peers))
        kinds = zip_longest(gaps, surveyor.awaiting(lambda: list(_near_misses(reasoner, classes, peers))))
        for starter in filter(None, chain.from_iterable(kinds)):
            if used.isdisjoint(topics := {starter.individual, starter.name or starter.link}):
                question = _question(starter, reasoner, deadline)
                options = {"limit": 1, "findings": False, "timeout": max(deadline.remaining() / 3, 0.01)}
                asked = Question.read(question["query"], question["answer"], options, reasoner.prefixes)
                if why_not(reasoner, asked).status == "explained":
                    questions.append(question)
                    used |= topics
            if len(questions) == _QUESTIONS or not deadline.remaining():
                break
    return questions


def _largest_classes(surveyor: Surveyor) -> list[Term]:
    sizes: Mapping[Term, int]
    if surveyor.census:
        sizes = surveyor.census.classes
    else:
        surveyor.send([surveys.FIRST_CLASSES])
        sizes = {row["x"]: surveys.number_in(row["z"]) for row in surveyor.rows(surveys.FIRST_CLASSES) if "x" in row}
    own = (name for name in sizes if can_be_named(name) and not is_reserved(name))
    return sorted(own, key=lambda name: (-sizes[name], name))[:_CLASSES]


def _gaps(classes: Sequence[Term], peers: Peers) -> list[_Starter]:
    """The members that lack a link which most of their class have, the rarest gap first."""
    found = []
    for name in classes:
        group = PeerGroup.of_class(name)
        shares = {link: share for link, share in peers.usual_roles(group).items() if not is_reserved(link)}
        usual = sorted((share.have, link) for link, share in shares.items() if share.have > _USUAL * share.counted)
        for _, link in usual[:_PROPERTIES]:
            members = peers.sample(group, link).of_peers
            having: dict[Term | None, set[Term]] = defaultdict(set)
            for member, values in members.items():
                for far in chain([None] if values else [], *values.values()):
                    having[far].add(member)
            for far, some in having.items():
                lacking = sorted(filter(can_be_named, members.keys() - some))
                is_own_class = far is None or (can_be_named(far) and not is_reserved(far))
                if lacking and len(some) > _USUAL * len(members) and is_own_class:
                    found.append((len(lacking) / len(members), far or "", _Starter(lacking[0], name, link, far)))
    return [starter for *_, starter in sorted(found, key=lambda entry: entry[:2])]


def _near_misses(reasoner: Reasoner, classes: Sequence[Term], peers: Peers) -> Iterator[_Starter]:
    """A member of a class that meets one condition of a definition, the more narrowly the better."""
    above = told_hierarchy(reasoner.tbox).superclasses
    pairs = [
        (-len(above(name) & above(defined)), defined, name)
        for defined, expressions in reasoner.ontology.definitions.items()
        for name in classes
        if defined not in above(name) and any(part in above(name) for each in expressions for part in conjuncts(each))
    ]
    for _, defined, name in sorted(pairs)[:_CLASSES]:
        members = sorted(filter(can_be_named, peers.sample(PeerGroup.of_class(name), TYPE).of_peers))
        yield from (_Starter(member, name, None, defined) for member in members[:1])


def _question(starter: _Starter, reasoner: Reasoner, deadline: Deadline) -> dict[str, Any]:
    individual, own_class, link, name = starter
    terms, prefixes = list(filter(None, starter)), reasoner.prefixes
    labels = labels_of(Reader(reasoner.store, reasoner.graphs, deadline), reasoner.ontology.labels, terms)
    names = PlainNames(labels_in("en", labels), prefixes, terms)
    short = {term: shorten(term, prefixes) for term in terms}
    if link:
        patterns = [f"?x a {short[own_class]}", f"?x {short[link]} ?y", *([f"?y a {short[name]}"] if name else [])]
        lacks = f"a {name}" if name else f"“{link}”"
        topic, shows = f"{individual} without {lacks}", f"Most {own_class}s in a sample have such a link."
    else:
        patterns = [f"?x a {short[name or own_class]}"]
        topic, shows = f"{individual} is not a {name}", "It meets a part of the class's definition."
    used = sorted({text.partition(":")[0] for text in short.values()} & prefixes.keys())
    lines = [*(f"PREFIX {prefix}: <{prefixes[prefix]}>" for prefix in used), "SELECT DISTINCT ?x WHERE {"]
    return {
        "topic": names.sentence(topic),
        "title": names.sentence(f"Why is {individual} not an answer?"),
        "shows": names.sentence(shows),
        "query": "\n".join([*lines, *(f"  {pattern} ." for pattern in patterns), "}"]),
        "answer": {"x": short[individual]},
        "options": {},
    }
