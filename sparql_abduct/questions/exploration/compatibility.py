"""The check that the user's reformulation axioms are true of ontology and data, as Andreşel et al.'s Lemma 1 needs.

An axiom that the ontology entails is. Any other must hold of each named individual, which is tested, and of
each implied one, which must follow from the axiom that implies it.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sparql_abduct.errors import InputError
from sparql_abduct.logic.atoms import as_atom
from sparql_abduct.logic.rules import Chain, Concept, Existential, Role, SubRole, edge, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import Atom, Triple
from sparql_abduct.questions.exploration.hierarchy import EntailedHierarchy, role_in, some
from sparql_abduct.questions.exploration.matching import BatchMatcher
from sparql_abduct.questions.exploration.space_query import SpaceQuery
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import Names
from sparql_abduct.runtime.deadline import Deadline

_ADVICE = "With it, a narrower query could gain answers. Take it out of the axioms."


class _Containment(NamedTuple):
    """An axiom as a containment of queries: each row of `left` is a row of `right`."""

    words: str
    left: SpaceQuery
    right: SpaceQuery
    # The existentials whose individuals may break it.
    doubts: list[Existential]


def check_compatible(
    reasoner: Reasoner,
    own: EntailedHierarchy,
    given: EntailedHierarchy,
    facts: Sequence[Triple],
    graphs: Sequence[str],
    names: Names,
    deadline: Deadline,
) -> None:
    """Raises InputError for the first of the user's axioms, `given` and `facts`, that may be untrue of the data."""
    containments = [*_about_roles(own, given, names), *_about_concepts(own, given, names)]
    asserted = {SpaceQuery((), (as_atom(fact),)): fact for fact in facts}
    firing = {rule: SpaceQuery((), ((rule.trigger, 0),)) for containment in containments for rule in containment.doubts}
    sides = [side for containment in containments for side in (containment.left, containment.right)]
    matcher = BatchMatcher(reasoner, [*asserted, *sides, *firing.values()], graphs, deadline)
    for pattern, rows in matcher.accepted({pattern: [()] for pattern in asserted}).items():
        if not rows:
            fact = " ".join(map(names.short, asserted[pattern]))
            raise InputError(f"The axiom {fact} does not follow from the ontology and the data. {_ADVICE}")
    for containment in containments:
        [rows] = matcher.rows([containment.left])
        if failing := rows - matcher.accepted({containment.right: rows})[containment.right]:
            example = " and ".join(map(names.short, min(failing)))
            raise InputError(
                f"The axiom {containment.words} is not true of the data: it fails for {example}. {_ADVICE}"
            )
        for rule in containment.doubts:
            if matcher.few_rows(firing[rule], 0) is None:
                origin = "; ".join(axiom.render(names.short) for axiom in rule.origin)
                raise InputError(
                    f"The axiom {containment.words} need not be true of an individual that is implied by {origin}."
                    f" {_ADVICE}"
                )


def _member(concept: Concept) -> SpaceQuery:
    role = role_in(concept)
    return SpaceQuery((0,), (edge(role, 0, 1) if role else (concept, 0),))


def _path(*roles: Role) -> SpaceQuery:
    return SpaceQuery((0, len(roles)), tuple(edge(role, start, start + 1) for start, role in enumerate(roles)))


def _written(name: Concept | Role, names: Names) -> str:
    if role := role_in(name):
        return f"{_written(role, names)} some owl:Thing"
    return ("inverse " if is_inverse(name) else "") + names.short(property_of(name))


def _about_concepts(own: EntailedHierarchy, given: EntailedHierarchy, names: Names) -> Iterator[_Containment]:
    def doubts(concept: Concept, suffices: Callable[[frozenset[Concept]], bool]) -> list[Existential]:
        """The existentials whose individual can be in the concept, without the classes that would suffice."""
        return [
            rule
            for rule in own.existentials
            if concept in _at_most(own, rule) and not suffices(own.implied_by([*own.successor_of(rule), concept]))
        ]

    for sub in sorted(given.concepts):
        for sup in given.above(sub):
            if sup not in own.implied_by([sub]):
                words = f"{_written(sub, names)} SubClassOf {_written(sup, names)}"
                yield _Containment(words, _member(sub), _member(sup), doubts(sub, frozenset([sup]).issubset))
    for part, along, whole in given.parts:
        giving = {
            rule.trigger
            for rule in own.existentials
            if along in own.roles.supers(rule.role) and whole in own.successor_of(rule)
        }
        if giving.isdisjoint(own.implied_by([part])):
            words = f"{names.short(part)} SubClassOf {_written(along, names)} some {names.short(whole)}"
            atoms: tuple[Atom, ...] = (edge(along, 0, 1), (whole, 1))
            yield _Containment(words, _member(part), SpaceQuery((0,), atoms), doubts(part, _meets(giving)))


def _meets(concepts: set[Concept]) -> Callable[[frozenset[Concept]], bool]:
    return lambda others: not concepts.isdisjoint(others)


def _at_most(own: EntailedHierarchy, rule: Existential) -> frozenset[Concept]:
    """The classes that an implied individual has if its parent hands down all that it can."""
    back = own.roles.supers(inverse(rule.role))
    handed = (restriction.head for restriction in own.program.restrictions if restriction.role in back)
    return own.implied_by([rule.filler, some(inverse(rule.role)), *handed])


def _about_roles(own: EntailedHierarchy, given: EntailedHierarchy, names: Names) -> Iterator[_Containment]:
    def linking(role: Role, but: Role | None = None) -> list[Existential]:
        """The existentials that link to their individual by the role, and not also by `but`."""
        supers = {rule: own.roles.supers(rule.role) for rule in own.existentials}
        return [rule for rule, roles in supers.items() if role in roles and but not in roles]

    for rule in given.roles.rules:
        sup = _written(rule.sup, names)
        if isinstance(rule, SubRole) and rule.sup not in own.roles.supers(rule.sub):
            doubts = [*linking(rule.sub, rule.sup), *linking(inverse(rule.sub), inverse(rule.sup))]
            yield _Containment(
                f"{_written(rule.sub, names)} SubPropertyOf {sup}", _path(rule.sub), _path(rule.sup), doubts
            )
        elif isinstance(rule, Chain) and all(rule.steps != chain.steps for chain in own.roles.chains(rule.sup)):
            words = f"{' o '.join(_written(step, names) for step in rule.steps)} SubPropertyOf {sup}"
            # A path that ends or starts at an implied individual cannot be tested.
            doubts = [*linking(rule.steps[-1]), *linking(inverse(rule.steps[0]))]
            yield _Containment(words, _path(*rule.steps), _path(rule.sup), doubts)
