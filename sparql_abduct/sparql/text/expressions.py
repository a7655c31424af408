"""The part of the SPARQL parser that reads expressions."""

import difflib
import math

from sparql_abduct.sparql.text.syntax import AGGREGATES, Exists, Group, Node, Operation, SparqlExpression
from sparql_abduct.sparql.text.term_syntax import TermReader

MAX_HEIGHT = 100

COMPARISONS = frozenset({"=", "!=", "<", "<=", ">", ">="})
PRECEDENCE = {"||": 1, "&&": 2, **dict.fromkeys([*COMPARISONS, "IN", "NOT IN"], 3), "+": 4, "-": 4, "*": 5, "/": 5}

# The built-in functions, by their fewest and most arguments.
_SIGNATURES = {
    (0, 0): "RAND NOW UUID STRUUID",
    (0, 1): "BNODE",
    (0, math.inf): "CONCAT COALESCE",
    (1, 1): "STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE ENCODE_FOR_URI YEAR MONTH DAY "
    "HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384 SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC",
    (2, 2): "LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF",
    (3, 4): "REPLACE",
}
_ARITY = {name: arity for arity, names in _SIGNATURES.items() for name in names.split()}
# What SQL, XPath and programming languages call some of them, in capitals and without `_` or `-`.
_OTHER_NAMES = {
    "LCASE": "LOWER LOWERCASE TOLOWER TOLOWERCASE",
    "UCASE": "UPPER UPPERCASE TOUPPER TOUPPERCASE",
    "STRLEN": "LEN LENGTH STRINGLENGTH",
    "SUBSTR": "SUBSTRING",
    "STRSTARTS": "STARTSWITH STRSTARTSWITH",
    "STRENDS": "ENDSWITH STRENDSWITH",
    "STRBEFORE": "SUBSTRINGBEFORE",
    "STRAFTER": "SUBSTRINGAFTER",
    "CONTAINS": "STRCONTAINS",
    "REGEX": "MATCHES REGEXP",
    "STR": "STRING TOSTRING",
    "CEIL": "CEILING",
    "COALESCE": "IFNULL NVL",
    "NOW": "CURRENTDATETIME",
    "YEAR": "YEARFROMDATE YEARFROMDATETIME",
    "MONTH": "MONTHFROMDATE MONTHFROMDATETIME",
    "DAY": "DAYFROMDATE DAYFROMDATETIME",
}
_BY_ANY_NAME = {name: name for name in _ARITY} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}
CALL_STARTS = frozenset({*_ARITY, *AGGREGATES, "EXISTS", "NOT", "iri", "name"})


