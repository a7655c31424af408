"""The findings about a term: the data has another IRI or literal than the query or the tuple."""

from collections.abc import Sequence
from dataclasses import replace

from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.findings.kinds import FindingKind
from sparql_abduct.results.model import Finding
from sparql_abduct.results.prose import listed


def absence(term: str) -> str:
    return f"{term} occurs in neither the data nor the ontology."


def further_absences(terms: Sequence[str]) -> str:
    return f"The data and the ontology also lack {listed(terms)}."


def unknown_term(term: str) -> Finding:
    """The finding for an IRI that is like no known one."""
    return Finding("unknown-term", absence(term))


def other_term(
    kind: FindingKind,
    written: str,
    meant: str,
    remark: str,
    stored: tuple[Triple, ...],
    *,
    is_unknown: bool,
    is_expected: bool,
    is_in_data: bool,
) -> Finding:
    """The finding that a written term stands for a known one. The remark, one of the four below, says why.

    `is_unknown` and `is_expected` describe the written term, and `is_in_data` the one that was meant.
    """
    if is_unknown:
        opening = f"The expected {absence(written)} The" if is_expected else f"{absence(written)} The"
    else:
        opening = f"{'The expected value is' if is_expected else 'The query asks for'} {written}, but the"
    source = "data" if is_in_data else "ontology"
    advice = " If that is the one you mean, ask again with it." if is_expected else ""
    return Finding(kind, f"{opening} {source} has {meant}, {remark}.{advice}", stored=stored)


IS_CLASS_OF_MATCH = "which is the class of what the rest of the query matches"
HAS_LIKE_NAME = "which has a similar name"
_DIFFERENCES = {
    "spelling": "which is spelt differently",
    "its namespace": "which is in another namespace",
    "http or https": "which differs only in http and https",
    "being an IRI or a literal": "and an IRI never matches a literal",
}


def differs_in(difference: str) -> str:
    return _DIFFERENCES.get(difference, f"which differs in {difference}")


def is_called(name: str) -> str:
    return f"which is called {name}"


def wrong_prefix(prefix: str, written: str, meant: str, namespace: str) -> Finding:
    message = f"The prefix {prefix}: should stand for <{namespace}>. The query has {written}, but the data has {meant}."
    return Finding("unknown-term", message)


def two_namesakes(written: str, other: str) -> Finding:
    message = f"The data uses both {written} and {other}, and the query asks only for the first."
    return Finding("other-namespace", message)


def no_typing(written: str) -> Finding:
    return Finding("unknown-term", f"No triple has {written} as its property. A class is given by rdf:type, or `a`.")


def sibling_class(written: str, other: str, variable: str) -> Finding:
    return Finding("other-term", f"What the query finds for {variable} has the class {other}, not {written}.")


def same_name(written: str, other: str, name: str) -> Finding:
    return Finding(
        "other-term", f"The query asks for {written}, but the data has {other}, which is also called {name}."
    )


def with_descriptions(finding: Finding, descriptions: Sequence[tuple[str, str]]) -> Finding:
    """The finding about namesakes, with the text by which the data describes each."""
    described = ", and ".join(f'{name} as "{text}"' for name, text in descriptions)
    return replace(finding, message=f"{finding.message} It describes {described}.")


def fits_namesake(written: str, other: str, name: str) -> Finding:
    message = f"Several individuals are called {name}. {written} picks the wrong one: the one that matches has {other}."
    return Finding("other-term", message)


def numbers_as_text(variable: str, example: str) -> Finding:
    message = (
        f"{variable} holds numbers that are stored as text, such as {example}. "
        f"Text cannot be summed, and sorts by its characters."
    )
    return Finding("literal-mismatch", message)


def other_spelling(written: str, stored: str, *, is_expected: bool) -> str:
    """The clause that sets two spellings of one value side by side."""
    return f"the {'expected answer' if is_expected else 'query'} has {written}, and the data has {stored}"


def joined_spellings(variable: str, spellings: Sequence[str]) -> str:
    return f"{variable} has to join {' with '.join(spellings)}"
