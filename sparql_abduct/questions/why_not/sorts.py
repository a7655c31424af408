"""Which properties take values and which link individuals, where the query knows more than the ontology."""

from collections.abc import Iterable
from typing import NamedTuple

from sparql_abduct.evidence.names.labels import LABELS
from sparql_abduct.logic.atoms import arguments_of, is_check, is_edge, object_of, predicate_of, substitute
from sparql_abduct.logic.terms import RDFS, Argument, Term, is_literal
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.values.witness import witnesses
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation

_TEXT_PROPERTIES = {*LABELS, f"<{RDFS}comment>"}


class Sorts(NamedTuple):
    """The properties that take values, and those that link individuals.

    A property of neither sort gets a fresh individual, or whatever term the data joins it to.
    """

    data_properties: set[Term]
    object_properties: set[Term]


def sorts_in(observation: Observation, tbox: CompiledTBox) -> Sorts:
    """RDFS vocabularies seldom say which sort a property is, so a literal in the query decides."""

    def relatives(names: Iterable[Term]) -> set[Term]:
        return {role for name in names for role in (*tbox.roles.subs(name), *tbox.roles.supers(name))}

    links = [(atom, branch) for branch in observation.branches for atom in filter(is_edge, branch.atoms)]
    unsure = {predicate_of(atom) for atom, _ in links if not tbox.leads_to_individuals(predicate_of(atom))}
    valued = relatives(
        predicate_of(atom)
        for atom, branch in links
        if predicate_of(atom) in unsure and _is_value(object_of(atom), branch)
    )
    ontology = tbox.ontology
    return Sorts(_TEXT_PROPERTIES | ontology.data_properties | valued, ontology.object_properties - relatives(unsure))


def _is_value(argument: Argument, branch: Conjunction) -> bool:
    """Whether it is a literal, or a variable with a test that only literals pass."""
    if isinstance(argument, str):
        return is_literal(argument)
    tests = [
        substitute(atom, {argument: "_:v"})
        for atom in branch.atoms
        if is_check(atom) and arguments_of(atom) == (argument,)
    ]
    return any(not passes(predicate_of(test), ("_:v",)) for test in tests) and any(witnesses(tests))
