"""What speaks for and against a slip: how alike its two triples are, and which of them the peers have.

Peers show what the true state of an individual looks like:

    they have the new link and not the old      the stored triple is the odd one out, and is to be replaced
    they have both                              the new one is missing, and is to be added
    they have the old link and not the new      the data is as it should be, and the query is at fault
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import replace

from sparql_abduct.evidence import surveys
from sparql_abduct.evidence.comparisons import Comparison, TypedValues, form_of
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import local_name, split_words
from sparql_abduct.evidence.names.similarity import numbers_in
from sparql_abduct.evidence.names.wikibase import PropertyForm, has_form
from sparql_abduct.evidence.names.word_overlap import overlap
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.data.slips import ALIKE, TO_CHOOSE, Slip, is_described, links_of, stated
from sparql_abduct.fixes.data.wants import HIERARCHIES
from sparql_abduct.fixes.hierarchy_names import leads_up
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, can_be_named, is_iri, is_literal
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.values.literals import literal_parts, number_of, typed
from sparql_abduct.results.prose import against, quoted

# 1 for each candidate that replaces a stored triple.
WRONG_FACT = Signal("wrong-fact", -3)
# How far the old and the new triple say the same, from 0 to 1.
LIKENESS = Signal("slip-likeness", 4.5)
# 1 where the old triple joins the very two ends that the question gives, by an unlike role.
SAME_ENDS = Signal("slip-same-ends", 4)
# The log of the peers that have only the new link or form, over those that have only the old.
ODD_ONE_OUT = Signal("odd-one-out", 1.5)
# The square of the share of those with one of the two that have the other beside it. A minority says little.
SIDE_BY_SIDE = Signal("side-by-side", -6)
# 1 where the question gives the tuple another value, and a half where it gives some neighbour one. For a test that the
# stored value fails, it grows with the share of the peers that pass.
OTHER_VALUE_ASKED = Signal("other-value-asked", 2.5)
# The log of the peers that have as many values as the individual, over those that have more.
NO_ROOM = Signal("no-room-for-another", 1.1)
# How much more of its name the individual shares with the new value than with the old, from -1 to 1.
NAME_FITS = Signal("name-fits-new-value", 2)
# The log of the number of values that might as well be the wrong one.
RIVAL_VALUES = Signal("rival-values", -2)
# For a link that is turned round: the share of either end's peers that have as many links in the stored direction.
USUAL_DIRECTION = Signal("usual-direction", -6)
# 1 where a name is stored as one kind of name, such as an alternative label, and peers have the kind that is wanted.
OTHER_KIND_OF_NAME = Signal("other-kind-of-name", 2)
# 1 where nothing is said of the old value, and something of the new. -1 where it is known, and just has no class.
DANGLING = Signal("dangling-link", 3.5)
# Where no other individual has the new value: a half, and 1 if the data lacks that term. For a class, it is from 1 to
# 2, as more individuals are in the old one. It is 1 too where no peer has a value of the wanted class.
UNATTESTED = Signal("unattested-value", -3)
# 1 where the ontology has the new term and not the old, or asks for a link where a text is stored.
ONTOLOGY_AGREES = Signal("ontology-agrees", 4)
# 1 where the old value lies directly below the new one, and so says the same more exactly.
NARROWER_VALUE = Signal("narrower-value-stored", -4)
# 1 where the number passes the tests with the other sign, which peers have too.
OTHER_SIGN = Signal("passes-with-other-sign", 2.5)

# 1 where the stored triple is of a Wikibase, whose editors pick properties and items by their labels and type no IRI.
PICKED_FROM_LISTS = Signal("picked-from-lists", -7)

# Odds beyond those of a whole sample are not claimed.
_MOST_LOG_ODDS = 3.5
# Between two individuals of one kind, neither direction is ever quite unusual.
_BETWEEN_EQUALS = 0.25
# Where the peers alone give a lower score, those that hold the two values are not sampled as well.
_WORTH_SAMPLING = -2
# However rare a property is, one that only has a like name may be there in its own right.
_MOST_FOR_LIKE_NAMES = 2.3


def measures_of(slip: Slip, situation: Situation, *, is_forced: bool) -> list[Measure]:
    """Measures a slip. It is forced where the ontology forbids the new triple beside the old. Reading never waits."""
    measures = [WRONG_FACT.of(), LIKENESS.of(slip.likeness), *_of_ontology(slip, situation)]
    if has_form(property_of(slip.old.role), PropertyForm.DIRECT):
        measures.append(PICKED_FROM_LISTS.of())
    if slip.old.role == inverse(slip.new.role) and property_of(slip.old.role) in HIERARCHIES:
        return [*measures, _by_children(slip, situation)]
    if slip.is_in_role:
        return [*measures, SAME_ENDS.of(bool(slip.want.value) * (1 - slip.likeness)), *_of_roles(slip, situation)]
    comparison = situation.evidence.peers.compare(slip.want.individual, slip.old.role)
    is_dangling = not comparison.own.get(slip.old.value) and _is_dangling(slip, situation)
    if is_dangling:
        measures.append(DANGLING.of(1, f"The data says nothing else about {slip.old.value}."))
    elif slip.new.value == TO_CHOOSE and slip.want.classes and not comparison.own.get(slip.old.value):
        return [*measures, DANGLING.of(-1)]
    elif slip.likeness < ALIKE and comparison.of_peers:
        by_peers = [*measures, *_of_other_value(slip, comparison, {}, is_forced=is_forced)]
        if score(by_peers) < _WORTH_SAMPLING:
            return by_peers
    holders = _holders(slip, situation)
    if slip.likeness < ALIKE:
        measures += _of_other_value(slip, comparison, holders, is_forced=is_forced)
        measures += _of_way_there(slip, situation)
        measures += _if_narrower(slip, situation)
    elif slip.want.value and _form(slip.old.value) == _form(slip.new.value):
        measures += _of_spellings(slip, holders)
    else:
        measures += _of_forms(slip, comparison)
    return [*measures, *_if_unattested(slip, comparison, holders, situation)]


def _by_children(slip: Slip, situation: Situation) -> Measure:
    """Weighs turning an axiom round. Of two classes or properties, the parent is the one with more children."""
    (_, name, old_parent), (_, _, new_parent) = slip.deleted, slip.inserted
    new, old = (len(stated(each, inverse(name), situation)) for each in (new_parent, old_parent))
    return ODD_ONE_OUT.of(bounded_log_odds(new, old))


def _of_roles(slip: Slip, situation: Situation) -> Iterator[Measure]:
    """Compares the two roles. Texts count language by language, since each language has its own labels."""
    peers, individual = situation.evidence.peers, slip.want.individual
    new = peers.compare(individual, slip.new.role)
    old = peers.compare(individual, slip.old.role, new.group) if new.group else new
    reasons = [_with_link(comparison, link.role) for comparison, link in ((new, slip.new), (old, slip.old))]
    if (classes := old.own.get(slip.old.value)) and new.with_class(classes).have:
        # A floor has rooms as parts, and yet it is odd for it to have the building as one.
        reasons = reasons[:1] if old.with_any().have else reasons
        new, old = (_only_of(each, classes) for each in (new, old))
    has_already = 0 if slip.new.role == TYPE else Counter(map(form_of, new.own))[form_of(slip.new.value)]

    def forms_with_room(values: TypedValues) -> set[str | None]:
        return {form for form, number in Counter(map(form_of, values)).items() if number > has_already}

    pairs = [
        ({*map(form_of, old.of_peers[peer])}, forms_with_room(values))
        for peer, values in new.of_peers.items()
        if peer in old.of_peers
    ]
    odd_one_out, side_by_side = _odd_one_out(pairs, *reasons)
    if not any(has_old or has_new for has_old, has_new in pairs):
        # The data as a whole says less than peers would.
        new_uses, old_uses = (peers.uses(property_of(link.role)) for link in (slip.new, slip.old))
        odd_one_out = odd_one_out._replace(value=bounded_log_odds(new_uses, max(0, old_uses - 1)) / 2)
    if slip.likeness < 1 and not slip.want.value:
        odd_one_out = odd_one_out._replace(value=min(odd_one_out.value, _MOST_FOR_LIKE_NAMES))
    yield from (odd_one_out, side_by_side)
    if is_inverse(slip.old.role) != is_inverse(slip.new.role) and slip.new.role != TYPE:
        yield _of_other_end(slip, old, situation)
    are_names = is_naming(slip.old.role) and is_naming(slip.new.role)
    yield OTHER_KIND_OF_NAME.of(are_names and slip.likeness < 1 and odd_one_out.value > 0)
    if not slip.want.value:
        yield RIVAL_VALUES.of(math.log(max(1, sum(map(slip.want.admits, old.own)))) / 2)


def _of_other_end(slip: Slip, old: Comparison, situation: Situation) -> Measure:
    """Weighs turning a link round by how usual the stored direction is, at the end where it is the more usual."""
    other = situation.evidence.peers.compare(slip.old.value, inverse(slip.old.role))
    shares = (each.with_more_than(max(0, len(each.own) - 1)) for each in (old, other))
    least = _BETWEEN_EQUALS if old.group == other.group else 0
    return USUAL_DIRECTION.of(max(least, *(share.have / (share.counted + 1) for share in shares)))


def _only_of(comparison: Comparison, classes: Collection[Term]) -> Comparison:
    """The comparison of the values that have one of the classes."""

    def kept(values: TypedValues) -> TypedValues:
        return {value: names for value, names in values.items() if any(name in classes for name in names)}

    of_peers = {peer: kept(values) for peer, values in comparison.of_peers.items()}
    return replace(comparison, own=kept(comparison.own), of_peers=of_peers)


def _with_link(comparison: Comparison, role: str) -> str:
    link = "a class" if role == TYPE else f"{'a' if is_iri(role) else 'an incoming'} {quoted(property_of(role))} link"
    return comparison.with_any().in_words(f"has {link}", f"have {link}")


def _of_forms(slip: Slip, comparison: Comparison) -> Iterator[Measure]:
    """Compares the forms of the two values. Of two links, it is whether they lead to something that has a class."""
    old, new = _form(slip.old.value), _form(slip.new.value)

    own = Counter(map(_form, comparison.own))

    def has_that_form(form: Hashable, least: int, *, has_class: bool) -> Callable[[TypedValues], bool]:
        if old == new and not is_literal(slip.old.value):
            return lambda values: any(bool(classes) == has_class for classes in values.values())
        return lambda values: old != new and Counter(map(_form, values))[form] >= least

    # Two English labels and no Spanish one are odd among peers that have one of each.
    has_old, has_new = (
        has_that_form(old, max(1, own[old]), has_class=False),
        has_that_form(new, own[new] + 1, has_class=True),
    )
    pairs = [(_if(has_old(values)), _if(has_new(values))) for values in comparison.of_peers.values()]
    like_new = (
        "a value in the same form as the new one"
        if is_literal(slip.new.value)
        else "a link to an individual in that place"
    )
    share = comparison.share(has_new)
    reason = share.in_words(f"has {like_new}", f"have {like_new}") * (old != new)
    return _odd_one_out(pairs, against(reason) if reason and not share.have else reason)


def _of_spellings(slip: Slip, holders: Mapping[Term, Comparison]) -> Iterator[Measure]:
    """Compares how many others have each of two spellings of a value."""
    old, new = slip.old.value, slip.new.value
    everyone = {peer: values for each in holders.values() for peer, values in each.of_peers.items()}
    pairs = [(_if(peer in holders[old].of_peers), _if(peer in holders[new].of_peers)) for peer in everyone]
    is_alone = holders[old].is_whole and not holders[old].of_peers
    yield from _odd_one_out(pairs, f"No other individual has {old} in that place." * is_alone)
    name = set(split_words(local_name(slip.want.individual)))
    yield NAME_FITS.of((name <= set(split_words(new))) - (name <= set(split_words(old))))


def _of_other_value(
    slip: Slip, comparison: Comparison, holders: Mapping[Term, Comparison], *, is_forced: bool
) -> Iterator[Measure]:
    """Weighs replacing a value against adding a second, by how many values the peers have."""
    number, name = max(1, len(comparison.own)), quoted(property_of(slip.old.role))
    if slip.want.tests:
        passing = comparison.share(lambda values: any(map(slip.want.admits, values)))
        reasons = filter(None, [passing.in_words("passes the filter", "pass the filter")])
        yield OTHER_VALUE_ASKED.of(min(1, 1.5 * passing.rate), *reasons)
        yield from _if_sign_is_wrong(slip, comparison)
    if slip.want.value:
        yield OTHER_VALUE_ASKED.of(0 if slip.want.is_of_other_end else 0.5 if slip.want.reached_from else 1)
        yield NAME_FITS.of(
            overlap(slip.new.value, slip.want.individual) - overlap(slip.old.value, slip.want.individual)
        )
    if is_forced:
        yield NO_ROOM.of(_MOST_LOG_ODDS, "The ontology does not allow both.")
        return
    of_new = holders[slip.new.value].of_peers if holders else {}
    numbers = [len(values) for values in {**comparison.of_peers, **of_new}.values()]
    ending = "" if number == 1 else "es" if slip.old.role == TYPE else "s"
    more = (
        f"more than {'one' if number == 1 else number} {'class' if slip.old.role == TYPE else f'{name} link'}{ending}"
    )
    share = comparison.with_more_than(number)
    reason = share.in_words(f"has {more}", f"have {more}")
    if reason and 2 * share.have < share.counted:
        reason += " So the new one should replace the old, and not be added."
    elif reason:
        reason = against(reason)
    yield NO_ROOM.of(
        bounded_log_odds(numbers.count(number), sum(each > number for each in numbers)), *filter(None, [reason])
    )
    yield RIVAL_VALUES.of(math.log(number))
    if holders:
        shares = holders[slip.new.value].with_value(slip.old.value), holders[slip.old.value].with_value(slip.new.value)
        yield SIDE_BY_SIDE.of(max(share.have / (share.counted + 1) for share in shares) ** 2)


def _if_sign_is_wrong(slip: Slip, comparison: Comparison) -> Iterator[Measure]:
    def number(value: Term) -> float:
        return float(number_of(literal_parts(value)) or 0) if is_literal(value) else 0

    if own := number(slip.old.value):
        text, datatype, _ = literal_parts(slip.old.value)
        negated = typed(f"{'-' * (own > 0)}{text.lstrip('+-')}", datatype)
        if slip.want.admits(negated) and any(own * number(value) < 0 for value in comparison.values):
            yield OTHER_SIGN.of(1, f"It would pass with the other sign, as {negated}.")


def _if_narrower(slip: Slip, situation: Situation) -> Iterator[Measure]:
    """Looks among the links that were read anyway for one that leads up from the old value to the new."""
    old, new = slip.old.value, slip.new.value
    for role, values in situation.evidence.neighbourhood.links(old).items():
        if new in values and is_iri(role) and role != slip.old.role and leads_up(role):
            yield NARROWER_VALUE.of(1, f"{old} is linked to {new} by {quoted(role)}.")
            return


def _of_way_there(slip: Slip, situation: Situation) -> Iterator[Measure]:
    """Weighs that a neighbour is as it should be, and that the individual before it lacks another neighbour."""
    if not (slip.want.reached_from and can_be_named(slip.want.reached_from[0])):
        return
    comparison = situation.evidence.peers.compare(*slip.want.reached_from)
    shares = [comparison.with_more_than(len(comparison.own))]
    shares += [comparison.with_class([slip.old.value])] * (slip.old.role == TYPE)
    yield SIDE_BY_SIDE.of(max(share.have / (share.counted + 1) for share in shares) ** 2)
    # The link to it may be the wrong one, too.
    yield RIVAL_VALUES.of(math.log(len(comparison.own) + 1))


def _holders(slip: Slip, situation: Situation) -> dict[Term, Comparison]:
    """For the old value and a given new one, a sample of the other individuals that have it."""
    role, found = slip.old.role, {}
    for value in (slip.old.value, slip.new.value) if slip.want.value else ():
        sample = situation.evidence.peers.sample(PeerGroup(role, value), role)
        in_axioms: dict[Term, TypedValues] = {each: {value: ()} for each in stated(value, inverse(role), situation)}
        everyone = {**in_axioms, **sample.of_peers}
        others = {peer: values for peer, values in everyone.items() if peer != slip.want.individual}
        found[value] = replace(sample, of_peers=others, is_of_others=True)
    return found


def _if_unattested(
    slip: Slip, comparison: Comparison, holders: Mapping[Term, Comparison], situation: Situation
) -> Iterator[Measure]:
    """What nobody else has is less likely to be what this one should have."""
    old, new = slip.old.value, slip.new.value
    if holders and not holders[new].of_peers and _form(old) == _form(new):
        if slip.likeness == 1 and is_literal(old) and not holders[old].of_peers:
            # Such a text is the individual's own, however it is spelt.
            return
        is_known = is_declared(new, situation) or (can_be_named(new) and _is_mentioned(new, situation))
        alike = len(holders[old].of_peers)
        yield UNATTESTED.of(1 + alike / (alike + 2) if slip.new.role == TYPE else 0.5 if is_known else 1)
    elif slip.want.tests and comparison.values and not any(map(slip.want.admits, comparison.values)):
        yield UNATTESTED.of(0.5)
    elif new == TO_CHOOSE and slip.want.classes and comparison.has_typed_values:
        wanted = told_hierarchy(situation.decision.reasoner.tbox).subclasses(slip.want.classes[0])
        yield UNATTESTED.of(not comparison.with_class(wanted).have)


def _is_dangling(slip: Slip, situation: Situation) -> bool:
    old, new = slip.old.value, slip.new.value
    if not is_iri(old) or is_literal(new):
        return False
    if new == TO_CHOOSE:
        is_new_described = bool(slip.want.classes) and not _is_known_otherwise(slip, situation)
    else:
        is_new_described = is_declared(new, situation) or is_described(new, situation)
    # Many a class is never described. But the ontology has each name that an axiom uses, a misspelt one too.
    is_own_term = (slip.old.role == TYPE or is_declared(old, situation)) and slip.likeness < 1
    return is_new_described and not is_own_term and not is_described(old, situation)


def _is_known_otherwise(slip: Slip, situation: Situation) -> bool:
    """Whether other properties lead to the old value, or its name has the individual's number."""
    old = slip.old.value
    situation.evidence.neighbourhood.describe([old])
    is_in_use = any(role != inverse(slip.old.role) for role, _ in links_of(old, situation))
    numbers = set(numbers_in(local_name(old)))
    return is_in_use or not numbers.isdisjoint(numbers_in(local_name(slip.want.individual)))


