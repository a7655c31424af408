"""The findings `unknown-term` and `literal-mismatch`: a term of the question is not the one that the data has."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from sparql_abduct.diagnosis.approximate_matching import ApproximateMatcher
from sparql_abduct.diagnosis.case import Case
from sparql_abduct.diagnosis.query_fixes import GUESS, SLIP, Change, QueryFix
from sparql_abduct.diagnosis.similarity import Similarity, value_difference
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.syntax import Node, Span
from sparql_abduct.sparql.tokens import Token, token_at

_MISMATCHES_TRIED = 3


def misnamed(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    case = matcher.case
    yield from _wrong_prefixes(matcher)
    for term in matcher.iris:
        for rank, (meant, similarity) in enumerate(matcher.near_misses(term)):
            yield QueryFix(
                Finding("unknown-term", _misnaming(matcher, term, meant, similarity)),
                SLIP if similarity.is_plain_slip and not rank else GUESS,
                term,
                _respelt(case, case.constants.get(term, ()), meant),
                answer={term: meant} if term in case.answer.values() else {},
                is_evident=matcher.is_unknown(term)
                and not rank
                and (similarity.is_plain_slip or term in _needed(case)),
            )


def strangers(matcher: ApproximateMatcher) -> Iterator[tuple[Term, Finding]]:
    """The unknown IRIs that are like no known one."""
    case = matcher.case
    for term in matcher.iris:
        if term in _needed(case) and matcher.is_unknown(term) and not matcher.near_misses(term):
            yield term, Finding("unknown-term", f"{case.name(term)} occurs in neither the data nor the ontology.")


def _needed(case: Case) -> set[Term]:
    """The terms that should be known. The individual that a question is about may well be new."""
    terms = {term for link in case.links for term in (link.start, link.predicate.value, link.end)}
    asked_about = {link.start for link in case.links} if case.query.form == "ASK" else set()
    return terms.union(node.value for node in case.graph_names) - asked_about - set(case.answer.values())


def _misnaming(matcher: ApproximateMatcher, term: Term, meant: Term, similarity: Similarity) -> str:
    case = matcher.case
    is_expected = term in case.answer.values()
    absence = "occurs in neither the data nor the ontology" if matcher.is_unknown(term) else "is not the IRI used here"
    source = "data" if meant in matcher.neighbourhood.terms else "ontology"
    return (
        f"{'The expected ' * is_expected}{case.name(term)} {absence}. "
        f"The {source} has {case.name(meant)}, which differs in {similarity.difference}."
        f"{' If that is the one you mean, ask again with it.' * is_expected}"
    )


def _respelt(case: Case, nodes: Sequence[Node], term: Term) -> tuple[Change, ...]:
    return tuple(Change(node.span, (case.spelling(term),)) for node in nodes)


def _wrong_prefixes(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    """A PREFIX line is at fault if none of the names that are written with it is known."""
    case = matcher.case
    written = [(term, case.query.source(node.span)) for term, nodes in case.constants.items() for node in nodes]
    written += ((case.answer[name], text) for name, text in case.written.items())
    for prefix, span in _declarations(case.query.text).items():
        space = case.query.prefixes[prefix]
        terms = [
            term for term in matcher.iris if any(term == t and text.startswith(f"{prefix}:") for t, text in written)
        ]
        if not all(matcher.is_unknown(term) or matcher.near_misses(term) for term in terms):
            continue
        examples: dict[str, tuple[Term, Term]] = {}
        for term in terms:
            name = term[1 + len(space) :]
            for meant, _ in matcher.near_misses(term):
                # Where another prefix has the right namespace, the name has the wrong prefix.
                if meant.endswith(name) and meant[1 : -len(name)] not in case.query.prefixes.values():
                    examples.setdefault(meant[1 : -len(name)], (term, meant))
        for other, (term, meant) in examples.items():
            source = "data" if meant in matcher.neighbourhood.terms else "ontology"
            message = f"The prefix {prefix}: makes {term}, but the {source} has {meant}. Declare it as <{other}>."
            yield QueryFix(
                Finding("unknown-term", message),
                SLIP - 1,
                frozenset(terms),
                (Change(span, (f"<{other}>",)),),
                is_evident=len(examples) == 1 and any(term in _needed(case) for term in terms),
            )


def _declarations(text: str) -> dict[str, Span]:
    """Where the namespace of each prefix is written."""
    prologue: list[Token] = [token_at(text, 0)]
    while prologue[-1].kind in ("PREFIX", "BASE", "name", "iri"):
        prologue.append(token_at(text, prologue[-1].end))
    return {name.text[:-1]: Span(iri.start, iri.end) for name, iri in pairwise(prologue) if name.kind == "name"}


def mismatched(matcher: ApproximateMatcher) -> Iterator[QueryFix]:
    case = matcher.case
    for link in case.links:
        stored = sorted(
            (value, inverse(role), subject) if role[0] == "^" else (subject, role, value)
            for subject in matcher.values(link.start)
            for role in matcher.roles(link)
            for value in matcher.neighbourhood.neighbours(subject, [role])
        )
        is_own = case.fixed(link.start) is not None
        if not is_own:
            # Behind a hub, the value may have been found by its variants and not by following links.
            roles = matcher.roles(link)
            stored = [*sorted(fact for fact in matcher.neighbourhood.graphs if fact[1] in roles), *stored]
        if expected := case.fixed(link.end):
            nodes = [node for node in case.constants.get(link.end, ()) if node == link.triple.object]
            yield from _mismatches(case, expected, nodes, stored, is_own and case.is_required(link.predicate))
        for node in case.listed.get(link.end, ()):
            yield from _mismatches(case, node.value, [node], stored, is_evident=False)


def _mismatches(
    case: Case, written: Term, nodes: Sequence[Node], stored: Sequence[Triple], is_evident: bool
) -> Iterator[QueryFix]:
    """Without `nodes`, the term is one of the tuple."""
    near = {fact[2]: (fact, difference) for fact in stored if (difference := value_difference(written, fact[2]))}
    is_evident &= all(fact[2] != written for fact in stored)
    for value, (fact, difference) in sorted(near.items(), key=lambda item: len(item[1][1]))[:_MISMATCHES_TRIED]:
        message = (
            f"{'The query asks for' if nodes else 'The expected value is'} {case.name(written)}, "
            f"but the data has {case.name(value)}, which differs in {difference}."
            f"{'' if nodes else ' Ask again with the stored value.'}"
        )
        yield QueryFix(
            Finding("literal-mismatch", message, stored=(fact,)),
            SLIP,
            nodes[0] if nodes else written,
            _respelt(case, nodes, value),
            answer={} if nodes else {written: value},
            is_evident=is_evident,
        )
