"""Puts what an audit has found into words: a sentence for each gap, and a label for each term."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from sparql_abduct.evidence.names.labels import labels_of
from sparql_abduct.evidence.names.name_search import NameSearch
from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import TYPE, Term, is_iri, is_variable
from sparql_abduct.questions.audit.gaps import Shortfall
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.model import AuditGap, GapMember
from sparql_abduct.questions.audit.parts import QueryPart, classes_of
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.results.names import PlainNames, labels_in, terms_in
from sparql_abduct.results.prose import links_in_words
from sparql_abduct.results.statements import link_noun


def pattern_of(part: QueryPart) -> str:
    """The part's clauses on one line, without those that nobody can fail."""
    texts = (clause.text for clause in part.clauses if clause.kind != "extension" or clause.reads - {*part.anchors})
    return " ".join(" ".join(texts).split()).removesuffix(" .")


def gap_in_words(shortfall: Shortfall) -> str:
    """What the members lack. Terms stand in the sentence in full.

    11 of the 243 VAVs have no “has point” link to a Sensor.
    1 book matches the rest of the query, but fails `FILTER(?year > 1990)`.
    """
    part, count = shortfall.part, shortfall.failing.size
    is_one, classes = count == 1, classes_of(part.root, part.rest)
    noun, lack = (classes or ["individual"])[0], _lack(part, is_one)
    if classes and len(part.rest) == 1 and not part.inner and not part.is_of_definition:
        if not shortfall.answers.size:
            return f"The only {noun} {lack}." if is_one else f"All {count:,} {noun}s {lack}."
        return f"{count:,} of the {count + shortfall.answers.size:,} {noun}s {lack}."
    if part.is_sole and shortfall.answers.size:
        standing = f"{'is' if is_one else 'are'} like the answers"
    elif part.is_sole:
        standing = "may be meant"
    else:
        standing = f"match{'es' * is_one} the rest of the {'definition' if part.is_of_definition else 'query'}"
    return f"{count:,} {noun}{'s' * (not is_one)} {standing}, but {lack}."


def _lack(part: QueryPart, is_one: bool) -> str:
    ending = "s" * is_one
    if part.head.negated:
        return f"{'is' if is_one else 'are'} ruled out by `{pattern_of(part)}`"
    if not part.link or (is_variable(part.link[2]) and part.link[2] in part.anchors):
        return f"fail{ending} `{pattern_of(part)}`"
    near, role, far = part.link
    if role == TYPE:
        one, many = f"is not known to be a {far}", f"are not known to be {far}s"
    else:
        end = next((f"a {name}" for name in part.far_classes), None) if is_variable(far) else far
        links = links_in_words(0, role, end) if end or is_inverse(role) else f"no {link_noun(role)}"
        one, many = f"has {links}", f"have {links}"
    if near == part.root:
        return one if is_one else many
    holder = next((f"a {name}" for name in classes_of(near, part.rest)), "something")
    return f"lead{ending} to {holder} that {one}"


def labels_for(gaps: Sequence[AuditGap], language: str, lookups: Lookups, *, may_ask: bool) -> dict[Term, str]:
    """The labels of the terms that the gaps show: from the ontology, and if it may be asked, from the store."""
    reasoner, graphs, deadline = lookups.reasoner, lookups.query.graphs, lookups.deadline
    properties = NameSearch(reasoner, graphs, {}, language, deadline).label_properties
    if summary := reasoner.summary(graphs):
        properties = [name for name in properties if name in summary.properties]
    reader, terms = Reader(reasoner.store, graphs, deadline), list(dict.fromkeys(_terms_shown(gaps)))
    most_read = None if may_ask and properties else 0
    return labels_in(language, labels_of(reader, reasoner.ontology.labels, terms, most_read, properties))


def in_words(gaps: Sequence[AuditGap], labels: Mapping[Term, str], prefixes: Mapping[str, str]) -> tuple[AuditGap, ...]:
    """The gaps, with a name for each term that stands in a sentence in full."""
    worded = cache(PlainNames(labels, prefixes, _terms_shown(gaps)).sentence)

    def member(each: GapMember) -> GapMember:
        if not (fix := each.fix):
            return each
        return replace(each, fix=replace(fix, message=worded(fix.message), reasons=tuple(map(worded, fix.reasons))))

    return tuple(replace(gap, message=worded(gap.message), members=tuple(map(member, gap.members))) for gap in gaps)


def _terms_shown(gaps: Sequence[AuditGap]) -> Iterator[Term]:
    for gap in gaps:
        fixes = [member.fix for member in gap.members if member.fix]
        sentences = gap.message, *(sentence for fix in fixes for sentence in (fix.message, *fix.reasons))
        terms = [member.individual for member in gap.members]
        yield from filter(is_iri, [*terms, *(term for sentence in sentences for term in terms_in(sentence))])
