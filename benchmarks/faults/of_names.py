"""Faults of the query: a class, a property or an individual goes by a name that the data does not use."""

from dataclasses import replace

from benchmarks.faults import slips
from benchmarks.faults.drawing import Draw, is_text, require
from benchmarks.faults.graph import is_built_in
from benchmarks.faults.queries import Damage, Query, written
from benchmarks.faults.slips import Slip, local, renamed, telling_words, text_of, words
from sparql_abduct.logic.terms import OWL, RDF, RDFS, TYPE, is_iri, split_iri

_VAGUE_LINKS = ("relatedTo", "associatedWith", "belongsTo", "has", "contains", "connectedTo")


def slipped(draw: Draw, query: Query, name: str, slip: Slip | None = None) -> Query:
    """The query with a slip in the name, wherever that stands."""
    wrong = (slip or draw.one_of(slips.OF_NAMES))(name, draw.random)
    require(wrong not in draw.graph.terms)
    return query.renaming(name, wrong)


def vague_link(draw: Draw, like: str) -> str:
    return renamed(like, draw.one_of(_VAGUE_LINKS))


def _with_slip(draw: Draw, slip: Slip) -> Damage:
    right = draw.everyday()
    return Damage(right, slipped(draw, right, draw.one_of(right.names), slip))


def misspelt_name(draw: Draw) -> Damage:
    return _with_slip(draw, slips.misspelt)


def restyled_name(draw: Draw) -> Damage:
    return _with_slip(draw, slips.restyled)


def synonym(draw: Draw) -> Damage:
    return _with_slip(draw, slips.synonym)


def wrong_namespace(draw: Draw) -> Damage:
    """One wrong PREFIX line, which spoils every name that uses it."""
    right = wrong = draw.everyday()
    name = draw.one_of(right.names)
    other = split_iri(slips.other_namespace(name, draw.random))[0]
    for each in filter(is_iri, dict.fromkeys(term for pattern in right.patterns for term in pattern if term != TYPE)):
        if split_iri(each)[0] == split_iri(name)[0]:
            wrong = wrong.renaming(each, f"<{other}{local(each)}>")
    return Damage(right, wrong)


def invented_link(draw: Draw) -> Damage:
    """A vague or made-up property between two typed ends."""
    end = draw.step(draw.root, typed=1)
    right = draw.query.selecting(end)
    subject, link, value = right.links[0]
    after_its_end = renamed(link, f"has{local(draw.one_of(draw.graph.classes.get(draw.match[value], ())))}")
    return Damage(
        right,
        right.replacing((subject, link, value), (subject, draw.one_of([vague_link(draw, link), after_its_end]), value)),
    )


def sibling_class(draw: Draw) -> Damage:
    """A class of the ontology that the data never uses, for one that means much the same."""
    right, graph = draw.everyday(), draw.graph
    name = draw.one_of(value for _, link, value in right.patterns if link == TYPE)
    unused = (
        other for other in graph.parents if other not in graph.members and other not in graph.parents.get(name, ())
    )
    return Damage(right, right.renaming(name, draw.one_of(each for each in unused if slips.mean_the_same(each, name))))


def property_of_another_class(draw: Draw) -> Damage:
    """A property that the data has only elsewhere, for one that ends in the same word."""
    _, link, value = draw.value(draw.root)
    right, graph = draw.query.selecting(value), draw.graph
    other = draw.one_of(each for each in graph.pairs if telling_words(each)[-1:] == telling_words(link)[-1:])
    require(not any(other in graph.outgoing[peer] for peer in draw.peers))
    return Damage(right, right.renaming(link, other))


def wrong_type_property(draw: Draw) -> Damage:
    right = draw.everyday()
    wrong = draw.one_of([f"<{RDFS}type>", f"<{OWL}Class>", f"<{RDF}Type>", f"<{draw.graph.namespace}type>"])
    return Damage(right, right.renaming(TYPE, wrong))


def _with_individual(draw: Draw) -> tuple[Query, str]:
    individual = draw.constant(draw.near(), lambda value: is_iri(value) and not is_built_in(value))[2]
    return draw.query, individual


def relative_iri(draw: Draw) -> Damage:
    right, individual = _with_individual(draw)
    require(local(individual))
    return Damage(right, right.renaming(individual, f"<{local(individual)}>"))


