"""Obstacles: stored facts that a negation of the query, or a constraint of the ontology, sets against the tuple."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.fixes.candidates import Candidate, Signal
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import SAME_AS, Triple
from sparql_abduct.reasoner.change_check import Change, ChangeCheck
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import listed
from sparql_abduct.results.statements import fact_in_words, the_facts
from sparql_abduct.sparql.conjunctive.model import Conjunction

# 1 for removing what a MINUS or NOT EXISTS matches. The user wrote that clause, and yet expects the tuple.
EXCLUDING_FACT = Signal("excluding-fact", 1.5)
# 1 for removing a fact that contradicts those that would give the tuple.
CONTRADICTING_FACT = Signal("contradicting-fact", 0)
# The number of further triples that have to be wrong as well, or of the steps by which the one lies further off.
FURTHER_FAULTS = Signal("further-faults", -1.5)

_NOT_BOTH = "The ontology does not allow both. Either the stored fact is wrong, or the row should not be an answer."

_MOST_BRANCHES = 4
_MOST_DELETED = 3
_MOST_TRIED = 3


def obstacles(situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """The candidates that take such facts away."""
    for branch in [each for each in situation.decision.observation.branches if each.absent][:_MOST_BRANCHES]:
        if found := list(_exclusions(branch, situation, check)):
            yield from found
            break
    yield from _contradictions(situation, check)


def _exclusions(branch: Conjunction, situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """For each fact that the negated patterns match, its removal, with that of the facts that match in its place."""
    needed = check.facts_matching(replace(branch, absent=()))
    if needed is None:
        return

    def against(deleted: Sequence[Triple]) -> list[Triple]:
        affirmed = (Conjunction((*branch.atoms, *part.atoms), branch.named | part.named) for part in branch.absent)
        matched = next(filter(None, (check.facts_matching(each, deleted) for each in affirmed)), [])
        return _nearest_first(
            [fact for fact in map(as_triple, matched) if fact not in map(as_triple, needed)], situation
        )

    for rank, fact in enumerate(against(())[:_MOST_TRIED]):
        deleted = [fact]
        while not (holds := check.holds_after(Change(tuple(deleted)))) and len(deleted) < _MOST_DELETED:
            if not (more := against(deleted)):
                break
            deleted.append(more[0])
        if holds:
            facts = listed(list(map(fact_in_words, deleted)))
            sentence = f"{facts}, so the query's negation removes the row."
            fix = Fix("data", f"Delete {the_facts(deleted)}.", delete=tuple(deleted))
            measures = EXCLUDING_FACT.of(), FURTHER_FAULTS.of(rank + len(deleted) - 1)
            yield Candidate("data", sentence, measures, fix)


def _contradictions(situation: Situation, check: ChangeCheck) -> Iterator[Candidate]:
    """For the first conflict, its facts in the place of a stored one that contradicts them."""
    for finding in [each for each in situation.report.findings if each.kind == "conflict"][:1]:
        tried = _nearest_first(finding.stored, situation)[:_MOST_TRIED]
        mending = (fact for fact in tried if check.mends(Change((fact,), finding.candidate)))
        for rank, fact in enumerate(mending):
            wanted = listed(list(map(fact_in_words, finding.candidate)))
            message = f"Delete {the_facts([fact])}, and state that {wanted}."
            measures = CONTRADICTING_FACT.of(1, _NOT_BOTH), FURTHER_FAULTS.of(rank + len(finding.candidate) - 1)
            yield Candidate("data", "", measures, Fix("data", message, delete=(fact,), insert=finding.candidate))


def _nearest_first(facts: Sequence[Triple], situation: Situation) -> list[Triple]:
    """Those that are no tie of two names, with the facts about the tuple's own individuals first."""
    own = set(situation.case.answer.values())
    return sorted((fact for fact in facts if fact[1] != SAME_AS), key=lambda fact: (own.isdisjoint(fact), fact))