class ExpressionParser(TermReader):
    """A parser of the expressions in FILTER, BIND and SELECT, by operator precedence."""

    def group(self) -> Group:
        """The pattern after EXISTS, which only a reader of whole queries can take."""
        raise self.error("EXISTS needs a query around it.")

    def expression(self, weakest: int = 1) -> SparqlExpression:
        start = self.token.start
        left = self._unary()
        compared = False
        while PRECEDENCE.get(operator := self._operator(), 0) >= weakest:
            precedence = PRECEDENCE[operator]
            if precedence == PRECEDENCE["="]:
                if compared:
                    raise self.error("comparisons cannot be chained. Join them with &&.")
                compared = True
            self.advance()
            if operator == "NOT IN":
                self.expect("IN")
            operands = (
                [left, *self._arguments()] if operator.endswith("IN") else [left, self.expression(precedence + 1)]
            )
            while operator in ("&&", "||") and self.accept(operator):
                operands.append(self.expression(precedence + 1))
            left = self._operation(operator, operands, start)
        return left

    def constraint(self) -> SparqlExpression:
        """What follows FILTER or HAVING: an expression in brackets, or a call."""
        if self.token.kind != "(" and self.token.kind not in CALL_STARTS:
            raise self._unknown_function("an expression in brackets")
        bracketed = self.token.kind == "("
        expression = self._primary()
        if isinstance(expression, Node) and not bracketed:
            raise self.unexpected("`(`")
        return expression

    def _operator(self) -> str:
        # After an operand, `-1` is a subtraction, and `<2&&3>` no IRI.
        kind, written, _, _ = self.token
        if kind == "number" and written[0] in "+-":
            self.shorten_token(1)
        elif kind == "iri":
            self.shorten_token(2 if written[1] == "=" else 1)
        return "NOT IN" if kind == "NOT" else self.token.kind

    def _unary(self) -> SparqlExpression:
        signs = []
        while self.token.kind in ("!", "+", "-"):
            signs.append(self.advance())
        expression = self._primary()
        for sign in reversed(signs):
            expression = self._operation(sign.kind, [expression], sign.start)
        return expression

    def _primary(self) -> SparqlExpression:
        kind, _, start, _ = self.token
        if kind == "variable":
            return self.variable()
        if kind == "(":
            self.open("(")
            expression = self.expression()
            self.close(")", "an operator or `)`")
            return expression
        if kind in ("EXISTS", "NOT"):
            negated = self.accept("NOT")
            self.expect("EXISTS")
            return Exists(negated, self.group(), self.since(start))
        if kind in _ARITY:
            return self._built_in()
        if kind in AGGREGATES:
            return self._aggregate()
        if kind not in ("iri", "name", "string", "number", "TRUE", "FALSE"):
            raise self._unknown_function("an expression")
        node = self.constant("an expression")
        if kind in ("iri", "name") and self.token.kind == "(":
            return self._operation(node.value, self._arguments(custom=True), start)
        return node

    def _built_in(self) -> Operation:
        name, _, start, _ = self.advance()
        operands = self._arguments()
        fewest, most = _ARITY[name]
        if not fewest <= len(operands) <= most:
            wanted = f"{fewest} or {most} arguments" if fewest < most else f"{most} argument{'s' * (most != 1)}"
            raise self.error(f"{name} takes {wanted}, not {len(operands)}.", start)
        if name == "BOUND" and not (isinstance(operands[0], Node) and operands[0].is_variable):
            raise self.error("BOUND takes a variable.", start)
        return self._operation(name, operands, start)

    def _aggregate(self) -> Operation:
        name, _, start, _ = self.advance()
        self.open("(")
        self.accept("DISTINCT")
        operands = [] if name == "COUNT" and self.accept("*") else [self.expression()]
        if name == "GROUP_CONCAT" and self.accept(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            self.expect("string", "a string")
        self.close(")")
        return self._operation(name, operands, start)

    def _arguments(self, *, custom: bool = False) -> list[SparqlExpression]:
        self.open("(")
        if custom:
            self.accept("DISTINCT")
        operands = [] if self.token.kind == ")" else [self.expression()]
        while self.accept(","):
            operands.append(self.expression())
        self.close(")", "`,` or `)`")
        return operands

    def _operation(self, operator: str, operands: list[SparqlExpression], start: int) -> Operation:
        height = 1 + max((_height(operand) for operand in operands), default=0)
        if height > MAX_HEIGHT:
            raise self.error(f"operators are nested more than {MAX_HEIGHT} deep. Simplify the expression.", start)
        return Operation(operator, tuple(operands), self.since(start), height)

    def _unknown_function(self, wanted: str) -> Exception:
        if self.token.kind.isupper() and (close := difflib.get_close_matches(self.token.kind, _ARITY, 1, 0.75)):
            return self.error(f"SPARQL 1.1 has no function {self.token.text}. Did you mean {close[0]}?")
        return self.unexpected(wanted)


def _height(expression: SparqlExpression) -> int:
    # Counting an EXISTS as high keeps chains of operators from piling up through nested groups.
    return expression.height if isinstance(expression, Operation) else 90 * isinstance(expression, Exists)


def built_in_like(name: str, arity: int | None = None) -> str | None:
    """The built-in function that has this name here or in another language, if it takes so many arguments."""
    found = _BY_ANY_NAME.get(name.upper().replace("_", "").replace("-", ""))
    if found is None or arity is None:
        return found
    fewest, most = _ARITY[found]
    return found if fewest <= arity <= most else None


def parse_expression(text: str) -> SparqlExpression:
    """Read an expression that spells out its IRIs and has no EXISTS."""
    reader = ExpressionParser(text, {})
    expression = reader.expression()
    reader.expect("end", "an operator")
    return expression
