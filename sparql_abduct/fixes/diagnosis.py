"""The diagnosis of one question: the search for a repair of the query, and the findings that come of it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property

from sparql_abduct.errors import AbductError
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.ontology.one_way_axioms import one_way_axioms
from sparql_abduct.fixes.query.answer_checking import AnswerChecker
from sparql_abduct.fixes.query.computed_faults import actual_values, empty_services
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.expansion import Expansion
from sparql_abduct.fixes.query.net_fixes import net_fixes
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import QueryFix, with_fixes
from sparql_abduct.fixes.query.repair import MatchChecker, RepairSearch, readings_among
from sparql_abduct.fixes.query.repair_checking import Repair, RepairChecker, SidePartChecker
from sparql_abduct.fixes.query.routes import MOST_REPEATS
from sparql_abduct.fixes.query.schema import class_descriptions
from sparql_abduct.fixes.query.store_faults import store_faults
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.evaluation.proofs import Derivation
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.findings import of_links, of_ontology, of_repairs, of_terms
from sparql_abduct.results.layout import SHARE_RAN_OUT
from sparql_abduct.results.model import Finding
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows, dropping_clauses, selects_of
from sparql_abduct.sparql.text.grouping import is_grouped, keys_of
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.functions import StoreFunctions


class Diagnosis:
    """The search for the faults of one query. It keeps what it has found when the time runs out or the store fails."""

    def __init__(
        self,
        reasoner: Reasoner,
        case: Case,
        checker: AnswerChecker,
        evidence: Evidence,
        name: Callable[[Term], str],
        deadline: Deadline,
    ) -> None:
        self._reasoner = reasoner
        self.case = case
        self._checker = checker
        self._name = name
        self._deadline = deadline
        self._evidence = evidence
        self._adopted: set[tuple[str, ...]] = set()
        self.stored = checker.stored
        self.findings: list[Finding] = []
        self.warnings: list[str] = []
        # The findings that do not show the query to be wrong, such as a filter that nothing meets.
        self.inconclusive: list[Finding] = []
        # The IRIs that the query needs and the graph lacks.
        self.unknown_names: list[Term] = []
        # The corrected queries that return the tuple, cheapest first.
        self.repairs: list[Repair] = []
        # LIMIT or OFFSET keeps out a row that the query matches.
        self.is_cut_off = False
        # Set where the store's run of the whole query overrules what its pattern alone would say.
        self.is_returned: bool | None = None
        # The classes and properties whose patterns are all about given terms, and were all seen to match.
        self.matched_names: set[Term] = set()

    def prepare(self) -> None:
        """Notes what the search for repairs will read first, so that it can travel with another request."""
        self._adopt_modules()
        list(Expansion(self._reasoner, self._context).starts())

    def read_ahead(self) -> None:
        """Notes what the search will read next, now that its first reads have their replies."""
        checker = RepairChecker(self._context, self._checker, self._nearest_match, is_matched=False)
        # The search itself will meet the same error, and report it.
        with suppress(AbductError):
            self._search(self._context, checker).read_ahead()

    def run(self, holds: bool | None) -> None:
        """Looks for the faults. `holds` says whether the tuple follows, or is None if there was no time to tell."""
        if holds:
            with self._attempt("Whether the store itself returns the row was not checked"):
                self._examine_answer()
            return
        with self._attempt("The search for faults in the query was not finished"):
            self._examine_absence()
            # Last, since this is the check for which abduction had too little time.
            if holds is None and self.findings and self._checker.holds(self.case):
                self.findings, self.repairs = [], []

    def _examine_answer(self) -> None:
        """Finds out whether the store returns a tuple that the pattern matches under the ontology, and if not, why."""
        case = self.case
        if self._checker.needs_reasoning(case):
            if can_drop_rows(case.query):
                self.warnings.append(
                    f"With reasoning on, the query's {dropping_clauses(case.query)} may still cut this row off."
                )
            self.findings.append(self._with_proof(of_ontology.needs_reasoning(), self._checker.derivation(case)))
        elif can_drop_rows(case.query) and not self._checker.is_returned(case):
            self.is_returned = False
            self.is_cut_off = not any(map(is_grouped, selects_of(case.query)))
            self._diagnose(is_matched=True)
            self.is_cut_off |= any(finding.kind == "excluded" for finding in self.findings)

    def _examine_absence(self) -> None:
        case = self.case
        # Without GROUP BY, aggregates give a row even where nothing matches.
        if (
            case.answer
            and is_grouped(case.query.body)
            and not keys_of(case.query.body)
            and self._checker.is_returned(case)
        ):
            self.is_returned = True
            return
        self.findings += empty_services(case, self._checker.stored)
        self.findings += store_faults(case, self._checker, StoreFunctions(self._reasoner.store, self._deadline))
        if not self.findings:
            self._diagnose(is_matched=False)

    def _diagnose(self, *, is_matched: bool) -> None:
        case, context = self.case, self._context
        self._adopt_modules()
        checker = RepairChecker(context, self._checker, self._nearest_match, is_matched=is_matched)
        search = self._search(context, checker)
        try:
            search.run()
        finally:
            self.repairs = search.repairs
            self.unknown_names = [] if is_matched else self._strangers(case)
            self.findings = self._findings(readings_among(self.repairs))
        nearest, best = search.nearest, next(iter(self.repairs), None)
        if best:
            rivals = self.findings[len(self.told(best)) :]
            strangers = [] if is_matched else self._absences(best.corrected)
            self.findings = list(dict.fromkeys([*self._with_exclusions(best), *rivals, *strangers]))
        elif nearest:
            self._report_evident(nearest, checker.clause_fixes(nearest))
        elif search.furthest:
            self._report_evident(search.furthest, ())
        else:
            self.findings = self._absences(case)
        self.matched_names = _matched_names(nearest) if nearest else set()
        if best and best.is_reading:
            return
        self.warnings += context.remarks
        if context.navigator.has_cut_path:
            self.warnings.append(of_links.path_cut(MOST_REPEATS + 1))
        if nearest:
            self.findings[:0] = self._one_way_axioms(nearest)
            if not nearest.fixes and not nearest.unmatched:
                self.findings += actual_values(nearest, self.stored)

    def _adopt_modules(self) -> None:
        """Starts the sample with what the checks have read."""
        for graphs, module in self._checker.modules.items():
            if len(graphs) <= 1 and graphs not in self._adopted:
                self._adopted.add(graphs)
                graph = f"<{graphs[0]}>" if graphs else None
                self._context.neighbourhood.adopt(module, graph, [*self.case.answer.values(), *self.case.constants])

    @cached_property
    def _context(self) -> SearchContext:
        return SearchContext(self._reasoner, self.case, self._evidence)

    def _search(self, context: SearchContext, checker: MatchChecker) -> RepairSearch:
        return RepairSearch(Expansion(self._reasoner, context), checker, context.neighbourhood, self._deadline)

    def _nearest_match(self, side_part: Case) -> PartialMatch | None:
        search = self._search(SearchContext(self._reasoner, side_part, self._evidence), SidePartChecker())
        search.run()
        return search.nearest or search.furthest

    def unknown_in(self, case: Case) -> list[Term]:
        """The IRIs anywhere in the patterns of the query, or of a correction of it, that the graph lacks."""
        return self._evidence.awaiting(lambda: self._context.known.unknown_in(case.all_links))

    def _findings(self, repairs: Sequence[Repair]) -> list[Finding]:
        """The findings of the best repair, and one for each further reading, which says where it differs."""
        findings = self.told(repairs[0]) if repairs else []
        for repair in repairs[1:]:
            shared = {fix.finding.message for fix in (*repairs[0].fixes, *repairs[0].asides)}
            own = self.told(
                replace(repair, fixes=[fix for fix in repair.fixes if fix.finding.message not in shared], asides=())
            )
            if own:
                findings.append(of_repairs.another_reading(own))
        return findings

    def told(self, repair: Repair) -> list[Finding]:
        """One finding for each fix, all with the same corrected query."""
        findings = [fix.finding for fix in (*repair.fixes, *repair.asides)]
        if repair.changes_tuple:
            return findings
        query, needs_reasoning = repair.corrected.query.text, repair.needs_reasoning
        return [of_repairs.with_corrected_query(each, query, needs_reasoning=needs_reasoning) for each in findings]

    def _with_exclusions(self, repair: Repair) -> list[Finding]:
        pairs = zip((*repair.fixes, *repair.asides), self.told(repair), strict=True)
        return [
            self._with_exclusion(finding, fix, repair.fixes) if fix.affirmation else finding for fix, finding in pairs
        ]

    def _report_evident(self, nearest: PartialMatch, suspects: Sequence[QueryFix]) -> None:
        """Reports the faults that need no corrected query to bear them out, since none returns the tuple."""
        evident = [fix for fix in net_fixes(nearest) if fix.is_evident]
        evident += [fix for fix in suspects if fix.is_evident][:1]
        respelt = {term for fix in nearest.fixes if fix.is_evident for term in fix.meant}
        self.findings = [*self._absences(self.case, respelt), *(fix.finding for fix in evident)]
        if not self.case.answer:
            self.inconclusive += (fix.finding for fix in evident if fix.loosens)
        for fix in suspects:
            if fix.witness and (derivation := self._checker.derivation(fix.witness)):
                self.findings.append(self._with_proof(fix.finding, derivation))

    def _strangers(self, case: Case) -> list[Term]:
        """The unknown IRIs that the query needs, but for the individual in question, which may well be new."""
        needed = {term for link in case.links for term in (link.start, link.predicate.value, link.end)}
        needed |= {node.value for node in case.graph_names}
        needed -= {*case.answer.values(), *(link.start for link in case.links if case.query.form == "ASK")}
        return [term for term in self._context.known.unknown if term in needed]

    def _absences(self, case: Case, respelt: Collection[Term] = ()) -> list[Finding]:
        """A finding for each such IRI that is like no known one."""
        findings = [of_terms.unknown_term(case.name(term)) for term in self._strangers(case) if term not in respelt]
        self.inconclusive += findings
        return findings

    def _one_way_axioms(self, nearest: PartialMatch) -> list[Finding]:
        def has_members(name: Term) -> bool:
            return self._evidence.awaiting(lambda: self._context.known.has_members(name))

        classes = class_descriptions(self._reasoner.ontology)
        return [*one_way_axioms(nearest, classes, has_members, self._checker, self._name)]

    def _with_exclusion(self, finding: Finding, fix: QueryFix, fixes: Sequence[QueryFix]) -> Finding:
        """The finding, with the facts that its negated pattern matches."""
        affirmed = [replace(each, edits=each.affirmation, dropped=()) if each is fix else each for each in fixes]
        both, rest = (self._checker.derivation(with_fixes(self.case, some)) for some in (affirmed, fixes))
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
            self.warnings.append(f"{shortfall}: {SHARE_RAN_OUT}")
        except (AbductError, CutReply) as error:
            self.warnings.append(f"{shortfall}. {error}")


def _matched_names(match: PartialMatch) -> set[Term]:
    case, is_matched = match.case, dict[Term, bool]()
    for link in case.links:
        name = link.end if link.is_typing else link.predicate.value
        is_met = bool(case.fixed(link.start) and case.fixed(link.end)) and link in match.facts
        is_matched[name] = is_met and is_matched.get(name, True)
    return {name for name in is_matched if is_matched[name]}
