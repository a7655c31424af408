"""What a term of the question may have meant: the findings `unknown-term` and `literal-mismatch`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import iris_with_name, local_name, namespace_of
from sparql_abduct.evidence.names.similarity import (
    iri_similarity,
    iri_variants,
    literal_variants,
    numbers_in,
    value_difference,
)
from sparql_abduct.evidence.names.word_overlap import are_opposites, likeness, words
from sparql_abduct.evidence.neighbourhood import Neighbourhood, fact_of
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.candidates import Measure, Signal
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.known_terms import KnownTerms
from sparql_abduct.fixes.query.query_fixes import GUESS, SLIP, QueryFix
from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import RDF, STANDARD_PREFIXES, Term, Triple, is_blank, is_iri, is_literal, split_iri
from sparql_abduct.reasoner.values.literals import STRING, literal_parts
from sparql_abduct.results.findings import of_links, of_terms
from sparql_abduct.results.findings.kinds import FindingKind
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.term_syntax import STAND_IN_BASE

# How far a slip is from the stored IRI: 0 for the same address, up to 4 for another namespace and spelling.
SPELLING_DISTANCE = Signal("term-spelling-distance", -0.2)
# None of the individuals at hand has the class or property.
NOT_NEARBY = Signal("term-not-nearby", -0.5)
# The share of their words that two names do not have in common.
WORDS_APART = Signal("term-words-apart", -2)
# One term is text and the other an IRI, or only the label of the stored IRI is alike.
OTHER_FORM = Signal("term-other-form", -0.5)
# The written IRI has only some of the words of a longer name, or a stored class only some of the written one's.
PART_OF_NAME = Signal("term-part-of-name", -2.5)
# The stored class is another one than the written: the share of their words that they do not have in common.
OTHER_CLASS = Signal("term-other-class", -5.5)
# The name is used once and another reading often, so that this one may be a slip in the data.
SELDOM_USED = Signal("term-seldom-used", -0.5)

_READINGS_KEPT = 5
_SAMPLE, _NAMES_READ = 24, 60
_WORDS_SEARCHED = 2


class TermReadings:
    """A finder of the stored terms that a written one is a slip for, a name for, or a part of."""

    def __init__(self, case: Case, neighbourhood: Neighbourhood, known: KnownTerms) -> None:
        self._case = case
        self._neighbourhood = neighbourhood
        self._known = known
        self._classes = {link.end for link in case.links if link.is_typing}

    def among(self, written: Term, terms: Sequence[Term], *, by_words: bool) -> list[QueryFix]:
        """The best readings as one of these terms. Without `by_words`, only slips of spelling and form count."""
        by_words = by_words and written not in self._case.answer.values() and _is_name(written)
        if by_words:
            self._neighbourhood.name(list(filter(is_iri, terms))[:_NAMES_READ])
        others = [term for term in terms if term != written and not is_blank(term)]
        named = set(others[: 2 * _NAMES_READ] if by_words else ())
        fixes = (
            self._slip(written, term) or (self._by_words(written, term) if term in named else None) for term in others
        )
        kept = (fix for fix in fixes if fix and not are_opposites(written, fix.meant[written]))
        return sorted(kept, key=lambda fix: (fix.cost, fix.meant[written]))[:_READINGS_KEPT]

    def of_name(self, written: Term, seen: Collection[Term]) -> list[QueryFix]:
        """The slips that an unknown class or property may be. Those that were `seen` nearby come first."""
        alike = set(self._known.iris.like(written, is_individual=False))
        # A summary lists the data's names, and each look-up of an absent one is slow on a large store.
        is_listed = any(self._known.is_counted(name) and iri_similarity(written, name) for name in alike)
        found = {*alike, *seen, *(() if is_listed else self.variants(written))}
        is_class = written in self._classes
        names = sorted(name for name in found if self._known.is_class(name) == is_class)
        fixes = [
            fix.measured(NOT_NEARBY.of(not is_seen))
            for is_seen in (True, False)
            for fix in self.among(written, [name for name in names if (name in seen) == is_seen], by_words=False)
        ]
        counts = [self._known.uses(fix.meant[written]) for fix in fixes]
        fixes = [
            fix.measured(SELDOM_USED.of(count == 1 and max(counts) >= 10))
            for fix, count in zip(fixes, counts, strict=True)
        ]
        fixes.sort(key=lambda fix: fix.cost)
        return [fix for fix in fixes if fix.cost < fixes[0].cost + 0.3]

    def variants(self, written: Term) -> list[Term]:
        """The stored terms that differ from this one in a common way. The store finds them by its indexes."""
        case, look_up = self._case, self._neighbourhood.look_up
        if is_literal(written):
            forms = tuple(literal_variants(written))
            return sorted({fact[2] for fact in look_up(Lookup(_SAMPLE, objects=forms))})
        # A relative IRI was written for the base that the data was loaded with.
        bases = self._known.namespaces() if written.startswith(f"<{STAND_IN_BASE}") else []
        spaces = dict.fromkeys([*bases, *case.query.prefixes.values(), *case.prefixes.values()])
        forms = tuple(iri_variants(written, [space for space in spaces if space not in STANDARD_PREFIXES.values()]))
        if any(node.value == written for node in case.graph_names):
            return list(filter(self._neighbourhood.has_graph, forms[: _SAMPLE * 2]))
        if any(link.predicate.value == written for link in case.links):
            return sorted({fact[1] for fact in look_up(Lookup(_SAMPLE, predicates=forms, everywhere=False))})
        facts = [*look_up(Lookup(_SAMPLE, subjects=forms)), *look_up(Lookup(_SAMPLE, objects=forms))]
        return sorted({end for fact in facts for end in fact if end in forms})

    def in_form_of(self, written: Term, examples: Sequence[Term]) -> list[Term]:
        """The stored terms that say the same as this one, with the language or in the namespace of an example."""
        text = literal_parts(written).lexical if is_literal(written) else local_name(written)
        spaces = dict.fromkeys(namespace_of(term) for term in examples[:_SAMPLE] if is_iri(term))
        return [*filter(self._known.occurs, iris_with_name(text, spaces)), *self.variants(written)]

    def anywhere(self, written: Term, links: Sequence[PatternEdge], *, by_words: bool) -> list[QueryFix]:
        """The readings of a term that no match leads to. `links` are those that it is an end of."""
        look_up = self._neighbourhood.look_up
        names = tuple(link.predicate.value for link in links if not link.is_typing)
        found = [*self.variants(written), *(self._known.iris.like(written, True) if is_iri(written) else ())]
        for link in links:
            classes = (link.end,) if link.is_typing and is_iri(link.end) else ()
            sample = look_up(Lookup(_SAMPLE, (), (link.predicate.value,), classes, everywhere=False))
            found += (end for fact in sample for end in (fact[0], fact[2]))
        found += self._neighbourhood.graph_names
        slips = self.among(written, list(dict.fromkeys(found)), by_words=False)
        # The same text as a literal and as an IRI may be chance, where no link leads to it.
        slips = [fix for fix in slips if is_iri(fix.meant[written]) == is_iri(written)]
        if slips or not by_words or not _is_name(written):
            return slips
        for properties in dict.fromkeys([names[:1], ()]):
            facts = self._with_words(tuple(_searches(written)), properties)
            found += (end for s, name, value in facts for end in ((s, value) if is_naming(name) else (value,)))
        alike = [term for term in dict.fromkeys(found) if any(likeness(written, n) for n in self._known.names(term))]
        fixes = self.among(written, [term for term in alike if is_iri(term) or is_literal(written)], by_words=True)
        return [
            replace(fix, measures=(GUESS.of(),) if fix.is_slip else fix.measures, is_evident=False) for fix in fixes
        ]

    def _with_words(self, searches: tuple[tuple[str, ...], ...], properties: tuple[Term, ...]) -> list[Triple]:
        """The triples whose text has all the words of one of the searches.

        One scan serves all, unless a common word fills its reply and may crowd out the others.
        """

        def scan(*some: tuple[str, ...]) -> list[Triple]:
            return self._neighbourhood.look_up(Lookup(len(some) * _NAMES_READ, (), properties, (), False, some))

        facts = scan(*searches) if searches else []
        return facts if len(facts) < len(searches) * _NAMES_READ else [fact for each in searches for fact in scan(each)]

    def replacement(
        self, written: Term, term: Term, measures: tuple[Measure, ...], kind: FindingKind, remark: str
    ) -> QueryFix:
        """The fix that puts the term in each place of the written one. The remark says why."""
        case = self._case
        links = self._neighbourhood.links(term) if kind == "literal-mismatch" else {}
        stored = [fact_of(term, role, other) for role, others in links.items() if is_inverse(role) for other in others]
        stored.sort(key=lambda fact: (fact[0] not in case.answer.values(), fact[1] not in case.constants))
        finding = of_terms.other_term(
            kind,
            case.name(written),
            case.name(term),
            remark,
            tuple(fact for fact in stored[:1] if not is_blank(fact[0])),
            is_unknown=self._known.is_unknown(written),
            is_expected=written in case.answer.values(),
            is_in_data=term in self._neighbourhood.terms or self._known.is_counted(term),
        )
        return QueryFix(
            finding,
            measures,
            written,
            tuple(TextEdit(node.span, case.spelling(term)) for node in case.constants.get(written, ())),
            meant={written: term},
            advice=of_links.write_for(case.spelling(term), case.spelling(written)),
            is_evident=measures[0].signal == SLIP,
        )

    def _slip(self, written: Term, term: Term) -> QueryFix | None:
        is_class = written in self._classes
        if difference := value_difference(written, term):
            measures = (GUESS.of(), OTHER_FORM.of(2)) if is_class else (SLIP.of(),)
            return self.replacement(written, term, measures, "literal-mismatch", of_terms.differs_in(difference))
        similarity = iri_similarity(written, term) if is_iri(written) else None
        is_namesake = similarity and (similarity.is_same_address or (is_class and similarity.is_same_name))
        if similarity and (is_namesake or self._known.is_unknown(written)):
            remark = of_terms.differs_in(similarity.difference)
            measures = SLIP.of(), SPELLING_DISTANCE.of(similarity.distance)
            return self.replacement(written, term, measures, "unknown-term", remark)
        return None

    def _by_words(self, written: Term, term: Term) -> QueryFix | None:
        if not _is_name(term):
            return None
        score, name = max(((likeness(written, name), name) for name in self._known.names(term)), key=lambda p: p[0])
        # Department8 of a university is not that university, however much of its name it has. An IRI may be cut off.
        numbers = numbers_in(split_iri(written)[1]) if is_iri(written) and is_iri(name) else ()
        if not score or (numbers and numbers != numbers_in(split_iri(name)[1])[: len(numbers)]):
            return None
        remark = of_terms.HAS_LIKE_NAME if name == term else of_terms.is_called(self._case.name(name))
        kind: FindingKind = (
            "unknown-term" if is_iri(written) and self._known.is_unknown(written) else "literal-mismatch"
        )
        # Many things share a name, and the one that has it in its IRI too is the one that a guess aims at.
        other_form = is_iri(written) != is_iri(term) or (is_iri(term) and not likeness(written, term))
        # An IRI is guessed from a whole name, or cut off. It is seldom made of one word of a longer name.
        is_part = is_iri(written) and len(words(name)) > len(words(written)) and not term.startswith(written[:-1])
        is_part |= self._known.is_class(term) and len(words(name)) < len(words(written))
        measures = GUESS.of(), WORDS_APART.of(1 - score), OTHER_FORM.of(other_form), PART_OF_NAME.of(is_part)
        return self.replacement(written, term, measures, kind, remark)


def _is_name(term: Term) -> bool:
    """Whether the term is an IRI or text. Numbers and dates are not alike for having digits in common."""
    return is_iri(term) or (is_literal(term) and literal_parts(term).datatype in (STRING, f"{RDF}langString"))


def _searches(written: Term) -> Iterator[tuple[str, ...]]:
    """The words to search for: all those of the name together, and then each of the longest."""
    found = sorted(dict.fromkeys(words(written)), key=len, reverse=True)[: 2 * _WORDS_SEARCHED]
    # Nearly every text has any one letter in it.
    if sum(map(len, found)) > 1:
        yield tuple(found)
    yield from ((word,) for word in found[: _WORDS_SEARCHED + 1] if len(found) > 1 and len(word) > 3)
