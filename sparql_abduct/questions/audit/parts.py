"""The parts of a query: each filter, and each pattern with the clauses that hang on it.

    ?b a :Book .                one part
    ?b :author ?a .             one part, with the next three clauses
    ?a a :Person .                  no part of its own: it says where the link must lead
    ?a :born ?year .                an inner part, with the next clause
    FILTER(?year > 1900)                an inner part of that

A clause hangs on a pattern if only that pattern joins it to the root. Whoever fails an inner part fails the outer one
too, and is counted for the inner one alone.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Role, inverse
from sparql_abduct.logic.terms import TYPE, Term, is_variable
from sparql_abduct.questions.audit.clauses import WhereClause


@dataclass(eq=False)
class QueryPart:
    """A clause that individuals can fail, with those that hang on it, and the `rest` of the query."""

    root: str
    head: WhereClause
    clauses: list[WhereClause]
    rest: list[WhereClause]
    # The parts that lie within it, and those within which it lies, the nearest first.
    inner: list["QueryPart"] = field(default_factory=list)
    outer: list["QueryPart"] = field(default_factory=list)
    # Whether it comes from the definition of a class, and so does not stand in the query's text.
    is_of_definition: bool = False

    @property
    def is_sole(self) -> bool:
        """Whether nothing else in the query finds individuals, so that anything at all would match the rest."""
        return not any(self.root in clause.binds and clause.kind != "extension" for clause in self.rest)

    @cached_property
    def anchors(self) -> list[str]:
        """The variables by which it is joined to the rest."""
        outside = {self.root}.union(*(clause.binds for clause in self.rest if clause.kind != "extension"))
        if self.head.kind != "pattern":
            outside.update(*(clause.binds for clause in self.rest))
        return sorted(outside & {name for clause in self.clauses for name in clause.variables})

    @cached_property
    def link(self) -> tuple[str, Role, Term] | None:
        """Its head as seen from the rest: the near variable, the role, and the far end. A class is such an end."""
        if not self.head.triple:
            return None
        subject, name, value = self.head.triple
        if subject in self.anchors and (value != self.root or subject == value):
            return (subject, name, value) if name != TYPE or not is_variable(value) else None
        return (value, inverse(name), subject) if value in self.anchors and name != TYPE else None

    @property
    def far_classes(self) -> list[Term]:
        """The classes that it asks of its link's far end."""
        return classes_of(self.link[2], self.clauses) if self.link else []


def classes_of(variable: str, clauses: Sequence[WhereClause]) -> list[Term]:
    """The classes that the clauses ask of a variable."""
    return [name for clause in clauses if (name := clause.class_of(variable))]


def parts_of(root: str, clauses: Sequence[WhereClause]) -> list[QueryPart]:
    """The parts of a query's clauses, in the order of their heads."""
    parts = []
    for head in (clause for clause in clauses if clause.kind in ("pattern", "test", "having")):
        rest = rest_without(root, clauses, [head])
        parts.append(QueryPart(root, head, [clause for clause in clauses if clause not in rest], rest))
    parts = [part for part in parts if not any(_only_describes(part, other) for other in parts)]
    parts = list({frozenset(part.clauses): part for part in reversed(parts)}.values())[::-1]
    for part in parts:
        part.inner = [other for other in parts if set(other.clauses) < set(part.clauses)]
        outer = (other for other in parts if set(other.clauses) > set(part.clauses))
        part.outer = sorted(outer, key=lambda other: len(other.clauses))
    return parts


def _only_describes(part: QueryPart, outer: QueryPart) -> bool:
    """Whether the part is the class of the far end of another's link."""
    is_class_of_end = outer.link and part.head.class_of(outer.link[2]) and part.head in outer.clauses
    return bool(is_class_of_end) and not outer.is_sole


def rest_without(root: str, clauses: Sequence[WhereClause], dropped: Collection[WhereClause]) -> list[WhereClause]:
    """What is left of the clauses without some, and without all that hangs on those."""
    joined = [_joined(root, clauses, by_patterns=by_patterns) for by_patterns in (True, False)]
    rest = [clause for clause in clauses if clause not in dropped]
    while True:
        hanging = {
            clause
            for before, by_patterns in zip(joined, (True, False), strict=True)
            for clause in before - _joined(root, rest, by_patterns=by_patterns)
        }
        kept = [clause for clause in rest if clause not in hanging and _can_be_read(clause, root, rest)]
        if len(kept) == len(rest):
            return _patterns_first(rest)
        rest = kept


def _joined(root: str, clauses: Sequence[WhereClause], *, by_patterns: bool) -> set[WhereClause]:
    """The clauses that shared variables join to the root, by way of any clause or of patterns alone."""
    joining = [clause for clause in clauses if not by_patterns or clause.kind in ("pattern", "table")]

    def neighbours(variable: str) -> list[str]:
        return [other for clause in joining if variable in clause.variables for other in clause.variables]

    variables = set(reachable([root], neighbours))
    return {clause for clause in joining if clause.variables & variables}


def _can_be_read(clause: WhereClause, root: str, clauses: Sequence[WhereClause]) -> bool:
    return clause.reads <= {root}.union(*(other.binds for other in clauses if other is not clause))


def _patterns_first(clauses: Sequence[WhereClause]) -> list[WhereClause]:
    """The clauses in an order in which no OPTIONAL or MINUS has lost the patterns to its left."""
    added = {name for clause in clauses if clause.kind == "extension" for name in clause.binds - clause.reads}
    return sorted(clauses, key=lambda clause: clause.kind not in ("pattern", "table") or bool(clause.binds & added))
