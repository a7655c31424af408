"""The finding `literal-mismatch`, where two literals have one value and the store matches terms."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from sparql_abduct.logic.terms import XSD, Term, Triple, has_datatype, is_literal
from sparql_abduct.reasoner.values.equality import compared_value
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.results.findings import of_terms
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, replace_triples, spell
from sparql_abduct.sparql.text.syntax import Node, Query, TriplePattern
from sparql_abduct.sparql.text.term_syntax import shorten


class Difference(NamedTuple):
    """Two spellings of one value, in words, with the triples that show them and the edits that bridge them."""

    words: str
    stored: tuple[Triple, ...]
    edits: Sequence[TextEdit] = ()

    def corrected(self, query: Query) -> str | None:
        return apply_edits(query.text, self.edits) if self.edits else None


class SpellingFaults:
    """The places where a question and some stored triples have one value in two spellings."""

    def __init__(self, query: Query, triples: Collection[Triple], name: Callable[[Term], str]) -> None:
        self._query = query
        self._name = name
        self._by_value: dict[object, list[Triple]] = defaultdict(list)
        for triple in sorted(triples):
            self._by_value[compared_value(_in_lower_case(triple[2]))].append(triple)

    def of_constants(self) -> Iterator[Difference]:
        for pattern in self._query.triples:
            node = pattern.object
            if is_literal(node.value):
                source = self._query.source(node.span)
                for triple in self._others(_as_written(node.value, source), pattern):
                    words = of_terms.other_spelling(source, self._name(triple[2]), is_expected=False)
                    yield Difference(words, (triple,), [TextEdit(node.span, shorten(triple[2], self._query.prefixes))])

    def of_answer(self, answer: Mapping[str, Term]) -> Iterator[Difference]:
        for pattern in self._query.triples:
            term = answer.get(pattern.object.value[1:]) if pattern.object.is_variable else None
            if term and has_datatype(term):
                for triple in self._others(term, pattern):
                    words = of_terms.other_spelling(self._name(term), self._name(triple[2]), is_expected=True)
                    yield Difference(words, (triple,))

    def of_joins(self) -> Iterator[Difference]:
        for first, second in value_joins(self._query):
            for triples in self._by_value.values():
                left, right = ([each for each in triples if _fits(each, pattern)] for pattern in (first, second))
                if pair := next(((one, other) for one in left for other in right if one[2] != other[2]), None):
                    words = of_terms.joined_spellings(first.object.value, [self._name(triple[2]) for triple in pair])
                    yield Difference(words, pair, self._by_equality(second))

    def _others(self, term: Term, pattern: TriplePattern) -> list[Triple]:
        """A triple for each other spelling, of a subject that lacks this one."""
        alike = [each for each in self._by_value.get(compared_value(_in_lower_case(term)), ()) if _fits(each, pattern)]
        exact = {triple[:2] for triple in alike if triple[2] == term}
        return list({triple[2]: triple for triple in alike if triple[:2] not in exact}.values())

    def _by_equality(self, pattern: TriplePattern) -> list[TextEdit]:
        """The edits that give the pattern a variable of its own, which a FILTER compares by value."""
        query, shared = self._query, pattern.object.value
        own = f"{shared}2"
        while own in query.text:
            own += "2"
        start = f"{spell(query, pattern.subject)} {spell(query, pattern.predicate)}"
        return replace_triples(query, {pattern: f"{start} {own} FILTER({own} = {shared})"})


def value_joins(query: Query) -> list[tuple[TriplePattern, TriplePattern]]:
    """The pairs of patterns that have one variable as their object."""
    open_ended = [pattern for pattern in query.triples if pattern.object.is_variable]
    return [(one, other) for one, other in combinations(open_ended, 2) if one.object.value == other.object.value]


def _fits(triple: Triple, pattern: TriplePattern) -> bool:
    places = zip((pattern.subject, pattern.predicate), triple, strict=False)
    return all(node.value == term for node, term in places if isinstance(node, Node) and node.is_constant)


def _as_written(term: Term, source: str) -> Term:
    """The literal with what the parser drops: the case of a language tag, and xsd:string."""
    if language := literal_parts(term).language:
        return term.removesuffix(language) + source[-len(language) :]
    is_bare_string = source.endswith(('"', "'"))
    return term if has_datatype(term) or is_bare_string else f"{term}^^<{XSD}string>"


def _in_lower_case(term: Term) -> Term:
    """The term with its language tag in lower case, as the engine has it."""
    text, _, tag = term.rpartition("@")
    has_no_tag = term.endswith(('"', ">"))
    return term if has_no_tag else f"{text}@{tag.lower()}"
