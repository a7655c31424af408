"""An ontology made ready for questions: each gets a program of just the rules that bear on it."""

import math
from collections.abc import Collection, Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cache, cached_property

from sparql_abduct.logic.atoms import is_edge, predicate_of
from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Chain,
    Concept,
    Constraint,
    DisjointRoles,
    Enumeration,
    Existential,
    Irreflexive,
    Key,
    Reflexive,
    Restriction,
    Role,
    Rule,
    ValueLink,
    inverse,
    is_clash,
    nominal,
    property_of,
    risen,
)
from sparql_abduct.logic.terms import THING
from sparql_abduct.owl.horn import ONE_OF
from sparql_abduct.owl.ontology import COMBINATIONS, Omission, Ontology
from sparql_abduct.reasoner.datalog.abstraction import Abstraction, names_in_body
from sparql_abduct.reasoner.datalog.anonymous_constraints import (
    axiom_behind,
    constrain_successors,
    pairs_merged,
    with_enumerations_of_implied,
    with_minimums_settled,
)
from sparql_abduct.reasoner.datalog.components import Components
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph, names_read
from sparql_abduct.reasoner.datalog.harmless import HarmlessAxioms, conditions_of
from sparql_abduct.reasoner.datalog.implied_links import LinksOfImplied
from sparql_abduct.reasoner.datalog.implied_values import narrow_implied_values
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.relevance import relevant, relevant_of_whole
from sparql_abduct.reasoner.datalog.role_automata import RoleAutomata
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.rule_index import RuleIndex
from sparql_abduct.reasoner.datalog.safe_rules import with_safe_rules
from sparql_abduct.reasoner.datalog.saturation import Saturated, saturate, saturate_cheaply, saturate_further
from sparql_abduct.reasoner.datalog.slicing import Slice, Slicer
from sparql_abduct.reasoner.datalog.told import ToldConsequences
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.runtime.caches import CacheOwner, Recent
from sparql_abduct.runtime.collector import paused_collector
from sparql_abduct.runtime.deadline import Deadline

# A slice with more existentials tends to spread to all of them. The whole ontology is then saturated, once.
MOST_EXISTENTIALS = 2_000
_MANY_RULES = 3_000
# Where functional properties can merge more pairs of fillers, exact saturation is not even tried.
MOST_PAIRS_MERGED = 2_000
# With more of its existentials reached, all of the constraints' slice costs little more, and serves every question.
_SHARE_WORTH_CUTTING = 0.25
_CONSISTENCY_PROGRAMS_KEPT = 8
_COMPILATIONS_KEPT = 64
_PARTS_KEPT = 64
_MOST_RULES_OF_A_PART = 1_000


@dataclass(frozen=True)
class Compilation:
    """A program, and what it leaves out."""

    program: Program
    # The omitted axioms that could derive more of the goals, nearest to them first.
    omissions: tuple[Omission, ...]
    # If one of those is a union: the names that a goal or a rule reads, for more than a superclass.
    conditions: frozenset[str]


@dataclass(frozen=True)
class _Whole:
    """The whole ontology, saturated."""

    saturated: Saturated
    omissions: list[Omission]
    existentials: list[Existential]

    @cached_property
    def index(self) -> RuleIndex:
        return RuleIndex([*self.saturated.rules, *self.existentials], is_saturated=True)


