"""The OWL 2 RL closure of axioms and facts, as owlrl derives it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from owlrl import OWLRL_Semantics
from rdflib import OWL, RDF, Literal
from rdflib.term import Node

from sparql_abduct.logic.atoms import arguments_of, is_check, match, predicate_of, substitute, terms_of
from sparql_abduct.logic.terms import Argument, Atom, Triple, Variable
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.reasoner.verification.mapping import OwlGraph
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction

_Binding = dict[Variable, Argument]


class _Semantics(OWLRL_Semantics):  # type: ignore[misc]
    """owlrl's OWL 2 RL rules, with a deadline and unique names."""

    deadline: Deadline

    def rules(self, triple: Any, cycle: int) -> None:
        self.deadline.check()
        super().rules(triple, cycle)

    def _equality(self, triple: Any, cycle: int) -> None:
        """Skips owlrl's rules of equality.

        Different names differ, so an equality is a contradiction and need not be followed up.
        """


class Closure:
    """All that owlrl derives from some axioms and facts, against which conjunctive queries can be matched."""

    def __init__(self, axioms: Iterable[Axiom], facts: Iterable[Triple], deadline: Deadline) -> None:
        self._owl = OwlGraph(axioms, facts)
        self._deadline = deadline
        semantics = _Semantics(self._owl.graph, axioms=False, daxioms=False)
        semantics.deadline = deadline
        semantics.closure()
        self._errors: list[str] = semantics.error_messages

    def contradictions(self) -> set[object]:
        """owlrl's own errors, and the pairs of names that it makes equal, since different names differ."""
        terms = self._owl.terms
        pairs = self._owl.graph.subject_objects(OWL.sameAs)
        merged = (frozenset(pair) for pair in pairs if all(node in terms for node in pair) and _differ(*pair))
        return {*self._errors, *merged}

    def satisfies(self, branch: Conjunction, start: _Binding | None = None) -> bool:
        patterns = [atom for atom in branch.atoms if not is_check(atom)]
        tests = [atom for atom in branch.atoms if is_check(atom)]
        return any(
            all(passes(predicate_of(test), terms_of(substitute(test, binding))) for test in tests)
            and not any(self.satisfies(absent, binding) for absent in branch.absent)
            for binding in self._matches(patterns, start or {})
        )

    def _matches(self, atoms: Sequence[Atom], binding: _Binding) -> Iterator[_Binding]:
        self._deadline.check()
        if not atoms:
            yield binding
            return
        first, *rest = sorted((substitute(atom, binding) for atom in atoms), key=_variables_in)
        for found in self._instances(first):
            if (extended := match(first, found, binding)) is not None:
                yield from self._matches(rest, extended)

    def _instances(self, atom: Atom) -> Iterator[Atom]:
        owl = self._owl
        ends = [owl.member(end) if isinstance(end, str) else None for end in arguments_of(atom)]
        name = owl.node(predicate_of(atom))
        pattern = (ends[0], RDF.type, name) if len(ends) == 1 else (ends[0], name, ends[1])
        for subject, _, value in list(owl.graph.triples(pattern)):
            nodes = (subject, value)[: len(ends)]
            if all(node in owl.terms for node in nodes):
                found = zip(arguments_of(atom), nodes, strict=True)
                yield (predicate_of(atom), *(end if isinstance(end, str) else owl.terms[node] for end, node in found))


def _variables_in(atom: Atom) -> int:
    return sum(isinstance(argument, int) for argument in atom)


def _differ(one: Node, other: Node) -> bool:
    if isinstance(one, Literal) and isinstance(other, Literal) and one.value is not None:
        return (one.value, one.language) != (other.value, other.language)
    return one != other
