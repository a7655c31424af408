"""What a program derives from the stored facts, worked out only as far as it is asked."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import compress
from typing import TypeAlias

from sparql_abduct.logic.atoms import is_unary, predicate_of, subject_term_of, terms_of
from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import Concept, Reflexive, Restriction, Role, ValueLink, edge
from sparql_abduct.logic.terms import THING, Atom, Term, is_literal, is_test
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.evaluation.plans import Bounds, Planner, ScanPlan, planner_for
from sparql_abduct.reasoner.evaluation.used_names import read_vocabulary
from sparql_abduct.reasoner.evaluation.windows import windows
from sparql_abduct.reasoner.values.equality import denotation, stored_form
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.runtime.deadline import Deadline

# How many of a hub's neighbours are tried as witnesses before all of them are fetched.
WITNESSES = 32
# Before a transitive role, it names the table of what implies the role otherwise than by transitivity.
_ONE_STEP = "#step "
# From this many landmarks and properties on, most rules tend to be about names that the data does not use.
LARGE_PROGRAM = 100

Task: TypeAlias = Callable[[], None]


class TabledEvaluator:
    """A tabled, goal-directed evaluator of one program over the stored facts.

    Goals are demanded in bulk and then settled, a request a round.
    """

    def __init__(self, program: Program, facts: Facts, deadline: Deadline) -> None:
        self.program = program
        self.facts = facts
        self.deadline = deadline
        self._classes: dict[Term, frozenset[Concept]] = {}
        self._targets: dict[tuple[Role, Term], dict[Term, None]] = {}
        self._bounds: dict[Term, Bounds | None] = {}
        self._edges: set[Atom] = set()
        self._demanded: set[Atom] = set()
        self._pursued: set[tuple[Term, int]] = set()
        self._on_class: dict[Term, dict[Concept, list[Task]]] = defaultdict(dict)
        self._on_target: dict[tuple[Role, Term], list[Callable[[Term], None]]] = defaultdict(list)
        self._ready: deque[Task] = deque()
        self._waiting: list[Task] = []
        self._postponed: list[Task] = []
        # Demanded since the last `run_to_fixpoint`. Reading any other answer must not start a round for these.
        self._unsettled: set[object] = set()

    @cached_property
    def planner(self) -> Planner:
        """The planner of this program's lookups.

        For a large program it first asks which classes and properties the data uses at all.
        """
        program = self.program
        if len(program.landmarks) + len(program.properties) < LARGE_PROGRAM:
            return planner_for(program, None)
        return planner_for(program, read_vocabulary(self.facts, program.concluding, program.properties))

    @property
    def is_at_rest(self) -> bool:
        """Whether no work or request is waiting, as it is after a stop halfway."""
        return not self._unsettled

    @property
    def is_possible(self) -> Callable[[Concept | Role], bool]:
        return self.planner.is_possible

    def bounds(self, term: Term) -> Bounds:
        return self._bounds.get(term) or self.bounds_of([term])[0]

    def bounds_of(self, terms: Sequence[Term]) -> list[Bounds]:
        """What each term's own classes and the presence of its links say of it."""
        found: dict[Term, Bounds | None] = self._bounds
        while missing := [term for term in terms if found.get(term) is None]:
            found.update((term, self._bounds_at_hand(term)) for term in missing)
            if None in map(found.get, missing):
                self.facts.fetch()
        return list(filter(None, map(found.get, terms)))

    def _bounds_at_hand(self, term: Term) -> Bounds | None:
        self.deadline.check()
        types, present = self.facts.types(term), self._present(self.planner.telling_roles(None), term)
        if types is None or present is None:
            return None
        return self.planner.bounds(self.program.close(self._evident_classes(term), types), present)

    def _present(self, roles: Sequence[Role], term: Term) -> frozenset[Role] | None:
        """Those of the stored roles that the term has, or None until all are known."""
        if (possible := self.facts.narrowed(roles, term)) is None:
            return None
        presence = [self.facts.has(role, term) for role in possible]
        return None if None in presence else frozenset(compress(possible, presence))

    def holds(self, atom: Atom) -> bool:
        self.deadline.check()
        if is_test(predicate_of(atom)):
            return passes(predicate_of(atom), terms_of(atom))
        if atom not in self._demanded:
            self.demand(atom)
        if atom in self._unsettled:
            self.run_to_fixpoint()
        if is_unary(atom):
            return predicate_of(atom) in self.classes(subject_term_of(atom)) or predicate_of(atom) == THING
        return atom in self._edges

    def targets(self, role: Role, term: Term) -> Collection[Term]:
        self.demand_targets(role, term)
        if (role, term, None) in self._unsettled:
            self.run_to_fixpoint()
        return self._targets[role, term].keys()

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        seen: set[Term] = set()
        for window in windows():
            while (found := self.candidates(self.planner.scan(name, is_role), window)) is None:
                self.facts.fetch()
            yield from (term for term in found[0] if term not in seen)
            seen.update(found[0])
            if found[1]:
                return

    def demand(self, atom: Atom) -> None:
        """Notes a ground atom for the next `run_to_fixpoint` to decide."""
        if atom not in self._demanded and not is_test(predicate_of(atom)):
            self._demanded.add(atom)
            terms = terms_of(atom)
            if not self.planner.is_possible(predicate_of(atom)):
                return
            if len(terms) == 2:
                self._schedule(atom, partial(self._decide_edge, predicate_of(atom), *terms))
            elif predicate_of(atom) not in self.classes(terms[0]):
                self._schedule(atom, partial(self._decide_class, predicate_of(atom), *terms))

    def demand_targets(self, role: Role, term: Term) -> None:
        if (role, term) not in self._targets:
            self._targets[role, term] = {}
            is_closure = not role.startswith(_ONE_STEP) and self.program.roles.is_transitive(role)
            self._schedule((role, term, None), partial(self._close if is_closure else self._follow, role, term))

    def run_to_fixpoint(self) -> None:
        while True:
            while self._ready:
                self.deadline.check()
                self._ready.popleft()()
            if self._waiting:
                self.facts.fetch()
                self._ready.extend(self._waiting)
                self._waiting.clear()
            elif self._postponed:
                self._ready.extend(self._postponed)
                self._postponed.clear()
            else:
                self._unsettled.clear()
                return

    def classes(self, term: Term) -> frozenset[Concept]:
        """The classes that the term is known to have so far."""
        known = self._classes.get(term)
        if known is None:
            known = self._classes[term] = self._evident_classes(term)
        return known

    def _evident_classes(self, term: Term) -> frozenset[Concept]:
        """The classes that the term has whatever the data says."""
        given = [THING]
        given += self.program.nominals.get(denotation(term), ()) if self.program.nominals else ()
        if is_literal(term):
            given += (test for test in self.program.tests if passes(test, (term,)))
        return self.program.close(frozenset(), frozenset(given))

    def learn(self, term: Term, concepts: frozenset[Concept]) -> None:
        self._classes[term] = self.program.close(self.classes(term), concepts)
        self._wake(term)

    def admit(self, terms: Iterable[Term], concepts: frozenset[Concept]) -> None:
        """Takes it as proven that the terms are in these classes."""
        for term in terms:
            self.learn(term, concepts)

    def candidates(self, plan: ScanPlan, window: float) -> tuple[list[Term], bool] | None:
        """The individuals that a scan finds, and whether those are all; None until fetched."""
        scan = self.facts.scan(plan.sources, window)
        if scan is None:
            return None
        for source, members in scan.members.items():
            if given := plan.gives(source):
                self.admit(members, given)
        return sorted({*plan.individuals}.union(*scan.members.values())), scan.is_whole

    def _schedule(self, question: object, step: Task) -> None:
        self._unsettled.add(question)
        self._ready.append(step)

    def _wake(self, term: Term) -> None:
        """Resumes the steps that waited for a class which the term now has."""
        if watchers := self._on_class.get(term):
            for concept in [concept for concept in watchers if concept in self._classes[term]]:
                self._ready.extend(watchers.pop(concept))

    def _when_in(self, concept: Concept, term: Term, step: Task) -> None:
        if concept == THING or concept in self.classes(term):
            self._ready.append(step)
        else:
            self._on_class[term].setdefault(concept, []).append(step)
            self.demand((concept, term))

    def _for_targets(self, role: Role, term: Term, action: Callable[[Term], None]) -> None:
        self.demand_targets(role, term)
        self._on_target[role, term].append(action)
        self._ready.extend(partial(action, target) for target in self._targets[role, term])

    def _add_target(self, role: Role, term: Term, target: Term) -> None:
        known = self._targets[role, term]
        if target not in known:
            known[target] = None
            self._ready.extend(partial(action, target) for action in self._on_target.get((role, term), ()))

    def _decide_class(self, concept: Concept, term: Term) -> None:
        types = self.facts.types(term)
        if types is not None:
            self.learn(term, types)
            known = self.classes(term)
            if concept in known:
                return
            if (present := self._present(self.planner.telling_roles(concept), term)) is not None:
                given, open_questions = self.planner.plan(concept, known, present)
                self.learn(term, given)
                for rule in open_questions:
                    if (term, id(rule)) not in self._pursued:
                        self._pursued.add((term, id(rule)))
                        self._seek_witness(rule, term)
                return
        self._waiting.append(partial(self._decide_class, concept, term))

    def _seek_witness(self, rule: Restriction, term: Term) -> None:
        """Looks for a neighbour of the term that has the restriction's filler.

        Tries a few neighbours first, since a hub is usually needed for one.
        """
        samples = [self.facts.links(role, term, WITNESSES) for role in self.planner.stored_subs(rule.role)]
        if None in samples:
            self._waiting.append(partial(self._seek_witness, rule, term))
            return

        def test(neighbour: Term) -> None:
            self._when_in(rule.filler, neighbour, partial(self.learn, term, frozenset([rule.head])))

        def test_all() -> None:
            if rule.head not in self.classes(term):
                self._for_targets(rule.role, term, test)

        for sample in filter(None, samples):
            for neighbour in sorted(sample)[:WITNESSES]:
                test(neighbour)
        self._postponed.append(test_all)

    def _decide_edge(self, name: str, subject: Term, value: Term) -> None:
        atom = (name, subject, value)
        stored = [edge(role, subject, value) for role in self.planner.stored_subs(name)]
        found = [self.facts.has_link(predicate_of(fact), *terms_of(fact)) for fact in stored]
        if any(found):
            self._edges.add(atom)
        elif None in found:
            self._waiting.append(partial(self._decide_edge, name, subject, value))
        elif not self.program.is_stored(name):
            spellings = value, stored_form(value)
            self._for_targets(name, subject, lambda target: self._edges.add(atom) if target in spellings else None)

    def _close(self, role: Role, term: Term) -> None:
        """Fills the table of a transitive role, as reachability by single steps, each of which is followed once."""
        step = partial(self._for_targets, _ONE_STEP + role, action=partial(self._add_target, role, term))
        step(term)
        self._for_targets(role, term, step)

    def _follow(self, table: str, term: Term) -> None:
        """Fills the table of a role, or of its single steps."""
        role, add = table.removeprefix(_ONE_STEP), partial(self._add_target, table, term)
        self._follow_stored(role, add, term)
        for chain in self.planner.chains(role):
            if not is_transitivity(chain):
                self._walk(chain.steps, add, term)
            elif not self.program.roles.are_equivalent(chain.sup, role):
                self._for_targets(chain.sup, term, add)
        for link, is_forward in self.program.links(role):
            if isinstance(link, Reflexive):
                add(term)
            elif is_forward:
                self._when_in(link.trigger, term, partial(add, link.value))
            elif term == link.value:
                self._gather(link, add)

    def _follow_stored(self, role: Role, add: Callable[[Term], None], term: Term) -> None:
        lists = [self.facts.links(sub, term) for sub in self.planner.stored_subs(role)]
        if None in lists:
            self._waiting.append(partial(self._follow_stored, role, add, term))
            return
        for target in sorted({target for found in filter(None, lists) for target in found}):
            add(target)

    def _walk(self, steps: Sequence[Role], arrive: Callable[[Term], None], term: Term) -> None:
        self._for_targets(steps[0], term, partial(self._walk, steps[1:], arrive) if len(steps) > 1 else arrive)

    def _gather(self, link: ValueLink, add: Callable[[Term], None]) -> None:
        """Follows a hasValue backward, from its value to each individual that has it."""
        found = self.candidates(self.planner.scan(link.trigger, False), math.inf)
        if found is None:
            self._waiting.append(partial(self._gather, link, add))
            return
        for individual in found[0]:
            self._when_in(link.trigger, individual, partial(add, individual))

    def members_among(self, concept: Concept, terms: Iterable[Term]) -> set[Term]:
        atoms = [(concept, term) for term in terms]
        for atom in atoms:
            self.demand(atom)
        return {subject_term_of(atom) for atom in atoms if self.holds(atom)}