class CompiledTBox(CacheOwner):
    """The rules of an ontology, indexed, from which a program is cut for each question. Threads share it."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology = with_safe_rules(ontology)
        self.roles = RoleHierarchy(ontology.rules)
        interplay = list(constrain_successors(ontology.rules, self.roles))
        stated = [*ontology.rules, *(rule for rule in interplay if not isinstance(rule, Omission))]
        interplay += narrow_implied_values(stated, self.roles, ontology.data_properties)
        self.rules = [
            *map(_with_stored_form, ontology.rules),
            *(rule for rule in interplay if not isinstance(rule, Omission)),
        ]
        unused = with_minimums_settled(ontology.omissions, self.rules, self.roles, ontology.data_properties)
        self.omissions = [*unused, *(entry for entry in interplay if isinstance(entry, Omission))]
        self._index = RuleIndex(self.rules)
        self.told = ToldConsequences(self._index, self.roles.with_single_links)
        self.constraints = [rule for rule in self.rules if isinstance(rule, Constraint)]
        self.implies_individuals = bool(self._index.existentials_by_role)
        self._links_of_implied: LinksOfImplied | None = None
        if self.implies_individuals and any(isinstance(rule, ValueLink) for rule in self.rules):
            self._links_of_implied = LinksOfImplied(self.rules, self.dependencies)
            self.omissions += self._links_of_implied.omissions(self.rules, self.roles, self.omissions)
        if self.implies_individuals and any(ONE_OF in omission.reason for omission in self.omissions):
            self.omissions = list(with_enumerations_of_implied(self.omissions, self.rules, self.dependencies))
        self.is_large = len(self.rules) > _MANY_RULES
        self.merges_many = pairs_merged(self.rules) > MOST_PAIRS_MERGED
        # What the programs of the constraints leave out, of those that were compiled so far.
        self.unsettled_constraints: tuple[Omission, ...] = ()
        self._constraint_slice: Slice | None = None
        self._consistency = Recent[Program](_CONSISTENCY_PROGRAMS_KEPT)
        self._compilations = Recent[Compilation](_COMPILATIONS_KEPT, lambda kept: kept.program.room_taken)
        self._whole: _Whole | None = None
        self._parts = Recent[CompiledTBox](_PARTS_KEPT)

    def part_with(self, names: Iterable[str]) -> "CompiledTBox":
        """The rules that facts with these classes and properties can set off or contradict, and perhaps more.

        Only a large ontology is cut, and only where that leaves little of it.
        """
        if self._components is None:
            return self
        chosen = self._components.with_names(names)
        return self._parts.get(chosen, lambda: self._part_of(chosen))

    @cached_property
    def _components(self) -> Components | None:
        existentials = sum(map(len, self._index.existentials_by_role.values()))
        if not self.is_large or existentials > MOST_EXISTENTIALS:
            return None
        with paused_collector():
            return Components(self.ontology)

    def _part_of(self, components: Collection[frozenset[int]]) -> "CompiledTBox":
        assert self._components is not None
        if sum(map(len, components)) > _MOST_RULES_OF_A_PART:
            return self
        part = self._components.ontology_of(components)
        # What saturation leaves out of the constraints is noted in one place, so implied individuals stay there.
        return self if any(isinstance(rule, Existential | ValueLink) for rule in part.rules) else _Part(part)

    @cached_property
    def dependencies(self) -> DependencyGraph:
        return DependencyGraph(self.rules)

    @cached_property
    def _harmless(self) -> HarmlessAxioms:
        return HarmlessAxioms(self.rules, self.ontology.omissions, self.omissions, self.dependencies)

    def omissions_for_any_goal(self) -> list[Omission]:
        """The omissions that could add a match to a pattern whose class or property is a variable."""
        links = self._links_of_implied.omissions_for_any_reader() if self._links_of_implied else []
        return [*(omission for omission in self.omissions if omission.concludes), *links]

    def _unless_idle(self, omissions: Iterable[Omission], asked: Collection[str]) -> list[Omission]:
        """The omissions, less the halves of definitions whose class nothing reads."""

        def is_idle(omission: Omission) -> bool:
            return self.part_with([omission.defines])._harmless.is_idle_definition(omission)

        return [each for each in omissions if not each.defines or each.defines in asked or not is_idle(each)]

    def harmless_unions(self, omissions: Sequence[Omission], conditions: Set[str], deadline: Deadline) -> set[Omission]:
        """The unions among these that change neither what meets the conditions, nor what is contradictory."""
        unions = [each for each in omissions if each.union]
        if not unions:
            return set()
        part = self.part_with(each.union for each in unions)
        constrained = set(conditions_of([*part.constraint_slice(deadline).rules, *part.constraints]))
        return {each for each in unions if part._harmless.has_quiet_case(each, conditions, constrained)}

    def is_met_by_clauses(self, omission: Omission) -> bool:
        """Whether its clauses say all: no implied individual is counted, or lies on one of their links."""
        links = (predicate_of(atom) for clause in omission.clauses for atom in clause.body if is_edge(atom))
        if any(self.has_detours(name, self.roles) for name in links):
            return False
        subs = self.roles.letters(omission.counted) if omission.counted else ()
        implied = (rule for sub in subs for rule in self._index.existentials_by_role.get(sub, ()))
        # A definition's own existential is for those that are in the class already.
        return all(omission.defines and omission.axiom in rule.origin for rule in implied)

    @cached_property
    def _read_backward(self) -> set[Role]:
        roles = (rule.role for rule in self.rules if isinstance(rule, Restriction | Existential | AtMostOne | AtMost))
        steps = (step for rule in self.roles.rules if isinstance(rule, Chain) for step in rule.steps[:-1])
        return {*map(inverse, roles), *steps}

    def leads_to_individuals(self, name: Role) -> bool:
        """Whether the axioms treat the property's values as individuals: it has a range, an inverse or a next step."""
        relatives = (*self.roles.subs(name), *self.roles.supers(name))
        return any(role != property_of(role) or role in self._read_backward for role in relatives)

    def helper_for(self, role: Role, filler: Concept) -> Concept | None:
        """The class that stands for ∃role.filler in the condition of some axiom, and for nothing else."""
        return self._helpers.get((role, filler))

    @cached_property
    def _helpers(self) -> dict[tuple[Role, Concept], Concept]:
        definitions = map(self.told.definition, self._index.by_head)
        return {(rule.role, rule.filler): rule.head for rule in definitions if isinstance(rule, Restriction)}

    def roles_with(self, extra: Sequence[Rule]) -> RoleHierarchy:
        """The role hierarchy with the helper roles of a query's paths."""
        added = RoleHierarchy(extra).rules
        return RoleHierarchy([*self.roles.rules, *added]) if added else self.roles

    def implies_successor(self, wanted: Sequence[Role], roles: RoleHierarchy) -> bool:
        """Whether one existential links to its individual by all of these roles."""
        implied = (sub for sub in roles.subs(wanted[0]) if sub in self._index.existentials_by_role)
        return any(set(wanted).issubset(roles.supers(sub)) for sub in implied)

    def leads_to_value(self, role: Role, roles: RoleHierarchy) -> bool:
        """Whether hasValue gives links that run the way of this role."""
        links = (
            (sub, link) for sub in roles.letters(role) for link in self._index.by_property.get(property_of(sub), ())
        )
        return any(isinstance(link, ValueLink) and link.role == sub for sub, link in links)

    def leaves_tree(self, role: Role, roles: RoleHierarchy) -> bool:
        """Whether an implied individual can have this role otherwise than to its parent or a child."""
        if not self.implies_individuals:
            return False
        letters = roles.letters(role)
        if any(property_of(letter) in self._index.by_property for letter in letters):
            return True
        implied = self._index.existentials_by_role
        return bool(roles.chains(role)) and any(letter in implied or inverse(letter) in implied for letter in letters)

    def has_detours(self, role: Role, roles: RoleHierarchy) -> bool:
        """Whether a chain between two named individuals can pass through implied ones."""
        letters, implied = roles.letters(role), self._index.existentials_by_role
        goes_down = any(letter in implied for letter in letters)
        return bool(roles.chains(role)) and goes_down and any(inverse(letter) in implied for letter in letters)

    def beyond_trees(self, role: Role, roles: RoleHierarchy) -> list[Omission]:
        """The axioms that link implied individuals by this role in ways that only a tree-shaped query can follow."""
        reason = "it links individuals that the ontology only implies, and the query is not a tree"
        letters = roles.letters(role)
        rules: list[Rule] = [*roles.chains(role)]
        rules += (link for letter in letters for link in self._index.by_property.get(property_of(letter), ()))
        if not any(rule.origin for rule in rules):
            # The chain is a property path of the query, so the existentials are what the user can see.
            implied = self._index.existentials_by_role
            rules = [rule for letter in letters for way in (letter, inverse(letter)) for rule in implied.get(way, ())]
        names = frozenset([property_of(role)])
        return [Omission(axiom, reason, names, names, partly_used=True) for rule in rules for axiom in rule.origin]

    def compile(
        self, concepts: Collection[Concept], properties: Collection[str], extra: Sequence[Rule], deadline: Deadline
    ) -> Compilation:
        """The program that derives these classes and properties, under the ontology and a query's own rules.

        It is kept, so a query that is asked about another tuple is not compiled again.
        """
        key = tuple(concepts), tuple(properties), tuple(extra)
        return self._compilations.get(key, lambda: self._compile(*key, deadline))

    def _compile(
        self, concepts: Collection[Concept], properties: Collection[str], extra: Sequence[Rule], deadline: Deadline
    ) -> Compilation:
        with paused_collector():
            goals = concepts, properties, extra, deadline
            part, program = (self.merges_many and self._from_model(*goals)) or self._from_slice(*goals)

        def distance(omission: Omission) -> float:
            return min(program.rank.get(name, math.inf) for name in omission.concludes)

        asked = {*concepts, *(name for rule in extra for name in names_read(rule))}
        omissions = self._unless_idle(part.omissions, asked)
        conditions = frozenset([*asked, *conditions_of(part.rules)] if any(each.union for each in omissions) else ())
        return Compilation(program, tuple(sorted(omissions, key=distance)), conditions)

    def _from_slice(
        self, concepts: Collection[Concept], properties: Collection[str], extra: Sequence[Rule], deadline: Deadline
    ) -> tuple[Slice, Program]:
        """Slices the rules, or the saturated whole where the slice spreads too far, and saturates the slice."""
        part = None
        if not self.merges_many:
            part = self._slice(self._index, concepts, properties, extra, deadline, MOST_EXISTENTIALS)
        if part is None or not part.is_whole:
            whole = self._saturated_whole(deadline)
            part = self._slice(whole.index, concepts, properties, extra, deadline)
            part.omissions += _bearing_on(part, whole.omissions)
        program, unsettled = self._program(part, part.rules, deadline)
        part.omissions += _bearing_on(part, unsettled)
        return part, program

    def _from_model(
        self, concepts: Collection[Concept], properties: Collection[str], extra: Sequence[Rule], deadline: Deadline
    ) -> tuple[Slice, Program] | None:
        """Runs the query's rules on the model of the whole ontology, with no slicing. None if they cannot run there."""
        whole, roles = self._saturated_whole(deadline), self.roles.with_single_links
        if whole.saturated.model is None or self.roles_with(extra) is not self.roles:
            return None
        automata, loops = self._automata(roles), (rule for rule in self.rules if isinstance(rule, Reflexive))
        further = saturate_further(whole.saturated.model, [*automata.encode(extra), *loops], roles, deadline)
        if further is None:
            return None
        kept = relevant_of_whole([*whole.saturated.rules, *further.rules], roles, concepts, properties, deadline)
        part = Slice(concepts, properties, roles, kept.rules(), dict.fromkeys(kept.concluding), kept.properties)
        of_query = self._links_of_implied.omissions(extra, roles) if self._links_of_implied else []
        left_out = [*self.omissions, *of_query, *whole.omissions, *self._unsettled(further)]
        part.omissions = [*_bearing_on(part, left_out), *_irregular(automata.irregular)]
        return part, Program(kept, self.told)

    def _slice(
        self,
        index: RuleIndex,
        concepts: Collection[Concept],
        properties: Collection[str],
        extra: Sequence[Rule],
        deadline: Deadline,
        most_existentials: float = math.inf,
        *,
        all_automata: bool = False,
    ) -> Slice:
        """The rules of the index that bear on these classes and properties.

        A role's automaton is used where its chains reach implied individuals, or with `all_automata` always.
        """
        roles = self.roles_with(extra)
        roles = roles.with_single_links if self.implies_individuals or all_automata else roles
        automata = self._automata(roles, all_automata)
        slicer = Slicer([index, RuleIndex(extra)], roles, self.told, automata, deadline)
        part = slicer.run(concepts, properties, most_existentials)
        of_query = self._links_of_implied.omissions(extra, roles) if self._links_of_implied else []
        part.omissions = [*_bearing_on(part, [*self.omissions, *of_query]), *_irregular(automata.irregular)]
        return part

    def _program(self, part: Slice, rules: Sequence[Rule], deadline: Deadline) -> tuple[Program, list[Omission]]:
        """The program of a slice's rules, and what their saturation leaves out."""
        saturated = self._saturate(rules, part.roles, deadline)
        kept = relevant(saturated.rules, part.roles, part.goal_concepts, part.goal_properties, deadline)
        return Program(kept, self.told), self._unsettled(saturated)

    def _saturate(self, rules: Sequence[Rule], roles: RoleHierarchy, deadline: Deadline) -> Saturated:
        is_hopeless = self.merges_many and pairs_merged(rules) > MOST_PAIRS_MERGED
        return (saturate_cheaply if is_hopeless else saturate)(rules, roles, deadline)

    def _unsettled(self, saturated: Saturated) -> list[Omission]:
        """For each role, the omission of what several classes of one individual might do together to a successor."""
        omissions = []
        for role, (downward, upward) in saturated.unsettled.items():
            heads = frozenset(transfer.head for transfers in upward.values() for transfer in transfers)
            axiom = axiom_behind(self._first_implying[role], self.rules)
            omissions.append(Omission(axiom, COMBINATIONS, heads, frozenset(downward), partly_used=True))
        return omissions

    @cached_property
    def _first_implying(self) -> dict[Role, Rule]:
        return {rule.role: rule for rule in reversed(self.rules) if isinstance(rule, Existential | ValueLink)}

    def _automata(self, roles: RoleHierarchy, for_all: bool = False) -> RoleAutomata:
        return RoleAutomata(roles, cache(lambda role: self.leaves_tree(role, roles)), for_all)

    def _saturated_whole(self, deadline: Deadline) -> _Whole:
        if self._whole is None:
            roles = self.roles.with_single_links
            automata = self._automata(roles)
            saturated = self._saturate(automata.encode(self.rules), roles, deadline)
            existentials = [rule for group in self._index.existentials_by_role.values() for rule in group]
            self._whole = _Whole(
                saturated, [*_irregular(automata.irregular), *self._unsettled(saturated)], existentials
            )
        return self._whole

    def could_contradict(self, names: Collection[str], deadline: Deadline) -> list[Omission]:
        """The omitted axioms under which new facts with these names might be contradictory."""
        part = self.part_with(names)
        unchecked = [*part.omissions, *part.constraint_slice(deadline).omissions] if names else []
        found = list(dict.fromkeys(part.dependencies.could_contradict(unchecked, names))) if unchecked else []
        return [*self._unless_idle(found, ()), *(self.unsettled_constraints if names else ())]

    def constraint_slice(self, deadline: Deadline) -> Slice:
        """The rules that derive every clash, and all that the property constraints read."""
        if self._constraint_slice is None:
            read = list(map(names_read_by, self.constraints))
            clashes = list(filter(is_clash, self._index.by_head))
            concepts = [*clashes, *map(risen, clashes), *(concept for some, _ in read for concept in some)]
            properties = [property_of(role) for _, roles in read for role in roles]
            # Forward from a candidate, handing classes along a path costs less than deriving each link on it.
            with paused_collector():
                self._constraint_slice = self._slice(self._index, concepts, properties, (), deadline, all_automata=True)
        return self._constraint_slice

    def consistency(self, deadline: Deadline, reached: frozenset[str] | None = None) -> Program:
        """The program of the constraints. With `reached`, it is exact for facts that use those names only."""
        part = self.constraint_slice(deadline)

        def compiled() -> Program:
            rules = [rule for rule in part.rules if reached is None or reached.issuperset(names_in_body(rule))]
            with paused_collector():
                program, unsettled = self._program(part, rules, deadline)
            self.unsettled_constraints = tuple(dict.fromkeys([*self.unsettled_constraints, *unsettled]))
            return program

        return self._consistency.get(reached, compiled)

    def reached_by(self, names: Iterable[str], known: frozenset[str], deadline: Deadline) -> frozenset[str] | None:
        """The names of the constraints that facts with these lead to, besides the `known` ones. None if too many."""
        part = self.constraint_slice(deadline)
        if (reached := self._constraint_abstraction.consequences(names, known)) is known:
            return known
        existentials = sum(rule.trigger in reached for rule in part.rules if isinstance(rule, Existential))
        return None if existentials > _SHARE_WORTH_CUTTING * part.existentials else reached

    @cached_property
    def _constraint_abstraction(self) -> Abstraction:
        part = self.constraint_slice(Deadline())
        chains = (chain for name in part.properties for chain in part.roles.chains(name) if chain.sup == name)
        with paused_collector():
            return Abstraction([*part.rules, *chains], part.properties, part.roles)


