"""Learns what the cause rests on: the trace, what is stored where the match ends, and how peers compare there."""

import difflib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.names.local_names import local_name, split_tokens
from sparql_abduct.evidence.names.wikibase import is_entity, is_statement
from sparql_abduct.evidence.peers import first_links
from sparql_abduct.evidence.surveys import Survey
from sparql_abduct.fixes.situation import Circumstances, Lack
from sparql_abduct.fixes.trace import MOST_PARTS, Break, Tracer
from sparql_abduct.fixes.trace_definitions import Definitions
from sparql_abduct.logic.atoms import arguments_of, as_triple, is_unary, predicate_of, subject_of
from sparql_abduct.logic.rules import Role, edge, inverse, is_inverse
from sparql_abduct.logic.terms import TYPE, Atom, Term, Triple, can_be_named, is_blank, is_literal
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.observer import Observer
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.entailment_check import PartCheck
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.results.model import Report, TraceStep
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.store.base import CutReply

_BREAKS_SHOWN = 3
_TRIPLES_SHOWN = 5
_OTHERS_SHOWN = 3
_NEAR_NAMES = 3
_FRAGMENT = 4
_FRAGMENTS = 6


def investigate(
    known: Circumstances, report: Report, inquiry: Inquiry, observer: Observer, evidence: Evidence
) -> Iterator[Circumstances]:
    """Yields all that is known after each step. A part that cannot be matched alone leaves the trace empty."""
    question = inquiry.question
    check = PartCheck(inquiry.decision, observer.observations, shares_module=inquiry.is_finished)
    tracer = Tracer(question.query, question.answer, question.prefixes, check)
    if inquiry.is_answer or report.status == "answer":
        yield replace(known, trace=tuple(tracer.step(part, matches=True) for part in tracer.parts))
        return
    with suppress(InputError, StoreError, CutReply):
        known = replace(known, strangers=_strangers(inquiry, evidence))
        yield known
        if inquiry.abducer and len(tracer.parts) <= MOST_PARTS:
            yield from _trace(known, tracer, Definitions(inquiry.reasoner.tbox, check), inquiry, evidence)


def _trace(
    known: Circumstances, tracer: Tracer, definitions: Definitions, inquiry: Inquiry, evidence: Evidence
) -> Iterator[Circumstances]:
    """Learns the trace, then where the match ends, then what is lacking there, and then what is there instead."""
    tbox, deadline = inquiry.reasoner.tbox, inquiry.deadline
    matched, failed = tracer.split()
    opening = [tracer.step(part, matches=True) for part in matched]
    steps = [tracer.step(part, matches=False) for part in failed]
    yield (known := replace(known, trace=(*opening, *steps)))

    breaks = {at: found for at, part in enumerate(failed[:_BREAKS_SHOWN]) if (found := tracer.break_at(part, matched))}
    if failed and not (breaks and known.expected):
        yield (known := replace(known, instead=tracer.stored_instead(failed[0], matched)))
    if not breaks:
        return
    # On a large ontology a definition may take long, and the cause can do without it.
    with suppress(OutOfTime), deadline.shortened(deadline.remaining() / 2):
        for at, place in breaks.items():
            if place.role == TYPE and place.name and len(place.individuals) == 1:
                steps[at] = replace(steps[at], definition=definitions.opened(place.name, place.individuals[0]))
    at = min(breaks)
    first = _innermost(breaks[at], steps[at].definition, definitions)
    yield (known := replace(known, place=first))

    around = [survey for place in breaks.values() for survey in _surveys_at(place, tbox).values()]
    yield (known := replace(known, lack=_lack(first, tbox, evidence, around)))

    for at, place in breaks.items():
        steps[at] = _with_instead(steps[at], place, tbox, evidence)
    yield replace(known, trace=(*opening, *steps))


def _innermost(place: Break, definition: Sequence[TraceStep], definitions: Definitions) -> Break:
    """The link that is lacking behind a lacking class: one of its definition, or the one that led to its member."""
    if _is_nearly_met(definition) and (missing := definitions.missing_link(definition)):
        return missing._replace(way=place.way if missing.individuals == place.individuals else None)
    start, role = place.way or (None, None)
    return Break([start], role, place.name) if place.role == TYPE and start and role else place


def _is_nearly_met(definition: Sequence[TraceStep]) -> bool:
    """Whether one part of the definition is to blame. Where none of several is met, the class is what is missing."""
    unmet = sum(not step.matches for step in definition)
    return unmet == 1 or 0 < unmet < len(definition)


def _surveys_at(place: Break, tbox: CompiledTBox) -> dict[bool, Survey]:
    """A survey for each direction in which the data may write the pattern's link, by whether that is outward."""
    directions = dict.fromkeys(not is_inverse(role) for role in tbox.roles.subs(place.role))
    if is_entity(place.individuals[0]):
        return {each: first_links(place.individuals[0], outward=each) for each in directions}
    return {each: surveys.triples(surveys.these(place.individuals), outward=each) for each in directions}


def _with_instead(step: TraceStep, place: Break, tbox: CompiledTBox, evidence: Evidence) -> TraceStep:
    """Adds to a step what is stored there: the links by the pattern's property, or else a few other links."""
    found: dict[Triple, Role] = {}
    for is_outward, survey in _surveys_at(place, tbox).items():
        for row in evidence.surveyor.rows(survey):
            role = row["z"] if is_outward else inverse(row["z"])
            found[as_triple(edge(role, row.get("x", place.individuals[0]), row["y"]))] = role
    # Those first links may be too few to have the pattern's own.
    for each in place.individuals if is_entity(place.individuals[0]) else ():
        values = evidence.neighbourhood.neighbours(each, place.role)
        found |= {as_triple(edge(place.role, each, value)): place.role for value in values}
    named = sorted(triple for triple in found if not any(is_blank(term) or is_statement(term) for term in triple))
    own = [triple for triple in named if found[triple] in tbox.roles.subs(place.role)]
    alongside = (triple for triple in reversed(named) if is_inverse(found[triple]) == is_inverse(place.role))
    others = {triple[1]: triple for triple in alongside if not is_literal(triple[2])}.values()
    typing = TYPE, evidence.class_links().instance_of
    shown = own[:_TRIPLES_SHOWN] or sorted(others, key=lambda triple: (triple[1] not in typing, triple))[:_OTHERS_SHOWN]
    return replace(step, instead=tuple(shown))


