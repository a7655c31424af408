"""The ways in which RDF says a thing at one remove. They apply even to a pattern that other individuals match.

So each fix widens the pattern, and the query keeps the answers that it had.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sparql_abduct.evidence.names.similarity import plain_name
from sparql_abduct.evidence.names.word_overlap import words
from sparql_abduct.evidence.neighbourhood import MOST_DESCRIBED
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.case import PatternEdge
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix, costing
from sparql_abduct.fixes.query.route_fixes import evidence, path_text, predicate_edits
from sparql_abduct.fixes.query.routes import Navigator, Reach, Route, Step, backward
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import OWL, RDF, RDFS, TYPE, Term, is_blank, is_literal
from sparql_abduct.results.findings import of_links
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit, insertion

_FIRST, _REST, _SUBCLASS, _ON_PROPERTY = f"<{RDF}first>", f"<{RDF}rest>", f"<{RDFS}subClassOf>", f"<{OWL}onProperty>"
_FILLERS = tuple(f"<{OWL}{name}>" for name in ("someValuesFrom", "hasValue", "allValuesFrom", "onClass"))
_CHAIN_SAMPLE = 100
_IDENTITIES = ("sameas", "exactmatch")


class Idiom(NamedTuple):
    """A route for a link, with the finding that tells of it."""

    route: Route
    # Takes the quoted pattern, and the path to write.
    finding: Callable[[str, str], Finding]
    # The path to write, if it is not that of the route.
    text: str = ""
    cost: float = 3


class Idioms:
    """The indirect ways in which the sample may state one link: by an alias, a hierarchy, a list or a restriction."""

    def __init__(self, navigator: Navigator, match: PartialMatch, link: PatternEdge) -> None:
        self._navigator = navigator
        self._neighbourhood = navigator.neighbourhood
        self._match = match
        self._link = link
        (self._step,) = match.route(link)
        self._starts, self._ends = (match.values(end)[:MOST_DESCRIBED] for end in (link.start, link.end))

    def readings(self) -> Iterator[PartialMatch]:
        """The matches by each idiom, for a link that has none as it is written."""
        self._neighbourhood.describe([*self._starts, *(() if self._link.is_typing else self._ends)])
        for idioms in self._aliases(), self._namesakes(), self._hierarchies(), self._lists():
            yield from self._joined(idioms)
        yield from self._restrictions()

    def list_members(self) -> Iterator[PartialMatch]:
        """The matches with the members of the list that the link leads to."""
        return self._joined(self._lists())

    def _joined(self, idioms: Iterator[Idiom]) -> Iterator[PartialMatch]:
        match, link = self._match, self._link
        near = link.start if self._starts else link.end
        for route, finding_for, text, cost in idioms:
            reach = self._navigator.reach(match.values(near), route if self._starts else backward(route))
            if joined := match.joining(link, near, reach):
                text = text or path_text(match, link, route)
                finding = replace(finding_for(match.case.quote(link.triple), text), stored=evidence(joined, link))
                yield joined.fixing(QueryFix(finding, costing(cost), link, predicate_edits(match, link, text)))

    def _aliases(self) -> Iterator[Idiom]:
        """The routes by way of another IRI for either end: owl:sameAs, or a redirect."""
        for terms, is_start in (self._starts, True), (self._ends, False):
            for role in () if self._link.is_typing and not is_start else self._roles(terms):
                name = property_of(role)
                if plain_name(name) in _IDENTITIES or "redirect" in words(name):
                    is_chain = role in self._roles(self._described(self._navigator.reach(terms, (Step(role),)).terms))
                    alias = Step(role, "*" if is_chain else "?")
                    route = (alias, self._step) if is_start else (self._step, *backward((alias,)))
                    yield Idiom(route, partial(of_links.under_alias, alias=self._name(name)))

    def _namesakes(self) -> Iterator[Idiom]:
        """The routes by a property of the same name in another namespace, as a link or through a statement node."""
        match, link, name = self._match, self._link, self._step.role
        roles = self._roles(self._starts) if self._starts else map(inverse, self._roles(self._ends))
        for role in (role for role in roles if _is_namesake(role, name) and role != name):
            text = f"{path_text(match, link, (self._step,))}|{path_text(match, link, (Step(role),))}"
            way = (Step(role if self._starts else inverse(role)),)
            nodes = self._described(self._navigator.reach(self._starts or self._ends, way).terms)
            beyond = self._roles(nodes) if self._starts else map(inverse, self._roles(nodes))
            onward = [each for each in beyond if _is_namesake(each, name) and each not in (name, role)]
            for other in onward:
                route = (Step(role), Step(other)) if self._starts else (Step(other), Step(role))
                yield Idiom(route, of_links.in_statement_node)
            if not onward:
                yield Idiom((Step(role),), partial(of_links.under_namesake, namesake=self._name(role)), text)

    def _hierarchies(self) -> Iterator[Idiom]:
        """The routes on which the link, or another one after it, leads up to a given term in several steps."""
        match, link, navigator = self._match, self._link, self._navigator
        is_given = match.fixed(link.end) or (link.end in match.case.offered and self._ends)
        if not is_given or self._step.modifier or navigator.roles.chains(self._step.role):
            return
        values = navigator.reach(self._starts, (self._step,)).terms[:MOST_DESCRIBED]
        if (self._starts and not values) or (link.is_typing and self._ends[0] in navigator.descriptions.declared):
            return
        self._neighbourhood.describe([term for term in self._ends if not is_literal(term)])
        arriving = [inverse(role) for role in self._roles(self._ends) if is_inverse(role) and role != inverse(TYPE)]
        arriving = [role for role in arriving if not values or self._may_lead_up(values, role)]
        if arriving:
            self._neighbourhood.describe([term for term in values if not is_literal(term)])
        for role in (role for role in arriving if role in self._roles(values) or not self._starts):
            # With no individual to start from, only a link that is seen to repeat is taken for a hierarchy.
            if not self._starts and not self._repeats(role):
                continue
            above = navigator.reach([*values, *self._ends], (Step(role, "+"),))
            # A link that comes back to its start, as between friends, is none.
            if any(term in ends for term, ends in above.ends.items()):
                continue
            if role == self._step.role:
                yield Idiom((Step(role, "+"),), of_links.in_chain)
            else:
                finding = partial(of_links.in_hierarchy, top=self._name(self._ends[0]), link=self._name(role))
                yield Idiom((self._step, Step(role, "*")), finding, cost=3 + 0.6)

    def _may_lead_up(self, values: Sequence[Term], role: Role) -> bool:
        """Whether the role may lead from the values up to the given end.

        It cannot where it takes one step at most, and all that it links to that end is known and is none of them.
        """
        neighbourhood, back = self._neighbourhood, inverse(role)
        if self._navigator.may_chain(role) or not all(neighbourhood.has_all(end, back) for end in self._ends):
            return True
        return any(value in neighbourhood.neighbours(end, back) for end in self._ends for value in values)

    def _repeats(self, role: Role) -> bool:
        facts = self._neighbourhood.look_up(Lookup(_CHAIN_SAMPLE, predicates=(role,), everywhere=False))
        return bool(self._navigator.reach([fact[2] for fact in facts], (Step(role),)).terms)

    def _lists(self) -> Iterator[Idiom]:
        """The routes into a list at which the link ends, or which the node there has, as a union of classes does."""
        reach, inside = self._navigator.reach, (Step(_REST, "*"), Step(_FIRST))
        if self._starts:
            nodes = list(filter(is_blank, reach(self._starts, (self._step,)).terms[:MOST_DESCRIBED]))
            roles = [role for role in self._roles(nodes) if not is_inverse(role) and role not in (_FIRST, _REST)]
            holders = [role for role in roles if _FIRST in self._roles(reach(nodes, (Step(role),)).terms)]
        else:
            nodes = reach(self._ends, backward(inside)).terms if inverse(_FIRST) in self._roles(self._ends) else []
            holders = [inverse(role) for role in self._roles(nodes) if is_inverse(role) and role != inverse(_REST)]
        ways: list[Route] = [(Step(role), *inside) for role in holders]
        if _FIRST in self._roles(nodes):
            ways.insert(0, inside)
        for way in ways:
            first, rest = (path_text(self._match, self._link, route) for route in ((self._step,), way))
            # A variable would take the list itself for a value too.
            text = f"{first}/({rest})?" if self._match.case.fixed(self._link.end) == self._link.end else ""
            yield Idiom((self._step, *way), of_links.in_list, text)

    def _restrictions(self) -> Iterator[PartialMatch]:
        """The matches in which an OWL restriction says of a class what the query asks as a triple."""
        match, link, neighbours = self._match, self._link, self._neighbourhood.neighbours
        near = link.start if self._starts else link.end
        for filler in _FILLERS if link.predicate is link.triple.predicate else ():
            first, second = (_SUBCLASS, filler) if self._starts else (inverse(filler), inverse(_SUBCLASS))
            if first not in self._roles(self._starts or self._ends):
                continue
            self._neighbourhood.follow(match.values(near), first)
            ends = {
                term: {
                    end: None
                    for node in neighbours(term, first)
                    if self._step.role in neighbours(node, _ON_PROPERTY)
                    for end in neighbours(node, second)
                }
                for term in match.values(near)
            }
            if joined := match.joining(link, near, Reach(ends, True)):
                spell, name = match.case.spelling, path_text(match, link, (self._step,))
                opening = f"{spell(_SUBCLASS)} [ {spell(_ON_PROPERTY)} {name} ; {spell(filler)}"
                edits = TextEdit(link.predicate.span, opening), insertion(link.triple.object.span.end, " ]")
                finding = of_links.said_by_restriction(
                    match.case.quote(link.triple), self._name(_SUBCLASS), self._name(filler)
                )
                yield joined.fixing(QueryFix(finding, costing(2.5), link, edits))

    def _described(self, terms: Sequence[Term]) -> Sequence[Term]:
        self._neighbourhood.describe(terms[:MOST_DESCRIBED])
        return terms[:MOST_DESCRIBED]

    def _roles(self, terms: Sequence[Term]) -> list[Role]:
        return sorted({role for term in terms for role in self._neighbourhood.links(term)})

    def _name(self, term: Term) -> str:
        return self._match.case.name(term)


def _is_namesake(role: Role, name: Term) -> bool:
    return not is_inverse(role) and plain_name(role) == plain_name(name)
