"""The functions that a store has beyond SPARQL 1.1, such as GeoSPARQL's and its own, and their values."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, Term
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.formulas import CASTS, is_built_in
from sparql_abduct.sparql.text.pattern_text import values_clause
from sparql_abduct.sparql.text.syntax import Operation, Part, Query, ServicePattern, walk
from sparql_abduct.store.base import Store
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.requester import Declined

_NOTHING = f"<{ABD}nothing>"
# Virtuoso compiles a call of any IRI.
_FOUND_MISSING_WHEN_CALLED = "Undefined procedure"
# The calls that each store has accepted. One that it has refused is asked for again by the next question.
_accepted: WeakKeyDictionary[Store, set[tuple[Term, int]]] = WeakKeyDictionary()


def extension_calls(part: Part) -> list[Operation]:
    """The calls of functions that are not standard."""
    calls = (each for each in walk(part) if isinstance(each, Operation) and each.calls_iri)
    return [call for call in calls if call.operator not in CASTS]


class StoreFunctions:
    """The evaluator of expressions on the store, for one question."""

    def __init__(self, store: Store, deadline: Deadline) -> None:
        self._store = store
        self._deadline = deadline
        self._refused: set[tuple[Term, int]] = set()
        # The embedded store's functions are those that the reasoner evaluates by itself.
        self.are_built_in = isinstance(store, EmbeddedStore)

    def refused_in(self, query: Query) -> list[Operation]:
        """The calls for which the store refuses the query. Those inside SERVICE are another store's."""
        calls = extension_calls(query.body)
        services = [part.span for part in walk(query.body) if isinstance(part, ServicePattern)] if calls else []
        own = (call for call in calls if not any(span.contains(call.span) for span in services))
        return [call for call in own if not self.accepts(call.operator, len(call.operands))]

    def accepts(self, function: Term, arity: int) -> bool:
        """Whether the store runs a query that calls the function with so many arguments."""
        if self.are_built_in:
            return is_built_in(function)
        accepted, call = _accepted.setdefault(self._store, set()), (function, arity)
        if call not in accepted and call not in self._refused:
            (accepted if self._probe(function, arity) else self._refused).add(call)
        return call in accepted

    def _probe(self, function: Term, arity: int) -> bool:
        """Calls the function on a made-up row. If that fails, it may be for the row's value, so it tries with none."""
        head = f"SELECT ({function}({', '.join(['?x'] * arity)}) AS ?value) WHERE"
        for pattern in "VALUES ?x { 1 }", f"{_NOTHING} {_NOTHING} ?x":
            try:
                self._store.select(f"{head} {{ {pattern} }}", self._deadline)
            except Declined as refusal:
                if _FOUND_MISSING_WHEN_CALLED in str(refusal):
                    return False
            else:
                return True
        return False

    def verdicts(self, expression: str, rows: Sequence[Sequence[Term]]) -> list[bool]:
        """Whether the expression is true with each row's terms for ?v0, ?v1, …. An error counts as false."""
        if not rows:
            return []
        variables = " ".join(f"?v{place}" for place in range(len(rows[0])))
        table = values_clause(f"(?row {variables})", (f"({n} {' '.join(row)})" for n, row in enumerate(rows)))
        try:
            found = self._store.select(f"SELECT ?row WHERE {{ {table} FILTER({expression}) }}", self._deadline)
        except Declined as refusal:
            raise InputError(f"A function of the query fails. Check its name and arguments. {refusal}") from None
        passed = {int(row["row"].split('"')[1]) for row in found}
        return [number in passed for number in range(len(rows))]
