"""A suspected fault with the edits that would fix it, and the query that several such fixes make together."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.query.dropping import without
from sparql_abduct.fixes.query.routes import Route
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, apply_nested_edits
from sparql_abduct.sparql.text.new_clauses import NewClause, move_triples
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import (
    Part,
    Query,
    Span,
    TriplePattern,
)
from sparql_abduct.sparql.text.term_syntax import read_term

# How far an edit departs from what was written: a slip of the pen, a guess at what was meant, a condition given up,
# and a pattern given up. Every edit has one such measure, and others for what speaks for or against it.
SLIP = Signal("edit-slip", -1)
GUESS = Signal("edit-guess", -3)
LOOSENING = Signal("edit-loosening", -9)
GIVING_UP = Signal("edit-giving-up", -20)

# However much speaks for an edit, the query as it is written is tried first.
_LEAST_COST = 0.5


def cost_of(*measures: Measure) -> float:
    """What an edit with these measures costs in the search: the log-odds that they take from a repair."""
    return max(-score(measures), _LEAST_COST)


@dataclass(frozen=True, eq=False)
class QueryFix:
    """A suspected fault, with the edits of the query or the tuple that would correct it."""

    finding: Finding
    measures: tuple[Measure, ...]
    # What it changes. Two fixes of the same thing are alternatives.
    subject: object
    edits: tuple[TextEdit, ...] = ()
    new_clauses: tuple[NewClause, ...] = ()
    # MINUS clauses and conjuncts of filters to take out.
    dropped: tuple[Part, ...] = ()
    # Triple patterns to take out.
    removed: tuple[TriplePattern, ...] = ()
    # The terms that it reads written ones as. Those of the tuple are changed too.
    meant: Mapping[Term, Term] = field(default_factory=dict)
    # The route that it reads a link as. That of a needless link is empty.
    route: Route | None = None
    # The links that it gives another end, each with what it becomes.
    relinked: Mapping[PatternEdge, PatternEdge] = field(default_factory=dict)
    # The class or property that the route stands for, and that route. However often it is made, it is one guess.
    substitution: tuple[Term, Route] | None = None
    # What to do, as in "Write :author for :autor." Without it, the change of the text is put into words.
    advice: str = ""
    # The fault is there even if no corrected query returns the tuple, as when a fact is missing too.
    is_evident: bool = False
    # The query as written asks another question, so its rows say nothing for or against the fix.
    replaces_rows: bool = False
    # The measures of the account that the clause rules the tuple out as it is meant to, with nothing to mend.
    ruling: tuple[Measure, ...] = ()
    # For a negated pattern: the edits that make it a required one, whose match shows the facts that exclude.
    affirmation: tuple[TextEdit, ...] = ()
    # For a negated pattern that reads only the tuple: that pattern as a query, which matches whatever else fails.
    witness: Case | None = None

    @cached_property
    def cost(self) -> float:
        return cost_of(*self.measures)

    @property
    def loosens(self) -> bool:
        """Whether it gives up a part of what the query asks for."""
        return any(each.signal in (LOOSENING, GIVING_UP) for each in self.measures)

    @property
    def is_slip(self) -> bool:
        return any(each.signal == SLIP for each in self.measures)

    @property
    def is_guess(self) -> bool:
        """Whether it changes the shape of the query on a guess. A respelt term and a condition given up are none."""
        return not (self.is_slip or self.loosens or self.meant)

    def measured(self, *more: Measure) -> "QueryFix":
        return replace(self, measures=(*self.measures, *more))


def with_fixes(case: Case, fixes: Sequence[QueryFix]) -> Case:
    """The corrected case. Of two fixes that edit the same text, the later one counts."""
    edits = list(dict.fromkeys(edit for fix in reversed(fixes) for edit in fix.edits))
    edits += without(case, [part for fix in fixes for part in fix.dropped])
    query = parse_query(apply_nested_edits(case.query.text, edits))
    clauses = [clause for fix in fixes for clause in fix.new_clauses]
    removed = [triple for fix in fixes for triple in fix.removed]
    # Patterns are moved last, so that they take their own edits with them.
    if clauses or removed:
        edited = _edited_triples(case.query, edits, query)

        def after_edits(triples: Iterable[TriplePattern]) -> tuple[TriplePattern, ...]:
            return tuple(edited[triple] for triple in triples if triple in edited)

        clauses = [each._replace(triples=triples) for each in clauses if (triples := after_edits(each.triples))]
        query = parse_query(apply_edits(query.text, move_triples(query, clauses, after_edits(removed))))
    prefixes = {**case.prefixes, **query.prefixes}
    answer = {**case.answer, **{name: read_term(text, prefixes) for name, text in case.written.items()}}
    for fix in fixes:
        answer |= {name: fix.meant[term] for name, term in case.answer.items() if term in fix.meant}
    return replace(case, query=query, answer=answer, prefixes=prefixes)


def _edited_triples(query: Query, edits: Sequence[TextEdit], changed: Query) -> dict[TriplePattern, TriplePattern]:
    """What each triple pattern has become in the changed query. Empty if the edits added some, or moved them about."""
    gone = [edit.span for edit in edits if not edit.quotes_text]
    kept = [triple for triple in query.triples if not any(_is_inside(triple, span) for span in gone)]
    return dict(zip(kept, changed.triples, strict=True)) if len(kept) == len(changed.triples) else {}


def _is_inside(triple: TriplePattern, span: Span) -> bool:
    return span.contains(triple.predicate.span) and span.contains(triple.object.span)
