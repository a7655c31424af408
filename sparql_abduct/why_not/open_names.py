"""The classes and properties to try where a query leaves one open, as `?x a ?c` and `?x ?p ?o` do."""

from collections.abc import Collection, Mapping
from typing import Literal, TypeAlias

from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.sparql import syntax
from sparql_abduct.sparql.pattern_text import union
from sparql_abduct.values.literals import literal_parts

Sort: TypeAlias = Literal["classes", "properties"]

MOST_TRIPLES = 10_000
_MOST_INDIVIDUALS = 48


class OpenNames:
    """Reads a bounded sample. Past that, it has those of the ontology, the summary and the question's individuals."""

    def __init__(self, reasoner: Reasoner) -> None:
        self._reasoner = reasoner
        self._samples: dict[object, tuple[set[Term], bool]] = {}
        self.gaps: dict[Incompleteness, None] = {}

    @property
    def requests(self) -> int:
        return len(self._samples)

    def of(self, sort: Sort, query: syntax.Query, answer: Mapping[str, Term], deadline: Deadline) -> list[Term]:
        ontology, link = self._reasoner.ontology, "?s a ?x" if sort == "classes" else "?s ?x ?o"
        graphs = tuple(clause.graph.value[1:-1] for clause in query.dataset)
        if not graphs and any(isinstance(part, syntax.Graph) for part in syntax.walk(query.body)):
            scopes, summary = ["{}", "GRAPH ?g {{ {} }}"], None
        else:
            scopes, summary = ["{}"], self._reasoner.summary(graphs)
        found, is_whole = self._sample(union(scope.format(link) for scope in scopes), graphs, deadline)
        names: list[Collection[Term]] = [found]
        names += [ontology.classes] if sort == "classes" else [ontology.object_properties, ontology.data_properties]
        if not is_whole:
            ends = (node.value for triple in query.triples for node in (triple.subject, triple.object))
            own = " ".join([*dict.fromkeys(filter(is_iri, (*answer.values(), *ends)))][:_MOST_INDIVIDUALS])
            for place in ("?s", "?o") if own else ():
                if place in link:
                    pattern = union(scope.format(f"VALUES {place} {{ {own} }} {link}") for scope in scopes)
                    names.append(self._sample(pattern, graphs, deadline)[0])
            if summary:
                names.append(summary.classes if sort == "classes" else summary.properties)
            else:
                message = (
                    f"The query leaves its {sort} open, and there is no summary to list those of the data. Only those "
                    f"of the ontology, of the question's individuals and of {MOST_TRIPLES:,} triples were tried."
                )
                self.gaps[Incompleteness("store", message)] = None
        return sorted(filter(is_iri, set[Term]().union(*names)))

    def _sample(self, pattern: str, graphs: tuple[str, ...], deadline: Deadline) -> tuple[set[Term], bool]:
        """The values of ?x in the first matches, and whether those were all."""
        if (pattern, graphs) not in self._samples:
            first = f"SELECT ?x WHERE {{ {pattern} }} LIMIT {MOST_TRIPLES}"
            query = f"SELECT ?x (COUNT(*) AS ?n) WHERE {{ {{ {first} }} }} GROUP BY ?x"
            rows = self._reasoner.store.select(query, deadline, graphs or self._reasoner.graphs)
            counts = {row["x"]: int(literal_parts(row["n"]).lexical) for row in rows if "x" in row}
            self._samples[pattern, graphs] = set(counts), sum(counts.values()) < MOST_TRIPLES
        return self._samples[pattern, graphs]
