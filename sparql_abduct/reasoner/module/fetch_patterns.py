"""The graph patterns that fetch a module. Each binds ?s ?p ?o, and a request is a UNION of them.

Each has its own VALUES beside its triple pattern, which is the shape that stores answer quickly.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import Role, edge, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import ABD, OWL, RDF, RDFS, THING, TYPE, Term, Triple, is_iri, is_literal
from sparql_abduct.sparql.text.pattern_text import MOST_VALUES, in_batches, union, values_clause, values_clauses

# (property, SUBJECT_OF, x) says that x has the property, and OBJECT_OF that something has it to x.
SUBJECT_OF = f"<{ABD}subject>"
OBJECT_OF = f"<{ABD}object>"
INDIVIDUAL = f"<{ABD}individual>"
DESCRIBED = f"<{ABD}described>"
IN_USE = f"<{ABD}inUse>"
# It says that a pattern stopped at its bound, before the end of the triples.
MORE = f"<{ABD}more>"
MARKERS = SUBJECT_OF, OBJECT_OF, INDIVIDUAL, DESCRIBED, IN_USE, MORE

# The most properties that a request names. Beyond that, it asks which ones an individual or the data has.
MOST_LISTED = 150
# More triples that differ only in their subjects are asked for in a pattern of their own, which is a third as long.
_FEW_ALIKE = 200
# A scan for the holders of a role passes over at most so many links for each that it is to find.
_LINKS_A_HOLDER = 1_000
# Up to this many roles are scanned with a limit each; more share one.
FEW_ROLES = 32
# For a list that a pattern has twice.
CHARACTERS_OF_NAMES = 16_000

_SCHEMA_PROPERTIES = [
    *(f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(f"<{RDF}{name}>" for name in ("first", "rest")),
]


def _at_most(limit: float, variables: str, pattern: str) -> str:
    bound = "" if limit == math.inf else f" LIMIT {int(limit)}"
    return f"{{ SELECT DISTINCT {variables} WHERE {{ {pattern} }}{bound} }}"


def _first(limit: float, variables: str, pattern: str) -> str:
    return f"{{ SELECT {variables} WHERE {{ {pattern} }} LIMIT {int(limit)} }}"


def _beyond(limit: float, projection: str, pattern: str) -> str:
    """A subquery with one row if the pattern has more matches than the limit."""
    return f"{{ SELECT {projection} WHERE {{ {pattern} }} OFFSET {int(limit)} LIMIT 1 }}"


def marker_of(role: Role) -> str:
    return OBJECT_OF if is_inverse(role) else SUBJECT_OF


def role_marked_by(name: Term, marker: Term) -> Role:
    """The role that a marker triple reports: the property, or for OBJECT_OF its inverse."""
    return inverse(name) if marker == OBJECT_OF else name


def descriptions(individuals: Sequence[Term], properties: Sequence[Term], limit: int) -> str:
    """The pattern for the individuals' classes and outgoing links."""
    wanted = ", ".join([TYPE, *properties])
    return _at_most(limit, "?s ?p ?o", f"VALUES ?s {{ {' '.join(individuals)} }} ?s ?p ?o FILTER(?p IN ({wanted}))")


def incoming(individuals: Sequence[Term], properties: Sequence[Term]) -> str:
    """The pattern that tells by which of the properties something links to each individual."""
    pairs = f"VALUES ?o {{ {' '.join(individuals)} }} VALUES ?s {{ {' '.join(properties)} }}"
    return f"{pairs} FILTER EXISTS {{ ?any ?s ?o }} BIND({OBJECT_OF} AS ?p)"


def presence(pairs: Sequence[tuple[Role, Term]]) -> Iterator[str]:
    """Patterns that tell whether each term has its role at all.

    One witness settles it, however large a hub the term is.
    """
    for marker, link in (SUBJECT_OF, "?o ?s ?any"), (OBJECT_OF, "?any ?s ?o"):
        rows = [f"({property_of(role)} {term})" for role, term in pairs if marker_of(role) == marker]
        for values in values_clauses("(?s ?o)", rows):
            yield f"{values} FILTER EXISTS {{ {link} }} BIND({marker} AS ?p)"


