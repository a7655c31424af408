"""`open-world` and `ignored-axiom`: the tuple may depend on an axiom that the reasoner cannot use."""

from collections.abc import Callable, Iterator, Sequence

from sparql_abduct.diagnosis.case import Case
from sparql_abduct.ontology.ontology import Omission
from sparql_abduct.results.model import Finding
from sparql_abduct.terms import Term

_AXIOMS_SHOWN = 3


def unused_axioms(case: Case, omissions: Sequence[Omission], name: Callable[[Term], str]) -> Iterator[Finding]:
    """One finding of each kind, with the axioms about the query's own names first."""
    ranked = sorted(omissions, key=lambda omission: omission.concludes.isdisjoint(case.constants))
    if shown := [omission for omission in ranked if omission.open_world][:_AXIOMS_SHOWN]:
        concluded = sorted(shown[0].concludes & case.constants.keys() or shown[0].concludes)
        classes = " or ".join(map(name, concluded[:_AXIOMS_SHOWN]))
        message = (
            f"Being {classes or 'an answer'} depends on `only`, `max` or `not`. "
            "These never follow from facts being absent, since OWL allows for facts that nobody has stored. "
            "State the class outright, or test for the absence with FILTER NOT EXISTS."
        )
        yield Finding("open-world", message, axioms=_rendered(shown, name))
    if shown := [omission for omission in ranked if not omission.open_world][:_AXIOMS_SHOWN]:
        reasons = "; ".join(dict.fromkeys(omission.reason for omission in shown))
        message = (
            f"{'An axiom that bears' if len(shown) == 1 else 'Axioms that bear'} on this question could not be used "
            f"in full ({reasons}). A reasoner for all of OWL 2 might derive the answer."
        )
        yield Finding("ignored-axiom", message, axioms=_rendered(shown, name))


def _rendered(omissions: Sequence[Omission], name: Callable[[Term], str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(omission.axiom.render(name) for omission in omissions))
