"""The parts of a query that one lost fact takes away together, since the ontology derives one from the other.

Whoever is a teaching assistant only by assisting a course loses the class with the link, and so fails two patterns.
"""

from collections.abc import Sequence
from functools import cache

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import as_triple, is_check, substitute, variables_of
from sparql_abduct.logic.fact_set import FactSet
from sparql_abduct.logic.terms import ABD, TYPE, Term, Triple
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.parts import QueryPart
from sparql_abduct.reasoner.evaluation.entailment import entails
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.sparql.conjunctive.model import Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph

_SOMEONE = f"<{ABD}someone>"
_MOST_CLASSES = 16


def lost_together(
    parts: Sequence[QueryPart], classes: Sequence[Term], lookups: Lookups
) -> dict[QueryPart, list[QueryPart]]:
    """For each part, the others that an individual of one of these classes may lose with it.

    Of parts that are lost with each other, the link is named and not the class, since that is the stored fact.
    """
    root, reasoner, deadline = lookups.query.root, lookups.reasoner, lookups.deadline
    at_root = [part for part in parts if part.head.kind == "pattern" and part.anchors == [root]]
    observed = {part: asked for part in at_root if (asked := _observation_of(part, lookups))}
    if len(observed) < 2 or not reasoner.ontology.rules:
        return {}

    @cache
    def following(*facts: Triple) -> set[QueryPart]:
        rewritings = {part: reasoner.rewrite(observation, deadline) for part, observation in observed.items()}
        given = FactSet(facts)
        return {
            part for part, each in rewritings.items() if entails(TabledEvaluator(each.program, given, deadline), each)
        }

    found: dict[frozenset[QueryPart], QueryPart] = {}
    for part in sorted(observed, key=lambda part: bool(part.head.class_of(root))):
        facts = _facts_for(observed[part])
        lost = {part} | following(*facts)
        for membership in ((_SOMEONE, TYPE, name) for name in classes[:_MOST_CLASSES]):
            by_class = following(membership)
            lost |= by_class if part in by_class else following(membership, *facts) - by_class
        found.setdefault(frozenset(lost), part)
    return {part: [other for other in parts if other in lost - {part}] for lost, part in found.items() if len(lost) > 1}


def _observation_of(part: QueryPart, lookups: Lookups) -> Observation | None:
    """What the part asks of someone, unless only the store could tell."""
    root = lookups.query.root
    try:
        observation, *others = observe_per_graph(lookups.query.question(part.clauses, [root]), {root: _SOMEONE})
    except UnsupportedQueryError:
        return None
    return observation if observation.branches and not others else None


def _facts_for(observation: Observation) -> list[Triple]:
    """Facts that match the observation's first branch, with an individual of its own for each variable."""
    atoms = [atom for atom in observation.branches[0].atoms if not is_check(atom)]
    names = {variable: f"<{ABD}someone:{variable}>" for variable in variables_of(atoms)}
    return [as_triple(substitute(atom, names)) for atom in atoms]
