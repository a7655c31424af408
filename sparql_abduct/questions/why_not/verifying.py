"""Has owlrl check each entry of a result, on the stored facts around it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from sparql_abduct.logic.atoms import as_triple, constants_of
from sparql_abduct.logic.rules import edge, inverse
from sparql_abduct.logic.terms import SAME_AS, TYPE, Term, Triple, is_iri
from sparql_abduct.questions.why_not.entries import ground_facts
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.reasoner.entailment_check import Trial
from sparql_abduct.reasoner.module.module import Module
from sparql_abduct.results.model import Explanation

# Of each individual and property. Two would do to break a functional property.
_NEIGHBOURS = 3

_Key = TypeVar("_Key")
_Reply = TypeVar("_Reply")


def verified(inquiry: Inquiry, entries: Sequence[Explanation]) -> Iterator[Explanation]:
    """Each entry with owlrl's verdict. A family is checked by its first member."""
    module, rewriting, deadline = inquiry.module, inquiry.rewriting, inquiry.deadline
    if not (entries and module and rewriting):
        return
    # owlrl takes long to import, and few questions need it.
    from sparql_abduct.reasoner.verification.verdicts import Verifier

    verifier = Verifier(inquiry.reasoner.ontology.axioms, inquiry.observation)
    trial = Trial(rewriting, module, deadline)
    for entry in list(entries):
        deadline.check()
        assumed = ground_facts(entry)
        proof = trial.derivation(assumed)
        stored = _surroundings(module, list(filter(is_iri, constants_of(assumed))))
        stored += map(as_triple, proof.stored if proof else ())
        verdict = verifier.verify(list(map(as_triple, assumed)), stored, proof.axioms if proof else (), deadline)
        yield replace(entry, verification=verdict)


def _surroundings(module: Module, individuals: Sequence[Term]) -> list[Triple]:
    """A few links by each property that the question reads, and the classes at both of their ends."""
    roles = [role for name in module.reader.properties if name != SAME_AS for role in (name, inverse(name))]
    present = _fetched(module, [(role, term) for term in individuals for role in roles], lambda pair: module.has(*pair))
    lists = _fetched(module, filter(present.get, present), lambda pair: module.links(*pair, _NEIGHBOURS))
    links = [edge(role, term, end) for (role, term), ends in lists.items() for end in sorted(ends)[:_NEIGHBOURS]]
    types = _fetched(module, filter(is_iri, [*individuals, *constants_of(links)]), module.types)
    return [*map(as_triple, links), *((term, TYPE, name) for term, names in types.items() for name in sorted(names))]


def _fetched(module: Module, keys: Iterable[_Key], ask: Callable[[_Key], _Reply | None]) -> dict[_Key, _Reply]:
    """Asks the module about each key, and fetches until it has every reply."""
    questions: Collection[_Key] = dict.fromkeys(keys)
    while len(replies := {key: reply for key in questions if (reply := ask(key)) is not None}) < len(questions):
        module.fetch()
    return replies
