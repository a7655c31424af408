"""The way of an audit, stage by stage.

    query ─ parts ─ answers ─ gaps ─ members ─ fixes ─ words

It only reads. Without the number of answers there is no result. A later stage that runs out of time keeps what it has.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sparql_abduct.errors import StoreError, StoreTimeoutError, UnsupportedQueryError
from sparql_abduct.evidence.names.unknown_names import unknown_names
from sparql_abduct.logic.terms import STANDARD_PREFIXES, Term, can_be_named, is_literal
from sparql_abduct.questions.answering.exchange import reported
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.questions.audit import reading, wording
from sparql_abduct.questions.audit.audited_query import AuditedQuery
from sparql_abduct.questions.audit.definitions import definition_parts
from sparql_abduct.questions.audit.gaps import GapFinder, Shortfall
from sparql_abduct.questions.audit.lookalikes import Lookalikes
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.lost_together import lost_together
from sparql_abduct.questions.audit.mending.mender import Mender
from sparql_abduct.questions.audit.model import AuditGap, GapMember
from sparql_abduct.questions.audit.options import AuditOptions, read_audit_options
from sparql_abduct.questions.audit.parts import QueryPart, parts_of
from sparql_abduct.questions.audit.result import Audit
from sparql_abduct.questions.audit.samples import Counted, counted_on_store
from sparql_abduct.questions.audit.ties import without_idle_ties
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.findings.of_terms import absence
from sparql_abduct.results.model import Fix, Incompleteness
from sparql_abduct.results.prose import counted
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, Deadline, OutOfMemory, OutOfTime
from sparql_abduct.runtime.memory import memory_given_back
from sparql_abduct.sparql.text.parser import parse_valid_query
from sparql_abduct.sparql.text.pasted import PastedQuery, read_pasted
from sparql_abduct.sparql.text.term_syntax import name_for
from sparql_abduct.store.base import CutReply

# The share of the time left that a step may take, so that a slow one does not starve those after it.
_FOR_A_GAP = 0.6
_FOR_FIXES = 0.8


class AuditProgress(NamedTuple):
    """How far an audit has come in one of its stages."""

    stage: str
    done: int
    total: int


@memory_given_back()
def audit(
    reasoner: Reasoner,
    query: str,
    options: Mapping[str, object],
    megabytes: float = DEFAULT_MEGABYTES,
    progress: Callable[[AuditProgress], None] | None = None,
) -> Audit:
    """Finds the individuals that fail just one part of a query, or of a class's definition."""
    started, checked = time.perf_counter(), read_audit_options(options)
    name = reading.class_named_by(query, reasoner.prefixes)
    pasted = read_pasted(reading.query_for(name, reasoner.prefixes) if name else query, reasoner.prefixes)
    deadline = Deadline(checked.timeout, megabytes)
    with reported(deadline):
        with pasted.own_lines():
            audited = AuditedQuery(parse_valid_query(pasted.text, reasoner.ontology.prefixes), reasoner.graphs)
            prepared = PreparedQuery(reasoner, pasted.text, deadline)
        lookups = Lookups(without_idle_ties(reasoner, prepared, audited), audited, deadline)
        auditor = _Auditor(prepared, lookups, checked, progress or (lambda _: None))
        answers = auditor.count_answers(name)
        shortfalls = auditor.find_gaps(answers)
    fixes = auditor.find_fixes(shortfalls) if checked.fixes else {}
    gaps = [_gap_of(each, fixes, None if name else pasted) for each in shortfalls]
    labels = auditor.read_labels(gaps)
    return Audit(
        audited.root[1:],
        answers.size,
        wording.in_words(gaps, labels, auditor.prefixes),
        tuple(dict.fromkeys(auditor.incomplete)),
        (*reasoner.warnings, *pasted.warnings, *auditor.warnings),
        labels,
        auditor.prefixes,
        next(iter(audited.graphs), None),
        {"seconds": round(time.perf_counter() - started, 6), "store_requests": deadline.requests},
    )


