"""A question's first fix, in short words."""

from sparql_abduct import KnowledgeBase
from tests.support.turtle import PROLOGUE, graph_of, triples_of


def why_not_x(data, pattern, expected=":x", ontology="", **options):
    """Asks why ?x is not the expected term. Without an ontology, the axioms are those in the data."""
    kb = KnowledgeBase([graph_of(ontology)] if ontology else [], graph_of(data))
    kb.summaries.refresh()
    return kb.why_not(f"{PROLOGUE}SELECT ?x {{ {pattern} }}", {"x": expected}, **{"order": "likely", **options})


def change_of(fix):
    return sorted(fix.delete), sorted(fix.insert)


def change(deleted, inserted):
    """The change that two lines of Turtle spell. `:TO_CHOOSE` stands for the blank node of a value to choose."""

    def triples(turtle):
        found = triples_of(turtle) if turtle else []
        return sorted(tuple("_:u0" if term.endswith("/TO_CHOOSE>") else term for term in each) for each in found)

    return triples(deleted), triples(inserted)
