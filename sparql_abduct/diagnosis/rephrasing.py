"""Other ways to write a comparison that keep what it was meant to say."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.similarity import iri_similarity
from sparql_abduct.logic.terms import RDF, Term, is_literal
from sparql_abduct.sparql.syntax import Node, Operation, SparqlExpression
from sparql_abduct.values.literals import STRING, literal_parts, typed

ORDERS = ("<", "<=", ">", ">=")


def rephrasings(
    case: Case, test: SparqlExpression, binding: Mapping[str, Term]
) -> Iterator[tuple[SparqlExpression, str]]:
    """Each with its text. `binding` has the stored values that the test rejects."""
    if not isinstance(test, Operation) or len(test.operands) != 2:
        return
    for other, constant in test.operands, test.operands[::-1]:
        if not (isinstance(constant, Node) and is_literal(constant.value)):
            continue
        written = literal_parts(constant.value)
        if test.operator == "=" and isinstance(other, Operation) and other.operator == "LANG":
            text = f"LANGMATCHES({case.query.source(other.span)}, {case.query.source(constant.span)})"
            yield replace(test, operator="LANGMATCHES", operands=(other, constant)), text
        value = binding.get(other.value, "?") if isinstance(other, Node) else "?"
        if test.operator in ORDERS and is_literal(value):
            datatype = literal_parts(value).datatype
            is_slip = written.datatype == STRING or iri_similarity(f"<{written.datatype}>", f"<{datatype}>")
            if is_slip and datatype not in (STRING, f"{RDF}langString"):
                meant = typed(written.lexical, datatype)
                operands = tuple(replace(constant, value=meant) if each is constant else each for each in test.operands)
                before, after = (
                    case.query.text[start:end]
                    for start, end in ((test.span.start, constant.span.start), (constant.span.end, test.span.end))
                )
                yield replace(test, operands=operands), f"{before}{case.spelling(meant)}{after}"
