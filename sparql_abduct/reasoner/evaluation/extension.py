"""What follows when assumed facts are added to the stored ones. Only the difference is worked out."""

from collections import defaultdict, deque
from collections.abc import Collection, Container, Iterable, Iterator, Set
from itertools import chain, product

from sparql_abduct.logic.atoms import (
    is_binary,
    is_unary,
    object_term_of,
    predicate_of,
    subject_term_of,
    terms_of,
)
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Role, edge, inverse, property_of
from sparql_abduct.logic.terms import THING, Atom, Term, is_blank
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.evaluation.plans import Bounds
from sparql_abduct.reasoner.evaluation.view import View


class Extension:
    """A view of stored and assumed facts together, by forward chaining from the assumed ones."""

    def __init__(
        self,
        program: Program,
        base: View,
        facts: Iterable[Atom],
        watched: Container[str] = (),
        until: Set[Concept] = frozenset(),
    ) -> None:
        """Adds the facts to the base, and chains forward from them.

        `new_links` has every link of the `watched` properties.

        The chaining ends early once one of the classes `until` has a new member, which is then `reached`.
        """
        self.base = base
        # The links that a goal or a rule reads, and that the base does not have.
        self.new_links: dict[Atom, None] = {}
        self.reached: Atom | None = None
        self._program = program
        self._watched = watched
        # The transitive properties with a new step, whose paths are only followed when they are asked for.
        self._unclosed: set[str] = set()
        self._links: set[Atom] = set()
        # The links that transitivity gave, over which it need not be applied again.
        self._shortcuts: set[Atom] = set()
        self._terms: dict[Term, None] = {}
        self._targets: dict[Term, dict[Role, list[Term]]] = defaultdict(dict)
        # Of each individual that gets a class: all that it is known to have, and the landmarks that may be new.
        self._classes: dict[Term, frozenset[Concept]] = {}
        self._gained: dict[Term, set[Concept]] = defaultdict(set)
        self._pending_classes: dict[Term, set[Concept]] = defaultdict(set)
        self._pending_links: deque[Atom] = deque()
        for fact in facts:
            self._terms.update(dict.fromkeys(terms_of(fact)))
            if is_unary(fact):
                self._pending_classes[subject_term_of(fact)].add(predicate_of(fact))
            else:
                self._add_link(fact)
        while (self._pending_links or self._pending_classes) and not self.reached:
            if self._pending_links:
                self._follow_link(self._pending_links.popleft())
            else:
                term = next(iter(self._pending_classes))
                gained = self._add_classes(term, self._pending_classes.pop(term))
                self.reached = next(
                    ((each, term) for each in sorted(until & gained) if not self._had(each, term)), None
                )
                self._follow_classes(term, () if self.reached else gained)

    def holds(self, atom: Atom) -> bool:
        if atom in self._links or (
            is_unary(atom) and predicate_of(atom) in self._classes.get(subject_term_of(atom), ())
        ):
            return True
        return self.base.holds(atom) or (
            predicate_of(atom) in self._unclosed
            and object_term_of(atom) in self.targets(predicate_of(atom), subject_term_of(atom))
        )

    def targets(self, role: Role, term: Term) -> Iterable[Term]:
        def steps(source: Term) -> Iterable[Term]:
            return chain(self._targets[source].get(role, ()), self._stored_targets(role, source))

        return reachable(steps(term), steps) if property_of(role) in self._unclosed else steps(term)

    def _stored_targets(self, role: Role, term: Term) -> Iterable[Term]:
        return self.base.targets(role, term) if self.base.is_possible(role) else ()

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        yield from dict.fromkeys([*self._terms, *self._classes, *self._targets])
        yield from self.base.seeds(name, is_role)

    def bounds(self, term: Term) -> Bounds:
        certain, uncertain = self.base.bounds(term)
        gained = self._gained.get(term, ())
        return Bounds(certain.union(gained), uncertain.difference(gained))

    def is_possible(self, name: Concept | Role) -> bool:
        return True

    def is_new(self, atom: Atom) -> bool:
        """Whether a link or a membership of a landmark holds here, and not in the base."""
        if is_binary(atom):
            return atom in self.new_links
        [term] = terms_of(atom)
        return predicate_of(atom) in self._gained.get(term, ()) and not self._had(predicate_of(atom), term)

    def new_members(self, landmarks: Set[Concept]) -> Iterator[Atom]:
        """The memberships of these classes that hold here, and not in the base."""
        for term, gained in self._gained.items():
            yield from ((concept, term) for concept in sorted(landmarks & gained) if not self._had(concept, term))

    def _had(self, landmark: Concept, term: Term) -> bool:
        certain, uncertain = self.base.bounds(term)
        return landmark in certain or (landmark in uncertain and self.base.holds((landmark, term)))

    def _add_link(self, link: Atom) -> None:
        """Records the link with those above it in the hierarchy."""
        if link in self._links:
            return
        for role, is_read in self._program.roles_above(predicate_of(link)):
            if (atom := edge(role, *terms_of(link))) in self._links:
                continue
            self._links.add(atom)
            if is_read and self.base.holds(atom):
                continue
            subject, value = terms_of(atom)
            self._targets[subject].setdefault(predicate_of(atom), []).append(value)
            self._targets[value].setdefault(inverse(predicate_of(atom)), []).append(subject)
            if is_read:
                self.new_links[atom] = None
                self._pending_links.append(atom)

    def _follow_link(self, link: Atom) -> None:
        subject, value = terms_of(link)
        for role, source, target in (predicate_of(link), subject, value), (inverse(predicate_of(link)), value, subject):
            heads = self._program.restriction_heads.get(role, {})
            self._conclude(heads.get(THING, ()), source)
            if len(heads) > (THING in heads):
                certain, uncertain = self.base.bounds(target)
                known = self._classes.get(target, certain)
                for filler in sorted((heads.keys() & known) | (heads.keys() & uncertain)):
                    if filler in known or self._had(filler, target):
                        self._conclude(heads[filler], source)
        for chain_rule, position in self._program.chain_steps.get(predicate_of(link), ()):
            steps = chain_rule.steps
            if is_transitivity(chain_rule):
                if position == 0 and link not in self._shortcuts:
                    self._close_over(link)
                continue
            first, last = (subject, value) if steps[position] == predicate_of(link) else (value, subject)
            if starts := self._walk(first, map(inverse, reversed(steps[:position]))):
                for start, end in product(starts, self._walk(last, steps[position + 1 :])):
                    self._add_link(edge(chain_rule.sup, start, end))

    def _close_over(self, step: Atom) -> None:
        """Joins each path of a transitive property that ends at a new step to each that starts from it."""
        name, (subject, value) = predicate_of(step), terms_of(step)
        if name in self._program.unread_closures and name not in self._watched:
            self._unclosed.add(name)
            return
        for start, end in product(
            [subject, *self.targets(inverse(name), subject)], [value, *self.targets(name, value)]
        ):
            if (shortcut := (name, start, end)) not in self._links:
                self._shortcuts.add(shortcut)
                self._add_link(shortcut)

    def _walk(self, start: Term, steps: Iterable[Role]) -> Collection[Term]:
        reached = {start: None}
        for step in steps:
            reached = {target: None for term in reached for target in self.targets(step, term)}
        return reached

    def _conclude(self, concepts: Iterable[Concept], term: Term) -> None:
        """Queues the classes that are new to the term.

        Most links only repeat a class that the individual has, and then nothing more of it need be read.
        """
        known = self._classes.get(term)
        for concept in concepts:
            if not (self.base.holds((concept, term)) if known is None else concept in known):
                self._pending_classes[term].add(concept)

    def _add_classes(self, term: Term, concepts: set[Concept]) -> frozenset[Concept]:
        """Closes the term's classes under the inclusions, and gives the landmarks that this adds."""
        program, (certain, uncertain) = self._program, self.base.bounds(term)
        before = self._classes.get(term, certain)
        known = program.close(before, frozenset(concepts))
        while uncertain:
            partners = (program.partners[each] & uncertain for each in program.partners.keys() & (known - before))
            unasked = sorted(frozenset[Concept]().union(*partners) - known)
            if not (confirmed := frozenset(each for each in unasked if self._had(each, term))):
                break
            known = program.close(known, confirmed)
        self._classes[term] = known
        gained = (known - before) & program.landmarks
        self._gained[term] |= gained
        return gained

    def _follow_classes(self, term: Term, gained: Collection[Concept]) -> None:
        """Applies the restrictions whose filler the term has gained to its neighbours, and hasValue to itself."""
        program = self._program
        new_targets = self._targets[term]
        for filler in sorted(program.restrictions_by_filler.keys() & gained):
            heads_by_role = program.restrictions_by_filler[filler]
            for role in [role for role in new_targets if role in heads_by_role]:
                for neighbour in new_targets[role]:
                    self._conclude(heads_by_role[role], neighbour)
            # A fresh individual has no stored link, but for a loop by a reflexive property or a hasValue.
            if (is_blank(term) and not program.value_links) or self._had(filler, term):
                continue
            for role in filter(self.base.is_possible, heads_by_role):
                for neighbour in self.base.targets(role, term):
                    self._conclude(heads_by_role[role], neighbour)
        for trigger in sorted(program.value_links_by_trigger.keys() & gained):
            for link in program.value_links_by_trigger[trigger]:
                self._add_link(edge(link.role, term, link.value))
