"""The findings about the ontology: the tuple takes reasoning, or depends on an axiom that cannot derive it."""

from collections.abc import Sequence

from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.model import Finding


def needs_reasoning() -> Finding:
    message = (
        "The store alone does not return it, but it follows from the data and the ontology together. "
        "Run the query with reasoning on, or run the rewritten query."
    )
    return Finding("needs-reasoning", message)


def one_way_axiom(individual: str, class_name: str, axioms: tuple[str, ...], stored: tuple[Triple, ...]) -> Finding:
    message = (
        f"Nothing in the ontology makes {individual} a {class_name}, though it meets all the conditions. "
        f"rdfs:subClassOf only says what every {class_name} is like. To make whatever is like that a member, "
        "it takes owl:equivalentClass."
    )
    return Finding("one-way-axiom", message, axioms=axioms, stored=stored)


def open_world(classes: Sequence[str], axioms: tuple[str, ...]) -> Finding:
    message = (
        f"Reasoning cannot show that anything is {' or '.join(f'a {name}' for name in classes) or 'an answer'}. The "
        "definition requires that some fact is absent, and OWL never takes a fact to be false just because it is not "
        "stored. If you know that it has the class, add that rdf:type triple to the data. Or write the condition into "
        "the query, with FILTER NOT EXISTS."
    )
    return Finding("open-world", message, axioms=axioms)


def ignored_axioms(reasons: Sequence[str], axioms: tuple[str, ...]) -> Finding:
    """The finding for axioms that are outside the supported logic, with one reason for each that was left out."""
    message = (
        f"{'An axiom that bears' if len(reasons) == 1 else 'Axioms that bear'} on this question could not be used "
        f"in full ({'; '.join(dict.fromkeys(reasons))}). A reasoner for all of OWL 2 might derive the answer."
    )
    return Finding("ignored-axiom", message, axioms=axioms)