def guessed_individual(draw: Draw) -> Damage:
    """An IRI that is made up from the individual's name, or is in the vocabulary's namespace."""
    right, individual = _with_individual(draw)
    label = draw.graph.label(individual)
    name = "_".join(filter(str.isalnum, text_of(label).split())) if label else local(individual)
    guess = draw.one_of(
        [renamed(individual, name), f"<{draw.graph.namespace}{name}>", slips.restyled(individual, draw.random)]
    )
    require(name and guess not in draw.graph.terms)
    return Damage(right, right.renaming(individual, guess))


def namesake(draw: Draw) -> Damage:
    """An individual that has the same name as the one that was meant."""
    right, individual = _with_individual(draw)
    graph, label = draw.graph, draw.graph.label(individual)
    require(label)
    others = (each for members in graph.members.values() for each in members if graph.label(each) == label)
    other = draw.one_of(others)
    require(right.links[-1][1] not in graph.incoming[other])
    return Damage(right, right.renaming(individual, other))


def text_for_iri(draw: Draw) -> Damage:
    right, individual = _with_individual(draw)
    label = draw.graph.label(individual)
    text = text_of(label) if label else draw.one_of([" ".join(words(individual)), local(individual)])
    require(text)
    return Damage(right, right.renaming(individual, f'"{text}"'))


def iri_for_text(draw: Draw) -> Damage:
    text = draw.constant(draw.near(), lambda value: is_text(value) and text_of(value).replace(" ", "").isalpha())[2]
    guess = f"<{draw.graph.namespace}{text_of(text).title().replace(' ', '')}>"
    return Damage(draw.query, draw.query.renaming(text, guess))


def two_wrong_names(draw: Draw) -> Damage:
    right = wrong = draw.everyday()
    require(len(right.names) > 1)
    for name in draw.random.sample(right.names, 2):
        wrong = slipped(draw, wrong, name)
    return Damage(right, wrong)


def name_in_negation(draw: Draw) -> Damage:
    """Two wrong names, of which one makes a negation exclude nothing."""
    _, link, _ = draw.value(draw.root)
    kept = draw.query
    peer = draw.graph.outgoing[draw.one_of(peer for peer in draw.peers if link in draw.graph.outgoing[peer])]
    own = draw.graph.outgoing[draw.individual]
    other, end = draw.one_of(
        (each, ends[0]) for each, ends in peer.items() if is_iri(ends[0]) and ends[0] not in own.get(each, ())
    )
    excluded = written((draw.root, other, end if other in own else "?other"))
    right = kept.adding(f"{draw.one_of(['FILTER NOT EXISTS', 'MINUS'])} {{ {excluded} }}")
    outer = slipped(draw, right, draw.one_of(name for name in kept.names if name != other))
    return Damage(right, slipped(draw, outer, other))


def name_in_optional(draw: Draw) -> Damage:
    """A wrong name that leaves a column empty, often beside one that loses the row."""
    kept = draw.everyday()
    pattern = draw.value(draw.root)
    right = kept.selecting(pattern[2]).adding(f"OPTIONAL {{ {written(pattern)} }}")
    wrong = slipped(draw, right, pattern[1])
    return Damage(right, slipped(draw, wrong, draw.one_of(kept.names)) if draw.chance(0.6) else wrong)


def name_in_subquery(draw: Draw) -> Damage:
    outer = draw.query
    draw.constant(draw.near())
    inner = Query(outer.columns, tuple(draw.patterns[len(outer.patterns) :]))
    right = outer.adding(f"{{ SELECT DISTINCT {draw.root} WHERE {{ {written(*inner.patterns)} }} }}")
    return Damage(right, slipped(draw, right, draw.one_of(inner.names)))


def name_under_count(draw: Draw) -> Damage:
    end = draw.step(draw.root)
    right = replace(draw.query, counted=end)
    return Damage(right, slipped(draw, right, draw.one_of(right.names)))


FAULTS = (
    misspelt_name,
    restyled_name,
    synonym,
    wrong_namespace,
    invented_link,
    sibling_class,
    property_of_another_class,
    wrong_type_property,
    relative_iri,
    guessed_individual,
    namesake,
    text_for_iri,
    iri_for_text,
    two_wrong_names,
    name_in_negation,
    name_in_optional,
    name_in_subquery,
    name_under_count,
)
