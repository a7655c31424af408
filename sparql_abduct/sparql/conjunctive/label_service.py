"""`SERVICE wikibase:label`, as the OPTIONAL patterns that it stands for, which any store can run.

SELECT ?x ?xLabel { ?x wdt:P31 wd:Q5 SERVICE wikibase:label { bd:serviceParam wikibase:language "en" } }
SELECT ?x ?xLabel { ?x wdt:P31 wd:Q5 OPTIONAL { ?x rdfs:label ?xLabel FILTER(LANG(?xLabel) IN ("en")) } }
"""

from collections.abc import Collection, Iterator

from sparql_abduct.logic.terms import RDFS
from sparql_abduct.sparql.text.edits import TextEdit, apply_edits, insertion, spell
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Group, Part, Query, ServicePattern, TriplePattern, in_scope, walk

_WIKIBASE = "http://wikiba.se/ontology#"
LABEL_SERVICE = f"<{_WIKIBASE}label>"
_PARAMETER = "<http://www.bigdata.com/rdf#serviceParam>"
# The service fills a projected variable by the end of its name.
_SUFFIXES = {
    "AltLabel": "<http://www.w3.org/2004/02/skos/core#altLabel>",
    "Label": f"<{RDFS}label>",
    "Description": "<http://schema.org/description>",
}


def is_label_service(part: Part) -> bool:
    return isinstance(part, ServicePattern) and part.name.value == LABEL_SERVICE


def without_label_service(query: Query, expected: Collection[str]) -> Query:
    """The query with OPTIONAL patterns in the place of its label service.

    `expected` has the variables of the tuple. No other label that the service adds by itself can matter.
    """
    groups = (part for part in walk(query.body) if isinstance(part, Group))
    edits = [
        edit
        for group in groups
        for service in group.elements
        if isinstance(service, ServicePattern) and is_label_service(service)
        for edit in _replaced(query, group, service, expected)
    ]
    return parse_query(apply_edits(query.text, edits)) if edits else query


def _replaced(query: Query, group: Group, service: ServicePattern, expected: Collection[str]) -> Iterator[TextEdit]:
    triples = [part for part in walk(service) if isinstance(part, TriplePattern)]
    lists = (each.object.value[1:].partition('"')[0] for each in triples if each.subject.value == _PARAMETER)
    tags = [tag.strip() for listed in lists for tag in listed.split(",")]
    # A tag such as [AUTO_LANGUAGE] is filled in by the client, and may be any.
    is_fixed = bool(tags) and all(tag.replace("-", "").isalnum() for tag in tags)
    patterns = [(spell(query, each), each.object.value) for each in triples if each.subject.value != _PARAMETER]
    bound = in_scope(group)
    for name in (name for name in expected if name not in bound):
        stems = ((name.removesuffix(suffix), link) for suffix, link in _SUFFIXES.items() if name.endswith(suffix))
        patterns += [(f"?{stem} {link} ?{name}", f"?{name}") for stem, link in stems if stem in bound][:1]
    languages = ", ".join(f'"{tag.lower()}"' for tag in tags)
    clauses = (
        f"OPTIONAL {{ {pattern}{f' FILTER(LCASE(LANG({value})) IN ({languages}))' * is_fixed} }} "
        for pattern, value in patterns
    )
    # The service runs last, wherever it stands. The empty group keeps a full stop after it valid.
    yield TextEdit(service.span, "{ }")
    yield insertion(group.span.end - 1, "".join(clauses))
