"""The finding `same-individual`: two names seem to be of one individual, and tying them gives the answer."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from sparql_abduct.evidence.comparisons import form_of
from sparql_abduct.evidence.names.labels import LABELS_AND_NAMES
from sparql_abduct.evidence.names.wikibase import is_entity
from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.data.slips import StoredLink, links_of
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.rules import AtMostOne, Concept, Key, Origin, Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import SAME_AS, THING, Term, can_be_named
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.vocabulary import DIFFERENT_FROM
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.entailment_check import Decision
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.module.other_names import sharing_values
from sparql_abduct.reasoner.reasoner import constants_in
from sparql_abduct.reasoner.stored_schema import stated_differences
from sparql_abduct.results.findings import of_question
from sparql_abduct.results.model import Finding, Fix
from sparql_abduct.store.summary import Summary

# 1 for tying two names that share a label or a key.
DUPLICATE = Signal("duplicate-individual", 4)
# The log of one more than the number of properties that both have with no value in common. A key overrules those.
DIFFERENCES = Signal("duplicates-differ", -3)

_MOST_INDIVIDUALS = 24
_NEIGHBOURS = 3
_MOST_KEYS = 24
_MOST_TRIED = 4


class _Identifier(NamedTuple):
    """Roles whose values no two members of a class share. With no origin, that is a guess and no axiom."""

    roles: tuple[Role, ...]
    among: Concept = THING
    origin: Origin = ()


def duplicates(decision: Decision, summary: Summary | None, name: Callable[[Term], str]) -> Iterator[Finding]:
    """Finds at most one pair of duplicates, among the individuals of a failed observation and their neighbours."""
    reasoner, graphs = decision.reasoner, decision.observation.graphs or decision.reasoner.graphs
    differences = cache(partial(stated_differences, reasoner.ontology, reasoner.store, decision.deadline, graphs))
    for (one, other), identifier in islice(_suspects(decision, summary), _MOST_TRIED):
        link = (one, SAME_AS, other)
        if decision.holds_with_tie(link) and not _are_listed_as_different(decision, one, other, differences()):
            shared = [(name(property_of(role)), is_inverse(role)) for role in identifier.roles]
            message = of_question.same_individual(
                name(one), name(other), shared, name(SAME_AS), is_entailed=bool(identifier.origin)
            )
            axioms = tuple(axiom.render(name) for axiom in identifier.origin)
            yield Finding("same-individual", message, candidate=(link,), axioms=axioms)
            return


def duplicate_candidates(situation: Situation) -> Iterator[Candidate]:
    """The candidate that ties the two names of the finding, if there is one."""
    for finding in situation.report.findings:
        if finding.kind == "same-individual":
            [(one, _, other)] = finding.candidate
            fix = Fix("data", f"State that {one} and {other} are the same individual.", insert=finding.candidate)
            differences = 0 if finding.axioms else _differences(one, other, situation)
            measures = DUPLICATE.of(), DIFFERENCES.of(math.log1p(differences))
            yield Candidate("data", finding.message, measures, fix, (finding,))


def _differences(one: Term, other: Term, situation: Situation) -> int:
    """Compares two individuals property by property, and their texts language by language."""
    evidence = situation.evidence
    evidence.awaiting(lambda: evidence.neighbourhood.describe([one, other], incoming=False))
    first, second = ({link for link in links_of(term, situation) if not is_inverse(link.role)} for term in (one, other))

    def places(links: set[StoredLink]) -> set[tuple[Role, str | None]]:
        return {(role, form_of(value)) for role, value in links}

    return len((places(first) & places(second)) - places(first & second))


def _suspects(decision: Decision, summary: Summary | None) -> Iterator[tuple[tuple[Term, Term], _Identifier]]:
    """The pairs of names that share the values of an identifier, each with that identifier."""
    individuals, identifiers = (
        _individuals(decision),
        list(islice(_identifiers(decision.reasoner.tbox, summary), _MOST_KEYS)),
    )
    if any(map(is_entity, individuals)):
        # Wikibase expects its items to share labels, and tells them apart by their descriptions.
        identifiers = [each for each in identifiers if each.origin]
    if not (decision.module and individuals and identifiers):
        return
    found = sharing_values(decision.module.reader, individuals, [identifier.roles for identifier in identifiers])
    seen: set[frozenset[Term]] = set()
    for identifier, pairs in zip(identifiers, found, strict=True):
        rivals = Counter(one for one, _ in pairs)
        for pair in pairs:
            # A name that many share is a kind of thing.
            is_telling = identifier.origin or rivals[pair[0]] == 1
            if is_telling and frozenset(pair) not in seen and _fits(decision, pair, identifier):
                seen.add(frozenset(pair))
                yield pair, identifier


def _fits(decision: Decision, pair: tuple[Term, Term], identifier: _Identifier) -> bool:
    """Whether no owl:differentFrom link joins the two, and their classes suit the identifier."""
    module, deadline = decision.module, decision.deadline
    assert module
    while None in (stated := [module.has_link(DIFFERENT_FROM, *ends) for ends in (pair, pair[::-1])]):
        module.fetch()
    if any(stated):
        return False
    if not identifier.origin:
        while None in (types := list(map(module.types, pair))):
            module.fetch()
        one, other = types
        return not one or not other or not one.isdisjoint(other)
    if identifier.among == THING:
        return True
    program = decision.reasoner.tbox.compile([identifier.among], (), (), deadline).program
    return len(TabledEvaluator(program, module, deadline).members_among(identifier.among, pair)) == 2


def _are_listed_as_different(decision: Decision, one: Term, other: Term, differences: Iterable[Axiom]) -> bool:
    """Whether one of the axioms has a name of each."""
    tied = decision.module.names((one, other)) if decision.module else {}
    both = [set(tied.get(term, (term,))) for term in (one, other)]
    return any(all(not names.isdisjoint(axiom.operands) for names in both) for axiom in differences)


def _individuals(decision: Decision) -> list[Term]:
    """The observation's individuals, and their neighbours by its properties where those are few."""
    own, module = constants_in(decision.observation), decision.module
    roles = [role for name in sorted(decision.observation.predicates) for role in (name, inverse(name))]
    lists = (module.stored.links(role, term) for term in own for role in roles) if module else ()
    near = (neighbour for found in lists if len(found) <= _NEIGHBOURS for neighbour in sorted(found))
    return list(dict.fromkeys(filter(can_be_named, [*own, *near])))[:_MOST_INDIVIDUALS]


def _identifiers(tbox: CompiledTBox, summary: Summary | None) -> Iterator[_Identifier]:
    """The keys, the inverse-functional properties and the labels, as far as the data may use them."""
    found: list[_Identifier] = []
    for rule in tbox.constraints:
        if isinstance(rule, Key):
            found.append(_Identifier(rule.roles, rule.keyed, rule.origin))
        elif isinstance(rule, AtMostOne) and rule.trigger == THING and rule.role not in tbox.ontology.data_properties:
            found += (_Identifier((inverse(sub),), rule.filler, rule.origin) for sub in tbox.roles.subs(rule.role))
    found += (_Identifier((name,)) for name in LABELS_AND_NAMES)
    return (
        each for each in found if not summary or all(property_of(role) in summary.properties for role in each.roles)
    )
