"""The ways in which a goal can hold: in the data, by assumption, or by a rule."""

from collections.abc import Container, Iterator, Sequence
from functools import cache
from itertools import filterfalse, product

from sparql_abduct.abduction.abducibles import Abducibles
from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.abduction.subsumption import without_implied
from sparql_abduct.logic.atoms import (
    arguments_of,
    arity_of,
    predicate_of,
    subject_of,
    substitute,
    unify,
    variables_among,
    with_predicate,
)
from sparql_abduct.logic.clauses import Clause, as_clause, is_plain
from sparql_abduct.logic.rules import (
    Concept,
    Inclusion,
    Reflexive,
    Restriction,
    Role,
    ValueLink,
    edge,
    is_nominal,
    property_of,
)
from sparql_abduct.logic.terms import THING, Argument, Atom, Term
from sparql_abduct.owl.open_world import is_partial_definition
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.datalog.rule_index import Successor, successor_of

# A transitive link is a run of stored and assumed stretches, and so is the way along which a class is handed on.
# These two helper goals make the stretches alternate. A stored stretch is then one condition, however long it is.
ONE_STEP = "#step "
ASSUMED_FIRST = "#run "

# Above the variables of any goal, which has two arguments at most.
_X, _Y, _Z = 2, 3, 4


def is_path_goal(goal: Atom) -> bool:
    name: str = predicate_of(goal)
    return name.startswith((ONE_STEP, ASSUMED_FIRST))


def predicate_behind(name: str) -> str:
    """The property that a path goal is about, and for any other goal its own predicate."""
    return name.removeprefix(ONE_STEP).removeprefix(ASSUMED_FIRST)


