"""The query under audit, from whose clauses all the audit's own queries are written."""

from collections.abc import Sequence

from sparql_abduct.errors import InputError, UnsupportedQueryError
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.answering.query_graphs import QueryGraphs
from sparql_abduct.questions.audit.clauses import WhereClause, clauses_of
from sparql_abduct.sparql.conjunctive.label_service import is_label_service
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.printer import TermPrinter
from sparql_abduct.sparql.text.syntax import Node, Query


class AuditedQuery:
    """A SELECT query as clauses about its `root`, which is the first selected variable."""

    def __init__(self, query: Query, graphs: Sequence[str]) -> None:
        """Refuses a query that has no individuals for answers. `graphs` are those of the knowledge base."""
        _check_form(query)
        self.parsed = query
        self.root = f"?{query.variables[0]}"
        self.new_variable = TermPrinter(query, {}).variable
        self.prologue = query.text[: query.body.head.start]
        self.dataset = " ".join(query.source(clause.span) for clause in query.dataset)
        # The graphs that it reads, or none for the store's default graph.
        self.graphs = QueryGraphs.of(query, (), graphs).default
        elements = query.where.elements
        match elements:
            case [syntax.Graph(name=Node(is_constant=True, value=name), group=group)] if not query.dataset:
                elements, self.dataset, self.graphs = group.elements, f"FROM {name}", (name[1:-1],)
        while len(elements) == 1 and isinstance(elements[0], syntax.Group):
            elements = elements[0].elements
        self.clauses = clauses_of(query, elements, self.new_variable)
        if not any(self.root in clause.binds for clause in self.clauses):
            raise InputError(
                f"An audit is about the first selected variable, and no pattern binds {self.root}."
                " Select first the variable whose individuals are to be checked."
            )
        projected = (name for each in query.body.projection or () for name in syntax.variables_of(each))
        # No individual that the ontology only implies can stand for these.
        self.selected = list(dict.fromkeys(f"?{name}" for name in (*query.variables, *projected)))
        self._grouping = " ".join(query.source(each.span) for each in query.body.modifiers if each.keyword[0] == "G")

    def matching(self, clauses: Sequence[WhereClause], among: str = "") -> str:
        """A subquery for the root's values in the matches of some clauses, and of the pattern `among`."""
        where = f"{{ {among}\n{_body(clauses)} }}"
        if having := self._having(clauses):
            return f"{{ SELECT DISTINCT {self.root} {where} {having} }}"
        if others := [name for name in self._selected_in(clauses) if name != self.root]:
            where = f"{{ SELECT DISTINCT {self.root} {' '.join(others)} {where} }}"
        return f"{{ SELECT DISTINCT {self.root} {where} }}"

    def rows(self, clauses: Sequence[WhereClause], variables: Sequence[str], individuals: Sequence[Term]) -> str:
        """A query for the values that the variables take beside each of some values of the root."""
        given = f"VALUES {self.root} {{ {' '.join(individuals)} }}"
        return f"SELECT DISTINCT {' '.join(dict.fromkeys([self.root, *variables]))} {{ {given}\n{_body(clauses)} }}"

    def question(self, clauses: Sequence[WhereClause], variables: Sequence[str]) -> Query:
        """Some clauses as a query of their own, into which a tuple for the variables can be put."""
        # Only a triple pattern is sure to bind its variables.
        triples = [clause for clause in clauses if clause.triple]
        named = "".join(f" FILTER(BOUND({name}))" for name in self._selected_in(triples))
        head = f"SELECT {' '.join(variables)}" if variables else "ASK"
        return parse_valid_query(f"{self.prologue}{head} {{ {_body(clauses)}{named} }} {self._having(clauses)}", {})

    def _selected_in(self, clauses: Sequence[WhereClause]) -> list[str]:
        return [name for name in self.selected if any(name in clause.binds for clause in clauses)]

    def _having(self, clauses: Sequence[WhereClause]) -> str:
        return "".join(f"{self._grouping} {clause.text}" for clause in clauses if clause.kind == "having")


def _body(clauses: Sequence[WhereClause]) -> str:
    return "\n".join(clause.text for clause in clauses if clause.kind != "having")


def _check_form(query: Query) -> None:
    if query.form != "SELECT" or not query.variables:
        raise UnsupportedQueryError(
            "An audit is about the values of the first selected variable, and this query selects none."
            " Ask with SELECT over the same WHERE clause, or give a class."
        )
    if query.body.projection and not isinstance(query.body.projection[0], Node):
        raise UnsupportedQueryError(
            f"An audit is about the first selected variable, and ?{query.variables[0]} is computed."
            " Select first the variable whose individuals are to be checked."
        )
    if any(isinstance(part, syntax.ServicePattern) and not is_label_service(part) for part in syntax.walk(query.body)):
        raise UnsupportedQueryError(
            "An audit reads one store, and this query calls a SERVICE. Put the results of that in with VALUES."
        )