def roles_of(terms: Sequence[Term], marker: Term, limit: int, tag: Term) -> Iterator[str]:
    """Patterns for the properties of which the terms are subjects, or else objects, by their first triples.

    Where there are more than `limit`, the reply has (tag, MORE, owl:Thing).
    """
    link = f"{values_clause('?o', terms)} {'?o ?s ?any' if marker == SUBJECT_OF else '?any ?s ?o'}"
    yield f"{_at_most(math.inf, '?s ?o', _first(limit, '?s ?o', link))} BIND({marker} AS ?p)"
    yield f"{_beyond(limit, '?any', link)} {_bind(tag, MORE, THING)}"


def first_names(limit: int) -> Iterator[str]:
    """Patterns for the classes and properties of the store's first triples.

    Where there are more than `limit`, the reply has (IN_USE, MORE, owl:Thing).
    """
    for link in "?any a ?s", "?any ?s ?other":
        names = _at_most(math.inf, "?s", f"{_first(limit, '?s', link)} FILTER(isIRI(?s))")
        yield f"{names} BIND({IN_USE} AS ?p) BIND({THING} AS ?o)"
    yield f"{_beyond(limit, '?any', '?any ?link ?other')} {_bind(IN_USE, MORE, THING)}"


def names_in_use(classes: Sequence[Term], properties: Sequence[Term]) -> Iterator[str]:
    """Patterns that tell whether each class has a member, and each property a link. One witness settles it."""
    for names, witness in (classes, "?any a ?s"), (properties, "?any ?s ?other"):
        for values in values_clauses("?s", names):
            yield f"{values} FILTER EXISTS {{ {witness} }} BIND({IN_USE} AS ?p) BIND({THING} AS ?o)"


def all_links(pairs: Sequence[tuple[Role, Term]], limit: float = math.inf) -> Iterator[str]:
    """Patterns for all links of each term by its role. Each stops at the limit."""
    outgoing = [f"({term} {role})" for role, term in pairs if not is_inverse(role)]
    inward = [f"({term} {property_of(role)})" for role, term in pairs if is_inverse(role)]
    for values in *values_clauses("(?s ?p)", outgoing), *values_clauses("(?o ?p)", inward):
        yield f"{values} ?s ?p ?o" if limit == math.inf else _at_most(limit, "?s ?p ?o", f"{values} ?s ?p ?o")


def some_links(role: Role, term: Term, limit: float) -> str:
    """The pattern for up to `limit` links of the term by the role."""
    name = property_of(role)
    if is_inverse(role) and is_literal(term):
        # In VALUES, the transport can put a literal in the spellings that its store needs.
        return f"{_at_most(limit, '?s ?o', f'VALUES ?o {{ {term} }} ?s {name} ?o')} BIND({name} AS ?p)"
    if is_inverse(role):
        return f"{_at_most(limit, '?s', f'?s {name} {term}')} BIND({name} AS ?p) BIND({term} AS ?o)"
    return f"{_at_most(limit, '?o', f'{term} {name} ?o')} BIND({name} AS ?p) BIND({term} AS ?s)"


def given_triples(triples: Sequence[tuple[Term, Term, Term]]) -> Iterator[str]:
    """Patterns for those of the triples that are stored."""
    alike = Counter((name, value) for _, name, value in triples if is_iri(value))
    subjects: dict[tuple[Term, Term], list[Term]] = {
        ending: [] for ending, count in alike.items() if count > _FEW_ALIKE
    }
    others = []
    for subject, name, value in triples:
        if (name, value) in subjects:
            subjects[name, value].append(subject)
        else:
            others.append(f"({subject} {name} {value})")
    for values in values_clauses("(?s ?p ?o)", others):
        yield f"{values} ?s ?p ?o"
    for (name, value), some in subjects.items():
        for values in values_clauses("?s", some):
            yield f"{values} FILTER EXISTS {{ ?s {name} {value} }} BIND({name} AS ?p) BIND({value} AS ?o)"


def shared_link(name: Term, one: Term, other: Term) -> str:
    """A subject that the store finds by the property with either of two values."""
    return f"{_at_most(1, '?s', f'?s {name} {one} . ?s {name} {other}')} BIND({name} AS ?p) BIND({one} AS ?o)"


def scan(sources: Sources, limit: float) -> Iterator[str]:
    """Patterns for the members of the sources, each with a limit. A role has the member MORE if it is cut short."""
    for selection, triple in _selections(sources, limit):
        yield f"{selection} {_bind(*triple)}"


