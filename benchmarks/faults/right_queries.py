"""Right queries that have no rows, because the data has no such thing. There is nothing to mend."""

from benchmarks.faults.drawing import Draw, is_text, require
from benchmarks.faults.queries import Query
from benchmarks.faults.slips import local, number_in, renamed, text_of
from sparql_abduct.logic.terms import TYPE, is_iri, is_literal

_UNRECORDED = ("insuredBy", "shoeSize", "warrantyExpiry", "noiseLevel", "twitterHandle", "retiredOn", "sponsor")
_STRANGERS = ("Quillon Marsh", "Ysolde Brandvik", "Copper Lantern", "Zephyr Holdings")
_OTHER_VOCABULARIES = (
    ("http://purl.org/ontology/mo/", "MusicArtist", "biography"),
    ("http://www.w3.org/ns/dcat#", "Distribution", "downloadURL"),
    ("http://purl.org/goodrelations/v1#", "Offering", "validThrough"),
)


def no_such_combination(draw: Draw) -> Query:
    """Two conditions, each of which some individuals meet."""
    draw.constant(draw.root, is_iri)
    link, _ = draw.property_of(draw.root, is_iri)
    other = draw.one_of(draw.graph.outgoing[draw.one_of(draw.peers)].get(link, ()))
    return Query((draw.root,), (*draw.patterns, (draw.root, link, other)))


def unrecorded_property(draw: Draw) -> Query:
    name = draw.one_of(_UNRECORDED)
    link, value = f"<{draw.graph.namespace}{name}>", f"?{name}"
    if draw.chance(0.5):
        return Query((value,), ((draw.individual, link, value),))
    return Query((draw.root, value), (*draw.patterns, (draw.root, link, value)))


def individual_without_value(draw: Draw) -> Query:
    """A value that few of the peers have is asked of one that has none."""
    link, _ = draw.property_of(draw.root)
    lacking = [peer for peer in draw.peers if link not in draw.graph.outgoing[peer]]
    require(len(lacking) > len(draw.peers) / 2)
    value = draw.variable("", link)
    return Query((value,), ((draw.one_of(lacking), link, value),))


def beyond_the_largest(draw: Draw) -> Query:
    _, link, value = draw.value(draw.root, lambda each: each.endswith(">") and number_in(each) is not None)
    largest = max(number_in(each) or 0 for _, each in draw.graph.pairs[link])
    return draw.query.adding(f"FILTER({value} > {int(largest * draw.random.uniform(1, 1.5)) + 1})")


def unknown_name(draw: Draw) -> Query:
    pattern = subject, link, value = draw.value(draw.root, is_text)
    name = draw.one_of(_STRANGERS)
    if draw.chance(0.5):
        return draw.query.adding(f'FILTER(contains({value}, "{name}"))')
    return draw.query.replacing(
        pattern, (subject, link, draw.match[value].replace(text_of(draw.match[value]), name, 1))
    )


def next_identifier(draw: Draw) -> Query:
    """A record that is not loaded, whose number is close to that of another."""
    value = draw.constant(draw.root, lambda each: is_text(each) and text_of(each)[-1].isdigit())[2]
    text = text_of(value)
    other = value.replace(text, text[:-2] + str(draw.random.randrange(10, 100)), 1)
    require(text[-2].isdigit() and other not in draw.graph.terms)
    return draw.query.renaming(value, other)


def opposite(draw: Draw) -> Query:
    """The opposite of a class or a value, which is spelt much like it."""
    if draw.root_class and draw.chance(0.3):
        return draw.query.renaming(draw.root_class, renamed(draw.root_class, f"Non{local(draw.root_class)}"))
    value = draw.constant(draw.root, lambda each: is_literal(each) and text_of(each).endswith("ed"))[2]
    return draw.query.renaming(value, f'"{draw.one_of(["un", "not "])}{value[1:]}')


def vocabulary_not_loaded(draw: Draw) -> Query:
    space, name, link = draw.one_of(_OTHER_VOCABULARIES)
    return Query(("?thing", "?value"), (("?thing", TYPE, f"<{space}{name}>"), ("?thing", f"<{space}{link}>", "?value")))


KINDS = (
    no_such_combination,
    unrecorded_property,
    individual_without_value,
    beyond_the_largest,
    unknown_name,
    next_identifier,
    opposite,
    vocabulary_not_loaded,
)
