"""The search among candidates for values that pass a set of linked clauses."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.values.clauses import ValueClause, unknowns_of
from sparql_abduct.reasoner.values.evaluate import passes, passing

# The most rows evaluated and values tried between one solution and the next.
_BUDGET = 400_000


class SearchOutcome(NamedTuple):
    """The first solution of a search for values, or else whether the search was exhaustive."""

    first: tuple[tuple[Term, Term], ...] | None
    # Every combination of candidates was tried, in vain.
    exhausted: bool


class ValueSearch:
    """A backtracking search for a value for each unknown, within a fixed budget of work."""

    def __init__(
        self, clauses: Sequence[ValueClause], candidates: Sequence[Term], failing: ValueClause | None = None
    ) -> None:
        """Sets up the search among the candidates. A solution passes the clauses, and does not pass `failing`."""
        self._wanted = [(clause, True) for clause in clauses] + ([(failing, False)] if failing else [])
        self._unknowns = unknowns_of(clause for clause, _ in self._wanted)
        self._candidates = candidates
        self._domains: dict[Term, Sequence[Term]] = {}
        self._outcomes: dict[tuple[ValueClause, tuple[Term, ...]], dict[Term, bool]] = {}
        self._work = 0

    def outcome(self) -> SearchOutcome:
        solution = next(self.solutions(), None)
        if solution is None:
            return SearchOutcome(None, exhausted=self._work <= _BUDGET)
        return SearchOutcome(tuple(solution.items()), exhausted=False)

    def solutions(self) -> Iterator[dict[Term, Term]]:
        if any(passes(*clause) != wanted for clause, wanted in self._wanted if not clause.unknowns):
            return
        for unknown in self._unknowns:
            self._domains[unknown] = self._candidates
            for clause, wanted in self._wanted:
                if clause.unknowns == (unknown,):
                    outcomes = self._evaluate(clause, {}, unknown)
                    self._domains[unknown] = [value for value in outcomes if outcomes[value] == wanted]
        if all(self._domains.values()):
            yield from self._extend({})

    def _extend(self, chosen: dict[Term, Term]) -> Iterator[dict[Term, Term]]:
        if len(chosen) == len(self._unknowns):
            self._work = 0
            yield chosen
            return
        unknown = self._unknowns[len(chosen)]
        values = self._domains[unknown]
        for clause, wanted in self._wanted:
            if values and len(clause.unknowns) > 1 and max(clause.unknowns) == unknown:
                outcomes = self._evaluate(clause, chosen, unknown)
                values = [value for value in values if outcomes[value] == wanted]
        for value in values:
            self._work += 1
            if self._work > _BUDGET:
                return
            yield from self._extend({**chosen, unknown: value})

    def _evaluate(self, clause: ValueClause, chosen: dict[Term, Term], unknown: Term) -> dict[Term, bool]:
        """The outcome of the clause for each value of the one unknown that is not chosen yet."""
        key = clause, tuple(chosen.get(term, term) for term in clause.arguments)
        if key not in self._outcomes:
            domain = self._domains[unknown]
            rows = [
                [value if term == unknown else chosen.get(term, term) for term in clause.arguments] for value in domain
            ]
            self._work += len(rows)
            self._outcomes[key] = dict(zip(domain, passing(clause.test, rows), strict=True))
        return self._outcomes[key]
