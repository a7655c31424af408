"""Where a query asks why or why not: the patterns with the predicate abd:query, and the inputs that go with each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, Term
from sparql_abduct.options import OPTIONS
from sparql_abduct.runtime.suggestions import suggestion
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.scanning import tokens
from sparql_abduct.sparql.text.syntax import Element, Node, Query, TriplePattern
from sparql_abduct.store.embedded_protocol import BASE

QUESTION, QUERY, EXPECTED, BIND, VARIABLE, VALUE = (
    f"<{ABD}{name}>" for name in ("question", "query", "expected", "bind", "variable", "value")
)
OPTION_OF = {f"<{ABD}{re.sub('_(.)', lambda letter: letter[1].upper(), name)}>": name for name in OPTIONS}
_INPUTS = (QUESTION, QUERY, EXPECTED, BIND, *OPTION_OF)
_OUTPUTS = (
    "status complete cause fix trace explanation weighed allWeighed finding incomplete relaxation warning graph"
    " blankNode statistic proof justification"
)
_PROPERTIES = (*_INPUTS, *(f"<{ABD}{name}>" for name in _OUTPUTS.split()))


@dataclass(frozen=True)
class Site:
    """One `?call abd:query …` of a query. It makes a call for each row of values that its variables get."""

    head: TriplePattern
    # The head, the call's other inputs, and the parts of each abd:bind.
    inputs: tuple[TriplePattern, ...]
    # What is joined with it, and so may supply those values.
    context: tuple[Element, ...]


def read_call(text: str) -> Query | None:
    """The query, if it is a call. Any other text is left to the store, which may know syntax that we do not."""
    if "sparql-abduct" not in text:
        return None
    try:
        # Comunica writes GRAPH <>, which needs a base.
        query = parse_query(f"BASE <{BASE}> {text}" if "<>" in text else text)
    except InputError:
        written = {token[0] for token in tokens(text)}
        is_federated = any(word.upper() == "SERVICE" for word in written)
        if not is_federated and (QUERY in written or {f"<{ABD}>", "abd:query"} <= written):
            raise
        return None
    return query if sites_of(query) else None


def sites_of(query: Query) -> list[Site]:
    """The places at which the query makes calls.

    A call inside a SERVICE clause is not among them: it is for the endpoint that the clause names.
    """
    return list(_sites(query.body, ()))


def predicate_of(triple: TriplePattern) -> Term:
    """The pattern's predicate, or the empty string for a property path."""
    return triple.predicate.value if isinstance(triple.predicate, Node) else ""


def short(predicate: Term) -> str:
    """A predicate of the abd: namespace as a prefixed name."""
    return f"abd:{predicate[len(ABD) + 1 : -1]}"


def _sites(part: syntax.Part, outer: tuple[Element, ...]) -> Iterator[Site]:
    if not any(isinstance(inner, TriplePattern) and predicate_of(inner) == QUERY for inner in syntax.walk(part)):
        return
    if isinstance(part, syntax.Group):
        joined = tuple(_joined(part))
        context = outer + joined
        patterns = [t for element in context if isinstance(element, syntax.BasicPattern) for t in element.triples]
        for element in joined:
            if isinstance(element, syntax.BasicPattern):
                heads = (triple for triple in element.triples if predicate_of(triple) == QUERY)
                yield from (Site(head, _inputs(head, patterns), context) for head in heads)
            else:
                yield from _sites(element, context)
    elif not isinstance(part, syntax.ServicePattern):
        trailing = (part.values,) if isinstance(part, syntax.Select) and part.values else ()
        for child in syntax.children(part):
            yield from _sites(child, outer + trailing)


def _joined(group: syntax.Group) -> Iterator[Element]:
    """The elements of a group, with nested groups opened.

    Clients put brackets of their own around the parts of a call.
    """
    for element in group.elements:
        if isinstance(element, syntax.Group | syntax.Graph):
            yield from _joined(element if isinstance(element, syntax.Group) else element.group)
        else:
            yield element


def _inputs(head: TriplePattern, patterns: list[TriplePattern]) -> tuple[TriplePattern, ...]:
    own = [triple for triple in patterns if triple.subject.value == head.subject.value]
    for predicate in map(predicate_of, own):
        if predicate.startswith(f"<{ABD}") and predicate not in _PROPERTIES:
            names = [short(known) for known in _PROPERTIES]
            raise InputError(
                f"A call has no property {short(predicate)}.{suggestion(short(predicate), names)}"
                f" Its properties are {', '.join(names)}."
            )
    binds = {triple.object.value for triple in own if predicate_of(triple) == BIND}
    parts = (t for t in patterns if t.subject.value in binds and predicate_of(t) in (VARIABLE, VALUE))
    return *(triple for triple in own if predicate_of(triple) in _INPUTS), *parts
