"""The trace: the largest part of a query that matches together with the tuple, and where that match ends."""

from collections.abc import Iterator, Mapping, Sequence, Set
from typing import NamedTuple

from sparql_abduct.logic.atoms import (
    arguments_of,
    components,
    constants_of,
    is_binary,
    is_unary,
    object_of,
    parts_of,
    predicate_of,
    subject_of,
    variables_of,
)
from sparql_abduct.logic.rules import Role, edge, inverse
from sparql_abduct.logic.terms import (
    TYPE,
    Argument,
    Atom,
    Link,
    Term,
    Variable,
    can_be_named,
    is_blank,
    is_literal,
    is_variable,
)
from sparql_abduct.reasoner.entailment_check import PartCheck
from sparql_abduct.reasoner.evaluation.windows import FIRST_WINDOW
from sparql_abduct.results.model import TraceStep
from sparql_abduct.sparql.conjunctive.join_order import in_join_order
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Query, TriplePattern

MOST_PARTS = 24
_MOST_ENDS = 4
_MOST_VALUES = 1024
_VAST = 20 * _MOST_VALUES


class TracedPart(NamedTuple):
    """A triple pattern of the query, or a clause that is matched as a whole, such as a FILTER or a UNION."""

    element: syntax.Element | TriplePattern
    # As it goes into a query. There, a blank node is a variable.
    text: str
    binds: frozenset[str]
    # The variables that must be bound before it can be tried.
    reads: frozenset[str]


class Break(NamedTuple):
    """Where the match ends: the stored terms that it has reached, and what a pattern asks of them in vain."""

    individuals: Sequence[Term]
    # rdf:type, for a class.
    role: Role
    # The class, or the class of the link's other end.
    name: Term | None = None
    # The other end, where the query or the tuple gives it.
    value: Term | None = None
    # Where the match went on from a given individual to get here: that one, and its role if it is a single link.
    way: tuple[Term, Role | None] | None = None


class StoredInstead(NamedTuple):
    """The values of a property where a pattern or a filter asks for another, each with an individual that has it."""

    name: Term
    # None for a filter.
    wanted: Term | None
    holders: Mapping[Term, Term]
    is_whole: bool


