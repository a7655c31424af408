"""Value clauses as SPARQL expressions that a person would write."""

from collections.abc import Sequence

from sparql_abduct.logic.terms import STANDARD_PREFIXES, XSD, expression_of, is_blank, value_test
from sparql_abduct.reasoner.values.clauses import ValueClause
from sparql_abduct.sparql.text.syntax import Operation
from sparql_abduct.sparql.text.term_syntax import shorten
from sparql_abduct.sparql.text.tokens import replace_tokens

_DECIMAL = ("isNumeric(?v0)", f"DATATYPE(?v0) != <{XSD}double>", f"DATATYPE(?v0) != <{XSD}float>")
# How an OWL datatype's value space is tested, and the datatype that a person would choose from it.
_NUMBER_SPACES = (
    ((*_DECIMAL, "?v0 = FLOOR(?v0)"), f"= <{XSD}integer>"),
    (_DECIMAL, f"IN (<{XSD}integer>, <{XSD}decimal>)"),
)
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


def with_named_datatypes(clauses: Sequence[ValueClause]) -> list[ValueClause]:
    """The clauses with each test for a value space narrowed to the usual datatype of that space."""
    named = list(clauses)
    for arguments in dict.fromkeys(clause.arguments for clause in clauses):
        for expressions, datatype in _NUMBER_SPACES:
            space = [ValueClause(value_test(expression), arguments) for expression in expressions]
            if all(clause in named for clause in space):
                named[named.index(space[0])] = _has_datatype(datatype, arguments)
                named = [clause for clause in named if clause not in space]
    for index, clause in enumerate(named):
        for datatype in ("string", "dateTime"):
            if (
                clause.test.startswith(value_test(f"DATATYPE(?v0) IN (<{XSD}{datatype}>, "))
                and _operator(clause) == "IN"
            ):
                named[index] = _has_datatype(f"= <{XSD}{datatype}>", clause.arguments)
    return list(dict.fromkeys(named))


def opposite(clause: ValueClause) -> ValueClause | None:
    """The comparison that holds where this one does not, or None if the clause is no comparison."""
    if not isinstance(clause.expression, Operation) or clause.expression.operator not in _OPPOSITES:
        return None
    left, right = (expression_of(clause.test)[slice(*operand.span)] for operand in clause.expression.operands)
    return clause._replace(test=value_test(f"{left} {_OPPOSITES[clause.expression.operator]} {right}"))


def _has_datatype(comparison: str, arguments: tuple[str, ...]) -> ValueClause:
    return ValueClause(value_test(f"DATATYPE(?v0) {comparison}"), arguments)


def _operator(clause: ValueClause) -> str | None:
    return clause.expression.operator if isinstance(clause.expression, Operation) else None


def written(clauses: Sequence[ValueClause]) -> str:
    texts = []
    for clause in clauses:
        text = _spelled(clause)
        is_loose = clause.expression is None or _operator(clause) == "||"
        texts.append(f"({text})" if is_loose and len(clauses) > 1 else text)
    return " && ".join(texts) or "true"


def _spelled(clause: ValueClause) -> str:
    names = {
        f"?v{index}": f"?{term[2:]}" if is_blank(term) else shorten(term, STANDARD_PREFIXES)
        for index, term in enumerate(clause.arguments)
    }
    return replace_tokens(
        expression_of(clause.test),
        lambda token: (
            shorten(token.text, STANDARD_PREFIXES) if token.kind == "iri" else names.get(token.text, token.text)
        ),
    )
