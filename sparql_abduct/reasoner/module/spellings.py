"""Which stored literals a question's own literals match. Stores differ on that, so the store is asked."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from sparql_abduct.logic.terms import Term, Triple, can_be_named, has_datatype
from sparql_abduct.reasoner.module import fetch_patterns as patterns
from sparql_abduct.reasoner.values.equality import compared_value
from sparql_abduct.sparql.text.pattern_text import union


class Spellings:
    """The literals of one question, put in the place of the stored ones that the store matches them with.

    Oxigraph matches 1.50 with a stored 1.5, and Jena does not. Any other literal stays as the store spells it.
    """

    def __init__(self, construct: Callable[[str], list[Triple]]) -> None:
        self._construct = construct
        self._own: dict[object, dict[Term, None]] = defaultdict(dict)
        # By the question's literal and the store's.
        self._matches: dict[tuple[Term, Term], bool] = {}

    def keep(self, terms: Iterable[Term]) -> None:
        for term in filter(has_datatype, terms):
            self._own[compared_value(term)][term] = None

    def respelt(self, triples: list[Triple]) -> list[Triple]:
        if not self._own:
            return triples
        return [(triple[0], triple[1], term) for triple in triples for term in self._terms(triple, triples)]

    def _terms(self, triple: Triple, reply: Sequence[Triple]) -> list[Term]:
        stored = triple[2]
        own = self._own.get(compared_value(stored), ()) if has_datatype(stored) else ()
        return [term for term in own if term == stored or self._is_match(term, stored, reply)] or [stored]

    def _is_match(self, term: Term, stored: Term, reply: Sequence[Triple]) -> bool:
        """Asks for a stored triple with the question's literal in it. A subject that has both cannot tell."""
        if (term, stored) not in self._matches:
            holders = {triple[:2] for triple in reply if triple[2] == stored}
            holders -= {triple[:2] for triple in reply if triple[2] == term}
            if not holders:
                return False
            subject, name = max(holders, key=lambda pair: (_is_named(*pair), pair))
            if _is_named(subject, name):
                found = self._construct(union(patterns.given_triples([(subject, name, term)])))
            else:
                link = subject if name in patterns.MARKERS else name
                found = self._construct(patterns.shared_link(link, term, stored))
            self._matches[term, stored] = bool(found)
        return self._matches[term, stored]


def _is_named(subject: Term, name: Term) -> bool:
    """Whether a request can name the triple: it is no marker, and its subject no blank node."""
    return can_be_named(subject) and name not in patterns.MARKERS
