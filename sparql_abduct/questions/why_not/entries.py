"""Turns what the search found into the entries of a result."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Literal

from sparql_abduct.abduction.canonical_forms import column
from sparql_abduct.abduction.families import Family, interleaved
from sparql_abduct.abduction.minimality import Candidate
from sparql_abduct.logic.atoms import as_atom, as_triple
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoner.values.witness import describe
from sparql_abduct.results.model import Choice, Condition, Explanation

_SAMPLE = 5


def single_entries(families: Sequence[Family]) -> Iterator[Explanation]:
    """Different canonical forms come before many of one form."""
    conditions = {tests: conditions_of(tests) for tests in {family.conditions for family in families}}
    for family, facts in interleaved(families):
        yield Explanation(tuple(map(as_triple, facts)), conditions[family.conditions])


def family_entry(family: Family, is_whole: bool) -> Explanation:
    choices: dict[str, Choice] = {}
    numbers = {kind: count(1) for kind in ("individual", "class", "property")}

    def place(kind: Literal["individual", "class", "property"], values: Sequence[Term]) -> Term:
        if len(values) == 1:
            return values[0]
        variable = f"?{kind}{next(numbers[kind])}"
        choices[variable] = Choice(kind, len(values), tuple(values[:_SAMPLE]))
        return variable

    columns = enumerate(zip(*family.rows, strict=True))
    names = {column(number): place("individual", list(dict.fromkeys(values))) for number, values in columns}
    facts = tuple(
        as_triple(
            (place("class" if len(ends) == 1 else "property", predicates), *(names.get(end, end) for end in ends))
        )
        for predicates, ends in zip(family.predicate_choices, family.ends, strict=True)
    )
    example = {variable: choice.sample[0] for variable, choice in choices.items()}
    is_exact = is_whole or not family.rows[0]
    return Explanation(
        facts, conditions_of(family.conditions), choices, example, count=family.size(), count_is_exact=is_exact
    )


def ground_facts(entry: Explanation) -> list[Atom]:
    """The entry's facts, with its example for each choice and each value still to choose."""
    values: Mapping[Term, Term] = {**entry.example, **{k: v for c in entry.conditions for k, v in c.example.items()}}
    return [as_atom((values.get(s, s), values.get(p, p), values.get(o, o))) for s, p, o in entry.facts]


def conditions_of(tests: tuple[Atom, ...]) -> tuple[Condition, ...]:
    if not tests:
        return ()
    return (Condition(describe(tests), Candidate((), tests).example() or {}),)
