"""The findings about a FILTER: it rejects the stored values, fails on their type, or reads an unbound variable."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from sparql_abduct.logic.terms import RDF, XSD, Term, Triple, is_blank, is_literal
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.model import Finding

_STRINGS = {f"{XSD}string": "a string", f"{RDF}langString": "a string with a language tag"}
_LONGEST_TESTS = 80


def failed_test(
    test: str,
    bindings: Sequence[Mapping[str, Term]],
    name: Callable[[Term], str],
    stored: tuple[Triple, ...],
    *,
    is_error: bool,
) -> Finding:
    """The finding for a test that is false for these values of its variables, or an error for the first of them."""
    values = "; ".join(
        ", ".join(f"{variable} = {'[…]' if is_blank(term) else name(term)}" for variable, term in binding.items())
        for binding in bindings
    )
    if is_error:
        sorts = " and ".join(dict.fromkeys(_sort_of(term, name) for term in bindings[0].values()))
        verdict = f"raises an error for {values} ({sorts}), which removes the row"
    else:
        verdict = f"rejects {values or 'every row'}"
    return Finding("filter", f"The filter {test} {verdict}.", stored=stored)


def _sort_of(term: Term, name: Callable[[Term], str]) -> str:
    if not is_literal(term):
        return "a blank node" if is_blank(term) else "an IRI"
    datatype = literal_parts(term).datatype
    return _STRINGS.get(datatype) or f"of type {name(f'<{datatype}>')}"


def with_worked_out(failure: Finding, values: Mapping[str, str]) -> Finding:
    """The finding, with what the calculations in its test come to."""
    sentences = (f"{calculation} is {value}." for calculation, value in values.items())
    return replace(failure, message=" ".join([failure.message, *sentences]))


def with_rephrasing(failure: Finding, expressions: Iterable[str]) -> Finding:
    """The finding, with the tests that would pass. Long ones are left to the corrected query."""
    tests = " and ".join(f"`{' '.join(each.split())}`" for each in expressions)
    return (
        failure
        if len(tests) > _LONGEST_TESTS
        else replace(failure, message=f"{failure.message} It would pass {tests}.")
    )


def outside_optional(test: str) -> Finding:
    message = f"The filter {test} is outside the OPTIONAL that it tests, so it removes the rows without that value."
    return Finding("filter", message)


def bound_outside(test: str, name: str) -> Finding:
    return _unbound(test, name, "is bound only outside the braces that hold the filter.")


def not_selected(test: str, name: str) -> Finding:
    return _unbound(test, name, "the subquery binds but does not select.")


def never_bound(test: str, name: str) -> Finding:
    return _unbound(test, name, "no pattern binds.")


def misspelt_variable(test: str, name: str, meant: str) -> Finding:
    return _unbound(test, name, f"no pattern binds. The query has ?{meant}.")


def left_unbound(test: str, name: str) -> Finding:
    return _unbound(test, name, "OPTIONAL leaves unbound here, and so removes the row.")


def _unbound(test: str, name: str, remark: str) -> Finding:
    return Finding("filter", f"The filter {test} reads ?{name}, which {remark}")
