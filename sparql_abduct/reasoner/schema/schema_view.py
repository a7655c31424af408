"""The ontology as one query sees it: the entailed axioms that its patterns ask for are facts like any other."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from types import MappingProxyType

from sparql_abduct.logic.rules import Origin
from sparql_abduct.logic.terms import OWL, THING, TYPE, Term, Triple
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.compile import with_axioms
from sparql_abduct.owl.ontology import Omission, Ontology
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.schema.class_expressions import with_named_expressions
from sparql_abduct.reasoner.schema.classification import RELATIONS, Classifier
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.syntax import Node, Path, Query, ServicePattern, TriplePattern, terms_of, walk

# Terms of OWL that mean in a query just what is stored, or that the reasoner knows.
_UNDERSTOOD = owl.terms_in(OWL, "Thing Nothing NamedIndividual Ontology deprecated versionInfo sameAs")
_DECLARATIONS = (*owl.CLASS_TYPES, owl.OBJECT_PROPERTY, owl.DATA_PROPERTY, owl.PROPERTY)
_TRANSITIVE = (owl.SUBCLASS_OF, owl.SUBPROPERTY_OF, owl.EQUIVALENT_CLASS, owl.EQUIVALENT_PROPERTY)


class SchemaView:
    """A query with names for its class expressions, and a reasoner that knows the axioms that it asks about.

    For a query about individuals alone, both are the ones that were given.
    """

    def __init__(
        self,
        reasoner: Reasoner,
        query: Query,
        deadline: Deadline,
        answer: Mapping[str, Term] = MappingProxyType({}),
        *,
        with_truisms: bool = True,
    ) -> None:
        """Without truisms, an open end is matched neither by the other end nor by owl:Thing or owl:Nothing."""
        self.given = reasoner
        self._under = partial(SchemaView, query=query, deadline=deadline, answer=answer, with_truisms=with_truisms)
        self.query, self.definitions = with_named_expressions(query, _own_triples(query))
        triples = _own_triples(self.query)
        self.defining_axioms = list(self._defining_axioms(triples))
        if self.definitions:
            reasoner = reasoner.under(with_axioms(reasoner.ontology, self.defining_axioms))
        asked = dict.fromkeys(pattern for triple in triples for pattern in _axiom_patterns(triple, answer))
        self.classifiers = [Classifier(reasoner, *pattern, deadline) for pattern in asked]
        self.predicates = sorted({classifier.predicate for classifier in self.classifiers})
        terms = {term for triple in triples for term in terms_of(triple)}
        # The terms of OWL whose patterns match stored triples only.
        self.stored_only = sorted(
            term for term in terms - {*RELATIONS, *_UNDERSTOOD, *_DECLARATIONS} if term.startswith(f"<{OWL}")
        )
        self._sources = {
            triple: classifier
            for classifier in self.classifiers
            for triple in classifier.triples
            if (classifier.start or triple[0] not in self.definitions)
            and (classifier.end or triple[2] not in self.definitions)
            and (with_truisms or (classifier.start and classifier.end) or not _is_truism(triple))
        }
        ontology = reasoner.ontology
        facts = [*self._sources, *_declarations(ontology, terms)]
        if facts or self.definitions:
            facts += (fact for fact in ontology.annotations if fact[1] in terms)
            classes = ontology.classes - self.definitions.keys()
            reasoner = reasoner.under(replace(ontology, facts=[*ontology.facts, *facts], classes=classes))
        self.reasoner = reasoner

    def under(self, ontology: Ontology) -> "SchemaView":
        """The same query's view of another ontology."""
        return self._under(self.given.under(ontology))

    def _defining_axioms(self, triples: list[TriplePattern]) -> Iterator[Axiom]:
        """The axioms that define the names of the query's class expressions.

        An expression whose members alone are asked for is only a condition.
        """
        conditions = (TYPE, owl.SUBCLASS_OF, owl.DOMAIN, owl.RANGE)
        assumed = {triple.subject.value for triple in triples}
        assumed.update(t.object.value for t in triples if getattr(t.predicate, "value", None) not in conditions)
        for name, expression in self.definitions.items():
            yield (
                Axiom("EquivalentTo", (name, expression))
                if name in assumed
                else Axiom("SubClassOf", (expression, name))
            )

    def omissions(self) -> list[Omission]:
        """The axioms under which the patterns about classes and properties might have more matches."""
        return [omission for classifier in self.classifiers for omission in classifier.omissions()]

    def axioms_behind(self, triple: Triple) -> Origin | None:
        """The axioms from which the triple follows, or None if it is no entailed axiom."""
        return self._sources[triple].axioms_behind(triple) if triple in self._sources else None

    def expression_of(self, name: Term) -> Term | Expression:
        return self.definitions.get(name, name)


def _is_truism(triple: Triple) -> bool:
    """Whether the axiom holds under any ontology."""
    subject, predicate, value = triple
    if predicate in _TRANSITIVE and subject == value:
        return True
    if predicate == owl.DISJOINT_WITH:
        return owl.NOTHING in (subject, value)
    return predicate not in (owl.EQUIVALENT_CLASS, owl.INVERSE_OF) and (value == THING or subject == owl.NOTHING)


def _declarations(ontology: Ontology, terms: set[Term]) -> Iterator[Triple]:
    for kind in terms.intersection(_DECLARATIONS) - {f"<{OWL}DeprecatedClass>"}:
        names = ontology.classes if kind in owl.CLASS_TYPES else set()
        names = names | (ontology.object_properties if kind in (owl.OBJECT_PROPERTY, owl.PROPERTY) else set())
        names = names | (ontology.data_properties if kind in (owl.DATA_PROPERTY, owl.PROPERTY) else set())
        yield from ((name, TYPE, kind) for name in sorted(names - {THING}))


def _own_triples(query: Query) -> list[TriplePattern]:
    """The query's triple patterns, less those inside SERVICE, which are another endpoint's business."""
    parts = list(walk(query.body))
    foreign = {id(inner) for part in parts if isinstance(part, ServicePattern) for inner in walk(part)}
    return [part for part in parts if isinstance(part, TriplePattern) and id(part) not in foreign]


def _axiom_patterns(
    triple: TriplePattern, answer: Mapping[str, Term]
) -> Iterator[tuple[Term | None, Term, Term | None]]:
    def given(node: Node) -> Term | None:
        return node.value if node.is_constant else answer.get(node.value[1:]) if node.is_variable else None

    def steps(
        start: Term | None, path: Node | Path, end: Term | None
    ) -> Iterator[tuple[Term | None, Term, Term | None]]:
        if isinstance(path, Node):
            if (predicate := given(path)) in RELATIONS:
                yield start, predicate, end
        elif path.operator == "^":
            yield from steps(end, path.parts[0], start)
        elif path.operator == "/":
            for position, part in enumerate(path.parts, 1):
                yield from steps(start if position == 1 else None, part, end if position == len(path.parts) else None)
        elif path.operator != "!":
            # One step of a transitive predicate gets as far as many.
            is_one_step = path.operator in "|?" or getattr(path.parts[0], "value", None) in _TRANSITIVE
            for part in path.parts:
                yield from steps(start, part, end) if is_one_step else steps(None, part, None)

    return steps(given(triple.subject), triple.predicate, given(triple.object))
