"""Wants: the links and classes that a query asks of stored individuals in vain.

    ?b a :Book ; :author ?p . ?p a :Person        with ?b = :b1, and the stored triple  :b1 :author :Ines

    :b1 wants an :author that is a :Person,  and  :Ines wants the class :Person

The walk starts at the individuals that the question names, and follows what the module has read. It knows only the told
hierarchy, so a want may be met by reasoning after all. A change that is made for such a want fails its check.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sparql_abduct.evidence.names.similarity import iri_similarity
from sparql_abduct.evidence.names.wikibase import wikibase_iri
from sparql_abduct.evidence.peers import telling
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.atoms import arguments_of, constants_of, is_edge, is_unary, parts_of, predicate_of
from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import (
    THING,
    TYPE,
    Argument,
    Atom,
    Term,
    Triple,
    can_be_named,
    is_iri,
    is_literal,
    is_test,
)
from sparql_abduct.owl.axiom_triples import stated_links
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.owl.vocabulary import EQUIVALENT_CLASS, EQUIVALENT_PROPERTY, INVERSE_OF, SUBCLASS_OF, SUBPROPERTY_OF
from sparql_abduct.reasoner.change_check import ChangeCheck
from sparql_abduct.reasoner.hierarchy import told_hierarchy
from sparql_abduct.reasoner.schema.classification import RELATIONS
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.store.summary import Summary

# The walk goes on to an individual's neighbours only where they are so few.
FEW_NEIGHBOURS = 6
HIERARCHIES = (SUBCLASS_OF, SUBPROPERTY_OF)
_MOST_BRANCHES = 8
_MOST_STARTS = 6
_MOST_WANTS = 12
_MOST_SPELLINGS = 16
_TO_A_PROPERTY = (inverse(SUBPROPERTY_OF), INVERSE_OF, inverse(INVERSE_OF), inverse(EQUIVALENT_PROPERTY))


class Want(NamedTuple):
    """A link that an individual lacks, with what is asked of its other end. A class is a link by rdf:type."""

    individual: Term
    # The roles that would do. The first is the query's own, or the first step of its path.
    roles: tuple[Role, ...]
    # The other end, if the question gives it. Otherwise, its classes and the tests that it must pass.
    value: Term | None = None
    classes: tuple[Term, ...] = ()
    tests: tuple[str, ...] = ()
    # Whether the user expects it of this very individual, and not just of some individual or other.
    is_expected: bool = False
    # Whether this is a link of the tuple's individual, as seen from the term that the query gives.
    is_of_other_end: bool = False
    # If not, a slip is looked for only among the triples that have been read anyway.
    is_worth_a_request: bool = True
    # The individual and the role by which the walk came here, unless it began here.
    reached_from: tuple[Term, Role] | None = None

    @property
    def role(self) -> Role:
        return self.roles[0]

    def admits(self, value: Term) -> bool:
        """Whether the value is the given one, or passes the tests. Its classes are not looked at."""
        if self.value:
            return stored_form(value) == stored_form(self.value)
        return all(passes(test, (value,)) for test in self.tests)


def wants_of(situation: Situation, check: ChangeCheck, missing: Iterable[Triple] = ()) -> list[Want]:
    """The first few wants of the observation, those that start from the tuple first.

    The `missing` facts add what the definition of a class asks for. Their values may be guesses, and are left open.
    """
    decision, expected = situation.decision, situation.case.answer.values()
    found: dict[Want, None] = {}
    for branch in decision.observation.branches[:_MOST_BRANCHES]:
        # A value of the tuple leads to its holder, as a name does to its bearer.
        starts = [term for term in constants_of(branch.atoms) if can_be_named(term) or term in expected]
        starts.sort(key=lambda term: (term not in expected, is_literal(term)))
        for start in starts[:_MOST_STARTS]:
            is_expected = start in expected or (not expected and situation.case.query.form == "ASK")
            walk = _Walk(situation, check.module, branch.atoms, is_expected=is_expected)
            found |= dict.fromkeys(islice(walk.wants(start, start, ()), _MOST_WANTS))
    asked = {(want.individual, role) for want in found for role in want.roles}
    for subject, name, value in missing:
        for term, role in (subject, name), (value, inverse(name)):
            if term in expected and name != TYPE and (term, role) not in asked:
                found[Want(term, (role,), is_expected=True)] = None
    return [want for want in found if can_be_named(want.individual)][:_MOST_WANTS]


def of_axioms_behind(wants: Iterable[Want], situation: Situation) -> list[Want]:
    """The wants of classes and properties, for the axioms by which individuals would have what they lack."""
    module, hierarchy = situation.decision.module, told_hierarchy(situation.decision.reasoner.tbox)
    found: dict[Want, None] = {}
    for want in wants:
        if not (module and want.is_expected) or property_of(want.role) in RELATIONS:
            continue
        if want.role == TYPE:
            classes = sorted(telling(module.known_types(want.individual) or ()))
            above = (name for each in classes for name in hierarchy.superclasses(each))
            found |= {Want(name, (SUBCLASS_OF, EQUIVALENT_CLASS), want.value): None for name in above}
        elif not wikibase_iri(property_of(want.role)):
            found[Want(property_of(want.role), _TO_A_PROPERTY)] = None
    summary, ontology = situation.decision.reasoner.summary(), situation.schema.given.ontology
    may_be_stored = not summary or _has_misspelt_keyword(summary) or _has_misspelt_keyword(ontology)
    return [want._replace(is_worth_a_request=may_be_stored) for want in list(found)[:FEW_NEIGHBOURS]]


@kept_by_owner
def _has_misspelt_keyword(source: Summary | Ontology) -> bool:
    """Whether the facts have a property that was perhaps meant to state axioms, and does not."""
    others = {*(source.properties if isinstance(source, Summary) else source.object_properties)} - RELATIONS.keys()
    return any(iri_similarity(keyword, name) for keyword in RELATIONS for name in others)


class _Walk:
    """The walk through one branch of the observation, from one of its individuals. A cycle is cut open."""

    def __init__(self, situation: Situation, module: Facts, atoms: Sequence[Atom], *, is_expected: bool) -> None:
        decision = situation.decision
        assert decision.trial
        self._module = module
        self._roles = decision.trial.rewriting.program.roles
        self._hierarchy = told_hierarchy(decision.reasoner.tbox)
        self._expected = situation.case.answer.values()
        self._stated = stated_links(situation.schema.given.ontology)
        self._atoms = atoms
        self._is_expected = is_expected

    def wants(self, term: Term, place: Argument, passed: tuple[Argument, ...]) -> Iterator[Want]:
        """What the term lacks to stand in a place of the branch, which the walk has reached by way of others."""
        for name in self._classes_at(place):
            if not any(name in self._hierarchy.superclasses(each) for each in self._values(term, [TYPE])):
                yield Want(term, (TYPE,), name, is_expected=self._is_expected)
        for role, far in self._links_at(place):
            if far not in passed:
                yield from self._along(term, role, far, (*passed, place))

    def _along(self, term: Term, role: Role, far: Argument, passed: tuple[Argument, ...]) -> Iterator[Want]:
        roles = tuple(each for each in self._roles.subs(role) if is_iri(property_of(each)))[:_MOST_SPELLINGS]
        if not roles:
            return
        if isinstance(far, str):
            want = Want(term, roles, far, is_expected=self._is_expected)
            if far in self._expected and not self._is_expected:
                want = want._replace(is_expected=True, is_of_other_end=True, is_worth_a_request=False)
            yield from self._toward_given(want, is_transitive=self._roles.is_transitive(role) or role in HIERARCHIES)
            return
        tests = tuple(filter(is_test, self._said_of(far)))
        want = Want(term, roles, None, self._classes_at(far), tests, self._is_expected)
        values = self._values(term, roles, FEW_NEIGHBOURS + 1)
        further: list[Want] = []
        for value in filter(want.admits, values[: FEW_NEIGHBOURS + 1]):
            if not (lacking := list(islice(self.wants(value, far, passed), _MOST_WANTS))):
                return
            further += (each._replace(reached_from=each.reached_from or (term, roles[0])) for each in lacking)
        yield want
        yield from further if len(values) <= FEW_NEIGHBOURS else ()

    def _toward_given(self, want: Want, *, is_transitive: bool) -> Iterator[Want]:
        """The want, unless it is met. Along a transitive role, each individual on the way has it too."""
        while None in (stored := [self._has_link(want.individual, role, str(want.value)) for role in want.roles]):
            self._module.fetch()
        if any(stored):
            return
        yield want
        if is_transitive and want.is_expected and not want.is_of_other_end:
            # A link from what lies beyond the value would close a cycle.
            beyond = self._onward(str(want.value), want.roles)
            on_the_way = self._onward(want.individual, want.roles)[1:]
            yield from (want._replace(individual=term) for term in on_the_way if term not in beyond)

    def _onward(self, start: Term, roles: Collection[Role]) -> list[Term]:
        """The term, and the first few that links by the roles lead to from there."""
        reached = [start]
        for term in islice(reached, FEW_NEIGHBOURS):
            stated = (value for role, value in self._stated.get(term, ()) if role in roles)
            reached += (each for each in (*self._values(term, roles, FEW_NEIGHBOURS), *stated) if each not in reached)
        return reached[:FEW_NEIGHBOURS]

    def _has_link(self, term: Term, role: Role, value: Term) -> bool | None:
        name = property_of(role)
        return self._module.has_link(name, term, value) if name == role else self._module.has_link(name, value, term)

    def _values(self, term: Term, roles: Collection[Role], enough: float = math.inf) -> list[Term]:
        while None in (lists := [self._module.links(role, term, enough) for role in roles]):
            self._module.fetch()
        return sorted({value for values in filter(None, lists) for value in values})

    def _said_of(self, place: Argument) -> list[str]:
        return [predicate_of(atom) for atom in self._atoms if is_unary(atom) and arguments_of(atom) == (place,)]

    def _classes_at(self, place: Argument) -> tuple[Term, ...]:
        return tuple(name for name in self._said_of(place) if is_iri(name) and name != THING)

    def _links_at(self, place: Argument) -> Iterator[tuple[Role, Argument]]:
        for name, subject, value in map(parts_of, filter(is_edge, self._atoms)):
            if subject == place:
                yield name, value
            elif value == place:
                yield inverse(name), subject
