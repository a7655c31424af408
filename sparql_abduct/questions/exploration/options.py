"""The options of an exploration."""

from collections.abc import Mapping
from dataclasses import dataclass

from sparql_abduct.errors import InputError
from sparql_abduct.runtime.option_tables import (
    BOUND,
    LANGUAGE,
    TERMS,
    check_names,
    matching,
    option,
    read_values,
    seconds,
    table,
    whole_number,
)

MOST_QUERIES = 20_000


@dataclass(frozen=True)
class ExploreOptions:
    """The options of one call of `explore`, each with its type, default and help."""

    specialize: tuple[str, ...] = option(TERMS, (), "A class, property or individual of the query to make narrower.")
    generalize: tuple[str, ...] = option(TERMS, (), "A class, property or individual of the query to make broader.")
    at: str | None = option(
        matching(r"(?s)\s*\S.*", "the id or the query of an entry", "ID"),
        None,
        "The id or query of an entry, to go on from there. By default, the query itself.",
    )
    individuals: int = option(
        whole_number(0, 1_000), 20, "Narrow a class down to single individuals if the query finds at most this many."
    )
    max_queries: int = option(whole_number(1, MOST_QUERIES), 5_000, "The most queries that the marks may give.")
    limit: int | float = option(BOUND, 100, "The most entries in each of the four lists.")
    sample: int = option(whole_number(0, 1_000), 5, "How many of the answers gained or lost to show.")
    timeout: float = option(seconds(zero=False), 60.0, "Seconds after which to give up.")
    max_age: float = option(seconds(zero=True), 600.0, "Read the data again if the kept answers are this old.")
    language: str = option(LANGUAGE, "en", "The language of labels.")


EXPLORE_OPTIONS = table(ExploreOptions)


def read_explore_options(given: Mapping[str, object]) -> ExploreOptions:
    """The options of an exploration, checked. At least one term must be marked."""
    # The caller has taken out `axioms`, which is no plain value, but a slip for it should still be recognized.
    check_names(given, [*EXPLORE_OPTIONS, "axioms"], "option")
    options = ExploreOptions(**read_values(given, EXPLORE_OPTIONS, "option"))
    if not options.specialize and not options.generalize:
        raise InputError(
            "No term is marked. Give a class, property or individual of the query as specialize or generalize."
        )
    return options
