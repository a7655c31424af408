"""Decides which candidates are explanations to return."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from sparql_abduct.abduction.comparison import Candidate, Comparison
from sparql_abduct.abduction.families import Box, Slots
from sparql_abduct.abduction.search import Search, Space
from sparql_abduct.abduction.shapes import Candidates, Shape, column, filled, normal_form
from sparql_abduct.abduction.tracing import Partitioner, Recorder, Trace
from sparql_abduct.atoms import constants_of, is_check, rename
from sparql_abduct.ontology.data_ranges import complement
from sparql_abduct.ontology.rules import Restriction, edge, property_of
from sparql_abduct.options import Mode
from sparql_abduct.query.folding import Branch
from sparql_abduct.reasoning.contradiction import Constraints, Contradiction
from sparql_abduct.reasoning.joins import Row
from sparql_abduct.reasoning.model import Model, View
from sparql_abduct.terms import Argument, Atom, Term, is_blank, is_literal, is_test, value_test
from sparql_abduct.values.evaluate import passes
from sparql_abduct.values.witness import is_decided

_CONFLICTS_KEPT = 20


class Conflict(NamedTuple):
    """Facts that would explain the observation, were it not for a contradiction."""

    facts: Sequence[Atom]
    contradiction: Contradiction


@dataclass(frozen=True)
class Standard:
    """What an explanation must meet besides entailing the observation."""

    mode: Mode
    negations: Mapping[str, Sequence[Branch]]
    constraints: Constraints
    # The model of the constraints' program.
    clashes: Model
    is_trivial: Callable[[View, Sequence[Atom]], bool] | None


@dataclass
class _Verdict:
    accepted: list[tuple[Slots, tuple[Atom, ...]]] = field(default_factory=list)
    # Pairs of terms, the first fresh, whose merging would mend a breach of functionality.
    merges: dict[tuple[Term, Term], None] = field(default_factory=dict)


class Judge:
    def __init__(self, space: Space, search: Search, standard: Standard) -> None:
        self.conflicts: list[Conflict] = []
        self.met_undecided_condition = False
        self._space = space
        self._search = search
        self._standard = standard
        self._has_checks = any(is_check(atom) for branch in space.branches for atom in branch)
        self._partitioner = Partitioner()
        self._groups = cache(self._groups_of)

    def accepted(self, candidates: Candidates) -> Iterator[Box]:
        model = self._space.conditions.model
        while candidates.pending:
            batch, candidates.pending = candidates.pending, defaultdict(list)
            model.facts.expect(term for rows in batch.values() for row in rows for term in row)
            model.facts.expect(term for rows in batch.values() for term in rows[0])
            for shape, rows in batch.items():
                groups = [rows]
                for group in groups:
                    model.deadline.check()
                    trace = Trace(self._search.constants)
                    verdict = self._judge(filled(shape, group[0]), trace)
                    alike, unlike = self._partitioner.split(group, trace)
                    groups += unlike
                    yield from (box for entry in verdict.accepted for box in _boxes(shape, *entry, alike))
                    for merge in verdict.merges:
                        _add_merged(candidates, shape, merge, alike)

    def _judge(self, atoms: Sequence[Atom], trace: Trace) -> _Verdict:
        verdict = _Verdict()
        facts = tuple(atom for atom in atoms if not is_check(atom))
        candidate = Candidate(facts, tuple(sorted(filter(is_check, atoms))))
        trace.mentioned.update(constants_of(candidate.conditions))
        if not self._space.abducibles.admits(facts) or not self._is_satisfiable(candidate):
            return verdict
        comparison = Comparison(self._space, self._search, self._standard.negations, candidate, trace)
        if not comparison.is_minimal(candidate.conditions) or (self._has_checks and not comparison.explains()):
            return verdict
        is_trivial = self._standard.is_trivial
        if comparison.has_weaker_twin():
            return verdict
        is_dropped = bool(is_trivial and is_trivial(Recorder(self._space.conditions.model, trace), facts))
        base, is_selective = Recorder(self._standard.clashes, trace), self._standard.mode == "representative"
        for slots in self._choices(candidate):
            self._space.conditions.model.deadline.check()
            members = {fact: slot[0] for fact, slot in zip(facts, slots, strict=True)}
            member = self._with_safe_values(
                candidate._replace(facts=tuple(map(_as_member, facts, members.values()))), base
            )
            if contradiction := self._contradiction(member, base):
                self._note(contradiction, member, verdict)
            elif is_dropped or (
                member.conditions != candidate.conditions and not comparison.is_minimal(member.conditions)
            ):
                continue
            elif not (is_selective and comparison.is_subsumed(partial(self._is_rival, base, member, members))):
                verdict.accepted.append((slots, member.conditions))
        return verdict

    def _is_satisfiable(self, candidate: Candidate) -> bool:
        if candidate.example() is not None:
            return True
        self.met_undecided_condition |= not is_decided(candidate.conditions)
        return False

    def _groups_of(self, kind: Term, arity: int) -> list[tuple[Term, ...]]:
        """The names of a kind that run one way, grouped where the constraints cannot tell them apart either."""
        groups: dict[object, list[Term]] = defaultdict(list)
        for member in self._space.abducibles.members[kind, arity]:
            groups[member == property_of(member), self._standard.constraints.program.effect(member, arity)].append(
                member
            )
        return [tuple(group) for group in groups.values()]

    def _choices(self, candidate: Candidate) -> Iterable[Slots]:
        """For each fact, names that need one verdict only; in every combination that can be returned."""
        facts = candidate.facts
        groups = [self._groups(fact[0], len(fact) - 1) for fact in facts]
        may_fold = self._has_checks and self._standard.mode == "representative" and not candidate.conditions
        folds = [images for images in candidate.foldings(facts) if len(set(images)) < len(facts)] if may_fold else []
        if not folds:
            return product(*groups)
        # Only a FILTER keeps two such facts apart. With two names, they are subsumed by the same with one.
        singly = [[(name,) for group in each for name in group] for each in groups]
        repeats = Counter(fact[0] for fact in facts)
        options = {fact: (singly if repeats[fact[0]] > 1 else groups)[at] for at, fact in enumerate(facts)}
        choices: dict[Slots, None] = {}
        for images in folds:
            for slots in product(*(options[fact] for fact in dict.fromkeys(images))):
                chosen = dict(zip(dict.fromkeys(images), slots, strict=True))
                choices[tuple(chosen[image] for image in images)] = None
        return choices

    def _is_rival(
        self, base: View, own: Candidate, members: Mapping[Atom, str], general: Candidate, images: Sequence[Atom]
    ) -> bool:
        """Whether the general candidate, with the names of its images, is consistent and not subsumed in turn."""
        facts = tuple(_as_member(fact, members[image]) for fact, image in zip(general.facts, images, strict=True))
        if self._has_checks and any(own.foldings(facts)):
            return False
        return self._contradiction(self._with_safe_values(general._replace(facts=facts), base), base) is None

    def _contradiction(self, candidate: Candidate, base: View) -> Contradiction | None:
        """Placeholders are tried as they are first, since an example may pass by happening to equal another value."""
        check = partial(self._standard.constraints.contradiction, base)
        return check(candidate.facts) or (check(candidate.with_example()) if candidate.conditions else None)

    def _with_safe_values(self, candidate: Candidate, base: View) -> Candidate:
        """The candidate with conditions that keep each value to choose out of the ranges that would contradict."""
        constraints = self._standard.constraints
        for fact in filter(self._space.abducibles.takes_values, candidate.facts):
            if not is_blank(value := str(fact[2])):
                continue
            if value not in candidate.placeholders():
                candidate = _also(candidate, (value_test("isLiteral(?v0)"), value))
            for rule in constraints.program.restrictions:
                if _tests_values_of(rule, constraints.program.roles.supers(fact[0])):
                    inside, outside = _also(candidate, (rule.filler, value)), (complement(rule.filler), value)
                    if inside.example() and constraints.contradiction(base, inside.with_example()):
                        candidate = safer if (safer := _also(candidate, outside)).example() else candidate
        return candidate

    def _note(self, contradiction: Contradiction, candidate: Candidate, verdict: _Verdict) -> None:
        if len(self.conflicts) < _CONFLICTS_KEPT:
            shown = contradiction._replace(atoms=tuple(candidate._replace(facts=contradiction.atoms).with_example()))
            self.conflicts.append(Conflict(candidate.with_example(), shown))
        if contradiction.rivals:
            other, blank = sorted(contradiction.rivals, key=is_blank)
            # The other modes try every individual anyway, but not every value.
            if is_blank(blank) and (self._standard.mode == "representative" or blank in candidate.placeholders()):
                verdict.merges[blank, other] = None


def _as_member(fact: Atom, name: str) -> Atom:
    return (name, fact[1]) if len(fact) == 2 else edge(name, fact[1], fact[2])


def _also(candidate: Candidate, condition: Atom) -> Candidate:
    return candidate._replace(conditions=(*candidate.conditions, condition))


def _tests_values_of(rule: Restriction, roles: Sequence[str]) -> bool:
    return is_test(rule.filler) and rule.role in roles


def _add_merged(candidates: Candidates, shape: Shape, merge: tuple[Term, Term], rows: list[Row]) -> None:
    blank, other = merge
    columns: list[Argument] = [column(number) for number in range(len(rows[0]))]
    target = columns[rows[0].index(other)] if other in rows[0] else other
    atoms = [rename(atom, {blank: target}) for atom in shape]
    decided = [atom for atom in atoms if is_check(atom) and all(map(is_literal, atom[1:]))]
    if all(passes(test[0], test[1:]) for test in decided):
        candidates.add([atom for atom in atoms if atom not in decided], columns, rows)


def _boxes(shape: Shape, slots: Slots, conditions: tuple[Atom, ...], rows: list[Row]) -> Iterator[Box]:
    """The box, cut up if swapping fresh individuals would turn some of its members into others."""
    facts = [atom for atom in shape if not is_check(atom)]
    ends = tuple(_as_member(fact, slot[0])[1:] for fact, slot in zip(facts, slots, strict=True))
    renamings = normal_form(frozenset(shape))[1] if sum(map(is_blank, constants_of(facts))) > 1 else []
    swaps = [names for names in renamings if all(old == new or is_blank(str(old)) for old, new in names.items())]
    if len(swaps) < 2:
        yield Box(ends, tuple(tuple(map(property_of, slot)) for slot in slots), conditions, tuple(rows))
        return
    orders = [[facts.index(rename(fact, names)) for fact in facts] for names in swaps]
    for member in product(*slots):
        if member == min(tuple(member[position] for position in order) for order in orders):
            yield Box(ends, tuple((property_of(name),) for name in member), conditions, tuple(rows))
