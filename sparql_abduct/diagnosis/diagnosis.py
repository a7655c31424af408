"""The diagnosis of one question: survey the data, suspect faults, and keep those that a corrected query bears out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.filter_faults import filtered
from sparql_abduct.diagnosis.graph_faults import elsewhere
from sparql_abduct.diagnosis.mends import LOOSENING, Mend, mended, removal
from sparql_abduct.diagnosis.neighbourhood import MOST_KNOWN, facts_near
from sparql_abduct.diagnosis.pattern_faults import too_strict, turned_round, unmet_conditions
from sparql_abduct.diagnosis.repair import best_of_each, repair
from sparql_abduct.diagnosis.survey import Survey
from sparql_abduct.diagnosis.term_faults import mismatched, misnamed, strangers
from sparql_abduct.diagnosis.trials import Trials
from sparql_abduct.errors import AbductError
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.proofs import Derivation
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.syntax import Graph, Node, Span
from sparql_abduct.store.base import CutReply


class Diagnosis:
    """Whatever was found stays here when the time runs out or the store fails."""

    def __init__(
        self, reasoner: Reasoner, case: Case, trials: Trials, name: Callable[[Term], str], deadline: Deadline
    ) -> None:
        self._reasoner = reasoner
        self._case = case
        self._trials = trials
        self._name = name
        self._survey = Survey(reasoner, case, deadline)
        self.findings: list[Finding] = []
        self.warnings: list[str] = []
        self.is_cut_off = False
        self.matched_names: set[Term] = set()

    @property
    def requests(self) -> int:
        return self._survey.around.requests + self._trials.requests

    def run(self, holds: bool | None) -> None:
        """`holds` says whether the tuple follows, and is None if the time ran out before that was known."""
        if holds:
            self._examine_answer()
        else:
            self._examine_absence(is_sure=holds is False)

    def _examine_answer(self) -> None:
        """For a tuple that follows: does the store return it?"""
        case = self._case
        with self._attempt("Whether the store itself returns the tuple was not checked"):
            if self._trials.needs_reasoning(case):
                if case.query.body.limit or case.query.body.offset:
                    self.warnings.append("With reasoning on, the query's LIMIT or OFFSET may still cut this row off.")
                message = (
                    "It follows from the ontology, but the store alone does not return it. "
                    "Ask with reasoning on, or run the rewritten query."
                )
                self.findings.append(Finding("needs-reasoning", message))
                self.findings[-1] = self._with_proof(self.findings[-1], self._trials.derivation(case))
            elif cut := self._cut(case):
                self.is_cut_off = True
                self.findings.append(replace(cut.finding, query=mended(case, [cut]).query.text))

    def _examine_absence(self, is_sure: bool) -> None:
        """For a tuple that was not found to follow: is the query at fault?"""
        survey = self._survey
        with self._attempt("The search for faults in the query was not finished"):
            survey.run(self._known_facts(), self._read_individuals())
            self.matched_names = self._matched_names()
            suspects = [*misnamed(survey), *mismatched(survey), *turned_round(survey)]
            suspects += [*elsewhere(survey, self._reasoner.ontology), *filtered(survey), *too_strict(survey)]
            unknown = dict(strangers(survey))
            self.findings = [*unknown.values(), *(mend.finding for mend in _evident(suspects))]
            if mends := repair(self._case, suspects, self._trials):
                # An unknown term that the corrected query can do without is still worth knowing of.
                replaced = {mend.subject.value for mend in mends if isinstance(mend.subject, Node)}
                self.findings = [*self._confirmed(mends), *(unknown[term] for term in unknown if term not in replaced)]
            else:
                for mend in suspects:
                    if mend.witness and (derivation := self._trials.derivation(mend.witness)):
                        self.findings.append(self._with_proof(mend.finding, derivation))
            if not self.findings:
                self.findings = self._unmet_condition()
            # Last, since this is the check for which the search had too little time.
            if not is_sure and self.findings and self._trials.holds(self._case):
                self.findings = []

    def _unmet_condition(self) -> list[Finding]:
        """Only where nothing else is wrong, since any query returns the tuple once enough of it is given up."""
        for mend in unmet_conditions(self._survey):
            if repair(self._case, [mend], self._trials):
                return self._confirmed([mend])
        return []

    def _matched_names(self) -> set[Term]:
        """The classes and properties whose patterns are all about given terms, and were all seen to match."""
        case, is_matched = self._case, dict[Term, bool]()
        for link in case.links:
            name = link.end if link.is_typing else link.predicate.value
            is_met = bool(case.fixed(link.start) and case.fixed(link.end) and self._survey.matches(link))
            is_matched[name] = is_met and is_matched.get(name, True)
        return {name for name in is_matched if is_matched[name]}

    def _known_facts(self) -> Iterator[tuple[Triple, Term | None]]:
        for graphs, module in self._trials.modules.items():
            if len(graphs) <= 1:
                starts = [term for term in self._survey.iris if module.has_met(term)]
                graph = f"<{graphs[0]}>" if graphs else None
                yield from ((fact, graph) for fact in facts_near(module, starts))

    def _read_individuals(self) -> list[Term]:
        """Those that the search has described in the default graph, by every property of the query."""
        module = self._trials.modules.get(())
        names = {link.predicate.value for link in self._case.links if not link.is_typing}
        has_graphs = any(isinstance(part, Graph) for part in self._case.parts)
        if module is None or has_graphs or not names.issubset(module.reader.properties):
            return []
        return [term for term in self._survey.iris if module.has_met(term)][:MOST_KNOWN]

    def _confirmed(self, mends: Sequence[Mend]) -> list[Finding]:
        corrected = mended(self._case, mends)
        findings = [self._with_exclusion(mend, mends) if mend.affirmation else mend.finding for mend in mends]
        if any(mend.answer for mend in mends):
            # No change to the query returns the tuple as it was given.
            return findings
        if self._trials.needs_reasoning(corrected):
            findings = [
                replace(each, message=f"{each.message} The corrected query needs reasoning on.") for each in findings
            ]
        elif cut := self._cut(corrected):
            corrected = mended(corrected, [cut])
            findings.append(cut.finding)
        return [replace(finding, query=corrected.query.text) for finding in findings]

    def _with_exclusion(self, mend: Mend, mends: Sequence[Mend]) -> Finding:
        """Adds the facts that the negated pattern matches."""
        affirmed = [replace(each, changes=each.affirmation, dropped=()) if each is mend else each for each in mends]
        both, rest = (self._trials.derivation(mended(self._case, some)) for some in (affirmed, mends))
        if both and rest and (own := [fact for fact in both.stored if fact not in rest.stored]):
            both = both._replace(stored=own, axioms=tuple(axiom for axiom in both.axioms if axiom not in rest.axioms))
        return self._with_proof(mend.finding, both)

    def _with_proof(self, finding: Finding, derivation: Derivation | None) -> Finding:
        if derivation is None:
            return finding
        axioms = tuple(dict.fromkeys(axiom.render(self._name) for axiom in derivation.axioms))
        return replace(finding, axioms=axioms, stored=tuple(map(as_triple, derivation.stored)))

    def _cut(self, case: Case) -> Mend | None:
        """For a tuple that the store's triples match: the removal of the LIMIT or OFFSET that cuts it off."""
        query = case.query
        bounds = [bound for bound in (query.body.offset, query.body.limit) if bound]
        if not bounds or self._trials.is_returned(case):
            return None
        is_sorted = any(modifier.keyword == "ORDER BY" for modifier in query.body.modifiers)
        advice = "" if is_sorted else " Without ORDER BY, the store is free to choose which rows it keeps."

        def removing(spans: Sequence[Span]) -> Mend:
            clauses = " ".join(query.source(span) for span in sorted(spans))
            finding = Finding("excluded", f"The query matches it, but `{clauses}` cuts it off.{advice}")
            return Mend(finding, LOOSENING, "bounds", tuple(removal(query, span) for span in spans))

        first, every = removing([bounds[0].span]), removing([bound.span for bound in bounds])
        return first if len(bounds) > 1 and self._trials.is_returned(mended(case, [first])) else every

    @contextmanager
    def _attempt(self, shortfall: str) -> Iterator[None]:
        try:
            yield
        except OutOfTime:
            self.warnings.append(f"{shortfall}: its share of the timeout ran out.")
        except (AbductError, CutReply) as error:
            self.warnings.append(f"{shortfall}. {error}")


def _evident(suspects: Sequence[Mend]) -> list[Mend]:
    """The faults that need no corrected query to bear them out. A wrong PREFIX line speaks for all its names."""
    evident = best_of_each(sorted((mend for mend in suspects if mend.is_evident), key=lambda mend: mend.cost))
    covered = {term for mend in evident if isinstance(mend.subject, frozenset) for term in mend.subject}
    return [mend for mend in evident if mend.subject not in covered]
