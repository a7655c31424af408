"""The cause: is it the query, the data, reasoning or the ontology? Terms stand in its sentence in full."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.fixes.trace import Break
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import Role, edge, is_inverse
from sparql_abduct.logic.terms import TYPE, Term, Triple
from sparql_abduct.results.model import Cause, Finding, Report, TraceStep
from sparql_abduct.results.prose import links_in_words, listed, quoted, share_in_words

# These findings blame neither the query's words nor its form.
_OF_DATA = ("required-pattern", "conflict", "aggregate", "same-individual", "different-names")
_OF_ONTOLOGY = ("one-way-axiom", "missing-axiom", "open-world", "ignored-axiom")
_NAMED = 3


class Lack(NamedTuple):
    """What an individual lacks where the match ends, what it has there, and how its peers compare."""

    individual: Term
    # rdf:type, for a class.
    role: Role
    # The class, or that of the link's other end; and that end, if it is given.
    name: Term | None
    value: Term | None
    classes: Sequence[Term]
    # Its values for the role, with their classes.
    values: Mapping[Term, Sequence[Term]]
    peer_class: Term | None
    peers: int
    peers_with_it: int
    # Set where any link by the role was counted, since the data states no class of the other ends.
    counts_any_link: bool


@dataclass(frozen=True)
class Circumstances:
    """What has been learnt for the cause. Whatever the time did not allow is left empty."""

    # Whether the search settled that the tuple follows or not, and whether the store's own answer was checked.
    is_settled: bool = False
    is_diagnosed: bool = False
    expected: Sequence[Term] = ()
    trace: tuple[TraceStep, ...] = ()
    # Where the match ends, and what is lacking there if that is at one individual.
    place: Break | None = None
    lack: Lack | None = None
    # The expected individuals that occur nowhere, each with the nearest names that do.
    strangers: dict[Term, Sequence[Term]] = field(default_factory=dict)


def cause_of(report: Report, known: Circumstances) -> Cause:
    """Decides where the fault lies, trying the query first, then the ontology, and then the data."""
    findings = report.findings
    it = listed(known.expected) if len(known.expected) == 1 else "The expected answer"
    if report.status == "answer":
        if any(finding.kind == "needs-reasoning" for finding in findings):
            return Cause(
                "reasoning", f"{it} matches the query under the ontology, but the store alone does not return it."
            )
        if known.is_diagnosed:
            return Cause("none", f"{it} is not missing: the store returns it.")
        return Cause(
            "unknown", f"{it} follows, but the store or the time gave out before the store's own answer was checked."
        )
    blaming = [finding for finding in findings if _blames_query(finding)]
    if fault := next((finding for finding in blaming if finding.query), next(iter(blaming), None)):
        strangers = {} if fault.kind in ("unknown-term", "other-graph") else known.strangers
        return Cause("query", " ".join([*_absences(strangers), fault.message]))
    if known.strangers:
        return Cause("data", " ".join(_absences(known.strangers)))
    if fault := _axiom_at_fault(report, known):
        return Cause("ontology", fault.message)
    if not known.is_settled or (not report.explanations and not findings and _has_given_out(report)):
        return Cause("unknown", "The store or the time gave out before the cause was found.")
    if fault := next((finding for finding in findings if finding.kind in ("aggregate", "same-individual")), None):
        return Cause("data", fault.message)
    sentence = " ".join([*_way(known.place), _lack(known.lack)]) if known.lack else _unmatched(it, known)
    if conflict := next((finding for finding in findings if finding.kind == "conflict"), None):
        sentence += f" The facts that would make it an answer contradict {_obstacle(conflict)}."
    return Cause("data", sentence)


def _obstacle(conflict: Finding) -> str:
    return f"what is stored: {_few(map(_fact, conflict.stored))}" if conflict.stored else "the ontology"


def _fact(triple: Triple) -> str:
    subject, name, value = triple
    return f"{subject} is a {value}" if name == TYPE else f"{subject} has a {quoted(name)} link to {value}"


def _blames_query(finding: Finding) -> bool:
    if finding.query:
        return finding.kind != "required-pattern"
    return finding.kind not in (*_OF_DATA, *_OF_ONTOLOGY)


def _has_given_out(report: Report) -> bool:
    return any(gap.reason in ("timeout", "store") for gap in report.incomplete)


def _axiom_at_fault(report: Report, known: Circumstances) -> Finding | None:
    """The finding about an axiom that is the cause, if one is.

    An axiom that is not used bears on many questions. It is the cause only where no plain fact is missing.
    """
    for finding in report.findings:
        if finding.kind in ("one-way-axiom", "missing-axiom"):
            return finding
    failed = [step for step in known.trace if not step.matches]
    meets_definitions = bool(failed) and all(map(_meets_definition, failed))
    lacks_only_class = bool(known.lack and known.lack.role == TYPE and not known.lack.peers_with_it)
    is_undefined = not any(step.definition for step in failed)
    for finding in report.findings:
        is_closed = finding.kind == "open-world" and lacks_only_class and is_undefined
        if finding.kind in _OF_ONTOLOGY and (meets_definitions or is_closed or not report.explanations):
            return None if any(other.kind == "conflict" for other in report.findings) else finding
    return None


def _meets_definition(step: TraceStep) -> bool:
    """Whether each condition that can be checked holds."""
    return bool(step.definition) and all(each.matches or _meets_definition(each) for each in step.definition)


def _absences(strangers: Mapping[Term, Sequence[Term]]) -> Iterator[str]:
    for term, near in strangers.items():
        yield f"{term} occurs nowhere in the data or the ontology."
        if near:
            yield f"The nearest {'names are' if near[1:] else 'name is'} {listed(near)}."


def _unmatched(it: str, known: Circumstances) -> str:
    if (place := known.place) and place.individuals[1:]:
        asked = f"not a {place.name}" if place.role == TYPE else links_in_words(0, place.role, _far_end(place))
        return f"{it} leads to {_few(place.individuals)}, and each {'is' if place.role == TYPE else 'has'} {asked}."
    failed = [f"`{step.pattern}`" for step in known.trace if not step.matches]
    if not failed:
        return f"{it} lacks facts that the query asks for."
    return f"{it} has no stored facts that match {listed(failed[:_NAMED])}."


def _way(place: Break | None) -> Iterator[str]:
    """How the individual at which the match ends is related to one that the question names."""
    if place and place.way:
        (start, role), reached = place.way, place.individuals[0]
        yield f"{_fact(as_triple(edge(role, start, reached)))}." if role else f"{start} leads to {reached}."


def _lack(lack: Lack) -> str:
    if lack.role == TYPE:
        has = f"is {_some(lack.classes)}, but not" if lack.classes else "has no stated class, and nothing makes it"
        sentence = f"{lack.individual} {has} a {lack.name}."
    else:
        missing = links_in_words(0, lack.role, _far_end(lack))
        if lack.values:
            classes = sorted({name for names in lack.values.values() for name in names[:1]})
            has = _some(classes) if classes and lack.name and not lack.value else _few(lack.values)
            sentence = f"{lack.individual} has {missing}, only {'from' if is_inverse(lack.role) else 'to'} {has}."
        elif lack.classes:
            sentence = f"{lack.individual} is a {lack.peer_class or lack.classes[0]}, but has {missing}."
        else:
            sentence = f"{lack.individual} has {missing}."
    if not lack.peers:
        return sentence
    share = share_in_words(lack.peers_with_it, lack.peers, str(lack.peer_class))
    link = "a link by that property" if lack.counts_any_link and lack.name else "one"
    return f"{sentence[:-1]}; {share} {'that class' if lack.role == TYPE else link}."


def _far_end(link: Break | Lack) -> str | None:
    return link.value or (link.name and f"a {link.name}")


def _some(classes: Iterable[Term]) -> str:
    return _few(f"a {name}" for name in classes)


def _few(words: Iterable[str]) -> str:
    every = list(words)
    return listed(every if len(every) <= _NAMED else [*every[: _NAMED - 1], "others"])
