"""Finds the contradictions that need no axiom of the ontology: OWL's own terms forbid them."""

from collections import defaultdict
from collections.abc import Iterator

from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import Inclusion, Irreflexive, Restriction, clash
from sparql_abduct.logic.terms import SAME_AS, THING, Term
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.checking.report import Clash
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.module.merged_module import MergedModule

# Nothing is in owl:Nothing, has a bottom property, or differs from itself.
BUILT_IN_CONSTRAINTS = CompiledTBox(
    Ontology(
        rules=[
            Inclusion((owl.NOTHING,), clash("nothing")),
            *(Restriction(name, THING, clash("bottom")) for name in owl.BOTTOM_PROPERTIES),
            Irreflexive(owl.DIFFERENT_FROM),
        ]
    )
)


def tied_but_different(differences: list[Axiom], module: MergedModule) -> Iterator[Clash]:
    """A clash for each individual that a DifferentIndividuals axiom lists twice, under one name or under two."""
    representatives = module.representatives([name for axiom in differences for name in axiom.operands])
    for axiom in differences:
        names: dict[Term, list[Term]] = defaultdict(list)
        for name in axiom.operands:
            names[representatives.get(name, name)].append(name)
        for one, other, *_ in (listed for listed in names.values() if len(listed) > 1):
            ties = module.as_stored((SAME_AS, one, other)) if one != other else ()
            yield Clash((axiom,), tuple(sorted(set(map(as_triple, ties)))))