class _Auditor:
    """The stages of one audit. It collects the reasons for which the result is not complete, and the warnings."""

    def __init__(
        self, prepared: PreparedQuery, lookups: Lookups, options: AuditOptions, report: Callable[[AuditProgress], None]
    ) -> None:
        if prepared.schema.definitions:
            raise UnsupportedQueryError(
                "The query spells out a class expression. To audit that, define it as a class in the ontology."
            )
        self._prepared = prepared
        self._lookups = lookups
        self._query, self._deadline = lookups.query, lookups.deadline
        self._options = options
        self._report = report
        self.prefixes = {**STANDARD_PREFIXES, **lookups.reasoner.prefixes, **self._query.parsed.prefixes}
        self.incomplete: list[Incompleteness] = []
        self.warnings: list[str] = []

    def count_answers(self, name: Term | None) -> Counted:
        """Counts and samples the answers. `name` is the class, if one was given in place of a query."""
        query, reasoner = self._query, self._lookups.reasoner
        self._report(AuditProgress("Counting the answers", 0, 1))
        answers = counted_on_store(query.matching(query.clauses), self._lookups)
        if name and not answers.size and name not in reasoner.ontology.classes:
            summary = reasoner.statistics()
            raise reading.unknown_class(
                name, reasoner.ontology, list(summary.classes if summary else ()), self.prefixes
            )
        self.incomplete += (Incompleteness("ontology", caveat) for caveat in self._prepared.caveats())
        if query.parsed.body.limit or query.parsed.body.offset:
            self.warnings.append("The audit is of all the answers, whatever the query's LIMIT and OFFSET.")
        for unknown in unknown_names(query.parsed, reasoner):
            self.warnings.append(absence(f"`{name_for(unknown, query.parsed.prefixes, self.prefixes)}`"))
        if not answers.size:
            self.warnings.append("With no answer at all, the fault may be in the query. Ask why-not to check that.")
        return answers

    def find_gaps(self, answers: Counted) -> list[Shortfall]:
        """The gaps with their members, the likeliest fault first."""
        lookups, parts, found = self._lookups, self._parts(), list[Shortfall]()
        classes = lookups.completed(lambda: lookups.classes(answers.sample))
        lookalikes = Lookalikes(classes, lookups)
        finder = GapFinder(answers, lookalikes, lookups, other_classes=self._options.other_classes)
        lost = dict[QueryPart, list[QueryPart]]()
        with self._step("Those who fail several patterns for want of one fact were not sought", _FOR_A_GAP):
            lost = lost_together([part for part in parts if not part.is_of_definition], lookalikes.classes, lookups)
        for done, part in enumerate(parts):
            self._report(AuditProgress("Finding gaps", done, len(parts)))
            with self._step(f"It is not known who fails `{wording.pattern_of(part)}`", _FOR_A_GAP):
                found += filter(None, [finder.shortfall(part, lost.get(part, ()))])
        self._report(AuditProgress("Finding gaps", len(parts), len(parts)))
        with self._step("The members were not listed", _FOR_FIXES):
            classes |= lookups.completed(lambda: lookups.classes([x for each in found for x in each.failing.sample]))
            for shortfall in found:
                shortfall.compare(classes)
            found.sort(key=lambda each: (-round(each.suspicion, 3), each.failing.size))
            self._list_members(found, finder)
        if lookalikes.is_cut:
            message = "Too many individuals are like the answers, and not all were tried. Add a pattern to the query."
            self.incomplete.append(Incompleteness("limit", message))
        return found

    def _parts(self) -> list[QueryPart]:
        query, ontology = self._query, self._lookups.reasoner.ontology
        parts = parts_of(query.root, query.clauses)
        if len(query.clauses) > 1 or not (name := query.clauses[0].class_of(query.root)):
            return parts
        parts[0].inner, is_whole = definition_parts(query, name, ontology)
        if not is_whole:
            message = (
                f"A definition of {self._prepared.printer.name(name)} was not taken apart, so there may be more gaps."
                " No pattern can test `only`, `not` or a number of values. Audit a query for the other conditions."
            )
            self.incomplete.append(Incompleteness("ontology", message))
        return [*parts[0].inner, *parts]

    def _list_members(self, shortfalls: Sequence[Shortfall], finder: GapFinder) -> None:
        offset, limit = self._options.offset, self._options.limit
        for number, shortfall in enumerate(shortfalls, 1):
            for page in finder.pages(shortfall, offset, limit):
                shortfall.listed += page
                self._report(AuditProgress("Listing members", number, len(shortfalls)))
            if (listed := len(shortfall.listed)) < (count := shortfall.failing.size):
                message = (
                    f"Gap {number} has {counted(count, 'member')}, of which {listed:,} {'is' if listed == 1 else 'are'}"
                    " listed. For the others, raise the limit or set the offset."
                )
                self.incomplete.append(Incompleteness("limit", message))
        if not all(can_be_named(x) or is_literal(x) for each in shortfalls for x in each.listed):
            self.warnings.append("Some members are blank nodes. No request can name those, so they have no fix.")

    def find_fixes(self, shortfalls: Sequence[Shortfall]) -> dict[tuple[Shortfall, Term], Fix]:
        """The best fix of each listed member, as far as the time and the store allow."""
        mender, total = Mender(self._lookups), sum(len(each.listed) for each in shortfalls)
        try:
            with self._step("Not every member's fix was sought", _FOR_FIXES):
                for done in mender.mend(shortfalls):
                    self._report(AuditProgress("Finding fixes", done, total))
            with self._step("The fixes were not checked against each other, so none is sure", _FOR_FIXES):
                mender.reconcile()
        except UnsupportedQueryError as error:
            self.warnings.append(f"No fix could be checked for this query. {error}")
        except (StoreError, CutReply) as error:
            self.incomplete.append(Incompleteness("store", f"The search for fixes was stopped. {error}"))
        return mender.fixes()

    def read_labels(self, gaps: Sequence[AuditGap]) -> dict[Term, str]:
        """The labels to show. A store that is slow or refuses costs these, and not the result."""
        try:
            return wording.labels_for(gaps, self._options.language, self._lookups, may_ask=True)
        except (OutOfTime, StoreError):
            return wording.labels_for(gaps, self._options.language, self._lookups, may_ask=False)

    @contextmanager
    def _step(self, loss: str, share: float) -> Iterator[None]:
        """Gives a step its share of the time that is left, and notes the `loss` if that is not enough."""
        try:
            with self._deadline.shortened(self._deadline.remaining() * share):
                yield
        except OutOfMemory as full:
            self.incomplete.append(Incompleteness("timeout", f"{loss}. {full}"))
        except (OutOfTime, StoreTimeoutError):
            advice = f"The {self._options.timeout:g} s ran out first. Raise the timeout."
            self.incomplete.append(Incompleteness("timeout", f"{loss}. {advice}"))


def _gap_of(shortfall: Shortfall, fixes: Mapping[tuple[Shortfall, Term], Fix], pasted: PastedQuery | None) -> AuditGap:
    """The gap, with its terms in full. `pasted` is the user's query, if one was given."""
    part, spans = shortfall.part, []
    if pasted and not part.is_of_definition:
        added = len(pasted.text) - len(pasted.text.split("\n", pasted.added_lines)[-1])
        spans = [(clause.span.start - added, clause.span.end - added) for clause in part.clauses]
    members = (GapMember({part.root[1:]: each}, fixes.get((shortfall, each))) for each in shortfall.listed)
    message, pattern = wording.gap_in_words(shortfall), wording.pattern_of(part)
    return AuditGap(
        message, shortfall.failing.size, tuple(members), pattern, round(shortfall.suspicion, 3), tuple(spans)
    )
