"""Faults of the query: its links have another shape than those of the data."""

from benchmarks.faults.drawing import Draw, require
from benchmarks.faults.of_names import slipped, vague_link
from benchmarks.faults.queries import Damage, Query
from benchmarks.faults.slips import renamed, words
from sparql_abduct.logic.terms import TYPE, is_iri, is_literal

_WORDS_OF_HIERARCHIES = {"part", "sub", "broader", "parent", "located", "within", "reports"}
_WORDS_OF_KEYS = {"id", "code", "number", "notation", "name", "email"}


def reversed_link(draw: Draw) -> Damage:
    right = draw.everyday()
    subject, link, value = draw.one_of(each for each in right.links if is_iri(draw.fact(each)[2]))
    return Damage(right, right.replacing((subject, link, value), (value, link, subject)))


def reversed_and_misnamed(draw: Draw) -> Damage:
    right, wrong = reversed_link(draw)
    return Damage(right, slipped(draw, wrong, draw.one_of(wrong.names)))


def missing_hop(draw: Draw) -> Damage:
    """A value is asked of an individual, and belongs to its neighbour."""
    before = draw.query
    middle = draw.step(draw.root, typed=0)
    last = draw.value(middle) if draw.chance(0.5) else draw.constant(middle)
    _, link, value = last
    require(link not in draw.graph.outgoing[draw.individual])
    right = draw.query.selecting(value) if value in draw.match else draw.query
    return Damage(right, Query(right.columns, (*before.patterns, (draw.root, link, value))))


def needless_hop(draw: Draw) -> Damage:
    """A value is sought on a node in between, which the data does not have."""
    pattern = subject, link, value = draw.value(draw.root, is_literal)
    right = draw.query.selecting(value)
    details = renamed(link, draw.one_of(["details", "hasInfo", "profile"]))
    steps = [(details, link), (link, renamed(link, "value"))]
    first, second = draw.one_of(steps)
    return Damage(right, right.replacing(pattern, (subject, first, "?node"), ("?node", second, value)))


def _shortcut(draw: Draw, steps: int) -> Damage:
    """One link for a path between typed ends. It is a shortest one, or nobody could tell that it was meant."""
    require(draw.root_class)
    end = draw.root
    for left in reversed(range(steps)):
        end = draw.step(end, typed=0 if left else 1)
    right = draw.query.selecting(end)
    last = right.links[-1][1]
    link = last if draw.chance(0.6) else vague_link(draw, last)
    first_type, last_type = (each for each in right.patterns if each[1] == TYPE)
    require(draw.graph.distance(first_type[2], last_type[2]) == steps)
    return Damage(right, Query(right.columns, (first_type, (draw.root, link, end), last_type)))


def shortcut_of_two(draw: Draw) -> Damage:
    return _shortcut(draw, 2)


def shortcut_of_three(draw: Draw) -> Damage:
    return _shortcut(draw, 3)


def shortcut_of_four(draw: Draw) -> Damage:
    return _shortcut(draw, 4)


def joined_to_id(draw: Draw) -> Damage:
    """A link is joined to its target's key, as in SQL."""
    target = draw.step(draw.root, typed=1, forward=True)
    link = draw.query.links[0]
    _, key, value = draw.value(target, is_literal)
    keys = [each for _, each in draw.graph.pairs[key]]
    require(len(set(keys)) == len(keys) and _WORDS_OF_KEYS & set(words(key)))
    right = draw.query.selecting(target)
    return Damage(right, right.replacing(link, (draw.root, link[1], value)))


def both_for_either(draw: Draw) -> Damage:
    """Two values of a single-valued link are both demanded."""
    pattern = subject, link, value = draw.constant(draw.root)
    values = [draw.graph.outgoing[peer].get(link, ()) for peer in draw.peers]
    require(all(len(each) < 2 for each in values))
    other = draw.one_of(each[0] for each in values if each and each[0] != value)
    right = draw.query.replacing(pattern, (subject, link, "?either")).adding(f"VALUES ?either {{ {value} {other} }}")
    return Damage(right, draw.query.replacing(pattern, pattern, (subject, link, other)))


def one_step_of_hierarchy(draw: Draw) -> Damage:
    """Only the direct members of a whole are asked for, and all were meant."""
    link, parent = draw.property_of(draw.root, is_iri)
    require(_WORDS_OF_HIERARCHIES & set(words(link)))
    top = draw.one_of(draw.graph.outgoing[parent].get(link, ()))
    before = draw.query
    right, wrong = (Query(before.columns, (*before.patterns, (draw.root, path, top))) for path in (f"{link}+", link))
    return Damage(right, wrong)


FAULTS = (
    reversed_link,
    reversed_and_misnamed,
    missing_hop,
    needless_hop,
    shortcut_of_two,
    shortcut_of_three,
    shortcut_of_four,
    joined_to_id,
    both_for_either,
    one_step_of_hierarchy,
)
