"""The evaluation of value tests on terms, by SPARQL's own rules as pyoxigraph applies them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from pyoxigraph import Literal, NamedNode, QuerySolutions, Store, Triple

from sparql_abduct.logic.terms import ABD, STORED_BLANK, XSD, Term, expression_of, is_blank
from sparql_abduct.sparql.text.term_syntax import with_blanks_named
from sparql_abduct.sparql.text.tokens import Token, replace_tokens, token_at

_FRESH = f"<{ABD}fresh:"
_EMPTY = Store()


def _is_nameless(term: object) -> bool:
    return str(term).startswith((_FRESH, STORED_BLANK))


def _is_stored_blank(term: object) -> bool:
    return isinstance(term, NamedNode) and str(term).startswith(STORED_BLANK)


def _string(term: NamedNode | Literal | Triple) -> Literal | None:
    return None if isinstance(term, Triple) or _is_nameless(term) else Literal(term.value)


# Fresh individuals and the data's blank nodes travel as IRIs. These stand in for the functions that could tell.
_STAND_INS: dict[NamedNode, Callable[..., Any]] = {
    NamedNode(f"{ABD}str"): _string,
    NamedNode(f"{ABD}isIRI"): lambda term: Literal(isinstance(term, NamedNode) and not _is_stored_blank(term)),
    NamedNode(f"{ABD}isBlank"): lambda term: Literal(_is_stored_blank(term)),
}
_REPLACED = {"STR": "str", f"<{XSD}string>".upper(): "str", "ISIRI": "isIRI", "ISURI": "isIRI", "ISBLANK": "isBlank"}


@lru_cache(maxsize=1 << 16)
def passes(test: str, terms: tuple[Term, ...]) -> bool:
    """The effective boolean value of the test with ?v0, ?v1, … bound to the terms. An error counts as false.

    A blank term is a fresh individual: an IRI that differs from every other term and whose text cannot be read.
    """
    return passing(test, [terms])[0]


def passing(test: str, rows: Sequence[Sequence[Term]]) -> list[bool]:
    """`passes` for each row, in one evaluation."""
    if not rows:
        return []
    variables = " ".join(f"?v{index}" for index in range(len(rows[0])))
    table = " ".join(f"({index} {' '.join(map(_written, row))})" for index, row in enumerate(rows))
    expression = expression_of(test)
    if f"<{ABD}" in table or f"<{ABD}" in expression:
        expression = _with_stand_ins(expression)
    # Unlike FILTER, a projected IF is not rearranged by the optimizer, which may change what counts as an error.
    query = f"SELECT ?row (IF({expression}, 1, 0) AS ?passed) {{ VALUES (?row {variables}) {{ {table} }} }}"
    solutions = _EMPTY.query(query, custom_functions=_STAND_INS)
    assert isinstance(solutions, QuerySolutions)
    passed = {int(row.value) for row, outcome in solutions if outcome is not None and outcome.value == "1"}
    return [index in passed for index in range(len(rows))]


def _written(term: Term) -> str:
    return f"{_FRESH}{term[2:].encode().hex()}>" if is_blank(term) else with_blanks_named(term)


@lru_cache(maxsize=1024)
def _with_stand_ins(expression: str) -> str:
    def stand_in(token: Token) -> str:
        name = _REPLACED.get(token.text.upper())
        return f"<{ABD}{name}>" if name and token_at(expression, token.end).kind == "(" else token.text

    return replace_tokens(expression, stand_in)
