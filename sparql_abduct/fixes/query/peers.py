"""Whether a pattern fits the data. One that the individual's peers match is right, and the individual lacks a fact."""

from collections.abc import Collection, Sequence
from enum import Enum
from typing import NamedTuple

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.routes import Navigator, Step
from sparql_abduct.fixes.query.schema import roles_by_class
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import OWL, TYPE, Term, has_datatype, is_blank, is_iri, is_literal, is_variable
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.findings import of_links, of_terms

_TERMS_COMPARED, _ROLES_COMPARED = 3, 5
_PEERS = 40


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


class Peers:
    """A comparer of individuals with their peers: those of the same class, or else with the same links."""

    def __init__(self, reasoner: Reasoner, navigator: Navigator, known: KnownTerms) -> None:
        self._navigator = navigator
        self._neighbourhood = navigator.neighbourhood
        self._known = known
        self._summary = reasoner.summary()
        self._roles = roles_by_class(self._summary) if self._summary else {}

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
        is_implied = self._is_implied(name, is_pinned=bool(match.values(link.start) and match.values(link.end)))
        if not is_implied and not known.is_used(name):
            return Assessment(Fit.UNUSED, of_links.unused_property(case.name(name)))
        ends = {
            (end, role): self._fit(match, end, role) for end, role in ((link.start, name), (link.end, inverse(name)))
        }
        if misfit := next((pair for pair in ends if ends[pair] is Fit.MISFIT), None):
            return Assessment(Fit.UNSTORED if is_implied else Fit.MISFIT, self.lack(match, *misfit))
        fit = Fit.IMPLIED if is_implied else Fit.FITS if Fit.FITS in ends.values() else Fit.UNTRIED
        return Assessment(fit, of_links.no_match(case.quote(link.triple)))

    def lack(self, match: PartialMatch, end: str, role: Role) -> str:
        """The sentence that nothing like what is at the end has the role."""
        case, terms = match.case, match.values(end)[:_TERMS_COMPARED]
        name, is_incoming = case.name(property_of(role)), is_inverse(role)
        stated = (match.fixed(link.end) for link in case.links if link.is_typing and link.start == end)
        if classes := sorted(self.classes_of(terms)) or list(filter(None, stated)):
            return of_links.no_member_has(case.name(classes[0]), name, is_incoming=is_incoming)
        like = case.name(terms[0]) if terms and not is_blank(terms[0]) else end
        return of_links.nothing_alike_has(like, name, is_incoming=is_incoming)

    def is_astray(self, match: PartialMatch, end: str, role: Role) -> bool:
        """Whether the role has led the end to individuals of another class than the query gives it, as it must."""
        stated, terms = self._stated_classes(match, end), match.values(end)[:_PEERS]
        if not stated or self._is_implied(property_of(role), is_pinned=False):
            return False
        self._neighbourhood.follow(terms, TYPE)
        # An individual without a class may lack just that fact.
        if not (classes := self.classes_of(terms)) or not stated.isdisjoint(classes):
            return False
        return any(map(self._known.is_unknown, stated)) or self._rules_out(match, end, role)

    def _rules_out(self, match: PartialMatch, end: str, role: Role) -> bool:
        """Whether the class that the query gives the end has members, and none with the role."""
        stated = self._stated_classes(match, end)
        if self._summary:
            return not stated.isdisjoint(self._roles) and not self._have(stated, role)
        members = self._members(stated) if stated else []
        return bool(members) and not self._navigator.reach(members, (Step(role),)).terms

    def roles_of(self, terms: Sequence[Term]) -> list[Role]:
        """The roles that the terms were seen to have, and those of their classes, which a hub's sample may hide."""
        self._neighbourhood.describe(terms)
        seen = {role for term in terms for role in self._neighbourhood.links(term)}
        return sorted(seen.union(*(self._roles.get(name, ()) for name in self.classes_of(terms))))

    def classes_of(self, terms: Sequence[Term]) -> set[Term]:
        found = {name for term in terms for name in self._neighbourhood.neighbours(term, TYPE)}
        return {name for name in found if is_iri(name) and name != f"<{OWL}NamedIndividual>"}

    def _fit(self, match: PartialMatch, end: str, role: Role) -> Fit:
        terms = match.values(end)[:_TERMS_COMPARED]
        if not terms:
            return Fit.MISFIT if self._rules_out(match, end, role) else Fit.UNTRIED
        self._neighbourhood.describe(terms)
        if self._navigator.leads_on(terms, (Step(role),)):
            return Fit.FITS
        if is_literal(terms[0]):
            # A number may be the value of anything, but a name that is stored says where it belongs.
            is_name = any(map(str.isalpha, words(terms[0]))) and not has_datatype(terms[0])
            return (
                Fit.MISFIT if not is_inverse(role) or (is_name and self._neighbourhood.links(terms[0])) else Fit.UNTRIED
            )
        classes = self.classes_of(terms) or self._stated_classes(match, end)
        if self._summary and (counted := classes & self._roles.keys()):
            if self._have(counted | self._stated_classes(match, end), role):
                return Fit.FITS
            return Fit.MISFIT if any(self._summary.classes.get(name, 0) > 1 for name in counted) else Fit.UNTRIED
        groups = [self._members(classes)] if classes else self._holders(terms[0])
        peers = [others for group in groups if (others := [peer for peer in group if peer not in terms])]
        have = sum(bool(self._navigator.reach(group, (Step(role),)).terms) for group in peers)
        return Fit.UNTRIED if not peers else Fit.FITS if 2 * have >= len(peers) else Fit.MISFIT

    def _is_implied(self, name: Term, *, is_pinned: bool) -> bool:
        """Whether the ontology implies links by the property.

        An existential restriction implies a link to someone, and so counts only if the ends are not both given.
        """
        roles, classes = self._navigator.roles, self._navigator.descriptions
        names = map(property_of, roles.subs(name))
        return bool(roles.chains(name)) or not (classes.valued if is_pinned else classes.described).isdisjoint(names)

    def _have(self, classes: Collection[Term], role: Role) -> bool:
        roles = self._navigator.roles.subs(role)
        return any(not self._roles.get(name, set()).isdisjoint(roles) for name in classes)

    def _stated_classes(self, match: PartialMatch, end: str) -> set[Term]:
        stated = (match.fixed(link.end) for link in match.case.links if link.is_typing and link.start == end)
        return {sub for name in stated if name for sub in self._navigator.classes.subclasses(name)}

    def _members(self, classes: Collection[Term]) -> list[Term]:
        members = Lookup(_PEERS, (), (TYPE,), tuple(sorted(classes)[:_PEERS]), everywhere=False)
        return [fact[0] for fact in self._neighbourhood.look_up(members)]

    def _holders(self, term: Term) -> list[list[Term]]:
        """Some holders of each of a few of the term's roles. Anything may have a name, so naming roles come last."""
        own = sorted(self._neighbourhood.links(term))
        roles = [role for role in own if not is_naming(role)] or own
        lookups = {role: Lookup(_PEERS, (), (property_of(role),), everywhere=False) for role in roles[:_ROLES_COMPARED]}
        return [
            [fact[2 if is_inverse(role) else 0] for fact in self._neighbourhood.look_up(lookups[role])]
            for role in lookups
        ]
