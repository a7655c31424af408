"""What follows when assumed facts are added to the stored ones. Only the difference is worked out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain

from sparql_abduct.datalog.program import Program
from sparql_abduct.logic.atoms import match, substitute, terms_of
from sparql_abduct.logic.rules import Concept, Role, edge, inverse, property_of
from sparql_abduct.logic.terms import Atom, Term
from sparql_abduct.reasoning.evaluator import View
from sparql_abduct.reasoning.matching import matches


class Extension:
    def __init__(self, program: Program, base: View, facts: Iterable[Atom]) -> None:
        self.base = base
        # The landmark and property atoms that the base does not have.
        self.added: dict[Atom, None] = {}
        self._program = program
        self._classes: dict[Term, set[Concept]] = defaultdict(set)
        self._targets: dict[tuple[Role, Term], list[Term]] = defaultdict(list)
        self._terms: dict[Term, None] = {}
        pending = [atom for fact in facts for atom in self._add(fact)]
        for atom in pending:
            for pattern, clause in program.triggers.get((atom[0], len(atom) - 1), ()):
                if (binding := match(pattern, atom, {})) is not None:
                    for full in list(matches(self, clause.body, binding)):
                        pending += self._add(substitute(clause.head, full))

    def holds(self, atom: Atom) -> bool:
        if atom in self.added or (len(atom) == 2 and atom[0] in self._classes.get(terms_of(atom)[0], ())):
            return True
        return self.base.holds(atom)

    def targets(self, role: Role, term: Term) -> Iterable[Term]:
        return chain(self._targets.get((role, term), ()), self.base.targets(role, term))

    def seeds(self, name: Concept | Role, is_role: bool) -> Iterator[Term]:
        yield from self._terms
        yield from self.base.seeds(name, is_role)

    def _add(self, fact: Atom) -> list[Atom]:
        """Records the fact with those above it in the hierarchies, and returns the ones that can set off a rule."""
        program, terms = self._program, terms_of(fact)
        self._terms.update(dict.fromkeys(terms))
        if len(terms) == 1:
            known = self._classes[terms[0]]
            above: list[Atom] = [(concept, *terms) for concept in sorted(program.signature(fact[0]) - known)]
            known |= program.supers(fact[0])
        else:
            supers = (role for role in program.roles.supers(fact[0]) if property_of(role) in program.properties)
            above = list(dict.fromkeys(edge(role, *terms) for role in supers))
        news = [atom for atom in above if atom not in self.added and not self.base.holds(atom)]
        for atom in news:
            self.added[atom] = None
            if len(atom) == 3:
                subject, value = terms_of(atom)
                self._targets[atom[0], subject].append(value)
                self._targets[inverse(atom[0]), value].append(subject)
        return news
