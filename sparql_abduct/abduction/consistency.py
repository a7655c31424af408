"""Checks a candidate against the constraints, values still to choose included."""

from collections.abc import Sequence
from typing import NamedTuple

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.minimality import AssumedFacts
from sparql_abduct.logic.atoms import object_term_of, predicate_of
from sparql_abduct.logic.terms import Atom, is_blank, is_test, value_test
from sparql_abduct.owl.data_ranges import complement
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.evaluation.contradiction import Constraints, Contradiction
from sparql_abduct.reasoner.evaluation.view import View

_IS_LITERAL = value_test("isLiteral(?v0)")


class Conflict(NamedTuple):
    """Facts that would explain the observation, were it not for a contradiction."""

    facts: Sequence[Atom]
    contradiction: Contradiction
    # The program that derives it.
    program: Program

    @classmethod
    def of(cls, candidate: AssumedFacts, contradiction: Contradiction, program: Program) -> "Conflict":
        """The conflict of a candidate, with an example in the place of each value still to choose."""
        atoms = candidate._replace(facts=contradiction.atoms).with_example()
        return cls(candidate.with_example(), contradiction._replace(atoms=tuple(atoms)), program)


class ConsistencyChecker:
    """The check for the contradiction, if any, that a candidate would bring to the data."""

    def __init__(self, constraints: Constraints, abducibles: Abducibles, base: View) -> None:
        self._constraints = constraints
        self._abducibles = abducibles
        self._base = base

    def contradiction(self, candidate: AssumedFacts) -> Contradiction | None:
        """A new contradiction that the candidate brings, if there is one.

        Placeholders are tried as they are first, since an example may pass by happening to equal another value.
        """
        found = self._constraints.contradiction(self._base, candidate.facts)
        return found or (self._contradiction_of_example(candidate) if candidate.conditions else None)

    def _contradiction_of_example(self, candidate: AssumedFacts) -> Contradiction | None:
        return self._constraints.contradiction(self._base, candidate.with_example())

    def with_safe_values(self, candidate: AssumedFacts) -> AssumedFacts:
        """The candidate with conditions that keep each value to choose out of the ranges that would contradict."""
        program = self._constraints.program
        for fact in filter(self._abducibles.takes_values, candidate.facts):
            name, value = predicate_of(fact), object_term_of(fact)
            if not is_blank(value):
                continue
            if value not in candidate.placeholders():
                candidate = _also(candidate, (_IS_LITERAL, value))
            roles = program.roles.supers(name)
            for test in (rule.filler for rule in program.restrictions if is_test(rule.filler) and rule.role in roles):
                inside, outside = _also(candidate, (test, value)), _also(candidate, (complement(test), value))
                if inside.example() and self._contradiction_of_example(inside) and outside.example():
                    candidate = outside
        return candidate


def _also(candidate: AssumedFacts, condition: Atom) -> AssumedFacts:
    return candidate._replace(conditions=(*candidate.conditions, condition))