class Unfolding:
    """The program, read backward: for a goal, one pattern for each way in which facts can make it hold."""

    def __init__(
        self, program: Program, abducibles: Abducibles, asked: Container[Concept], ground_in: Sequence[Term] | None
    ) -> None:
        """Prepares the unfolding of the program's goals.

        With `ground_in`, an assumed fact takes its individuals from there at once, so that every table is finite.

        A definition that is used only in part is unfolded for the `asked` classes alone. The result is incomplete
        either way, and the others would multiply the search.
        """
        self._asked = asked
        self._program = program
        self._abducibles = abducibles
        self._ground_in = ground_in
        self._rules_for = cache(self._needed_rules)
        self._ways = cache(self._general_ways)
        self.of = cache(self._ways_of)
        self.breadth = cache(self._breadth)
        self.is_recursive = cache(self._is_recursive)

    def _is_recursive(self, name: str) -> bool:
        return name in self._program.recursive or (
            name in self._program.properties and self._program.roles.is_transitive(name)
        )

    def _breadth(self, name: str, depth: int = 2) -> int:
        """A guess at how many patterns prove a class, by its rules down to some depth."""
        concept, abducibles = predicate_behind(name), self._abducibles
        ways = len(abducibles.classes_below(concept))
        for rule in self._rules_for(concept, concept) if depth else ():
            if isinstance(rule, Restriction):
                ways += len(abducibles.roles_below(rule.role)) * (1 + self.breadth(rule.filler, depth - 1))
            else:
                ways += min(self.breadth(part, depth - 1) for part in rule.body)
        return ways

    def _ways_of(self, goal: Atom) -> list[Pattern]:
        """The patterns for a goal whose variables are 0 and 1, all but that it holds in the data."""
        found = []
        for way in self._ways(predicate_of(goal), arity_of(goal)):
            if (binding := unify(arguments_of(goal), arguments_of(way.head), {})) is not None:
                found += self._grounded(way.under(binding))
        return found

    def _grounded(self, way: Pattern) -> list[Pattern]:
        if self._ground_in is None or not way.facts:
            return [way]
        [fact] = way.facts
        open_ends = list(
            variables_among([subject_of(fact)] if self._abducibles.takes_values(fact) else arguments_of(fact))
        )
        choices = product(self._ground_in, repeat=len(open_ends))
        return [way.under(dict(zip(open_ends, choice, strict=True))) for choice in choices]

    def _general_ways(self, name: str, arity: int) -> list[Pattern]:
        if arity == 1:
            return self._class_ways(name)
        if name.startswith(ONE_STEP):
            return list(self._single_steps(name, name.removeprefix(ONE_STEP)))
        head = (name, _X, _Y)
        if name.startswith(ASSUMED_FIRST):
            role = name.removeprefix(ASSUMED_FIRST)
            step = ONE_STEP + role
            return [*self._as(name, step, 2), Pattern(head, goals=((step, _X, _Z), (role, _Z, _Y)))]
        if not self._program.roles.is_transitive(name):
            return list(self._single_steps(name, name))
        run = ASSUMED_FIRST + name
        after_stored = Pattern(head, conditions=((name, _X, _Z),), goals=((run, _Z, _Y),))
        return [*self._as(name, run, 2), after_stored]

    def _as(self, name: str, other: str, arity: int) -> list[Pattern]:
        """The ways of another goal as this one's own, which saves passing each answer through a table."""
        return [way._replace(head=with_predicate(way.head, name)) for way in self._ways(other, arity)]

    def _class_ways(self, name: str, purpose: Successor | None = None) -> list[Pattern]:
        """The patterns that prove a class.

        With a `purpose`, the class is wanted only for the link that it implies by hasValue.
        """
        program, head, concept = self._program, (name, _X), predicate_behind(name)
        rules = self._rules_for(concept, purpose or concept)
        loops = [rule for rule in rules if isinstance(rule, Restriction) and self._hands_on(rule, concept)]
        if loops and name == concept:
            path, run = program.roles.path(list(dict.fromkeys(rule.role for rule in loops))), ASSUMED_FIRST + concept
            return [*self._as(name, run, 1), Pattern(head, conditions=((path, _X, _Z),), goals=((run, _Z),))]
        subs = set(program.subs(concept))
        ways = [Pattern(head, facts=((kind, _X),)) for kind in self._abducibles.classes_below(concept)]
        for rule in rules:
            if isinstance(rule, Restriction) and rule in loops:
                ways.append(Pattern(head, goals=((ONE_STEP + rule.role, _X, _Y), (concept, _Y))))
            elif not (isinstance(rule, Restriction) and rule.filler == THING and not program.roles.chains(rule.role)):
                ways.append(Pattern(head, goals=without_implied(_shifted(as_clause(rule)).body, program)))
            else:
                ways += self._by_domain(head, rule.role, subs)
        return list(dict.fromkeys(ways))

    def _by_domain(self, head: Atom, role: Role, subs: Container[Concept]) -> Iterator[Pattern]:
        """The patterns that prove the head by any link of the role.

        One that a hasValue gives to one of the subclasses adds nothing, and is left out.
        """
        yield from (Pattern(head, facts=(edge(sub, _X, _Y),)) for sub in self._abducibles.roles_below(role))
        for link, is_forward in self._program.links(role):
            if not (isinstance(link, ValueLink) and is_forward and link.trigger in subs):
                ends, goals = _as_step(link, is_forward)
                yield Pattern((predicate_of(head), ends[0]), goals=goals)

    def _needed_rules(self, concept: Concept, purpose: Concept | Successor) -> list[Inclusion | Restriction]:
        """The rules for the class and its subclasses, less conjunctions of which a part serves the purpose."""
        program, subs = self._program, dict.fromkeys(self._program.subs(concept))

        def is_circular(rule: Inclusion | Restriction) -> bool:
            if not isinstance(rule, Inclusion):
                return False
            return not subs.keys().isdisjoint(rule.body) or (len(rule.body) > 1 and program.told.follows(rule, purpose))

        rules = (rule for sub in subs for rule in program.concluding.get(sub, ()) if not is_plain(rule))
        wanted = (rule for rule in rules if rule.head in self._asked or not is_partial_definition(rule))
        needed: list[Inclusion | Restriction] = []
        conjunctions: list[Inclusion] = []
        for rule in filterfalse(is_circular, wanted):
            if isinstance(rule, Inclusion):
                if purpose == concept and program.roundabout.leads_round(rule, concept, conjunctions):
                    continue
                conjunctions.append(rule)
            needed.append(rule)
        return needed

    def _hands_on(self, rule: Restriction, concept: Concept) -> bool:
        """Whether the rule, which concludes the class, asks for just that class of the neighbour."""
        return rule.filler in self._program.signature(concept) and rule.filler in self._program.subs(concept)

    def _single_steps(self, name: str, role: Role) -> Iterator[Pattern]:
        program = self._program
        for sub in self._abducibles.roles_below(role):
            yield Pattern((name, _X, _Y), facts=(edge(sub, _X, _Y),))
        for chain in program.roles.needed_chains(role):
            if not is_transitivity(chain):
                body = _shifted(as_clause(chain)).body
                yield Pattern((name, _X, _X + len(body)), goals=body)
            elif not program.roles.are_equivalent(chain.sup, role):
                yield Pattern((name, _X, _Y), goals=(edge(chain.sup, _X, _Y),))
        for link, is_forward in program.links(role):
            ends, goals = _as_step(link, is_forward)
            if isinstance(link, ValueLink) and link.trigger != THING and not is_nominal(link.trigger):
                ways = self._class_ways(link.trigger, successor_of(link))
                yield from (way._replace(head=substitute((name, *ends), {_X: subject_of(way.head)})) for way in ways)
            else:
                yield Pattern((name, *ends), goals=goals)


def _as_step(link: ValueLink | Reflexive, is_forward: bool) -> tuple[tuple[Argument, ...], tuple[Atom, ...]]:
    """The ends of the link that the rule implies, in the direction of the goal, and the goals that it needs."""
    clause = _shifted(as_clause(link))
    is_as_written = is_forward == (link.role == property_of(link.role))
    return arguments_of(clause.head)[:: 1 if is_as_written else -1], clause.body


def _shifted(clause: Clause) -> Clause:
    def shift(atom: Atom) -> Atom:
        return (predicate_of(atom), *(part + _X if isinstance(part, int) else part for part in arguments_of(atom)))

    return Clause(shift(clause.head), tuple(map(shift, clause.body)))
