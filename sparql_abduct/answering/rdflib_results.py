"""Rows and triples as the results that rdflib's users know."""

from functools import cache, partial

import rdflib

from sparql_abduct.answering.exchange import cell_of
from sparql_abduct.deadline import Deadline
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.store.replies import ReplyTable


def table_result(table: ReplyTable, form: str, deadline: Deadline, *, normalize: bool = False) -> rdflib.query.Result:
    """With `normalize`, literals get the canonical spelling that rdflib's own parsers give them."""
    result = rdflib.query.Result(form)
    if form == "ASK":
        result.askAnswer = bool(table.rows)
        return result
    node, variable = cache(partial(_node, normalize=normalize)), cache(rdflib.Variable)
    result.vars = [variable(name) for name in table.variables]
    rows = deadline.watch(table.rows)
    result.bindings = [{variable(name): node(term) for name, term in row.items()} for row in rows]
    return result


def graph_result(
    triples: list[Triple], form: str, deadline: Deadline, *, normalize: bool = False
) -> rdflib.query.Result:
    result = rdflib.query.Result(form)
    result.graph = rdflib.Graph()
    node = cache(partial(_node, normalize=normalize))
    for subject, predicate, value in deadline.watch(triples):
        result.graph.add((node(subject), node(predicate), node(value)))
    return result


def _node(term: Term, *, normalize: bool) -> rdflib.term.Identifier:
    cell = cell_of(term)
    if cell["type"] != "literal":
        return rdflib.BNode(cell["value"]) if cell["type"] == "bnode" else rdflib.URIRef(cell["value"])
    return rdflib.Literal(cell["value"], lang=cell.get("xml:lang"), datatype=cell.get("datatype"), normalize=normalize)
