"""Settles the tests that call a function of the store's own, which the reasoner cannot evaluate.

The store gives its verdict on the stored values that a test can meet, and the test becomes a table of those:

    ?well :site ?at FILTER(acme:isDry(?at))         ?well :site ?at FILTER(sameTerm(?at, "north field"))

Any other value counts against the tuple, so explanations stay sound, and some may be missing.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.logic.atoms import (
    arguments_of,
    components,
    constants_of,
    is_check,
    predicate_of,
    rename,
    variables_of,
)
from sparql_abduct.logic.terms import STORED_BLANK, Argument, Atom, Term, expression_of, is_test
from sparql_abduct.questions.why_not.value_samples import Sampler, way_to_a_term
from sparql_abduct.reasoner.evaluation.entailment import BranchRows
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.reasoner.values.evaluate import passing
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.sparql.conjunctive.formulas import apply, as_test, extensions_in, formula_of, is_built_in
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.store.functions import StoreFunctions

_MOST_IN_TABLE = 128
_MOST_EXAMPLES = 3
_ONLY_STORED = Incompleteness(
    "limit", "Only the store can evaluate a function of the query, so it was tried on some stored values only."
)


class StoreTests:
    """The replacer of tests that only the store can evaluate, for one question and its corrected queries."""

    def __init__(self, functions: StoreFunctions, sample: Sampler) -> None:
        self._functions = functions
        self._sample = sample
        self.incomplete: dict[Incompleteness, None] = {}
        # How many tables may lack a value that the query as written meets.
        self.cut_tables = 0

    def settled(self, observation: Observation) -> Observation:
        """The observation with tests that the reasoner can evaluate."""
        parts = (part for branch in observation.branches for part in (branch, *branch.absent))
        if not any(_functions_of(atom) for part in parts for atom in part.atoms):
            return observation
        branches = (self._branch(branch, observation) for branch in observation.branches)
        return replace(observation, branches=tuple(dict.fromkeys(filter(None, branches))))

    def _branch(self, branch: Conjunction, observation: Observation) -> Conjunction | None:
        """The settled branch, or None if it cannot hold."""
        positive = self._part(branch, branch.atoms, observation, is_absent=False)
        if positive is None:
            return None
        parts = (self._part(part, (*branch.atoms, *part.atoms), observation, is_absent=True) for part in branch.absent)
        absent = tuple(filter(None, parts))
        return replace(positive, absent=absent) if all(part.atoms for part in absent) else None

    def _part(
        self, part: Conjunction, context: Sequence[Atom], observation: Observation, *, is_absent: bool
    ) -> Conjunction | None:
        """The conjunction with its tests settled, or None if one of them fails whatever the values."""
        atoms = []
        for atom in part.atoms:
            settled = self._test(atom, context, observation, is_absent) if _functions_of(atom) else atom
            if settled is False:
                return None
            if settled is not True:
                atoms.append(settled)
        return replace(part, atoms=tuple(atoms))

    def _test(self, test: Atom, context: Sequence[Atom], observation: Observation, is_absent: bool) -> Atom | bool:
        """The test to put in the place of one that calls the store's functions, or its truth for all values."""
        predicate, arguments = predicate_of(test), arguments_of(test)
        if not arguments:
            return self._functions.verdicts(expression_of(predicate), [()])[0]
        if self._functions.are_built_in:
            return test
        rows, are_examples = self._values(test, [atom for atom in context if not _functions_of(atom)], observation)
        verdicts = self._functions.verdicts(expression_of(predicate), rows)
        if all(map(is_built_in, _functions_of(test))) and passing(predicate, rows) == verdicts:
            return test
        self.incomplete[_ONLY_STORED] = None
        # In a pattern that must be absent, a value that is not known to fail has to count as passing.
        listed = [row for row, verdict in zip(rows, verdicts, strict=True) if verdict != is_absent]
        if not listed:
            return is_absent
        self.cut_tables += len(listed) > _MOST_IN_TABLE and not are_examples
        table = [
            apply("&&", [apply("SAMETERM", [*map(formula_of, pair)]) for pair in zip(arguments, row, strict=True)])
            for row in listed[: _MOST_EXAMPLES if are_examples else _MOST_IN_TABLE]
        ]
        formula = apply("||", table)
        return as_test(apply("!", [formula]) if is_absent else formula)

    def _values(self, test: Atom, atoms: Sequence[Atom], observation: Observation) -> tuple[list[Row], bool]:
        """The stored values for the test's arguments, and whether they are only examples from other individuals."""
        head = arguments_of(test)

        def sample(some: Collection[Atom]) -> BranchRows:
            if not set(head) <= set(variables_of(some)):
                return BranchRows([], is_whole=True)
            part = Conjunction(tuple(some), frozenset(variables_of([test, *filter(is_check, some)])))
            found = self._sample(replace(observation, branches=(part,)), head)
            # A store cannot be asked about a blank node.
            rows = {row for row in found.rows if not any(term.startswith(STORED_BLANK) for term in row)}
            return BranchRows(sorted(rows), found.is_whole)

        joined = [atom for group in components(atoms) if variables_of(group).keys() & head for atom in group]
        links = [atom for atom in joined if not is_check(atom)]
        rows, is_whole = sample(dict.fromkeys(link for start in head for link in way_to_a_term(start, links)))
        if not is_whole:
            matching = sample(joined)
            self.cut_tables += not matching.is_whole
            return list(dict.fromkeys([*matching.rows, *rows])), False
        if rows:
            return rows, False
        nearest = [atom for atom in links if variables_of([atom]).keys() & head]
        return sample([*_with_open_ends(nearest, 1 + max(variables_of([test, *atoms])))]).rows, True


def _functions_of(atom: Atom) -> list[Term]:
    return extensions_in(predicate_of(atom)) if is_test(predicate_of(atom)) else []


def _with_open_ends(atoms: Sequence[Atom], first_unused: int) -> Iterator[Atom]:
    """The atoms with a new variable for each constant."""
    variables: dict[Argument, Argument] = {term: n for n, term in enumerate(constants_of(atoms), first_unused)}
    return (rename(atom, variables) for atom in atoms)
