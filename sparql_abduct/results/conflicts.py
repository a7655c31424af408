"""The sentence that says which facts would make an answer, were they not contradictory."""

from collections.abc import Callable, Sequence

from sparql_abduct.logic.atoms import as_atom, predicate_of, terms_of
from sparql_abduct.logic.terms import Term, Triple, is_blank

_FACTS_NAMED = 3


def conflict_message(
    candidate: Sequence[Triple], has_stored: bool, name: Callable[[Term], str], label: Callable[[Term], str]
) -> str:
    """`name` writes a class or property, and `label` an individual or a value."""

    def clause(fact: Triple) -> str:
        atom = as_atom(fact)
        predicate, ends = predicate_of(atom), terms_of(atom)
        subject, *value = ("something" if is_blank(end) else label(end) for end in ends)
        return (
            f"{subject} had {name(predicate)} {value[0]}" if value else f"{subject} were of the class {name(predicate)}"
        )

    needed = " and ".join(map(clause, candidate[:_FACTS_NAMED])) + " …" * (len(candidate) > _FACTS_NAMED)
    against = "stored facts, which would have to go" if has_stored else "the ontology"
    return f"It would be an answer if {needed}, but that contradicts {against}."
