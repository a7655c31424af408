"""Where Virtuoso needs another query than the standard one."""

from collections.abc import Iterator

from sparql_abduct.store.tokens import Token, replaced, tokens
from sparql_abduct.terms import XSD


def with_typed_strings(pattern: str) -> str:
    """The pattern with a twin for each VALUES row that has a plain string: Virtuoso tells "x" from "x"^^xsd:string."""
    if '"' not in pattern:
        return pattern
    twins = []
    for row in _values_rows(pattern):
        start, end = row[0].start(), row[-1].end()
        plain = [
            token.end() - start
            for token in row
            if token.lastgroup == "string" and not pattern.startswith(("@", "^^"), token.end())
        ]
        if plain:
            twin = replaced(pattern[start:end], [(place, place, f"^^<{XSD}string>") for place in plain])
            twins.append((start, start, twin + " "))
    return replaced(pattern, twins)


def _values_rows(pattern: str) -> Iterator[list[Token]]:
    found = tokens(pattern)
    for keyword in found:
        if keyword[0].upper() != "VALUES":
            continue
        for token in found:
            if token[0] == "{":
                break
        row: list[Token] = []
        for token in found:
            if token[0] == "}":
                break
            row.append(token)
            if row[0][0] != "(" or token[0] == ")":
                yield row
                row = []
