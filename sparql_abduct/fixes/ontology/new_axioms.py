"""The candidates that add an axiom between two names, or with one still to choose.

?c rdfs:subClassOf* :Process     with ?c = :HomeVisit     :Visit, which is above it, lost its parent
?p rdfs:domain ?class            with ?p = :created       :created lacks a domain
?x a :Sensor                     with ?x a :FlowSensor    :FlowSensor is not under :Sensor
    ?x :partOf :car                  with :car :hasPart ?x    :hasPart is not its inverse
"""

from collections.abc import Iterator
from typing import NamedTuple

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.peers import telling
from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.fixes.data.slip_signals import bounded_log_odds, is_declared
from sparql_abduct.fixes.data.slips import TO_CHOOSE, links_of, slips_against, stated
from sparql_abduct.fixes.data.wants import FEW_NEIGHBOURS, HIERARCHIES, Want, wants_of
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_iri
from sparql_abduct.owl.vocabulary import INVERSE_OF, SUBCLASS_OF, SUBPROPERTY_OF
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import against, quoted
from sparql_abduct.results.statements import fact_in_words

# 1 where the query asks for an axiom that does not follow.
AXIOM_ASKED = Signal("axiom-asked", 1)
# 1 where the query asks about an individual, and the axiom would speak for a whole class or property.
FOR_A_WHOLE_CLASS = Signal("axiom-for-a-class", -5)
# The log of the peers that have more such axioms, over those that have as many.
PEERS_HAVE_MORE = Signal("peers-have-more-axioms", 0.7)
# 1 where a class or property has no parent, and the one that it would get has other children.
ORPHAN = Signal("orphan", 2)
# 1 where a name ends in that of the parent that it would get, as FlowSensor does in Sensor. Also
# for a property whose name has the words of its inverse, as hasPart has those of partOf.
NAMED_AFTER_PARENT = Signal("named-after-parent", 3)
# 1 where the data never uses the very class or property that is asked for.
ABSTRACT = Signal("abstract-name", 2)
# The share of the individual's properties, names aside, that members of the wanted class have too. For a property, a
# half where its link joins the very two ends that the question gives.
LIKE_THE_MEMBERS = Signal("like-the-members", 3.5)

# Checking an axiom compiles the ontology again, which a candidate with a lower score is not worth.
_WORTH_COMPILING = -0.5
_CLASSES_SAMPLED = 3
_MOST_CHECKED = 2


class _Proposal(NamedTuple):
    """The triples of an axiom, the axiom's own first, and what was measured of it."""

    triples: tuple[Triple, ...]
    measures: tuple[Measure, ...]


