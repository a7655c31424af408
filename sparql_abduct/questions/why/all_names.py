"""A module that keeps the names which owl:sameAs ties apart, and gives each of them all the facts."""

import math
from collections.abc import Collection, Iterable

from sparql_abduct.logic.facts import Scan, Sources
from sparql_abduct.logic.rules import Role, nominal
from sparql_abduct.logic.terms import TYPE, Term
from sparql_abduct.reasoner.module.merged_module import MergedModule


class AllNamesModule(MergedModule):
    """A merged module whose replies have every name of an individual, and not just its representative.

    Two facts that use the same name meet without any owl:sameAs link, and a justification must show that.
    """

    def types(self, individual: Term) -> frozenset[Term] | None:
        found = super().types(individual)
        return None if found is None else found.union(map(nominal, self.names([individual]).get(individual, ())))

    def links(self, role: Role, term: Term, enough: float = math.inf) -> Collection[Term] | None:
        found = super().links(role, term, enough)
        return found if found is None or role == TYPE else self._with_other_names(found)

    def scan(self, sources: Sources, window: float) -> Scan | None:
        if (found := super().scan(sources, window)) is None:
            return None
        return Scan({source: self._with_other_names(terms) for source, terms in found.members.items()}, found.is_whole)

    def _with_other_names(self, terms: Iterable[Term]) -> list[Term]:
        names = self.names(terms := list(terms))
        return list(dict.fromkeys(name for term in terms for name in names.get(term, [term])))
