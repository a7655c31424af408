"""The search for a term by its name: a label, a local name, or either with the qualifier that we print after it.

No store has a standard text index. So the exact spellings are looked up by index, in a store of any size, and all
others are found by bounded scans.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from sparql_abduct.errors import InputError
from sparql_abduct.evidence.names.known_iris import KnownIris
from sparql_abduct.evidence.names.labels import LABELS, name_properties
from sparql_abduct.evidence.names.local_names import iris_with_name, local_name, namespace_of, pieces_of
from sparql_abduct.evidence.names.name_matching import TypedName, as_literal
from sparql_abduct.evidence.names.wikibase import ABOUT, is_entity
from sparql_abduct.logic.terms import XSD, Term, is_iri, is_literal, split_iri
from sparql_abduct.owl.vocabulary import is_reserved
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.sparql.text.term_syntax import read_term

# The rows of each scan. A whole name has the index to fall back on, and a part of one has not.
SCANNED_FOR_WHOLE = 20_000
SCANNED_FOR_PART = 50_000
_MOST_FOUND = 50
_MOST_NAMESPACES = 100
_SAMPLED_ROWS = 200
_SAMPLED_VALUES = 20
_ANYWHERE = ("?s a ?c", "?s ?p ?o", "?o ?p ?s")
# As `results.names` tells namesakes apart: Ann (:p3), or twin (other).
_QUALIFIED = re.compile(r"(?P<name>.+) \((?P<qualifier>\S+)\)")
_NUMBER_OR_TIME = re.compile(r"-?\d[\d+\-.:TZ]*")


class NameSearch:
    """The search for terms by name, in an ontology and its store."""

    def __init__(
        self,
        reasoner: Reasoner,
        graphs: Sequence[str],
        prefixes: Mapping[str, str],
        language: str,
        deadline: Deadline,
        places: Sequence[str] = (),
    ) -> None:
        """Prepares a search.

        `places` are patterns in which ?s stands where the term is expected. They are scanned first.
        """
        self._reasoner = reasoner
        self._graphs = graphs
        self._prefixes = prefixes
        self._language = language
        self._deadline = deadline
        self._places = [*places, *_ANYWHERE]

    @cached_property
    def label_properties(self) -> list[Term]:
        """All the properties by whose values a result may name a term, in order of preference."""
        summary = self._reasoner.statistics()
        known = [*self._reasoner.ontology.data_properties, *(summary.properties if summary else ())]
        return [*LABELS, *name_properties(known)]

    def named(self, name: str) -> list[Term]:
        """The terms that have this as a whole name. Those that spell it exactly leave no room for the others."""
        spellings = self._spellings(name)
        if not spellings and (parts := _QUALIFIED.fullmatch(name)):
            namesakes = self._spellings(parts["name"])
            spellings = {term: namesakes[term] for term in namesakes if self._qualifies(parts["qualifier"], term)}
            name = parts["name"]
        return sorted([term for term in spellings if name in spellings[term]] or spellings)

    def fitting(self, namesakes: Sequence[Term], places: Sequence[str]) -> list[Term]:
        """Those of several namesakes that are no page about another, and then those that stand in one of the places."""
        given = values_clause("?s", namesakes)
        pages = f"{given} ?s {ABOUT} ?label FILTER(?label IN ({', '.join(namesakes)}))"
        rows = self._rows("?s ?label", [pages, *(f"{given} FILTER EXISTS {{ {each} }}" for each in places)], 1000)
        things = sorted(set(namesakes) - {row["s"] for row in rows if "label" in row}) or list(namesakes)
        return [term for term in things if {"s": term} in rows] or things

    def containing(self, text: str, limit: int) -> Iterator[Term]:
        """The stored terms that have the text in a name, with repeats.

        The best kinds of match come first, with up to `limit` terms of each.
        """
        if iri := self._read_iri(text):
            yield from self._subjects(_occurrences([iri]), limit)
        if _QUALIFIED.fullmatch(text):
            yield from self.named(text)
        prefix, colon, rest = text.partition(":")
        part = TypedName(rest if colon and prefix in self._prefixes else text, is_whole=False)
        yield from self._subjects(self._exact_patterns(part.text), limit)
        for patterns in self._label_scans(part), *([scan] for scan in self._iri_scans(part)):
            yield from sorted(self._scanned(part, patterns, limit))

    def is_in_known_name(self, text: str, term: Term) -> bool:
        """Whether the text is in the term's local name, or in a label that the ontology gives it."""
        parts = _QUALIFIED.fullmatch(text)
        texts = [text, parts["name"]] if parts and self._qualifies(parts["qualifier"], term) else [text]
        return any(self._known_spellings(TypedName(each, is_whole=False), term) for each in texts)

    def literal_of(self, predicate: Term, text: str) -> Term | None:
        """The text as a literal like the property's own, or None unless its values are literals."""
        values = [row["o"] for row in self._select(f"SELECT ?o {{ ?s {predicate} ?o }} LIMIT {_SAMPLED_VALUES}")]
        if not values or not all(map(is_literal, values)):
            return None
        # A suffix is a language tag, a datatype or nothing.
        suffixes, own_tag = sorted({value.rpartition('"')[2] for value in values}), f"@{self._language}"
        if not _NUMBER_OR_TIME.fullmatch(text):
            suffixes = [suffix for suffix in suffixes if not suffix.startswith(f"^^<{XSD}")] or [""]
        literals = [as_literal(text) + suffix for suffix in dict.fromkeys([own_tag, "", *suffixes])]
        tests = (f"SELECT ({n} AS ?n) {{ ?s {predicate} {literal} }} LIMIT 1" for n, literal in enumerate(literals))
        if stored := self._select(f"SELECT ?n {{ {union(tests)} }}"):
            return literals[min(int(literal_parts(row["n"]).lexical) for row in stored)]
        return as_literal(text) + (own_tag if own_tag in suffixes else suffixes[0])

    def _spellings(self, text: str) -> dict[Term, set[str]]:
        """The terms that have the whole name, each with the ways in which it spells it."""
        name = TypedName(text, is_whole=True)
        exact = self._subjects(self._exact_patterns(text), _MOST_FOUND)
        # A scan would read a vanishing part of a Wikibase's labels.
        scans = [] if any(map(is_entity, exact)) else [*self._label_scans(name), *self._iri_scans(name)]
        found = self._scanned(name, scans, _MOST_FOUND) if scans else defaultdict(set)
        for term in self._known_terms:
            if spellings := self._known_spellings(name, term):
                found[term] |= spellings
        for term in exact:
            found[term].add(text)
        return found

    @cached_property
    def _known_terms(self) -> set[Term]:
        classes = self._reasoner.ontology.classes
        return {
            term for term in KnownIris(self._reasoner) if is_iri(term) and (term in classes or not is_reserved(term))
        }

    def _known_spellings(self, name: TypedName, term: Term) -> set[str]:
        labels = self._reasoner.ontology.labels.get(term, {}).values()
        return {*filter(name.fits_label, labels), *_spellings_in_iri(name, term)}

    def _qualifies(self, qualifier: str, term: Term) -> bool:
        return qualifier in pieces_of(term) or self._read_iri(qualifier) == term

    def _read_iri(self, text: str) -> Term | None:
        with suppress(InputError):
            if is_iri(term := read_term(text, self._prefixes)):
                return term
        return None

    def _exact_patterns(self, name: str) -> list[str]:
        """The patterns by which an index finds the name as a label, or as a local name in a likely namespace."""
        tags = dict.fromkeys(["", "@en", "@mul", f"@{self._language}"])
        labelled = [f"?s {label} {as_literal(name)}{tag}" for label in self.label_properties for tag in tags]
        return [*labelled, *_occurrences(iris_with_name(name, self._namespaces))]

    @cached_property
    def _namespaces(self) -> list[str]:
        """The likely namespaces: those of the prefixes, then those of a sample. The empty one is for a whole IRI."""
        firsts = [f"SELECT ?s {{ {place} }} LIMIT {_SAMPLED_ROWS}" for place in self._places]
        sampled = map(namespace_of, self._subjects(firsts, len(firsts) * _SAMPLED_ROWS))
        return list(dict.fromkeys(["", *self._prefixes.values(), *sampled]))[:_MOST_NAMESPACES]

    def _label_scans(self, name: TypedName) -> list[str]:
        test, rows = name.label_filter("?label"), _rows_scanned(name)
        scans = (f"SELECT ?s ?label {{ ?s {label} ?label }} LIMIT {rows}" for label in self.label_properties)
        return [f"{{ {scan} }} FILTER({test})" for scan in scans]

    def _iri_scans(self, name: TypedName) -> list[str]:
        test, rows = name.iri_filter("?s"), _rows_scanned(name)
        return [f"{{ SELECT ?s {{ {place} }} LIMIT {rows} }} FILTER({test})" for place in self._places]

    def _scanned(self, name: TypedName, scans: Iterable[str], limit: int) -> defaultdict[Term, set[str]]:
        """The terms that the scans find and that do have the name, each with its spellings of it."""
        found = defaultdict[Term, set[str]](set)
        for row in self._rows("?s ?label", scans, limit):
            if "label" not in row:
                spellings = _spellings_in_iri(name, row["s"])
            else:
                label = literal_parts(row["label"]).lexical if is_literal(row["label"]) else ""
                spellings = {" ".join(label.split())} if name.fits_label(label) else set()
            if spellings:
                found[row["s"]] |= spellings
        return found

    def _subjects(self, patterns: Iterable[str], limit: int) -> list[Term]:
        return sorted(row["s"] for row in self._rows("?s", patterns, limit))

    def _rows(self, columns: str, patterns: Iterable[str], limit: int) -> list[dict[str, Term]]:
        return self._select(f"SELECT DISTINCT {columns} {{ {union(patterns)} FILTER(isIRI(?s)) }} LIMIT {limit}")

    def _select(self, query: str) -> list[dict[str, Term]]:
        return self._reasoner.store.select(query, self._deadline, self._graphs)


def _spellings_in_iri(name: TypedName, iri: Term) -> set[str]:
    return {local_name(iri), split_iri(iri)[1]} if name.fits_iri(iri) else set()


def _rows_scanned(name: TypedName) -> int:
    return SCANNED_FOR_WHOLE if name.is_whole else SCANNED_FOR_PART


def _occurrences(iris: Sequence[Term]) -> list[str]:
    """The patterns that bind ?s to those of the IRIs that the data has, as a subject or as an object."""
    return [f"{values_clause('?s', iris)} FILTER EXISTS {{ {triple} }}" for triple in ("?s ?p ?o", "?o ?p ?s") if iris]
