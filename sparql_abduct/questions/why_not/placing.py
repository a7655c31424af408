"""The stage that finds where each fix is to be made: in which graph of the store, or in a file of the ontology."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sparql_abduct.errors import StoreError
from sparql_abduct.logic.terms import STORED_BLANK, Term, Triple, is_blank, is_iri
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.results.model import Fix
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.text.pattern_text import union
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.dialects import VIRTUOSO
from sparql_abduct.store.protocol import ProtocolStore
from sparql_abduct.store.remote import RemoteStore


class _Copy(NamedTuple):
    """A triple as the store spells it, and its graph. That is None for the default graph."""

    triple: Triple
    graph: str | None


def with_places(result: Result, reasoner: Reasoner, graphs: Sequence[str], deadline: Deadline) -> Result:
    """Notes on each fix what its update needs to know. `graphs` are those that the question reads.

    The store is asked only where a deleted triple may be in several graphs, or be spelt in several ways.
    """

    def placed(fix: Fix) -> Fix:
        if not fix.changes_triples:
            return fix
        stored_in = reasoner.ontology.stored_in
        if stored_in is None and (fix.kind == "ontology" or _deletes_from_file(fix, reasoner)):
            return replace(fix, is_in_file=True)
        own = tuple(graphs if fix.kind == "data" else stored_in or ())
        fix = replace(fix, graphs=own if fix.delete else own[:1])
        with suppress(StoreError, CutReply, OutOfTime):
            fix = _as_stored(fix, reasoner.store, deadline)
        return replace(fix, graphs=()) if fix.graphs == (result.graph,) else fix

    return replace(result, fixes=tuple(map(placed, result.fixes)))


def _deletes_from_file(fix: Fix, reasoner: Reasoner) -> bool:
    return any(
        stored_form(value) in reasoner.ontology_facts.links(name, subject) for subject, name, value in fix.delete
    )


def _as_stored(fix: Fix, store: ProtocolStore, deadline: Deadline) -> Fix:
    """The fix with the graphs that hold what it deletes, and with those triples as they are spelt there."""
    spellings = {fact: _spellings(fact, store) for fact in fix.delete}
    # Virtuoso's default graph is the union of the others, and takes no update.
    is_named = bool(fix.graphs) or (isinstance(store, RemoteStore) and store.dialect is VIRTUOSO)
    is_one_graph = len(fix.graphs) == 1 or not is_named
    if not fix.delete or (is_one_graph and all(len(each) == 1 for each in spellings.values())):
        return fix
    asked = [(fact, spelt) for fact, each in spellings.items() for spelt in each]
    copies: dict[Triple, list[_Copy]] = defaultdict(list)
    for row in store.select(_request((spelt for _, spelt in asked), is_named), deadline):
        fact, spelt = asked[int(row["n"].strip('"'))]
        graph = row["g"][1:-1] if "g" in row and is_iri(row["g"]) else None
        if not fix.graphs or graph in fix.graphs:
            copies[fact].append(_Copy(spelt, graph))
    graphs = sorted({copy.graph for each in copies.values() for copy in each if copy.graph})
    delete = (triple for fact in fix.delete for triple in sorted({copy.triple for copy in copies[fact]}) or [fact])
    return replace(fix, delete=tuple(delete), graphs=tuple(graphs) or fix.graphs)


def _spellings(fact: Triple, store: ProtocolStore) -> list[Triple]:
    """The triples that RDF takes for this one, and that the store may tell apart."""
    subject, name, value = fact
    others = store.other_spellings(value) if isinstance(store, RemoteStore) else []
    return [(subject, name, each) for each in (value, *others)]


def _request(triples: Iterable[Triple], is_named: bool) -> str:
    """A query for the number ?n of each triple that is stored, with its graph ?g."""

    def written(term: Term, place: str) -> str:
        return f"?{place}" if is_blank(term) or term.startswith(STORED_BLANK) else term

    branches = []
    for number, (subject, name, value) in enumerate(triples):
        pattern = f"{written(subject, 's')} {name} {written(value, 'o')}"
        pattern = f"GRAPH ?g {{ {pattern} }}" if is_named else pattern
        branches.append(f'{pattern} BIND("{number}" AS ?n)')
    return f"SELECT DISTINCT ?n ?g WHERE {{ {union(branches)} }}"
