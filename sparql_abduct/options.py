"""The options of a why-not question."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from sparql_abduct.errors import InputError
from sparql_abduct.runtime.option_tables import (
    BOOLEAN,
    BOUND,
    LANGUAGE,
    TERMS,
    matching,
    one_of,
    option,
    read_values,
    seconds,
    table,
    whole_number,
)

Mode = Literal["representative", "named", "all"]
Minimality = Literal["subset", "cardinality"]
Order = Literal["size", "likely"]


@dataclass(frozen=True)
class Options:
    """The checked options of one why-not question.

    Terms stay as they were written, since only the query's and the ontology's prefixes can resolve them.
    """

    mode: Mode = option(
        one_of(*get_args(Mode)),
        "representative",
        "Which explanations: the most general ones, all over named individuals, or all.",
    )
    abducible: tuple[str, ...] | None = option(
        TERMS,
        None,
        "A class or property that suggested facts may use, or the word classes or properties."
        " By default, all those of the ontology and the query.",
    )
    exclude: tuple[str, ...] = option(TERMS, (), "A class or property that suggested facts may not use.")
    domain: tuple[str, ...] | None = option(
        TERMS,
        None,
        "In mode named, an individual that suggested facts may mention besides the question's own. By default, any.",
    )
    minimal: Minimality = option(
        one_of(*get_args(Minimality)), "subset", "With cardinality, keep only the smallest explanations."
    )
    nontrivial: bool = option(BOOLEAN, False, "Drop explanations that only restate the query.")
    max_size: int | float | None = option(
        BOUND, None, "The most facts in one explanation. By default, the query's triple patterns plus 2."
    )
    order: Order = option(
        one_of(*get_args(Order)), "size", "The smallest explanations first, or those that the data makes most likely."
    )
    limit: int | float = option(BOUND, 100, "The most entries returned.")
    offset: int = option(whole_number(0), 0, "How many entries to skip.")
    timeout: float = option(seconds(zero=False), 30.0, "Seconds after which what was proved by then is returned.")
    group: bool = option(BOOLEAN, False, "Return families of like explanations in place of single ones.")
    family: str | None = option(
        matching("[0-9a-f]{16}", "the id of an entry of a grouped result", "ID"),
        None,
        "List the members of the family with this id.",
    )
    proofs: bool = option(BOOLEAN, False, "Show the axioms and facts that lead to the answer.")
    verify: bool = option(BOOLEAN, False, "Check each explanation again with the owlrl reasoner.")
    findings: bool = option(BOOLEAN, True, "Look for faults in the query, such as a misspelt IRI.")
    relax: bool = option(BOOLEAN, False, "Also list the least general relaxations of the query that return the tuple.")
    language: str = option(LANGUAGE, "en", "The language of labels.")


OPTIONS = table(Options)


def read_options(given: Mapping[str, object]) -> Options:
    """The options of a why-not question, checked one by one and against each other."""
    options = Options(**read_values(given, OPTIONS, "option"))
    if options.domain is not None and options.mode != "named":
        raise InputError(f"The option domain has no meaning in mode {options.mode}. Set mode to named, or drop domain.")
    return options