def _of_ontology(slip: Slip, situation: Situation) -> Iterator[Measure]:
    ontology, (role, value) = situation.decision.reasoner.ontology, slip.old
    if slip.is_in_role:
        old, new = property_of(role), property_of(slip.new.role)
        is_keyword = new in RELATIONS and old not in RELATIONS
        if slip.likeness == 1 and (is_keyword or (is_declared(new, situation) and not is_declared(old, situation))):
            yield ONTOLOGY_AGREES.of(0.5, f"The ontology knows {quoted(new)}, but not {quoted(old)}.")
    elif is_literal(value) and is_iri(slip.new.value) and role in ontology.object_properties:
        yield ONTOLOGY_AGREES.of(1, f"By the ontology, {quoted(role)} links to an individual.")


def is_declared(term: Term, situation: Situation) -> bool:
    ontology = situation.decision.reasoner.ontology
    known = RELATIONS, ontology.classes, ontology.object_properties, ontology.data_properties
    return any(term in names for names in known)


def _odd_one_out(
    pairs: Iterable[tuple[Collection[Hashable], Collection[Hashable]]], *reasons: str
) -> Iterator[Measure]:
    """Weighs what each peer has of the old and of the new. A peer counts once, however many forms it has."""
    old_only = both = new_only = 0.0
    for old, new in pairs:
        for form in (forms := {*old, *new}):
            old_only += (form not in new) / len(forms)
            both += (form in old and form in new) / len(forms)
            new_only += (form not in old) / len(forms)
    yield ODD_ONE_OUT.of(bounded_log_odds(new_only, old_only), *filter(None, reasons))
    yield SIDE_BY_SIDE.of((both / (both + new_only + 0.5)) ** 2)


def _if(has_it: bool) -> list[bool]:
    return [True] * has_it


def bounded_log_odds(for_it: float, against: float) -> float:
    return max(-_MOST_LOG_ODDS, min(_MOST_LOG_ODDS, math.log((for_it + 0.5) / (against + 0.5))))


def _form(value: Term) -> Hashable:
    """A literal's tag or datatype, and whether it has stray spaces. None for an individual."""
    if not is_literal(value):
        return None
    text = literal_parts(value).lexical
    return form_of(value), text != text.strip() or "  " in text


def _is_mentioned(term: Term, situation: Situation) -> bool:
    """Whether the question's graphs have the term. The store is asked only if no sample has shown it."""
    evidence = situation.evidence
    if not situation.decision.observation.graphs and evidence.neighbourhood.has_seen(term):
        return True
    return bool(evidence.surveyor.read(surveys.mention(term)))
