"""The triples, stored or derived, that match a pattern whose class or property is a variable."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import TypeAlias

from sparql_abduct.answering.conjunctive_queries import LinkPattern
from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import as_triple, match, substitute
from sparql_abduct.logic.rules import inverse
from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Argument, Atom, Term, Triple, Variable, is_iri, is_literal
from sparql_abduct.ontology.ontology import Ontology
from sparql_abduct.reasoning.evaluator import TabledEvaluator
from sparql_abduct.reasoning.joins import Selection, select
from sparql_abduct.retrieval.reader import Reader
from sparql_abduct.sparql.pattern_text import values_clauses

Solution: TypeAlias = dict[Variable, Argument]

# A pattern that nothing ties down reads the whole store.
_MOST_UNANCHORED = 250_000


class OpenLinks:
    """The join of solutions with open links: triple patterns whose class or property is a variable."""

    def __init__(self, ontology: Ontology, evaluator: TabledEvaluator, reader: Reader) -> None:
        """The evaluator's program derives every class and property of the ontology."""
        self._ontology = ontology
        self._evaluator = evaluator
        self._reader = reader

    def join(self, solutions: list[Solution], links: Collection[LinkPattern]) -> list[Solution]:
        pending = list(links)
        while pending and solutions:
            link = min(pending, key=lambda link: [type(end) is int for end in substitute(link, solutions[0])[::2]])
            pending.remove(link)
            solutions = self._extended(solutions, link)
        return solutions

    def _extended(self, solutions: list[Solution], link: LinkPattern) -> list[Solution]:
        patterns = [substitute(link[:3], solution) for solution in solutions]
        bound = [position for position, argument in enumerate(patterns[0]) if isinstance(argument, str)]
        end = 0 if 0 in bound else 2 if 2 in bound else None
        terms = [] if end is None else sorted({pattern[end] for pattern in patterns})
        is_typing = link.predicate == TYPE
        found = [*self._stored(end, terms, is_typing), *self._derived(end, terms, is_typing), *self._ontology.facts]
        by_key: dict[tuple[Term, ...], list[Atom]] = defaultdict(list)
        for triple in dict.fromkeys(found):
            if triple[1] not in link.excluded:
                by_key[tuple(triple[position] for position in bound)].append(("", *triple))
        return [
            extended
            for solution, pattern in zip(solutions, patterns, strict=True)
            for triple in by_key.get(tuple(pattern[position] for position in bound), ())
            if (extended := match(("", *pattern), triple, solution)) is not None
        ]

    def _stored(self, end: int | None, terms: list[Term], is_typing: bool) -> list[Triple]:
        pattern = f"?s a ?o BIND({TYPE} AS ?p)" if is_typing else "?s ?p ?o"
        if end is None:
            triples = self._reader.read([f"{{ SELECT ?s ?p ?o WHERE {{ {pattern} }} LIMIT {_MOST_UNANCHORED} }}"])
            if len(triples) >= _MOST_UNANCHORED:
                raise UnsupportedQueryError(
                    f"A pattern with an open class or property matches over {_MOST_UNANCHORED:,} stored triples. "
                    "Tie its subject or object down in the same pattern, or ask without reasoning."
                )
            return triples
        names = [term for term in terms if not term.startswith(STORED_BLANK) and (end or is_iri(term))]
        triples = self._reader.read([f"{values} {pattern}" for values in values_clauses("?o" if end else "?s", names)])
        return [*triples, *(triple for term in terms for triple in self._reader.blank_nodes.get(term, ()))]

    def _derived(self, end: int | None, terms: list[Term], is_typing: bool) -> Iterator[Triple]:
        evaluator, ontology = self._evaluator, self._ontology
        classes = sorted(ontology.classes.intersection(terms) if end == 2 else ontology.classes)
        properties = [] if is_typing else sorted(ontology.object_properties | ontology.data_properties)
        scanned: list[Atom] = [] if end == 0 else [(name, 0) for name in classes]
        scanned += [(name, 0, 1) for name in properties] if end is None else []
        tables = select(evaluator, [Selection((atom,), atom[1:]) for atom in scanned], math.inf)
        for atom, table in zip(scanned, tables, strict=True):
            yield from (as_triple((atom[0], *row)) for row in table.rows)

        memberships = [(name, term) for term in terms if end == 0 and not is_literal(term) for name in classes]
        starts = [(name, inverse(name) if end else name, term) for term in terms for name in properties]
        for membership in memberships:
            evaluator.demand(membership)
        for _, role, term in starts:
            evaluator.demand_targets(role, term)
        yield from map(as_triple, filter(evaluator.holds, memberships))
        for name, role, term in starts:
            yield from ((other, name, term) if end else (term, name, other) for other in evaluator.targets(role, term))
