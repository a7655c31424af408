"""The score of an explanation, and the reasons for it.

Each fact gets odds: how much better the data would fit its own regularities with the fact than without.

    a link    gap at one end * gap at the other * clues that join the two / links of the property
    a class   how usual it is beside the individual's other classes * how well the individual fits its members

A fact is seldom lost, so it takes large odds to make it probable. The score is the sum of the logarithms of those
probabilities. A further fact thus always costs, yet two plausible facts can beat one that is absurd.
"""

import math
import statistics
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sparql_abduct.evidence.counts import FEW, Counts, End
from sparql_abduct.evidence.odds import Gap, fit
from sparql_abduct.fixes.data import reasons
from sparql_abduct.fixes.data.surroundings import Surroundings
from sparql_abduct.logic.atoms import arity_of, object_of, predicate_of, subject_of, terms_of
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import TYPE, Atom, Term, is_blank, is_iri
from sparql_abduct.reasoner.hierarchy import ToldHierarchy

# Stands for each stored individual that no sample has.
ANYONE = "<>"

_LOSS = 0.01
# Priors, as odds.
_UNCOMPARED = 0.3
_UNUSED_NAME = 0.02
_UNRELATED_CLASS = 0.002
_UNRELATED_END = 1e-4
_SUBCLASS = 0.05
_MISSING_CLASS = 30
_SELF_LINK = 1e-30
_CYCLE = 1e-10
# For each level between the question's individual and one above it, whose other members a link would move too.
_LEVEL_AWAY = 0.01
_NEW_INDIVIDUAL = 0.5
_BESIDE_STORED = 0.1
_FACT_OF_NEW = 0.3
# The odds of a class fall by e to this power, from a perfect fit to none.
_MISFIT = 8
_GOOD_FIT, _NO_FIT = 0.8, 0.1
_CLASS_MATTERS = 30


class Weight(NamedTuple):
    """Odds, with the sentences that give the counts behind them."""

    odds: float
    reasons: tuple[str, ...] = ()

    def times(self, *others: "Weight") -> "Weight":
        odds, lines = self
        for more_odds, more_lines in others:
            odds, lines = odds * more_odds, lines + more_lines
        return Weight(odds, lines)


