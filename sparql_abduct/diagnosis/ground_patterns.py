"""A plain query under one row, as the triples that the store must have to return that row."""

from itertools import takewhile

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.partial_match import Row
from sparql_abduct.logic.terms import Triple, is_literal
from sparql_abduct.sparql.syntax import BasicPattern, Node, Optional, variables_of


def ground_pattern(case: Case, row: Row) -> list[Triple] | None:
    """Triples of the default graph that are enough for the query's pattern to match the tuple.

    None unless it is a basic graph pattern that the row and the tuple bind in full, with only OPTIONAL after it.
    """
    query = case.query
    leading = [*takewhile(lambda element: isinstance(element, BasicPattern), query.where.elements)]
    if query.dataset or query.body.values:
        return None
    if not all(isinstance(element, Optional) for element in query.where.elements[len(leading) :]):
        return None
    if not set(case.answer) <= {name for element in leading for name in variables_of(element)}:
        return None
    triples = []
    for pattern in (triple for element in leading if isinstance(element, BasicPattern) for triple in element.triples):
        if not isinstance(pattern.predicate, Node):
            return None
        nodes = pattern.subject, pattern.predicate, pattern.object
        subject, name, value = (case.fixed(node.value) or row.get(node.value) for node in nodes)
        # Stores disagree on which typed literals are the same term.
        if not (subject and name and value) or (is_literal(value) and value[-1] == ">"):
            return None
        triples.append((subject, name, value))
    return triples
