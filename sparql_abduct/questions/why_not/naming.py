"""The stage that finds the terms of an expected answer that was given by labels or local names."""

from collections import Counter
from dataclasses import replace
from itertools import islice

from sparql_abduct.errors import InputError
from sparql_abduct.evidence.names.name_matching import as_literal
from sparql_abduct.evidence.names.name_search import NameSearch
from sparql_abduct.evidence.names.wikibase import is_entity
from sparql_abduct.logic.terms import Term, is_iri, is_literal
from sparql_abduct.questions.why_not.question import Question
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.prose import listed
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.syntax import Bind, Node, Query, TriplePattern, variables_of, walk
from sparql_abduct.sparql.text.term_syntax import name_for

_CANDIDATES_SHOWN = 10
_MOST_PLACES = 3
_WORDS_TRIED = 3
_FOUND_BY_A_WORD = 20
_NEAR_SHOWN = 3


def with_names_resolved(reasoner: Reasoner, question: Question, deadline: Deadline) -> Question:
    """The question with a term in place of each expected text that is a name."""
    answer, written, remarks = dict(question.answer), dict(question.written), list(question.remarks)
    for variable in question.answer:
        is_unreadable = variable in question.unreadable
        if not is_unreadable and not _may_be_name(variable, question):
            continue
        if question.query.form == "SELECT" and variable not in variables_of(question.query.body):
            continue  # A later stage names the valid variables.
        if is_unreadable and _is_computed(variable, question.query):
            raise InputError(question.unreadable[variable])
        name = _ExpectedName(reasoner, question, variable, deadline)
        if found := name.term():
            answer[variable] = found
            written.pop(variable, None)
            remarks.append(f"The expected answer {as_literal(name.text)} was read as {name.shown([found])}.")
        elif is_unreadable:
            raise name.failure()
    return replace(question, answer=answer, written=written, remarks=tuple(remarks), unreadable={})


def _may_be_name(variable: str, question: Question) -> bool:
    """Whether the expected term is a string or a bare number, and stands as a subject, which no literal can be."""
    term = question.answer[variable]
    if not is_literal(term) or not _is_subject(variable, question.query):
        return False
    return term.endswith('"') or literal_parts(term).lexical == question.written.get(variable)


class _ExpectedName:
    """The name that was given for one variable, and the one term that it means."""

    def __init__(self, reasoner: Reasoner, question: Question, variable: str, deadline: Deadline) -> None:
        self.text = literal_parts(question.answer[variable]).lexical
        self._question = question
        self._variable = variable
        self._patterns = [
            pattern
            for pattern in _patterns_of(question.query)
            if isinstance(pattern.predicate, Node) and pattern.predicate.is_constant
        ]
        graphs = [each.graph.value[1:-1] for each in question.query.dataset] or reasoner.graphs
        language = question.options.language
        self._search = NameSearch(reasoner, graphs, question.prefixes, language, deadline, self._places())

    def term(self) -> Term | None:
        """The literal or the IRI that the text means. It is an error if several terms have the name."""
        if literal := self._as_value():
            return literal
        found = self._search.named(self.text)
        if len(found) > 1 and any(map(is_entity, found)):
            # A label is no name in Wikibase, where a person, a film, a ship and their articles share one.
            found = self._search.fitting(found, self._places())
        if len(found) > 1:
            raise InputError(
                f"{self.text!r} could mean {self.shown(found)}. Give one of them as the answer for ?{self._variable}."
            )
        return found[0] if found else None

    def failure(self) -> InputError:
        """The error for a text that is neither a term nor a name."""
        if ":" in self.text or self._opens_quotes:
            return InputError(f"{self._question.unreadable[self._variable]} Nor was it found as a label.")
        near = self._with_most_words()
        return InputError(
            f"Nothing was found with the label or local name {self.text[:200]!r}."
            + (f" Did you mean {self.shown(near)}?" if near else "")
            + ' Write a term as <http://example.org/mary> or :mary, and a literal in quotes, as "Mary"@en.'
        )

    def shown(self, terms: list[Term]) -> str:
        names = [name_for(term, self._question.query.prefixes, self._question.prefixes) for term in terms]
        return listed(names[:_CANDIDATES_SHOWN] + ["others"] * (len(names) > _CANDIDATES_SHOWN), "or")

    @property
    def _opens_quotes(self) -> bool:
        """Whether the text starts with a quote, as a faulty literal does, and the name 's-Hertogenbosch."""
        return self.text.startswith(('"', "'"))

    def _as_value(self) -> Term | None:
        """The text as a literal, if the query has the variable as the value of a property that takes literals."""
        if self._opens_quotes or _is_subject(self._variable, self._question.query):
            return None
        links = [each for each in self._patterns if each.object.value == f"?{self._variable}"]
        literals = (self._search.literal_of(_predicate_of(link), self.text) for link in links[:_MOST_PLACES])
        return next(filter(None, literals), None)

    def _with_most_words(self) -> list[Term]:
        """A few stored terms whose names have the most of the text's longest words."""
        hits = Counter[Term]()
        for word in sorted(self.text.split(), key=len, reverse=True)[:_WORDS_TRIED]:
            found = islice(self._search.containing(word, _FOUND_BY_A_WORD), _FOUND_BY_A_WORD)
            hits.update(dict.fromkeys(found, 1))
        return [term for term, count in hits.most_common(_NEAR_SHOWN) if count == max(hits.values())]

    def _places(self) -> list[str]:
        """The query's patterns about the variable, with ?s in its place."""
        places = []
        for pattern in self._patterns:
            if pattern.subject.value == f"?{self._variable}":
                value = pattern.object.value
                places.append(f"?s {_predicate_of(pattern)} {value if is_iri(value) else '?o'}")
            elif pattern.object.value == f"?{self._variable}":
                places.append(f"?o {_predicate_of(pattern)} ?s")
        return places[:_MOST_PLACES]


def _patterns_of(query: Query) -> list[TriplePattern]:
    return [part for part in walk(query.where) if isinstance(part, TriplePattern)]


def _predicate_of(pattern: TriplePattern) -> Term:
    assert isinstance(pattern.predicate, Node)
    return pattern.predicate.value


def _is_computed(variable: str, query: Query) -> bool:
    """Whether an expression gives the variable its value. Nothing then tells an individual from a text."""
    binds = (part for part in walk(query.body) if isinstance(part, Bind))
    return any(bind.variable.value == f"?{variable}" and not isinstance(bind.expression, Node) for bind in binds)


def _is_subject(variable: str, query: Query) -> bool:
    """Whether the variable is the subject of a plain link. A path does not count: it may run back from a literal."""
    subjects = (each.subject.value for each in _patterns_of(query) if isinstance(each.predicate, Node))
    return f"?{variable}" in subjects
