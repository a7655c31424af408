"""Sets what follows under the ontology beside what the bare store returns, for a query and its corrections."""

from collections.abc import Mapping

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.ground_patterns import is_anchored_pattern, is_typed_literal
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.entailment_check import EntailmentCheck
from sparql_abduct.reasoner.evaluation.proofs import Derivation
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.sparql.conjunctive.formulas import evaluate
from sparql_abduct.sparql.conjunctive.paths import climbs_classes
from sparql_abduct.sparql.text.syntax import Path, walk
from sparql_abduct.store.embedded import EmbeddedStore


class AnswerChecker:
    """The questions that a diagnosis asks of a query. Each goes to the reasoner or to the store, whichever can say."""

    def __init__(self, entailment: EntailmentCheck) -> None:
        self._entailment = entailment
        self._reasoner = reasoner = entailment.reasoner
        self.modules = entailment.modules
        self.stored = StoredAnswers(reasoner.store, reasoner.graphs, entailment.deadline)

    def holds(self, case: Case) -> bool:
        """Whether the tuple follows under the ontology, LIMIT, OFFSET and the values of aggregates aside."""
        return self._entailment.holds(case.query, case.answer)

    def derivation(self, case: Case) -> Derivation | None:
        return self._entailment.derivation(case.query, case.answer)

    def needs_reasoning(self, case: Case) -> bool:
        """Whether the stored triples alone fall short of a tuple that holds."""
        ontology, entailment = self._reasoner.ontology, self._entailment
        if not (ontology.rules or ontology.facts or ontology.omissions or entailment.merges_names):
            return False
        if any(isinstance(part, Path) and climbs_classes(part) for part in walk(case.query.body)):
            # The query follows the store's own subclass triples, which an observation leaves to the ontology.
            return not self.matches_on_store(case)
        if any(observation.reads_other_graphs for observation in entailment.observations(case.query, case.answer)):
            return not self.matches_on_store(case)
        return not entailment.holds_without_ontology(case.query, case.answer)

    def is_returned(self, case: Case) -> bool:
        """Whether the tuple is among the rows that the store gives for the query as it is written."""
        rows = self.stored.rows(case.query, case.answer)
        expected = [(name, _by_value(term)) for name, term in case.answer.items() if case.query.form != "ASK"]
        return any(all(name in row and _by_value(row[name]) == term for name, term in expected) for row in rows)

    def matches_on_store(self, case: Case, likely_row: Mapping[str, Term] | None = None) -> bool:
        """Whether the query's pattern matches the tuple in the stored triples, its modifiers aside.

        A row that is likely to match is tried first, and spares the store a search, however much data it has.
        """
        # The embedded store starts a process for each query of the user's, which takes longer than following links.
        if isinstance(self._reasoner.store, EmbeddedStore) and is_anchored_pattern(case):
            return self._entailment.holds_without_ontology(case.query, case.answer)
        rows = [{**likely_row, **case.answer}] if likely_row else []
        return any(self.stored.has_match(case.query, row) for row in (*rows, case.answer))


def _by_value(term: Term) -> Term:
    return (evaluate((term,)) or term) if is_typed_literal(term) else term
