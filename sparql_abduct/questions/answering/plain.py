"""The plain rewriting of a pattern: SPARQL that has its certain answers on the bare store."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set

from sparql_abduct.logic.atoms import (
    arguments_of,
    constants_of,
    is_binary,
    is_check,
    is_unary,
    predicate_of,
    subject_of,
    substitute_among,
    variables_among,
    variables_of,
)
from sparql_abduct.logic.rules import Concept
from sparql_abduct.logic.terms import Argument, Atom, Variable, is_variable
from sparql_abduct.questions.answering.conjunctive_queries import ConjunctiveQuery
from sparql_abduct.questions.answering.patterns import BasicGraphPattern, distinct
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.rewriting.formulas import ALWAYS, NEVER, AllOf, ClassFormula, HasType, OneOf, all_of, any_of
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable, check_size
from sparql_abduct.reasoner.rewriting.property_paths import CompoundPath
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.reasoner.rewriting.unfolding import Unfolder
from sparql_abduct.reasoner.rewriting.writer import Writer
from sparql_abduct.sparql.conjunctive.join_order import in_join_order
from sparql_abduct.sparql.text.printer import union
from sparql_abduct.sparql.text.syntax import Node


def plain_patterns(prepared: PreparedQuery, writer: Writer) -> dict[BasicGraphPattern, str]:
    """The text for each pattern that the ontology changes. Raises NotRewritable if one has none."""
    texts = {pattern: _pattern_text(prepared, pattern, writer) for pattern in prepared.cqs}
    return {pattern: text for pattern, text in texts.items() if text is not None}


def _pattern_text(prepared: PreparedQuery, pattern: BasicGraphPattern, writer: Writer) -> str | None:
    alternatives: list[list[str]] = []
    has_bind, lists_before = False, writer.lists
    for cq in prepared.cqs[pattern]:
        if cq.open_links:
            raise NotRewritable(
                "a pattern leaves its class or property open, as `?x a ?class` and `?x ?property ?y` do"
            )
        rewriting = cq.rewriting(prepared.reasoner, prepared.deadline)
        if any(is_check(atom) for branch in rewriting.branches for atom in branch.atoms):
            raise NotRewritable("an axiom counts or compares values")
        unfolder = Unfolder(rewriting.program, prepared.reasoner.ontology_facts, prepared.deadline)
        for branch in rewriting.branches:
            branch_writer = _BranchWriter(prepared, pattern, cq, branch, unfolder, writer)
            if (lines := branch_writer.lines(rewriting.program)) is not None:
                alternatives.append(lines)
                has_bind |= branch_writer.has_bind
    check_size(len(alternatives))
    lines = union(alternatives)
    if _is_unchanged(pattern, lines, writer):
        return None
    if pattern.graph and pattern.graph.is_variable and writer.lists > lists_before:
        # Oxigraph binds the variable of GRAPH only where a triple is matched.
        lines = [f"GRAPH {pattern.graph.value} {{ }}", *lines]
    # Inside EXISTS, a BIND would overwrite the variable that it should be compared with.
    return distinct(pattern, lines) if pattern.is_counted or has_bind or not alternatives else "\n".join(lines)


def _is_unchanged(pattern: BasicGraphPattern, lines: list[str], writer: Writer) -> bool:
    written = set()
    for triple in pattern.triples:
        ends = triple.subject, triple.object
        if not isinstance(triple.predicate, Node) or not all(n.is_constant or n.value in pattern.columns for n in ends):
            return False
        written.add(writer.link(triple.subject.value, triple.predicate.value, triple.object.value)[0])
    return written == set(lines)


class _BranchWriter:
    """The writer of one branch of a rolled-up conjunctive query, as lines of SPARQL."""

    def __init__(
        self,
        prepared: PreparedQuery,
        pattern: BasicGraphPattern,
        cq: ConjunctiveQuery,
        branch: Branch,
        unfolder: Unfolder,
        writer: Writer,
    ) -> None:
        self._unfolder = unfolder
        self._writer = writer
        self._atoms = branch.atoms
        head = substitute_among(cq.head, dict(zip(cq.named, branch.head, strict=True)))
        self._columns: dict[str, Argument] = dict(zip(pattern.columns, head, strict=True))
        self._names: dict[Variable, str] = {}
        for column, value in self._columns.items():
            if isinstance(value, int):
                self._names.setdefault(value, column)
        for variable in variables_of(branch.atoms):
            if variable not in self._names:
                # An unfolded clause may reuse the number of a variable that was merged away.
                own = cq.names.get(variable)
                self._names[variable] = own if own and own not in self._columns else prepared.printer.variable()
        self.has_bind = len({*variables_among(head)}) < sum(isinstance(value, int) for value in head)

    def lines(self, program: Program) -> list[str] | None:
        """The branch as lines of SPARQL, or None where it cannot match."""
        edges = _anchored_first([atom for atom in self._atoms if is_binary(atom)])
        known: dict[Argument, frozenset[Concept]] = defaultdict(frozenset)
        for name, *ends in edges:
            for end, implied in zip(ends, program.implied_classes(name, 2), strict=True):
                known[end] = program.close(known[end], implied)
        concepts: dict[Argument, list[Concept]] = defaultdict(list)
        for atom in filter(is_unary, self._atoms):
            concepts[subject_of(atom)].append(predicate_of(atom))

        conditions: dict[Argument, ClassFormula] = {}
        for member, own in concepts.items():
            needed = self._unfolder.without_implied(own, known[member])
            conditions[member] = all_of(self._unfolder.members(concept, known[member]) for concept in needed)
        if NEVER in conditions.values():
            return None

        lines = []
        if (start := self._start(edges, conditions)) is not None:
            lines += self._writer.find(conditions.pop(start), self._name(start))
            edges = _anchored_first(edges, [start])
        lines += (line for atom in edges for line in union(list(self._edge(atom))))
        for member, formula in conditions.items():
            write = self._writer.require if member in variables_of(edges) else self._writer.find
            lines += write(formula, self._name(member))
        for column, value in self._columns.items():
            if isinstance(value, str):
                lines += self._writer.find(OneOf((value,)), column)
            elif self._names[value] != column:
                lines.append(f"BIND ({self._names[value]} AS {column})")
        return lines

    def _start(self, edges: Sequence[Atom], conditions: Mapping[Argument, ClassFormula]) -> Argument | None:
        """The variable whose stored classes come first, where no constant anchors the edges and one is a path.

        A store reorders plain triples, but may follow a path as it is written, from every node that it has.
        """
        steps = [step for atom in edges for step in self._unfolder.relation(predicate_of(atom)).steps]
        if constants_of(edges) or not any(isinstance(step, CompoundPath) for step in steps):
            return None
        sizes = {
            member: len(formula.classes)
            for member in variables_of(edges)
            if isinstance(formula := conditions.get(member), HasType)
        }
        return min(sizes, key=sizes.__getitem__, default=None)

    def _edge(self, atom: Atom) -> Iterator[list[str]]:
        writer, relation = self._writer, self._unfolder.relation(predicate_of(atom))
        source, target = map(self._name, arguments_of(atom))
        yield from (writer.link(source, step, target) for step in relation.steps)
        owners: dict[tuple[str, str, str], list[Concept]] = defaultdict(list)
        for link, is_forward in relation.values:
            owners[(source, target, link.value) if is_forward else (target, source, link.value)].append(link.trigger)
        for (owner, end, value), triggers in owners.items():
            if is_variable(end) or end == value:
                formula = any_of(map(self._unfolder.members, triggers))
                yield [*writer.find(OneOf((value,)), end), *writer.find(formula, owner)]
        if relation.is_reflexive:
            yield from self._loop(source, target)

    def _loop(self, source: str, target: str) -> Iterator[list[str]]:
        variables = [end for end in dict.fromkeys((source, target)) if is_variable(end)]
        constants = [end for end in dict.fromkeys((source, target)) if not is_variable(end)]
        if len(constants) < 2:
            formula: AllOf | OneOf = OneOf(tuple(constants)) if constants else ALWAYS
            lines = [line for variable in variables[:1] for line in self._writer.find(formula, variable)]
            self.has_bind |= len(variables) == 2
            yield [*lines, *(f"BIND ({source} AS {variable})" for variable in variables[1:])]

    def _name(self, argument: Argument) -> str:
        return argument if isinstance(argument, str) else self._names[argument]


def _anchored_first(edges: Sequence[Atom], found: Sequence[Argument] = ()) -> list[Atom]:
    """An order in which each edge touches a constant or an earlier one, for stores that join as they read."""

    def cost(atom: Atom, bound: Set[Argument]) -> int:
        return -sum(isinstance(end, str) or end in bound for end in arguments_of(atom))

    return in_join_order(edges, lambda atom: variables_of([atom]), found, cost)
