"""The names that a query can use, for completion and search."""

from dataclasses import dataclass
from typing import Any

from sparql_abduct import KnowledgeBase
from sparql_abduct.evidence.names.labels import Labels, labels_of
from sparql_abduct.evidence.names.name_search import NameSearch
from sparql_abduct.logic.terms import Term, can_be_named
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import Names, labels_in
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.runtime.option_tables import LANGUAGE, matching, option, table, whole_number

_SEARCH_SECONDS = 3


@dataclass(frozen=True)
class TermsOptions:
    """The options of a look-up of terms."""

    search: str = option(
        matching(r"[^\x00-\x1f]{0,200}", "one line of at most 200 characters", "TEXT"),
        "",
        "Keep the terms that have this text in their label or local name, and look for such individuals too.",
    )
    limit: int = option(whole_number(1, 200), 20, "The most individuals returned.")
    language: str = option(LANGUAGE, "en", "The language of labels.")


TERMS_OPTIONS = table(TermsOptions)


def look_up_terms(knowledge_base: KnowledgeBase, options: TermsOptions) -> dict[str, Any]:
    """The classes, properties and individuals that a search finds. With no search, all classes and properties."""
    reasoner, ontology, text = knowledge_base.reasoner, knowledge_base.ontology, options.search.strip()
    classes, kinds = _vocabulary(reasoner)
    names = Names({}, knowledge_base.prefixes)
    search = NameSearch(reasoner, reasoner.graphs, knowledge_base.prefixes, options.language, Deadline(_SEARCH_SECONDS))

    def entry(term: Term, labels: Labels = ontology.labels) -> dict[str, Any]:
        label = labels_in(options.language, {term: labels.get(term, {})}).get(term)
        return {"term": term, "name": names.short(term), "label": label}

    def matches(term: Term) -> bool:
        return names.short(term).startswith(text) or search.is_in_known_name(text, term)

    listing: dict[str, Any] = {
        "classes": [entry(term) for term in sorted(filter(matches, classes))],
        "properties": [entry(term) | {"kind": kinds[term]} for term in sorted(filter(matches, kinds))],
    }
    if text:
        vocabulary = {*classes, *kinds}
        found, timed_out = _stored_individuals(search, text, options.limit, vocabulary)
        if not timed_out:
            ends = {end for subject, _, value in ontology.facts for end in (subject, value)} - vocabulary
            declared = sorted(end for end in ends if can_be_named(end) and not is_reserved(end) and matches(end))
            found = list(dict.fromkeys([*found, *declared]))[: options.limit]
        reader = Reader(reasoner.store, reasoner.graphs, Deadline(_SEARCH_SECONDS))
        labels = labels_of(reader, ontology.labels, found, properties=search.label_properties)
        listing |= {"individuals": [entry(term, labels) for term in found], "timed_out": timed_out}
    return listing


def _vocabulary(reasoner: Reasoner) -> tuple[set[Term], dict[Term, str]]:
    """The classes, and the properties with their kinds. The data may use some that the ontology does not declare."""
    ontology, summary = reasoner.ontology, reasoner.statistics()
    classes = ontology.classes.union(term for term in (summary.classes if summary else ()) if not is_reserved(term))
    kinds = dict.fromkeys((term for term in (summary.properties if summary else ()) if not is_reserved(term)), "other")
    kinds |= dict.fromkeys(ontology.object_properties, "object") | dict.fromkeys(ontology.data_properties, "data")
    return classes, kinds


def _stored_individuals(search: NameSearch, text: str, limit: int, vocabulary: set[Term]) -> tuple[list[Term], bool]:
    """The first individuals with the text in a name, and whether the time ran out."""
    found: dict[Term, None] = {}
    try:
        # Twice the limit leaves room for the classes and properties among the matches.
        for term in search.containing(text, 2 * limit + 1):
            if term not in vocabulary and not is_reserved(term):
                found[term] = None
            if len(found) == limit:
                break
    except OutOfTime:
        return [*found], True
    return [*found], False
