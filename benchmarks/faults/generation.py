"""The generator: it puts faults of the data and of axioms into one graph, and draws the cases that are asked of it.

Each kind of fault is a function of a `Draw`, and has a random stream of its own. A draw is kept only if the fault loses
a row and the known fix brings it back. Nothing here asks the product what it can mend.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from random import Random
from typing import Any, TypeVar

import pyoxigraph

from benchmarks.faults import of_axioms, of_conditions, of_data, of_links, of_names, of_syntax, right_queries
from benchmarks.faults.cases import Case, Scene
from benchmarks.faults.drawing import Draw, Unsuitable, require
from benchmarks.faults.graph import Graph, as_text
from benchmarks.faults.of_data import Flaw
from benchmarks.faults.queries import Damage, Query
from sparql_abduct.logic.terms import TYPE

T = TypeVar("T")
Row = tuple[str | None, ...]

_OF_QUERIES = (*of_names.FAULTS, *of_links.FAULTS, *of_conditions.FAULTS, *of_syntax.FAULTS)
_FAMILIES = {"query": _OF_QUERIES, "data": of_data.FAULTS, "axiom": of_axioms.FAULTS, "none": right_queries.KINDS}
_DRAWS_A_CASE = 100
_MOST_ROWS = 3000
# At most this share of the uses of a property or a class is flawed, so that flaws stay the exception.
_MOST_FLAWED = 0.1
# This share of the wrong queries that have no rows is asked without an expected answer.
_WITHOUT_ANSWER = 0.15


def kind_of(fault: Callable[..., Any]) -> str:
    return fault.__name__.replace("_", "-")


FAMILY_OF = {kind_of(fault): family for family, faults in _FAMILIES.items() for fault in faults}


class Generator:
    """Makes up to `each` cases of every kind for which a graph has a place."""

    def __init__(self, name: str, graph: Graph, each: int = 1, seed: int = 0) -> None:
        self._name, self._graph, self._each, self._seed = name, graph, each, seed
        self._data, self._ontology = dict(graph.triples), dict(graph.ontology)
        self._store = pyoxigraph.Store()
        self._store.load(as_text(graph.triples), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        self._flawed_names = Counter[str]()
        # The individuals and classes that the match of a flawed case rests on, which no other flaw may touch.
        self._reserved: set[str] = set()

    def scene(self, data_set: str) -> Scene:
        """The graph with its flaws, and the cases of all kinds."""
        flawed = [case for fault in of_data.FAULTS for case in self._cases(fault, self._with_flawed_data)]
        # A small ontology has room for only a few flaws, so no kind is always the first.
        of_ontology = Random(f"{self._seed} {self._name}").sample(of_axioms.FAULTS, len(of_axioms.FAULTS))
        flawed += [case for fault in of_ontology for case in self._cases(fault, self._with_flawed_axiom)]
        empty = [case for kind in right_queries.KINDS for case in self._cases(kind, self._rightly_empty)]
        ontology = [as_text(self._ontology)] if self._ontology else []
        return Scene(data_set, [as_text(self._data)], ontology, [*self.wrong_queries(), *flawed, *empty])

    def wrong_queries(self) -> list[Case]:
        """The cases with a fault of the query. They change nothing in the graph."""
        return [case for fault in _OF_QUERIES for case in self._cases(fault, self._with_wrong_query)]

    def _cases(self, fault: Callable[[Draw], T], checked: Callable[[Draw, T], dict[str, Any]]) -> Iterator[Case]:
        kind = kind_of(fault)
        random, made = Random(f"{self._seed} {self._name} {kind}"), set[object]()
        for _ in range(_DRAWS_A_CASE * self._each):
            with suppress(Unsuitable):
                draw = Draw(self._graph, random)
                case = Case(f"{self._name}/{kind}/{len(made) + 1}", kind, **checked(draw, fault(draw)))
                require((case.query, case.changes) not in made)
                made.add((case.query, case.changes))
                yield case
            if len(made) == self._each:
                return

    def _with_wrong_query(self, draw: Draw, damage: Damage) -> dict[str, Any]:
        right, wrong = damage
        require(right.text != wrong.text)
        kept = set() if wrong.mistyped else self._rows(wrong)
        row = draw.one_of(sorted(self._rows(right) - kept, key=str))
        answer = {name: value for name, value in zip(right.variables, row, strict=True) if value}
        if all(each[0] != row[0] for each in kept):
            answer = dict(islice(answer.items(), 1))
        require(not any(value.startswith("_:") for value in answer.values()))
        return {
            "query": wrong.text,
            "answer": {} if not kept and draw.chance(_WITHOUT_ANSWER) else answer,
            "causes": ("query",),
            "repaired": right.text,
            "compare": right.variables,
        }

    def _with_flawed_data(self, draw: Draw, flaw: Flaw) -> dict[str, Any]:
        query, individual, mend = flaw
        subject, link, value = (*mend.insert, *mend.delete)[0]
        name = value if link == TYPE else link
        uses = len(self._graph.members.get(name) or self._graph.pairs.get(name, ()))
        require(self._flawed_names[name] < _MOST_FLAWED * uses and not {subject, individual} & self._reserved)
        require(self._returns(query, individual))
        self._update(delete=as_text(mend.insert), insert=as_text(mend.delete))
        if self._returns(query, individual):
            self._update(delete=as_text(mend.delete), insert=as_text(mend.insert))
            raise Unsuitable
        self._flawed_names[name] += 1
        self._reserved |= set(draw.match.values())
        return _put_in(flaw, self._data, ("data", "ontology"))

    def _with_flawed_axiom(self, draw: Draw, flaw: Flaw) -> dict[str, Any]:
        child, _, parent = flaw.mend.insert[0]
        require(not {child, parent, flaw.individual} & self._reserved)
        # Queries are drawn from the data, so the axioms that it holds are flawed only as its facts are.
        require(self._ontology and not self._returns(flaw.query, flaw.individual))
        self._reserved |= {child, parent}
        return _put_in(flaw, self._ontology, ("ontology", "data"))

    def _rightly_empty(self, draw: Draw, query: Query) -> dict[str, Any]:
        require(not self._rows(query) and not set(draw.match.values()) & self._reserved)
        return {"query": query.text, "answer": {}, "causes": ("data", "query"), "barred": ("query", "data", "ontology")}

    def _returns(self, query: Query, individual: str) -> bool:
        return any(row[0] == individual for row in self._rows(query))

    def _rows(self, query: Query) -> set[Row]:
        rows = list(islice(self._store.query(query.text, base_iri="http://base.example/"), _MOST_ROWS + 1))
        require(len(rows) <= _MOST_ROWS)
        return {tuple(None if term is None else str(term) for term in row) for row in rows}

    def _update(self, *, delete: str, insert: str) -> None:
        self._store.update(f"DELETE DATA {{ {delete} }} ; INSERT DATA {{ {insert} }}")


def _put_in(flaw: Flaw, triples: dict[Any, None], causes: tuple[str, ...]) -> dict[str, Any]:
    """Undoes the flaw's mend in the triples, and gives the fields of its case."""
    for triple in flaw.mend.insert:
        del triples[triple]
    triples.update(dict.fromkeys(flaw.mend.delete))
    answer = {flaw.query.variables[0]: flaw.individual}
    return {"query": flaw.query.text, "answer": answer, "causes": causes, "changes": (flaw.mend,)}
