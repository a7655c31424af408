"""The graph patterns that fetch a module. Each binds ?s ?p ?o, and a request is a UNION of them.

Each has its own VALUES beside its triple pattern, which is the shape that stores answer quickly.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from sparql_abduct.ontology.rules import Role, inverse, property_of
from sparql_abduct.terms import ABD, OWL, RDF, RDFS, THING, TYPE, Term

# (property, SUBJECT_OF, x) says that x has the property, and OBJECT_OF that something has it to x.
SUBJECT_OF = f"<{ABD}subject>"
OBJECT_OF = f"<{ABD}object>"
INDIVIDUAL = f"<{ABD}individual>"

# Virtuoso takes 4,094 VALUES rows at most.
MOST_VALUES = 2_000

_SCHEMA_PROPERTIES = [
    *(f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(f"<{RDF}{name}>" for name in ("first", "rest")),
]


def union(patterns: Iterable[str]) -> str:
    return "\nUNION ".join(f"{{ {pattern} }}" for pattern in patterns)


def _values(variables: str, rows: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(rows), MOST_VALUES):
        yield f"VALUES {variables} {{ {' '.join(rows[start : start + MOST_VALUES])} }}"


def _at_most(limit: float, variables: str, pattern: str) -> str:
    bound = "" if limit == math.inf else f" LIMIT {int(limit)}"
    return f"{{ SELECT DISTINCT {variables} WHERE {{ {pattern} }}{bound} }}"


def _is_inverse(role: Role) -> bool:
    return role != property_of(role)


def _marker(role: Role) -> str:
    return OBJECT_OF if _is_inverse(role) else SUBJECT_OF


def role_marked_by(name: Term, marker: Term) -> Role:
    return inverse(name) if marker == OBJECT_OF else name


def descriptions(individuals: Sequence[Term], properties: Sequence[Term], limit: int) -> str:
    """The individuals' classes and outgoing links."""
    wanted = ", ".join([TYPE, *properties])
    return _at_most(limit, "?s ?p ?o", f"VALUES ?s {{ {' '.join(individuals)} }} ?s ?p ?o FILTER(?p IN ({wanted}))")


def incoming(individuals: Sequence[Term], properties: Sequence[Term]) -> str:
    """By which of the properties something links to each individual."""
    pairs = f"VALUES ?o {{ {' '.join(individuals)} }} VALUES ?s {{ {' '.join(properties)} }}"
    return f"{pairs} FILTER EXISTS {{ ?any ?s ?o }} BIND({OBJECT_OF} AS ?p)"


def presence(pairs: Sequence[tuple[Role, Term]]) -> Iterator[str]:
    """Whether each term has its role at all. One witness settles it, however large a hub the term is."""
    for marker, link in (SUBJECT_OF, "?o ?s ?any"), (OBJECT_OF, "?any ?s ?o"):
        rows = [f"({property_of(role)} {term})" for role, term in pairs if _marker(role) == marker]
        for values in _values("(?s ?o)", rows):
            yield f"{values} FILTER EXISTS {{ {link} }} BIND({marker} AS ?p)"


def all_links(pairs: Sequence[tuple[Role, Term]]) -> Iterator[str]:
    outgoing = [f"({term} {role})" for role, term in pairs if not _is_inverse(role)]
    inward = [f"({term} {property_of(role)})" for role, term in pairs if _is_inverse(role)]
    for values in *_values("(?s ?p)", outgoing), *_values("(?o ?p)", inward):
        yield f"{values} ?s ?p ?o"


def some_links(role: Role, term: Term, limit: float) -> str:
    name = property_of(role)
    if _is_inverse(role):
        return f"{_at_most(limit, '?s', f'?s {name} {term}')} BIND({name} AS ?p) BIND({term} AS ?o)"
    return f"{_at_most(limit, '?o', f'{term} {name} ?o')} BIND({name} AS ?p) BIND({term} AS ?s)"


def given_triples(triples: Sequence[tuple[Term, Term, Term]]) -> Iterator[str]:
    for values in _values("(?s ?p ?o)", [f"({' '.join(triple)})" for triple in triples]):
        yield f"{values} ?s ?p ?o"


def members(classes: Sequence[Term], limit: float) -> Iterator[str]:
    for values in _values("?o", classes):
        yield f"{_at_most(limit, '?s ?o', f'{values} ?s a ?o')} BIND({TYPE} AS ?p)"


def subjects(role: Role, limit: float) -> str:
    name = property_of(role)
    link = f"?any {name} ?o" if _is_inverse(role) else f"?o {name} ?any"
    return f"{_at_most(limit, '?o', link)} BIND({name} AS ?s) BIND({_marker(role)} AS ?p)"


def individuals(limit: float) -> str:
    """The subjects and objects of assertions. Axioms that lie in the store are not such."""
    schema = ", ".join(_SCHEMA_PROPERTIES)
    is_assertion = f'?link NOT IN ({TYPE}, {schema}) && !STRSTARTS(STR(?link), "{OWL}")'
    is_plain_class = f'!STRSTARTS(STR(?class), "{OWL}") || ?class IN ({THING}, <{OWL}NamedIndividual>)'
    ways = [
        f"?o a ?class FILTER({is_plain_class})",
        f"?o ?link ?any FILTER({is_assertion})",
        f"?any ?link ?o FILTER({is_assertion} && !isLiteral(?o))",
    ]
    return f"{_at_most(limit, '?o', union(ways))} BIND({THING} AS ?s) BIND({INDIVIDUAL} AS ?p)"


def blank_surroundings(request: str, properties: Sequence[Term], depth: int) -> str:
    """Every triple of the blank nodes that the request returns, and of those up to `depth` blank steps further."""
    seeds = f"{{ {request} }} BIND(IF(isBlank(?s), ?s, ?o) AS ?b0) FILTER(isBlank(?b0))"
    step = "|".join(f"{name}|^{name}" for name in properties or [TYPE])
    ways = []
    for length in range(depth + 1):
        walk = "".join(f" ?b{n} {step} ?b{n + 1} FILTER(isBlank(?b{n + 1}))" for n in range(length))
        ways.append(f"{_at_most(math.inf, '?b0', seeds)}{walk} BIND(?b{length} AS ?blank)")
    blanks = _at_most(math.inf, "?blank", union(ways))
    return union([f"{blanks} ?blank ?p ?o BIND(?blank AS ?s)", f"{blanks} ?s ?p ?blank BIND(?blank AS ?o)"])
