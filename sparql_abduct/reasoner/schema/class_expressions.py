"""Gives each class expression in a query a name, so that the rest of the engine meets named classes only.

?x a [ owl:onProperty :hasChild ; owl:someValuesFrom :Female ]     becomes     ?x a abd:class:…
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.terms import ABD, TYPE, Term, is_blank, is_variable
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Expression, parts_of
from sparql_abduct.owl.expression_reader import CONSTRUCTORS, ExpressionReader
from sparql_abduct.sparql.text.edits import apply_edits, replace_triples, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Query, TriplePattern

_BETWEEN_CLASSES = (owl.SUBCLASS_OF, owl.EQUIVALENT_CLASS, owl.DISJOINT_WITH)
_TO_A_CLASS = (*_BETWEEN_CLASSES, TYPE, owl.DOMAIN, owl.RANGE)


class NamedExpressions(NamedTuple):
    """A query without class expressions, and the expression that each new name stands for."""

    query: Query
    definitions: dict[Term, Expression]


def with_named_expressions(query: Query, triples: list[TriplePattern]) -> NamedExpressions:
    """The query with a name in the place of each class expression.

    Among `triples`, an expression with a variable in it asks for the shape of an axiom, and is left as it is.
    """
    about: dict[Term, list[TriplePattern]] = defaultdict(list)
    for triple in triples:
        if is_blank(triple.subject.value) and _predicate(triple) not in _BETWEEN_CLASSES:
            about[triple.subject.value].append(triple)
    definitions: dict[Term, Expression] = {}
    names: dict[Term, Term] = {}
    replacements: dict[TriplePattern, str] = {}
    for node in dict.fromkeys(node for triple in triples for node in _class_places(triple)):
        nodes = reachable([node], lambda blank: (triple.object.value for triple in about.get(blank, ())))
        parts = [triple for blank in nodes for triple in about.get(blank, ())]
        if expression := _expression(node, parts):
            names[node] = f"<{ABD}class:{expression[1:]}>"
            definitions[names[node]] = expression
            replacements.update(dict.fromkeys(parts, ""))
    if not names:
        return NamedExpressions(query, {})
    for triple in triples:
        if triple not in replacements and not names.keys().isdisjoint(_class_places(triple)):
            start, end = (names.get(node.value) or spell(query, node) for node in (triple.subject, triple.object))
            replacements[triple] = f"{start} {spell(query, triple.predicate)} {end}"
    text = apply_edits(query.text, replace_triples(query, replacements))
    return NamedExpressions(parse_query(text, query.prefixes), definitions)


def _predicate(triple: TriplePattern) -> str:
    """The triple's predicate, where a path counts as a variable."""
    return triple.predicate.value if isinstance(triple.predicate, Node) else "?"


def _class_places(triple: TriplePattern) -> Iterator[Term]:
    for node, predicates in (triple.subject, _BETWEEN_CLASSES), (triple.object, _TO_A_CLASS):
        if is_blank(node.value) and _predicate(triple) in predicates:
            yield node.value


def _expression(node: Term, parts: list[TriplePattern]) -> Expression | None:
    descriptions: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
    for triple in parts:
        if triple.object.is_variable or is_variable(_predicate(triple)):
            return None
        descriptions[triple.subject.value].setdefault(_predicate(triple), []).append(triple.object.value)
    if descriptions[node].keys().isdisjoint(CONSTRUCTORS):
        return None
    found = ExpressionReader(descriptions, set()).expression(node)
    if any(part.kind == "unreadable" for part in parts_of([found])):
        return None
    return found if isinstance(found, Expression) else Expression("and", found)
