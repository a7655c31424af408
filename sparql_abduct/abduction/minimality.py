"""Minimality and generality, by comparing a candidate with the patterns found.

Does it explain, is it minimal, and is a more general one there? The last is the subsumption of Du, Wang and Shen,
"A Tractable Approach to ABox Abduction over Description Logic Ontologies".

With values still to choose, a candidate is minimal if no fact is needless for every value that meets its conditions.
One value that meets two conditions is not subsumed by two values that meet one each.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeAlias

from sparql_abduct.abduction.frontier import frontier
from sparql_abduct.abduction.instances import PatternParts, fresh, namings, parts_of
from sparql_abduct.abduction.patterns import Pattern, homomorphisms, keys_of, matching_plan
from sparql_abduct.abduction.problem import AbductionProblem
from sparql_abduct.abduction.search import Guide, Search
from sparql_abduct.abduction.verdict_logs import Recorder, VerdictLog
from sparql_abduct.logic.atoms import (
    Binding,
    components,
    constants_of,
    is_check,
    is_ground,
    is_negation,
    match,
    predicate_of,
    rename,
    substitute,
    variables_of,
)
from sparql_abduct.logic.terms import THING, Argument, Atom, Term, is_blank, is_test
from sparql_abduct.reasoner.evaluation.entailment import is_ruled_out
from sparql_abduct.reasoner.evaluation.extension import Extension
from sparql_abduct.reasoner.evaluation.view import has_match, matches
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.reasoner.values.witness import implies, witnesses
from sparql_abduct.runtime.deadline import Deadline


class AssumedFacts(NamedTuple):
    """A set of facts that may be an explanation."""

    facts: tuple[Atom, ...]
    # Tests on the values that are still to choose.
    conditions: tuple[Atom, ...] = ()

    def placeholders(self) -> list[Term]:
        return list(filter(is_blank, constants_of(self.conditions)))

    def example(self) -> dict[Term, Term] | None:
        """Values that meet the conditions, or None if none were found."""
        return next(witnesses(self.conditions), None) if self.conditions else {}

    def homomorphisms(self, into: Sequence[Atom], deadline: Deadline) -> Iterator[list[Atom]]:
        """The images of the facts under each substitution of fresh individuals that makes them some of the others."""
        fresh_ones = (term for term in constants_of(self.facts) if is_blank(term))
        variables: dict[Argument, Argument] = {term: number for number, term in enumerate(fresh_ones)}
        facts = [rename(fact, variables) for fact in self.facts]
        for binding in homomorphisms(facts, into, {}, injective=False):
            deadline.check()
            yield [substitute(fact, binding) for fact in facts]

    def with_example(self) -> list[Atom]:
        names: dict[Argument, Argument] = dict((self.example() or {}).items())
        return [rename(fact, names) for fact in self.facts]


# Whether a more general candidate counts against the subject, given the image of each of its facts there.
IsRival: TypeAlias = Callable[[AssumedFacts, Sequence[Atom]], bool]


class MinimalityChecker:
    """The comparison of one candidate, the subject, with the patterns.

    Whatever it reads of the data goes into the log.
    """

    def __init__(
        self,
        problem: AbductionProblem,
        search: Search,
        negations: Mapping[str, Sequence[Branch]],
        subject: AssumedFacts,
        log: VerdictLog,
    ) -> None:
        self._problem = problem
        self._search = search
        self._negations = negations
        self._subject = subject
        self._log = log
        self._view = Recorder(problem.evaluator, log)
        self._guided: Search | None = None
        # Set once a negation was judged on one example of a value still to choose.
        self.negation_read_example = False

    def explains(self) -> bool:
        return any(True for _ in self._same_size_matches())

    def _same_size_matches(self) -> Iterator[tuple[Pattern, Binding]]:
        """The patterns of which the whole subject is an instance, each with the substitution."""
        facts = self._subject.facts
        for pattern in self._search.found.within(keys_of(facts)):
            if len(pattern.facts) == len(facts):
                yield from ((pattern, binding) for binding in self._fits(pattern, self._subject))

    def is_minimal(self, conditions: tuple[Atom, ...]) -> bool:
        """Whether no fact can go for every value that meets the conditions."""
        return self._is_minimal(self._subject._replace(conditions=conditions), self._search)

    def has_weaker_variant(self) -> bool:
        """Whether the same facts explain under conditions that more values meet."""
        own, values = self._subject.conditions, set(self._subject.placeholders())
        for pattern, binding in self._same_size_matches() if own else ():
            tests = {substitute(atom, binding) for atom in pattern.conditions if is_test(predicate_of(atom))}
            other = tuple(sorted(test for test in tests if not values.isdisjoint(test)))
            # Of two conditions that mean the same, the one that sorts first stays.
            if other < own or not all(implies(other, test) for test in own):
                return True
        return False

    def is_subsumed(self, is_rival: IsRival) -> bool:
        """Whether a minimal explanation is more general and `is_rival`."""
        completed = self._search.completed_size
        known = (
            pattern
            for pattern in self._search.found.within(keys_of(self._subject.facts))
            if len(pattern.facts) <= completed
        )
        if any(self._generalizes(pattern, self._search, is_rival) for pattern in known):
            return True
        if self._search.is_finished or self._is_most_general:
            return False
        # A larger explanation can subsume a smaller one. Only those that fold onto this one are worth finding.
        guided = self._guided = self._guided or Search(
            self._problem, Guide(self._problem.bounds.outlines(self._subject.facts), self._folds_onto_subject)
        )
        for larger in count(int(completed) + 1):
            guided.advance(larger)
            self._log.mentioned |= guided.constants
            self._log.steps = guided.steps_taken
            if any(self._generalizes(pattern, guided, is_rival) for pattern in guided.by_size.get(larger, ())):
                return True
            if guided.ends_at(larger):
                break
        return False

    @cached_property
    def _is_most_general(self) -> bool:
        """Whether it is proved that no more general facts, of any number, explain.

        With FILTERs or negations, it never is.
        """
        branches, program = self._problem.branches, self._problem.evaluator.program
        if any(is_check(atom) for atoms in branches for atom in atoms):
            return False
        weakenings = frontier(self._subject.facts)
        views = (Extension(program, self._view, facts) for facts in weakenings or ())
        return weakenings is not None and not any(has_match(view, atoms, {}) for view in views for atoms in branches)

    def _folds_onto_subject(self, pattern: Pattern) -> bool:
        self._log.mentioned.update(constants_of((*pattern.facts, *pattern.conditions)))
        stored = [atom for atom in pattern.conditions if not is_check(atom)]
        for binding in homomorphisms(pattern.facts, self._subject.facts, {}, injective=False):
            # Stored individuals stay as they are, and facts that then coincide belong to a smaller pattern.
            kept = {variable: binding[variable] for variable in variables_of(stored) if variable in binding}
            if len({substitute(fact, kept) for fact in pattern.facts}) < len(pattern.facts):
                continue
            bound = (substitute(atom, binding) for atom in stored)
            if all(self._view.holds(atom) for atom in bound if is_ground(atom)):
                return True
        return False

    def _is_minimal(self, candidate: AssumedFacts, search: Search) -> bool:
        patterns = search.found.within(keys_of(candidate.facts))
        smaller = (pattern for pattern in patterns if len(pattern.facts) < len(candidate.facts))
        return not any(True for pattern in smaller for _ in self._fits(pattern, candidate))

    def _fits(self, pattern: Pattern, candidate: AssumedFacts) -> Iterator[Binding]:
        """The substitutions under which some of the candidate's facts are an instance of the pattern."""
        bindings, checks = self._bindings(pattern, candidate, injective=True), matching_plan(pattern).checks
        return (binding for binding in bindings if self._passes(pattern, checks, binding, candidate))

    def _bindings(self, pattern: Pattern, candidate: AssumedFacts, *, injective: bool) -> Iterator[Binding]:
        """The ways to map the pattern's facts to the candidate's, and its conditions to the data, checks aside."""
        steps, open_conditions, checks, _ = matching_plan(pattern)

        def extended(position: int, binding: Binding, unused: Sequence[Atom]) -> Iterator[Binding]:
            if position == len(steps):
                self._problem.evaluator.deadline.check()
                yield from self._completions(open_conditions, checks, binding)
                return
            fact, conditions = steps[position]
            for image in unused:
                wider = (
                    match(fact, image, binding)
                    if predicate_of(image) == predicate_of(fact) and len(image) == len(fact)
                    else None
                )
                if wider is not None and all(self._view.holds(substitute(atom, wider)) for atom in conditions):
                    rest = [other for other in unused if other is not image] if injective else unused
                    yield from extended(position + 1, wider, rest)

        return extended(0, {}, candidate.facts)

    def _completions(self, conditions: Sequence[Atom], checks: Sequence[Atom], binding: Binding) -> Iterator[Binding]:
        """The binding with each choice of terms that the checks read. The other conditions need only have a match."""
        checked = variables_of(checks).keys() - binding.keys()
        listed: list[Atom] = [(THING, variable) for variable in sorted(checked)]
        for part in components(substitute(atom, binding) for atom in conditions):
            if not checked.isdisjoint(variables_of(part)):
                listed[:0] = part
            elif not self._view.has_match(tuple(part)):
                return
        yield from matches(self._view, listed, binding)

    def _passes(self, pattern: Pattern, checks: Sequence[Atom], binding: Binding, candidate: AssumedFacts) -> bool:
        """Whether these FILTERs and negations of the pattern hold."""
        for atom in checks:
            check = substitute(atom, binding)
            if is_negation(predicate_of(check)):
                used = AssumedFacts(tuple(substitute(fact, binding) for fact in pattern.facts), candidate.conditions)
                holds = not self._is_excluded(check, used)
            elif any(term in check for term in candidate.placeholders()):
                holds = implies(candidate.conditions, check)
            else:
                holds = self._view.holds(check)
            if not holds:
                return False
        return True

    def _is_excluded(self, negation: Atom, candidate: AssumedFacts) -> bool:
        self.negation_read_example |= any(term in negation for term in candidate.placeholders())
        *facts, negation = AssumedFacts((*candidate.facts, negation), candidate.conditions).with_example()
        view = Extension(self._problem.evaluator.program, self._view, facts)
        return is_ruled_out(view, negation, self._negations)

    def _generalizes(self, pattern: Pattern, search: Search, is_rival: IsRival) -> bool:
        """Whether an instance of the pattern is a minimal explanation that subsumes the subject strictly.

        Say the pattern is takes(a, x), teaches(y, x), and the subject takes(a, u), teaches(a, u).
        `binding` maps x to u and y to a. A naming gives free variables fresh terms in place of
        their images, here x ↦ v₁ and y ↦ v₂, and `general` is the instance so made.
        """
        if not matching_plan(pattern).has_free_variables:
            return False
        parts = parts_of(pattern, self._problem.abducibles)
        for binding in self._bindings(pattern, self._subject, injective=False):
            if self._keeps_value_conditions(pattern, parts, binding):
                images = [substitute(fact, binding) for fact in pattern.facts]
                if any(is_rival(general, images) for general in self._minimal_above(pattern, parts, binding, search)):
                    return True
        return False

    def _keeps_value_conditions(self, pattern: Pattern, parts: PatternParts, binding: Binding) -> bool:
        """Whether the binding keeps the pattern's conditioned values apart, and meets their conditions.

        One value that meets two conditions is a better suggestion than two values, not a special case of it.
        """
        conditions = tuple(parts.value_tests())
        conditioned = [value for value in parts.values if value in variables_of(conditions)]
        are_apart = len({binding[value] for value in conditioned}) == len(conditioned)
        return are_apart and self._passes(pattern, conditions, binding, self._subject)

    def _minimal_above(
        self, pattern: Pattern, parts: PatternParts, binding: Binding, search: Search
    ) -> Iterator[AssumedFacts]:
        """The pattern's minimal instances that the binding maps onto the subject, by more than a renaming.

        The first naming is the most general. If it is only the subject again, or can lose a fact, so is every other.
        """
        fresh_values, checks = {value: fresh(value) for value in parts.values}, matching_plan(pattern).checks
        for attempt, naming in enumerate(namings(parts.free)):
            self._problem.evaluator.deadline.check()
            lifted = {**naming, **fresh_values}
            if _is_strictly_above(lifted, parts.free, binding):
                instance = {**binding, **lifted}
                facts = tuple(substitute(fact, instance) for fact in pattern.facts)
                general = AssumedFacts(facts, tuple(substitute(test, instance) for test in parts.value_tests()))
                if len(set(facts)) < len(facts) or not self._passes(pattern, checks, instance, general):
                    continue
                if self._is_minimal(general, search):
                    yield general
                    continue
            if attempt == 0:
                return


def _is_strictly_above(lifted: Binding, free: Sequence[int], binding: Binding) -> bool:
    """Whether the instance with these fresh terms maps onto the candidate, and by more than a renaming."""
    images: dict[Argument, Argument] = {}
    if any(images.setdefault(term, binding[variable]) != binding[variable] for variable, term in lifted.items()):
        return False
    if any(is_blank(str(binding[variable])) for variable in free if variable not in lifted):
        return False
    return len({image for image in images.values() if is_blank(str(image))}) < len(images)
