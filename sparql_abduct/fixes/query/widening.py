"""Edits that widen a pattern, so that the query keeps the answers that it had and gains others.

A wider pattern may match one member in two ways. Under an aggregate it goes into a subquery with DISTINCT.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sparql_abduct.fixes.candidates import Measure
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.query_fixes import GUESS, QueryFix
from sparql_abduct.fixes.query.route_fixes import evidence, path_text, predicate_edits
from sparql_abduct.fixes.query.routes import Route
from sparql_abduct.logic.terms import Term, is_blank, is_constant, is_variable
from sparql_abduct.results.findings import of_links
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.conjunctive.solution_modifiers import selects_of
from sparql_abduct.sparql.text.edits import TextEdit, insertion, replace_triples, spell
from sparql_abduct.sparql.text.grouping import is_grouped
from sparql_abduct.sparql.text.syntax import Statement, walk


def widened(
    site: LinkSite,
    route: Route,
    finding_for: Callable[[str], Finding],
    *more: Measure,
    text: str = "",
    replaces_rows: bool = False,
) -> Iterator[PartialMatch]:
    """The match by a wider route, if there is one. `text` is the path to write, if that is not the route's own.

    `finding_for` takes the quoted pattern.
    """
    match, link, case = site.match, site.link, site.match.case
    if joined := replace(site, near=link.start if site.starts else link.end).joined(route):
        text = text or path_text(match, link, route)
        finding = replace(finding_for(case.quote(link.triple)), stored=evidence(joined, link))
        edits = predicate_edits(match, link, text)
        if _is_counted(case, link) and (len(route) > 1 or "|" in text):
            edits = _once_each(case, link, [link.start, text, link.end])
        advice = of_links.write_for(text, spell(case.query, link.predicate))
        yield joined.fixing(
            QueryFix(finding, (GUESS.of(), *more), link, edits, advice=advice, replaces_rows=replaces_rows)
        )


def any_of(case: Case, link: PatternEdge, terms: Sequence[Term]) -> tuple[TextEdit, ...]:
    """The edits that let the link have any of the terms at the end that has the first."""
    variable, triple = "?class" if link.is_typing else "?value", link.triple
    while variable in case.nodes:
        variable += "_"
    listing = f" VALUES {variable} {{ {' '.join(map(case.spelling, terms))} }}"
    if _is_counted(case, link):
        start, end = (variable if each == terms[0] else each for each in (link.start, link.end))
        return _once_each(case, link, [start, spell(case.query, link.predicate), end], listing)
    statement = next(part for part in walk(case.query.body) if isinstance(part, Statement) and triple in part.triples)
    node = triple.object if triple.object.value == terms[0] else triple.subject
    return TextEdit(node.span, variable), insertion(statement.span.end, listing)


def _is_counted(case: Case, link: PatternEdge) -> bool:
    """Whether the link is a pattern of its own with a variable, and an aggregate reads its matches."""
    ends, around = (link.start, link.end), selects_of(case.query)
    is_plain = link.predicate is link.triple.predicate and any(map(is_variable, ends)) and not any(map(is_blank, ends))
    return is_plain and any(is_grouped(each) and each.span.contains(link.triple.span) for each in around)


def _once_each(case: Case, link: PatternEdge, pattern: Sequence[str], listing: str = "") -> tuple[TextEdit, ...]:
    start, path, end = pattern
    start, end = (case.spelling(each) if is_constant(each) else each for each in (start, end))
    shown = " ".join(dict.fromkeys(filter(is_variable, (link.start, link.end))))
    subquery = f"{{ SELECT DISTINCT {shown} {{ {start} {path} {end}{listing} }} }}"
    return tuple(replace_triples(case.query, {link.triple: subquery}))
