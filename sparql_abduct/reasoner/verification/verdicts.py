"""The check of whether owlrl, too, finds that facts make an observation hold and bring no contradiction."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Literal, TypeAlias

from sparql_abduct.logic.atoms import arguments_of
from sparql_abduct.logic.rules import Chain, Rule, SourceAxiom, SubRole
from sparql_abduct.logic.terms import Triple
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.reasoner.verification.closure import Closure
from sparql_abduct.reasoner.verification.profile import AxiomIndex, is_in_rl
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Observation

Agreement: TypeAlias = Literal["agreed", "disagreed", "outside OWL 2 RL"]


class Verifier:
    """A checker of one observation's explanations by owlrl."""

    def __init__(self, axioms: Iterable[SourceAxiom], observation: Observation) -> None:
        self._observation = observation
        self._index = AxiomIndex([*_readable(axioms), *_path_axioms(observation.path_rules)])

    def verify(
        self, assumed: Collection[Triple], stored: Collection[Triple], cited: Iterable[SourceAxiom], deadline: Deadline
    ) -> Agreement:
        """Has owlrl check one explanation.

        `cited` are the axioms of the engine's proof. They only excuse a failure that is due to OWL 2 RL.
        """
        branches = self._observation.branches
        constants = (
            end for branch in branches for atom in branch.atoms for end in arguments_of(atom) if isinstance(end, str)
        )
        axioms = self._index.set_off_by(chain(constants, *assumed, *stored))
        closure = Closure(axioms, [*stored, *assumed], deadline)
        contradictions = closure.contradictions()
        if contradictions and contradictions - Closure(axioms, stored, deadline).contradictions():
            return "disagreed"
        if any(map(closure.satisfies, branches)):
            return "agreed"
        return "disagreed" if all(map(is_in_rl, _readable(cited))) else "outside OWL 2 RL"


def _readable(statements: Iterable[SourceAxiom]) -> Iterator[Axiom]:
    return (statement for statement in statements if isinstance(statement, Axiom))


def _path_axioms(rules: Iterable[Rule]) -> Iterator[Axiom]:
    """A property path of the query, as axioms about properties that stand for its parts."""
    for rule in rules:
        if isinstance(rule, SubRole):
            yield Axiom("SubPropertyOf", (rule.sub, rule.sup))
        elif isinstance(rule, Chain):
            yield Axiom("SubPropertyChain", (rule.sup, *rule.steps))
