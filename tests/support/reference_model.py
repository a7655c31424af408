"""Small ontologies, data and queries as plain tuples, and their text in Turtle and SPARQL.

Names are prefixed (":A", ":r", ":a"), "^:r" is an inverse, "?x" a variable and "_:u0" a fresh individual.
A fact or a pattern is (subject, predicate, object), with the predicate "a" for a class.

    class  = name | THING | NOTHING | ("and", *classes) | ("or", *classes) | ("not", class) | ("one of", *individuals)
           | ("min 2", role, class) | ("max 2", role, class)
           | ("some", role, class) | ("only", role, class) | ("max 1", role, class) | ("value", role, individual)
    axiom  = (one of RELATIONS, left, right) | ("chain", property, *roles) | ("is", property, characteristic)
           | ("all disjoint", *classes) | ("type", individual, class) | ("fact", *fact) | ("no fact", *fact)
           | ("key", class, *properties) | ("rule", head pattern, *body patterns), where "!=" is a predicate too
"""

from dataclasses import dataclass, field

NAMESPACE = "http://example.org/"
THING, NOTHING = "owl:Thing", "owl:Nothing"
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
PREFIXES = f"""@prefix : <{NAMESPACE}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
RELATIONS = {
    "subclass": "rdfs:subClassOf",
    "equivalent": "owl:equivalentClass",
    "disjoint": "owl:disjointWith",
    "subproperty": "rdfs:subPropertyOf",
    "equivalent property": "owl:equivalentProperty",
    "disjoint property": "owl:propertyDisjointWith",
    "inverse": "owl:inverseOf",
    "domain": "rdfs:domain",
    "range": "rdfs:range",
}


@dataclass(frozen=True)
class Query:
    selected: tuple
    patterns: tuple
    # The pairs of terms in a FILTER(?a != ?b).
    different: tuple = ()

    def bound(self, answer):
        """The observation: the query with the tuple put in."""

        def put(terms):
            return tuple(answer.get(term[1:], term) if term[0] == "?" else term for term in terms)

        return Query((), tuple(map(put, self.patterns)), tuple(map(put, self.different)))

    def sparql(self):
        head = f"SELECT {' '.join(self.selected)} WHERE" if self.selected else "ASK"
        filters = "".join(f" FILTER({first} != {second})" for first, second in self.different)
        return f"PREFIX : <{NAMESPACE}>\n{head} {{ {' . '.join(map(' '.join, self.patterns))}{filters} }}"


@dataclass(frozen=True)
class Case:
    classes: tuple
    properties: tuple
    axioms: tuple
    data: tuple
    query: Query
    answer: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)

    def ontology_turtle(self):
        lines = [f"{name} a owl:Class" for name in self.classes]
        lines += [f"{name} a owl:ObjectProperty" for name in self.properties]
        return PREFIXES + "".join(f"{line} .\n" for line in [*lines, *map(_axiom_turtle, self.axioms)])

    def data_turtle(self):
        return PREFIXES + "".join(f"{' '.join(fact)} .\n" for fact in self.data)

    def __str__(self):
        parts = [*self.axioms, " . ".join(map(" ".join, self.data)), self.query.sparql(), self.answer, self.options]
        return "\n".join(map(str, parts))


def shortened(term):
    """A term of a result, as it is written here."""
    return "a" if term == RDF_TYPE else f":{term[len(NAMESPACE) + 1 : -1]}" if term[0] == "<" else term


def _axiom_turtle(axiom):
    match axiom:
        case "chain", sup, *steps:
            return f"{sup} owl:propertyChainAxiom {_list(steps)}"
        case "is", name, characteristic:
            return f"{name} a owl:{characteristic}Property"
        case "all disjoint", *classes:
            return f"[] a owl:AllDisjointClasses ; owl:members {_list(classes)}"
        case "type", individual, expression:
            return f"{individual} a {_turtle(expression)}"
        case "key", keyed, *names:
            return f"{keyed} owl:hasKey {_list(names)}"
        case "rule", head, *body:
            return rule_turtle([head], body)
        case "fact", *fact:
            return " ".join(fact)
        case "no fact", source, name, target:
            parts = f"owl:sourceIndividual {source} ; owl:assertionProperty {name} ; owl:targetIndividual {target}"
            return f"[] a owl:NegativePropertyAssertion ; {parts}"
    relation, left, right = axiom
    return f"{_turtle(left)} {RELATIONS[relation]} {_turtle(right)}"


def rule_turtle(head, body):
    """A SWRL rule. A predicate with the prefix swrlb: is a built-in."""

    def atom(pattern):
        subject, predicate, value = (f"<urn:variable#{term[1:]}>" if term[0] == "?" else term for term in pattern)
        if predicate == "a":
            return f"[ a swrl:ClassAtom ; swrl:classPredicate {value} ; swrl:argument1 {subject} ]"
        if predicate.startswith("swrlb:"):
            name = f"<http://www.w3.org/2003/11/swrlb#{predicate[6:]}>"
            return f"[ a swrl:BuiltinAtom ; swrl:builtin {name} ; swrl:arguments ( {subject} {value} ) ]"
        kind = (
            "DifferentIndividualsAtom"
            if predicate == "!="
            else f"IndividualPropertyAtom ; swrl:propertyPredicate {predicate}"
        )
        return f"[ a swrl:{kind} ; swrl:argument1 {subject} ; swrl:argument2 {value} ]"

    variables = sorted({term[1:] for pattern in (*head, *body) for term in pattern if term[0] == "?"})
    declarations = "".join(f"<urn:variable#{name}> a swrl:Variable . " for name in variables)
    sides = (" ".join(map(atom, side)) for side in (head, body))
    return declarations + "[] a swrl:Imp ; swrl:head ( {} ) ; swrl:body ( {} )".format(*sides)


def _turtle(expression):
    if isinstance(expression, str):
        return f"[ owl:inverseOf {expression[1:]} ]" if expression[0] == "^" else expression
    kind, *operands = expression
    lists = {"and": "intersectionOf", "or": "unionOf", "one of": "oneOf"}
    if kind in lists:
        return f"[ a owl:Class ; owl:{lists[kind]} {_list(operands)} ]"
    if kind == "not":
        return f"[ a owl:Class ; owl:complementOf {_turtle(operands[0])} ]"
    role, filler = map(_turtle, operands)
    restriction = {
        "some": f"owl:someValuesFrom {filler}",
        "only": f"owl:allValuesFrom {filler}",
        "value": f"owl:hasValue {filler}",
        "min 2": f"owl:minQualifiedCardinality 2 ; owl:onClass {filler}",
        "max 2": f"owl:maxQualifiedCardinality 2 ; owl:onClass {filler}",
        "max 1": "owl:maxCardinality 1" if filler == THING else f"owl:maxQualifiedCardinality 1 ; owl:onClass {filler}",
    }[kind]
    return f"[ a owl:Restriction ; owl:onProperty {role} ; {restriction} ]"


def _list(expressions):
    return f"( {' '.join(map(_turtle, expressions))} )"
