"""Gives the finding `needs-reasoning` a query for the store alone, where a property path can do the reasoning.

?c rdfs:subClassOf :Event      ?c rdfs:subClassOf+ :Event
:ida :wrote ?song              :ida (owl:sameAs|^owl:sameAs)*/:wrote ?song
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sparql_abduct.logic.terms import SAME_AS, TYPE, Term
from sparql_abduct.owl.vocabulary import SUBCLASS_OF, SUBPROPERTY_OF
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Query
from sparql_abduct.sparql.text.term_syntax import shorten


def with_stored_path(finding: Finding, query: Query, answer: Mapping[str, Term], stored: StoredAnswers) -> Finding:
    """Completes a finding `needs-reasoning` with the first query with paths that returns the tuple, if one does."""
    if finding.kind != "needs-reasoning" or finding.query or query.form not in ("SELECT", "ASK"):
        return finding
    has_ties = any(link == SAME_AS for _, link, _ in finding.stored)
    for text in _with_paths(query, has_ties):
        if stored.has_match(parse_query(text), answer):
            return replace(finding, message=of_question.also_by_path(finding.message), query=text)
    return finding


def _with_paths(query: Query, has_ties: bool) -> Iterator[str]:
    """The query with paths in place of its properties, the smaller changes first."""
    predicates = [triple.predicate for triple in query.triples]
    named = [node for node in predicates if isinstance(node, Node) and node.is_constant and not node.implicit]
    if steps := [node for node in named if node.value in (SUBCLASS_OF, SUBPROPERTY_OF)]:
        yield apply_edits(query.text, [TextEdit(node.span, f"{query.source(node.span)}+") for node in steps])
    if has_ties:
        ties = "({0}|^{0})*".format(shorten(SAME_AS, query.prefixes))
        from_any_name = {node: f"{ties}/{query.source(node.span)}" for node in named}
        to_any_name = {node: path if node.value == TYPE else f"{path}/{ties}" for node, path in from_any_name.items()}
        for paths in from_any_name, to_any_name:
            yield apply_edits(query.text, [TextEdit(node.span, paths[node]) for node in named])
