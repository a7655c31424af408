"""What the new individuals can be on which an axiom is tested.

They may be anything, unless the ontology leaves them little choice. Where the domain of a functional property has a
hasValue, the far end of a link is that value. Where the ranges of a data property have nothing in common, there is no
link at all. An axiom follows if it holds in each case that is left.
"""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.atoms import is_binary, predicate_of, rename
from sparql_abduct.logic.rules import Key, Origin, SourceAxiom
from sparql_abduct.logic.terms import Argument, Atom, Term, value_test
from sparql_abduct.owl.data_ranges import ANY_LITERAL, complement
from sparql_abduct.owl.vocabulary import NOTHING
from sparql_abduct.reasoner.datalog.implied_values import few_values
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.evaluation.contradiction import Constraints, Contradiction
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import derive

MEMBER, VALUE = "_:member", "_:value"

Assumption: TypeAlias = tuple[Atom, ...]
# What `MEMBER` and `VALUE` are in one case. One that it does not name is any individual or value.
Identities: TypeAlias = dict[Argument, Argument]


class Instances(NamedTuple):
    """The cases of an assumption, and the contradictory assumptions that show that there are no others."""

    cases: list[Identities]
    ruled_out: list[Assumption]


class ValueRange(NamedTuple):
    """The tests that each value of a data property passes, and the contradictory assumptions that show it."""

    tests: list[Atom]
    ruled_out: list[Assumption]


def in_case(atoms: Collection[Atom], case: Identities) -> Assumption:
    return tuple(rename(atom, case) for atom in atoms)


class InstanceFinder:
    """The search for the cases of assumptions about `MEMBER` and `VALUE`, under the constraints of one ontology."""

    def __init__(self, tbox: CompiledTBox, constraints: Constraints, data: TabledEvaluator) -> None:
        self._data_properties = tbox.ontology.data_properties
        self._keys = [constraint.origin for constraint in tbox.constraints if isinstance(constraint, Key)]
        self._constraints = constraints
        self._data = data
        self._contradiction = cache(lambda facts: constraints.contradiction(data, facts))
        self.of = cache(self._instances)
        self.range_of = cache(self._range)

    def _instances(self, facts: Assumption) -> Instances:
        if NOTHING in map(predicate_of, facts):
            return Instances([], [])
        pending, ruled_out = self._by_value(facts)
        cases = []
        for case in pending:
            self._data.deadline.check()
            found = self._contradiction(assumed := in_case(facts, case))
            if found is None or self._leaves_open(found, facts):
                cases.append(case)
                continue
            ruled_out.append(assumed)
            for new, other in found.merges():
                pending.append({**{end: other if was == new else was for end, was in case.items()}, new: other})
        return Instances(cases, ruled_out)

    def _by_value(self, facts: Assumption) -> Instances:
        """A case for each value, where the ranges of the data properties leave only a few."""
        ranges = [self.range_of(name) for name in map(predicate_of, facts) if name in self._data_properties]
        tests = [test for each in ranges for test in each.tests]
        if not tests or (values := few_values(tests)) is None:
            return Instances([{}], [])
        return Instances([{VALUE: value} for value in values], [facts for each in ranges for facts in each.ruled_out])

    def _leaves_open(self, found: Contradiction, facts: Assumption) -> bool:
        """Whether the new individuals are left as they are, although they might be among the rivals.

        A key applies to named individuals only. And the members of an enumerated class are not tried one by one.
        """
        if not any(found.merges()):
            return False
        return found.origin in self._keys or (len(found.rivals or ()) > 2 and not is_binary(facts[0]))

    def _range(self, name: Term) -> ValueRange:
        program = self._constraints.program
        supers = program.roles.supers(name)
        tests = dict.fromkeys(r.filler for r in program.restrictions if r.role in supers and r.filler in program.tests)
        found = ValueRange([(value_test(ANY_LITERAL), VALUE)], [])
        for test in tests:
            contradiction = self._contradiction(assumed := ((name, MEMBER, VALUE), (test, VALUE)))
            if contradiction and not any(contradiction.merges()):
                found.tests.append((complement(test), VALUE))
                found.ruled_out.append(assumed)
        return found

    def axioms_against(self, assumptions: Collection[Assumption]) -> Origin:
        """The axioms that these assumptions contradict."""
        axioms: list[SourceAxiom] = []
        for facts in assumptions:
            found = self._contradiction(facts)
            assert found
            proof = derive(self._data, facts, found.atoms)
            axioms += *(proof.axioms if proof else ()), *found.origin
        return tuple(dict.fromkeys(axioms))
