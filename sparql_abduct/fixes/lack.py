"""The sentences that say what a tuple lacks where its match ends. Terms stand in them in full."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from sparql_abduct.fixes.nearest_miss import stored_in_words
from sparql_abduct.fixes.situation import Circumstances, Lack
from sparql_abduct.fixes.trace import Break
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import edge, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, is_literal
from sparql_abduct.results.model import Finding
from sparql_abduct.results.nouns import NOUN, by_noun
from sparql_abduct.results.prose import links_in_words, listed, quoted
from sparql_abduct.results.statements import fact_in_words, number_of_links

_NAMED = 3


def what_is_lacking(known: Circumstances, findings: Sequence[Finding]) -> str:
    """What the tuple has and lacks, and what stands in the way of adding that."""
    if known.strangers:
        return " ".join(absences(known.strangers))
    if aggregate := next((finding for finding in findings if finding.kind == "aggregate"), None):
        return aggregate.message
    sentence = " ".join([*_way(known.place), _lack(known.lack)]) if known.lack else _unmatched(known)
    if conflict := next((finding for finding in findings if finding.kind == "conflict"), None):
        sentence += f" The facts that would make it an answer contradict {_obstacle(conflict)}."
    return sentence


def _obstacle(conflict: Finding) -> str:
    return f"what is stored: {_few(map(fact_in_words, conflict.stored))}" if conflict.stored else "the ontology"


def absences(strangers: Mapping[Term, Sequence[Term]]) -> Iterator[str]:
    for term, near in strangers.items():
        yield f"{term} occurs nowhere in the data or the ontology."
        if near:
            yield f"The nearest {'names are' if near[1:] else 'name is'} {listed(near)}."


def _unmatched(known: Circumstances) -> str:
    """What fails, where that is not at one individual."""
    it = known.it
    if known.expected and (place := known.place) and place.individuals[1:]:
        link = links_in_words(1, place.role, _far_end(place)).replace("1", "a", 1)
        asked = f"is a {place.name}" if place.role == TYPE else f"has {link}"
        return f"{it} leads to {_few(place.individuals)}, and none of them {asked}."
    failed = [f"`{step.pattern}`" for step in known.trace if not step.matches]
    if not failed:
        return f"{it} lacks facts that the query asks for."
    matched = [f"`{step.pattern}`" for step in known.trace if step.matches]
    if known.expected:
        sentence = f"{it} matches part of the query, but not" if matched else f"{it} has no stored facts that match"
    else:
        sentence = f"Nothing that matches {_few(matched)} also matches" if matched else "Nothing in the data matches"
    return " ".join(
        [f"{sentence} {listed(failed[:_NAMED], 'or')}.", *map(stored_in_words, filter(None, [known.instead]))]
    )


def _way(place: Break | None) -> Iterator[str]:
    """How the individual at which the match ends is related to one that the question names."""
    if place and place.way:
        (start, role), reached = place.way, place.individuals[0]
        yield f"{fact_in_words(as_triple(edge(role, start, reached)))}." if role else f"{start} leads to {reached}."


def _lack(lack: Lack) -> str:
    if lack.is_value_unclassified:
        return _unclassified_value(lack)
    sentence = _missing_class(lack) if lack.role == TYPE else _missing_link(lack)
    # That no peer is linked to the very same individual says nothing.
    if not lack.peers or (lack.value and not lack.peers.have):
        return sentence
    link = "a link by that property" if lack.counts_any_link and lack.name else "one"
    link = "such a link" if link == "one" and is_inverse(lack.role) else link
    what = "that class" if lack.role == TYPE else "that value" if lack.value else link
    return f"{sentence} {lack.peers.in_words(has=f'has {what}', have=f'have {what}')}".strip()


def _unclassified_value(lack: Lack) -> str:
    """Blue Warehouse's permit, Permit 17, is not recorded as an approved permit."""
    (value,) = lack.values
    fault = f"is a literal, not a {lack.name}" if is_literal(value) else f"is not recorded as a {lack.name}"
    if is_inverse(lack.role):
        return f"{value} {fault}. It is what links to {lack.individual} by {quoted(property_of(lack.role))}."
    as_link = f"{lack.individual} has a {quoted(lack.role)} link to {value}, which {fault}."
    return by_noun(lack.role, f"{lack.individual}'s {NOUN}, {value}, {fault}.", as_link)


def _missing_class(lack: Lack) -> str:
    if not lack.classes:
        return f"{lack.individual} has no class, and the query needs it to be a {lack.name}."
    return f"{lack.individual} is not recorded as a {lack.name}, only as {_some(lack.classes)}."


def _missing_link(lack: Lack) -> str:
    if not (lack.value or lack.values):
        return f"{number_of_links(lack.individual, lack.role, 0, lack.name)}."
    classes = sorted({name for names in lack.values.values() for name in names[:1]})
    has = _some(classes) if classes and lack.name and not lack.value else _few(lack.values)
    missing, way = links_in_words(0, lack.role, _far_end(lack)), "from" if is_inverse(lack.role) else "to"
    as_link = f"{lack.individual} has {missing}{f', only {way} {has}' if has else ''}."
    if not lack.value or is_inverse(lack.role):
        return as_link
    as_noun = f"{lack.individual} does not have the {NOUN} {lack.value}{f', only {has}' if has else ''}."
    return by_noun(property_of(lack.role), as_noun, as_link)


def _far_end(link: Break | Lack) -> str | None:
    return link.value or (link.name and f"a {link.name}")


def _some(classes: Iterable[Term]) -> str:
    return _few(f"a {name}" for name in classes)


def _few(words: Iterable[str]) -> str:
    every = list(words)
    return listed(every if len(every) <= _NAMED else [*every[: _NAMED - 1], "others"])
