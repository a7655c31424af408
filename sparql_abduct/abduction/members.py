"""From the kinds that the search assumes back to the classes and properties that they stand for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.canonical_forms import CanonicalForm, canonical_form
from sparql_abduct.abduction.families import Family, PredicateChoices
from sparql_abduct.abduction.minimality import AssumedFacts
from sparql_abduct.logic.atoms import (
    arity_of,
    constants_of,
    is_check,
    is_unary,
    object_of,
    predicate_of,
    rename,
    subject_of,
    terms_of,
)
from sparql_abduct.logic.rules import edge, property_of
from sparql_abduct.logic.terms import Atom, Term, is_blank
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.evaluation.joins import Row
from sparql_abduct.runtime.deadline import Deadline


class Members:
    """The choices of classes and properties to try in place of the kinds that a candidate assumes."""

    def __init__(self, abducibles: Abducibles, deadline: Deadline) -> None:
        self._deadline = deadline
        self._abducibles = abducibles
        self._groups = cache(self._groups_of)

    def names_in(self, forms: Iterable[CanonicalForm]) -> Iterator[Term]:
        """The classes and properties that the facts of these forms stand for."""
        kinds = dict.fromkeys(
            (predicate_of(atom), arity_of(atom)) for form in forms for atom in form if not is_check(atom)
        )
        return (property_of(member) for kind in kinds for member in self._abducibles.members.get(kind, ()))

    def _groups_of(self, kind: Term, arity: int, of_constraints: Program) -> list[tuple[Term, ...]]:
        """The names of a kind that run one way, grouped where the constraints cannot tell them apart either."""
        groups: dict[object, list[Term]] = defaultdict(list)
        for member in self._abducibles.members[kind, arity]:
            groups[member == property_of(member), of_constraints.effect(member, arity)].append(member)
        return [tuple(group) for group in groups.values()]

    def choices(
        self, candidate: AssumedFacts, of_constraints: Program, *, may_fold: bool
    ) -> Iterable[PredicateChoices]:
        """The choices of names for the facts that need one verdict each, in every combination that can be returned."""
        facts = candidate.facts
        groups = [self._groups(predicate_of(fact), arity_of(fact), of_constraints) for fact in facts]
        folds = (
            [images for images in candidate.homomorphisms(facts, self._deadline) if len(set(images)) < len(facts)]
            if may_fold
            else []
        )
        if not folds:
            return product(*groups)
        # Only a FILTER keeps two such facts apart. With two names, they are subsumed by the same with one.
        singly = [[(name,) for group in each for name in group] for each in groups]
        repeats = Counter(predicate_of(fact) for fact in facts)
        options = {fact: (singly if repeats[predicate_of(fact)] > 1 else groups)[at] for at, fact in enumerate(facts)}
        choices: dict[PredicateChoices, None] = {}
        for images in folds:
            for chosen_names in product(*(options[fact] for fact in dict.fromkeys(images))):
                self._deadline.check()
                chosen = dict(zip(dict.fromkeys(images), chosen_names, strict=True))
                choices[tuple(chosen[image] for image in images)] = None
        return choices


def as_member(fact: Atom, name: str) -> Atom:
    return (name, subject_of(fact)) if is_unary(fact) else edge(name, subject_of(fact), object_of(fact))


def families_of(
    form: CanonicalForm,
    chosen_names: PredicateChoices,
    conditions: tuple[Atom, ...],
    rows: list[Row],
    deadline: Deadline,
) -> Iterator[Family]:
    """The family, cut up if swapping fresh individuals would turn some of its members into others."""
    facts = [atom for atom in form if not is_check(atom)]
    ends = tuple(terms_of(as_member(fact, group[0])) for fact, group in zip(facts, chosen_names, strict=True))
    renamings = canonical_form(frozenset(form), deadline)[1] if sum(map(is_blank, constants_of(facts))) > 1 else []
    swaps = [names for names in renamings if all(old == new or is_blank(str(old)) for old, new in names.items())]
    if len(swaps) < 2:
        yield Family(ends, tuple(tuple(map(property_of, group)) for group in chosen_names), conditions, tuple(rows))
        return
    orders = [[facts.index(rename(fact, names)) for fact in facts] for names in swaps]
    for member in product(*chosen_names):
        deadline.check()
        if member == min(tuple(member[position] for position in order) for order in orders):
            yield Family(ends, tuple((property_of(name),) for name in member), conditions, tuple(rows))