class _Part(CompiledTBox):
    """Some components of an ontology, which are not cut further."""

    def part_with(self, names: Iterable[str]) -> CompiledTBox:
        return self


def _bearing_on(part: Slice, omissions: Iterable[Omission]) -> list[Omission]:
    names = part.concepts.keys() | part.properties.keys()
    return [omission for omission in omissions if not names.isdisjoint(omission.concludes)]


def names_read_by(constraint: Constraint) -> tuple[list[Concept], list[Role]]:
    match constraint:
        case Key(roles, keyed):
            return [keyed] * (keyed != THING), list(roles)
        case AtMostOne(trigger, role, filler) | AtMost(trigger, role, filler):
            return [concept for concept in (trigger, filler) if concept != THING], [role]
        case DisjointRoles(first, second):
            return [], [first, second]
        case Irreflexive(role):
            return [], [role]
        case Enumeration(members, trigger):
            return [trigger, *map(nominal, members)], []


def _with_stored_form(rule: Rule) -> Rule:
    return rule._replace(value=stored_form(rule.value)) if isinstance(rule, ValueLink) else rule


def _irregular(chains: Iterable[Chain]) -> list[Omission]:
    reason = "an ObjectPropertyChain that is not regular reaches individuals that the ontology only implies"
    return [
        Omission(axiom, reason, frozenset([property_of(chain.sup)]), frozenset(), partly_used=True)
        for chain in chains
        for axiom in chain.origin
    ]


NO_AXIOMS = CompiledTBox(Ontology())
