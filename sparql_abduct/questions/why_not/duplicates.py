"""The finding `same-individual`: two names seem to be of one individual, and tying them gives the answer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from sparql_abduct.evidence.names.labels import LABELS_AND_NAMES
from sparql_abduct.logic.rules import AtMostOne, Concept, Key, Origin, Role, inverse, property_of
from sparql_abduct.logic.terms import SAME_AS, THING, Term, can_be_named
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.vocabulary import DIFFERENT_FROM
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.labelling import namer
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.module.other_names import sharing_values
from sparql_abduct.reasoner.reasoner import constants_in
from sparql_abduct.results.model import Finding

_MOST_INDIVIDUALS = 24
_NEIGHBOURS = 3
_MOST_KEYS = 24
_MOST_TRIED = 4


class _Identifier(NamedTuple):
    """Roles whose values no two members of a class share. With no origin, that is a guess and no axiom."""

    roles: tuple[Role, ...]
    among: Concept = THING
    origin: Origin = ()


def duplicates(inquiry: Inquiry) -> Iterator[Finding]:
    """At most one finding, for a pair among the question's individuals and their neighbours."""
    name, reasoner = namer(inquiry), inquiry.reasoner
    for (one, other), identifier in islice(_suspects(inquiry), _MOST_TRIED):
        link = (one, SAME_AS, other)
        tied = reasoner.under(replace(reasoner.ontology, facts=[*reasoner.ontology.facts, link]))
        if not Inquiry(tied, inquiry.question, inquiry.observation, inquiry.deadline).is_entailed():
            continue
        shared = " and ".join(
            f"the same {name(role)}"
            if role == property_of(role)
            else f"are the {name(inverse(role))} of one individual"
            for role in identifier.roles
        )
        shared = shared if shared.startswith("are") else f"have {shared}"
        verdict = "so the ontology makes them one individual" if identifier.origin else "and may be duplicates"
        message = (
            f"{name(one)} and {name(other)} {shared}, {verdict}. Different names count as different individuals here. "
            f"If they are one, add `{' '.join(map(name, link))}`, and the tuple is an answer with reasoning on."
        )
        axioms = tuple(axiom.render(name) for axiom in identifier.origin)
        yield Finding("same-individual", message, candidate=(link,), axioms=axioms)
        return


def _suspects(inquiry: Inquiry) -> Iterator[tuple[tuple[Term, Term], _Identifier]]:
    individuals, identifiers = _individuals(inquiry), list(islice(_identifiers(inquiry), _MOST_KEYS))
    if not (inquiry.module and individuals and identifiers):
        return
    found = sharing_values(inquiry.module.reader, individuals, [identifier.roles for identifier in identifiers])
    seen: set[frozenset[Term]] = set()
    for identifier, pairs in zip(identifiers, found, strict=True):
        rivals = Counter(one for one, _ in pairs)
        for pair in pairs:
            # A name that many share is a kind of thing.
            is_telling = identifier.origin or rivals[pair[0]] == 1
            if is_telling and frozenset(pair) not in seen and _fits(inquiry, pair, identifier):
                seen.add(frozenset(pair))
                yield pair, identifier


def _fits(inquiry: Inquiry, pair: tuple[Term, Term], identifier: _Identifier) -> bool:
    module, deadline = inquiry.module, inquiry.deadline
    assert module
    while None in (stated := [module.has_link(DIFFERENT_FROM, *ends) for ends in (pair, pair[::-1])]):
        module.fetch()
    axioms = (axiom for axiom in inquiry.reasoner.ontology.axioms if isinstance(axiom, Axiom))
    if any(stated) or any(kind == "DifferentIndividuals" and set(pair) <= set(names) for kind, names in axioms):
        return False
    if not identifier.origin:
        while None in (types := list(map(module.types, pair))):
            module.fetch()
        one, other = types
        return not one or not other or not one.isdisjoint(other)
    if identifier.among == THING:
        return True
    program = inquiry.reasoner.tbox.compile([identifier.among], (), (), deadline).program
    return len(TabledEvaluator(program, module, deadline).members_among(identifier.among, pair)) == 2


def _individuals(inquiry: Inquiry) -> list[Term]:
    own, module = constants_in(inquiry.observation), inquiry.module
    roles = [role for name in sorted(inquiry.observation.predicates) for role in (name, inverse(name))]
    lists = (module.stored.links(role, term) for term in own for role in roles) if module else ()
    near = (neighbour for found in lists if len(found) <= _NEIGHBOURS for neighbour in sorted(found))
    return list(dict.fromkeys(filter(can_be_named, [*own, *near])))[:_MOST_INDIVIDUALS]


def _identifiers(inquiry: Inquiry) -> Iterator[_Identifier]:
    tbox, found = inquiry.reasoner.tbox, list[_Identifier]()
    for rule in tbox.constraints:
        if isinstance(rule, Key):
            found.append(_Identifier(rule.roles, rule.keyed, rule.origin))
        elif isinstance(rule, AtMostOne) and rule.trigger == THING and rule.role not in tbox.ontology.data_properties:
            found += (_Identifier((inverse(sub),), rule.filler, rule.origin) for sub in tbox.roles.subs(rule.role))
    found += (_Identifier((name,)) for name in LABELS_AND_NAMES)
    summary = inquiry.summary_filter.summary if inquiry.summary_filter else None
    return (
        each for each in found if not summary or all(property_of(role) in summary.properties for role in each.roles)
    )