def _lack(place: Break, tbox: CompiledTBox, evidence: Evidence, also: Sequence[Survey]) -> Lack | None:
    """Compares the individual at which the match ends with its peers.

    None where it has such a link, and the pattern fails for a reason that lies further on.
    """
    individual, hierarchy = place.individuals[0], told_hierarchy(tbox)

    def compare() -> tuple[Comparison, frozenset[Term]]:
        for survey in also:
            evidence.surveyor.read(survey)
        return evidence.peers.compare(individual, place.role), evidence.peers.classes_of(individual)

    comparison, classes = evidence.awaiting(compare)

    def fits(value: Term, classes: Sequence[Term]) -> bool:
        if place.role == TYPE:
            return place.name in hierarchy.superclasses(value)
        if place.value or not place.name:
            return place.value in (value, None)
        return any(place.name in hierarchy.superclasses(name) for name in classes)

    own = {value: sorted(classes) for value, classes in sorted(comparison.own.items()) if not is_blank(value)}
    if place.individuals[1:] or any(fits(*each) for each in own.items()):
        return None
    # Where classes are only implied, the link alone is counted.
    counts_any = place.role != TYPE and not place.value and not comparison.has_typed_values and not own
    share = comparison.share(lambda values: any(counts_any or fits(each, list(values[each])) for each in values))
    # The counts are of stored facts, and a class or a link that the data never states may be implied for all.
    is_telling = share.have or comparison.values or not tbox.roles.subs(place.role)[1:]
    # That no one in a sample of all humans was born in some town is no news.
    is_telling = is_telling and (share.have or not (place.value and is_entity(individual)))
    peers = share if comparison.peer_class and is_telling else None
    wider = hierarchy.superclasses(place.name) if place.name and not place.value and place.role != TYPE else None
    is_unclassified = wider is not None and len(comparison.own) == len(own) == 1 and set(*own.values()) <= wider
    return Lack(
        individual, place.role, place.name, place.value, sorted(classes), own, peers, counts_any, is_unclassified
    )


def _strangers(inquiry: Inquiry, evidence: Evidence) -> dict[Term, Sequence[Term]]:
    """The expected individuals that occur nowhere, each with the nearest names that do."""
    ontology, module, surveyor = inquiry.reasoner.ontology, inquiry.module, evidence.surveyor

    def is_known(term: Term) -> bool:
        declared = ontology.classes, ontology.object_properties, ontology.data_properties, ontology.labels
        return any(term in some for some in declared) or bool(module and module.known_types(term))

    doubtful = [term for term in inquiry.question.answer.values() if can_be_named(term) and not is_known(term)]
    doubtful = [term for term in doubtful if not any(term in fact for fact in ontology.facts)]
    doubtful = [term for term in doubtful if inquiry.observation.graphs or not evidence.neighbourhood.has_seen(term)]
    surveyor.send(map(surveys.mention, doubtful))
    strangers = [term for term in doubtful if not surveyor.rows(surveys.mention(term))]
    searches = {term: _searches_for(term, inquiry.observation) for term in strangers if _fragments(term)}
    surveyor.send(survey for some in searches.values() for survey in some)
    found = {term: {row["x"] for each in some for row in surveyor.rows(each)} for term, some in searches.items()}
    return {term: _nearest(term, found.get(term, set())) for term in strangers}


def _searches_for(term: Term, observation: Observation) -> list[Survey]:
    """The surveys for names like the term's: among those that the query asks about, and the store's first ones."""
    atoms = (atom for branch in observation.branches[:1] for atom in branch.atoms)
    about_term = [atom for atom in atoms if can_be_named(predicate_of(atom)) and term in arguments_of(atom)]
    has_a_class: Atom = (TYPE, term, 0)
    groups = (_in_place_of(term, atom) for atom in (*about_term, has_a_class))
    return [surveys.classes(surveys.named_like(group, _fragments(term), 4 * _NEAR_NAMES)) for group in groups]


def _in_place_of(term: Term, atom: Atom) -> surveys.Population:
    """The stored individuals that have the atom's class or link, as the term is asked to."""
    name = predicate_of(atom)
    if is_unary(atom):
        return surveys.members(name, surveys.MOST_SEARCHED)
    return surveys.having([name if subject_of(atom) == term else inverse(name)], surveys.MOST_SEARCHED)


def _fragments(term: Term) -> list[str]:
    """Overlapping pieces of the local name, of which a slip spoils only some."""
    words = split_tokens(local_name(term))
    pieces = [word[start : start + _FRAGMENT] for word in words for start in range(0, max(1, len(word) - 2), 2)]
    return list(dict.fromkeys([*pieces[: _FRAGMENTS // 2], *pieces[-_FRAGMENTS // 2 :]]))


def _nearest(term: Term, candidates: set[Term]) -> list[Term]:
    by_name = {local_name(each): each for each in sorted(filter(can_be_named, candidates), reverse=True)}
    return [by_name[name] for name in difflib.get_close_matches(local_name(term), by_name, _NEAR_NAMES, cutoff=0.7)]
