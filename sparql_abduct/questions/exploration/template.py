"""Query templates, as Andreşel et al. define them: conjunctions of atoms, some marked to specialize or generalize."""

from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import components, variables_of
from sparql_abduct.logic.rules import Role, edge, inverse, nominal
from sparql_abduct.logic.terms import TYPE, Atom, Term, Variable, is_iri
from sparql_abduct.questions.exploration.hierarchy import role_in, some
from sparql_abduct.sparql.conjunctive.formulas import ERROR, Formula, apply, as_test, formula_of
from sparql_abduct.sparql.conjunctive.observation import observe
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Exists,
    Filter,
    Node,
    Path,
    Query,
    SparqlExpression,
    TriplePattern,
)
from sparql_abduct.sparql.text.tokens import error_at

# What fills a slot: a role if it has two variables, else a basic concept or a nominal.
Variant: TypeAlias = str
# A query of the space: a variant for each slot.
VariantChoice: TypeAlias = tuple[Variant, ...]


class Slot(NamedTuple):
    """One atom of a template, which reformulation may replace.

    A constant of the query is a variable of its own, with a slot that says x = a.
    """

    original: Variant
    variables: tuple[Variable, ...]
    triple: TriplePattern
    # The term as it is written, which is what a mark names.
    node: Node


class EntryLink(NamedTuple):
    """The one link that leads to a slot's variable: the position of its slot, and whether it does so forward."""

    position: int
    is_forward: bool

    def inward(self, role: Role) -> Role:
        """A variant of the link, read toward the variable."""
        return role if self.is_forward else inverse(role)


class Component(NamedTuple):
    """A connected part of a template: the positions of its slots, and its value tests."""

    positions: tuple[int, ...]
    tests: tuple[Atom, ...]


@dataclass(frozen=True)
class Template:
    """A conjunctive query whose atoms are slots, with the terms that are marked to be specialized or generalized."""

    query: Query
    # The answer variables, by name.
    head: dict[str, Variable]
    slots: tuple[Slot, ...]
    tests: tuple[Atom, ...]
    # What each variable stands for in the text.
    nodes: tuple[Node, ...]
    graphs: tuple[str, ...]
    specialize: frozenset[Term]
    generalize: frozenset[Term]

    @property
    def original(self) -> VariantChoice:
        return tuple(slot.original for slot in self.slots)

    @property
    def narrowable(self) -> list[Slot]:
        """The slots whose class may be narrowed to one individual."""
        marked = (slot for slot in self.slots if slot.node.value in self.specialize and len(slot.variables) == 1)
        return [slot for slot in marked if not self.nodes[slot.variables[0]].is_constant]

    @cached_property
    def statements(self) -> list[list[int]]:
        """The positions of the slots, by the statement that they are written in."""
        statements = (part for part in syntax.walk(self.query.body) if isinstance(part, syntax.Statement))
        return [[at for at, slot in enumerate(self.slots) if slot.triple in each.triples] for each in statements]

    def atoms(self, choice: VariantChoice) -> tuple[Atom, ...]:
        return (*(self.atom(position, variant) for position, variant in enumerate(choice)), *self.tests)

    def atom(self, position: int, variant: Variant) -> Atom:
        variables = self.slots[position].variables
        if len(variables) == 2:
            return edge(variant, *variables)
        if role := role_in(variant):
            return edge(role, variables[0], len(self.nodes) + position)
        return (variant, *variables)

    def parts(self, apart: Container[Variable]) -> Iterator[Component]:
        """The slots and tests, grouped where they share a variable that is not kept `apart`."""
        positions: dict[Atom, int] = {
            (f"#{position}", *slot.variables): position for position, slot in enumerate(self.slots)
        }
        for group in components([*positions, *self.tests], apart):
            slots = sorted(positions[item] for item in group if item in positions)
            yield Component(tuple(slots), tuple(test for test in self.tests if test in group))

    def entry(self, slot: Slot) -> EntryLink | None:
        """The link that leads to the slot's variable, if the slot can roll up along it.

        Rolling up moves the variable to another individual, so nothing else may read it.
        """
        variable, *others = slot.variables
        if others or variable in self.head.values() or variable in variables_of(self.tests):
            return None
        readers = [
            (i, other) for i, other in enumerate(self.slots) if other is not slot and variable in other.variables
        ]
        if len(readers) != 1 or len(set(readers[0][1].variables)) != 2:
            return None
        position, link = readers[0]
        return EntryLink(position, is_forward=link.variables[1] == variable)


