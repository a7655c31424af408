"""Slips: stored triples that differ in one position from what the query wants.

    the query wants          the data has                 the slip is in
    :b1 :author ?p           :b1 :autor :ines             the role, which is misspelt
    :b1 :author ?p           :ines :author :b1            the role, which runs the other way
    :b1 :year ?y, > 1990     :b1 :year "2006"             the value, which is the same in another form
    :b1 :author ?p, a Person :b1 :author "Ines Faro"      the value, which names the individual
    :t3 :inState :north      :t3 :inState :south          the value, which is another

Each is only a suspicion. Whether the triple or the query is the odd one out is for `slip_signals` to measure.
Reading never waits, as with all samples.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import iris_with_name, namespace_of
from sparql_abduct.evidence.names.similarity import (
    iri_similarity,
    iri_variants,
    is_same_thing,
    literal_variants,
    restatements,
)
from sparql_abduct.evidence.names.wikibase import PropertyForm, has_form, is_statement, wikibase_iri
from sparql_abduct.evidence.names.word_overlap import overlap, words
from sparql_abduct.evidence.neighbourhood import fact_of
from sparql_abduct.evidence.peers import telling
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.data.wants import Want
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import RDFS, SAME_AS, TYPE, Term, Triple, can_be_named, is_blank, is_iri, is_literal
from sparql_abduct.owl.axiom_triples import stated_links
from sparql_abduct.owl.vocabulary import PROPERTY, RESOURCE, SUBCLASS_OF
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.reasoner.values.witness import witnesses

TO_CHOOSE = "_:u0"
# The likeness of terms that may still be two things: names with the same words, or one text in two languages.
ALIKE = 0.7
# Where an individual has more values by a role, nothing singles out one of them but its likeness to the wanted one.
_FEW_VALUES = 3
_MOST_FORMS = 3
# Beside a narrower class, these are never wrong.
_ANY_TERM = {PROPERTY, RESOURCE, f"<{RDFS}Class>"}
_NAMES_LISTED = 200
_NAMESAKES = 8


class StoredLink(NamedTuple):
    """A triple, as seen from one of its ends."""

    role: Role
    value: Term


class Slip(NamedTuple):
    """A stored link that may be wrong, and the one that would meet a want in its place."""

    want: Want
    old: StoredLink
    # Its value is TO_CHOOSE where the right one cannot be told.
    new: StoredLink
    # How far the two say the same: 1 for two spellings or forms of one thing, and 0 for unrelated terms.
    likeness: float

    @property
    def deleted(self) -> Triple:
        return fact_of(self.want.individual, *self.old)

    @property
    def inserted(self) -> Triple:
        return fact_of(self.want.individual, *self.new)

    @property
    def is_in_role(self) -> bool:
        return self.old.value == self.new.value


def slips_against(want: Want, situation: Situation) -> list[Slip]:
    """The stored triples of the want's individual that one change would make into what is wanted."""
    if wikibase_iri(property_of(want.role)) and not has_form(property_of(want.role), PropertyForm.DIRECT):
        # The software writes the links of statements, and makes no slips.
        return []
    if want.is_worth_a_request:
        is_incoming_needed = want.is_expected or any(map(is_inverse, want.roles))
        situation.evidence.neighbourhood.describe([want.individual], incoming=is_incoming_needed)
    links = links_of(want.individual, situation)
    links = [link for link in links if SAME_AS not in (property_of(link.role), property_of(want.role))]
    own = [
        link for link in links if link.role in want.roles and (link.role != TYPE or telling([link.value]) - _ANY_TERM)
    ]
    # Seen from the other end of the tuple's link, a change takes that link away from somebody else.
    is_one_of_few = len(own) <= (1 if want.is_of_other_end else _FEW_VALUES)
    slips = [slip for link in own for slip in _in_value(want, link, situation, is_one_of_few=is_one_of_few)]
    others = (link for link in links if link.role not in want.roles)
    for role, some in groupby(others, key=attrgetter("role")):
        if want.value or _is_like_any(role, want.roles):
            slips += (slip for link in some for slip in _in_role(want, link))
    slips = [slip for slip in slips if not _goes_against_hierarchy(slip, situation)]
    if not want.is_expected or any(slip.likeness == 1 and not slip.is_in_role for slip in slips):
        # Where the wanted value is there in another form, or any individual would do, only a plain slip is suspected.
        return [slip for slip in slips if slip.likeness == 1]
    return slips


