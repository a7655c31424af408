"""The stored values' datatype, for a constant that a filter compares them with or passes to a function beside them.

data:       :ada :born "1815-12-10"^^xsd:date . :bob :born "1950-01-02"^^xsd:date .
query:      SELECT ?x { ?x :born ?d FILTER(?d < "1900-01-01") }
expected:   x=:ada
corrected:  SELECT ?x { ?x :born ?d FILTER(?d < "1900-01-01"^^xsd:date) }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.similarity import iri_similarity
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import GUESS
from sparql_abduct.fixes.query.rejections import (
    Rejection,
)
from sparql_abduct.fixes.query.resolved_tests import ResolvedTest
from sparql_abduct.fixes.query.variable_uses import ORDERS
from sparql_abduct.logic.terms import Term, has_datatype, is_literal
from sparql_abduct.reasoner.values.literals import STRING, literal_parts, typed
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
)


@REJECTION.operator
def in_stored_datatype(rejection: Rejection) -> Iterator[Reading]:
    """For each datatype of the rows, the reading that gives it to the constants on which an operation fails."""
    test, case = rejection.test, rejection.case
    for variable in test.variables:
        typed_rows = (inputs for inputs in rejection.failed if has_datatype(inputs[variable]))
        for datatype, inputs in {literal_parts(each[variable]).datatype: each for each in typed_rows}.items():
            constants = (
                node
                for each in test.operations
                if each.operator in ORDERS or each.calls_iri
                if variable in (node.value for node in _nodes(test, each)) and test.value(each, inputs) is None
                for node in _nodes(test, each)
                if _lacks(node.value, datatype)
            )
            edits = [
                TextEdit(node.span, case.spelling(typed(literal_parts(node.value).lexical, datatype)))
                for node in dict.fromkeys(constants)
            ]
            advice = f"Give the constant the datatype `{case.name(f'<{datatype}>')}`."
            yield from rejection.reworded(edits, advice, GUESS.of(), suits=variable)


def _nodes(test: ResolvedTest, operation: Operation) -> list[Node]:
    """The operands that are a term or a variable, as such or by way of BIND."""
    cores = (test.core(each) for each in operation.operands if isinstance(each, Node))
    return [each for each in cores if isinstance(each, Node)]


def _lacks(term: Term, datatype: str) -> bool:
    """Whether the term is a plain string, or has a slip for the datatype."""
    written = literal_parts(term).datatype if is_literal(term) else datatype
    return written != datatype and (written == STRING or bool(iri_similarity(f"<{written}>", f"<{datatype}>")))
