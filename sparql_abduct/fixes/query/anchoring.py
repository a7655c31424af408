"""The start of a match where no link has a bound end: from a listed term, a term's other readings, or a sample."""

from collections.abc import Iterator
from dataclasses import replace

from sparql_abduct.evidence.names.word_overlap import overlap
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.case import Listing, PatternEdge
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.occasions import FAILED_LISTING
from sparql_abduct.fixes.query.other_ends import elsewhere
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import LOOSENING, SLIP, cost_of
from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import TYPE, Term, is_variable
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.stored_schema import VIRTUOSO_SCHEMA

_SAMPLE, _WIDE_SAMPLE = 100, 1000
_NAMES_TRIED, _NAMES_LOOKED_FOR = 3, 40


class Anchoring:
    """A binder of one more variable or term, from which the links can be followed."""

    def __init__(self, reasoner: Reasoner, context: SearchContext) -> None:
        self._summary = reasoner.statistics()
        self._context = context
        self._navigator = context.navigator
        self._neighbourhood = context.neighbourhood
        self._known = context.known
        self._terms = context.terms

    def readings(self, match: PartialMatch) -> Iterator[Reading]:
        case = match.case
        if listing := next((goal for goal in match.goals if isinstance(goal, Listing)), None):
            yield from self.listed(match, listing)
            return
        doubtful = [(end, link) for link in match.links for end in link.individuals if _is_unread(match, end)]
        for end, link in sorted(doubtful, key=lambda pair: not is_variable(pair[0]))[:1]:
            readings = list(elsewhere(match, end, self._context))
            yield from readings
            if not case.answer and any(each.fixes[-1].is_evident for each in readings):
                return
            # The term is new, or is found from another end of the query.
            if case.answer or all(not is_variable(each.start) or end in each.individuals for each in match.links):
                yield from self._passing(match, link)
                return
        for link in (link for link in match.links if link.is_typing and _is_unread(match, link.end)):
            if self._known.is_unknown(link.end) and not self._terms.of_name(link.end, self._names(link)):
                # The class may be a category, which leads to few rows where a sample would have any.
                yield from elsewhere(match, link.end, self._context)
        if match.unmatched_links and not match.is_sample:
            # The link that would lead here is missing.
            yield from self._passing(match, match.links[0])
        elif open_links := [link for link in match.links if not match.values(link.start)]:
            # A sample may miss the rows, where a term leads straight to them.
            yield from self._sampled(
                replace(match, cost=match.cost + cost_of(SLIP.of())),
                min(open_links, key=lambda link: self._size(match, link)),
            )
        else:
            yield from self._passing(match, match.links[0])

    def listed(self, match: PartialMatch, listing: Listing) -> Iterator[Reading]:
        """The rows with a listed term for the variable, as the term is written or as it may have been meant."""
        variable, written = listing.variable, [node.value for node in listing.nodes]
        terms = list(filter(None, map(match.fixed, written)))
        if not (values := match.values(variable)):
            yield match.binding(variable, terms, is_sample=False).meeting(listing)
            is_read = any(variable in link.individuals for link in match.links)
            doubtful = [term for term in written[:_NAMES_TRIED] if is_read and _is_unread(match, term)]
            for term in (term for term in doubtful if not self._known.occurs(term)):
                for fix in self._terms.anywhere(term, (), by_words=True):
                    yield match.fixing(fix).binding(variable, [fix.meant[term]], is_sample=False).meeting(listing)
        elif rows := [row for row in match.rows if match.value(row, variable) in terms]:
            yield match.meeting(listing, rows)
        else:
            yield match.passing(listing, cost_of(LOOSENING.of()))
            yield from FAILED_LISTING.proposals(match, listing, self._context)
            for term in written[:_NAMES_LOOKED_FOR]:
                for fix in self._terms.among(term, values, by_words=len(written) <= _NAMES_TRIED):
                    kept = [row for row in match.rows if match.value(row, variable) == fix.meant[term]]
                    yield match.meeting(listing, kept).fixing(replace(fix, is_evident=False))

    def _passing(self, match: PartialMatch, link: PatternEdge) -> Iterator[PartialMatch]:
        name = _name(match, link)
        is_unknown = name is not None and self._known.is_unknown(name)
        fixes = self._terms.of_name(name, ())[:1] if name and is_unknown else []
        # Once a link is passed over, those beyond it are free, unless their own name is unknown and like no other.
        is_free = bool(match.unmatched) and not (is_unknown and not fixes)
        yield match.fixing(*fixes).passing(link, 0 if is_free else cost_of(LOOSENING.of()))

    def _size(self, match: PartialMatch, link: PatternEdge) -> tuple[bool, float]:
        """The key by which a link is chosen to sample: a known name first, and then the rarest."""
        name, summary = _name(match, link), self._summary
        if name is None or self._known.is_unknown(name):
            return True, not link.is_typing
        if summary is None:
            return False, not link.is_typing
        counts = summary.classes if link.is_typing else summary.properties
        size = sum(counts.get(property_of(each), 0) for each in self._below(link, name))
        return not size, size

    def _sampled(self, match: PartialMatch, link: PatternEdge) -> Iterator[PartialMatch]:
        name = _name(match, link)
        if name and self._known.is_unknown(name) and (fixes := self._terms.of_name(name, self._names(link))):
            yield from map(match.fixing, fixes[:_NAMES_TRIED])
            return
        starts, is_whole = self._holders(link, name)
        if name and not starts:
            # No one has it. Those who have one with a like name are where to look for what was meant.
            alike = sorted((-overlap(name, other), other) for other in self._names(link))[:_NAMES_TRIED]
            starts = [term for score, other in alike if score for term in self._holders(link, other)[0]]
            is_whole = False
        if starts:
            yield match.binding(link.start, list(dict.fromkeys(starts)), is_sample=not is_whole)
        else:
            yield from self._passing(match, link)

    def _holders(self, link: PatternEdge, name: Term | None) -> tuple[list[Term], bool]:
        """Some of the terms that the link could start at with this name, and whether those are all."""
        names = self._below(link, name)[:_NAMES_LOOKED_FOR] if name else ()
        if link.is_typing:
            lookup = Lookup(_SAMPLE, (), (TYPE,), names)
        else:
            lookup = Lookup(_SAMPLE, (), tuple(dict.fromkeys(map(property_of, names))))
        facts = self._known.uses_of_names(lookup)
        is_forward = link.is_typing or not names
        return [fact[0 if is_forward or fact[1] in names else 2] for fact in facts], len(facts) < _SAMPLE

    def _below(self, link: PatternEdge, name: Term) -> tuple[Term, ...]:
        return self._navigator.classes.subclasses(name) if link.is_typing else self._navigator.roles.subs(name)

    def _names(self, link: PatternEdge) -> list[Term]:
        """The classes or the properties of the data, as far as they are known."""
        if self._summary:
            names = list(self._summary.classes if link.is_typing else self._summary.properties)
        else:
            properties = (TYPE,) if link.is_typing else ()
            facts = self._neighbourhood.look_up(Lookup(_WIDE_SAMPLE, (), properties, everywhere=False))
            names = [fact[2 if link.is_typing else 1] for fact in facts]
        return [name for name in dict.fromkeys(names) if not name.startswith(VIRTUOSO_SCHEMA)]


def _name(match: PartialMatch, link: PatternEdge) -> Term | None:
    return match.fixed(link.end if link.is_typing else link.predicate.value)


def _is_unread(match: PartialMatch, end: str) -> bool:
    """Whether the end has a term that no fix has read as another."""
    return (term := match.case.fixed(end)) is not None and term not in match.meant
