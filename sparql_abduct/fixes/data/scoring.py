"""The measures of an explanation: whether facts are missing where it adds them, and whether they are these.

A fact is seldom lost, so each further one costs. Yet two plausible facts can beat one that is absurd.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sparql_abduct.evidence.counts import FEW, Counts, End
from sparql_abduct.evidence.odds import fit
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.data.chances import Chance, Chances
from sparql_abduct.fixes.data.gaps import MOST_LOG_ODDS, UNCOMPARED, LinkNeed
from sparql_abduct.fixes.data.surroundings import Surroundings
from sparql_abduct.logic.atoms import arity_of, predicate_of, terms_of
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import TYPE, Atom, Term, is_blank, is_iri
from sparql_abduct.reasoner.hierarchy import ToldHierarchy
from sparql_abduct.results import reasons

# Stands for each stored individual that no sample has.
ANYONE = "<>"

# 1 for any change that only adds facts.
MISSING_FACTS = Signal("missing-facts", 0)
# The log-odds that peers have what the individual lacks, for each fact about stored individuals.
PEERS_HAVE_IT = Signal("peers-have-it", 1)
# The number of facts about stored individuals, less one.
FURTHER_FACTS = Signal("further-facts", -4.6)
# 1 where no fact is about a stored individual, so that the answer itself would be made up.
MADE_UP = Signal("made-up", -3.5)
# 1 for each name that the data never uses, and more where the data leaves that name to the ontology.
UNUSED_NAME = Signal("unused-name-added", -3.9)
# 1 for a link from an individual to itself, or one that closes a cycle in a hierarchy.
LOOP = Signal("loop-added", -25)
# 1 for a link that would give its end a class unrelated to its own, and a third for a narrower class.
SIDE_CLASS = Signal("class-by-side-effect", -9.2)
# The levels of a hierarchy between the question's individual and the one that a link would move, with all below it.
LEVELS_MOVED = Signal("levels-moved", -4.6)
# By how much an individual is unlike the members of the class that it would get, from 0 to 0.8.
UNLIKE_MEMBERS = Signal("unlike-members", -8)

_GOOD_FIT, _NO_FIT = 0.8, 0.1
# The odds of a class: for an individual that has none, beside another that no peer has it with, and below its own.
_MISSING_CLASS, _UNRELATED_CLASS, _SUBCLASS = 30, 0.002, 0.05
# The chance of a fact that the query asks of a new individual, or of a value that it gives.
_FACT_OF_NEW = 0.3


class Estimate(NamedTuple):
    """What is measured of some facts by themselves, before they are set beside the other explanations."""

    # Where they are missing: an end for each link, and a member for each class. Values are left open.
    place: tuple[End | Atom, ...] = ()
    measures: tuple[Measure, ...] = ()
    # The chance of their values.
    chance: Chance = Chance(1, 1)
    # The log of the odds that lie beyond the bounds of the measures. It orders explanations, and makes none surer.
    excess: float = 0

    def plus(self, other: "Estimate") -> "Estimate":
        one, two = self.chance, other.chance
        chance = Chance(one.own * two.own, one.usual * two.usual, one.reasons + two.reasons, one.basis or two.basis)
        return Estimate(self.place + other.place, self.measures + other.measures, chance, self.excess + other.excess)


_NO_FACTS = Estimate(measures=(MISSING_FACTS.of(),))


def _without_anyone(estimate: Estimate) -> Estimate:
    """The estimate less the reasons that speak of an individual for which another stood in."""

    def kept(lines: Sequence[str]) -> tuple[str, ...]:
        return tuple(line for line in lines if ANYONE not in line)

    measures = tuple(each._replace(reasons=kept(each.reasons)) if each.reasons else each for each in estimate.measures)
    return estimate._replace(measures=measures, chance=estimate.chance._replace(reasons=kept(estimate.chance.reasons)))


class Scorer:
    """The measurer of facts by one question's counts."""

    def __init__(self, counts: Counts, chances: Chances, hierarchy: ToldHierarchy, surroundings: Surroundings) -> None:
        self._counts = counts
        self._gaps = chances.gaps
        self.chances = chances
        self.told_apart = counts.individuals()
        self._is_scant = counts.is_scant
        # Where all that little data shows is that it states defined classes, as with OBO's, they are like any other.
        used = filter(self._uses, counts.uses)
        self._states_defined_classes = self._is_scant and not hierarchy.defined.isdisjoint(used)
        self._surroundings = surroundings
        self._hierarchy = hierarchy
        self._precedence = cache(counts.precedence)
        self._link = cache(self._of_link)
        self._membership = cache(self._of_membership)
        self._side_effects = cache(lambda end: tuple(self._side_effects_at(end)))
        self._fits_none = cache(self._is_unlike_all)
        self._usage = cache(self._usage_of)

    def estimate(self, facts: Sequence[Atom]) -> Estimate:
        """The measures of an explanation's facts."""
        total = _NO_FACTS
        for fact in facts:
            total = total.plus(self._of_fact(fact, facts))
        total = _without_anyone(total) if any(ANYONE in fact for fact in facts) else total
        if len(total.place) == 1:
            return total
        size = FURTHER_FACTS.of(len(total.place) - 1) if total.place else MADE_UP.of()
        return Estimate(total.place, (*total.measures, size), total.chance, total.excess)

    def _of_fact(self, fact: Atom, facts: Sequence[Atom]) -> Estimate:
        name, terms = predicate_of(fact), terms_of(fact)
        if terms[1:] and terms[0] == terms[1] != ANYONE:
            return Estimate((fact,), (LOOP.of(1, reasons.SELF_LINK),), excess=LOOP.prior)
        if terms[1:] and self._surroundings.closes_cycle(fact, facts):
            return Estimate((fact,), (LOOP.of(1, reasons.CYCLE),))
        if all(map(is_blank, terms)):
            # Whatever is new has a class and links of its own, and they are lost with it. Usual names settle ties.
            chance = _FACT_OF_NEW / len(terms) * (1 + min(self._uses(name), 2000) / 1e4)
            return Estimate((), self._usage(name), Chance(chance, chance))
        if not terms[1:]:
            return self._membership(name, *terms)
        return self._of_link_to_new(fact, facts) if any(map(is_blank, terms)) else self._link(name, *terms)

    def _of_link_to_new(self, link: Atom, facts: Sequence[Atom]) -> Estimate:
        """Measures a link to a fresh individual. If nothing else is said of that, it stands for a link to anything."""
        name, (subject, value) = predicate_of(link), terms_of(link)
        end, new = (End(value, inverse(name)), subject) if is_blank(subject) else (End(subject, name), value)
        about_new = [fact for fact in facts if new in fact and fact != link]
        need = self._gaps.need(end, frozenset(predicate_of(fact) for fact in about_new if arity_of(fact) == 1))
        return self._at(end, need, self.chances.of_new(end) if about_new else Chance(1, 1), self._usage(name))

    def _of_link(self, name: Term, subject: Term, value: Term) -> Estimate:
        """Measures a link as a lack at one end, and a value at the other."""
        gaps, counts = self._gaps, self._counts
        near, far = End(subject, name), End(value, inverse(name))
        if not is_iri(value):
            return self._at(near, gaps.need(near), Chance(_FACT_OF_NEW, _FACT_OF_NEW), self._usage(name))
        near, far = sorted((near, far), key=self._precedence)
        comparison = counts.comparisons.get(near)
        need = gaps.need(near, gaps.classes_of(far)) if comparison and comparison.own else gaps.need(near)
        chance = self.chances.of(near, far.individual)
        return self._at(near, need, chance, (*self._usage(name), *self._side_effects(far)))

    def _at(self, end: End, need: LinkNeed, chance: Chance, more: Sequence[Measure]) -> Estimate:
        measures = PEERS_HAVE_IT.of(need.lack, *need.reasons), *self._side_effects(end), *more
        return Estimate((end,), measures, chance, math.log(need.odds) - need.lack)

    def _side_effects_at(self, end: End) -> Iterator[Measure]:
        surroundings = self._surroundings
        levels = surroundings.steps_away(end.individual) if self._hierarchy.orders(end.role) else 0
        # The nearest level may well lack its link, unless it has one already.
        if moved := levels and levels - 1 + surroundings.has_one_parent(end):
            yield LEVELS_MOVED.of(moved)
        # The class that the link implies serves where there are too few peers to count.
        if self._gaps.has_peers(end) or not (known := surroundings.classes(end.individual)):
            return
        if new := sorted(self._hierarchy.domains(end.role) - known):
            above = self._hierarchy.superclasses
            narrowest = {name for name in known if not any(above(name) < above(other) for other in known)}
            if any(not narrowest.isdisjoint(above(name)) for name in new):
                yield SIDE_CLASS.of(1 / 3)
            else:
                yield SIDE_CLASS.of(1, reasons.of_side_effect(end, min(new, key=lambda name: len(above(name)))))

    def _of_membership(self, name: Term, individual: Term) -> Estimate:
        counts, fits_none = self._counts, self._fits_none(individual)
        odds, lines = self._odds_of_class(name, individual)
        lack = max(math.log(odds), -MOST_LOG_ODDS)
        measures, chance = [PEERS_HAVE_IT.of(lack, *lines)], 1.0
        comparison = counts.comparisons.get(End(individual, TYPE))
        if comparison and len(comparison.of_peers) >= FEW and not self._uses(name) and not fits_none:
            # So much data would state the class somewhere, were it not one that is left to the ontology.
            measures.append(UNUSED_NAME.of(2))
        if not self._is_scant and self._surroundings.classes(individual) and self._is_meant_to_follow(name):
            measures.append(UNUSED_NAME.of())
        if fits_none:
            # Nothing then speaks for a class that the data uses, and the query's own comes first.
            measures.append(UNLIKE_MEMBERS.of(_GOOD_FIT))
        else:
            measures += self._usage(name)
        if not fits_none and individual in counts.features and counts.can_compare_members:
            members = counts.members.get(name, {})
            likeness = fit(counts.features[individual], members)
            lines = (reasons.of_fit(individual, name, likeness, len(members), self._uses(name)),) if members else ()
            measures.append(UNLIKE_MEMBERS.of(max(0, _GOOD_FIT - likeness), *lines))
            chance = self._uses(name) / (self._uses(name) + FEW) or 1
        return Estimate(((name, individual),), tuple(measures), Chance(chance, chance), math.log(odds) - lack)

    def _odds_of_class(self, name: Term, individual: Term) -> tuple[float, tuple[str, ...]]:
        """How usual the class is beside the individual's own, with the reasons."""
        classes = self._counts.classes.get(individual)
        if classes is None:
            return UNCOMPARED * _UNRELATED_CLASS, ()
        if not classes:
            return _MISSING_CLASS, (reasons.unclassified(individual),)
        comparison = self._counts.comparisons.get(End(individual, TYPE))
        share = comparison.with_value(name) if comparison else None
        have, counted = (share.have, share.counted) if share else (0, 0)
        odds = (have + _UNRELATED_CLASS) / (counted - have + 1)
        if above := classes & self._hierarchy.superclasses(name):
            # Its class may just be too general, the more so the more usual the narrower one is.
            return odds + _SUBCLASS + min(1, self._uses(name) / (min(map(self._uses, above)) + 1)), ()
        return odds, reasons.of_second_class(name, share) if share else ()

    def _is_unlike_all(self, individual: Term) -> bool:
        """Whether it has a class, and was compared with the members of others and is like none of them."""
        counts = self._counts
        features, samples = counts.features.get(individual), counts.members.values()
        if not (features and samples and counts.classes.get(individual)) or self._is_scant:
            return False
        return all(fit(features, members) < _NO_FIT for members in samples)

    def _uses(self, name: Term) -> int:
        return self._counts.uses.get(name, 0)

    def _is_meant_to_follow(self, name: Term) -> bool:
        """Whether the data leaves the name to the ontology: a defined class, or the closure of a property in use."""
        hierarchy = self._hierarchy
        is_derived = name in hierarchy.defined and not self._states_defined_classes
        return not self._uses(name) and (is_derived or any(map(self._uses, hierarchy.steps_of(name))))

    def _usage_of(self, name: Term) -> tuple[Measure, ...]:
        if self._uses(name) or (self._is_scant and not self._is_meant_to_follow(name)):
            return ()
        return (UNUSED_NAME.of(1, *[reasons.unused(name)] * (name in self._counts.uses)),)
