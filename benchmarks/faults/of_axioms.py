"""Faults of the ontology: the axiom by which an individual is in a class, or has a link, is lost or wrong."""

from benchmarks.faults import slips
from benchmarks.faults.cases import Change
from benchmarks.faults.drawing import Draw, require
from benchmarks.faults.graph import SUBCLASS, Triple, is_built_in
from benchmarks.faults.of_data import Flaw
from benchmarks.faults.queries import Query
from sparql_abduct.logic.terms import OWL, RDFS, TYPE, is_iri

_SUBPROPERTY = f"<{RDFS}subPropertyOf>"


def _needing_subclass(draw: Draw) -> tuple[Query, Triple]:
    """A query for the only superclass of the root's class, and the axiom that it rests on."""
    parents = draw.graph.parents.get(draw.root_class, ())
    require(draw.root_class and len(parents) == 1 and not is_built_in(parents[0]))
    return Query((draw.root,), ((draw.root, TYPE, parents[0]),)), (draw.root_class, SUBCLASS, parents[0])


def _stated_as(draw: Draw, query: Query, axiom: Triple, wrong: Triple) -> Flaw:
    require(wrong != axiom)
    return Flaw(query, draw.individual, Change((wrong,), (axiom,)))


def lost_subclass_axiom(draw: Draw) -> Flaw:
    query, axiom = _needing_subclass(draw)
    return Flaw(query, draw.individual, Change(insert=(axiom,)))


def lost_property_axiom(draw: Draw) -> Flaw:
    link, _ = draw.property_of(draw.root, is_iri)
    axiom = draw.one_of(each for each in draw.graph.axioms if each[:2] == (link, _SUBPROPERTY))
    query = Query((draw.root,), (*draw.patterns, (draw.root, axiom[2], "?other")))
    return Flaw(query, draw.individual, Change(insert=(axiom,)))


def axiom_with_misspelt_keyword(draw: Draw) -> Flaw:
    query, axiom = _needing_subclass(draw)
    child, _, parent = axiom
    keyword = draw.one_of([f"<{RDFS}subclassOf>", f"<{OWL}subClassOf>", slips.renamed(child, "subClassOf")])
    return _stated_as(draw, query, axiom, (child, keyword, parent))


def axiom_with_misspelt_class(draw: Draw) -> Flaw:
    query, axiom = _needing_subclass(draw)
    child, _, parent = axiom
    slip = draw.one_of([slips.misspelt, slips.other_namespace])
    return _stated_as(draw, query, axiom, (child, SUBCLASS, slip(parent, draw.random)))


def axiom_backwards(draw: Draw) -> Flaw:
    query, axiom = _needing_subclass(draw)
    child, _, parent = axiom
    # Reversed, an axiom puts all its siblings' members into the class, which would spoil their cases.
    require(sum(parent in draw.graph.parents.get(name, ()) for name in draw.graph.members) == 1)
    return _stated_as(draw, query, axiom, (parent, SUBCLASS, child))


FAULTS = (
    lost_subclass_axiom,
    lost_property_axiom,
    axiom_with_misspelt_keyword,
    axiom_with_misspelt_class,
    axiom_backwards,
)
