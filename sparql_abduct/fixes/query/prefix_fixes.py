"""The correction of a PREFIX line, in the place of one for each name that is written with it."""

from collections.abc import Sequence
from itertools import pairwise

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.query_fixes import QueryFix
from sparql_abduct.results.findings import of_terms
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import Span
from sparql_abduct.sparql.text.tokens import Token, token_at


def with_prefix_lines(case: Case, fixes: Sequence[QueryFix]) -> list[QueryFix]:
    """The fixes, with one for each faulty PREFIX line in the place of those for its names.

    A line is at fault if all its names were meant in one other namespace, which no other prefix has.
    """
    written = [(term, case.query.source(node.span)) for term, nodes in case.constants.items() for node in nodes]
    written += ((case.answer[name], text) for name, text in case.written.items())
    meant = {term: other for fix in fixes if fix.finding.kind == "unknown-term" for term, other in fix.meant.items()}
    kept = list(fixes)
    for prefix, span in _declarations(case.query.text).items():
        start = 1 + len(case.query.prefixes[prefix])
        terms = list(dict.fromkeys(term for term, text in written if text.startswith(f"{prefix}:")))
        if not terms or not all(meant.get(term, "").endswith(term[start:]) for term in terms):
            continue
        space, *others = {meant[term][1 : -len(term[start:])] for term in terms}
        if others or space in case.query.prefixes.values():
            continue
        covered = [fix for fix in kept if not fix.meant.keys().isdisjoint(terms)]
        line = QueryFix(
            of_terms.wrong_prefix(prefix, terms[0], meant[terms[0]], space),
            min(covered, key=lambda fix: fix.cost).measures,
            prefix,
            (TextEdit(span, f"<{space}>"),),
            is_evident=any(fix.is_evident for fix in covered),
        )
        kept = [line, *(fix for fix in kept if fix not in covered)]
    return kept


def _declarations(text: str) -> dict[str, Span]:
    """Where the namespace of each prefix is written."""
    prologue: list[Token] = [token_at(text, 0)]
    while prologue[-1].kind in ("PREFIX", "BASE", "name", "iri"):
        prologue.append(token_at(text, prologue[-1].end))
    return {name.text[:-1]: Span(iri.start, iri.end) for name, iri in pairwise(prologue) if name.kind == "name"}
