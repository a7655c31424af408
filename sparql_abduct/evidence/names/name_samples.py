"""The classes or properties that the data uses, from a bounded sample of its triples."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union
from sparql_abduct.store.base import Store

NameSort: TypeAlias = Literal["classes", "properties"]
MOST_TRIPLES = 10_000


class NameSample(NamedTuple):
    """Which names to sample: those of all triples, or of the triples that have one of `around` at an end."""

    sort: NameSort
    graphs: Sequence[str]
    with_named_graphs: bool
    around: tuple[Term, ...] = ()

    def read(self, store: Store, deadline: Deadline) -> tuple[set[Term], bool]:
        """The names in the first triples, and whether those were all."""
        link, ends = ("?s a ?x", ["?s"]) if self.sort == "classes" else ("?s ?x ?o", ["?s", "?o"])
        links = [f"VALUES {end} {{ {' '.join(self.around)} }} {link}" for end in ends] if self.around else [link]
        if self.with_named_graphs:
            links += [f"GRAPH ?g {{ {each} }}" for each in links]
        first = f"SELECT ?x WHERE {{ {union(links)} }} LIMIT {MOST_TRIPLES}"
        rows = store.select(f"SELECT ?x (COUNT(*) AS ?n) WHERE {{ {{ {first} }} }} GROUP BY ?x", deadline, self.graphs)
        counts = {row["x"]: int(literal_parts(row["n"]).lexical) for row in rows if "x" in row}
        return set(counts), sum(counts.values()) < MOST_TRIPLES
