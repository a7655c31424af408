"""The findings about what only some stores have: extension functions, searches of an index, and hints."""

from collections.abc import Mapping, Sequence

from sparql_abduct.results.model import Finding
from sparql_abduct.results.prose import listed


def unknown_function(written: str, meant: str | None) -> Finding:
    advice = f"The function is `{meant}`." if meant else "Use a function of SPARQL 1.1, or one that this store has."
    return Finding("unknown-term", f"The store has no function `{written}`, and so refuses the query. {advice}")


def foreign_hint(hint: str, store: str) -> Finding:
    return Finding(
        "unknown-term", f"{hint} is a hint for {store}. This store reads it as a triple pattern, which matches nothing."
    )


def rejected_by_store(test: str, rows: Sequence[Mapping[str, str]], values: Mapping[str, str | None]) -> Finding:
    """The finding for a test that the store evaluates. `values` has what its calls come to for the first row."""
    sentences = [f"The filter {test} rejects {_in_words(rows)}."]
    sentences += (
        f"{call} is {value}." if value else f"{call} raises an error in the store, which removes the row."
        for call, value in values.items()
    )
    return Finding("filter", " ".join(sentences))


def untyped_argument(failure: Finding, datatype: str) -> Finding:
    return Finding("filter", f"{failure.message} It would pass if its plain string had the datatype {datatype}.")


def search_without_match(search: str, rows: Sequence[Mapping[str, str]], foreign_store: str | None) -> Finding:
    """The finding for a search that keeps the tuple out. `foreign_store` is given where it finds nothing at all."""
    sentence = f"The store's search {search} does not find {_in_words(rows)}."
    if foreign_store:
        sentence += f" It finds nothing at all here. It needs {foreign_store}, with an index that covers this data."
    return Finding("filter", sentence)


def with_other_search(failure: Finding, search: str) -> Finding:
    return Finding("filter", f"{failure.message} `{search}` finds it.")


def _in_words(rows: Sequence[Mapping[str, str]]) -> str:
    texts = (", ".join(f"?{name} = {value}" for name, value in row.items()) for row in rows if row)
    return listed(list(dict.fromkeys(texts)), "or") if any(rows) else "any row"
