"""The fixes that are left of a match, once those that later ones undo or sum up are taken away."""

from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.prefix_fixes import with_prefix_lines
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.logic.rules import property_of


def net_fixes(match: PartialMatch) -> list[QueryFix]:
    """The match's fixes, less each respelling that a later fix replaces, and with PREFIX lines for their names."""
    case = match.case
    rerouted = {fix.subject.predicate: fix.route for fix in match.fixes if isinstance(fix.subject, PatternEdge)}

    def is_replaced(fix: QueryFix) -> bool:
        uses = [(rerouted.get(node), term) for old, term in fix.meant.items() for node in case.constants.get(old, ())]
        return bool(uses) and all(
            route is not None and all(property_of(step.role) != term for step in route) for route, term in uses
        )

    return with_prefix_lines(case, [fix for fix in match.fixes if not is_replaced(fix)])
