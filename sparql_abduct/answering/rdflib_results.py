"""Rows and triples as the results that rdflib's users know."""

from functools import cache

import rdflib

from sparql_abduct.answering.exchange import cell_of
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.store.replies import ReplyTable


def table_result(table: ReplyTable, form: str) -> rdflib.query.Result:

    result = rdflib.query.Result(form)
    if form == "ASK":
        result.askAnswer = bool(table.rows)
        return result
    node, variable = cache(_node), cache(rdflib.Variable)
    result.vars = [variable(name) for name in table.variables]
    result.bindings = [{variable(name): node(term) for name, term in row.items()} for row in table.rows]
    return result


def graph_result(triples: list[Triple], form: str) -> rdflib.query.Result:

    result = rdflib.query.Result(form)
    result.graph = rdflib.Graph()
    for subject, predicate, value in triples:
        result.graph.add((_node(subject), _node(predicate), _node(value)))
    return result


def _node(term: Term) -> rdflib.term.Identifier:

    cell = cell_of(term)
    if cell["type"] != "literal":
        return rdflib.BNode(cell["value"]) if cell["type"] == "bnode" else rdflib.URIRef(cell["value"])
    return rdflib.Literal(cell["value"], lang=cell.get("xml:lang"), datatype=cell.get("datatype"), normalize=False)
