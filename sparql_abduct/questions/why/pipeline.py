"""The way of a why question, stage by stage.

    query + tuple ─ proof graph ─ justifications ─ removals ─┐
                                  axioms ────────────────────┼─ candidates ─ weighed ─ fixes ─ cause
                                  the query ─────────────────┘

Each stage has a share of the time that is left, and keeps what it has found when that runs out.
"""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import cast

from sparql_abduct.errors import InputError
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.questions.why.axiom_blame import AxiomBlame
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.justifying import JustificationSearch
from sparql_abduct.questions.why.missing_tuples import ASK_WHY_NOT, MisspeltAnswer, remarks_on_missing
from sparql_abduct.questions.why.model import Justification, Removal
from sparql_abduct.questions.why.modifiers import is_returned
from sparql_abduct.questions.why.options import WhyOptions
from sparql_abduct.questions.why.proof_graph import Support
from sparql_abduct.questions.why.query_blame import idle_clause_candidates, repeated_row_candidates
from sparql_abduct.questions.why.removing import RemovalSearch
from sparql_abduct.questions.why.result import WhyResult
from sparql_abduct.questions.why.side_effects import SideEffectSearch
from sparql_abduct.questions.why.suspicion import Suspicion
from sparql_abduct.questions.why.verdicts import UNDECIDED, with_judgement
from sparql_abduct.questions.why_not.clock import Clock
from sparql_abduct.questions.why_not.inquiry import evidence_for
from sparql_abduct.questions.why_not.naming import with_names_resolved
from sparql_abduct.questions.why_not.placing import with_places
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.questions.why_not.wording import in_words, with_labels
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.results.model import Cause, Incompleteness, Proof
from sparql_abduct.runtime.collector import patient_collector
from sparql_abduct.runtime.deadline import DEFAULT_MEGABYTES, OutOfMemory, StoreOutOfTime
from sparql_abduct.runtime.memory import MemoryCapReached, memory_given_back
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows, dropping_clauses, selects_of
from sparql_abduct.sparql.text.grouping import is_grouped

# With a small limit, so many removals are still weighed, for the first to be the likeliest.
_LEAST_WEIGHED = 100
_MOST_SECONDS_FOR_FINDINGS = 3


@memory_given_back()
@patient_collector()
def why(
    reasoner: Reasoner,
    query: str,
    answer: Mapping[str, object] | None,
    options: WhyOptions,
    remarks: Sequence[str] = (),
    megabytes: float = DEFAULT_MEGABYTES,
) -> WhyResult:
    """Answers a why question. `remarks` are the guesses that were made in reading the query's text."""
    started = time.perf_counter()
    # No fact is ever suggested, and names are read as for a reader.
    shared = {"timeout": options.timeout, "language": options.language, "abducible": (), "order": "likely"}
    question = replace(Question.read(query, answer, shared, reasoner.prefixes), remarks=tuple(remarks))
    stages = _Stages(reasoner, options, Clock(question.options, megabytes))
    result = stages.run(question)
    stats = {"seconds": round(time.perf_counter() - started, 6), "store_requests": stages.deadline.requests}
    return replace(result, stats=stats | dict(result.stats))


