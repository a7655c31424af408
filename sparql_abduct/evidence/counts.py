"""What the samples show of the facts that abduction suggests. It is plain data, and may be empty."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.habits import Habit
from sparql_abduct.evidence.names.wikibase import PropertyForm, has_form
from sparql_abduct.evidence.peers import telling
from sparql_abduct.evidence.surveys import RolePath, SurveyRows, number_in
from sparql_abduct.logic.rules import Role, is_inverse, property_of
from sparql_abduct.logic.terms import Term, can_be_named
from sparql_abduct.runtime.caches import kept_by_owner

# A count below this shows no habit of the data.
FEW = 5


class End(NamedTuple):
    """One end of a missing link: an individual, and the role that leads from it to the other end."""

    individual: Term
    role: Role


class Clue(NamedTuple):
    """Something besides the link that joins linked pairs: a path between the two, or a likeness of their names."""

    path: RolePath
    # In words, for a clue that is no path.
    likeness: str
    # Of so many linked pairs of peers, so many have it. In so many, the path leads anywhere from the peer.
    pairs: int
    hits: int
    tried: int
    # A share of 1, spread over the individuals that it joins to this end.
    shares: Mapping[Term, float]

    @property
    def coverage(self) -> float:
        """The share of all pairs that bear the clue out. One pair is no pattern."""
        return self.hits / (self.pairs + 0.5) if self.pairs > 1 else 0

    @property
    def reliability(self) -> float:
        """The chance that the value is among those that the clue points to, where it points to any."""
        return max(self.coverage, (self.hits - 0.5) / (self.tried + 1))


@dataclass
class Counts:
    """The counts and samples for the facts that are weighed."""

    # The stored members of a class or links of a property.
    uses: dict[Term, int] = field(default_factory=dict)
    # Of a property with an inverse or an equivalent, how many of the peers' links are written with it.
    spelt: Counter[Term] = field(default_factory=Counter)
    classes: dict[Term, frozenset[Term]] = field(default_factory=dict)
    # For the ends that many candidates share: the number of stored candidates, and what points to some of them.
    choices: dict[End, int] = field(default_factory=dict)
    comparisons: dict[End, Comparison] = field(default_factory=dict)
    clues: dict[End, list[Clue]] = field(default_factory=dict)
    habits: dict[End, list[Habit]] = field(default_factory=dict)
    # For the ends that are one choice among many: their numbers of values, and an unbiased sample of the choices.
    degrees: dict[End, int] = field(default_factory=dict)
    samples: dict[Role, list[Term]] = field(default_factory=dict)
    # For each of the few members of a class that lack a link: how many members there are to one such.
    rarities: dict[End, float] = field(default_factory=dict)
    # The properties and the words of individuals that may lack a class, and of a few members of each such class.
    features: dict[Term, set[str]] = field(default_factory=dict)
    members: dict[Term, dict[Term, set[str]]] = field(default_factory=dict)
    # Individuals that searches of the store have turned up for an end.
    leads: dict[End, list[Term]] = field(default_factory=dict)

    def note_degrees(self, role: Role, rows: SurveyRows) -> list[Term]:
        """Takes in the reply to `surveys.degrees`, and gives its individuals."""
        degrees, classes = _degrees_and_classes(rows)
        for each, degree in degrees.items():
            end = End(each, role)
            self.degrees[end] = max(degree, self.degrees.get(end, 0))
        self.classes |= classes
        return sorted(classes)

    @property
    def is_scant(self) -> bool:
        """Whether the names were counted, and none is used often enough to show how the data says things."""
        return 0 <= max(self.uses.values(), default=-1) < FEW

    @property
    def can_compare_members(self) -> bool:
        """Whether an individual can be compared with the members of classes. In scant data, that takes two members."""
        return not self.is_scant or any(len(sample) > 1 for sample in self.members.values())

    def precedence(self, end: End) -> tuple[int, float]:
        """The key that picks the end from which a link is judged: that with the choice, or else the lesser hub."""
        if has_form(property_of(end.role), PropertyForm.DIRECT):
            # A Wikibase's statements are entered on their subject's page.
            return -self.choices.get(end, 0), is_inverse(end.role)
        comparison = self.comparisons.get(end)
        return -self.choices.get(end, 0), comparison.gap().odds() if comparison and comparison.of_peers else math.inf

    def are_strangers(self, role: Role) -> bool:
        """Whether most of the sampled candidates have no link by the role, as where any individual would do."""
        degrees = [self.degrees[End(each, role)] for each in self.samples.get(role, ())]
        return 2 * degrees.count(0) > len(degrees)

    def pointed_to(self, end: End) -> list[Term]:
        """The values that anything speaks for at an end."""
        clued = (each for clue in self.clues.get(end, ()) for each in clue.shares)
        usual = (each for habit in self.habits.get(end, ()) for each in habit.favourites)
        return list(dict.fromkeys([*self.leads.get(end, ()), *clued, *usual]))

    def individuals(self) -> set[Term]:
        """The individuals that the counts tell from the rest."""
        pointed_to = (each for end in self.comparisons for each in self.pointed_to(end))
        return {*(end.individual for end in (*self.comparisons, *self.degrees)), *self.features, *pointed_to}


@kept_by_owner
def _degrees_and_classes(rows: SurveyRows) -> tuple[dict[Term, int], dict[Term, frozenset[Term]]]:
    degrees: dict[Term, int] = {}
    classes: dict[Term, list[Term]] = defaultdict(list)
    for row in rows:
        if "x" in row and can_be_named(each := row["x"]):
            degrees[each] = max(number_in(row["y"]), degrees.get(each, 0))
            classes[each] += [row["z"]] if "z" in row else []
    return degrees, {each: telling(names) for each, names in classes.items()}
