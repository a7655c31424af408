"""The checks of the members' fixes, which share one module and its requests."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Term, Triple, is_unnameable
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.rounds import Postponed, in_rounds
from sparql_abduct.questions.audit.sharing import SharingReasoner
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.reasoner import constants_in
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph
from sparql_abduct.store.base import CutReply

K = TypeVar("K")
T = TypeVar("T")

_MOST_REMOVED = 4


class _SharedModule(MergedModule):
    """A module that postpones a check in place of fetching for it alone."""

    def fetch(self) -> None:
        if self.has_wants:
            raise Postponed

    def fetch_for_all(self) -> None:
        self.reader.deadline.check()
        super().fetch()
        if self.reader.cuts:
            # What was cut off may be just what a fix contradicts.
            raise CutReply(next(iter(self.reader.cuts)))


class Checks:
    """The checks of whether changes make members answers, and bring no contradiction. Each may raise Postponed."""

    def __init__(self, lookups: Lookups, member: Term) -> None:
        """Opens a module for the query's rules, which are the same for this member as for any."""
        query, reasoner, deadline = lookups.query, SharingReasoner(lookups.reasoner), lookups.deadline
        schema = SchemaView(reasoner, query.parsed, deadline)
        if schema.classifiers or query.clauses[-1].kind == "having":
            raise UnsupportedQueryError("It counts rows, or asks about axioms. Ask why-not about one member.")
        self._schema, self._query, self._deadline = schema, query, deadline
        self._question = query.question(query.clauses, [query.root])
        self._observe = cache(self._observation_of)
        observation = self._observe(member)
        rules = reasoner.rewrite(observation, deadline).program, reasoner.tbox.constraint_slice(deadline)
        constants = [*sorted({*rules[0].individuals, *rules[1].individuals}), *constants_in(observation)]
        reader = reasoner.module(rules, constants, query.graphs, deadline).reader
        asked = sorted(observation.predicates.intersection(reader.properties))
        self._module = _SharedModule(reader, reasoner.ontology_facts, constants, asked)
        self._check_for = cache(self._prepare)
        self._member = member
        self.has_negation = any(branch.absent for branch in observation.branches)
        self.holds_after = cache(self._holds_after)
        self.contradicts = cache(self._contradicts)

    def for_each(self, task: Callable[[K], T], keys: Iterable[K]) -> list[T]:
        """The results of a task that makes checks."""
        return in_rounds(task, keys, self._module.fetch_for_all)

    def mends(self, member: Term, change: Change) -> bool:
        return self.holds_after(member, change) and not self.contradicts(change)

    def _holds_after(self, member: Term, change: Change) -> bool:
        self._deadline.check()
        return self._check_for(member).holds_after(change)

    def _contradicts(self, change: Change) -> bool:
        return self._check_for(self._member).contradicts(change)

    def values(self, role: Role, individual: Term, enough: int) -> Collection[Term]:
        """The individual's stored values for a role: all of them, or at least `enough`."""
        while (found := self._module.links(role, individual, enough)) is None:
            self._module.fetch()
        return found

    def obstacles(self, member: Term, negated: Sequence[Conjunction]) -> tuple[Triple, ...]:
        """A few stored triples without which the conjunctions have no match."""
        check, removed = self._check_for(member), list[Triple]()
        for conjunction in negated:
            while len(removed) < _MOST_REMOVED and (facts := check.facts_matching(conjunction, removed)):
                removed.append(min(map(as_triple, facts), key=lambda triple: (member not in triple, triple)))
        return () if any(is_unnameable(term) for triple in removed for term in triple) else tuple(removed)

    def _observation_of(self, member: Term) -> Observation:
        return observe_per_graph(self._question, {self._query.root: member})[0]

    def _prepare(self, member: Term) -> ChangeCheck:
        observation = self._observe(member)
        if names := self._module.representatives(constants_in(observation)):
            observation = replace(observation, branches=tuple(each.renamed(names) for each in observation.branches))
        return ChangeCheck(Decision(self._schema.reasoner, observation, self._deadline), self._schema, self._module)
