"""The certain answers of each pattern, worked out on a module of the store."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import TypeAlias

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.atoms import constants_of, grounded
from sparql_abduct.logic.terms import Term, Variable
from sparql_abduct.questions.answering.open_links import OpenLinks, Solution
from sparql_abduct.questions.answering.patterns import BasicGraphPattern
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.answering.query_graphs import QueryGraphs
from sparql_abduct.reasoner.evaluation.entailment import branch_rows
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.module.merged_module import MergedModule
from sparql_abduct.reasoner.module.open_triples import read_graph_names
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.runtime.deadline import Deadline

# By the named graph, or None for the default one, the rows of each pattern that reads it.
Tables: TypeAlias = dict[Term | None, dict[BasicGraphPattern, list[Row]]]


def tables_of(prepared: PreparedQuery, dataset: QueryGraphs) -> Tables:
    """The certain answers of each pattern, in each graph of the dataset that it reads."""
    readers: dict[Term | None, list[BasicGraphPattern]] = {}
    named = [f"<{iri}>" for iri in dataset.named]
    if not dataset.default and any(pattern.graph and pattern.graph.is_variable for pattern in prepared.cqs):
        named = read_graph_names(prepared.reasoner.store, prepared.deadline)
    for pattern in prepared.cqs:
        graphs: Sequence[Term | None]
        if pattern.graph is None:
            graphs = [None]
        elif pattern.graph.is_variable:
            graphs = named
        else:
            graphs = [pattern.graph.value] if pattern.graph.value in named or not dataset.default else []
        for graph in graphs:
            readers.setdefault(graph, []).append(pattern)
    return {
        graph: _tables(prepared, patterns, [graph[1:-1]] if graph else dataset.default)
        for graph, patterns in readers.items()
    }


def _tables(
    prepared: PreparedQuery, patterns: list[BasicGraphPattern], graphs: Sequence[str]
) -> dict[BasicGraphPattern, list[Row]]:
    """The rows of each pattern over the merge of the graphs.

    The patterns share one module, so that a blank node has the same name in all of them.
    """
    reasoner, deadline, ontology = prepared.reasoner, prepared.deadline, prepared.reasoner.ontology
    cqs = [(pattern, cq) for pattern in patterns for cq in prepared.cqs[pattern]]
    rewritings = [cq.rewriting(reasoner, deadline) for _, cq in cqs]
    programs = [rewriting.program for rewriting in rewritings]
    if has_open_links := any(cq.open_links for _, cq in cqs):
        properties = sorted(ontology.object_properties | ontology.data_properties)
        programs.append(reasoner.tbox.compile(sorted(ontology.classes), properties, (), deadline).program)
    constants = constants_of(atom for _, cq in cqs for atom in cq.atoms)
    module = reasoner.module(programs, constants, graphs, deadline)
    open_links = (
        OpenLinks(ontology, TabledEvaluator(programs[-1], module, deadline), module) if has_open_links else None
    )
    open_ends = constants_of(("", link.subject, link.value) for _, cq in cqs for link in cq.open_links)
    if names := module.representatives([*constants, *open_ends]):
        cqs = [(pattern, cq.renamed(names)) for pattern, cq in cqs]
        rewritings = [cq.rewriting(reasoner, deadline) for _, cq in cqs]

    rows: dict[BasicGraphPattern, dict[Row, None]] = {pattern: {} for pattern in patterns}
    for (pattern, cq), rewriting in zip(cqs, rewritings, strict=True):
        matches = _solutions(TabledEvaluator(rewriting.program, module, deadline), rewriting, cq.named)
        solutions = list(deadline.watch(matches, width=len(cq.named)))
        if open_links:
            solutions = open_links.join(solutions, cq.open_links, cq.head)
        rows[pattern].update((grounded(cq.head, solution), None) for solution in deadline.watch(solutions))
        deadline.check_rows(len(rows[pattern]), len(pattern.columns))
    if module.merges:
        rows = {pattern: _under_all_names(pattern, found, module, deadline) for pattern, found in rows.items()}
    if module.reader.cuts:
        raise StoreError(f"Answers would be missing. {next(iter(module.reader.cuts))}")
    return {pattern: list(found) for pattern, found in rows.items()}


def _under_all_names(
    pattern: BasicGraphPattern, rows: Collection[Row], module: MergedModule, deadline: Deadline
) -> dict[Row, None]:
    """Each row in every combination of the names that owl:sameAs gives its terms."""
    aliases = module.names({term for row in rows for term in row})
    spellings = (each for row in rows for each in product(*(aliases.get(term, [term]) for term in row)))
    return dict.fromkeys(deadline.watch(spellings, width=len(pattern.columns)))


def _solutions(evaluator: TabledEvaluator, rewriting: Rewriting, named: Sequence[Variable]) -> Iterator[Solution]:
    for found in branch_rows(evaluator, rewriting.branches, math.inf):
        for row in found.rows:
            yield dict(zip(named, row, strict=True))
