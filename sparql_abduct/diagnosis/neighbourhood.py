"""A bounded sample of the store around a question, in all graphs. It suggests faults and never proves one."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.retrieval.module import Module
from sparql_abduct.sparql.pattern_text import union, values_clause
from sparql_abduct.store.embedded import EmbeddedStore

OUTGOING = 200
MOST_KNOWN = 12

_MOST_LOOKUPS = 40
# In memory, named graphs have no index of their own. Where there are none, this spares a pass over a hub's triples.
_ANY_GRAPH = "{ SELECT ?any { GRAPH ?any { } } LIMIT 1 }"


class Lookup(NamedTuple):
    """Up to `limit` triples that have one of the given terms in each place. A place without terms is open."""

    limit: int
    subjects: tuple[Term, ...] = ()
    predicates: tuple[Term, ...] = ()
    objects: tuple[Term, ...] = ()
    # Also in the named graphs. Some stores pass over all matches of the default graph to find those.
    everywhere: bool = True
    # Off where the search has read the default graph already.
    in_default: bool = True

    def patterns(self) -> list[str]:
        """The pattern for the default graph, and then any for the named ones."""
        places = dict(zip(("?s", "?p", "?o"), (self.subjects, self.predicates, self.objects), strict=True))
        single = {variable: terms[0] for variable, terms in places.items() if len(terms) == 1}
        if len(single) == len(places):
            del single["?o"]
        lists = "".join(f"{values_clause(v, terms)} " for v, terms in places.items() if terms and v not in single)
        triple = " ".join(single.get(variable, variable) for variable in places)
        pattern = lists + triple
        columns = " ".join(variable for variable in places if variable not in single)
        binds = "".join(f" BIND({term} AS {variable})" for variable, term in single.items())
        scopes = [f"{columns} {{ {pattern} }}", f"{columns} ?g {{ GRAPH ?g {{ {pattern} }} }}"]
        # Where the default graph is the union of the others, its triples would seem to lie elsewhere.
        novel = "" if self.in_default else f" FILTER NOT EXISTS {{ {triple} }}"
        return [f"{{ SELECT {scope} LIMIT {self.limit} }}{binds}{novel}" for scope in scopes[: 1 + self.everywhere]]


class Neighbourhood:
    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._deadline = deadline
        self._asked: set[Lookup | Term] = set()
        self._links: dict[Term, dict[Role, set[Term]]] = defaultdict(lambda: defaultdict(set))
        self.requests = 0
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
        patterns = [lookup.patterns()[0] for lookup in new if lookup.in_default]
        if named := [pattern for lookup in new for pattern in lookup.patterns()[1:]]:
            guard = _ANY_GRAPH if isinstance(self._reasoner.store, EmbeddedStore) else ""
            patterns.append(f"{guard} {{ {union(named)} }}")
        for graph in (graph for graph in graphs[:_MOST_LOOKUPS] if graph not in self._asked):
            patterns.append(f"{{ SELECT ?s {{ GRAPH {graph} {{ ?s ?p ?o }} }} LIMIT 1 }} BIND({graph} AS ?g)")
        if not patterns:
            return False
        self.requests += 1
        query = f"SELECT ?s ?p ?o ?g WHERE {{ {union(patterns)} }}"
        for row in self._reasoner.store.select(query, self._deadline, self._reasoner.graphs):
            if "p" in row:
                self.add((row["s"], row["p"], row["o"]), row.get("g"))
            elif "s" in row:
                self.terms.add(row["g"])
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
