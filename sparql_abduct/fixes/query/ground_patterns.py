"""A plain query under one row, as the triples that the store must have to return that row."""

from collections.abc import Sequence
from itertools import takewhile

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.partial_match import MatchedRow
from sparql_abduct.logic.terms import THING, Term, Triple, is_literal
from sparql_abduct.sparql.text.syntax import BasicPattern, Node, Optional, TriplePattern, variables_of


def required_patterns(case: Case) -> Sequence[TriplePattern]:
    """The triple patterns that every row of a plain query matches. Any other query has none.

    A plain query reads the default graph, and is a basic graph pattern that binds the tuple, with only OPTIONAL after.
    """
    query, elements = case.query, case.query.where.elements
    leading = [*takewhile(lambda element: isinstance(element, BasicPattern), elements)]
    patterns = [pattern for element in leading if isinstance(element, BasicPattern) for pattern in element.triples]
    is_plain = (
        not (query.dataset or query.body.values)
        and all(isinstance(element, Optional) for element in elements[len(leading) :])
        and set(case.answer) <= {name for pattern in patterns for name in variables_of(pattern)}
    )
    return patterns if is_plain else ()


def is_anchored_pattern(case: Case) -> bool:
    """Whether the query is only triples with given classes and properties, and has an individual to start from."""
    patterns = required_patterns(case)
    names = (case.fixed(link.end if link.is_typing else link.predicate.value) for link in case.links)
    return (
        len(patterns) == len(case.query.triples)
        and all(isinstance(pattern.predicate, Node) for pattern in patterns)
        and not {None, THING}.intersection(names)
        and any(case.fixed(end) for link in case.links for end in link.individuals)
    )


def ground_triple(case: Case, pattern: TriplePattern, row: MatchedRow) -> Triple | None:
    """The triple that a pattern becomes under a row.

    None for a path, an open variable, or a typed literal: stores disagree on which of those are the same term.
    """
    if not isinstance(pattern.predicate, Node):
        return None
    nodes = pattern.subject, pattern.predicate, pattern.object
    subject, name, value = (case.fixed(node.value) or row.get(node.value) for node in nodes)
    if not (subject and name and value) or is_typed_literal(value):
        return None
    return subject, name, value


def is_typed_literal(term: Term) -> bool:
    return is_literal(term) and term.endswith(">")
