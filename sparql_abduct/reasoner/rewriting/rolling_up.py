"""Rewrites a query so that its variables need match named individuals only.

A tree-shaped part is rolled up into a class. For the rest, the papers' fork and cycle filters are
compiled in: a variable can be an implied individual only if all its neighbours are one parent, so
each such folding is a further branch in which those neighbours are the same term.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    arguments_of,
    arity_of,
    components,
    is_check,
    is_edge,
    is_unary,
    object_of,
    predicate_of,
    subject_of,
    substitute,
    unify,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import (
    Concept,
    Folding,
    Inclusion,
    Origin,
    Restriction,
    Role,
    Rule,
    inverse,
    nominal,
    somewhere,
)
from sparql_abduct.logic.terms import THING, Argument, Atom, Variable
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.tbox import Compilation, CompiledTBox
from sparql_abduct.reasoner.rewriting.anyone import without_parts_of_anyone
from sparql_abduct.reasoner.rewriting.clause_unfolding import ClauseUnfolder
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import Conjunction

# With more clauses than this, some are recursive or the branches too many.
_MOST_UNFOLDED = 12


class Branch(NamedTuple):
    """One conjunctive query of a rewriting, whose variables match named individuals only."""

    # What the branch makes of the variables that the caller asked for.
    head: tuple[Argument, ...]
    atoms: tuple[Atom, ...]


@dataclass(frozen=True)
class Rewriting:
    """A query that holds, under the ontology, exactly when a branch matches what the program derives."""

    branches: tuple[Branch, ...]
    # By the predicate that stands for it, the branches that a MINUS or NOT EXISTS rules out.
    negations: dict[str, tuple[Branch, ...]]
    program: Program
    # The axioms that bear on this query and are not fully used.
    omissions: tuple[Omission, ...]
    # As those of the program's compilation.
    conditions: frozenset[str]
    # The axioms whose clauses were unfolded, and those behind each branch that this added.
    unfolded: tuple[Omission, ...] = ()
    origins: dict[Branch, Origin] = field(default_factory=dict)


def rewrite(
    tbox: CompiledTBox,
    conjunctions: Iterable[Conjunction],
    path_rules: Sequence[Rule],
    deadline: Deadline,
    head: Sequence[Argument] = (),
    *,
    with_clauses: bool = True,
) -> Rewriting:
    """Rolls the conjunctions up, and compiles the program that answers them.

    Without `with_clauses`, counting and the DL-safe rules that have no normal form stay omissions.
    """
    folder = _Folder(tbox, path_rules, deadline)
    # Each branch with the variables that must match an individual of the data.
    named = {
        branch: part.named.union(variables_among(branch.head))
        for part in conjunctions
        for branch in folder.branches(part, tuple(head))
    }
    branches = tuple(named)
    every_branch = [*branches, *(branch for group in folder.negations.values() for branch in group)]
    atoms = [atom for branch in every_branch for atom in branch.atoms]

    def compiled_for(goals: Sequence[Atom]) -> Compilation:
        names = [dict.fromkeys(predicate_of(a) for a in goals if arity_of(a) == n and not is_check(a)) for n in (1, 2)]
        return tbox.compile(names[0], names[1], [*path_rules, *folder.rules.values()], deadline)

    compiled = first = compiled_for(atoms)
    usable: dict[Omission, None] = {}
    while with_clauses and (
        more := [omission for omission in compiled.omissions if omission.clauses and omission not in usable]
    ):
        usable.update(dict.fromkeys(more))
        if len(usable) > _MOST_UNFOLDED:
            compiled, usable = first, {}
            break
        atoms += (atom for each in more for clause in each.clauses for atom in (clause.head, *clause.body))
        compiled = compiled_for(atoms)
    shorter = (Branch(b.head, without_parts_of_anyone(b.atoms, named[b], compiled.program)) for b in named)
    branches = tuple(dict.fromkeys([*branches, *shorter]))
    rewriting = Rewriting(
        branches, folder.negations, compiled.program, (*compiled.omissions, *folder.omissions), compiled.conditions
    )
    return _with_clauses(rewriting, tuple(usable), tbox, deadline) if usable else rewriting


def _with_clauses(
    rewriting: Rewriting, usable: tuple[Omission, ...], tbox: CompiledTBox, deadline: Deadline
) -> Rewriting:
    clauses = [clause._replace(origin=(each.axiom,)) for each in usable for clause in each.clauses]
    unfolder, origins = ClauseUnfolder(rewriting.program, clauses, deadline), dict[Branch, Origin]()

    def widened(branches: tuple[Branch, ...]) -> tuple[Branch, ...]:
        added = {Branch(new.head, new.atoms): new.origin for old in branches for new in unfolder.branches(*old)}
        origins.update((branch, origin) for branch, origin in added.items() if branch not in branches)
        return tuple(dict.fromkeys([*branches, *added]))

    branches = widened(rewriting.branches)
    negations = {name: widened(group) for name, group in rewriting.negations.items()}
    used = {each for each in usable if unfolder.is_whole and tbox.is_met_by_clauses(each)}
    omissions = tuple(each for each in rewriting.omissions if each not in used)
    return Rewriting(branches, negations, rewriting.program, omissions, rewriting.conditions, usable, origins)


class _Query(NamedTuple):
    """A conjunctive query that is being rolled up. Variables that are not `named` may match implied individuals."""

    head: tuple[Argument, ...]
    atoms: tuple[Atom, ...]
    named: frozenset[Variable]

    def existential(self) -> list[Variable]:
        return [variable for variable in variables_of(self.atoms) if variable not in self.named]

    def links(self, variable: Variable) -> list[tuple[Role, Argument]]:
        """Each neighbour, with the role that leads from it to the variable."""
        edges = list(filter(is_edge, self.atoms))
        incoming = [(predicate_of(atom), subject_of(atom)) for atom in edges if object_of(atom) == variable]
        return incoming + [
            (inverse(predicate_of(atom)), object_of(atom)) for atom in edges if subject_of(atom) == variable
        ]

    def is_described(self, variable: Variable) -> bool:
        """Whether the variable has a class, or a link of its own."""
        return any(subject_of(atom) == variable for atom in self.about(variable))

    def replacing(self, old: Iterable[Atom], new: Atom) -> "_Query":
        return self._replace(atoms=_in_order({*self.atoms} - {*old} | {new}))

    def about(self, variable: Variable) -> list[Atom]:
        return [atom for atom in self.atoms if variable in atom]


class _Arc(NamedTuple):
    """A link as it is read from one of its ends."""

    source: Argument
    role: Role
    target: Argument


def _arcs(link: Atom) -> tuple[_Arc, _Arc]:
    """The link read towards its subject, and towards its object."""
    name, subject, value = predicate_of(link), subject_of(link), object_of(link)
    return _Arc(value, inverse(name), subject), _Arc(subject, name, value)


def _in_order(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
    return tuple(sorted(set(atoms), key=repr))


class _Folder:
    """The rewriter of conjunctions into branches. It collects the rules for the helper classes that it makes."""

    def __init__(self, tbox: CompiledTBox, path_rules: Sequence[Rule], deadline: Deadline) -> None:
        self._tbox = tbox
        self._roles = tbox.roles_with(path_rules)
        self._deadline = deadline
        self.rules: dict[Concept, Rule] = {}
        self.negations: dict[str, tuple[Branch, ...]] = {}
        self.omissions: list[Omission] = []

    def branches(self, conjunction: Conjunction, head: tuple[Argument, ...]) -> list[Branch]:
        atoms = [*conjunction.atoms]
        positive = variables_of(atoms)
        for absent in conjunction.absent:
            shared = tuple(variable for variable in variables_of(absent.atoms) if variable in positive)
            name = f"~{len(self.negations)}"
            self.negations[name] = tuple(self.branches(absent, shared))
            atoms.append((name, *shared))
        named = conjunction.named.union(variables_of([("head", *head), *filter(is_check, atoms)]))
        core = self._roll_up(_Query(head, _in_order(atoms), named))
        self._note_limits(core)
        return [Branch(query.head, query.atoms) for query in reachable([core], self._foldings)]

    def _roll_up(self, query: _Query) -> _Query:
        while (smaller := self._roll_leaf(query) or self._roll_constant(query)) is not None:
            query = smaller
        return query

    def _roll_leaf(self, query: _Query) -> _Query | None:
        # The variable that is left last is scanned. A bare value is the worst for that, as millions may share it.
        for variable in sorted(query.existential(), key=query.is_described):
            links = query.links(variable)
            if len(links) == 1:
                [(role, parent)] = links
                some = self._some(role, self._classes_of(query, variable))
                return query.replacing(query.about(variable), (some, parent))
            if not links and self._tbox.implies_individuals:
                concept = self._classes_of(query, variable)
                self.rules[somewhere(concept)] = Inclusion((concept,), somewhere(concept))
                lifted = query.replacing(query.about(variable), (somewhere(concept), variable))
                return lifted._replace(named=query.named | {variable})
        return None

    def _roll_constant(self, query: _Query) -> _Query | None:
        """Turns a constant into a class where that helps to make a tree, on which chains and hasValue are exact."""
        existential = query.existential()
        for edges in components(filter(is_edge, query.atoms), apart=query.named):
            anchors = [(atom, arc) for atom in edges for arc in _arcs(atom) if arc.target not in existential]
            if len(anchors) < 2 or not any(self._is_inexact(atom, existential) for atom in edges):
                continue
            # A hasValue link is followed away from the root, so its value should be a leaf.
            anchors.sort(key=lambda anchor: self._tbox.leads_to_value(anchor[1].role, self._roles))
            for atom, (source, role, target) in reversed(anchors):
                if isinstance(target, str):
                    return query.replacing([atom], (self._some(role, nominal(target)), source))
        return None

    def _is_inexact(self, atom: Atom, existential: list[Variable]) -> bool:
        if subject_of(atom) in existential or object_of(atom) in existential:
            return self._tbox.leaves_tree(predicate_of(atom), self._roles)
        return self._tbox.has_detours(predicate_of(atom), self._roles)

    def _note_limits(self, core: _Query) -> None:
        existential = core.existential()
        for atom in filter(is_edge, core.atoms):
            if self._is_inexact(atom, existential):
                self.omissions += self._tbox.beyond_trees(predicate_of(atom), self._roles)

    def _foldings(self, query: _Query) -> Iterator[_Query]:
        self._deadline.check()
        for variable in query.existential():
            links = query.links(variable)
            roles = tuple(sorted({role for role, _ in links}))
            neighbours = [neighbour for _, neighbour in links]
            if not links or variable in neighbours:
                continue
            merged = unify(neighbours[:1] * len(neighbours), neighbours, {})
            if merged is None or not self._tbox.implies_successor(roles, self._roles):
                continue
            filler = self._classes_of(query, variable)
            concept = f"#fold({' '.join(roles)} {filler})"
            self.rules[concept] = Folding(roles, filler, concept)
            rest = query.replacing(query.about(variable), (concept, neighbours[0]))
            head = arguments_of(substitute(("head", *query.head), merged))
            named = frozenset(variables_of([substitute(("named", *query.named), merged)]))
            yield self._roll_up(_Query(head, _in_order(substitute(atom, merged) for atom in rest.atoms), named))

    def _classes_of(self, query: _Query, variable: Variable) -> Concept:
        parts = tuple(sorted({predicate_of(atom) for atom in query.about(variable) if is_unary(atom)} - {THING}))
        if len(parts) < 2:
            return parts[0] if parts else THING
        concept = f"#all({' '.join(parts)})"
        self.rules[concept] = Inclusion(parts, concept)
        return concept

    def _some(self, role: Role, filler: Concept) -> Concept:
        concept = f"#some({role} {filler})"
        self.rules[concept] = Restriction(role, filler, concept)
        return concept
