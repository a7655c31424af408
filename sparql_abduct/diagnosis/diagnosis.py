"""The diagnosis of one question: the search for a repair of the query, and the findings that come of it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.diagnosis.candidates import Candidates, Repair, net_fixes
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.entailment_checking import EntailmentChecker
from sparql_abduct.diagnosis.expansion import Expansion
from sparql_abduct.diagnosis.neighbourhood import Neighbourhood
from sparql_abduct.diagnosis.one_way_axioms import one_way_axioms
from sparql_abduct.diagnosis.partial_match import PartialMatch
from sparql_abduct.diagnosis.query_fixes import QueryFix, with_fixes
from sparql_abduct.diagnosis.repair import RepairSearch
from sparql_abduct.diagnosis.schema import told_hierarchy
from sparql_abduct.diagnosis.term_readings import absence
from sparql_abduct.errors import AbductError
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Term
from sparql_abduct.query.solution_modifiers import can_drop_rows
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.proofs import Derivation
from sparql_abduct.results.model import Finding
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
        self._deadline = deadline
        self._neighbourhood = Neighbourhood(reasoner, deadline)
        self.findings: list[Finding] = []
        self.warnings: list[str] = []
        self.is_cut_off = False
        # The classes and properties whose patterns are all about given terms, and were all seen to match.
        self.matched_names: set[Term] = set()

    @property
    def requests(self) -> int:
        return self._neighbourhood.requests + self._checker.requests

    def run(self, holds: bool | None) -> None:
        """`holds` says whether the tuple follows, and is None if the time ran out before that was known."""
        if holds:
            with self._attempt("Whether the store itself returns the tuple was not checked"):
                self._examine_answer()
            return
        with self._attempt("The search for faults in the query was not finished"):
            self._search(is_matched=False)
            # Last, since this is the check for which abduction had too little time.
            if holds is None and self.findings and self._checker.holds(self._case):
                self.findings = []

    def _examine_answer(self) -> None:
        """For a tuple that follows: does the store return it?"""
        case = self._case
        if self._checker.needs_reasoning(case):
            if can_drop_rows(case.query):
                self.warnings.append("With reasoning on, the query's LIMIT or OFFSET may still cut this row off.")
            message = (
                "It follows from the ontology, but the store alone does not return it. "
                "Ask with reasoning on, or run the rewritten query."
            )
            self.findings.append(Finding("needs-reasoning", message))
            self.findings[-1] = self._with_proof(self.findings[-1], self._checker.derivation(case))
        elif can_drop_rows(case.query) and not self._checker.is_returned(case):
            self.is_cut_off = True
            self._search(is_matched=True)

    def _search(self, *, is_matched: bool) -> None:
        reasoner, case, neighbourhood = self._reasoner, self._case, self._neighbourhood
        for graphs, module in self._checker.modules.items():
            if len(graphs) <= 1:
                neighbourhood.adopt(
                    module, f"<{graphs[0]}>" if graphs else None, [*case.answer.values(), *case.constants]
                )
        expansion = Expansion(reasoner, case, neighbourhood)
        candidates = Candidates(reasoner.ontology, self._checker, neighbourhood, is_matched=is_matched)
        search = RepairSearch(expansion, candidates, neighbourhood, self._deadline)
        try:
            search.run()
        finally:
            self.findings = self._findings(search.repairs)
        nearest = search.nearest
        if search.repairs:
            best = search.repairs[0]
            self.findings[: len(best.fixes)] = self._with_exclusions(best)
            self.findings = list(dict.fromkeys([*self.findings, *self._strangers(expansion, best.corrected)]))
        elif nearest:
            self._report_evident(nearest, expansion, candidates.clause_fixes(nearest))
        else:
            self.findings = self._strangers(expansion, case)
        self.matched_names = _matched_names(nearest) if nearest else set()
        if nearest and not (search.repairs and search.repairs[0].is_reading):
            self.findings[:0] = self._one_way_axioms(nearest, expansion)

    def _findings(self, repairs: Sequence[Repair]) -> list[Finding]:
        """Those of the best repair, and one for each further reading, which says where it differs."""
        findings = self._told(repairs[0]) if repairs else []
        for repair in repairs[1:]:
            shared = {fix.finding.message for fix in repairs[0].fixes}
            own = self._told(repair._replace(fixes=[fix for fix in repair.fixes if fix.finding.message not in shared]))
            message = " ".join(dict.fromkeys(["Another reading:", *(each.message for each in own)]))
            findings += (replace(each, message=message) for each in own[:1])
        return findings

    def _told(self, repair: Repair) -> list[Finding]:
        """One finding for each fix, all with the same corrected query."""
        # No change to the query returns a tuple that has the slip in it.
        is_in_tuple = any(term in fix.meant for fix in repair.fixes for term in self._case.answer.values())
        query = None if is_in_tuple else repair.corrected.query.text
        closing = " The corrected query needs reasoning on." * (repair.needs_reasoning and not is_in_tuple)
        findings = (fix.finding for fix in repair.fixes)
        return [replace(each, message=f"{each.message}{closing}", query=query) for each in findings]

    def _with_exclusions(self, repair: Repair) -> list[Finding]:
        pairs = zip(repair.fixes, self._told(repair), strict=True)
        return [
            self._with_exclusion(finding, fix, repair.fixes) if fix.affirmation else finding for fix, finding in pairs
        ]

    def _report_evident(self, nearest: PartialMatch, expansion: Expansion, suspects: Sequence[QueryFix]) -> None:
        """Where no corrected query returns the tuple: the faults that need none to bear them out."""
        evident = [fix for fix in net_fixes(nearest) if fix.is_evident]
        evident += [fix for fix in suspects if fix.is_evident][:1]
        respelt = {term for fix in nearest.fixes if fix.is_evident for term in fix.meant}
        self.findings = [*self._strangers(expansion, self._case, respelt), *(fix.finding for fix in evident)]
        for fix in suspects:
            if fix.witness and (derivation := self._checker.derivation(fix.witness)):
                self.findings.append(self._with_proof(fix.finding, derivation))

    def _strangers(self, expansion: Expansion, case: Case, respelt: Collection[Term] = ()) -> list[Finding]:
        """The unknown IRIs that are left in the case. The individual that a question is about may well be new."""
        needed = {term for link in case.links for term in (link.start, link.predicate.value, link.end)}
        needed |= {node.value for node in case.graph_names}
        needed -= {*case.answer.values(), *respelt, *(link.start for link in case.links if case.query.form == "ASK")}
        return [Finding("unknown-term", absence(case, term)) for term in expansion.unknown if term in needed]

    def _one_way_axioms(self, nearest: PartialMatch, expansion: Expansion) -> list[Finding]:
        def has_members(name: Term) -> bool:
            return self._neighbourhood.awaiting(lambda: expansion.known.has_members(name))

        return [*one_way_axioms(nearest, told_hierarchy(self._reasoner), has_members, self._checker, self._name)]

    def _with_exclusion(self, finding: Finding, fix: QueryFix, fixes: Sequence[QueryFix]) -> Finding:
        """Adds the facts that the negated pattern matches."""
        affirmed = [replace(each, changes=each.affirmation, dropped=()) if each is fix else each for each in fixes]
        both, rest = (self._checker.derivation(with_fixes(self._case, some)) for some in (affirmed, fixes))
        if both and rest and (own := [fact for fact in both.stored if fact not in rest.stored]):
            both = both._replace(stored=own, axioms=tuple(axiom for axiom in both.axioms if axiom not in rest.axioms))
        return self._with_proof(finding, both)

    def _with_proof(self, finding: Finding, derivation: Derivation | None) -> Finding:
        if derivation is None:
            return finding
        axioms = tuple(dict.fromkeys(axiom.render(self._name) for axiom in derivation.axioms))
        return replace(finding, axioms=axioms, stored=tuple(map(as_triple, derivation.stored)))

    @contextmanager
    def _attempt(self, shortfall: str) -> Iterator[None]:
        try:
            yield
        except OutOfTime:
            self.warnings.append(f"{shortfall}: its share of the timeout ran out.")
        except (AbductError, CutReply) as error:
            self.warnings.append(f"{shortfall}. {error}")


def _matched_names(match: PartialMatch) -> set[Term]:
    case, is_matched = match.case, dict[Term, bool]()
    for link in case.links:
        name = link.end if link.is_typing else link.predicate.value
        is_met = bool(case.fixed(link.start) and case.fixed(link.end)) and link in match.facts
        is_matched[name] = is_met and is_matched.get(name, True)
    return {name for name in is_matched if is_matched[name]}
