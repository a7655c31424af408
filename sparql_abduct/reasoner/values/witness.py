"""Reasoning about values that are still to be chosen: the blank terms among the arguments of test atoms."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from sparql_abduct.logic.atoms import arguments_of
from sparql_abduct.logic.terms import Atom, Term, is_blank, value_test
from sparql_abduct.reasoner.values.candidates import ValueCandidates
from sparql_abduct.reasoner.values.clauses import ValueClause, clauses_of, linked
from sparql_abduct.reasoner.values.fragment import decided_part
from sparql_abduct.reasoner.values.search import SearchOutcome, ValueSearch
from sparql_abduct.reasoner.values.wording import opposite, with_named_datatypes, written

# A count has one of these for each pair of rows, and a search through all values would take seconds to turn it round.
_SYMMETRIC = set(map(value_test, ["!sameTerm(?v0, ?v1)", "sameTerm(?v0, ?v1)"]))


def witnesses(tests: Sequence[Atom]) -> Iterator[dict[Term, Term]]:
    """Assignments of literals to the unknowns that pass every test, simplest first."""
    sets = linked(clauses_of(tests))
    first = [_outcome(clauses).first for clauses in sets]
    if None in first:
        return
    # An unknown that no clause reads after all may have any value.
    blanks = (term for test in tests for term in arguments_of(test) if isinstance(term, str) and is_blank(term))
    free = dict.fromkeys(blanks, '"a"')
    yield free | {unknown: value for solution in first for unknown, value in solution or ()}
    combinations = _combinations(sets)
    next(combinations)
    yield from (free | combination for combination in combinations)


def is_decided(tests: Sequence[Atom]) -> bool:
    """Whether finding no witness proves that there is none."""
    sets = linked(clauses_of(tests))
    if any(_is_refuted(clauses) for clauses in sets):
        return True
    return all(_outcome(clauses).first is not None for clauses in sets)


def implies(premises: Sequence[Atom], conclusion: Atom) -> bool:
    """Whether it is proved that all terms, literal or not, that pass the premises pass the conclusion."""
    clauses = clauses_of(premises)
    return all(_follows(clauses, clause) for clause in clauses_of([conclusion]))


def describe(tests: Sequence[Atom]) -> str:
    """One SPARQL expression, with `_:u0` written `?u0`, that is true only of values that pass the tests."""
    clauses = clauses_of(tests)
    clauses = tuple(_sharpened(clause, _without(clauses, clause)) for clause in clauses)
    named = tuple(with_named_datatypes(clauses))
    if all(_outcome(each).first is not None for each in linked(named)):
        clauses = named
    for clause in clauses:
        if _follows(others := _without(clauses, clause), clause):
            clauses = others
    return written(clauses)


def _sharpened(clause: ValueClause, others: tuple[ValueClause, ...]) -> ValueClause:
    """`!(a && X < 18)` as `X >= 18`, where the others say that a holds."""
    open_parts = [part for part in clause.denied if not _follows(others, part)]
    return (opposite(open_parts[0]) if len(open_parts) == 1 else None) or clause


def _without(clauses: Sequence[ValueClause], clause: ValueClause) -> tuple[ValueClause, ...]:
    return tuple(other for other in clauses if other != clause)


def _combinations(sets: Sequence[tuple[ValueClause, ...]]) -> Iterator[dict[Term, Term]]:
    if not sets:
        yield {}
        return
    for solution in _search(sets[0]).solutions():
        yield from (solution | rest for rest in _combinations(sets[1:]))


def _search(clauses: tuple[ValueClause, ...]) -> ValueSearch:
    return ValueSearch(clauses, ValueCandidates(clauses).literals())


@lru_cache(maxsize=4096)
def _outcome(clauses: tuple[ValueClause, ...]) -> SearchOutcome:
    return _search(clauses).outcome()


def _is_refuted(clauses: tuple[ValueClause, ...]) -> bool:
    """Whether the decided clauses rule out every literal, or one clause denies what the others imply."""
    if _outcome(clauses).first is not None:
        return False
    if any(_outcome(each).exhausted for each in linked(decided_part(clauses, clauses))):
        return True
    return any(
        clause.denied and all(_follows(_without(clauses, clause), part) for part in clause.denied) for clause in clauses
    )


@lru_cache(maxsize=1 << 14)
def _follows(premises: tuple[ValueClause, ...], conclusion: ValueClause) -> bool:
    mirrored = conclusion._replace(arguments=conclusion.arguments[::-1])
    if conclusion in premises or (conclusion.test in _SYMMETRIC and mirrored in premises):
        return True
    decided = decided_part((*premises, conclusion), premises)
    for clauses in linked(decided):
        if conclusion in clauses:
            candidates = ValueCandidates(clauses)
            terms = [*candidates.literals(), *candidates.resources()]
            return ValueSearch(_without(clauses, conclusion), terms, failing=conclusion).outcome().exhausted
    return False
