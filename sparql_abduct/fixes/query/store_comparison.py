"""Lets the store decide whether it returns the tuple, where that hangs on how it matches and compares literals."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice, product

from sparql_abduct.errors import AbductError
from sparql_abduct.fixes.query.spelling_faults import Difference, SpellingFaults, value_joins
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, Triple, is_literal
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.reasoner.values.equality import has_spellings, stored_form
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.model import Finding, Incompleteness
from sparql_abduct.results.result import Result
from sparql_abduct.runtime.deadline import OutOfTime
from sparql_abduct.sparql.conjunctive.solution_modifiers import can_drop_rows
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Query, terms_of
from sparql_abduct.sparql.text.term_syntax import name_for
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.remote import RemoteStore

_MOST_TRIED = 3
_NOT_SEARCHED = Incompleteness(
    "store", "The stored values match the query, but not as the store compares them. No facts were searched for."
)


class StoreComparison:
    """The comparison of one question's outcome with the store's own."""

    def __init__(
        self, decision: Decision, query: Query, answer: Mapping[str, Term], prefixes: Mapping[str, str]
    ) -> None:
        self._decision = decision
        self._store = decision.reasoner.store
        self._stored = StoredAnswers(self._store, decision.reasoner.graphs, decision.deadline)
        self._query, self._answer, self._prefixes = query, answer, prefixes
        # The stored triples, and the question's own terms, with a literal that has more than one spelling.
        self._triples = [triple for triple in _literal_triples(decision.module) if self._varies(triple[2])]
        self._own = list(filter(self._varies, (*terms_of(query.body), *answer.values())))

    def applied_to(self, result: Result, *, with_findings: bool) -> tuple[Result, bool]:
        """Corrects a result by the store's own answer, and says whether the store could be asked.

        It costs nothing where no literal has a second spelling.
        """
        if not (self._triples or self._own) or result.is_cut_off or _has(result, "needs-reasoning"):
            return result, True
        if isinstance(self._store, EmbeddedStore):
            warnings = self._warnings(self._store) if self._decision.holds else ()
            return replace(result, warnings=(*result.warnings, *warnings)), True
        try:
            checked = self._of_answer(result) if result.status == "answer" else self._of_absence(result, with_findings)
        except (AbductError, CutReply, OutOfTime) as error:
            warning = f"Whether the store itself returns the row was not checked. {str(error) or 'The time ran out.'}"
            return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, warning]))), False
        return checked if with_findings else replace(checked, findings=()), True

    def _of_answer(self, result: Result) -> Result:
        """Takes back an answer that the store does not return."""
        if not self._decision.holds or self._matches(self._query):
            return result
        result = replace(result, status="unexplained", proof=None, incomplete=(*result.incomplete, _NOT_SEARCHED))
        return replace(result, findings=(self._mismatch() or self._other_comparison(), *result.findings))

    def _of_absence(self, result: Result, with_findings: bool) -> Result:
        """Makes an answer of a tuple that the store returns after all, or adds the spelling under which it would."""
        decision = self._decision
        if decision.holds:
            return result
        # Under negation, the ontology can take away a tuple that the store returns.
        has_negation = any(branch.absent for branch in decision.observation.branches)
        may_differ = can_drop_rows(self._query) or (has_negation and decision.reasoner.ontology.rules)
        if not may_differ and self._matches(self._query):
            return replace(result, status="answer", explanations=(), findings=(), incomplete=())
        if with_findings and not _has(result, "literal-mismatch"):
            finding = self._mismatch()
            if finding and finding.query:
                return replace(result, findings=(finding, *result.findings))
        return result

    def _warnings(self, store: EmbeddedStore) -> Iterator[str]:
        """Warns where another store may not return the row. This one forgets spellings, so its sources are read."""
        if self._own or value_joins(self._query):
            written = {
                (subject, name, each)
                for subject, name, value in self._triples
                for each in store.written.values(subject, name)
                if stored_form(each) == stored_form(value)
            }
            for difference in islice(self._differences(written), 1):
                yield (
                    f"The embedded store matches literals by value: {difference.words}. "
                    "A store that matches them as written, such as Jena or RDF4J, may not return the row."
                )

    def _mismatch(self) -> Finding | None:
        """The first difference whose corrected query the store bears out, or else the first that is certain."""
        certain = list(islice(self._differences(self._triples), _MOST_TRIED))
        # Replies do not say which triple has which of a string's spellings, so each is tried.
        respelt = [(*triple[:2], each) for triple in self._triples for each in self._spellings(triple[2])]
        possible = chain(
            SpellingFaults(self._query, respelt, self._name).of_constants(),
            SpellingFaults(self._query, [*respelt, *self._triples], self._name).of_joins(),
        )
        for difference in [*certain, *(each._replace(stored=()) for each in islice(possible, _MOST_TRIED))]:
            if (corrected := difference.corrected(self._query)) and self._matches(parse_query(corrected)):
                return _finding(difference, corrected)
        return _finding(certain[0], None) if certain else None

    def _other_comparison(self) -> Finding:
        shown = self._triples[:_MOST_TRIED]
        values = dict.fromkeys(map(self._name, [*self._own, *(triple[2] for triple in shown)]))
        return Finding("literal-mismatch", of_question.compared_otherwise(values), stored=tuple(shown))

    def _differences(self, triples: Iterable[Triple]) -> Iterator[Difference]:
        faults = SpellingFaults(self._query, list(triples), self._name)
        return chain(faults.of_constants(), faults.of_answer(self._answer), faults.of_joins())

    def _matches(self, query: Query) -> bool:
        """Whether the store matches the query with the tuple, whose strings count in any of their spellings."""
        choices = (dict.fromkeys([*self._spellings(term), term]) for term in self._answer.values())
        answers = (dict(zip(self._answer, terms, strict=True)) for terms in product(*choices))
        return any(self._stored.has_match(query, answer) for answer in islice(answers, _MOST_TRIED))

    def _spellings(self, term: Term) -> list[Term]:
        return self._store.other_spellings(term) if isinstance(self._store, RemoteStore) else []

    def _varies(self, term: Term) -> bool:
        return has_spellings(term) or bool(self._spellings(term))

    def _name(self, term: Term) -> str:
        return name_for(term, self._query.prefixes, self._prefixes)


def _literal_triples(module: Module | None) -> Iterator[Triple]:
    """The triples with a literal that the module has read."""
    if module:
        for name in module.reader.properties:
            for value in filter(is_literal, module.stored.subjects(inverse(name))):
                yield from ((subject, name, value) for subject in module.stored.links(inverse(name), value))


def _finding(difference: Difference, corrected: str | None) -> Finding:
    return Finding(
        "literal-mismatch", of_question.matched_as_written(difference.words), corrected, stored=difference.stored
    )


def _has(result: Result, kind: str) -> bool:
    return any(finding.kind == kind for finding in result.findings)