def _bind(subject: str, name: str, value: str) -> str:
    return f"BIND({subject} AS ?s) BIND({name} AS ?p) BIND({value} AS ?o)"


def _selections(sources: Sources, limit: float) -> Iterator[tuple[str, Triple]]:
    """Subqueries that find each ?b0 of the sources, with the triple that reports it."""
    for values in values_clauses("?class", sources.classes):
        yield _at_most(limit, "?b0 ?class", f"{values} ?b0 a ?class"), ("?b0", TYPE, "?class")
    if len(sources.roles) <= FEW_ROLES:
        for role in sources.roles:
            yield _holders(limit, "?b0", _link("?b0", role, "?any")), (property_of(role), marker_of(role), "?b0")
    else:
        for marker, link in (SUBJECT_OF, "?b0 ?link ?any"), (OBJECT_OF, "?any ?link ?b0"):
            names = [property_of(role) for role in sources.roles if marker_of(role) == marker]
            for batch in in_batches(names, MOST_VALUES, CHARACTERS_OF_NAMES):
                yield _holders(limit, "?b0 ?link", f"{values_clause('?link', batch)} {link}"), ("?link", marker, "?b0")
    if sources.everyone:
        yield _at_most(limit, "?b0", _individuals()), (THING, INDIVIDUAL, "?b0")


def _holders(limit: float, variables: str, links: str) -> str:
    """The subquery for the ends ?b0 of some links. Millions may share a few ends, so the links have a limit too."""
    if limit == math.inf:
        return _at_most(limit, variables, links)
    most = limit * _LINKS_A_HOLDER
    more = _beyond(most, variables.replace("?b0", f"({MORE} AS ?b0)"), links.replace("?b0", "?end"))
    return _at_most(limit, variables, f"{_first(most, variables, links)} UNION {more}")


def _link(source: str, role: Role, target: str) -> str:
    return "{1} {0} {2} .".format(*edge(role, source, target))


def _individuals() -> str:
    """The subjects and objects of assertions. Axioms that lie in the store are not such."""
    schema = ", ".join(_SCHEMA_PROPERTIES)
    is_assertion = f'?link NOT IN ({TYPE}, {schema}) && !STRSTARTS(STR(?link), "{OWL}")'
    vocabularies = " || ".join(f'STRSTARTS(STR(?class), "{namespace}")' for namespace in (OWL, RDF, RDFS))
    is_plain_class = f"!({vocabularies}) || ?class IN ({THING}, <{OWL}NamedIndividual>)"
    is_no_schema = f"FILTER NOT EXISTS {{ ?b0 a ?class FILTER(!({is_plain_class})) }}"
    return union(
        [
            f"?b0 a ?class FILTER({is_plain_class})",
            f"?b0 ?link ?any FILTER({is_assertion}) {is_no_schema}",
            f"?any ?link ?b0 FILTER({is_assertion} && !isLiteral(?b0))",
        ]
    )


def scan_starts(sources: Sources, limit: float) -> list[str]:
    """Patterns that bind ?b0 as the scan does."""
    return [selection for selection, _ in _selections(sources, limit)]


def link_starts(role: Role, terms: Sequence[Term]) -> Iterator[str]:
    """Patterns that bind ?b0 to the neighbours of the terms."""
    return (f"{values} {_link('?anchor', role, '?b0')}" for values in values_clauses("?anchor", terms))


def blanks_along(start: str, path: Sequence[Role], tag: Term) -> Iterator[str]:
    """Every triple of the blank nodes at the end of a path of blank nodes, and the tag for each such node.

    These are flat patterns with no BIND on the way, which a store joins by look-ups and not by a scan.
    """
    links = " ".join(_link(f"?b{n}", role, f"?b{n + 1}") for n, role in enumerate(path))
    # Virtuoso fails to compile a UNION of these with a bare isBlank.
    are_blank = f"FILTER({' && '.join(f'IF(isBlank(?b{n}), 1, 0) = 1' for n in range(len(path) + 1))})"
    end = f"?b{len(path)}"
    yield f"{start} {links} {end} ?p ?o {are_blank} BIND({end} AS ?s)"
    yield f"{start} {links} ?s ?p {end} {are_blank} BIND({end} AS ?o)"
    yield f"{start} {links} {are_blank} {_bind(tag, DESCRIBED, end)}"
