"""Faults of the data: one fact that a right query needs is lost or stored wrongly."""

from typing import NamedTuple

from benchmarks.faults import slips
from benchmarks.faults.cases import Change
from benchmarks.faults.drawing import Draw, is_text, require
from benchmarks.faults.graph import Triple
from benchmarks.faults.queries import Query, written
from benchmarks.faults.slips import Slip, number_in, telling_words, text_of, words
from sparql_abduct.logic.terms import TYPE, is_iri, is_literal

# A value that fewer of the peers have than this is not missed by anybody.
_LEAST_WITH_EXPECTED_VALUE = 0.6


class Flaw(NamedTuple):
    """A right query, an individual that it should return, and the change that mends the flawed triples."""

    query: Query
    individual: str
    mend: Change


def _stored_as(draw: Draw, pattern: Triple, wrong: Triple) -> Flaw:
    require(wrong not in draw.graph.triples)
    return Flaw(draw.query, draw.individual, Change((wrong,), (draw.fact(pattern),)))


def _any_link(draw: Draw) -> Triple:
    return draw.constant(draw.near()) if draw.chance(0.5) else draw.value(draw.near())


def _class_pattern(draw: Draw) -> Triple:
    return draw.one_of(each for each in draw.everyday().patterns if each[1] == TYPE)


def _link_to_individual(draw: Draw) -> Triple:
    """A link whose target the query names, or says more about."""
    if draw.chance(0.5):
        return draw.constant(draw.near(), is_iri)
    draw.step(draw.root, typed=1, forward=True)
    return draw.query.links[0]


def _slipped(draw: Draw, name: str, slip: Slip) -> str:
    wrong = slip(name, draw.random)
    require(wrong not in draw.graph.terms)
    return wrong


def lost_link(draw: Draw) -> Flaw:
    pattern = draw.constant(draw.near(), is_iri)
    return Flaw(draw.query, draw.individual, Change(insert=(draw.fact(pattern),)))


def lost_value(draw: Draw) -> Flaw:
    pattern = draw.value(draw.root)
    having = sum(pattern[1] in draw.graph.outgoing[peer] for peer in draw.peers)
    require(having >= _LEAST_WITH_EXPECTED_VALUE * len(draw.peers))
    query = draw.query.selecting(pattern[2])
    return Flaw(query, draw.individual, Change(insert=(draw.fact(pattern),), any_value=True))


def lost_class(draw: Draw) -> Flaw:
    pattern = _class_pattern(draw)
    return Flaw(draw.query, draw.individual, Change(insert=(draw.fact(pattern),)))


def _with_slip_in_property(draw: Draw, slip: Slip) -> Flaw:
    pattern = _any_link(draw)
    subject, link, value = draw.fact(pattern)
    return _stored_as(draw, pattern, (subject, _slipped(draw, link, slip), value))


def stored_property_misspelt(draw: Draw) -> Flaw:
    return _with_slip_in_property(draw, draw.one_of([slips.misspelt, slips.restyled]))


def stored_property_in_wrong_namespace(draw: Draw) -> Flaw:
    return _with_slip_in_property(draw, slips.other_namespace)


def stored_class_misspelt(draw: Draw) -> Flaw:
    pattern = _class_pattern(draw)
    subject, _, name = draw.fact(pattern)
    wrong = _slipped(draw, name, draw.one_of([slips.misspelt, slips.other_namespace]))
    return _stored_as(draw, pattern, (subject, TYPE, wrong))


def stored_target_misspelt(draw: Draw) -> Flaw:
    pattern = _link_to_individual(draw)
    subject, link, value = draw.fact(pattern)
    wrong = _slipped(draw, value, draw.one_of([slips.misspelt, slips.other_namespace]))
    return _stored_as(draw, pattern, (subject, link, wrong))


def stored_text_for_iri(draw: Draw) -> Flaw:
    pattern = _link_to_individual(draw)
    subject, link, value = draw.fact(pattern)
    return _stored_as(
        draw,
        pattern,
        (subject, link, draw.one_of([f'"{value[1:-1]}"', draw.graph.label(value) or f'"{slips.local(value)}"'])),
    )


