"""The closure of a set of names under inclusions."""

from collections import defaultdict
from collections.abc import Container, Iterable

from sparql_abduct.logic.rules import Concept, Inclusion


class InclusionClosure:
    """Forward chaining over inclusions, for one individual."""

    def __init__(self, rules: Iterable[Inclusion]) -> None:
        self._heads: dict[Concept, list[Concept]] = defaultdict(list)
        # Each conjunction under each of its classes, and then under one other. A class can be in thousands.
        self._conjunctions: dict[Concept, dict[Concept, list[Inclusion]]] = defaultdict(dict)
        for rule in rules:
            body = rule.body
            if len(body) == 1:
                self._heads[body[0]].append(rule.head)
                continue
            for position, concept in enumerate(body):
                self._conjunctions[concept].setdefault(body[position - 1], []).append(rule)

    def close(
        self, known: frozenset[Concept], added: Iterable[Concept], skipped: Container[int] = ()
    ) -> frozenset[Concept]:
        """What follows from a closed set and additions to it, without the conjunctions whose ids are `skipped`."""
        pending = [concept for concept in added if concept not in known]
        if not pending:
            return known
        closed = {*known, *pending}
        for concept in pending:
            for head in self._heads.get(concept, ()):
                if head not in closed:
                    closed.add(head)
                    pending.append(head)
            if by_partner := self._conjunctions.get(concept):
                for partner in by_partner.keys() & closed:
                    for rule in by_partner[partner]:
                        if rule.head not in closed and closed.issuperset(rule.body) and id(rule) not in skipped:
                            closed.add(rule.head)
                            pending.append(rule.head)
        return frozenset(closed)
