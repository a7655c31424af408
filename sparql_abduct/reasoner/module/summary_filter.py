"""The summary, read as data: a scan or join that has no match there has none in the store."""

import math
from collections.abc import Sequence
from functools import cache, cached_property

from sparql_abduct.logic.atoms import components, constants_of, is_check, predicate_of, subject_of, variables_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import inverse, is_nominal, property_of
from sparql_abduct.logic.terms import ABD, THING, TYPE, Atom, value_test
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.joins import Selection, select
from sparql_abduct.reasoner.values.sorts import NOT_LITERAL, literal_arguments
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.store.summary import LITERAL, Summary

# The node of all literals, and the tests that tell it from the others.
_LITERAL_NODE = f"<{ABD}node:literal>"
_LITERAL, _INDIVIDUAL = (value_test(f"?v0 {operator} {_LITERAL_NODE}") for operator in ("=", "!="))


class StoreSummaryFilter:
    """The `SummaryFilter` of a store, which runs one question's program on the summary."""

    def __init__(
        self, summary: Summary, program: Program, ontology_facts: FactSet, deadline: Deadline, *, is_current: bool
    ) -> None:
        self.summary = summary
        self.is_current = is_current
        self.is_unconfirmed = False
        self._program = program
        self._ontology_facts = ontology_facts
        self._deadline = deadline
        self._matches = cache(self._has_match)

    def size(self, sources: Sources) -> float:
        members = sum(self.summary.classes.get(name, 0) for name in sources.classes)
        return members + sum(self.summary.properties.get(property_of(role), 0) for role in sources.roles)

    def can_match(self, atoms: Sequence[Atom]) -> bool:
        """Whether the atoms may have a match, as far as the summary tells.

        A join from a given individual is quick anyway, and is not tried.
        """
        stored = tuple(atom for atom in atoms if not is_check(atom))
        is_open = any(not constants_of(part) for part in components(stored))
        open_atoms = tuple(atom for atom in stored if not constants_of([atom]))
        if not is_open or self._evaluator is None:
            return True
        # Of what a test asks, a summary keeps only whether a term is a literal.
        sorts = [(subject_of(atom), _INDIVIDUAL) for atom in atoms if predicate_of(atom) == NOT_LITERAL]
        sorts += ((argument, _LITERAL) for atom in atoms for argument in literal_arguments(atom))
        variables = variables_of(open_atoms)
        return self._matches((*open_atoms, *((test, each) for each, test in sorts if each in variables)))

    def _has_match(self, atoms: tuple[Atom, ...]) -> bool:
        assert self._evaluator is not None
        return bool(select(self._evaluator, [Selection(atoms, ())], math.inf)[0].rows)

    @cached_property
    def _evaluator(self) -> TabledEvaluator | None:
        """An evaluator of the program over the summary.

        None where the program reads what a summary does not keep: who is who, values, or the ontology's facts.
        """
        program, facts = self._program, self._ontology_facts
        if program.tests or any(map(is_nominal, program.concluding)) or any(map(program.links, program.properties)):
            return None
        if any(map(facts.subjects, program.properties)):
            return None
        if any(name in program.concluding for name in facts.subjects(inverse(TYPE))):
            return None
        return TabledEvaluator(program, _as_facts(self.summary), self._deadline)


@kept_by_owner
def _as_facts(summary: Summary) -> FactSet:
    names = {node: f"<{ABD}node:{number}>" for number, node in enumerate(summary.nodes)}
    if LITERAL in names:
        names[LITERAL] = _LITERAL_NODE
    memberships = ((name, TYPE, concept) for node, name in names.items() for concept in (*sorted(node), THING))
    return FactSet([*memberships, *((names[start], link, names[end]) for start, link, end in summary.edges)])
