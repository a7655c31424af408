"""SHACL rules. The reasoner does not run them, so all that is read of one is what it needs and could derive."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from sparql_abduct.errors import AbductError
from sparql_abduct.logic.terms import STANDARD_PREFIXES, TYPE, Term, is_iri
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axiom_reader import SchemaGraph
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.ontology import Needs, Omission
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import BasicPattern, Node, Query, terms_of

_RULE, _PREDICATE, _OBJECT, _CONSTRUCT, _PREFIX, _NAMESPACE = owl.SHACL_RULE_PARTS
# A rule that takes its class or property from such axioms only spells out what they mean.
_RESTATED = {
    owl.EQUIVALENT_CLASS,
    owl.SUBPROPERTY_OF,
    owl.EQUIVALENT_PROPERTY,
    owl.INVERSE_OF,
    owl.DOMAIN,
    owl.RANGE,
}.union(owl.CHARACTERISTICS)


class _Effect(NamedTuple):
    """What one rule could derive, and from what."""

    derives: Collection[Term]
    needs: Needs = ()
    # It does not name the class or the property that it derives.
    is_open: bool = False


class ShaclRules:
    """A reader of the sh:rule triples of an ontology."""

    def __init__(
        self, graph: SchemaGraph, prefixes: Mapping[str, str], classes: set[Term], properties: set[Term]
    ) -> None:
        self._graph = graph
        self._names = classes | properties
        self._parts = {part: dict(graph.pairs.get(part, ())) for part in owl.SHACL_RULE_PARTS}
        labels, namespaces = self._parts[_PREFIX], self._parts[_NAMESPACE]
        declared = sorted((labels[node], namespaces[node]) for node in labels.keys() & namespaces.keys())
        known = {**STANDARD_PREFIXES, **prefixes, **{owl.text_of(a): owl.text_of(b) for a, b in declared}}

        usable = (name for name in known if re.fullmatch(r"([A-Za-z][\w-]*)?", name))
        self._prologue = "".join(f"PREFIX {name}: <{known[name]}> " for name in usable)

    def omissions(self) -> Iterator[Omission]:
        """The omissions for the SHACL rules: one for all those of a shape that need the same."""
        derived: dict[tuple[Term, Needs, bool], set[Term]] = defaultdict(set)
        for shape, rule in self._graph.pairs.get(_RULE, ()):
            names, needs, is_open = self._effect(rule)
            if names:
                derived[shape if is_iri(shape) else "[]", needs, is_open].update(names)
        for (shape, needs, is_open), names in sorted(derived.items()):
            axiom = Axiom("ShaclRules", (shape, *sorted(names)))
            yield Omission(axiom, "a SHACL rule", frozenset(names), frozenset(), needs=needs, needs_stored=is_open)

    def _effect(self, rule: Term) -> _Effect:
        if (text := self._parts[_CONSTRUCT].get(rule)) is None:
            predicate, value = (self._parts[part].get(rule, "?") for part in (_PREDICATE, _OBJECT))
            name = value if predicate == TYPE else predicate
            return _Effect([name] if is_iri(name) else self._names)
        try:
            return self._effect_of_query(parse_query(self._prologue + owl.text_of(text)))
        except AbductError:
            return _Effect(self._names)

    def _effect_of_query(self, query: Query) -> _Effect:
        required = [
            (triple.subject.value, triple.predicate.value, triple.object.value)
            for element in query.where.elements
            if isinstance(element, BasicPattern)
            for triple in element.triples
            if isinstance(triple.predicate, Node) and triple.predicate.is_constant
        ]
        places = [t.object if getattr(t.predicate, "value", None) == TYPE else t.predicate for t in query.template]
        is_restating = not _RESTATED.isdisjoint(terms_of(query.body))
        written = [place.value for place in places if isinstance(place, Node)]
        written = [name for name in written if is_iri(name) or not is_restating]
        variables = {*written, *(value for _, predicate, value in required if predicate == TYPE)}

        def choices(name: str) -> set[Term]:
            """The classes or properties that a name of the rule may stand for.

            A variable for a class or a property is narrowed by what the pattern says of it in the ontology.
            """
            if is_iri(name):
                return {name}
            found = self._names
            for subject, predicate, value in required:
                if name in (subject, value) and (pairs := self._graph.pairs.get(predicate)) and predicate != TYPE:
                    found = found.intersection(pair[name == value] for pair in pairs)
            return found

        needs = (
            choices(value) if predicate == TYPE else {predicate}
            for subject, predicate, value in required
            if subject not in variables and subject not in self._names
        )
        return _Effect(
            set[Term]().union(*map(choices, written)),
            tuple(sorted({tuple(sorted(names)) for names in needs if names < self._names})),
            is_open=not all(map(is_iri, written)),
        )
