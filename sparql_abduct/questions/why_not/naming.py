"""The stage that finds the terms of an expected answer that was given by labels or local names."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from sparql_abduct.errors import InputError
from sparql_abduct.evidence.names.name_search import subjects_named
from sparql_abduct.evidence.names.named_terms import NamedTerms, as_local_name, local_name_of
from sparql_abduct.logic.terms import Term, is_iri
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


def with_names_resolved(reasoner: Reasoner, question: Question, deadline: Deadline) -> Question:
    """A string is a label too where the query has its variable as a subject, which no literal can be."""
    answer, written, remarks = dict(question.answer), dict(question.written), list(question.remarks)
    for variable, term in question.answer.items():
        is_bare = variable in question.unreadable
        if not is_bare and not (term.endswith('"') and _is_subject(variable, question.query)):
            continue
        if question.query.form == "SELECT" and variable not in variables_of(question.query.body):
            continue  # A later stage names the valid variables.
        if is_bare and _is_computed(variable, question.query):
            raise InputError(question.unreadable[variable])
        search = _NameSearch(reasoner, question, variable, literal_parts(term).lexical, deadline)
        if found := search.term():
            answer[variable] = found
            written.pop(variable, None)
            remarks.append(f"The expected answer {term} was read as {search.shown([found])}.")
        elif is_bare:
            raise search.failure()
    return replace(question, answer=answer, written=written, remarks=tuple(remarks), unreadable={})


class _NameSearch:
    """The search for the one term that a name means, in the ontology and the store."""

    def __init__(self, reasoner: Reasoner, question: Question, variable: str, name: str, deadline: Deadline) -> None:
        self._reasoner, self._question, self._deadline = reasoner, question, deadline
        self._variable, self._name = variable, name
        self._patterns = [
            pattern
            for pattern in _patterns_of(question.query)
            if isinstance(pattern.predicate, Node) and pattern.predicate.is_constant
        ]
        self._graphs = [each.graph.value[1:-1] for each in question.query.dataset] or reasoner.graphs
        self._stored = NamedTerms(reasoner.store, self._graphs, deadline, self._places())

    def term(self) -> Term | None:
        language = self._question.options.language
        if not _is_subject(self._variable, self._question.query):
            links = [each for each in self._patterns if each.object.value == f"?{self._variable}"]
            for link in links[:_MOST_PLACES]:
                if value := self._stored.stored_value(_predicate_of(link), self._name, language):
                    return value
        spellings = self._stored.in_any_case(self._name)
        for term, spelling in self._in_ontology():
            spellings.setdefault(term, set()).add(spelling)
        exact = self._stored.exactly(self._name, language, self._question.prefixes.values())
        found = sorted(exact | {term for term in spellings if self._name in spellings[term]} or spellings)
        if len(found) > 1:
            raise InputError(
                f"{self._name!r} could mean {self.shown(found)}. Give one of them as the answer for ?{self._variable}."
            )
        return found[0] if found else None

    def failure(self) -> InputError:
        if ":" in self._name:
            return InputError(f"{self._question.unreadable[self._variable]} Nor was it found as a label.")
        store, words = self._reasoner.store, sorted(self._name.split(), key=len, reverse=True)[:_WORDS_TRIED]
        hits = Counter(
            term
            for word in words
            for term in dict.fromkeys(islice(subjects_named(store, self._graphs, word, (), 20, self._deadline), 20))
        )
        near = [term for term, count in hits.most_common(3) if count == max(hits.values())]
        return InputError(
            f"Nothing was found with the label or local name {self._name[:200]!r}."
            + (f" Did you mean {self.shown(near)}?" if near else "")
            + ' Write a term as <http://example.org/mary> or :mary, and a literal in quotes, as "Mary"@en.'
        )

    def shown(self, terms: list[Term]) -> str:
        names = [name_for(term, self._question.query.prefixes, self._question.prefixes) for term in terms]
        return listed(names[:_CANDIDATES_SHOWN] + ["others"] * (len(names) > _CANDIDATES_SHOWN), "or")

    def _in_ontology(self) -> Iterable[tuple[Term, str]]:
        ontology, wanted = self._reasoner.ontology, self._name.lower()
        individuals = {term for subject, _, value in ontology.facts for term in (subject, value) if is_iri(term)}
        terms = individuals | ontology.classes | ontology.object_properties | ontology.data_properties
        names = [(term, label) for term, labels in ontology.labels.items() for label in labels.values()]
        found = [(term, name) for term, name in names if name.lower() == wanted and is_iri(term)]
        local = as_local_name(wanted)
        named = (term for term in terms if local in term.lower() and local_name_of(term).lower() == local)
        return found + [(term, local_name_of(term)) for term in named]

    def _places(self) -> list[str]:
        places = []
        for pattern in self._patterns:
            if pattern.subject.value == f"?{self._variable}":
                places.append(
                    f"?s {_predicate_of(pattern)} {pattern.object.value if is_iri(pattern.object.value) else '?o'}"
                )
            elif pattern.object.value == f"?{self._variable}":
                places.append(f"?o {_predicate_of(pattern)} ?s")
        return places[:_MOST_PLACES]


def _patterns_of(query: Query) -> list[TriplePattern]:
    return [part for part in walk(query.where) if isinstance(part, TriplePattern)]


def _predicate_of(pattern: TriplePattern) -> Term:
    assert isinstance(pattern.predicate, Node)
    return pattern.predicate.value


def _is_computed(variable: str, query: Query) -> bool:
    """Nothing then tells whether its value is an individual or a text."""
    binds = (part for part in walk(query.body) if isinstance(part, Bind))
    return any(bind.variable.value == f"?{variable}" and not isinstance(bind.expression, Node) for bind in binds)


def _is_subject(variable: str, query: Query) -> bool:
    """A path may run backward from a literal."""
    subjects = (each.subject.value for each in _patterns_of(query) if isinstance(each.predicate, Node))
    return f"?{variable}" in subjects
