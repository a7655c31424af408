"""Which of a program's classes and properties the data uses at all."""

from collections.abc import Iterable

from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import Concept, Role
from sparql_abduct.logic.terms import Term, is_iri

_MOST_CLASSES_ASKED = 4_000


def read_vocabulary(facts: Facts, concepts: Iterable[Concept], roles: Iterable[Role]) -> frozenset[Term] | None:
    """Those of the classes and properties that the data uses, or None if they are too many to ask about."""
    classes, properties = tuple(filter(is_iri, concepts)), tuple(filter(is_iri, roles))
    if len(classes) > _MOST_CLASSES_ASKED:
        return None
    while (used := facts.vocabulary(classes, properties)) is None:
        facts.fetch()
    return used
