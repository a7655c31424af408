"""What is said of a tuple that is no answer. Why it is missing is a question for why-not."""

from collections.abc import Iterator

from sparql_abduct.errors import InputError
from sparql_abduct.evidence.names.known_iris import KnownIris, NameIndex
from sparql_abduct.evidence.names.similarity import iri_similarity, iri_variants
from sparql_abduct.logic.terms import Term, can_be_named, split_iri
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.reasoner.stored_answers import StoredAnswers, Subquery
from sparql_abduct.results.findings.of_terms import absence
from sparql_abduct.sparql.conjunctive.solution_modifiers import dropping_clauses
from sparql_abduct.sparql.text.pattern_text import values_clause
from sparql_abduct.sparql.text.term_syntax import name_for

ASK_WHY_NOT = "To learn why it is missing, ask why-not with the same query and answer."

_ROWS_READ = 1000


class MisspeltAnswer(InputError):
    """The error for an IRI of the tuple that occurs nowhere, and is like one that does."""


def remarks_on_missing(grounds: Grounds, stored: StoredAnswers) -> Iterator[str]:
    """The sentences on why the user may have taken the tuple for an answer.

    A misspelt IRI raises MisspeltAnswer, since a check that a row is gone would pass on it. One that is like no stored
    IRI does not, as its last triple may just have been deleted.
    """
    inquiry, query = grounds.inquiry, grounds.query
    if inquiry.is_answer:
        yield f"The query's pattern matches, but no such row comes out of its {dropping_clauses(query)}."
        return
    answer, prefixes = inquiry.question.answer, inquiry.question.prefixes
    known = KnownIris(inquiry.reasoner)
    for variable, term in answer.items():
        if can_be_named(term) and term not in known and not _mentioned(grounds, [term]):
            remark = absence(f"`{name_for(term, query.prefixes, prefixes)}`")
            if meant := _nearest(grounds, stored, variable, term):
                raise MisspeltAnswer(f"{remark} Did you mean `{name_for(meant, query.prefixes, prefixes)}`?")
            yield remark
    if any(branch.absent for branch in inquiry.observation.branches) and stored.has_match(query, answer):
        yield "The store alone returns it, but under the ontology a negation of the query excludes it."


def _nearest(grounds: Grounds, stored: StoredAnswers, variable: str, term: Term) -> Term | None:
    """A stored IRI that the term may be a slip for: among the query's first answers, or one of the usual variants."""
    [rows] = stored.first_rows([Subquery(grounds.query, [variable], is_pattern=True)], _ROWS_READ)
    answers = NameIndex(row[variable] for row in rows if can_be_named(row.get(variable, "_")))
    namespaces = [split_iri(term)[0], *grounds.inquiry.question.prefixes.values()]
    found = sorted(answers.like(term)) or _mentioned(grounds, iri_variants(term, namespaces))
    return next((each for each in found if iri_similarity(term, each)), None)


def _mentioned(grounds: Grounds, terms: list[Term]) -> list[Term]:
    """Those of the terms that some stored triple has."""
    reasoner = grounds.inquiry.reasoner
    test = " || ".join(f"EXISTS {{ {triple} }}" for triple in ("?x ?p ?o", "?s ?p ?x", "?s ?x ?o"))
    request = f"SELECT ?x {{ {values_clause('?x', terms)} FILTER({test}) }}"
    graphs = grounds.inquiry.observation.graphs or reasoner.graphs
    return sorted(row["x"] for row in reasoner.store.select(request, grounds.deadline, graphs))
