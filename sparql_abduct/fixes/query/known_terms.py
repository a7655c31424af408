"""Which of a question's terms the data and the ontology know, and what they are called."""

from collections.abc import Iterable, Iterator
from itertools import islice

from pyoxigraph import Literal

from sparql_abduct.evidence.names.known_iris import KnownIris
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.names.local_names import namespace_of
from sparql_abduct.evidence.names.wikibase import label_bearer
from sparql_abduct.evidence.samples import Lookup
from sparql_abduct.fixes.case import Case, PatternEdge
from sparql_abduct.fixes.query.routes import Navigator
from sparql_abduct.logic.rules import inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, is_iri, is_literal
from sparql_abduct.reasoner.reasoner import Reasoner

_MOST_LOOKED_FOR = 40


class KnownTerms:
    """The terms of the ontology, the summary and the sample. It asks the store about any other of the question."""

    def __init__(self, reasoner: Reasoner, case: Case, navigator: Navigator) -> None:
        self.iris = KnownIris(reasoner)
        self._case = case
        self._navigator = navigator
        self._neighbourhood = navigator.neighbourhood
        self._labels = reasoner.ontology.labels
        self._summary = reasoner.summary()
        self._properties = {link.predicate.value for link in case.all_links}
        self._classes = {link.end for link in case.all_links if link.is_typing}
        # The question's own IRIs that are unknown, once `look_for_terms` has had its replies.
        self.unknown: list[Term] = []

    def look_for_terms(self) -> None:
        iris = filter(is_iri, dict.fromkeys([*self._case.answer.values(), *self._case.constants]))
        self.unknown = list(filter(self.is_unknown, islice(iris, _MOST_LOOKED_FOR)))

    def unknown_in(self, links: Iterable[PatternEdge]) -> list[Term]:
        """The unknown IRIs of the links."""
        terms = dict.fromkeys(term for link in links for term in (link.start, link.predicate.value, link.end))
        return list(filter(self.is_unknown, islice(filter(is_iri, terms), _MOST_LOOKED_FOR)))

    def is_unknown(self, term: Term) -> bool:
        """Whether the term is an IRI that is in neither the data nor the ontology."""
        if not is_iri(term) or term in self._neighbourhood.terms or term in self.iris:
            return False
        if any(node.value == term for node in self._case.graph_names):
            return not self._neighbourhood.has_graph(term)
        if term in self._properties:
            return not self._exists(Lookup(1, predicates=(term,)))
        if term in self._classes:
            return not self._exists(Lookup(1, objects=(term,)))
        return not self.occurs(term)

    def occurs(self, term: Term) -> bool:
        """Whether the data has the term as a subject or an object."""
        if not self._neighbourhood.links(term):
            self._neighbourhood.describe([term])
        return bool(self._neighbourhood.links(term))

    def is_used(self, name: Term) -> bool:
        """Whether a stored triple has the property, or one below it."""
        names = tuple(dict.fromkeys(map(property_of, self._navigator.roles.subs(name))))[:_MOST_LOOKED_FOR]
        counted = self._summary.properties if self._summary else ()
        if any(self._neighbourhood.uses[each] or each in counted for each in names):
            return True
        return self._exists(Lookup(1, predicates=names))

    def namespaces(self) -> list[str]:
        """The namespaces of the data's properties, if there is a summary."""
        return sorted(set(map(namespace_of, self._summary.properties))) if self._summary else []

    def is_counted(self, name: Term) -> bool:
        """Whether the summary has the class or property."""
        return bool(self._summary and (name in self._summary.classes or name in self._summary.properties))

    def is_class(self, term: Term) -> bool:
        is_listed = self._summary is not None and term in self._summary.classes
        return (
            is_listed
            or term in self._navigator.descriptions.declared
            or inverse(TYPE) in self._neighbourhood.links(term)
        )

    def is_individual(self, term: Term | None) -> bool:
        """Whether what stands in the place of a class is something that the data links to, and no class."""
        if term is None or self.is_class(term):
            return False
        return bool(self._neighbourhood.links(term)) and not self.has_members(term)

    def uses(self, name: Term) -> int:
        """The number of a property's triples or a class's members, as far as the summary or the sample shows."""
        if self._summary:
            return self._summary.properties.get(name) or self._summary.classes.get(name, 0)
        return self._neighbourhood.uses[name]

    def has_members(self, name: Term) -> bool:
        """Whether a stored individual has the class, or one below it."""
        names = self._navigator.classes.subclasses(name)
        if self._summary:
            return any(each in self._summary.classes for each in names)
        return self._exists(Lookup(1, (), (TYPE,), names[:_MOST_LOOKED_FOR]))

    def names(self, term: Term) -> Iterator[Term]:
        """The term itself, and its labels in the ontology and the sample."""
        yield term
        yield from (str(Literal(label)) for label in self._labels.get(term, {}).values())
        if (bearer := label_bearer(term)) != term:
            self._neighbourhood.name([bearer])
        for role, values in self._neighbourhood.links(bearer).items():
            yield from filter(is_literal, values) if is_naming(role) else ()

    def uses_of_names(self, lookup: Lookup) -> list[Triple]:
        """The triples for a look-up by classes or properties: of the default graph, or else of the named ones.

        A name may have millions of triples there, which a look into the named graphs would pass over.
        """
        neighbourhood, names = self._neighbourhood, lookup.objects or lookup.predicates
        if self._summary and names and not any(map(self.is_counted, names)):
            return neighbourhood.look_up(lookup)
        misses = neighbourhood.misses
        facts = neighbourhood.look_up(lookup._replace(everywhere=False))
        return facts if facts or misses != neighbourhood.misses else neighbourhood.look_up(lookup)

    def _exists(self, lookup: Lookup) -> bool:
        return bool(self.uses_of_names(lookup))
