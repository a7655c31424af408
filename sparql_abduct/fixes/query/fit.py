"""Whether a pattern fits the data. One that the individual's peers match is right, and the individual lacks a fact."""

from collections.abc import Collection, Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.wikibase import is_entity
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.peers import Peers, telling
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.class_graph import class_graph
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.routes import Navigator, Step
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, has_datatype, is_blank, is_literal, is_variable
from sparql_abduct.results.findings import of_links, of_terms
from sparql_abduct.store.summary import LITERAL, Summary

_TERMS_COMPARED, _TERMS_TYPED = 3, 40
_CLASSES_SAMPLED = 6
_MANY_PAIRS = 20
_SOME_HOLDERS = 2
_FEWEST_MEMBERS, _MANY_MEMBERS = 3, 10


class Fit(Enum):
    """What the data says of a pattern that does not match."""

    FITS = "individuals like those at its ends have the property"
    IMPLIED = "the ontology implies such links, so the stored ones do not tell who can have them"
    UNSTORED = "the ontology implies such links, and no individual like the one at an end has a stored one"
    UNTRIED = "there is no individual to compare with"
    MISFIT = "no individual like the one at an end has the property that way round"
    UNUSED = "the property is declared, and nothing has it"
    UNKNOWN = "the property is in neither the data nor the ontology"

    @property
    def is_doubtful(self) -> bool:
        """Whether another route may have been meant."""
        return self not in (Fit.FITS, Fit.IMPLIED, Fit.UNSTORED)


class Assessment(NamedTuple):
    """How a pattern fits the data, with the sentence that a finding opens with."""

    fit: Fit
    reason: str


_FITS, _UNTRIED = Assessment(Fit.FITS, ""), Assessment(Fit.UNTRIED, "")


