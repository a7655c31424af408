"""Rows and triples as the results that rdflib's users know."""

from functools import cache, partial
from typing import Any

import rdflib

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import TRIPLE_TERM_DATATYPE, Term, Triple, is_triple_term
from sparql_abduct.questions.answering.exchange import cell_of
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.replies import ReplyTable


class QueryResult(rdflib.query.Result):
    """An rdflib result that also goes into a DataFrame."""

    def to_dataframe(self) -> Any:
        """The result as a pandas DataFrame, in which literals are Python values.

        It has a column for each variable, or for subject, predicate and object.
        """
        try:
            import pandas  # An optional extra.
        except ImportError:
            raise InputError("A DataFrame needs pandas: pip install 'sparql-abduct[pandas]'.") from None
        if self.type == "ASK":
            return pandas.DataFrame({"answer": [self.askAnswer]})
        if self.graph is not None:
            triples = [[*map(_value, triple)] for triple in sorted(self.graph, key=lambda each: [*map(str, each)])]
            return pandas.DataFrame(triples, columns=["subject", "predicate", "object"])
        variables = self.vars or []
        rows = [[_value(row.get(variable)) for variable in variables] for row in self.bindings]
        return pandas.DataFrame(rows, columns=[*map(str, variables)])


def _value(node: rdflib.term.Node | None) -> object:
    if isinstance(node, rdflib.Literal) and not isinstance(value := node.toPython(), str):
        return value
    return node.n3() if isinstance(node, rdflib.BNode) else None if node is None else str(node)


def table_result(table: ReplyTable, form: str, deadline: Deadline, *, normalize: bool = False) -> QueryResult:
    """The rows of a SELECT, or the truth of an ASK, as an rdflib result.

    With `normalize`, literals get the canonical spelling that rdflib's own parsers give them.
    """
    result = QueryResult(form)
    if form == "ASK":
        result.askAnswer = bool(table.rows)
        return result
    node, variable = cache(partial(_node, normalize=normalize)), cache(rdflib.Variable)
    result.vars = [variable(name) for name in table.variables]
    rows = deadline.watch(table.rows)
    result.bindings = [{variable(name): node(term) for name, term in row.items()} for row in rows]
    return result


def graph_result(triples: list[Triple], form: str, deadline: Deadline, *, normalize: bool = False) -> QueryResult:
    """The triples of a CONSTRUCT or DESCRIBE as an rdflib result. `normalize` is as in `table_result`."""
    result = QueryResult(form)
    result.graph = rdflib.Graph()
    node = cache(partial(_node, normalize=normalize))
    for subject, predicate, value in deadline.watch(triples):
        result.graph.add((node(subject), node(predicate), node(value)))
    return result


def _node(term: Term, *, normalize: bool) -> rdflib.term.Identifier:
    if is_triple_term(term):  # rdflib has no such node.
        return rdflib.Literal(term, datatype=TRIPLE_TERM_DATATYPE)
    cell = cell_of(term)
    if cell["type"] != "literal":
        return rdflib.BNode(cell["value"]) if cell["type"] == "bnode" else rdflib.URIRef(cell["value"])
    return rdflib.Literal(cell["value"], lang=cell.get("xml:lang"), datatype=cell.get("datatype"), normalize=normalize)
