"""One more row for VALUES, or one more term for IN or `=`: the value that the expected tuple has.

data:       :a a :Tram . :b a :Tram . :c a :Bus . :d a :Bus .
query:      SELECT ?x { ?x a ?kind VALUES ?kind { :Tram } }
expected:   x=:c
corrected:  SELECT ?x { ?x a ?kind VALUES ?kind { :Tram :Bus } }
"""

from collections.abc import Iterator, Sequence

from sparql_abduct.evidence.comparisons import form_of
from sparql_abduct.evidence.names.similarity import value_difference
from sparql_abduct.evidence.names.word_overlap import overlap
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Listing
from sparql_abduct.fixes.query.clause_measures import RELAXING
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.occasions import FAILED_LISTING
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.rejections import Rejection, peers_in_place_of, widening
from sparql_abduct.fixes.query.resolved_tests import ResolvedTest
from sparql_abduct.logic.terms import Term, is_blank, is_triple_term
from sparql_abduct.results.findings import of_clauses
from sparql_abduct.sparql.text.edits import insertion
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
    Span,
    Values,
)

# 1 if peers have the unlisted value too, and down to -1 if it is the odd one out. The tuple's own term is 1.
VALUE_IS_SHARED = Signal("unlisted-value-is-shared", 2.5)
# 1 if no listed term is in the data. The list is then wrong, and not just short.
LIST_IS_UNKNOWN = Signal("list-is-unknown", -4)

_VALUES_TRIED = 3
_FEW = 4


@FAILED_LISTING.operator
def one_more_row(match: PartialMatch, listing: Listing, context: SearchContext) -> Iterator[Reading]:
    case, variable = match.case, listing.variable
    clause = next((p for p in case.parts if isinstance(p, Values) and p.span.contains(listing.nodes[0].span)), None)
    # Without an expected tuple, a list that nothing is on is just why there is no row.
    if not (clause and case.answer):
        return
    for value in _addable(match, variable, listing.nodes):
        rows = [row for row in match.rows if match.value(row, variable) == value]
        own = (match.value(rows[0], each.value) for each in clause.variables)
        cells = " ".join(case.spelling(term) if term and not is_blank(term) else "UNDEF" for term in own)
        is_bracketed = "(" in case.query.source(Span(clause.span.start, clause.variables[0].span.start))
        end = clause.span.end - 1
        edit = insertion(
            end, " " * (not case.query.text[end - 1].isspace()) + (f"({cells}) " if is_bracketed else f"{cells} ")
        )
        met = match.meeting(listing, rows)
        stored = (fact for link in match.facts if link.end == variable for fact in met.matches(link))
        shown = tuple(fact for fact in stored if not any(map(is_blank, fact)))[:1]
        finding = of_clauses.not_listed(case.quote(clause), variable, case.name(value), shown)
        measures = (GUESS.of(), *_for_adding(match, variable, value, listing.nodes, context))
        # The row serves the clause's other columns as well.
        for other in (
            each for each in met.goals if isinstance(each, Listing) and clause.span.contains(each.nodes[0].span)
        ):
            met = met.meeting(other)
        yield met.fixing(QueryFix(finding, measures, clause, (edit,), advice=f"Add `{case.name(value)}` to VALUES."))


@REJECTION.operator
def one_more_term(rejection: Rejection) -> Iterator[Reading]:
    test, case = rejection.test, rejection.case
    for variable in test.variables if case.answer else ():
        demands = [each for each in test.demands if _listed(test, each, variable)]
        nodes = [node for each in demands for node in _listed(test, each, variable)]
        for value in _addable(rejection.match, variable, nodes) if demands else ():
            last, term = demands[-1], case.spelling(value)
            if last.operator == "IN":
                edit = insertion(last.operands[-1].span.end, f", {term}")
            else:
                edit = widening(rejection.goal, last, after=f" || {variable} = {term}")
            # To ask for one value is to rule out the others.
            if len(nodes) == 1 and last.operator != "IN":
                measures = [*RELAXING]
            else:
                measures = [GUESS.of(), *_for_adding(rejection.match, variable, value, nodes, rejection.context)]
            yield from rejection.reworded([edit], f"Accept `{case.name(value)}` as well.", *measures)


def _listed(test: ResolvedTest, demand: Operation, variable: str) -> list[Node]:
    """The constants of a demand that the variable is one of some terms."""
    nodes = [each for each in demand.operands if isinstance(each, Node)]
    constants = [node for node in nodes if node.is_constant]
    has_variable = any(node.value == variable for node in nodes) and len(constants) == len(demand.operands) - 1
    return constants if has_variable and demand.operator in ("=", "IN", "SAMETERM") else []


def _addable(match: PartialMatch, variable: str, listed: Sequence[Node]) -> list[Term]:
    """The few values of the same sort as the listed ones that are most like them. A slip for one is no further one."""
    written, values = [node.value for node in listed], match.values(variable)
    # The classes above a stored one match too, and would let in far more.
    stored = {end for link in match.facts for fact in match.matches(link) for end in fact}
    values = [value for value in values if value in stored] or values
    writable = (value for value in values if not (is_blank(value) or is_triple_term(value)))
    fitting = (value for value in writable if form_of(value) in map(form_of, written))
    others = [value for value in fitting if not any(value_difference(term, value) for term in written)]
    return sorted(others, key=lambda value: (-max(overlap(term, value) for term in written), value))[:_VALUES_TRIED]


def _for_adding(
    match: PartialMatch, variable: str, value: Term, listed: Sequence[Node], context: SearchContext
) -> Iterator[Measure]:
    if not any(context.known.occurs(node.value) for node in listed):
        yield LIST_IS_UNKNOWN.of()
    if match.case.fixed(variable):
        yield VALUE_IS_SHARED.of()
        return
    share = peers_in_place_of(match, variable, value, context).with_value(value)
    if share.counted:
        reason = share.in_words(f"has {value} too", f"have {value} too")
        yield VALUE_IS_SHARED.of(1 if share.have else -share.counted / (share.counted + _FEW), reason)
