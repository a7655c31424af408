"""The sentences of the findings about a question as a whole: its names, its axioms, and the store's own answer."""

from collections.abc import Callable, Iterable, Sequence

from sparql_abduct.logic.atoms import as_atom, predicate_of, terms_of
from sparql_abduct.logic.terms import Term, Triple, is_blank
from sparql_abduct.results.english import condition_in_english, every
from sparql_abduct.results.prose import with_articles

_FACTS_NAMED = 3

DIFFERENT_NAMES = (
    "This counts different names as different individuals. Other OWL reasoners do so only where "
    "owl:differentFrom or owl:AllDifferent says that they differ."
)


def conflict(
    candidate: Sequence[Triple], has_stored: bool, name: Callable[[Term], str], label: Callable[[Term], str]
) -> str:
    """Says which facts would make an answer, were they not contradictory.

    `name` writes a class or property, and `label` an individual or a value.
    """

    def clause(fact: Triple) -> str:
        atom = as_atom(fact)
        predicate, ends = predicate_of(atom), terms_of(atom)
        subject, *value = ("something" if is_blank(end) else label(end) for end in ends)
        if not value:
            return f"{subject} had the class {name(predicate)}"
        return f"{subject} were linked to {value[0]} by {name(predicate)}"

    needed = " and ".join(map(clause, candidate[:_FACTS_NAMED]))
    if len(candidate) > _FACTS_NAMED:
        needed += " …"
    against = "what is stored" if has_stored else "the ontology"
    return f"It would be an answer if {needed}, but that contradicts {against}."


def same_individual(one: str, other: str, shared: Sequence[tuple[str, bool]], tie: str, *, is_entailed: bool) -> str:
    """Says that two names seem to be of one individual, and that the property `tie` would make them so.

    `shared` has each property by which they agree, with whether they are its objects.
    """
    agreement = " and ".join(
        f"are the {name} of one individual" if are_objects else f"the same {name}" for name, are_objects in shared
    )
    if not agreement.startswith("are"):
        agreement = f"have {agreement}"
    verdict = "so the ontology makes them one individual" if is_entailed else "and may be duplicates"
    return (
        f"{one} and {other} {agreement}, {verdict}. The query needs facts of both, and two IRIs count as two "
        f"individuals unless {tie} links them and reasoning is on."
    )


def missing_axiom(asked: str, shortfalls: Iterable[str], *, has_omissions: bool) -> str:
    """Says that an axiom does not follow, with a sentence for each definition that falls short of it."""
    source = "the axioms that are used" if has_omissions else "the ontology"
    return " ".join([f"`{asked}` does not follow from {source}.", *shortfalls, "If it should hold, add an axiom."])


def unmet_definition(subclass: str, met: Sequence[str], unmet: Sequence[str], name: Callable[[Term], str]) -> str:
    """Says which conditions of a definition the members of a class are known to meet."""
    known, unknown = (" and ".join(condition_in_english(each, name) for each in some) for some in (met, unmet))
    if not met:
        return with_articles(f"Nothing says that {every(subclass, name)} {unknown}.")
    return with_articles(f"It follows that {every(subclass, name)} {known}, but not that it {unknown}.")


def also_by_path(message: str) -> str:
    """Adds to the message of `needs-reasoning` that its corrected query needs none."""
    return f"{message} A property path returns it too."


def matched_as_written(difference: str) -> str:
    """Says that the store tells two spellings of one value apart."""
    return f"The store matches literals as they are written, and not by value: {difference}."


def compared_otherwise(literals: Iterable[str]) -> str:
    """Says that the store does not go by the values of some literals, where no one spelling is to blame."""
    return (
        f"By their values, the literals ({', '.join(literals)}) match the query, but the store does not return the"
        " row. It goes by their datatypes or spellings somewhere, as in a join, sameTerm, STR or DATATYPE."
    )
