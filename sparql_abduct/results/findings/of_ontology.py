"""The findings about the ontology: the tuple takes reasoning, or depends on an axiom that cannot derive it."""

from collections.abc import Sequence

from sparql_abduct.logic.terms import Triple
from sparql_abduct.results.model import Finding


def needs_reasoning() -> Finding:
    message = (
        "It follows from the ontology, but the store alone does not return it. "
        "Ask with reasoning on, or run the rewritten query."
    )
    return Finding("needs-reasoning", message)


def one_way_axiom(
    individual: str, class_name: str, definition: str, axioms: tuple[str, ...], stored: tuple[Triple, ...]
) -> Finding:
    message = (
        f"{individual} meets all that the ontology asks of a {class_name}, but SubClassOf runs "
        "one way: it says what the members are like, and makes nothing a member. If the conditions are "
        f"enough, write: {definition}."
    )
    return Finding("one-way-axiom", message, axioms=axioms, stored=stored)


def open_world(classes: Sequence[str], axioms: tuple[str, ...]) -> Finding:
    message = (
        f"Being {' or '.join(classes) or 'an answer'} depends on something not being so: the ontology says `only`, "
        "`max` or `not`. That never follows from facts being absent, since OWL allows for facts that nobody has "
        "stored. State the class outright, or test for the absence with FILTER NOT EXISTS."
    )
    return Finding("open-world", message, axioms=axioms)


def ignored_axioms(reasons: Sequence[str], axioms: tuple[str, ...]) -> Finding:
    """The finding for axioms that are outside the supported logic, with one reason for each that was left out."""
    message = (
        f"{'An axiom that bears' if len(reasons) == 1 else 'Axioms that bear'} on this question could not be used "
        f"in full ({'; '.join(dict.fromkeys(reasons))}). A reasoner for all of OWL 2 might derive the answer."
    )
    return Finding("ignored-axiom", message, axioms=axioms)
