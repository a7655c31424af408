"""A bounded sample of the store around a question, in all graphs. It suggests faults and never proves one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.retrieval.module import Module
from sparql_abduct.retrieval.samples import Lookup, read_sample

OUTGOING = 200
MOST_KNOWN = 12

_MOST_LOOKUPS = 40


class Neighbourhood:
    """The triples that have been sampled around a question, indexed by their ends, with the graphs that hold them."""

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._deadline = deadline
        self._asked: set[Lookup | Term] = set()
        self._links: dict[Term, dict[Role, set[Term]]] = defaultdict(lambda: defaultdict(set))
        # The graphs in which each triple was seen. None is the default graph.
        self.graphs: dict[Triple, set[Term | None]] = defaultdict(set)
        self.terms: set[Term] = set()

    def add(self, triple: Triple, graph: Term | None) -> None:
        subject, name, value = triple
        self.graphs[triple].add(graph)
        self.terms.update(triple, [graph] if graph else ())
        if not is_blank(subject) and not is_blank(value):
            self._links[subject][name].add(value)
            self._links[value][inverse(name)].add(subject)

    def roles(self, term: Term) -> Collection[Role]:
        return self._links.get(term, {}).keys()

    def neighbours(self, term: Term, roles: Iterable[Role]) -> set[Term]:
        links = self._links.get(term, {})
        return set[Term]().union(*(links.get(role, ()) for role in roles))

    def fetch(self, lookups: Sequence[Lookup], graphs: Sequence[Term] = ()) -> bool:
        """One request, which also notes which of the graphs exist. False if it was all asked before."""
        new = [lookup for lookup in dict.fromkeys(lookups) if lookup not in self._asked][:_MOST_LOOKUPS]
        new_graphs = [graph for graph in graphs[:_MOST_LOOKUPS] if graph not in self._asked]
        sample = read_sample(self._reasoner.store, self._reasoner.graphs, new, new_graphs, self._deadline)
        if sample is None:
            return False
        for triple, graph in sample.triples:
            self.add(triple, graph)
        self.terms.update(sample.existing_graphs)
        self._asked.update(new, graphs[:_MOST_LOOKUPS])
        return True

    def has_asked(self, lookup: Lookup | Term) -> bool:
        return lookup in self._asked


def facts_near(module: Module, individuals: Iterable[Term]) -> Iterator[Triple]:
    """A few of the facts that the search has read, up to two steps from the individuals."""
    terms = set(individuals)
    for step in range(2):
        facts = [
            (term, role, other) if role == name else (other, name, term)
            for term in sorted(terms)[:MOST_KNOWN]
            for name in (TYPE, *module.reader.properties)
            for role in (name, inverse(name))
            for other in islice(module.stored.links(role, term), OUTGOING if role == name and not step else MOST_KNOWN)
        ]
        yield from facts
        terms = {end for subject, name, value in facts if name != TYPE for end in (subject, value)} - terms
