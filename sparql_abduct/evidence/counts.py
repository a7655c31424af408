"""What the samples of one question show. It is plain data, and may be empty: scores then rest on priors."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.peers import telling
from sparql_abduct.evidence.surveys import RolePath, SurveyRows, number_in
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Term, can_be_named, is_literal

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
    # Of so many linked pairs of peers, so many have it.
    pairs: int
    hits: int
    # A share of 1, spread over the individuals that it joins to this end.
    shares: Mapping[Term, float]

    @property
    def reliability(self) -> float:
        """The share of the pairs that bear the clue out. One pair is no pattern."""
        return self.hits / (self.pairs + 0.5) if self.pairs > 1 else 0


@dataclass
class Counts:
    """The counts and samples for the facts that are weighed."""

    # The stored members of a class or links of a property, up to a bound.
    uses: dict[Term, int] = field(default_factory=dict)
    # Of a property with an inverse or an equivalent, how many of the peers' links are written with it.
    spelt: Counter[Term] = field(default_factory=Counter)
    classes: dict[Term, frozenset[Term]] = field(default_factory=dict)
    # For the ends that many candidates share.
    comparisons: dict[End, Comparison] = field(default_factory=dict)
    clues: dict[End, list[Clue]] = field(default_factory=dict)
    # For the ends that are one choice among many: their numbers of values, and an unbiased sample of the choices.
    degrees: dict[End, int] = field(default_factory=dict)
    samples: dict[Role, list[Term]] = field(default_factory=dict)
    # For each of the few members of a class that lack a link: how many members there are to one such.
    rarities: dict[End, float] = field(default_factory=dict)
    # The properties and the words of individuals that may lack a class, and of a few members of each such class.
    features: dict[Term, set[str]] = field(default_factory=dict)
    members: dict[Term, dict[Term, set[str]]] = field(default_factory=dict)
    # Promising individuals that the search's window of rows may have missed, the best first.
    leads: list[Term] = field(default_factory=list)

    def note_degrees(self, role: Role, rows: SurveyRows) -> list[Term]:
        """Takes in the reply to `surveys.degrees`, and gives its individuals."""
        rows = [row for row in rows if "x" in row and can_be_named(row["x"])]
        for row in rows:
            end = End(row["x"], role)
            self.degrees[end] = max(number_in(row["y"]), self.degrees.get(end, 0))
        found = classes_in(rows)
        self.classes |= {each: telling(names) for each, names in found.items()}
        return sorted(found)

    @property
    def is_scant(self) -> bool:
        """Whether the names were counted, and none is used often enough to show how the data says things."""
        return 0 <= max(self.uses.values(), default=-1) < FEW

    @property
    def can_compare_members(self) -> bool:
        """Whether an individual can be compared with the members of classes. In scant data, that takes two members."""
        return not self.is_scant or any(len(sample) > 1 for sample in self.members.values())

    def takes_values(self, name: Term) -> bool:
        """Whether the peers' links by the property all lead to literals."""
        compared = (each for end, each in self.comparisons.items() if end.role == name)
        values = [value for each in compared for some in each.of_peers.values() for value in some]
        return bool(values) and all(map(is_literal, values))

    def individuals(self) -> set[Term]:
        """The individuals that the evidence tells from the rest."""
        clued = (each for clues in self.clues.values() for clue in clues for each in clue.shares)
        return {*(end.individual for end in (*self.comparisons, *self.degrees)), *self.features, *clued}


def classes_in(rows: SurveyRows) -> dict[Term, list[Term]]:
    found: dict[Term, list[Term]] = defaultdict(list)
    for row in rows:
        found[row["x"]] += [row["z"]] if "z" in row else []
    return found