class _Stages:
    """The stages of one question, and what they have found."""

    def __init__(self, reasoner: Reasoner, options: WhyOptions, clock: Clock) -> None:
        self.deadline = clock.deadline
        self._reasoner = reasoner
        self._options = options
        self._clock = clock
        self._stored = StoredAnswers(reasoner.store, reasoner.graphs, clock.deadline)
        self._gaps: list[Incompleteness] = []
        self._proofs: dict[Support, list[SourceAxiom]] = {}
        self._candidates: list[Candidate] = []

    def run(self, question: Question) -> WhyResult:
        grounds, is_answer = None, None
        with self._essential(0.9):
            question = with_names_resolved(self._reasoner, question, self.deadline)
            grounds = Grounds(self._reasoner, question, self.deadline)
            is_answer = grounds.inquiry.is_answer and self._survives_modifiers(question)
        warnings = (
            *self._reasoner.warnings,
            *(each for each in question.warnings() if question.answer or not each.startswith("No expected")),
        )
        result = WhyResult("unknown", answer=question.answer, prefixes=question.prefixes, warnings=warnings)
        if grounds is None or is_answer is None:
            return replace(result, cause=UNDECIDED, incomplete=tuple(self._of_overrun()))
        result = self._of_answer(result, grounds) if is_answer else self._of_missing(result, grounds)
        with self._essential(0.5):
            self._gaps += grounds.gaps()
        module = grounds.inquiry.module
        stats = {"module_triples": module.size if module else 0}
        result = replace(result, incomplete=tuple(dict.fromkeys([*self._of_overrun(), *self._gaps])), stats=stats)
        return self._worded(result, grounds)

    @contextmanager
    def _essential(self, share: float) -> Iterator[None]:
        """A share of the time that is left, for a stage without which the result is incomplete."""
        with self._clock.listing(), self.deadline.shortened(share * self.deadline.remaining()):
            yield

    @contextmanager
    def _optional(self) -> Iterator[None]:
        """The time for a stage that only ranks or adds findings. It may meet a query that it cannot read."""
        with self._clock.optional(self._seconds_for_findings()), suppress(InputError):
            yield

    def _seconds_for_findings(self) -> float:
        return min(self.deadline.remaining() / 4, _MOST_SECONDS_FOR_FINDINGS)

    def _survives_modifiers(self, question: Question) -> bool:
        """Whether a tuple that the pattern matches is also returned, which only running the query tells."""
        query = question.query
        if query.form != "SELECT" or not question.answer or not can_drop_rows(query):
            return True
        if any(is_grouped(each) or each.offset for each in selects_of(query)):
            message = "The lists are about the matches behind the row. Removing fewer facts may change an aggregate,"
            self._gaps.append(Incompleteness("limit", f"{message} or move the row out of an OFFSET."))
        with self._clock.optional(self.deadline.remaining() / 3):
            return is_returned(self._reasoner, self._stored, question, self.deadline)
        message = f"The pattern matches, but the time did not allow to check the query's {dropping_clauses(query)}."
        self._gaps.append(Incompleteness("timeout", f"{message} Raise timeout."))
        return True

    def _of_missing(self, result: WhyResult, grounds: Grounds) -> WhyResult:
        self._gaps.clear()
        remarks: list[str] = []
        with self._clock.optional(self._seconds_for_findings()):
            try:
                remarks += remarks_on_missing(grounds, self._stored)
            except InputError as error:
                # Any other is the store's refusal of a query that only adds a remark.
                if isinstance(error, MisspeltAnswer):
                    raise
        return replace(result, status="missing", cause=Cause("none", " ".join([*remarks, ASK_WHY_NOT])))

    def _of_answer(self, result: WhyResult, grounds: Grounds) -> WhyResult:
        with self._essential(0.6):
            grounds.build(self._options.limit)
        with self._essential(0.3):
            grounds.build_from_partial_rules()
        evidence = evidence_for(grounds.inquiry)
        suspicion = Suspicion(grounds, evidence)
        if search := self._justify(grounds):
            with self._optional():
                suspicion.measure(search.found)
            with self._essential(0.6):
                self._find_removals(grounds, search, suspicion)
        if self._options.findings:
            with self._optional():
                self._candidates += AxiomBlame(grounds, evidence, suspicion.contradicting).candidates(self._proofs)
            with self._optional():
                self._candidates += idle_clause_candidates(grounds, self._stored)
            with self._optional():
                needs_axioms = any(self._proofs.values())
                self._candidates += repeated_row_candidates(grounds, self._stored, needs_axioms=needs_axioms)
        justifications = tuple(self._justifications(grounds))
        result = replace(result, status="answer", justifications=justifications, graph=grounds.inquiry.graph)
        result = with_judgement(result, self._candidates, self._options.limit)
        if self._options.findings:
            result = self._with_side_effects(result, grounds)
        with self.deadline.shortened(self.deadline.remaining() / 2):
            return cast(WhyResult, with_places(result, grounds.schema.reasoner, grounds.graphs, self.deadline))

    def _justify(self, grounds: Grounds) -> JustificationSearch | None:
        """Finds the justifications, and the axioms of the smallest ones. None if no justification was found."""
        search, limit = None, self._options.limit
        with self._essential(0.4):
            search = JustificationSearch(grounds.graph, limit)
            search.run()
        if not search or not search.found:
            if not self._clock.overrun:
                self._gaps.append(
                    Incompleteness("store", "No justification was found. The data may have changed meanwhile.")
                )
            return None
        if len(search.found) > limit or not (search.is_whole or self._clock.overrun):
            self._gaps.append(_more_than(min(limit, len(search.found)), "justifications"))
        with self._essential(0.3):
            for support in _first(iter(sorted(search.found, key=lambda each: (len(each), sorted(each)))), limit):
                self._proofs[support] = grounds.graph.axioms_for(support, search.matched)
        return search

    def _find_removals(self, grounds: Grounds, search: JustificationSearch, suspicion: Suspicion) -> None:
        if frozenset() in search.found:
            return
        limit, found = self._options.limit, 0
        removals = RemovalSearch(grounds.graph, search, suspicion.cost)
        for removal in _first(
            removals.removals(), max(limit, _LEAST_WEIGHED) + 1 if grounds.is_whole else _LEAST_WEIGHED
        ):
            # A proof graph that lacks inferences may miss a way that is left.
            if grounds.is_whole or grounds.is_removed_by(tuple(removal)):
                self._candidates.append(suspicion.candidate(removal))
                found += 1
                if found == limit + 1:
                    self._gaps.append(_more_than(limit, "sets of facts to remove"))
        if removals.has_given_up:
            message = "The justifications are too many to find every set of facts to remove."
            self._gaps.append(Incompleteness("limit", f"{message} Set limit to all to go on for longer."))

    def _justifications(self, grounds: Grounds) -> Iterator[Justification]:
        # The user never wrote the axioms that name the query's class expressions.
        name, hidden = grounds.inquiry.name, grounds.schema.defining_axioms
        for support, axioms in self._proofs.items():
            texts = dict.fromkeys(axiom.render(name) for axiom in axioms if axiom not in hidden)
            yield Justification(tuple(sorted(support)), tuple(texts))

    def _with_side_effects(self, result: WhyResult, grounds: Grounds) -> WhyResult:
        """Says what else goes with each removal, from the likeliest on, for as long as the time lasts."""
        fixes, module = list(result.fixes), grounds.inquiry.module
        if module and len(grounds.change_checks()) == 1:
            search = SideEffectSearch(grounds, module)
            with self._optional():
                for position, fix in enumerate(fixes[:_LEAST_WEIGHED]):
                    fixes[position] = search.described(fix) if isinstance(fix, Removal) else fix
        return replace(result, fixes=tuple(fixes))

    def _worded(self, result: WhyResult, grounds: Grounds) -> WhyResult:
        """Adds labels and English. The justifications pass as one proof, which is how a why-not result cites facts."""
        facts = tuple(fact for each in result.justifications for fact in each.stored)
        axioms = tuple(axiom for each in result.justifications for axiom in each.axioms)
        own = tuple((term, term, term) for term in result.answer.values())
        result, inquiry = replace(result, proof=Proof(axioms, (*own, *facts), (), ())), grounds.inquiry
        with self._clock.optional():
            result = cast(WhyResult, with_labels(result, inquiry))
        cited = (axiom for each in self._proofs.values() for axiom in each)
        return replace(cast(WhyResult, in_words(result, inquiry, evidence_for(inquiry), cited)), proof=None)

    def _of_overrun(self) -> Iterator[Incompleteness]:
        overrun = self._clock.overrun
        if isinstance(overrun, OutOfMemory | MemoryCapReached):
            yield Incompleteness("limit", "The memory ran out. Set a limit, or raise the setting query_memory.")
        elif overrun:
            of_store = f" {overrun}" if isinstance(overrun, StoreOutOfTime) else ""
            message = f"The {self._options.timeout:g} s did not suffice.{of_store} Raise timeout, or set a lower limit."
            yield Incompleteness("timeout", message)


def _first(sets: Iterator[Support], limit: float) -> Iterator[Support]:
    return islice(sets, None if limit == math.inf else int(limit))


def _more_than(limit: float, what: str) -> Incompleteness:
    return Incompleteness("limit", f"There are more {what} than the {limit:,} listed. Raise limit.")