class Scorer:
    """The weigher of facts by one question's evidence."""

    def __init__(self, evidence: Counts, hierarchy: ToldHierarchy, surroundings: Surroundings) -> None:
        self._evidence = evidence
        self.told_apart = evidence.individuals()
        self._is_scant = evidence.is_scant
        # Where all that little data shows is that it states defined classes, as with OBO's, they are like any other.
        used = filter(self._uses, evidence.uses)
        self._states_defined_classes = self._is_scant and not hierarchy.defined.isdisjoint(used)
        self._surroundings = surroundings
        self._hierarchy = hierarchy
        self._link = cache(self._weigh_link)
        self._gap = cache(lambda end, classes: evidence.comparisons[end].gap(classes))
        self._end = cache(lambda end, classes: self._weigh_end(end, classes).times(*self._side_effects(end)))
        self._membership = cache(self._weigh_membership)
        self._sampled = cache(self._sampled_degrees)
        self._fits_none = cache(self._is_unlike_all)
        self._usage = cache(self._weigh_usage)
        self._usual_classes = cache(self._commonest_classes)

    def score(self, facts: Sequence[Atom]) -> tuple[float, tuple[str, ...]]:
        """The score of an explanation's facts, with its reasons. It is at most 0, and higher is likelier."""
        weights = list(self._probabilities(facts))
        lines = dict.fromkeys(line for weight in weights for line in weight.reasons)
        return round(sum(math.log(weight.odds) for weight in weights), 3), tuple(lines)

    def _probabilities(self, facts: Sequence[Atom]) -> Iterator[Weight]:
        for fact in facts:
            name, terms = predicate_of(fact), terms_of(fact)
            if arity_of(fact) == 2 and subject_of(fact) == object_of(fact) != ANYONE:
                yield Weight(_SELF_LINK, (reasons.SELF_LINK,))
            elif arity_of(fact) == 2 and self._surroundings.closes_cycle(fact, facts):
                yield Weight(_CYCLE, (reasons.CYCLE,))
            elif all(map(is_blank, terms)):
                # Whatever is new has a class and links of its own, and they are lost with it.
                odds = _FACT_OF_NEW * _NEW_INDIVIDUAL ** (len(terms) - 1) * (1 + self._uses(name) / 1e4)
                yield Weight(odds).times(self._usage(name))
            elif arity_of(fact) == 1:
                yield _probable(self._membership(name, *terms))
            else:
                yield _probable(self._with_new(fact, facts) if any(map(is_blank, terms)) else self._link(*fact))

    def _with_new(self, link: Atom, facts: Sequence[Atom]) -> Weight:
        """Weighs a link to a fresh individual.

        If nothing else is said of that individual, it stands for a link to anything.
        """
        name, (subject, value) = predicate_of(link), terms_of(link)
        end, new = (End(value, inverse(name)), subject) if is_blank(subject) else (End(subject, name), value)
        about_new = [fact for fact in facts if new in fact and fact != link]
        weight = self._end(end, frozenset(predicate_of(fact) for fact in about_new if arity_of(fact) == 1))
        if not about_new:
            return weight.times(self._usage(name))
        # It would have to get the paths that join linked pairs, too.
        paths = (clue.reliability for clue in self._evidence.clues.get(end, ()) if clue.path)
        odds = _NEW_INDIVIDUAL * (1 - max(paths, default=0)) / self._links(name)
        degrees = self._sampled(inverse(end.role), frozenset())
        if len(degrees) >= FEW:
            # By Good and Turing, an unseen value is as likely as the share of links to values that have only one.
            odds *= (degrees.count(1) + 0.5) / (sum(degrees) + 0.5)
        elif end in self._evidence.clues:
            # There are stored candidates, and too few to show that they are taken.
            odds *= _BESIDE_STORED
        is_taken = len(degrees) >= FEW and set(degrees) == {1}
        return weight.times(self._usage(name), Weight(odds, (reasons.all_taken(end.role, len(degrees)),) * is_taken))

    def _weigh_link(self, name: Term, subject: Term, value: Term) -> Weight:
        if not is_iri(value):
            return self._end(End(subject, name), frozenset()).times(self._usage(name), Weight(_FACT_OF_NEW))
        ends = (End(subject, name), value), (End(value, inverse(name)), subject)
        gaps = (self._end(end, self._classes_of(other, inverse(end.role))) for end, other in ends)
        clued = [(end, other) for end, other in ends if end in self._evidence.clues]
        joined = max((self._joined(*each) for each in clued), default=Weight(1))
        favours = (self._favour(end, other) for end, other in ends)
        return Weight(1 / self._links(name)).times(joined, *gaps, *favours, self._usage(name))

    def _favour(self, end: End, value: Term) -> Weight:
        """Weighs a value that has no peers of its own, by how many of this end's peers have it."""
        evidence, far = self._evidence, End(value, inverse(end.role))
        near, other = evidence.comparisons.get(end), evidence.comparisons.get(far)
        if not (near and near.peer_class and other) or other.peer_class or far in evidence.degrees:
            return Weight(1)
        have = sum(value in values for values in near.of_peers.values())
        # A value that one peer has may just be taken.
        return Weight(have, (reasons.of_favourite(end, value, near, have),)) if have > 1 else Weight(1)

    def _side_effects(self, end: End) -> tuple[Weight, Weight]:
        levels = self._surroundings.steps_away(end.individual) if self._hierarchy.orders(end.role) else 0
        # The nearest level may well lack its link, unless it has one already.
        moved = levels and levels - 1 + self._surroundings.has_one_parent(end)
        return self._implied_class(end), Weight(_LEVEL_AWAY**moved)

    def _implied_class(self, end: End) -> Weight:
        """Weighs a link by the class that it would give its end. It serves where there are too few peers to count."""
        comparison = self._evidence.comparisons.get(end)
        is_counted = len(comparison.of_peers) >= FEW if comparison and comparison.peer_class else False
        if is_counted or len(self._sampled(end.role, frozenset())) >= FEW:
            return Weight(1)
        known = self._surroundings.classes(end.individual)
        superclasses = self._hierarchy.superclasses
        narrowest = {name for name in known if not any(superclasses(name) < superclasses(other) for other in known)}
        new = sorted(self._hierarchy.domains(end.role) - known)
        if not (known and new):
            return Weight(1)
        if any(not narrowest.isdisjoint(superclasses(name)) for name in new):
            return Weight(_SUBCLASS)
        return Weight(_UNRELATED_END, (reasons.of_side_effect(end, min(new, key=lambda n: len(superclasses(n)))),))

    def _weigh_end(self, end: End, far_classes: frozenset[Term]) -> Weight:
        """Weighs one more link at this end. `far_classes` are those of the link's other end."""
        evidence = self._evidence
        if (comparison := evidence.comparisons.get(end)) and comparison.peer_class and comparison.of_peers:
            gap = self._gap(end, frozenset())
            odds = gap.odds()
            if far_classes and (comparison.has_typed_values or not any(gap.of_peers)):
                # The count of all values sets bounds, as a sample may miss a class, or a value may lack its own.
                typed = self._gap(end, far_classes)
                gap = typed if any(typed.of_peers) or odds < 1 else gap
                odds = min(max(typed.odds(), odds / _CLASS_MATTERS), odds * _CLASS_MATTERS)
                far_classes = far_classes if gap is typed else frozenset()
            far = min(far_classes, default=None, key=lambda name: (evidence.uses.get(name, math.inf), name))
            return Weight(odds, reasons.of_gap(end, gap, comparison.peer_class, far))
        if end in evidence.degrees:
            alike = self._sampled(end.role, evidence.classes[end.individual])
            gap = Gap(evidence.degrees[end], alike if len(alike) >= FEW else self._sampled(end.role, frozenset()))
            return Weight(max(gap.odds(), evidence.rarities.get(end, 0)), reasons.of_gap(end, gap, None, None))
        if degrees := self._sampled(end.role, frozenset()):
            return Weight(0.9 * statistics.median_low(Gap(degree, degrees).odds() for degree in degrees))
        # An individual that was left out of the samples is far from the question's own.
        is_left_out = evidence.comparisons and not comparison and not self._is_scant
        return Weight(_UNCOMPARED * (_UNUSED_NAME if is_left_out else 1))

    def _classes_of(self, individual: Term, role: Role) -> frozenset[Term]:
        """The individual's classes. One that was not sampled gets the commonest among those that were."""
        classes = self._evidence.classes
        return classes[individual] if individual in classes else self._usual_classes(role)

    def _commonest_classes(self, role: Role) -> frozenset[Term]:
        classes = self._evidence.classes
        return statistics.mode([classes[each] for each in self._evidence.samples.get(role, ())] or [frozenset()])

    def _sampled_degrees(self, role: Role, classes: frozenset[Term]) -> tuple[int, ...]:
        """The numbers of links of the sampled candidates that have these classes."""
        evidence = self._evidence
        sample = evidence.samples.get(role, ())
        return tuple(evidence.degrees[End(each, role)] for each in sample if classes <= evidence.classes[each])

    def _joined(self, end: End, other: Term) -> Weight:
        """Weighs a link by the clues that join its ends.

        With a clue, the link goes to one of the few that it points to, in place of one of all.
        """
        clues = self._evidence.clues[end]
        degrees = self._sampled(inverse(end.role), frozenset())
        choices = self._links(property_of(end.role)) * (len(degrees) + 1) / (sum(degrees) + 1)
        lifts = [1 - clue.reliability + clue.reliability * clue.shares.get(other, 0) * choices for clue in clues]
        lines = (reasons.of_clue(end, other, clue) for clue, lift in zip(clues, lifts, strict=True) if lift > 1)
        # Clues overlap, so the best counts in full and the others only settle ties.
        best, *rest = sorted(lifts, reverse=True) or [1]
        return Weight(best * math.prod(lift**0.2 for lift in rest), tuple(lines))

    def _weigh_membership(self, name: Term, individual: Term) -> Weight:
        evidence = self._evidence
        classes, weight = evidence.classes.get(individual), Weight(_UNCOMPARED * _UNRELATED_CLASS)
        fits_none = self._fits_none(individual)
        if classes:
            comparison = evidence.comparisons.get(End(individual, TYPE))
            peers = comparison.of_peers.values() if comparison else ()
            have = sum(name in some for some in peers)
            odds = (have + _UNRELATED_CLASS) / (len(peers) - have + 1)
            if above := classes & self._hierarchy.superclasses(name):
                # Its class may just be too general, the more so the more usual the narrower one is.
                odds += _SUBCLASS + min(1, self._uses(name) / (min(map(self._uses, above)) + 1))
            if len(peers) >= FEW and not self._uses(name) and not fits_none:
                # So much data would state the class somewhere, were it not one that is left to the ontology.
                odds *= _UNUSED_NAME**2
            weight = Weight(odds, reasons.of_second_class(individual, name, comparison, have) if not above else ())
        elif classes is not None:
            weight = Weight(_MISSING_CLASS, (reasons.unclassified(individual),))
        if not self._is_scant and self._surroundings.classes(individual) and self._is_meant_to_follow(name):
            weight = weight.times(Weight(_UNUSED_NAME))
        if fits_none:
            # Nothing then speaks for a class that the data uses, and the query's own comes first.
            return weight.times(Weight(math.exp(-_MISFIT * _GOOD_FIT)))
        if individual in evidence.features and evidence.can_compare_members:
            members = evidence.members.get(name, {})
            likeness = fit(evidence.features[individual], members)
            popularity = (self._uses(name) / (self._uses(name) + FEW)) or 1
            lines = (reasons.of_fit(individual, name, likeness, len(members)),) if members else ()
            weight = weight.times(Weight(popularity * math.exp(_MISFIT * min(0, likeness - _GOOD_FIT)), lines))
        return weight.times(self._usage(name))

    def _is_unlike_all(self, individual: Term) -> bool:
        """Whether it has a class, and was compared with the members of others and is like none of them."""
        evidence = self._evidence
        features, samples = evidence.features.get(individual), evidence.members.values()
        if not (features and samples and evidence.classes.get(individual)) or self._is_scant:
            return False
        return all(fit(features, members) < _NO_FIT for members in samples)

    def _uses(self, name: Term) -> int:
        return self._evidence.uses.get(name, 0)

    def _is_meant_to_follow(self, name: Term) -> bool:
        """Whether the data leaves the name to the ontology: a defined class, or the closure of a property in use."""
        hierarchy = self._hierarchy
        is_derived = name in hierarchy.defined and not self._states_defined_classes
        return not self._uses(name) and (is_derived or any(map(self._uses, hierarchy.steps_of(name))))

    def _links(self, name: Term) -> int:
        """The number of links among which a property's odds are shared. A property gains nothing from having none."""
        return (self._uses(name) * (not self._is_scant) or max(self._evidence.uses.values(), default=0)) + 1

    def _weigh_usage(self, name: Term) -> Weight:
        if self._uses(name) or (self._is_scant and not self._is_meant_to_follow(name)):
            return Weight(1)
        return Weight(_UNUSED_NAME, (reasons.unused(name),) * (name in self._evidence.uses))


def _probable(weight: Weight) -> Weight:
    return Weight(weight.odds * _LOSS / (1 + weight.odds * _LOSS), weight.reasons)
