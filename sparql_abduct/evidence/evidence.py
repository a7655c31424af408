"""The evidence for one question: all that is sampled from the store, behind one batch of requests."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import TypeVar

from sparql_abduct.evidence.neighbourhood import Neighbourhood
from sparql_abduct.evidence.peers import Peers
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.hierarchy import ToldHierarchy, told_hierarchy
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.runtime.deadline import Deadline

T = TypeVar("T")


class Evidence:
    """The samples that all searches of a question share. Each part is set up when it is first used.

    `neighbourhood` has the triples around given terms, and `peers` what like individuals have. Both send their
    requests through `surveyor`.
    """

    def __init__(
        self,
        reasoner: Reasoner,
        graphs: Sequence[str],
        deadline: Deadline,
        individuals: Collection[Term] = (),
        module: Module | None = None,
    ) -> None:
        """Prepares to sample these graphs, or else the default ones, for a question about the individuals.

        What the `module` has read of the same graphs is not asked for again.
        """
        self._reasoner = reasoner
        self._graphs = graphs
        self._deadline = deadline
        self._individuals = individuals
        self._module = module

    @cached_property
    def surveyor(self) -> Surveyor:
        reasoner, own, given = self._reasoner, self._individuals, self._reasoner.ontology_facts
        # Where the ontology's files hold the individuals, they hold the peers too. No summary counts those.
        has_class = self._module and any(map(self._module.known_types, own))
        is_in_ontology = given.size and (any(map(given.types, own)) or not has_class)
        summary, beside = (None, reasoner.tbox) if is_in_ontology else (reasoner.summary(self._graphs), None)
        return Surveyor(reasoner.store, self._graphs or reasoner.graphs, self._deadline, summary, beside)

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(self._reasoner, self.surveyor)

    @property
    def hierarchy(self) -> ToldHierarchy:
        return told_hierarchy(self._reasoner.tbox)

    @cached_property
    def peers(self) -> Peers:
        return Peers(self.surveyor, self.hierarchy, self.surveyor.census, self._module)

    def awaiting(self, question: Callable[[], T]) -> T:
        """The answer to a question that reads the samples. It is asked again until it misses nothing."""
        return self.neighbourhood.awaiting(question)