def stored_number_as_text(draw: Draw) -> Flaw:
    pattern = draw.value(draw.root, lambda each: each.endswith(">") and number_in(each) is not None)
    subject, link, value = draw.fact(pattern)
    flaw = _stored_as(draw, pattern, (subject, link, f'"{text_of(value)}"'))
    return flaw._replace(query=flaw.query.adding(f"FILTER({pattern[2]} > {int(float(text_of(value)) * 0.9) - 1})"))


def _with_slip_in_text(draw: Draw, slip: Slip) -> Flaw:
    pattern = draw.constant(draw.near(), is_text)
    subject, link, value = draw.fact(pattern)
    return _stored_as(draw, pattern, (subject, link, slip(value, draw.random)))


def stored_with_wrong_tag(draw: Draw) -> Flaw:
    return _with_slip_in_text(draw, slips.retagged)


def stored_with_stray_space(draw: Draw) -> Flaw:
    return _with_slip_in_text(draw, slips.spaced)


def stored_text_misspelt(draw: Draw) -> Flaw:
    return _with_slip_in_text(
        draw, lambda value, random: value.replace(text_of(value), slips.typo(text_of(value), random), 1)
    )


def stored_backwards(draw: Draw) -> Flaw:
    pattern = _link_to_individual(draw)
    subject, link, value = draw.fact(pattern)
    return _stored_as(draw, pattern, (value, link, subject))


def stored_with_like_property(draw: Draw) -> Flaw:
    """Another property of the data, with a word in common or with the same value elsewhere."""
    pattern, graph = _any_link(draw), draw.graph
    subject, link, value = draw.fact(pattern)
    telling = set(telling_words(link))
    alike = (each for each in graph.pairs if telling & set(words(each)) or each in graph.incoming.get(value, ()))
    other = draw.one_of(each for each in alike if is_literal(graph.pairs[each][0][1]) == is_literal(value))
    return _stored_as(draw, pattern, (subject, other, value))


def stored_in_wrong_class(draw: Draw) -> Flaw:
    """Mostly a sibling of the right class, as from a list to choose from."""
    pattern, graph = _class_pattern(draw), draw.graph
    subject, _, name = draw.fact(pattern)
    others = [each for each in graph.members if each and each != name]
    siblings = [each for each in others if set(graph.parents.get(each, ())) & set(graph.parents.get(name, ()))]
    return _stored_as(
        draw, pattern, (subject, TYPE, draw.one_of(siblings if siblings and draw.chance(0.7) else others))
    )


def stored_with_wrong_target(draw: Draw) -> Flaw:
    pattern = draw.constant(draw.root, is_iri)
    subject, link, _ = draw.fact(pattern)
    return _stored_as(
        draw, pattern, (subject, link, draw.one_of(draw.graph.outgoing[draw.one_of(draw.peers)].get(link, ())))
    )


def stray_excluding_fact(draw: Draw) -> Flaw:
    """A second value of a single-valued link, which a negation sets against the tuple."""
    link, own = draw.property_of(draw.root)
    values = [draw.graph.outgoing[peer].get(link, ()) for peer in draw.peers]
    require(draw.root_class and all(len(each) < 2 for each in values))
    stray = draw.one_of(each[0] for each in values if each and each[0] != own and (is_iri(each[0]) or is_text(each[0])))
    query = draw.query.adding(f"FILTER NOT EXISTS {{ {written((draw.root, link, stray))} }}")
    return Flaw(query, draw.individual, Change(delete=((draw.individual, link, stray),)))


FAULTS = (
    lost_link,
    lost_value,
    lost_class,
    stored_property_misspelt,
    stored_property_in_wrong_namespace,
    stored_class_misspelt,
    stored_target_misspelt,
    stored_text_for_iri,
    stored_number_as_text,
    stored_with_wrong_tag,
    stored_with_stray_space,
    stored_text_misspelt,
    stored_backwards,
    stored_with_like_property,
    stored_in_wrong_class,
    stored_with_wrong_target,
    stray_excluding_fact,
)
