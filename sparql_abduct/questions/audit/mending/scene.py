"""The scene of a gap: where the match of each member ends, and what the answers have at that place."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from sparql_abduct.evidence.groups import Share
from sparql_abduct.evidence.odds import likeness
from sparql_abduct.evidence.peers import telling
from sparql_abduct.evidence.surveys import Survey, these
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.rules import Role, edge, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, can_be_named, is_iri, is_literal
from sparql_abduct.questions.audit.gaps import Shortfall
from sparql_abduct.questions.audit.lookups import Lookups, Profile, batches
from sparql_abduct.questions.audit.parts import QueryPart

_PEERS = 48
_MOST_ROWS = 20_000


class JoinSite(NamedTuple):
    """The terms at which a part would join a member's match of the rest, by variable."""

    terms: Mapping[str, Term]
    # The number of such places, of which this is the first.
    choices: int = 1


class StoredValue(NamedTuple):
    """The far end of a stored link, with the role that the link is stored by."""

    role: Role
    classes: frozenset[Term]


class Scene:
    """Some members of a gap at one part of the query, and a sample of the answers as their peers.

    Whatever reads the store may raise Postponed.
    """

    def __init__(self, shortfall: Shortfall, part: QueryPart, members: Sequence[Term], lookups: Lookups) -> None:
        """The part is the gap's own, or one within which that lies."""
        self.shortfall = shortfall
        self.part = part
        self.members = members
        self.lookups = lookups

    @cached_property
    def _all_sites(self) -> dict[Term, JoinSite]:
        part, root = self.part, self.part.root
        everyone = [*self.members, *self._answers]
        if set(part.anchors) <= {root}:
            return {each: JoinSite({root: each}) for each in everyone}
        queries = [self.lookups.query.rows(part.rest, part.anchors, some) for some in batches(everyone)]
        found = defaultdict(list)
        for row in self.lookups.answers([f"{query} LIMIT {_MOST_ROWS}" for query in queries]):
            if all(can_be_named(term) or is_literal(term) for term in row.values()):
                found[row[root[1:]]].append(sorted((f"?{name}", term) for name, term in row.items()))
        return {each: JoinSite(dict(min(rows)), len(rows)) for each, rows in found.items()}

    @cached_property
    def _answers(self) -> list[Term]:
        return [each for each in self.shortfall.answers.sample if can_be_named(each) or is_literal(each)][:_PEERS]

    @cached_property
    def sites(self) -> dict[Term, JoinSite]:
        """By member. One whose match ends at a blank node or an implied individual has none."""
        return {each: self._all_sites[each] for each in self.members if each in self._all_sites}

    @cached_property
    def nears(self) -> dict[Term, Term]:
        """By member, the individual that lacks the part's link or class."""
        return self._nears_of(self.members)

    @cached_property
    def peers(self) -> list[Term]:
        """The individuals that stand in the same place for the answers."""
        return sorted({*self._nears_of(self._answers).values()} - {*self.nears.values()})

    def _nears_of(self, individuals: Sequence[Term]) -> dict[Term, Term]:
        if not (link := self.part.link):
            return {}
        found = {each: site.terms.get(link[0]) for each in individuals if (site := self._all_sites.get(each))}
        return {each: near for each, near in found.items() if near and can_be_named(near)}

    @cached_property
    def profiles(self) -> dict[Term, Profile]:
        """Those of the members, of the individuals that lack the link, and of the peers."""
        return self.lookups.profiles([*self.members, *self.nears.values(), *self.peers])

    @cached_property
    def values(self) -> Mapping[Term, Mapping[Term, StoredValue]]:
        """For those individuals and peers, what they have by the link's role or by one below it."""
        found: dict[Term, dict[Term, StoredValue]] = defaultdict(dict)
        if not self.part.link or self.part.link[1] == TYPE:
            return found
        holders = sorted({*self.nears.values(), *self.peers})
        roles = (each for each in self.lookups.hierarchy.roles.subs(self.part.link[1]) if is_iri(property_of(each)))
        asked = {
            _links_survey(some, role): role
            for role in sorted({self.part.link[1], *roles})
            for some in batches([each for each in holders if role in self.profiles[each].degrees])
        }
        for role, rows in zip(asked.values(), self.lookups.surveyed(asked), strict=True):
            for row in rows:
                known = found[row["x"]].get(row["y"], StoredValue(role, frozenset()))
                classes = known.classes | telling([row["z"]] if "z" in row else [])
                found[row["x"]][row["y"]] = known._replace(classes=classes)
        return found

    @cached_property
    def right_values(self) -> dict[Term, dict[Term, StoredValue]]:
        """For each peer that has any, its values in the classes that the part asks for, as far as stored ones tell."""
        above, wanted = self.lookups.hierarchy.superclasses, self.part.far_classes

        def fits(value: StoredValue) -> bool:
            return all(any(name in above(own) for own in value.classes) for name in wanted)

        every = {peer: dict(self.values[peer]) for peer in self.peers if self.values[peer]}
        fitting = {peer: {term: each for term, each in some.items() if fits(each)} for peer, some in every.items()}
        return {peer: some for peer, some in fitting.items() if some} or every

    def peers_of(self, member: Term) -> Share:
        """The member's peers that pass. Its rate is the chance that the member should pass too."""
        return self.shortfall.peers_in(self.profiles[member].classes if member in self.profiles else ())

    def resemblance(self, member: Term) -> float:
        """The chance that a member is of the answers' sort at all. Only one without a class leaves that in doubt."""
        link, profile = self.part.link, self.profiles.get(member)
        if not (link and profile) or link[0] != self.part.root or link[1] == TYPE or profile.classes:
            return 1
        own = profile.features | {link[1]}
        peers = [self.profiles[peer] for peer in self.peers]
        if not peers or not all(peer.classes for peer in peers):
            return 1
        return max(likeness(own, peer.features) for peer in peers) ** 2

    def reason_for(self, member: Term) -> tuple[str, ...]:
        """The sentence that says how usual it is to pass."""
        share = self.peers_of(member)
        others = "that match the rest of the query " * (len(self.shortfall.part.rest) > 1)
        sentence = share.in_words(f"{others}is an answer", f"{others}are answers") if share.counted > 1 else ""
        return (sentence,) if sentence else ()


def link_between(near: Term, role: Role, far: Term) -> Triple:
    """The triple that links two terms by a role. With rdf:type, the far one is a class."""
    return (near, TYPE, far) if role == TYPE else as_triple(edge(role, near, far))


def _links_survey(individuals: Sequence[Term], role: Role) -> Survey:
    link = " ".join(link_between("?x", role, "?y"))
    return Survey(f"SELECT ?x ?y ?z {{ {these(individuals)} {link} OPTIONAL {{ ?y a ?z }} }} LIMIT {_MOST_ROWS}")
