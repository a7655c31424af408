"""A basic graph pattern as conjunctive queries, one for each way through its property paths."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, product
from typing import NamedTuple

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import Binding, substitute_among, unify, variables_among, variables_of
from sparql_abduct.logic.rules import Rule, SubRole, edge, property_of
from sparql_abduct.logic.terms import THING, TYPE, Argument, Atom, Term, Variable, is_iri, is_literal, is_variable
from sparql_abduct.questions.answering.patterns import BasicGraphPattern
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.rewriting.rolling_up import Rewriting
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.conjunctive.model import MAX_BRANCHES, Conjunction, Observation
from sparql_abduct.sparql.conjunctive.paths import AnyProperty, PathExpander, StepSequence
from sparql_abduct.sparql.text.syntax import Node, Query, TriplePattern


class LinkPattern(NamedTuple):
    """A triple pattern without a path, over terms and numbered variables."""

    subject: Argument
    predicate: Argument
    value: Argument
    # What a negated property set rules out.
    excluded: tuple[Term, ...] = ()

    @property
    def arguments(self) -> tuple[Argument, Argument, Argument]:
        return self.subject, self.predicate, self.value

    def under(self, binding: Mapping[Variable, Argument]) -> "LinkPattern":
        subject, predicate, value = substitute_among(self.arguments, binding)
        return LinkPattern(subject, predicate, value, self.excluded)

    @property
    def is_open(self) -> bool:
        """Whether the class or the property is not a name."""
        name = self.value if self.predicate == TYPE else self.predicate
        return isinstance(name, int) or is_literal(name)


def variables_of_links(links: Iterable[LinkPattern]) -> dict[Variable, None]:
    """The variables of the links, in the order in which they occur."""
    return variables_among(argument for link in links for argument in link.arguments)


@dataclass(frozen=True)
class ConjunctiveQuery:
    """A conjunctive query (CQ): one way for a basic graph pattern to match, as atoms and open links."""

    # The value of each of the pattern's columns.
    head: tuple[Argument, ...]
    atoms: tuple[Atom, ...]
    open_links: tuple[LinkPattern, ...]
    path_rules: tuple[Rule, ...]
    # How the user wrote the variables.
    names: dict[Variable, str]

    @property
    def named(self) -> tuple[Variable, ...]:
        """The variables of the atoms that are not existential."""
        wanted = variables_among(self.head) | variables_of_links(self.open_links)
        return tuple(variable for variable in variables_of(self.atoms) if variable in wanted)

    def renamed(self, names: Mapping[Term, Term]) -> "ConjunctiveQuery":
        """The query with other names for its individuals."""
        others: dict[Argument, Argument] = dict(names.items())
        links = tuple(
            link._replace(subject=others.get(link.subject, link.subject), value=others.get(link.value, link.value))
            for link in self.open_links
        )
        return replace(self, atoms=Conjunction(self.atoms).renamed(names).atoms, open_links=links)

    def rewriting(self, reasoner: Reasoner, deadline: Deadline) -> Rewriting:
        """The atoms under the ontology. The head of each branch gives the values of `named`."""
        observation = Observation((Conjunction(self.atoms),), len(self.atoms), self.path_rules)
        return reasoner.rewrite(observation, deadline, self.named)


def conjunctive_queries_of(query: Query, pattern: BasicGraphPattern) -> list[ConjunctiveQuery]:
    """The conjunctive queries whose union is the pattern."""
    return _PatternReader(query).cqs(pattern)


class _Way(NamedTuple):
    """One way for a triple pattern to match: the links along one route of its path."""

    links: tuple[LinkPattern, ...]
    # The ends of a path of length zero.
    same: tuple[Argument, Argument] | None = None


class _PatternReader:
    """The translator of one basic graph pattern, which numbers its variables."""

    def __init__(self, query: Query) -> None:
        self._paths = PathExpander(query.text)
        self._numbers = count()
        self._variables: dict[str, Variable] = {}

    def cqs(self, pattern: BasicGraphPattern) -> list[ConjunctiveQuery]:
        choices = [list(self._ways(triple)) for triple in pattern.triples]
        if math.prod(map(len, choices)) > MAX_BRANCHES:
            raise UnsupportedQueryError(
                f"The property paths of one pattern have more than {MAX_BRANCHES} ways to match together. "
                "Put some of them in braces of their own."
            )
        head = tuple(self._variables[name] for name in pattern.columns)
        return [cq for ways in product(*choices) if (cq := self._conjunctive_query(head, ways))]

    def _conjunctive_query(self, head: tuple[Argument, ...], ways: Sequence[_Way]) -> ConjunctiveQuery | None:
        pairs = [way.same for way in ways if way.same]
        same: Binding | None = unify([first for first, _ in pairs], [second for _, second in pairs], {})
        if same is None:
            return None
        links = [link.under(same) for way in ways for link in way.links]
        head = substitute_among(head, same)
        atoms: list[Atom] = [
            (str(link.value), link.subject)
            if link.predicate == TYPE
            else (str(link.predicate), link.subject, link.value)
            for link in links
            if not link.is_open
        ]
        linked = variables_of_links(links)
        atoms += [(THING, variable) for variable in variables_among(head) if variable not in linked]
        names = {number: name for name, number in self._variables.items() if is_variable(name)}
        open_links = tuple(link for link in links if link.is_open)
        return ConjunctiveQuery(head, tuple(dict.fromkeys(atoms)), open_links, tuple(self._paths.rules), names)

    def _argument(self, node: Node) -> Argument:
        if node.is_constant:
            return node.value
        return self._variables.setdefault(node.value, next(self._numbers))

    def _ways(self, triple: TriplePattern) -> Iterator[_Way]:
        start, end = self._argument(triple.subject), self._argument(triple.object)
        if isinstance(triple.predicate, Node):
            yield _Way((LinkPattern(start, self._argument(triple.predicate), end),))
            return
        for route in self._merged(self._paths.routes(triple.predicate)):
            if not route:
                yield _Way((), (start, end))
                continue
            stops = [start, *(next(self._numbers) for _ in route[1:]), end]
            yield _Way(tuple(map(self._link, route, stops, stops[1:])))

    def _link(self, step: str | AnyProperty, source: Argument, target: Argument) -> LinkPattern:
        if isinstance(step, AnyProperty):
            source, target = (target, source) if step.inverted else (source, target)
            return LinkPattern(source, next(self._numbers), target, step.excluded)
        name, source, target = edge(step, source, target)
        return LinkPattern(source, name, target)

    def _merged(self, routes: list[StepSequence]) -> list[StepSequence]:
        """The routes, with all those of one step joined into one helper role.

        They then do not multiply with other paths.
        """
        steps = [route[0] for route in routes if len(route) == 1]
        roles = [step for step in steps if isinstance(step, str) and is_iri(name := property_of(step)) and name != TYPE]
        if len(roles) < 2:
            return routes
        helper = f"#either{next(self._numbers)}"
        self._paths.rules += [SubRole(role, helper) for role in roles]
        return [(helper,), *(route for route in routes if len(route) != 1 or route[0] not in roles)]