def links_of(term: Term, situation: Situation) -> list[StoredLink]:
    """A term's links that an update could delete: those sampled in the question's graphs, and those of its axioms."""
    neighbourhood, entailed = situation.evidence.neighbourhood, situation.schema.reasoner.ontology_facts
    graphs: set[Term | None] = {f"<{graph}>" for graph in situation.decision.observation.graphs} or {None}
    found = {
        StoredLink(role, value)
        for role, values in neighbourhood.links(term).items()
        for value in values
        if not neighbourhood.graphs[fact_of(term, role, value)].isdisjoint(graphs)
        and not (property_of(role) in RELATIONS and entailed.has_link(role, term, value))
    }
    found.update(StoredLink(*link) for link in stated_links(situation.schema.given.ontology).get(term, ()))
    return sorted(
        link for link in found if (can_be_named(link.value) and not is_statement(link.value)) or is_literal(link.value)
    )


def stated(term: Term, role: Role, situation: Situation) -> list[Term]:
    """The names to which the ontology's own axioms link a class or property by the role."""
    return [value for each, value in stated_links(situation.schema.given.ontology).get(term, ()) if each == role]


def is_described(term: Term, situation: Situation) -> bool:
    """Whether the store or the ontology says anything of an IRI."""
    neighbourhood = situation.evidence.neighbourhood

    def is_subject() -> bool:
        in_axioms = (role for role, _ in stated_links(situation.schema.given.ontology).get(term, ()))
        return not all(map(is_inverse, (*neighbourhood.links(term), *in_axioms)))

    if not is_subject():
        neighbourhood.describe([term], incoming=False)
    return is_subject()


def _goes_against_hierarchy(slip: Slip, situation: Situation) -> bool:
    """Whether it would put an individual straight into an abstract class, or overturn an axiom that nobody asked about.

    A class whose axiom does run backwards is left without a parent.
    """
    (role, value), individual = slip.new, slip.want.individual
    if role == TYPE and not slip.is_in_role and slip.likeness < 1:
        has_subclasses = stated(value, inverse(SUBCLASS_OF), situation)
        return bool(has_subclasses) and not situation.evidence.peers.uses(value, is_class=True)
    if slip.old.role == inverse(role) and property_of(role) in RELATIONS and not slip.want.is_expected:
        return role != SUBCLASS_OF or bool(stated(individual, role, situation))
    return False


@lru_cache(maxsize=4096)
def _is_like_any(role: Role, wanted: tuple[Role, ...]) -> bool:
    """Whether a role may be a slip for one of those wanted, of which the first is the query's own."""
    return any(_likeness_of_roles(role, each, is_own=each == wanted[0]) for each in wanted)


def _in_role(want: Want, link: StoredLink) -> Iterator[Slip]:
    """The slip of a link that has a fitting value, if its role is like a wanted one or it joins the very two ends."""
    roles = [role for role in want.roles if not (is_literal(link.value) and (is_inverse(role) or want.classes))]
    if not roles or (want.value and not want.admits(link.value)):
        return
    if wikibase_iri(property_of(link.role)) and inverse(link.role) not in want.roles:
        # In a Wikibase, many properties join the same two items, each in its own right.
        return
    role = max(roles, key=lambda each: _likeness_of_roles(link.role, each, is_own=each == want.role))
    likeness = 1 if inverse(link.role) in want.roles else _likeness_of_roles(link.role, role, is_own=role == want.role)
    if (likeness or want.value) and want.admits(link.value):
        yield Slip(want, link, StoredLink(_in_the_same_direction(link.role, role, roles), link.value), likeness)


def _in_the_same_direction(old: Role, new: Role, roles: Sequence[Role]) -> Role:
    """The role for a reversed link. The query's own comes before an inverse of it."""
    return roles[0] if inverse(old) in roles and is_inverse(roles[0]) == is_inverse(old) else new


def _likeness_of_roles(old: Role, new: Role, *, is_own: bool) -> float:
    """Shared words count only for the query's own role, since among its many subroles some always share one."""
    if inverse(old) == new:
        return 1
    if is_inverse(old) != is_inverse(new):
        return 0
    names = property_of(old), property_of(new)
    if is_same_thing(*names):
        return 1
    return min(math.sqrt(_shared_words(*names)), ALIKE) * is_own


