"""What the repair search and its operators know of one question, and their ways to learn more."""

from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.fit import FitCheck
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.routes import Navigator
from sparql_abduct.fixes.query.term_readings import TermReadings
from sparql_abduct.fixes.query.variable_uses import uses_of
from sparql_abduct.reasoner.reasoner import Reasoner


class SearchContext:
    """The readers of the sample that all steps of one search share.

    None of them waits for the store. A step that asks for something new is taken again once that has been fetched.
    """

    def __init__(self, reasoner: Reasoner, case: Case, evidence: Evidence) -> None:
        self.evidence = evidence
        neighbourhood = evidence.neighbourhood
        self.case = case
        self.ontology = reasoner.ontology
        self.summary = reasoner.summary()
        self.neighbourhood = neighbourhood
        self.navigator = Navigator(reasoner, neighbourhood)
        self.known = KnownTerms(reasoner, case, self.navigator)
        self.terms = TermReadings(case, neighbourhood, self.known)
        self.fit = FitCheck(self.summary, evidence.peers, self.navigator, self.known)
        self.uses = uses_of(case.query)
        # Sentences on where the search stopped short, for the case that it finds nothing.
        self.remarks: dict[str, None] = {}

    @property
    def goes_by_samples(self) -> bool:
        """Whether no summary shows which classes have which links: there is none, or the data has a class link."""
        return not self.summary or bool(self.evidence.class_links().instance_of)
