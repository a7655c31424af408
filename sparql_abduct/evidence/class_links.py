"""Learns which properties give things their classes, where the data has its own for that, as Wikidata has wdt:P31.

They are known by their names: the label of a Wikibase property, or else a local name.
"""

from collections.abc import Collection, Iterable

from pyoxigraph import Literal

from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.wikibase import DIRECT_CLAIM, is_entity
from sparql_abduct.evidence.surveys import Survey, Surveyor
from sparql_abduct.logic.terms import Term
from sparql_abduct.owl.vocabulary import LABEL, SUBCLASS_OF
from sparql_abduct.reasoner.reasoner import ClassLinks, Reasoner
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.sparql.text.pattern_text import union
from sparql_abduct.store.summary import Summary

_INSTANCE_OF, _SUBCLASS_OF = ("instance of", "is a"), ("subclass of",)
_BY_LABEL = Survey(
    "SELECT ?x ?y {{ {} }} LIMIT 16".format(
        union(
            f'?z {LABEL} {Literal(name, language=tag)} . ?z {DIRECT_CLAIM} ?x BIND("{name}" AS ?y)'
            for name in (*_INSTANCE_OF, *_SUBCLASS_OF)
            for tag in ("en", "mul")
        )
    )
)


def class_links(
    reasoner: Reasoner, graphs: tuple[str, ...], surveyor: Surveyor, individuals: Collection[Term]
) -> ClassLinks:
    """The class links for a question about the individuals. Reading never waits, and a store is asked only once."""
    given, summary = reasoner.class_links, reasoner.summary(graphs)
    if all(given):
        return given
    if any(map(is_entity, individuals)) and (not summary or DIRECT_CLAIM in summary.properties):
        found = _by_label(reasoner, graphs, surveyor)
    else:
        found = _by_local_name(summary) if summary else ClassLinks()
    return ClassLinks(given.instance_of or found.instance_of, given.subclass_of or found.subclass_of)


def _by_label(reasoner: Reasoner, graphs: tuple[str, ...], surveyor: Surveyor) -> ClassLinks:
    learnt = _learnt(reasoner)
    if graphs not in learnt:
        rows = surveyor.read(_BY_LABEL)
        found = _named((literal_parts(row["y"]).lexical, row["x"]) for row in rows)
        # A store that has none yet may get them.
        return learnt.setdefault(graphs, found) if found.instance_of else found
    return learnt[graphs]


@kept_by_owner
def _learnt(_reasoner: Reasoner) -> dict[tuple[str, ...], ClassLinks]:
    return {}


@kept_by_owner
def _by_local_name(summary: Summary) -> ClassLinks:
    return _named((plain_name(name), name) for name in summary.properties if name != SUBCLASS_OF)


def _named(properties: Iterable[tuple[str, Term]]) -> ClassLinks:
    """The class links among some properties, each of which comes after its name."""
    by_name = {name.replace(" ", ""): term for name, term in sorted(properties)}

    def first_of(names: Iterable[str]) -> Term | None:
        return next(filter(None, (by_name.get(name.replace(" ", "")) for name in names)), None)

    return ClassLinks(first_of(_INSTANCE_OF), first_of(_SUBCLASS_OF))
