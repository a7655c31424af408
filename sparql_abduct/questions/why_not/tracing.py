"""Learns what the cause rests on: the trace, what is stored where the match ends, and how peers compare there."""

import difflib
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.counts import End
from sparql_abduct.evidence.hierarchy import hierarchy_of
from sparql_abduct.evidence.names.local_names import local_name
from sparql_abduct.evidence.surveys import Survey
from sparql_abduct.fixes.cause import Circumstances, Lack
from sparql_abduct.fixes.trace import MOST_PARTS, Break, Tracer
from sparql_abduct.fixes.trace_definitions import Definitions
from sparql_abduct.fixes.trace_matching import PartMatcher
from sparql_abduct.logic.atoms import arguments_of, as_triple, is_unary, predicate_of, subject_of
from sparql_abduct.logic.rules import Role, edge, inverse, is_inverse
from sparql_abduct.logic.terms import TYPE, Atom, Term, Triple, can_be_named, is_blank, is_literal
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.questions.why_not.proving import proof_of_answer
from sparql_abduct.results.model import Report, TraceStep
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.store.base import CutReply

_BREAKS_SHOWN = 3
_TRIPLES_SHOWN = 5
_OTHERS_SHOWN = 3
_NEAR_NAMES = 3
_FRAGMENT = 4
_FRAGMENTS = 6


def investigate(known: Circumstances, report: Report, inquiry: Inquiry, observer: Observer, is_searched: bool) -> None:
    """Fills `known` step by step. A part of the query that cannot be matched alone leaves the trace empty."""
    question = inquiry.question
    # A search that was stopped may have left large requests waiting in its module.
    module = inquiry.module if is_searched else None
    # Counting and the rules that are unfolded into the query are not in its program.
    evaluator = inquiry.evaluator() if module and inquiry.rewriting and not inquiry.rewriting.unfolded else None
    graphs = inquiry.observation.graphs
    matcher = PartMatcher(inquiry.reasoner, observer.observations, graphs, module, evaluator, inquiry.deadline)
    tracer = Tracer(question.query, question.answer, question.prefixes, matcher)
    if inquiry.is_answer or report.status == "answer":
        known.trace = tuple(tracer.step(part, matches=True) for part in tracer.parts)
        if inquiry.is_answer and report.findings and not report.proof:
            # Notes the axioms that a finding cites, so that they too are put into words.
            proof_of_answer(inquiry)
        return
    with suppress(InputError, StoreError, CutReply):
        known.strangers = _strangers(inquiry)
        if inquiry.abducer and len(tracer.parts) <= MOST_PARTS:
            _trace(known, tracer, Definitions(inquiry.reasoner.tbox, matcher), inquiry)


def _trace(known: Circumstances, tracer: Tracer, definitions: Definitions, inquiry: Inquiry) -> None:
    matched, failed = tracer.split()
    opening = [tracer.step(part, matches=True) for part in matched]
    steps = [tracer.step(part, matches=False) for part in failed]
    known.trace = (*opening, *steps)
    breaks = {at: found for at, part in enumerate(failed[:_BREAKS_SHOWN]) if (found := tracer.break_at(part, matched))}
    if not breaks:
        return
    # On a large ontology a definition may take long, and the cause can do without it.
    with suppress(OutOfTime), inquiry.deadline.shortened(inquiry.deadline.remaining() / 2):
        for at, place in breaks.items():
            if place.role == TYPE and place.name and len(place.individuals) == 1:
                steps[at] = replace(steps[at], definition=definitions.opened(place.name, place.individuals[0]))
    at, first = next(iter(breaks.items()))
    if _is_nearly_met(steps[at].definition) and (missing := definitions.missing_link(steps[at].definition)):
        first = missing._replace(way=first.way if missing.individuals == first.individuals else None)
    elif first.role == TYPE and first.way and first.way[1]:
        first = Break([first.way[0]], first.way[1], first.name)
    around = [survey for place in breaks.values() for survey in _surveys_at(place, inquiry).values()]
    known.place = first
    known.lack = _lack(first, inquiry, around)
    for at, place in breaks.items():
        steps[at] = _with_instead(steps[at], place, inquiry)
    known.trace = (*opening, *steps)


def _is_nearly_met(definition: Sequence[TraceStep]) -> bool:
    """Where none of several parts is met, the class is what is missing, and no one part of it."""
    unmet = sum(not step.matches for step in definition)
    return unmet == 1 or 0 < unmet < len(definition)


def _surveys_at(place: Break, inquiry: Inquiry) -> dict[bool, Survey]:
    """By whether they run outward: the triples in each direction in which the data may write the pattern's link."""
    directions = dict.fromkeys(not is_inverse(role) for role in inquiry.reasoner.tbox.roles.subs(place.role))
    return {each: surveys.triples(surveys.these(place.individuals), outward=each) for each in directions}


