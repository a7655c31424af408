"""Why a tuple comes several times, and the query in which it comes once.

    SELECT ?x { ?x :mail ?m ; :phone ?p }        2 values of ?m and 3 of ?p give 6 rows        SELECT DISTINCT ?x …

The matches of the pattern with the tuple put in show which variables differ between its rows.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sparql_abduct.evidence.names.similarity import is_misspelling
from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.terms import Term, is_blank, is_literal
from sparql_abduct.questions.why.model import RepeatedRow
from sparql_abduct.reasoner.stored_answers import Rows
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import counted, listed
from sparql_abduct.sparql.conjunctive.solution_modifiers import aggregated, aggregates_in
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion
from sparql_abduct.sparql.text.grouping import is_grouped, keys_of
from sparql_abduct.sparql.text.new_clauses import NewClause, at_end_of, move_triples, optional_binding
from sparql_abduct.sparql.text.syntax import (
    BasicPattern,
    Bind,
    Filter,
    Node,
    Operation,
    Part,
    Path,
    Query,
    Span,
    Union,
    in_scope,
    variables_of,
    walk,
)

# 1 for rows that are the same in every selected variable, or that an aggregate counts more than once.
SAME_ROWS = Signal("row-repeated", 2.0)
# 1 for rows that differ in a selected variable. One row for each value is often what was meant.
ROW_FOR_EACH_VALUE = Signal("row-for-each-value", -0.5)
# 1 if two variables differ independently, so that the rows are their product.
VALUES_MULTIPLY = Signal("row-values-multiply", 2.0)
# 1 if the values are one text in several languages.
LANGUAGES = Signal("row-for-each-language", 2.0)
# 1 for joining a pattern that shared no variable with the rest, by a variable that is spelt nearly alike.
UNJOINED = Signal("row-unjoined-pattern", 5.0)

MOST_MATCHES_READ = 1000


def may_repeat(query: Query, answer: Mapping[str, Term]) -> bool:
    """Whether the query can have several matches for the tuple that show, and its pattern alone tells which."""
    names, body = set(in_scope(query.where)), query.body
    if query.form != "SELECT" or not answer or body.values or not set(answer) <= names | aggregated(query):
        return False
    if is_grouped(body):
        return set(keys_of(body)) <= set(answer)
    if body.distinct:
        return not set(query.variables) <= set(answer)
    return not names <= set(answer) or any(map(_unnamed_way, walk(query.where)))


def _unnamed_way(part: Part) -> str:
    """What the part can match in several of, with no variable to show it. Empty for most parts."""
    if isinstance(part, Node):
        return "blank node" * is_blank(part.value)
    return "alternative of the UNION" if isinstance(part, Union) else "route of the path" * isinstance(part, Path)


class Repetition:
    """The matches of a query's pattern for one tuple."""

    def __init__(self, query: Query, answer: Mapping[str, Term], matches: Rows, language: str) -> None:
        self._query = query
        self._answer = answer
        self._matches = matches
        self._language = language
        self._varying = [name for name in in_scope(query.where) if self._count([name]) > 1]

    def _count(self, names: Sequence[str], matches: Rows | None = None) -> int:
        """The number of different combinations that these variables have."""
        return len({tuple(map(row.get, names)) for row in (self._matches if matches is None else matches)})

    def _drivers(self, names: Sequence[str]) -> list[str]:
        """Those of the variables whose values do not just follow from the others', as a title does from a book."""
        kept = list(names)
        for name in reversed(names):
            if self._count(rest := [each for each in kept if each != name]) == self._count(kept):
                kept = rest
        return kept

    def candidates(self) -> Iterator[Candidate]:
        """The corrected queries, each with the finding. One candidate has no fix where no correction is known."""
        body = self._query.body
        shown = [name for name in self._varying if name in self._query.variables]
        rows = self._count(shown) if body.distinct else len(self._matches)
        if is_grouped(body):
            yield from self._of_aggregates()
        elif rows > 1:
            names = shown if body.distinct else self._varying
            number = "at least " * (len(self._matches) == MOST_MATCHES_READ) + f"{rows:,}"
            finding = self._finding(f"It comes in {number} rows", names)
            yield from self._joined(finding)
            if not body.distinct and self._count(shown) < rows:
                # DISTINCT only hides a pattern that is not joined, and leaves the rows that differ.
                is_enough = not shown and set(names).isdisjoint(self._unjoined())
                yield self._candidate(
                    finding, "Add DISTINCT.", [self._distinct()], SAME_ROWS.of(1 if is_enough else 0.25)
                )
            if shown:
                yield from self._one_language(finding, shown)
                yield self._grouped(finding, shown)

    def _finding(self, opening: str, names: Sequence[str]) -> RepeatedRow:
        drivers = self._drivers(names)
        parts = [f"?{name} ({counted(self._count([name]), 'value')})" for name in drivers]
        each = "each combination of" if drivers[1:] else "each value of"
        kinds = dict.fromkeys(filter(None, map(_unnamed_way, walk(self._query.where))))
        ways = f"each {listed(list(kinds) or ['row of the pattern'], 'or')} that matches"
        reasons = [f"{each} {listed(parts)}"] * bool(drivers)
        reasons += [ways] * (self._count(self._varying) < len(self._matches) and not self._query.body.distinct)
        message = f"{opening}: once for {', and for '.join(reasons)}."
        if followers := [f"?{name}" for name in names if name not in drivers]:
            message += f" {listed(followers)} {'change' if followers[1:] else 'changes'} along with that."
        if apart := [f"?{name}" for name in drivers if name in self._unjoined()]:
            message += f" No pattern joins {listed(apart)} to the rest of the query."
        return RepeatedRow("repeated-row", message, variables=tuple(drivers))

    def _candidate(self, finding: RepeatedRow, advice: str, edits: Sequence[TextEdit], *measures: Measure) -> Candidate:
        """A candidate with the query that the edits give. With no edits, it has no fix."""
        fix = Fix("query", advice, query=apply_edits(self._query.text, edits)) if edits else None
        return Candidate("query", finding.message, measures, fix, (replace(finding, query=fix.query if fix else None),))

    def _unjoined(self) -> list[str]:
        """The variables that no pattern, filter or BIND leads to from the tuple's."""
        tests = (part for part in walk(self._query.where) if isinstance(part, Filter | Bind))
        groups = [variables_of(part) for part in (*self._query.triples, *tests)]
        groups += (
            [node.value for node in (each.subject, each.object) if not node.is_constant] for each in self._query.triples
        )
        groups = [[name.removeprefix("?") for name in group] for group in groups]
        names = in_scope(self._query.where)
        starts = [name for name in names if name in self._answer] or names[:1]
        joined = reachable(starts, lambda name: [each for group in groups if name in group for each in group])
        return [name for name in names if name not in joined]

    def _joined(self, finding: RepeatedRow) -> Iterator[Candidate]:
        """The query with an unjoined variable respelt as the one that it is a slip for."""
        apart = self._unjoined()
        for name in (each for each in apart if each in self._varying):
            for meant in (each for each in in_scope(self._query.where) if each not in apart):
                if is_other_spelling(name, meant):
                    edits = renaming(
                        self._query.where if meant in self._query.variables else self._query.body, name, meant
                    )
                    yield self._candidate(finding, f"Replace ?{name} with ?{meant}.", edits, UNJOINED.of())

    def _distinct(self) -> TextEdit:
        start = self._query.body.head.start
        keywords = re.compile(r"SELECT(\s+REDUCED\b)?", re.IGNORECASE).match(self._query.text, start)
        assert keywords
        return TextEdit(Span(start + len("SELECT"), keywords.end()), " DISTINCT")

    def _one_language(self, finding: RepeatedRow, shown: Sequence[str]) -> Iterator[Candidate]:
        edits, names = [], []
        for name in shown:
            tags = [
                literal_parts(term).language
                for term in {row.get(name, "_") for row in self._matches}
                if is_literal(term)
            ]
            if len(set(tags)) > 1:
                tag = min(
                    tags,
                    key=lambda tag: (tag.lower() != self._language.lower(), not tag.startswith("en"), not tag, tag),
                )
                group = optional_binding(self._query.where, name) or self._query.where
                edits.append(at_end_of(self._query, group, f'FILTER(LANG(?{name}) = "{tag}")'))
                names.append(f"?{name}")
        if edits:
            advice = f"Keep {listed(names)} to one language."
            yield self._candidate(finding, advice, edits, ROW_FOR_EACH_VALUE.of(), LANGUAGES.of())

    def _grouped(self, finding: RepeatedRow, shown: Sequence[str]) -> Candidate:
        """The query with the values of each differing variable in one cell."""
        query, body = self._query, self._query.body
        keys = [f"?{name}" for name in query.variables if name not in shown]
        cells = [
            f'(GROUP_CONCAT(DISTINCT STR(?{name}); SEPARATOR=", ") AS ?{_unused(f"{name}_list", query)})'
            if name in shown
            else f"?{name}"
            for name in query.variables
        ]
        edits = [
            TextEdit(body.head, f"SELECT {' '.join(cells)}"),
            insertion(query.where.span.end, f" GROUP BY {' '.join(keys)}"),
        ]
        is_plain = not any(isinstance(each, Bind) for each in body.projection or ())
        is_sorted_by_them = any(name in shown for each in body.modifiers for name in variables_of(each))
        advice = f"Put the values of {listed([f'?{name}' for name in shown])} into one cell{' each' * bool(shown[1:])}."
        measures = ROW_FOR_EACH_VALUE.of(), VALUES_MULTIPLY.of(len(self._drivers(shown)) > 1)
        return self._candidate(finding, advice, edits if is_plain and not is_sorted_by_them else [], *measures)

    def _of_aggregates(self) -> Iterator[Candidate]:
        """The aggregates that take one value several times, since other variables multiply its matches."""
        query = self._query
        calls = [call for item in query.body.projection or () for call in aggregates_in(item)]
        inflated: dict[Operation, list[str]] = {}
        for call in calls:
            text, names = query.source(call.span), variables_of(call)
            if (
                call.operator in ("COUNT", "SUM", "AVG", "GROUP_CONCAT")
                and names
                and not re.search(r"(?i)\(\s*DISTINCT\b", text)
            ):
                if call.operator in ("SUM", "AVG"):
                    # Two things may well have the same price.
                    names += (each.subject.value[1:] for each in query.triples if each.object.value[1:] in names)
                bound = [row for row in self._matches if all(name in row for name in variables_of(call))]
                if self._count(names, bound) < len(bound):
                    inflated[call] = names
        if not inflated:
            return
        own = [name for names in inflated.values() for name in names]
        texts = listed([f"`{query.source(call.span)}`" for call in inflated])
        others = [name for name in self._varying if name not in own and self._count([*own, name]) > self._count(own)]
        finding = self._finding(f"The same value goes into {texts} several times", others or self._varying)
        yield from self._joined(finding)
        if all(call.operator in ("COUNT", "GROUP_CONCAT") for call in inflated):
            advice = f"Add DISTINCT to {texts}."
            edits = [insertion(query.text.index("(", call.span.start) + 1, "DISTINCT ") for call in inflated]
        else:
            # DISTINCT would drop equal amounts from a sum.
            advice, edits = "Move the patterns that multiply it into FILTER EXISTS.", self._only_tested(others)
        yield self._candidate(finding, advice, edits, SAME_ROWS.of())

    def _only_tested(self, names: Sequence[str]) -> list[TextEdit]:
        """The edits that move the variables' patterns into FILTER EXISTS. None if anything else reads the variables."""
        query = self._query
        patterns = (each for each in query.where.elements if isinstance(each, BasicPattern))
        moved = [
            each for pattern in patterns for each in pattern.triples if not set(names).isdisjoint(variables_of(each))
        ]
        uses = {node for node in walk(query.body) if isinstance(node, Node) and node.value[1:] in names}
        if not moved or not uses <= {node for each in moved for node in walk(each)}:
            return []
        return list(move_triples(query, [NewClause("FILTER EXISTS", tuple(moved))], ()))


def is_other_spelling(name: str, meant: str) -> bool:
    """Whether one variable may be a slip for the other."""
    return name.lower() == meant.lower() or is_misspelling(f"?{name}", f"?{meant}")


def renaming(part: Part, name: str, meant: str) -> list[TextEdit]:
    """The edits that write one variable for another in a part of the query."""
    return [
        TextEdit(node.span, f"?{meant}") for node in walk(part) if isinstance(node, Node) and node.value == f"?{name}"
    ]


def _unused(name: str, query: Query) -> str:
    while name in variables_of(query.body):
        name += "_"
    return name