class FitCheck:
    """The check of a link against the summary, or else against a sample of the peers of what is at its ends."""

    def __init__(self, summary: Summary | None, peers: Peers, navigator: Navigator, known: KnownTerms) -> None:
        self._summary = summary
        self._graph = class_graph(summary) if summary else None
        self._peers = peers
        self._navigator = navigator
        self._neighbourhood = navigator.neighbourhood
        self._known = known

    def assess(self, match: PartialMatch, link: PatternEdge) -> Assessment:
        """How a link that does not match fits the data. Its predicate must be a term."""
        case, known, name = match.case, self._known, match.route(link)[0].role
        if link.is_typing:
            term = match.fixed(link.end)
            if term and not is_variable(link.end) and (known.is_unknown(term) or known.is_individual(term)):
                return Assessment(Fit.UNKNOWN, of_links.no_class(case.name(term)))
            return Assessment(Fit.FITS, "")
        if known.is_unknown(name):
            return Assessment(Fit.UNKNOWN, of_terms.absence(case.name(name)))
        is_pinned = bool(match.values(link.start) and match.values(link.end))
        is_implied = self._is_implied(name, is_pinned=is_pinned)
        if not is_implied and not known.is_used(name):
            return Assessment(Fit.UNUSED, of_links.unused_property(case.name(name)))
        ends = [
            self._at_end(match, end, role, is_pinned=is_pinned)
            for end, role in ((link.start, name), (link.end, inverse(name)))
        ]
        reasons = (each.reason for each in ends if each.fit is Fit.MISFIT)
        if reason := next(reasons, None) or self.never_joins(match, link):
            return Assessment(Fit.UNSTORED if is_implied else Fit.MISFIT, reason)
        fit = Fit.IMPLIED if is_implied else Fit.FITS if _FITS in ends else Fit.UNTRIED
        return Assessment(fit, of_links.no_match(case.quote(link.triple)))

    def astray(self, match: PartialMatch, link: PatternEdge, end: str) -> str | None:
        """Why the link is wrong, if it can lead the end only to another sort of thing than the query takes it for."""
        name = match.route(link)[0].role
        stated, terms = self.stated_classes(match, end), match.values(end)[:_TERMS_TYPED]
        if all(map(is_literal, terms)) and any(each.start == end and not each.may_stay for each in match.links):
            return of_links.value_for_node(end, match.case.quote(link.triple))
        if not stated or self._is_implied(name, is_pinned=False):
            return None
        self._neighbourhood.follow(terms, TYPE)
        role, classes = inverse(name) if end == link.end else name, self.classes_of(terms)
        if not classes:
            # An individual without a class may lack just that fact, unless no member of the class has such a link.
            return (self._of_stated_class(match, end, role).reason or None) if self._summary else None
        if not stated.isdisjoint(classes):
            return None
        if unknown := next(filter(self._known.is_unknown, sorted(stated)), None):
            return of_terms.absence(match.case.name(unknown))
        return self._of_stated_class(match, end, role).reason or self.never_joins(match, link)

    def never_joins(self, match: PartialMatch, link: PatternEdge) -> str | None:
        """The sentence that no such link joins the classes at its ends, if the summary shows that of many members."""
        name, ends = match.fixed(link.predicate.value), (link.start, link.end)
        stated = [self.stated_classes(match, end) for end in ends]
        if not (self._summary and self._graph and name and any(stated)) or link.may_repeat or link.may_stay:
            return None
        classes = [
            own or self.classes_of(match.values(end)[:_TERMS_TYPED]) for own, end in zip(stated, ends, strict=True)
        ]
        fewer, more = sorted(sum(self._summary.classes.get(each, 0) for each in some) for some in classes)
        # Many rooms show as much of their one building as a few do of several.
        if fewer < _FEWEST_MEMBERS and fewer * more < _MANY_PAIRS:
            return None
        starts, targets = map(self._graph.nodes_with, classes)
        if any(not targets.isdisjoint(self._graph.onward(starts, role)) for role in self._navigator.roles.subs(name)):
            return None
        start, end = (
            match.case.name(self._stated(match, end) or min(some)) for end, some in zip(ends, classes, strict=True)
        )
        return of_links.never_joined(start, match.case.name(name), end)

    def roles_of(self, terms: Sequence[Term]) -> list[Role]:
        """The roles that the terms were seen to have, and those of their classes, which a hub's sample may hide."""
        self._neighbourhood.describe(terms)
        seen = {role for term in terms for role in self._neighbourhood.roles(term)}
        return sorted(seen | self._roles_in_summary(self.classes_of(terms)))

    def classes_of(self, terms: Sequence[Term]) -> set[Term]:
        """The classes that the terms were seen to have."""
        return set(telling(name for term in terms for name in self._neighbourhood.neighbours(term, TYPE)))

    def stated_classes(self, match: PartialMatch, end: str) -> set[Term]:
        """The classes that the query gives the end, and those below them."""
        return {sub for name in _typings(match, end) for sub in self._navigator.classes.subclasses(name)}

    def stated_groups(self, match: PartialMatch, end: str) -> list[PeerGroup]:
        """The classes that the query gives the end, by rdf:type or by the data's own class link."""
        own = (link for link in match.all_links if link.start == end)
        return list(filter(None, (self._peers.class_group(link.predicate.value, link.end) for link in own)))

    def of_members(self, case: Case, group: PeerGroup, role: Role) -> Assessment:
        """A misfit, if no member of the class in a sample has the role, and few of those that have it are members."""
        members, holders = self._peers.sample(group, role).with_any(), self._peers.among(PeerGroup(role), [group])
        if members.have or holders.have >= _SOME_HOLDERS or not (members.counted and group.class_name):
            return _UNTRIED
        return _misfit(case, group.class_name, role, is_whole=members.is_whole)

    @staticmethod
    def _stated(match: PartialMatch, end: str) -> Term | None:
        return next(_typings(match, end), None)

    def _at_end(self, match: PartialMatch, end: str, role: Role, *, is_pinned: bool) -> Assessment:
        """Whether what is at one end, or its like, has the role."""
        terms, case = match.values(end)[:_TERMS_COMPARED], match.case
        if not terms:
            return self._of_stated_class(match, end, role)
        self._neighbourhood.describe(terms)
        if self._navigator.leads_on(terms, (Step(role),)):
            return _FITS
        if is_literal(terms[0]):
            return self._of_literal(match, terms[0], role)
        stated = self.stated_classes(match, end)
        classes = self.classes_of(terms) or stated
        if self._summary and (counted := sorted(classes & self._summary.classes.keys())):
            if self._have({*counted, *stated}, role):
                return _FITS if is_pinned else self._of_frequency(case, counted, role)
            shared = [name for name in counted if self._summary.classes[name] > 1]
            return _misfit(case, shared[0], role, is_whole=True) if shared else _UNTRIED
        named = list(map(PeerGroup.of_class, self._peers.most_telling(classes, role)))
        named = (named or self._peers.class_groups(terms[0], role))[:_CLASSES_SAMPLED]
        groups = named or list(filter(None, [self._peers.group_of(terms[0], role)]))
        samples = [self._peers.sample(group, role, with_subroles=True) for group in groups]
        others = [values for each in samples for peer, values in each.of_peers.items() if peer not in terms]
        if any(others):
            return _FITS
        # Few people have a place of burial, and yet those who have one are people.
        if named and self._peers.among(PeerGroup(role), named).have >= _SOME_HOLDERS:
            return _FITS
        is_whole = all(each.is_whole for each in samples)
        # In a large Wikibase, nearly any sort of place is somebody's place of death.
        is_given_item = is_pinned and is_inverse(role) and is_entity(terms[0])
        if not others or (is_given_item and (named or not is_whole)):
            return _UNTRIED
        if named and (class_name := self._stated(match, end) or named[0].class_name):
            return _misfit(case, class_name, role, is_whole=is_whole)
        like, name = end if is_blank(terms[0]) else case.name(terms[0]), case.name(property_of(role))
        return Assessment(
            Fit.MISFIT, of_links.nothing_alike_has(like, name, is_incoming=is_inverse(role), is_whole=is_whole)
        )

    def _of_frequency(self, case: Case, classes: Sequence[Term], role: Role) -> Assessment:
        """A misfit, if the classes have many members and a single such link, which may itself be a mistake."""
        graph, roles = self._graph, self._navigator.roles.subs(role)
        is_large = self._summary and self._summary.classes[classes[0]] >= _MANY_MEMBERS
        if not (graph and is_large and graph.links(graph.nodes_with(classes), roles) == 1):
            return _FITS
        names = case.name(classes[0]), case.name(property_of(role))
        return Assessment(Fit.MISFIT, of_links.one_member_has(*names, is_incoming=is_inverse(role)))

    def _of_literal(self, match: PartialMatch, literal: Term, role: Role) -> Assessment:
        # A number may be the value of anything, but a name that is stored says where it belongs.
        is_name = any(map(str.isalpha, words(literal))) and not has_datatype(literal)
        takes_none = self._graph and self._graph.roles([LITERAL]).isdisjoint(self._navigator.roles.subs(role))
        if not is_inverse(role) or takes_none or (is_name and self._neighbourhood.links(literal)):
            names = match.case.name(literal), match.case.name(property_of(role))
            return Assessment(Fit.MISFIT, of_links.nothing_of_literal(*names, is_incoming=is_inverse(role)))
        return _UNTRIED

    def _of_stated_class(self, match: PartialMatch, end: str, role: Role) -> Assessment:
        """A misfit, if the class that the query gives the end has members, and none with the role."""
        name, stated = self._stated(match, end), self.stated_classes(match, end)
        if name is None:
            groups = self.stated_groups(match, end)
            return self.of_members(match.case, groups[0], role) if groups else _UNTRIED
        if self._summary:
            is_ruled_out = not stated.isdisjoint(self._summary.classes) and not self._have(stated, role)
            return _misfit(match.case, name, role, is_whole=True) if is_ruled_out else _UNTRIED
        sampled = self._navigator.classes.subclasses(name)[:_CLASSES_SAMPLED]
        samples = [self._peers.sample(PeerGroup.of_class(each), role, with_subroles=True) for each in sampled]
        members = [values for each in samples for values in each.of_peers.values()]
        is_whole = len(sampled) == len(stated) and all(each.is_whole for each in samples)
        return _misfit(match.case, name, role, is_whole=is_whole) if members and not any(members) else _UNTRIED

    def _is_implied(self, name: Term, *, is_pinned: bool) -> bool:
        """Whether the ontology implies links by the property.

        An existential restriction implies a link to someone, and so counts only if the ends are not both given.
        """
        roles, classes = self._navigator.roles, self._navigator.descriptions
        names = map(property_of, roles.subs(name))
        return bool(roles.chains(name)) or not (classes.valued if is_pinned else classes.described).isdisjoint(names)

    def _have(self, classes: Collection[Term], role: Role) -> bool:
        return not self._roles_in_summary(classes).isdisjoint(self._navigator.roles.subs(role))

    def _roles_in_summary(self, classes: Collection[Term]) -> set[Role]:
        return self._graph.roles(self._graph.nodes_with(classes)) if self._graph else set()


def _typings(match: PartialMatch, end: str) -> Iterator[Term]:
    return filter(None, (match.fixed(link.end) for link in match.case.links if link.is_typing and link.start == end))


def _misfit(case: Case, class_name: Term, role: Role, *, is_whole: bool) -> Assessment:
    names = case.name(class_name), case.name(property_of(role))
    return Assessment(Fit.MISFIT, of_links.no_member_has(*names, is_incoming=is_inverse(role), is_whole=is_whole))
