"""The diagnosis of one question: sample the data, suspect faults, and keep those that a corrected query bears out."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.diagnosis.approximate_matching import ApproximateMatcher
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.entailment_checking import EntailmentChecker
from sparql_abduct.diagnosis.filter_faults import filtered
from sparql_abduct.diagnosis.graph_faults import elsewhere
from sparql_abduct.diagnosis.neighbourhood import MOST_KNOWN, facts_near
from sparql_abduct.diagnosis.pattern_faults import too_strict, turned_round, unmet_conditions
from sparql_abduct.diagnosis.query_fixes import LOOSENING, QueryFix, removal, with_fixes
from sparql_abduct.diagnosis.repair import best_of_each, repair
from sparql_abduct.diagnosis.term_faults import mismatched, misnamed, strangers
from sparql_abduct.errors import AbductError
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.proofs import Derivation
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.syntax import Graph, Node, Span
from sparql_abduct.store.base import CutReply


class Diagnosis:
    """The search for the faults of one query. It keeps what it has found when the time runs out or the store fails."""

    def __init__(
        self,
        reasoner: Reasoner,
        case: Case,
        checker: EntailmentChecker,
        name: Callable[[Term], str],
        deadline: Deadline,
    ) -> None:
        self._reasoner = reasoner
        self._case = case
        self._checker = checker
        self._name = name
        self._matcher = ApproximateMatcher(reasoner, case, deadline)
        self.findings: list[Finding] = []
        self.warnings: list[str] = []
        self.is_cut_off = False
        self.matched_names: set[Term] = set()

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
            if self._checker.needs_reasoning(case):
                if case.query.body.limit or case.query.body.offset:
                    self.warnings.append("With reasoning on, the query's LIMIT or OFFSET may still cut this row off.")
                message = (
                    "It follows from the ontology, but the store alone does not return it. "
                    "Ask with reasoning on, or run the rewritten query."
                )
                self.findings.append(Finding("needs-reasoning", message))
                self.findings[-1] = self._with_proof(self.findings[-1], self._checker.derivation(case))
            elif cut := self._cut(case):
                self.is_cut_off = True
                self.findings.append(replace(cut.finding, query=with_fixes(case, [cut]).query.text))

    def _examine_absence(self, is_sure: bool) -> None:
        """For a tuple that was not found to follow: is the query at fault?"""
        matcher = self._matcher
        with self._attempt("The search for faults in the query was not finished"):
            matcher.run(self._known_facts(), self._read_individuals())
            self.matched_names = self._matched_names()
            suspects = [*misnamed(matcher), *mismatched(matcher), *turned_round(matcher)]
            suspects += [*elsewhere(matcher, self._reasoner.ontology), *filtered(matcher), *too_strict(matcher)]
            unknown = dict(strangers(matcher))
            self.findings = [*unknown.values(), *(fix.finding for fix in _evident(suspects))]
            if fixes := repair(self._case, suspects, self._checker):
                # An unknown term that the corrected query can do without is still worth knowing of.
                replaced = {fix.subject.value for fix in fixes if isinstance(fix.subject, Node)}
                self.findings = [*self._confirmed(fixes), *(unknown[term] for term in unknown if term not in replaced)]
            else:
                for fix in suspects:
                    if fix.witness and (derivation := self._checker.derivation(fix.witness)):
                        self.findings.append(self._with_proof(fix.finding, derivation))
            if not self.findings:
                self.findings = self._unmet_condition()
            # Last, since this is the check for which the search had too little time.
            if not is_sure and self.findings and self._checker.holds(self._case):
                self.findings = []

    def _unmet_condition(self) -> list[Finding]:
        """Only where nothing else is wrong, since any query returns the tuple once enough of it is given up."""
        for fix in unmet_conditions(self._matcher):
            if repair(self._case, [fix], self._checker):
                return self._confirmed([fix])
        return []

    def _matched_names(self) -> set[Term]:
        """The classes and properties whose patterns are all about given terms, and were all seen to match."""
        case, is_matched = self._case, dict[Term, bool]()
        for link in case.links:
            name = link.end if link.is_typing else link.predicate.value
            is_met = bool(case.fixed(link.start) and case.fixed(link.end) and self._matcher.matches(link))
            is_matched[name] = is_met and is_matched.get(name, True)
        return {name for name in is_matched if is_matched[name]}

    def _known_facts(self) -> Iterator[tuple[Triple, Term | None]]:
        for graphs, module in self._checker.modules.items():
            if len(graphs) <= 1:
                starts = [term for term in self._matcher.iris if module.has_met(term)]
                graph = f"<{graphs[0]}>" if graphs else None
                yield from ((fact, graph) for fact in facts_near(module, starts))

    def _read_individuals(self) -> list[Term]:
        """Those that the search has described in the default graph, by every property of the query."""
        module = self._checker.modules.get(())
        names = {link.predicate.value for link in self._case.links if not link.is_typing}
        has_graphs = any(isinstance(part, Graph) for part in self._case.parts)
        if module is None or has_graphs or not names.issubset(module.reader.properties):
            return []
        return [term for term in self._matcher.iris if module.has_met(term)][:MOST_KNOWN]

    def _confirmed(self, fixes: Sequence[QueryFix]) -> list[Finding]:
        corrected = with_fixes(self._case, fixes)
        findings = [self._with_exclusion(fix, fixes) if fix.affirmation else fix.finding for fix in fixes]
        if any(fix.answer for fix in fixes):
            # No change to the query returns the tuple as it was given.
            return findings
        if self._checker.needs_reasoning(corrected):
            findings = [
                replace(each, message=f"{each.message} The corrected query needs reasoning on.") for each in findings
            ]
        elif cut := self._cut(corrected):
            corrected = with_fixes(corrected, [cut])
            findings.append(cut.finding)
        return [replace(finding, query=corrected.query.text) for finding in findings]

    def _with_exclusion(self, fix: QueryFix, fixes: Sequence[QueryFix]) -> Finding:
        """Adds the facts that the negated pattern matches."""
        affirmed = [replace(each, changes=each.affirmation, dropped=()) if each is fix else each for each in fixes]
        both, rest = (self._checker.derivation(with_fixes(self._case, some)) for some in (affirmed, fixes))
        if both and rest and (own := [fact for fact in both.stored if fact not in rest.stored]):
            both = both._replace(stored=own, axioms=tuple(axiom for axiom in both.axioms if axiom not in rest.axioms))
        return self._with_proof(fix.finding, both)

    def _with_proof(self, finding: Finding, derivation: Derivation | None) -> Finding:
        if derivation is None:
            return finding
        axioms = tuple(dict.fromkeys(axiom.render(self._name) for axiom in derivation.axioms))
        return replace(finding, axioms=axioms, stored=tuple(map(as_triple, derivation.stored)))

    def _cut(self, case: Case) -> QueryFix | None:
        """For a tuple that the store's triples match: the removal of the LIMIT or OFFSET that cuts it off."""
        query = case.query
        bounds = [bound for bound in (query.body.offset, query.body.limit) if bound]
        if not bounds or self._checker.is_returned(case):
            return None
        is_sorted = any(modifier.keyword == "ORDER BY" for modifier in query.body.modifiers)
        advice = "" if is_sorted else " Without ORDER BY, the store is free to choose which rows it keeps."

        def removing(spans: Sequence[Span]) -> QueryFix:
            clauses = " ".join(query.source(span) for span in sorted(spans))
            finding = Finding("excluded", f"The query matches it, but `{clauses}` cuts it off.{advice}")
            return QueryFix(finding, LOOSENING, "bounds", tuple(removal(query, span) for span in spans))

        first, every = removing([bounds[0].span]), removing([bound.span for bound in bounds])
        return first if len(bounds) > 1 and self._checker.is_returned(with_fixes(case, [first])) else every

    @contextmanager
    def _attempt(self, shortfall: str) -> Iterator[None]:
        try:
            yield
        except OutOfTime:
            self.warnings.append(f"{shortfall}: its share of the timeout ran out.")
        except (AbductError, CutReply) as error:
            self.warnings.append(f"{shortfall}. {error}")


def _evident(suspects: Sequence[QueryFix]) -> list[QueryFix]:
    """The faults that need no corrected query to bear them out. A wrong PREFIX line speaks for all its names."""
    evident = best_of_each(sorted((fix for fix in suspects if fix.is_evident), key=lambda fix: fix.cost))
    covered = {term for fix in evident if isinstance(fix.subject, frozenset) for term in fix.subject}
    return [fix for fix in evident if fix.subject not in covered]
