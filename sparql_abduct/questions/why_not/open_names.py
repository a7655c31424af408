"""The classes and properties to try where a query leaves one open, as `?x a ?c` and `?x ?p ?o` do."""

from collections.abc import Collection, Mapping
from functools import cache

from sparql_abduct.evidence.names import name_samples
from sparql_abduct.evidence.names.name_samples import NameSample, NameSort
from sparql_abduct.logic.terms import Term, is_iri
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text import syntax

_MOST_INDIVIDUALS = 48


class OpenNames:
    """The classes or properties to try for the variable in `?x a ?c` or `?x ?p ?o`.

    They come from a sample of the data, the ontology, the summary and the question's individuals.
    """

    def __init__(self, reasoner: Reasoner, deadline: Deadline) -> None:
        self._reasoner = reasoner
        self._read = cache(lambda sample: sample.read(reasoner.store, deadline))
        self.incomplete: dict[Incompleteness, None] = {}

    def of(self, sort: NameSort, query: syntax.Query, answer: Mapping[str, Term]) -> list[Term]:
        reasoner, ontology = self._reasoner, self._reasoner.ontology
        graphs = tuple(clause.graph.value[1:-1] for clause in query.dataset)
        with_named_graphs = not graphs and any(isinstance(part, syntax.Graph) for part in syntax.walk(query.body))
        sample = NameSample(sort, graphs or reasoner.graphs, with_named_graphs)
        found, is_whole = self._read(sample)
        names: list[Collection[Term]] = [found]
        names += [ontology.classes] if sort == "classes" else [ontology.object_properties, ontology.data_properties]
        if not is_whole:
            ends = (node.value for triple in query.triples for node in (triple.subject, triple.object))
            if own := tuple(dict.fromkeys(filter(is_iri, (*answer.values(), *ends))))[:_MOST_INDIVIDUALS]:
                names.append(self._read(sample._replace(around=own))[0])
            summary = None if with_named_graphs else reasoner.summary(graphs)
            if summary:
                names.append(summary.classes if sort == "classes" else summary.properties)
            if not (summary and reasoner.knows_every_change):
                self.incomplete[_not_all_tried(sort, summary.age if summary else None)] = None
        return sorted(filter(is_iri, set[Term]().union(*names)))


def _not_all_tried(sort: NameSort, summary_age: float | None) -> Incompleteness:
    if summary_age is None:
        rest = (
            "there is no summary to list those of the data. Only those of the ontology, of the question's individuals"
            f" and of {name_samples.MOST_TRIPLES:,} triples were tried."
        )
    else:
        rest = f"those of the data come from a summary that is {summary_age:.0f} s old. Newer ones may be missing."
    return Incompleteness("store", f"The query leaves its {sort} open, and {rest}")
