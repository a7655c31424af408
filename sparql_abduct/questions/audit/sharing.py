"""A reasoner whose queries share what they read. It serves one audit, which asks many queries of the same facts."""

from collections.abc import Collection, Sequence

from sparql_abduct.logic.terms import Argument, Term
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.slicing import Slice
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting, rewrite
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Observation


class SharingReasoner(Reasoner):
    """A reasoner that asks once whether names are tied, and keeps one module for the queries that need one."""

    def __init__(self, reasoner: Reasoner) -> None:
        """Shares all that the reasoner has compiled. What is cached by owner stays apart, and goes with the audit."""
        vars(self).update(vars(reasoner), ontology_facts=reasoner.ontology_facts)
        vars(self).pop("caches", None)
        self._modules: dict[object, MergedModule] = {}
        self._rewritten: dict[object, Rewriting] = {}
        self._ties: dict[object, bool] = {}

    def module(
        self,
        programs: Collection[Program | Slice],
        constants: Collection[Term],
        graphs: Sequence[str],
        deadline: Deadline,
    ) -> MergedModule:
        # A query about axioms has further facts in its ontology.
        if (key := (self.ontology_facts, *graphs)) not in self._modules:
            self._modules[key] = super().module(programs, constants, graphs, deadline)
        self._modules[key].reader.keep_spelling(constants)
        return self._modules[key]

    def rewrite(self, observation: Observation, deadline: Deadline, head: Sequence[Argument] = ()) -> Rewriting:
        """Keeps the rewritings itself, since one for each member would crowd out those that other questions reuse."""
        if (key := (observation, *head)) not in self._rewritten:
            self._rewritten[key] = rewrite(self.tbox, observation.branches, observation.path_rules, deadline, head)
        return self._rewritten[key]

    def ties_names(self, graphs: Sequence[str], deadline: Deadline, *, in_named_graphs: bool = False) -> bool:
        if (key := (in_named_graphs, *graphs)) not in self._ties:
            self._ties[key] = super().ties_names(graphs, deadline, in_named_graphs=in_named_graphs)
        return self._ties[key]
