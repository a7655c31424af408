"""The check of a whole match: its corrected query is run, and if that fails, its clauses are the next suspects."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.answer_checking import AnswerChecker
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.ground_patterns import ground_triple, required_patterns
from sparql_abduct.fixes.query.net_fixes import net_fixes
from sparql_abduct.fixes.query.occasions import DROPPED_ROW, WHOLE_MATCH
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.fixes.query.side_parts import with_side_parts_mended
from sparql_abduct.logic.terms import Triple, is_iri
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows
from sparql_abduct.sparql.text.syntax import in_scope

_ROWS_TRIED = 8


@dataclass(frozen=True, eq=False)
class Repair:
    """Fixes under which the query was seen to return the tuple."""

    fixes: Sequence[QueryFix]
    corrected: Case
    needs_reasoning: bool
    # The match of the query as it is written, under these fixes.
    match: PartialMatch
    # Further fixes, of the parts that the tuple does not have to match. They edit the text that `fixes` give.
    asides: Sequence[QueryFix] = ()

    @cached_property
    def facts(self) -> frozenset[Triple]:
        """The stored facts that its patterns were seen to match."""
        return frozenset(fact for link in self.match.facts for fact in self.match.matches(link))

    @property
    def changes_tuple(self) -> bool:
        """Whether it takes a term of the expected tuple for a slip. No change to the query returns that tuple."""
        return any(term in fix.meant for fix in self.fixes for term in self.match.case.answer.values())

    @property
    def is_reading(self) -> bool:
        """Whether it keeps all that the query asks for."""
        return not any(fix.loosens for fix in self.fixes)

    @property
    def is_guess(self) -> bool:
        return self.is_reading and not all(fix.is_slip for fix in self.fixes)


class RepairChecker:
    """A checker of whole matches. It asks the sample, then the store, and the reasoner only if both fail."""

    def __init__(
        self,
        context: SearchContext,
        checker: AnswerChecker,
        nearest_match: Callable[[Case], PartialMatch | None],
        *,
        is_matched: bool,
    ) -> None:
        """Sets up the checks. With `is_matched`, the pattern matches as it is, and a modifier drops the row.

        `nearest_match` searches for the cheapest whole match of a side part.
        """
        self._nearest_match = nearest_match
        self._context = context
        self._ontology = context.ontology
        self._checker = checker
        self._neighbourhood = context.neighbourhood
        self._is_matched = is_matched
        self._seen: set[object] = set()
        self._entailed: dict[object, bool] = {}
        self.tried = 0

    def check(self, match: PartialMatch) -> Repair | list[QueryFix]:
        """The repair, or else the fixes that might make one of it."""
        fixes = net_fixes(match)
        try:
            corrected = with_fixes(match.case, fixes)
            if (key := (corrected.query.text, *corrected.answer.values(), *match.unmatched)) in self._seen:
                return []
            self._seen.add(key)
            if not fixes and not self._is_matched:
                return self.clause_fixes(match)
            if not fixes or self._is_stored(match, corrected):
                mended, asides = self._with_side_parts(match, corrected)
                if asides and self._checker.matches_on_store(mended) and self._keeps_row(mended):
                    return Repair(fixes, mended, False, match, asides)
                if fixes and self._keeps_row(corrected):
                    return Repair(fixes, corrected, False, match)
                return self._untried(match, self._modifier_fixes(match))
            if (self._ontology.rules or self._ontology.facts) and self._follows(corrected):
                mended, asides = self._with_side_parts(match, corrected)
                if asides and self._follows(mended):
                    return Repair(fixes, mended, True, match, asides)
                return Repair(fixes, corrected, True, match)
        except InputError:
            # Two edits of the same text, or a form that the store or the reasoner refuses.
            return []
        return self._untried(match, self.clause_fixes(match))

    def clause_fixes(self, match: PartialMatch) -> list[QueryFix]:
        return self._neighbourhood.awaiting(lambda: [*WHOLE_MATCH.proposals(match, self._context)])

    def _with_side_parts(self, match: PartialMatch, corrected: Case) -> tuple[Case, list[QueryFix]]:
        return with_side_parts_mended(corrected, match.meant.keys(), self._context, self._nearest_match)

    def _keeps_row(self, case: Case) -> bool:
        """Whether a tuple that the pattern matches is among the rows."""
        return not can_drop_rows(case.query) or self._checker.is_returned(case)

    def _modifier_fixes(self, match: PartialMatch) -> list[QueryFix]:
        return self._neighbourhood.awaiting(lambda: [*DROPPED_ROW.proposals(match, self._context)])

    def _is_stored(self, match: PartialMatch, corrected: Case) -> bool:
        case = match.case
        given_up = {triple for fix in match.fixes for new_clause in fix.new_clauses for triple in new_clause.triples}
        given_up.update(triple for fix in match.fixes for triple in fix.removed)
        lacking = [
            link for link in match.unmatched_links if link.triple not in given_up and case.is_required(link.predicate)
        ]
        if lacking and not match.is_sample:
            return False
        self.tried += 1
        if (is_shown := self._shown_by_sample(match, corrected)) is not None:
            return is_shown
        scope = [] if match.unmatched else in_scope(corrected.query.where)
        row = {name: term for name in scope if is_iri(term := match.rows[0].get(f"?{name}", "?"))}
        return self._checker.matches_on_store(corrected, row)

    def _shown_by_sample(self, match: PartialMatch, corrected: Case) -> bool | None:
        """Whether the stored triples match the corrected query, where the replies so far settle that."""
        neighbourhood, patterns = self._neighbourhood, required_patterns(corrected)
        for row in match.rows[:_ROWS_TRIED] if patterns else ():
            triples = (ground_triple(corrected, pattern, row) for pattern in patterns)
            if all(triple and neighbourhood.is_stored(triple) for triple in triples):
                return True
        in_every_row = filter(None, (ground_triple(corrected, pattern, {}) for pattern in patterns))
        return False if any(map(neighbourhood.is_absent, in_every_row)) else None

    def _follows(self, corrected: Case) -> bool:
        self.tried += 1
        key = (corrected.query.text, *corrected.answer.values())
        if key not in self._entailed:
            self._entailed[key] = self._checker.holds(corrected)
        return self._entailed[key]

    @staticmethod
    def _untried(match: PartialMatch, fixes: Iterable[QueryFix]) -> list[QueryFix]:
        taken = [fix.subject for fix in match.fixes]
        return [fix for fix in fixes if fix.subject not in taken and "condition" not in taken]


class SidePartChecker:
    """The checker for a side part, which need not match anything: its first whole match stands."""

    tried = 0

    def check(self, match: PartialMatch) -> Repair:
        return Repair(match.fixes, match.case, False, match)