def read_template(query: Query, specialize: Collection[Term], generalize: Collection[Term]) -> Template:
    """The template of a query with these marks. Raises UnsupportedQueryError for a form that cannot be explored."""
    _check_form(query)
    graphs = observe(query, {}).graphs
    nodes: list[Node] = []
    numbers: dict[str, Variable] = {}
    slots: list[Slot] = []

    def variable(node: Node, triple: TriplePattern) -> Variable:
        if node.value in numbers:
            return numbers[node.value]
        if node.is_constant:
            slots.append(Slot(nominal(node.value), (len(nodes),), triple, node))
        else:
            numbers[node.value] = len(nodes)
        nodes.append(node)
        return len(nodes) - 1

    filters = [element.expression for element in query.where.elements if isinstance(element, Filter)]
    uses = Counter(node.value for triple in query.triples for node in (triple.subject, triple.object))
    uses.update(f"?{name}" for names in (query.variables, *map(syntax.variables_of, filters)) for name in names)
    for triple in query.triples:
        if _is_membership(triple):
            slots.append(Slot(triple.object.value, (variable(triple.subject, triple),), triple, triple.object))
            continue
        name, is_backward = _property_in(triple)
        role = inverse(name.value) if is_backward else name.value
        ends = variable(triple.subject, triple), variable(triple.object, triple)
        is_free = [not node.is_constant for node in (triple.subject, triple.object)]
        if all(is_free) and uses[triple.object.value] == 1:
            slots.append(Slot(some(role), ends[:1], triple, name))
        elif all(is_free) and uses[triple.subject.value] == 1:
            slots.append(Slot(some(inverse(role)), ends[1:], triple, name))
        else:
            slots.append(Slot(role, ends, triple, name))
    head = {name: numbers[f"?{name}"] for name in query.variables if f"?{name}" in numbers}
    tests = tuple(as_test(_formula(part, numbers)) for whole in filters for part in syntax.conjuncts(whole))
    return Template(
        query, head, tuple(slots), tests, tuple(nodes), graphs, frozenset(specialize), frozenset(generalize)
    )


def _is_membership(triple: TriplePattern) -> bool:
    return isinstance(triple.predicate, Node) and triple.predicate.value == TYPE


def _property_in(triple: TriplePattern) -> tuple[Node, bool]:
    predicate = triple.predicate
    name = predicate.parts[0] if isinstance(predicate, Path) else predicate
    assert isinstance(name, Node)
    return name, name is not predicate


def _formula(expression: SparqlExpression, numbers: dict[str, Variable]) -> Formula:
    if isinstance(expression, Node):
        if expression.is_variable:
            return (numbers[expression.value],) if expression.value in numbers else ERROR
        return formula_of(expression.value)
    assert not isinstance(expression, Exists)
    operands = [_formula(operand, numbers) for operand in expression.operands]
    if expression.operator == "BOUND":
        return ("false" if ERROR in operands else "true",)
    return apply(expression.operator, operands)


def _check_form(query: Query) -> None:
    def refuse(parts: Sequence[syntax.Part | syntax.DatasetClause], form: str, advice: str) -> None:
        if parts:
            raise error_at(
                query.text, parts[0].span.start, f"{form} cannot be explored. {advice}", UnsupportedQueryError
            )

    body, triples = query.body, query.triples
    if query.form not in ("SELECT", "ASK"):
        refuse([body], f"a {query.form} query", "Use SELECT over the same WHERE clause.")
    computed = [part for part in body.projection or () if isinstance(part, Bind)]
    grouping = [modifier for modifier in body.modifiers if not modifier.keyword.startswith("ORDER")]
    refuse([*computed, *grouping], "an expression or a grouping in SELECT", "Select plain variables.")
    if all(clause.named for clause in query.dataset):
        refuse(query.dataset, "FROM NAMED without FROM", "It leaves the patterns no graph to match. Use FROM.")
    others: list[syntax.Part] = [part for part in query.where.elements if not isinstance(part, BasicPattern | Filter)]
    others += (part for part in syntax.walk(body) if isinstance(part, Exists) or part is body.values)
    refuse(others, "this clause", "Keep only triple patterns and FILTERs without EXISTS, and put the rest back after.")
    paths = [triple.predicate for triple in triples if isinstance(triple.predicate, Path)]
    long = [p for p in paths if p.operator != "^" or isinstance(p.parts[0], Path) or p.parts[0].value == TYPE]
    refuse(long, "a property path", "Write a triple pattern for each of its steps.")
    names = [triple.object if _is_membership(triple) else _property_in(triple)[0] for triple in triples]
    refuse([name for name in names if not is_iri(name.value)], "a class or property that is left open", "Name it.")
