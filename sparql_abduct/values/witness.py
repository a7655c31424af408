"""Reasoning about values that are still to be chosen: the blank terms among the arguments of test atoms."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from sparql_abduct.query.terms import STANDARD_PREFIXES
from sparql_abduct.terms import Atom, Term, is_blank
from sparql_abduct.values.candidates import Candidates
from sparql_abduct.values.clauses import Clause, clauses_of, linked
from sparql_abduct.values.fragment import decided_part
from sparql_abduct.values.search import Search
from sparql_abduct.values.wording import with_named_datatypes, written


def witnesses(tests: Sequence[Atom]) -> Iterator[dict[Term, Term]]:
    """Assignments of literals to the unknowns that pass every test, simplest first."""
    sets = linked(clauses_of(tests))
    first = [_first_solution(clauses) for clauses in sets]
    if None in first:
        return
    # An unknown that no clause reads after all may have any value.
    blanks = (term for test in tests for term in test[1:] if isinstance(term, str) and is_blank(term))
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
    return all(_first_solution(clauses) is not None for clauses in sets)


def implies(premises: Sequence[Atom], conclusion: Atom) -> bool:
    """True only where it is proved that all terms, literal or not, that pass the premises pass the conclusion."""
    clauses = clauses_of(premises)
    return all(_follows(clauses, clause) for clause in clauses_of([conclusion]))


def describe(tests: Sequence[Atom], prefixes: Mapping[str, str] = STANDARD_PREFIXES) -> str:
    """One SPARQL expression, with `_:u0` written `?u0`, that is true only of values that pass the tests."""
    clauses = clauses_of(tests)
    named = tuple(with_named_datatypes(clauses))
    if all(_first_solution(each) is not None for each in linked(named)):
        clauses = named
    for clause in clauses:
        if _follows(others := _without(clauses, clause), clause):
            clauses = others
    return written(clauses, prefixes)


def _without(clauses: Sequence[Clause], clause: Clause) -> tuple[Clause, ...]:
    return tuple(other for other in clauses if other != clause)


def _combinations(sets: Sequence[tuple[Clause, ...]]) -> Iterator[dict[Term, Term]]:
    if not sets:
        yield {}
        return
    for solution in _search(sets[0]).solutions():
        yield from (solution | rest for rest in _combinations(sets[1:]))


def _search(clauses: tuple[Clause, ...]) -> Search:
    return Search(clauses, Candidates(clauses).literals())


@lru_cache(maxsize=4096)
def _first_solution(clauses: tuple[Clause, ...]) -> tuple[tuple[Term, Term], ...] | None:
    solution = next(_search(clauses).solutions(), None)
    return None if solution is None else tuple(solution.items())


@lru_cache(maxsize=4096)
def _is_refuted(clauses: tuple[Clause, ...]) -> bool:
    """Whether the clauses of the decided fragment already rule out every literal."""
    if _first_solution(clauses) is not None:
        return False
    return any(_is_exhausted(_search(each)) for each in linked(decided_part(clauses, clauses)))


def _is_exhausted(search: Search) -> bool:
    return next(search.solutions(), None) is None and not search.gave_up


@lru_cache(maxsize=1 << 14)
def _follows(premises: tuple[Clause, ...], conclusion: Clause) -> bool:
    if conclusion in premises:
        return True
    decided = decided_part((*premises, conclusion), premises)
    for clauses in linked(decided):
        if conclusion in clauses:
            candidates = Candidates(clauses)
            terms = [*candidates.literals(), *candidates.resources()]
            return _is_exhausted(Search(_without(clauses, conclusion), terms, failing=conclusion))
    return False