class Tracer:
    """The search for the trace of one query and tuple."""

    def __init__(self, query: Query, answer: Mapping[str, Term], prefixes: Mapping[str, str], check: PartCheck):
        self._query = query
        self._answer = answer
        self._prefixes = prefixes
        self._check = check
        group, self._opening = query.where, ""
        if len(group.elements) == 1 and isinstance(graph := group.elements[0], syntax.Graph):
            group, self._opening = graph.group, f"GRAPH {query.source(graph.name.span)}"
        body = query.body
        has_having = any(each.keyword == "HAVING" for each in body.modifiers)
        # Otherwise the tuple may be missing although all of the WHERE clause matches.
        self._is_plain = not (has_having or body.values) and set(answer) <= set(syntax.in_scope(query.where))
        parts = list(self._parts_in(group))
        self.parts = [part for part in parts if self._can_matter(part, parts)]
        self._variables = sorted({name for part in self.parts for name in part.binds})

    def step(self, part: TracedPart, *, matches: bool) -> TraceStep:
        element = part.element
        if isinstance(element, TriplePattern):
            words = list(map(self._written, syntax.children(element)))
        else:
            words = self._query.source(element.span).split()
        return TraceStep(" ".join(words), matches, span=(element.span.start, element.span.end))

    def split(self) -> tuple[list[TracedPart], list[TracedPart]]:
        """Splits a query that does not match into the parts that do, from the tuple outward, and the rest."""
        best = self._grown(None)
        # One pattern that matches may have shut out several.
        for blocker in best[::-1] if len(best) < len(self.parts) - 1 else ():
            if self._has_open_variable(blocker) and len(other := self._grown(blocker)) > len(best):
                best = other
                break
        return best, [part for part in self._outward() if part not in best]

    def break_at(self, part: TracedPart, matched: Sequence[TracedPart]) -> Break | None:
        """Finds where the match ends at a failed part. None for a clause, a path, or a pattern out of its reach."""
        if not (atom := self._atom(part)):
            return None
        name = predicate_of(atom)
        known = [each for other in matched if (each := self._atom(other))]
        reached = [each for some in components(known) if constants_of(some) for each in some]
        places: list[tuple[Role, Argument, Argument | None]] = (
            [(TYPE, subject_of(atom), None)] if is_unary(atom) else [*_directions(atom)]
        )
        # The tuple's own individuals come first, and then those that the match has reached.
        places.sort(key=lambda place: (place[1] not in self._answer.values(), isinstance(place[1], str)))
        for role, near, far in places:
            if isinstance(near, int) and near not in variables_of(reached):
                continue
            found = self._check.values(reached, near) if isinstance(near, int) else [near]
            if not found and isinstance(near, int) and (link := self._implied_link(near, reached)):
                return link
            if individuals := list(filter(can_be_named, found))[:_MOST_ENDS]:
                way = self._way_to(near, reached) if isinstance(near, int) else None
                if role == TYPE:
                    return Break(individuals, role, name, way=way)
                return Break(individuals, role, self._class_of(far), far if isinstance(far, str) else None, way)
        return None

    def stored_instead(self, part: TracedPart, matched: Sequence[TracedPart]) -> StoredInstead | None:
        """Reads the values that the match has where a failed part names or filters one."""
        known = [each for other in matched if (each := self._atom(other))]
        failed, wanted = self._atom(part), None
        if failed and is_binary(failed) and isinstance(value := object_of(failed), str):
            links, wanted = [edge(predicate_of(failed), subject_of(failed), len(self._variables))], value
        else:
            tested = [number for number, name in enumerate(self._variables) if name in part.reads]
            links = [parts_of(each) for each in known if is_binary(each) and [object_of(each)] == tested]
        if not links:
            return None
        link = name, subject, _ = links[0]
        head = variables_of([link])
        [atoms] = (some for some in components(list(dict.fromkeys([link, *known]))) if link in some)
        # Where there are far more values than could be read, a small sample says as much as a large one.
        summary = self._check.reasoner.statistics()
        is_vast = not self._answer and summary and summary.properties.get(name, 0) > _VAST
        found = self._check.rows(atoms, list(head), FIRST_WINDOW if is_vast else _MOST_VALUES)
        holders = {row[-1]: subject if isinstance(subject, str) else row[0] for row in reversed(found.rows)}
        return StoredInstead(name, wanted, holders, found.is_whole) if holders else None

    def _way_to(self, variable: Variable, matched: Sequence[Atom]) -> tuple[Term, Role | None] | None:
        """The given individual from which the match reached the variable, with the role if one link did that."""
        ways = ((given, role if far == variable else None) for given, role, far in _first_links(variable, matched))
        return min(ways, key=lambda way: (way[1] is None, way[0] not in self._answer.values()), default=None)

    def _implied_link(self, variable: Variable, matched: Sequence[Atom]) -> Break | None:
        """The first link of a match that got to the variable through individuals which the ontology only implies."""
        for given, role, far in _first_links(variable, matched):
            if isinstance(far, int) and not self._check.values([edge(role, given, far)], far):
                return Break([given], role, self._class_of(far))
        return None

    def _class_of(self, end: Argument | None) -> Term | None:
        atoms = filter(None, map(self._atom, self.parts))
        return next((predicate_of(each) for each in atoms if arguments_of(each) == (end,)), None)

    def _grown(self, without: TracedPart | None) -> list[TracedPart]:
        """Grows a match from the tuple outward, by each part that matches together with those before it."""
        matched: list[TracedPart] = []
        for part in self._outward():
            bound = frozenset().union(*(each.binds for each in matched))
            is_all = self._is_plain and len(matched) + 1 == len(self.parts)
            if part is not without and part.reads <= bound and not is_all and self._matches([*matched, part]):
                matched.append(part)
        return matched

    def _outward(self) -> list[TracedPart]:
        """Orders the parts so that each is next to the tuple or to an earlier one. A test comes as soon as it can."""

        def cost(part: TracedPart, bound: Set[str]) -> tuple[bool, bool]:
            must_wait = not part.reads <= bound
            is_apart = bool(part.binds) and part.binds.isdisjoint({*bound, *self._answer})
            return must_wait, is_apart

        return in_join_order(self.parts, lambda part: part.binds, cost=cost)

    def _matches(self, parts: Sequence[TracedPart]) -> bool:
        query, atoms = self._query, [atom for atom in map(self._atom, parts) if atom]
        is_about_individuals = len(atoms) == len(parts) and not any(map(is_literal, constants_of(atoms)))
        if is_about_individuals and not (self._opening or query.dataset):
            return self._check.atoms_hold(atoms)
        dataset = " ".join(query.source(clause.span) for clause in query.dataset)
        body = "\n".join(part.text for part in self.parts if part in parts)
        text = f"{query.text[: query.body.head.start]}\nSELECT * {dataset} {{ {self._opening} {{\n{body}\n}} }}"
        trial = parse_query(text, self._prefixes)
        return self._check.holds(trial, {k: term for k, term in self._answer.items() if k in trial.variables})

    def _parts_in(self, group: syntax.Group) -> Iterator[TracedPart]:
        everywhere = set(syntax.in_scope(group))
        for element in group.elements:
            if isinstance(element, syntax.BasicPattern):
                for triple in element.triples:
                    nodes = [self._in_query(node) for node in syntax.children(triple)]
                    names = frozenset(node[1:] for node in nodes if is_variable(node))
                    yield TracedPart(triple, f"{' '.join(nodes)} .", names, frozenset())
            else:
                binds = frozenset(syntax.in_scope(element))
                reads = frozenset(everywhere.intersection(syntax.variables_of(element)) - binds)
                text = self._query.source(element.span)
                yield TracedPart(element, f"{{ {text} }}" if isinstance(element, syntax.Select) else text, binds, reads)

    def _can_matter(self, part: TracedPart, parts: Sequence[TracedPart]) -> bool:
        """Whether a part can keep the tuple out. An OPTIONAL can if the tuple or a test needs what it alone binds."""
        if not isinstance(part.element, syntax.Optional):
            return True
        required = (each.binds for each in parts if not isinstance(each.element, syntax.Optional))
        needed = set(self._answer).union(*(each.reads for each in parts))
        return not needed.isdisjoint(part.binds.difference(*required))

    def _has_open_variable(self, part: TracedPart) -> bool:
        shared = (part.binds & (each.binds | each.reads) for each in self.parts if each is not part)
        return any(names.difference(self._answer) for names in shared)

    def _written(self, node: syntax.Part) -> str:
        return "[]" if isinstance(node, Node) and node.implicit and is_blank(node.value) else self._as_source(node)

    def _as_source(self, node: syntax.Part) -> str:
        return node.value if isinstance(node, Node) and node.implicit else self._query.source(node.span)

    def _in_query(self, node: syntax.Part) -> str:
        if not isinstance(node, Node):
            return self._as_source(node)
        return f"?_blank_{node.value[2:].encode().hex()}" if is_blank(node.value) else node.value

    def _atom(self, part: TracedPart) -> Atom | None:
        """The part as an atom with the tuple put in, if it is a triple pattern with a given class or property."""
        triple = part.element
        if not isinstance(triple, TriplePattern) or not isinstance(triple.predicate, Node):
            return None

        def argument(node: Node) -> Argument:
            term = self._in_query(node)
            return self._answer.get(term[1:], self._variables.index(term[1:])) if is_variable(term) else term

        subject, predicate, value = map(argument, (triple.subject, triple.predicate, triple.object))
        name, ends = (value, [subject]) if predicate == TYPE else (predicate, [subject, value])
        return (name, *ends) if isinstance(name, str) and can_be_named(name) else None


def _first_links(variable: Variable, matched: Sequence[Atom]) -> Iterator[tuple[Term, Role, Argument]]:
    """Each link that leads from a given individual into the part of the match that has the variable."""
    [part] = (atoms for atoms in components(matched) if variable in variables_of(atoms))
    for link in filter(is_binary, part):
        for role, near, far in _directions(link):
            if isinstance(near, str) and can_be_named(near):
                yield near, role, far


def _directions(link: Atom) -> tuple[Link, Link]:
    """The link as it runs from its subject, and from its object."""
    name, subject, value = parts_of(link)
    return (name, subject, value), (inverse(name), value, subject)