def _with_instead(step: TraceStep, place: Break, inquiry: Inquiry) -> TraceStep:
    """The triples that count as links by the pattern's property if there are any, and else a few other links."""
    found: dict[Triple, Role] = {}
    for is_outward, survey in _surveys_at(place, inquiry).items():
        for row in inquiry.gatherer.surveyor.rows(survey):
            role = row["z"] if is_outward else inverse(row["z"])
            found[as_triple(edge(role, row["x"], row["y"]))] = role
    named = sorted(triple for triple in found if not any(map(is_blank, triple)))
    own = [triple for triple in named if found[triple] in inquiry.reasoner.tbox.roles.subs(place.role)]
    alongside = (triple for triple in reversed(named) if found[triple][0] == place.role[0])
    others = {triple[1]: triple for triple in alongside if not is_literal(triple[2])}.values()
    shown = own[:_TRIPLES_SHOWN] or sorted(others, key=lambda triple: (triple[1] != TYPE, triple))[:_OTHERS_SHOWN]
    return replace(step, instead=tuple(shown))


def _lack(place: Break, inquiry: Inquiry, also: Sequence[Survey]) -> Lack | None:
    """None where the individual has such a link, and the pattern fails for a reason that lies further on."""
    individual, gatherer, hierarchy = place.individuals[0], inquiry.gatherer, hierarchy_of(inquiry.reasoner.tbox)
    comparison = gatherer.compare(End(individual, place.role), also)

    def fits(value: Term, classes: Sequence[Term]) -> bool:
        if place.role == TYPE:
            return place.name in hierarchy.superclasses(value)
        if place.value or not place.name:
            return place.value in (value, None)
        return any(place.name in hierarchy.superclasses(name) for name in classes)

    own = {value: sorted(classes) for value, classes in sorted(comparison.own.items()) if not is_blank(value)}
    if place.individuals[1:] or any(fits(*each) for each in own.items()):
        return None
    peers = comparison.of_peers.values() if comparison.peer_class else ()
    # Where classes are only implied, the link alone is counted.
    counts_any = place.role != TYPE and not place.value and not comparison.has_typed_values and not own
    have = sum(any(counts_any or fits(value, list(classes)) for value, classes in some.items()) for some in peers)
    # The counts are of stored facts, and a class or a link that the data never states may be implied for all.
    is_telling = have or any(peers) or not inquiry.reasoner.tbox.roles.subs(place.role)[1:]
    classes = sorted(gatherer.evidence.classes[individual])
    compared = len(peers) * bool(is_telling)
    return Lack(
        individual, place.role, place.name, place.value, classes, own, comparison.peer_class, compared, have, counts_any
    )


def _strangers(inquiry: Inquiry) -> dict[Term, Sequence[Term]]:
    reasoner, module, surveyor = inquiry.reasoner, inquiry.module, inquiry.gatherer.surveyor
    ontology = reasoner.ontology

    def is_known(term: Term) -> bool:
        declared = ontology.classes, ontology.object_properties, ontology.data_properties, ontology.labels
        return any(term in some for some in declared) or bool(module and module.known_types(term))

    doubtful = [term for term in inquiry.question.answer.values() if can_be_named(term) and not is_known(term)]
    doubtful = [term for term in doubtful if not any(term in fact for fact in ontology.facts)]
    surveyor.send(map(surveys.mention, doubtful))
    strangers = [term for term in doubtful if not surveyor.rows(surveys.mention(term))]
    # The individuals that the query asks about are searched besides the store's first ones.
    atoms = [
        atom for branch in inquiry.observation.branches[:1] for atom in branch.atoms if can_be_named(predicate_of(atom))
    ]
    searches = {
        term: [
            surveys.classes(surveys.named_like(group, _fragments(term), 4 * _NEAR_NAMES))
            for group in (
                *(_group(atom, term) for atom in atoms if term in arguments_of(atom)),
                _group((TYPE, term, 0), term),
            )
        ]
        for term in strangers
        if _fragments(term)
    }
    surveyor.send(survey for some in searches.values() for survey in some)
    found = {term: {row["x"] for each in some for row in surveyor.rows(each)} for term, some in searches.items()}
    return {term: _nearest(term, found.get(term, set())) for term in strangers}


def _group(atom: Atom, term: Term) -> surveys.Group:
    name = predicate_of(atom)
    if is_unary(atom):
        return surveys.members(name, surveys.MOST_SEARCHED)
    return surveys.having([name if subject_of(atom) == term else inverse(name)], surveys.MOST_SEARCHED)


def _fragments(term: Term) -> list[str]:
    """Overlapping pieces of the local name, of which a slip spoils only some."""
    words = re.findall("[A-Za-z0-9]+", local_name(term))
    pieces = [word[start : start + _FRAGMENT] for word in words for start in range(0, max(1, len(word) - 2), 2)]
    return list(dict.fromkeys([*pieces[: _FRAGMENTS // 2], *pieces[-_FRAGMENTS // 2 :]]))


def _nearest(term: Term, candidates: set[Term]) -> list[Term]:
    by_name = {local_name(each): each for each in sorted(filter(can_be_named, candidates), reverse=True)}
    return [by_name[name] for name in difflib.get_close_matches(local_name(term), by_name, _NEAR_NAMES, cutoff=0.7)]
