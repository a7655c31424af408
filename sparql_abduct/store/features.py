"""The parts of SPARQL 1.1 that some stores lack, and the same query without them.

Without named graphs, a GRAPH clause matches nothing. Without EXISTS, a test becomes a join or a MINUS:

    VALUES ?o { :a :b } FILTER EXISTS { ?s :p ?o }
    VALUES ?o { :a :b } { SELECT DISTINCT ?o WHERE { VALUES ?o { :a :b } ?s :p ?o } }
"""

from collections.abc import Collection, Iterator, Sequence
from enum import Enum

from sparql_abduct.errors import InputError, StoreError
from sparql_abduct.logic.terms import ABD
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import certainly_bound, in_scope, variables_of, walk
from sparql_abduct.store.replies import iri_term

_NOTHING = f"<{ABD}nothing>"
PLAIN_PROBE = f"SELECT ?x WHERE {{ {_NOTHING} {_NOTHING} ?x }}"


class Feature(Enum):
    """A part of SPARQL. The value is the pattern of a probe, which uses that part and costs a store nothing."""

    GRAPH = f"GRAPH ?g {{ {_NOTHING} {_NOTHING} ?x }}"
    EXISTS = f"{_NOTHING} {_NOTHING} ?x FILTER EXISTS {{ ?x {_NOTHING} {_NOTHING} }}"
    PATHS = f"{_NOTHING} {_NOTHING}* ?x"

    @property
    def probe(self) -> str:
        return f"SELECT ?x WHERE {{ {self.value} }}"


class LackingFeature(StoreError):
    """The error of a query that needs a part of SPARQL which the store lacks."""

    def __init__(self, identity: str, feature: Feature) -> None:
        name = "paths with * or +" if feature is Feature.PATHS else feature.name
        super().__init__(f"The store at {identity} does not support {name}, which this query needs.")
        self.feature = feature


def features_in(text: str) -> list[Feature]:
    """The features that a query uses. None is found in one that has a store's own syntax."""
    query = _parsed(text)
    parts = list(walk(query.body)) if query else []
    uses = {
        Feature.GRAPH: any(isinstance(part, syntax.Graph) for part in parts),
        Feature.EXISTS: any(isinstance(part, syntax.Exists) for part in parts),
        Feature.PATHS: any(isinstance(part, syntax.Path) and part.operator in "*+" for part in parts),
    }
    return [feature for feature in Feature if uses[feature]]


def without(features: Collection[Feature], text: str) -> str:
    """A query with the same solutions, in which the features are replaced wherever that is possible."""
    for feature, edits in (Feature.GRAPH, _graph_edits), (Feature.EXISTS, _exists_edits):
        if feature in features and feature.name in text.upper() and (query := _parsed(text)):
            text = apply_edits(text, edits(query, query.body))
    return text


def reading(graphs: Sequence[str], text: str) -> str:
    """The query with these graphs as its default graph, for a store that ignores the protocol's way to name them."""
    query = _parsed(text) if graphs else None
    if query is None or query.dataset:
        return text
    head, where = query.body.head, query.where.span
    # rdflib downloads a graph that FROM names and it lacks.
    if len(graphs) == 1 and (query.form in ("SELECT", "ASK") or query.source(head).endswith("}")):
        return apply_edits(text, [TextEdit(where, f"{{ GRAPH {iri_term(graphs[0])} {query.source(where)} }}")])
    clauses = (f"FROM {iri_term(each)}" for each in graphs)
    return apply_edits(text, [TextEdit(head, " ".join([query.source(head), *clauses]))])


def _parsed(text: str) -> syntax.Query | None:
    try:
        return parse_query(text)
    except InputError:
        return None


def _graph_edits(query: syntax.Query, part: syntax.Part) -> Iterator[TextEdit]:
    if isinstance(part, syntax.Graph):
        # It keeps its variables in scope, since some stores refuse to select one that is not.
        names = [f"?{name}" for name in in_scope(part)] or [_NOTHING]
        yield TextEdit(part.span, f"{{ {' '.join(f'{_NOTHING} {_NOTHING} {name} .' for name in names)} }}")
    else:
        for child in syntax.children(part):
            yield from _graph_edits(query, child)


def _exists_edits(query: syntax.Query, part: syntax.Part) -> Iterator[TextEdit]:
    """The edits that replace each FILTER EXISTS that can be a join.

    The body of an EXISTS is left alone, since it sees variables from outside.
    """
    for place, child in enumerate(syntax.children(part)):
        if isinstance(part, syntax.Group) and (replacement := _as_join(query, part, place)):
            yield TextEdit(child.span, replacement)
        elif not isinstance(child, syntax.Exists):
            yield from _exists_edits(query, child)


def _as_join(query: syntax.Query, group: syntax.Group, place: int) -> str | None:
    """The join or MINUS that can stand for the group's element at `place`, or None.

    The element must be a FILTER that is one EXISTS over triples, whose shared variables are all bound by then.
    """
    clause, earlier = group.elements[place], group.elements[:place]
    if not (isinstance(clause, syntax.Filter) and isinstance(test := clause.expression, syntax.Exists)):
        return None
    own = certainly_bound(test.group)
    shared = [name for name in in_scope(group) if name in own]
    is_flat = all(isinstance(each, syntax.BasicPattern | syntax.Filter) for each in test.group.elements)
    is_bound = set(shared) <= set[str]().union(*map(certainly_bound, earlier))
    if not (is_flat and shared and is_bound and own.issuperset(variables_of(test.group))):
        return None
    # The rows that are tested go inside too, so that the store starts from them.
    lists = [each for each in earlier if isinstance(each, syntax.Values) and certainly_bound(each) & own]
    body = " ".join([*(query.source(each.span) for each in lists), query.source(test.group.span)[1:-1]])
    matches = f"{{ SELECT DISTINCT {' '.join(f'?{name}' for name in shared)} WHERE {{ {body} }} }}"
    return f"MINUS {matches}" if test.negated else matches
