"""Opens the definition of a class that an individual is not in: a Person, yes; head of a Department, no."""

from collections.abc import Iterator, Sequence
from itertools import count

from sparql_abduct.fixes.trace import Break
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import Concept, edge, nominal
from sparql_abduct.logic.terms import THING, Argument, Atom, Term, can_be_named, value_test
from sparql_abduct.owl.axioms import Expression, conjuncts, is_data_range
from sparql_abduct.owl.data_ranges import membership_test
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.entailment_check import PartCheck
from sparql_abduct.results.english import condition_in_english
from sparql_abduct.results.model import TraceStep

_DEEPEST = 3
_MOST_CONDITIONS = 8
_MOST_DEFINITIONS = 3
_VALUES_SHOWN = 3


class _Untestable(Exception):
    """The signal of a condition with `only`, `not`, `or` or a number of values, which no conjunction of atoms says."""


class Definitions:
    """The maker of the trace steps that show which conditions of a class's definition an individual meets.

    The patterns of its steps are in words, with their terms in full.
    """

    def __init__(self, tbox: CompiledTBox, check: PartCheck) -> None:
        self._tbox = tbox
        self._definitions = tbox.ontology.definitions
        self._check = check
        # By the words of its step, each link that a condition asks for and the individual lacks.
        self._missing: dict[str, Break] = {}

    def opened(self, name: Term, individual: Term, depth: int = 1) -> tuple[TraceStep, ...]:
        """The conditions of the definition that the individual comes nearest to. Empty if the class has none."""
        if depth > _DEEPEST:
            return ()
        each = (
            tuple(step for part in conjuncts(found)[:_MOST_CONDITIONS] for step in self._step(part, individual, depth))
            for found in sorted(self._definitions.get(name, ()))[:_MOST_DEFINITIONS]
        )
        return min(each, key=lambda steps: (not steps, sum(not step.matches for step in steps)), default=())

    def missing_link(self, steps: Sequence[TraceStep]) -> Break | None:
        """The first link that these steps lack, at the depth where the lack begins."""
        unmet = (step for step in steps if not step.matches)
        links = (self.missing_link(step.definition) or self._missing.get(step.pattern) for step in unmet)
        return next(filter(None, links), None)

    def _step(self, condition: str, individual: Term, depth: int) -> Iterator[TraceStep]:
        """Yields the step for one condition of a definition, unless it cannot be checked."""
        words = f"{individual} {condition_in_english(condition, str)}"
        try:
            if self._holds(condition, individual):
                yield TraceStep(words, True)
                return
        except _Untestable:
            return
        if not isinstance(condition, Expression):
            yield TraceStep(words, False, definition=self.opened(condition, individual, depth + 1))
            return
        if condition.kind not in ("some", "value"):
            yield TraceStep(words, False)
            return
        role, filler = condition.operands
        is_class = condition.kind == "some" and not isinstance(filler, Expression) and filler != THING
        if not isinstance(filler, Expression):
            value = filler if condition.kind == "value" else None
            self._missing[words] = Break([individual], role, filler if is_class else None, value)
        values = self._check.values([edge(role, individual, 0)], 0)
        is_sole = is_class and len(values) == 1 and can_be_named(values[0])
        links = (as_triple(edge(role, individual, each)) for each in values)
        instead = tuple(filter(self._check.is_stored, links))[:_VALUES_SHOWN]
        yield TraceStep(words, False, instead, definition=self.opened(filler, values[0], depth + 1) if is_sole else ())

    def _holds(self, condition: str, individual: Term) -> bool:
        if isinstance(condition, Expression) and condition.kind == "one of":
            return individual in condition.operands
        if isinstance(condition, Expression) and condition.kind == "or":
            return any(self._holds(each, individual) for each in condition.operands)
        # The search has most likely decided the helper already.
        if helper := self._helper_for(condition):
            return self._check.atoms_hold([(helper, individual)])
        atoms = list(_atoms(condition, individual, count()))
        return not atoms or self._check.atoms_hold(atoms)

    def _helper_for(self, condition: str) -> Concept | None:
        match condition:
            case Expression(kind="some", operands=(role, filler)):
                return self._tbox.helper_for(role, filler)
            case Expression(kind="value", operands=(role, value)):
                return self._tbox.helper_for(role, nominal(value))
        return None


def _atoms(expression: str, member: Argument, variables: Iterator[int]) -> Iterator[Atom]:
    """The atoms which say that `member` is in the class expression or data range."""
    if is_data_range(expression):
        if (test := membership_test(expression)) is None:
            raise _Untestable
        yield value_test(test), member
    elif not isinstance(expression, Expression):
        if expression != THING:
            yield expression, member
    elif expression.kind == "and":
        yield from (atom for operand in expression.operands for atom in _atoms(operand, member, variables))
    elif expression.kind == "value":
        yield edge(expression.operands[0], member, expression.operands[1])
    elif expression.kind == "some" or (expression.kind == "min" and expression.operands[1] == "1"):
        yield edge(expression.operands[0], member, value := next(variables))
        yield from _atoms(expression.operands[-1], value, variables)
    else:
        raise _Untestable
