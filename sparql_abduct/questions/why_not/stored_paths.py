"""Gives the finding `needs-reasoning` a query for the store alone, where a property path can do the reasoning.

?c rdfs:subClassOf :Event      ?c rdfs:subClassOf+ :Event
:ida :wrote ?song              :ida (owl:sameAs|^owl:sameAs)*/:wrote ?song
"""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.logic.terms import SAME_AS, TYPE
from sparql_abduct.owl.vocabulary import SUBCLASS_OF, SUBPROPERTY_OF
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Finding
from sparql_abduct.results.result import Result
from sparql_abduct.sparql.text.edits import apply_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Query
from sparql_abduct.sparql.text.term_syntax import shorten


def with_stored_path(result: Result, inquiry: Inquiry) -> Result:
    reasoner, question = inquiry.reasoner, inquiry.question
    stored = StoredAnswers(reasoner.store, reasoner.graphs, inquiry.deadline)

    def completed(finding: Finding) -> Finding:
        if finding.kind == "needs-reasoning" and not finding.query and question.query.form in ("SELECT", "ASK"):
            for text in _with_paths(question.query, any(link == SAME_AS for _, link, _ in finding.stored)):
                if stored.has_match(parse_query(text), question.answer):
                    return replace(finding, message=f"{finding.message} A property path returns it too.", query=text)
        return finding

    return replace(result, findings=tuple(map(completed, result.findings)))


def _with_paths(query: Query, has_ties: bool) -> Iterator[str]:
    """The smaller changes first."""
    predicates = [triple.predicate for triple in query.triples]
    named = [node for node in predicates if isinstance(node, Node) and node.is_constant and not node.implicit]
    if steps := [node for node in named if node.value in (SUBCLASS_OF, SUBPROPERTY_OF)]:
        yield apply_edits(query.text, [(node.span, f"{query.source(node.span)}+") for node in steps])
    ties = "({0}|^{0})*".format(shorten(SAME_AS, query.prefixes))
    for after in ("", f"/{ties}") if has_ties else ():
        paths = ((node.span, f"{ties}/{query.source(node.span)}{after * (node.value != TYPE)}") for node in named)
        yield apply_edits(query.text, paths)
