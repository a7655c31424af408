"""Which omitted axioms cannot fire, since they need a class or a property that nothing can give a member."""

from collections.abc import Collection, Sequence

from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import is_nominal
from sparql_abduct.logic.terms import THING, Term, is_iri
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.evaluation.used_names import read_vocabulary


def idle_axioms(bearing: Sequence[Omission], tbox: CompiledTBox, question: Question, facts: Facts) -> set[Omission]:
    """Those of the omissions that neither stored facts, nor abducible ones, nor other omissions can set off."""
    ontology, allows_class, allows_property = tbox.ontology, question.allows("classes"), question.allows("properties")
    properties = ontology.object_properties | ontology.data_properties

    def is_given(name: str) -> bool:
        return name == THING or is_nominal(name)

    def is_abducible(name: str) -> bool:
        return is_iri(name) and (allows_property if name in properties else allows_class)(name)

    def lacking(omission: Omission) -> list[Collection[str]]:
        """For each of its needs that the data alone can meet, the names that would meet it."""
        if omission.needs_stored:
            return list(omission.needs)
        groups = (tbox.dependencies.sources(names) for names in omission.needs if not any(map(is_abducible, names)))
        return [names for names in groups if not any(is_given(name) or is_abducible(name) for name in names)]

    needs = {omission: groups for omission in bearing if (groups := lacking(omission))}
    if not needs:
        return set()
    needs.update((omission, lacking(omission)) for omission in tbox.omissions if omission not in needs)
    names = sorted({name for groups in needs.values() for group in groups for name in group})
    stored = read_vocabulary(facts, (n for n in names if n not in properties), filter(properties.__contains__, names))
    if stored is None:
        return set()
    possible: set[Term] = set(stored)

    def can_fire(omission: Omission) -> bool:
        return not any((stored if omission.needs_stored else possible).isdisjoint(group) for group in needs[omission])

    idle = set(needs)
    while firing := set(filter(can_fire, idle)):
        idle -= firing
        possible.update(name for omission in firing for name in omission.concludes)
    return idle
