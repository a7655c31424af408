"""A MINUS, NOT EXISTS or !BOUND left out, where it throws the tuple's match away.

data:       :a a :Term ; :flag 1 . :b a :Term ; :flag 1 . :c a :Term .
query:      SELECT ?x { ?x a :Term FILTER NOT EXISTS { ?x :flag 1 } }
expected:   x=:a
corrected:  SELECT ?x { ?x a :Term }
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.filter_readings import (
    affirmation,
)
from sparql_abduct.fixes.query.occasions import WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import LOOSENING, QueryFix
from sparql_abduct.logic.rules import inverse
from sparql_abduct.results.findings import of_clauses, of_links
from sparql_abduct.sparql.text.edits import TextEdit, asking
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    Exists,
    Filter,
    Minus,
    Node,
    SparqlExpression,
    TriplePattern,
    conjuncts,
    in_scope,
    variables_of,
    walk,
)

# 1 if a tuple is expected, and the rest of the query matches it as it is written.
ONLY_NEGATED = Signal("only-negated", 4)
# 1 if the negated pattern matches peers too, and -1 if the tuple is the odd one out.
PEERS_NEGATED = Signal("peers-negated", 2)


@WHOLE_MATCH.operator
def without_negation(match: PartialMatch, context: SearchContext) -> Iterator[QueryFix]:
    """The removal of each negated pattern. Only running the query shows which of them matches."""
    case = match.case
    clauses = [(part, TextEdit(part.span, (part.group.span,))) for part in case.parts if isinstance(part, Minus)]
    tests = [(test, edit) for _, test in case.tests if (edit := affirmation(test))]
    for part, edit in (*clauses, *tests):
        yield QueryFix(
            of_clauses.negated(case.quote(part)),
            (LOOSENING.of(), *_for_dropping(match, part, context)),
            part,
            dropped=(part,),
            advice=of_links.give_up(case.quote(part)),
            affirmation=(edit,),
            witness=_witness(case, part),
        )


def _for_dropping(match: PartialMatch, part: Minus | SparqlExpression, context: SearchContext) -> Iterator[Measure]:
    if not match.case.answer or match.fixes or match.unmatched:
        return
    yield ONLY_NEGATED.of()
    for triple in (each for each in walk(part) if isinstance(each, TriplePattern)):
        if not (isinstance(triple.predicate, Node) and triple.predicate.is_constant):
            continue
        name = triple.predicate.value
        for near, role, far in (triple.subject, name, triple.object), (triple.object, inverse(name), triple.subject):
            if near.is_variable and (holders := match.values(near.value)):
                yield from _by_peers(context.evidence.peers.compare(holders[0], role), far)
                return


def _by_peers(peers: Comparison, far: Node) -> Iterator[Measure]:
    """The measure of whether the negated link is an ordinary one, given the pattern's far end."""
    as_many = peers.with_more_than(len(peers.own) - 1)
    matching = peers.with_value(far.value) if far.is_constant else peers.with_any()
    if len(peers.own) > 1 and as_many.counted and not as_many.have:
        yield PEERS_NEGATED.of(-1, as_many.in_words("has as many such values", "have as many such values"))
    elif matching.counted:
        reason = matching.in_words("also matches the negated pattern", "also match the negated pattern")
        yield PEERS_NEGATED.of(1 if matching.have else -1, reason)


def _witness(case: Case, part: Minus | SparqlExpression) -> Case | None:
    query = case.query
    tests = (test for each in query.where.elements if isinstance(each, Filter) for test in conjuncts(each.expression))
    if not isinstance(part, Minus | Exists) or part not in (*query.where.elements, *tests):
        return None
    shared = set(variables_of(part)).intersection(in_scope(query.where))
    if not shared or not shared <= case.answer.keys() & in_scope(part.group):
        return None
    alone = parse_query(asking(query, query.source(part.group.span)))
    return replace(case, query=alone, answer={name: case.answer[name] for name in shared}, written={})