def _shared_words(one: Term, other: Term) -> float:
    """The overlap of two names. Codes such as P131 and P1585 have none."""
    return overlap(one, other) if any(len(word) > 2 and word.isalpha() for word in words(one)) else 0


def _in_value(want: Want, link: StoredLink, situation: Situation, *, is_one_of_few: bool) -> Iterator[Slip]:
    """The slips of a link by a wanted role: its value in another form, or failing that, another value."""
    role, old = link
    if want.value:
        hierarchy = told_hierarchy(situation.decision.reasoner.tbox)
        if want.admits(old) or (role == TYPE and old in hierarchy.superclasses(want.value)):
            return
        fitting = hierarchy.subclasses(want.value) if role == TYPE else [want.value]
        same = [value for value in fitting if is_same_thing(old, value) and not _is_its_own(old, value, situation)][:1]
    elif want.admits(old):
        same = _named_by(old, want, situation)
    else:
        same = _restated(old, want) if is_literal(old) else []
        same = same or list(filter(want.admits, _named_by(old, want, situation)))
    for value in same:
        yield Slip(want, link, StoredLink(role, value), ALIKE if not want.value and _is_translated(old, value) else 1)
    if not same and is_one_of_few and (want.value or want.tests or want.classes):
        likeness = min(_shared_words(old, want.value), ALIKE) / 2 if role == TYPE and want.value else 0
        yield Slip(want, link, StoredLink(role, want.value or TO_CHOOSE), likeness)


def _is_its_own(old: Term, new: Term, situation: Situation) -> bool:
    """Whether an IRI names a thing of its own, however like another's it is."""
    similarity = iri_similarity(old, new) if is_iri(old) and is_iri(new) else None
    return similarity is not None and not similarity.is_same_address and is_described(old, situation)


def _is_translated(old: Term, new: Term) -> bool:
    """Whether a text gets the tag of another language, in which it may well read otherwise."""
    tags = {literal_parts(each).language.partition("-")[0] if is_literal(each) else "" for each in (old, new)}
    return len(tags - {""}) == 2


def _restated(literal: Term, want: Want) -> list[Term]:
    """The literal in other forms, in which it passes the tests."""
    example = next(witnesses([(test, TO_CHOOSE) for test in want.tests]), {}).get(TO_CHOOSE)
    return [each for each in restatements(literal, example) if want.admits(each)][:_MOST_FORMS]


def _named_by(old: Term, want: Want, situation: Situation) -> list[Term]:
    """The stored individuals that a text, or an IRI of which nothing is said, may stand for."""
    if is_literal(old) and ((want.tests and want.admits(old)) or len(old) > _NAMES_LISTED):
        return []
    surveyor, misses = situation.evidence.surveyor, situation.evidence.neighbourhood.misses
    if not is_literal(old) and (is_described(old, situation) or situation.evidence.neighbourhood.misses > misses):
        return []
    groups = [PeerGroup(inverse(want.role)), *map(PeerGroup.of_class, want.classes[:1])]
    listings = (surveys.listing(surveys.first(group, _NAMES_LISTED)) for group in groups)
    listed = {row["x"] for survey in listings for row in surveyor.read(survey, is_general=True)}
    namespaces = list(dict.fromkeys([namespace_of(want.individual), *situation.case.prefixes.values()]))
    look_up = situation.evidence.neighbourhood.look_up
    found: set[Term] = set()
    if is_literal(old):
        text = literal_parts(old).lexical.strip()
        names = tuple(filter(is_literal, literal_variants(old)))
        found.update(subject for subject, name, _ in look_up(Lookup(_NAMESAKES, (), (), names)) if is_naming(name))
        guesses = [*filter(can_be_named, literal_variants(old)), *iris_with_name(text.rpartition(":")[2], namespaces)]
    else:
        guesses = iri_variants(old, namespaces)
    if guesses:
        found.update(subject for subject, _, _ in look_up(Lookup(_NAMESAKES, tuple(guesses))))
    found.update(each for each in listed if can_be_named(each) and is_same_thing(old, each))
    return sorted(each for each in found - {old, want.individual} if not is_blank(each))[:_MOST_FORMS]
