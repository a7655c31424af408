"""The evidence for one question: all that is sampled from the store, behind one batch of requests."""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import TypeVar

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.class_links import class_links
from sparql_abduct.evidence.names.wikibase import PropertyForm, is_entity, wikibase_iri
from sparql_abduct.evidence.neighbourhood import Neighbourhood
from sparql_abduct.evidence.peers import Peers
from sparql_abduct.evidence.surveys import Surveyor
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.hierarchy import ToldHierarchy, told_hierarchy
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.reasoner import ClassLinks, Reasoner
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
        peers = Peers(self.surveyor, self.hierarchy, self.surveyor.census, self._module, self.class_links)
        # Their classes then come with the first request.
        for item in filter(is_entity, self._individuals):
            peers.class_groups(item)
        return peers

    def class_links(self) -> ClassLinks:
        """The data's own properties for classes, if it has any. Reading never waits."""
        return class_links(self._reasoner, tuple(self._graphs), self.surveyor, self._individuals)

    def ranked_values(self, item: Term, name: Term) -> dict[Term, bool]:
        """For a direct link of a Wikibase item, the values of its statements, each with whether it has the best rank.

        Reading never waits.
        """
        iri = wikibase_iri(name)
        if not (
            iri
            and iri.form == PropertyForm.DIRECT
            and is_entity(item)
            and self._may_use(iri.in_form(PropertyForm.CLAIM))
        ):
            return {}
        rows = self.surveyor.read(surveys.statements(item, iri))
        return {row["y"]: "z" in row for row in sorted(rows, key=len)}

    def _may_use(self, name: Term) -> bool:
        return not self.surveyor.census or name in self.surveyor.census.properties

    def awaiting(self, question: Callable[[], T]) -> T:
        """The answer to a question that reads the samples. It is asked again until it misses nothing."""
        return self.neighbourhood.awaiting(question)
