"""An evaluator that decides class membership for whole sets of individuals.

Individuals that are known to have the same classes form a group, and the rules that are still open are worked out
once for each group. A rule is then a few set operations. The store is asked only when the facts at hand give no more.
"""

from collections import defaultdict
from collections.abc import Iterable

from sparql_abduct.logic.atoms import is_unary, predicate_of, subject_of, subject_term_of
from sparql_abduct.logic.rules import Concept, Restriction, Role, inverse
from sparql_abduct.logic.terms import THING, TYPE, Atom, Term, is_literal, is_test
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.module.column_facts import ColumnFacts
from sparql_abduct.reasoner.values.evaluate import passes
from sparql_abduct.runtime.deadline import Deadline

# Asking about so few costs the store less than another request does.
_FEW_TERMS = 50


def is_enough(program: Program, role: Role, rule: Restriction) -> bool:
    """Whether any link by this stored role meets the restriction, as it does if the role's range is the filler."""
    return rule.filler == THING or rule.filler in program.implied_classes(role, 2)[1]


class SetEvaluator(TabledEvaluator):
    """A `TabledEvaluator` that derives classes a set of individuals at a time.

    Links that chains and hasValue imply are left to the base class.
    """

    def __init__(self, program: Program, stored: ColumnFacts, deadline: Deadline) -> None:
        super().__init__(program, stored, deadline)
        self._stored = stored
        self._groups: dict[frozenset[Concept], set[Term]] = defaultdict(set)
        self._grouped: set[Term] = set()
        # Whose stored classes have been admitted, and who has a goal and still waits for that.
        self._typed: set[Term] = set()
        self._untyped: set[Term] = set()
        self._goals: dict[tuple[Concept, ...], set[Term]] = defaultdict(set)
        self._decided: dict[tuple[Concept, ...], set[Term]] = defaultdict(set)
        self._has_news = False

    def demand(self, atom: Atom) -> None:
        if is_unary(atom) and isinstance(subject_term_of(atom), str):
            self.demand_members(predicate_of(atom), {subject_term_of(atom)})
        else:
            super().demand(atom)

    def demand_among(self, concepts: tuple[Concept, ...], terms: set[Term]) -> None:
        """Notes that these classes are to be decided for the terms. Many classes at once cost little more than one."""
        new = terms - self._decided[concepts]
        if new and not new <= self._goals[concepts]:
            self._goals[concepts] |= new
            if untyped := new - self._typed:
                self._untyped |= untyped
                self._group(untyped)
            self._has_news = True

    def demand_members(self, concept: Concept, terms: set[Term]) -> None:
        if concept != THING and not is_test(concept):
            self.demand_among((concept,), terms)

    def holds(self, atom: Atom) -> bool:
        if not is_unary(atom) or not isinstance(member := subject_of(atom), str):
            return super().holds(atom)
        concept = predicate_of(atom)
        if member in self._decided[concept,]:
            return concept in self.classes(member)
        return bool(self.members_among(concept, [member]))

    def admit(self, terms: Iterable[Term], concepts: frozenset[Concept]) -> None:
        self._group(members := set(terms))
        self._admit(members, concepts)

    def learn(self, term: Term, concepts: frozenset[Concept]) -> None:
        self._group({term})
        self._move({term}, self.classes(term), concepts)

    def members_among(self, concept: Concept, terms: Iterable[Term]) -> set[Term]:
        asked = set(terms)
        if is_test(concept):
            return {term for term in asked if passes(concept, (term,))}
        self.demand_members(concept, asked)
        if self._goals:
            self.run_to_fixpoint()
        return self._known_among(concept, asked)

    def run_to_fixpoint(self) -> None:
        super().run_to_fixpoint()
        while self._goals:
            self.deadline.check()
            self._admit_stored_classes()
            super().run_to_fixpoint()
            self._has_news = False
            rules, untyped = self._open_rules()
            for rule, terms in rules:
                self._apply(rule, terms)
            if not self._has_news and not self._read_on(rules, untyped):
                for concepts, terms in self._goals.items():
                    self._decided[concepts] |= terms
                self._goals.clear()

    def _known_among(self, concept: Concept, terms: set[Term]) -> set[Term]:
        if concept == THING:
            return terms
        return set[Term]().union(*(terms & group for known, group in self._groups.items() if concept in known))

    def _group(self, terms: set[Term]) -> None:
        """Puts newcomers into their first group. Only a literal or a nominal's member can differ from the others."""
        new = terms - self._grouped
        self._grouped |= new
        plain = {term for term in new if not is_literal(term)}.difference(self.program.nominals)
        for term in new - plain:
            self._groups[self.classes(term)].add(term)
        if plain:
            known = self.classes(next(iter(plain)))
            self._groups[known] |= plain
            self._classes.update(dict.fromkeys(plain, known))

    def _admit_stored_classes(self) -> None:
        column = self._stored.column(TYPE)
        arrived = self._untyped - column.unlisted(self._untyped)
        self._untyped -= arrived
        self._typed |= arrived
        alike: dict[frozenset[Concept] | None, set[Term]] = defaultdict(set)
        for term in arrived:
            alike[column.links.get(term)].add(term)
        for types, terms in alike.items():
            self._admit(terms, types or frozenset())

    def _open_rules(self) -> tuple[list[tuple[Restriction, set[Term]]], set[Term]]:
        """Each restriction with the terms that it could still help, and the terms whose stored classes could."""
        rules: dict[int, tuple[Restriction, set[Term]]] = {}
        untyped: set[Term] = set()
        for concepts, terms in self._goals.items():
            for known, group in self._groups.items():
                if not known.issuperset(concepts) and (some := terms & group):
                    untyped |= self._untyped & some
                    for rule in self.program.restrictions_for(concepts, known):
                        rules.setdefault(id(rule), (rule, set()))[1].update(some)
        return list(rules.values()), untyped

    def _apply(self, rule: Restriction, terms: set[Term]) -> None:
        """Applies the rule to the facts at hand."""
        found: set[Term] = set()
        for role in self.program.stored_subs(rule.role):
            column = self._stored.column(role)
            if is_enough(self.program, role, rule):
                found |= terms & column.holders
            elif linked := column.links.keys() & terms:
                fillers = self._fillers(rule, set[Term]().union(*map(column.links.__getitem__, linked)))
                found |= linked & set[Term]().union(*map(self._stored.column(inverse(role)).links.__getitem__, fillers))
        if not self.program.is_stored(rule.role):
            lists = {term: self._targets.get((rule.role, term), ()) for term in terms - found}
            fillers = self._fillers(rule, set[Term]().union(*lists.values()))
            found.update(term for term, targets in lists.items() if not fillers.isdisjoint(targets))
        self._admit(found, frozenset([rule.head]))

    def _fillers(self, rule: Restriction, neighbours: set[Term]) -> set[Term]:
        if is_test(rule.filler):
            return {term for term in neighbours if rule.filler in self.classes(term)}
        self.demand_members(rule.filler, neighbours)
        return self._known_among(rule.filler, neighbours)

    def _admit(self, terms: set[Term], concepts: frozenset[Concept]) -> None:
        for known, group in list(self._groups.items()) if terms else ():
            if moved := terms & group:
                self._move(moved, known, concepts)

    def _move(self, terms: set[Term], known: frozenset[Concept], concepts: frozenset[Concept]) -> None:
        """Gives more classes to terms of the group `known`."""
        if (closed := self.program.close(known, concepts)) == known:
            return
        self._groups[known] -= terms
        if not self._groups[known]:
            del self._groups[known]
        self._groups[closed] |= terms
        self._classes.update(dict.fromkeys(terms, closed))
        self._has_news = True
        for term in sorted(self._on_class.keys() & terms):
            self._wake(term)

    def _read_on(self, rules: list[tuple[Restriction, set[Term]]], untyped: set[Term]) -> bool:
        """Reads what the open rules still need, and says whether there was anything.

        Classes close most rules, so they come first, and chains last.
        """
        stored = self._stored
        is_missing = stored.want_links(TYPE, untyped)
        for rule, terms in rules:
            asked = terms - untyped if len(untyped) > _FEW_TERMS else terms
            for role in self.program.stored_subs(rule.role):
                want = stored.want_presence if is_enough(self.program, role, rule) else stored.want_links
                is_missing |= want(role, asked)
        if is_missing:
            stored.fetch()
        return is_missing or bool(untyped) or self._follow_implied(rules)

    def _follow_implied(self, rules: list[tuple[Restriction, set[Term]]]) -> bool:
        """Demands the implied links that the rules read, and says whether any were new."""
        implied = ((rule.role, terms) for rule, terms in rules if not self.program.is_stored(rule.role))
        new = [(role, term) for role, terms in implied for term in sorted(terms) if (role, term) not in self._targets]
        for role, term in new:
            self.demand_targets(role, term)
        return bool(new)
