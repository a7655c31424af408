"""Lets the store decide whether it returns the tuple, where that hangs on how it matches and compares literals."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, product

from sparql_abduct.errors import AbductError
from sparql_abduct.fixes.query.spelling_faults import Difference, SpellingFaults, value_joins
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, Triple, is_literal
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.reasoner.stored_answers import StoredAnswers
from sparql_abduct.reasoner.values.equality import has_spellings, stored_form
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

_MISMATCH = "literal-mismatch"
_MOST_TRIED = 3
_NOT_SEARCHED = Incompleteness(
    "store", "The stored values match the query, but not as the store compares them. No facts were searched for."
)


def with_store_comparison(result: Result, inquiry: Inquiry) -> tuple[Result, bool]:
    """Also says whether the store could be asked. Costs nothing where no literal has a second spelling."""
    comparison = _StoreComparison(inquiry)
    store = inquiry.reasoner.store
    if not comparison.has_literals or result.is_cut_off or _has(result, "needs-reasoning"):
        return result, True
    if isinstance(store, EmbeddedStore):
        warnings = comparison.warnings(store) if inquiry.is_answer else ()
        return replace(result, warnings=(*result.warnings, *warnings)), True
    try:
        checked = comparison.applied_to(result)
    except (AbductError, CutReply, OutOfTime) as error:
        warning = f"Whether the store itself returns the tuple was not checked. {str(error) or 'The time ran out.'}"
        return replace(result, warnings=tuple(dict.fromkeys([*result.warnings, warning]))), False
    return checked if inquiry.question.options.findings else replace(checked, findings=()), True


class _StoreComparison:
    """The comparison of one question's outcome with the store's own."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._stored = StoredAnswers(inquiry.reasoner.store, inquiry.reasoner.graphs, inquiry.deadline)
        self._query, self._answer = inquiry.question.query, inquiry.question.answer
        self._triples = [triple for triple in _literal_triples(inquiry) if self._varies(triple[2])]
        self._own = list(filter(self._varies, (*terms_of(self._query.body), *self._answer.values())))
        self.has_literals = bool(self._triples or self._own)

    def applied_to(self, result: Result) -> Result:
        inquiry = self._inquiry
        if result.status == "answer":
            if not inquiry.is_answer or self._matches(self._query):
                return result
            result = replace(result, status="unexplained", proof=None, incomplete=(*result.incomplete, _NOT_SEARCHED))
            return replace(result, findings=(self._mismatch() or self._other_comparison(), *result.findings))
        if inquiry.is_answer:
            return result
        # Under negation, the ontology can take away a tuple that the store returns.
        has_negation = any(branch.absent for branch in inquiry.observation.branches)
        may_differ = can_drop_rows(self._query) or (has_negation and inquiry.reasoner.ontology.rules)
        if not may_differ and self._matches(self._query):
            return replace(result, status="answer", explanations=(), findings=(), incomplete=())
        if inquiry.question.options.findings and not _has(result, _MISMATCH):
            finding = self._mismatch()
            if finding and finding.query:
                return replace(result, findings=(finding, *result.findings))
        return result

    def warnings(self, store: EmbeddedStore) -> Iterator[str]:
        """The embedded store keeps values and forgets their spellings, so these are read from its sources."""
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
                    "A store that matches them as written, such as Jena or RDF4J, may not return the tuple."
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
        values = ", ".join(dict.fromkeys(map(self._name, [*self._own, *(triple[2] for triple in shown)])))
        message = (
            f"By their values, the literals ({values}) match the query, but the store does not return the tuple. "
            "It goes by their datatypes or spellings somewhere, as in a join, sameTerm, STR or DATATYPE."
        )
        return Finding(_MISMATCH, message, stored=tuple(shown))

    def _differences(self, triples: Iterable[Triple]) -> Iterator[Difference]:
        faults = SpellingFaults(self._query, list(triples), self._name)
        return chain(faults.of_constants(), faults.of_answer(self._answer), faults.of_joins())

    def _matches(self, query: Query) -> bool:
        """A string of the tuple counts in any of its spellings."""
        choices = (dict.fromkeys([*self._spellings(term), term]) for term in self._answer.values())
        answers = (dict(zip(self._answer, terms, strict=True)) for terms in product(*choices))
        return any(self._stored.has_match(query, answer) for answer in islice(answers, _MOST_TRIED))

    def _spellings(self, term: Term) -> list[Term]:
        store = self._inquiry.reasoner.store
        return store.other_spellings(term) if isinstance(store, RemoteStore) else []

    def _varies(self, term: Term) -> bool:
        return has_spellings(term) or bool(self._spellings(term))

    def _name(self, term: Term) -> str:
        return name_for(term, self._query.prefixes, self._inquiry.question.prefixes)


def _literal_triples(inquiry: Inquiry) -> Iterator[Triple]:
    """Those that the question has read."""
    if module := inquiry.module:
        for name in module.reader.properties:
            for value in filter(is_literal, module.stored.subjects(inverse(name))):
                yield from ((subject, name, value) for subject in module.stored.links(inverse(name), value))


def _finding(difference: Difference, corrected: str | None) -> Finding:
    message = f"The store matches literals as they are written, and not by value: {difference.words}."
    return Finding(_MISMATCH, message, corrected, stored=difference.stored)


def _has(result: Result, kind: str) -> bool:
    return any(finding.kind == kind for finding in result.findings)
