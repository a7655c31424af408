"""Which of the axioms that the reasoner does not use could bear on a question, and which are idle."""

from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import replace

from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import is_nominal
from sparql_abduct.logic.terms import THING, Term, is_iri
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.evaluation.used_names import read_vocabulary
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting


def bearing_omissions(inquiry: Inquiry, idle: Set[Omission], suggested: Collection[Term] = ()) -> list[Omission]:
    """The omitted axioms that could add explanations, or contradict those that use the suggested names.

    One that could only contradict is given as concluding nothing.
    """
    rewriting = _open_to_more_axioms(inquiry)
    # More axioms only add to a contradiction.
    if rewriting is None or (inquiry.abducer and inquiry.abducer.is_hopeless):
        return []
    adding = dict.fromkeys(each for each in rewriting.omissions if each not in idle)
    contradicting = (
        replace(each, concludes=frozenset())
        for each in inquiry.reasoner.tbox.could_contradict(suggested, inquiry.deadline)
        if not (each in adding or each in idle or each.is_checked_on_names)
    )
    return [*adding, *contradicting]


def idle_omissions(inquiry: Inquiry) -> Iterator[Omission]:
    """The omitted axioms that no stored or abducible fact can set off, and then those that change nothing."""
    rewriting, tbox, deadline = _open_to_more_axioms(inquiry), inquiry.reasoner.tbox, inquiry.deadline
    if rewriting and inquiry.module:
        bearing = [*rewriting.omissions, *tbox.could_contradict(inquiry.suggested_names, deadline)]
        yield from _unable_to_fire(bearing, tbox, inquiry.question, inquiry.module)
        yield from tbox.harmless_unions(bearing, rewriting.conditions, deadline)


def _open_to_more_axioms(inquiry: Inquiry) -> Rewriting | None:
    """The inquiry's rewriting, unless it gave an answer that more axioms cannot take away."""
    rewriting = inquiry.rewriting
    return None if rewriting is None or (inquiry.is_answer and not rewriting.negations) else rewriting


def _unable_to_fire(bearing: Sequence[Omission], tbox: CompiledTBox, question: Question, facts: Facts) -> set[Omission]:
    """Those of the omissions that neither stored facts, nor abducible ones, nor other omissions can set off."""
    if not any(omission.needs for omission in bearing):
        return set()
    ontology, allows_class, allows_property = tbox.ontology, question.allows("classes"), question.allows("properties")
    properties = ontology.object_properties | ontology.data_properties

    def is_given(name: str) -> bool:
        return name == THING or is_nominal(name)

    def is_abducible(name: str) -> bool:
        return is_iri(name) and (allows_property if name in properties else allows_class)(name)

    is_fed = tbox.dependencies.names_fed_by(lambda name: is_given(name) or is_abducible(name))

    def lacking(omission: Omission) -> list[Collection[str]]:
        """The names that would meet each of the omission's needs that only the data can meet."""
        if omission.needs_stored:
            return list(omission.needs)
        return [tbox.dependencies.sources(names) for names in omission.needs if not any(map(is_fed, names))]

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