def new_axioms(situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """The likeliest axioms that give the tuple. If the query asks for one and none does, a candidate with no fix."""
    findings = tuple(each for each in situation.report.findings if each.kind == "missing-axiom")
    wants = [want for want in wants_of(situation, check) if want.is_expected]
    proposals = situation.evidence.awaiting(lambda: [each for want in wants for each in _proposals(want, situation)])
    proposals = [each for each in proposals if not _is_there_with_a_slip(each.triples[0], situation)]
    likeliest = sorted({each.triples: each for each in proposals}.values(), key=lambda each: -score(each.measures))
    is_mended = False
    for triples, measures in likeliest[:_MOST_CHECKED]:
        if (findings or score(measures) > _WORTH_COMPILING) and check.mends(Change((), triples)):
            is_mended = True
            sentence, message = _in_words(triples[0], situation)
            yield Candidate("ontology", sentence, measures, Fix("ontology", message, insert=triples), findings)
    if findings and not is_mended:
        yield Candidate("ontology", findings[0].message, (AXIOM_ASKED.of(),), findings=findings)


def _is_there_with_a_slip(triple: Triple, situation: Situation) -> bool:
    """Whether the ontology has the axiom misspelt. Mending that triple is better than adding another."""
    subject, relation, value = triple
    if value == TO_CHOOSE:
        return False
    # The subject itself may be the slip, in the axiom of a class below it.
    holders = [subject, *stated(subject, inverse(relation), situation)[:1]]
    wants = [Want(each, (relation,), value, is_worth_a_request=False) for each in holders]
    slips = situation.evidence.awaiting(lambda: [slip for want in wants for slip in slips_against(want, situation)])
    return any(slip.old.role != inverse(relation) for slip in slips)


def _proposals(want: Want, situation: Situation) -> Iterator[_Proposal]:
    is_of_terms = want.role == TYPE or want.role in RELATIONS
    if is_of_terms and want.value and not is_declared(want.value, situation):
        return
    if want.role == TYPE and want.value:
        yield from _above_its_classes(want.individual, want.value, situation)
    elif want.role in RELATIONS and not want.tests:
        triple = (want.individual, want.role, want.value or TO_CHOOSE)
        classes = ((TO_CHOOSE, TYPE, name) for name in want.classes)
        measures = AXIOM_ASKED.of(), _by_peers(want, situation), *_of_hierarchy(triple, situation)
        yield _Proposal((triple, *classes), measures)
    elif not (is_of_terms or want.is_of_other_end):
        yield from _above_its_properties(want, situation)


def _above_its_classes(individual: Term, wanted: Term, situation: Situation) -> Iterator[_Proposal]:
    """Puts each class of the individual under the wanted one, unless the two are related already."""
    hierarchy, peers = told_hierarchy(situation.decision.reasoner.tbox), situation.evidence.peers
    own = sorted(telling(peers.classes_of(individual)))
    for name in dict.fromkeys(name for each in own for name in hierarchy.superclasses(each)):
        triple = (name, SUBCLASS_OF, wanted)
        if name not in hierarchy.superclasses(wanted) and (measures := list(_of_hierarchy(triple, situation))):
            is_abstract = not peers.uses(wanted, is_class=True)
            measures += (
                ABSTRACT.of(is_abstract),
                LIKE_THE_MEMBERS.of(_shared_roles(individual, wanted, situation)),
            )
            yield _Proposal((triple,), (FOR_A_WHOLE_CLASS.of(), *measures))


def _above_its_properties(want: Want, situation: Situation) -> Iterator[_Proposal]:
    """Puts a property by which the individual has a fitting link under the wanted one, or makes it its inverse."""
    wanted, declared = property_of(want.role), situation.decision.reasoner.ontology.object_properties
    if wanted not in declared:
        return
    links = [link for link in links_of(want.individual, situation) if is_iri(link.value) and want.admits(link.value)]
    for role in dict.fromkeys(role for role, _ in links if property_of(role) in declared - {wanted}):
        name, is_turned = property_of(role), is_inverse(role) != is_inverse(want.role)
        triple = (name, INVERSE_OF if is_turned else SUBPROPERTY_OF, wanted)
        measures = list(_of_hierarchy(triple, situation))
        measures += [NAMED_AFTER_PARENT.of()] * (is_turned and words(name) == words(wanted))
        if role not in want.roles and measures and not situation.evidence.peers.uses(wanted):
            measures += ABSTRACT.of(), LIKE_THE_MEMBERS.of(bool(want.value) / 2)
            yield _Proposal((triple,), (FOR_A_WHOLE_CLASS.of(), *measures))


def _shared_roles(individual: Term, name: Term, situation: Situation) -> float:
    """The share of the individual's properties that a class's members have."""
    own = {role for role, _ in links_of(individual, situation) if not (is_inverse(role) or is_naming(role))} - {TYPE}
    peers, below = situation.evidence.peers, told_hierarchy(situation.decision.reasoner.tbox).subclasses(name)
    used = [each for each in below[:FEW_NEIGHBOURS] if own and peers.uses(each, is_class=True)][:_CLASSES_SAMPLED]
    usual = {role for each in used for role in peers.usual_roles(PeerGroup.of_class(each))}
    return len(own & usual) / (len(own) + 0.25)


def _by_peers(want: Want, situation: Situation) -> Measure:
    comparison = situation.evidence.peers.compare(want.individual, want.role)
    number = len(stated(want.individual, want.role, situation))
    more = comparison.with_more_than(number)
    as_many = comparison.share(lambda values: len(values) == number)
    what = f"{f'more than {number}' if number else 'a'} {quoted(want.role)} link{'s' * (number > 1)}"
    words = more.in_words(f"has {what}", f"have {what}")
    reasons = [words if more.have >= as_many.have else against(words)] * bool(words)
    return PEERS_HAVE_MORE.of(bounded_log_odds(more.have, as_many.have), *reasons)


def _of_hierarchy(triple: Triple, situation: Situation) -> Iterator[Measure]:
    """What speaks for putting one class or property under another."""
    child, relation, parent = triple
    if relation not in HIERARCHIES or parent == TO_CHOOSE:
        return
    # A definition puts a class under another too.
    above = told_hierarchy(situation.decision.reasoner.tbox).superclasses(child) - {child}
    if not above and not stated(child, relation, situation) and stated(parent, inverse(relation), situation):
        yield ORPHAN.of(1, f"{child} has no parent.")
    if (ending := words(parent)) and words(child)[-len(ending) :] == ending:
        yield NAMED_AFTER_PARENT.of(1, f"The name of {child} ends in that of {parent}.")


def _in_words(triple: Triple, situation: Situation) -> tuple[str, str]:
    """What is wrong, and what to do about it."""
    subject, relation, value = triple
    if value == TO_CHOOSE:
        return f"{subject} has no {quoted(relation)} link.", addition_in_words([triple])
    if relation in HIERARCHIES:
        has = "is not" if stated(subject, relation, situation) else "has no parent, and so is not"
        return f"{subject} {has} under {value}.", f"Put {subject} under {value}, with a {quoted(relation)} link."
    axiom = fact_in_words(triple)
    return f"No axiom says that {axiom}.", f"Add the axiom that {axiom}."
