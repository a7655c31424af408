"""Finds a contradiction that assumed facts bring. Those that the data has already do not count."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, combinations, takewhile
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    is_binary,
    is_unary,
    object_of,
    predicate_of,
    subject_of,
    subject_term_of,
    substitute,
    terms_of,
)
from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import (
    MOST_OFFERED,
    AtMost,
    AtMostOne,
    Constraint,
    DisjointRoles,
    Enumeration,
    Irreflexive,
    Key,
    Origin,
    Role,
    edge,
    inverse,
    is_clash,
    property_of,
)
from sparql_abduct.logic.terms import THING, Atom, Term, is_blank, is_literal
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.tbox import NO_AXIOMS, CompiledTBox, names_read_by
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.extension import Extension
from sparql_abduct.reasoner.evaluation.used_names import read_vocabulary
from sparql_abduct.reasoner.evaluation.view import View, matches
from sparql_abduct.reasoner.values.equality import denotation
from sparql_abduct.runtime.deadline import Deadline

MANY_EXISTENTIALS = 200


class Contradiction(NamedTuple):
    """A constraint that is broken."""

    # Derived atoms that cannot hold together, and the constraint that forbids it where no rule does.
    atoms: tuple[Atom, ...]
    origin: Origin = ()
    # The terms of which two would have to be the same to mend it.
    rivals: tuple[Term, ...] | None = None

    def merges(self) -> Iterator[tuple[Term, Term]]:
        """Each fresh individual or value still to choose among the rivals, with each term that it might be."""
        rivals = sorted(self.rivals or (), key=is_blank, reverse=True)
        return takewhile(lambda pair: is_blank(pair[0]), combinations(rivals, 2))


class Constraints:
    """The constraints of an ontology, with the program that derives what they read."""

    def __init__(self, program: Program, constraints: Iterable[Constraint]) -> None:
        self.program = program
        self._clashes = set(filter(is_clash, program.concluding))
        self._reading: dict[str, list[Constraint]] = defaultdict(list)
        for constraint in constraints:
            concepts, roles = names_read_by(constraint)
            for name in dict.fromkeys([*concepts, *map(property_of, roles)]):
                self._reading[name].append(constraint)

    def can_be_broken_by(self, fact: Atom) -> bool:
        if is_unary(fact):
            return predicate_of(fact) in self.program.concluding
        return predicate_of(fact) in self.program.properties

    def contradiction(self, base: View, facts: Sequence[Atom]) -> Contradiction | None:
        """A new contradiction, by preference one that no merging of terms would mend."""
        if not any(map(self.can_be_broken_by, facts)):
            return None
        extension = Extension(self.program, base, facts, self._reading, until=self._clashes)
        if clash := extension.reached:
            return Contradiction((clash,))
        news = (*extension.new_links, *extension.new_members(self._reading.keys()))
        touched = [(constraint, atom) for atom in news for constraint in self._reading.get(predicate_of(atom), ())]
        found = chain(
            (each for constraint, atom in touched for each in _broken_by_link(constraint, atom, extension)),
            (each for limit, subject in _counted(touched, extension) for each in _excess(limit, subject, extension)),
            (each for key, atom in touched if isinstance(key, Key) for each in _shared_keys(key, atom, extension)),
            (each for rule, atom in touched if isinstance(rule, Enumeration) for each in _unlisted(rule, atom)),
        )
        return next(found, None)


class ConstraintsByNames:
    """The constraints of one question, compiled on demand for the classes and properties of its facts.

    Nothing is compiled until there is a candidate to check. Where the constraints reach many implied individuals, only
    those are saturated that the data and the candidates lead to.
    """

    def __init__(self, tbox: CompiledTBox, facts: Facts, deadline: Deadline) -> None:
        self._tbox = tbox
        self._facts = facts
        self._deadline = deadline
        # The names that the data and the facts so far lead to; None once all the constraints are needed.
        self._reached: frozenset[str] | None = frozenset()
        self._on_data = cache(self._with_evaluator)

    def for_facts_with(self, names: Iterable[str]) -> tuple[Constraints, TabledEvaluator]:
        """Constraints that are exact for such facts, and the evaluator of their program on the data."""
        assumed = list(names)
        tbox = self._tbox.part_with(assumed)
        part = tbox.constraint_slice(self._deadline)
        if not any(name in part.concepts or name in part.properties for name in assumed):
            tbox = NO_AXIOMS
        if tbox is not self._tbox:
            return self._on_data(tbox.consistency(self._deadline), tbox)
        if (stored := self._stored_names) is None:
            self._reached = None
        elif self._reached is not None:
            self._reached = self._tbox.reached_by(chain(stored, assumed), self._reached, self._deadline)
        return self._on_data(self._tbox.consistency(self._deadline, self._reached), tbox)

    @cached_property
    def _stored_names(self) -> frozenset[Term] | None:
        part = self._tbox.constraint_slice(self._deadline)
        is_large = part.existentials > MANY_EXISTENTIALS
        return read_vocabulary(self._facts, part.concepts, part.properties) if is_large else None

    def _with_evaluator(self, program: Program, tbox: CompiledTBox) -> tuple[Constraints, TabledEvaluator]:
        return Constraints(program, tbox.constraints), TabledEvaluator(program, self._facts, self._deadline)


def _ends(role: Role, atom: Atom) -> list[tuple[Term, Term]]:
    """The atom as a link of the role, if it is one."""
    if not is_binary(atom) or predicate_of(atom) != property_of(role):
        return []
    subject, value = terms_of(atom)
    return [(subject, value) if role == predicate_of(atom) else (value, subject)]


def _broken_by_link(constraint: Constraint, atom: Atom, view: Extension) -> Iterator[Contradiction]:
    match constraint:
        case Irreflexive(_, origin):
            if subject_of(atom) == object_of(atom):
                yield Contradiction((atom,), origin)
        case DisjointRoles(first, second, origin):
            for one, other in (first, second), (second, first):
                for subject, value in _ends(one, atom):
                    spellings = view.targets(other, subject) if is_literal(value) else ()
                    for same in value, *(each for each in spellings if denotation(each) == denotation(value)):
                        if view.holds(edge(other, subject, same)):
                            yield Contradiction((atom, edge(other, subject, same)), origin)


def _counted(touched: Iterable[tuple[Constraint, Atom]], view: Extension) -> Iterator[tuple[AtMostOne | AtMost, Term]]:
    """Each maximum with each individual whose count the new atoms may have raised, once."""
    seen: set[tuple[int, Term]] = set()
    for limit, atom in touched:
        if isinstance(limit, AtMostOne | AtMost):
            term = subject_term_of(atom)
            subjects = [subject for subject, _ in _ends(limit.role, atom)]
            subjects += [term] if predicate_of(atom) == limit.trigger else []
            subjects += view.targets(inverse(limit.role), term) if predicate_of(atom) == limit.filler else []
            for subject in subjects:
                if (id(limit), subject) not in seen:
                    seen.add((id(limit), subject))
                    yield limit, subject


def _shared_keys(key: Key, new: Atom, view: Extension) -> Iterator[Contradiction]:
    """The pairs of individuals with one key that the new atom may have made."""
    atoms = key.shared_by_two()
    subjects = [subject for role in key.roles for subject, _ in _ends(role, new)]
    for subject in *subjects, *(terms_of(new) if predicate_of(new) == key.keyed else ()):
        for binding in matches(view, atoms, {0: subject}):
            support = tuple(substitute(atom, binding) for atom in atoms)
            if (other := str(binding[1])) != subject and any(map(view.is_new, support)):
                yield Contradiction(support, key.origin, (subject, other))


def _unlisted(enumeration: Enumeration, new: Atom) -> Iterator[Contradiction]:
    (members, trigger, origin), term = enumeration, subject_term_of(new)
    stands_for_any = is_blank(term) and len(members) > MOST_OFFERED
    if predicate_of(new) == trigger and not (stands_for_any or term in members):
        yield Contradiction((new,), origin, (term, *members))


def _excess(limit: AtMostOne | AtMost, subject: Term, view: Extension) -> Iterator[Contradiction]:
    def support(value: Term) -> list[Atom]:
        atoms: list[Atom] = [(limit.trigger, subject), edge(limit.role, subject, value), (limit.filler, value)]
        return [atom for atom in atoms if predicate_of(atom) != THING]

    if limit.trigger != THING and not view.holds((limit.trigger, subject)):
        return
    values = [v for v in view.targets(limit.role, subject) if limit.filler == THING or view.holds((limit.filler, v))]
    new = next((value for value in values if any(map(view.is_new, support(value)))), None)
    if new is None:
        return
    different = {denotation(new): new}
    for value in values:
        different.setdefault(denotation(value), value)
    if len(rivals := tuple(different.values())[: limit.most + 1]) > limit.most:
        yield Contradiction(tuple(dict.fromkeys(chain.from_iterable(map(support, rivals)))), limit.origin, rivals)
