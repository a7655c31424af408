"""The candidates that replace or remove a stored triple, of a fact or of an axiom.

wants ─ slips ─ checked ─ measured      one triple that should be another
obstacles ───── checked                 triples that a constraint or a negation sets against the tuple
duplicates                              two names of one individual
missing ids ─── checked                 an identifier that an IRI spells, and that no triple states
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.evidence import surveys
from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.data.duplicates import duplicate_candidates
from sparql_abduct.fixes.data.missing_ids import missing_ids
from sparql_abduct.fixes.data.obstacles import obstacles
from sparql_abduct.fixes.data.slip_signals import measures_of
from sparql_abduct.fixes.data.slips import ALIKE, TO_CHOOSE, Slip, slips_against
from sparql_abduct.fixes.data.wants import of_axioms_behind, wants_of
from sparql_abduct.fixes.judgement import score
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.terms import TYPE, Triple, has_datatype
from sparql_abduct.reasoner.change_check import Change, ChangeCheck, axioms_in
from sparql_abduct.reasoner.values.equality import stored_form
from sparql_abduct.reasoner.values.witness import describe, witnesses
from sparql_abduct.results.model import Condition, Fix
from sparql_abduct.results.replacements import PASSING_VALUE, replacement_in_words

# A candidate that scores so much less than another gets under 3% of the confidence, and is not worth its check.
_MOST_BEHIND = 3.5
_MOST_MEASURED = 10
_MOST_PROPOSED = 4


def wrong_facts(situation: Situation, missing: Sequence[Candidate]) -> Iterator[Candidate]:
    """The changes of stored triples that give the tuple. `missing` has the candidates that only add facts."""
    yield from duplicate_candidates(situation)
    if check := change_check_for(situation):
        yield from (replacements := _replacements(situation, check, missing))
        proposed = {each.fix.delete for each in replacements if each.fix}
        yield from (each for each in obstacles(situation, check) if each.fix and each.fix.delete not in proposed)
        yield from missing_ids(situation, check)


def change_check_for(situation: Situation) -> ChangeCheck | None:
    """The check of changes, unless the observation holds as it is or the time ran out before it was rewritten."""
    decision = situation.decision
    if decision.holds or not decision.trial:
        return None
    module = situation.entailment.module_for(decision.observation, decision.trial.rewriting)
    return ChangeCheck(decision, situation.schema, module)


def _replacements(situation: Situation, check: ChangeCheck, missing: Sequence[Candidate]) -> list[Candidate]:
    """The likeliest slips whose mending gives the tuple, one for each stored triple.

    A check costs more than the measures, so one that is far behind the best candidate so far is dropped unchecked.
    """
    fixes = {slip: fix for slip in _suspects(situation, check, missing) if (fix := _fix_of(slip))}
    of_values = (
        slip for slip, fix in fixes.items() if fix.kind == "data" and slip.likeness < ALIKE and not slip.is_in_role
    )
    forced = {slip for slip in of_values if check.contradicts(Change((), _with_examples(fixes[slip]).inserted))}

    def candidate(slip: Slip) -> Candidate:
        fix = replace(fixes[slip], delete=(_as_stored(slip.deleted, situation),))
        measures = tuple(measures_of(slip, situation, is_forced=slip in forced))
        return Candidate("ontology" if fix.kind == "ontology" else "data", _in_words(slip)[0], measures, fix)

    candidates = situation.evidence.awaiting(lambda: [*map(candidate, fixes)])
    best = max([0, *(score(each.measures) for each in missing)])
    mending: dict[tuple[Triple, ...], Candidate] = {}
    for each in sorted(candidates, key=lambda each: -score(each.measures)):
        if score(each.measures) < best - _MOST_BEHIND or len(mending) == _MOST_PROPOSED:
            break
        if each.fix and each.fix.delete not in mending and check.mends(_with_examples(each.fix)):
            mending[each.fix.delete] = each
            best = max(best, score(each.measures))
    return list(mending.values())


def _suspects(situation: Situation, check: ChangeCheck, missing: Sequence[Candidate]) -> list[Slip]:
    """The slips against all wants, each change once, and the plainest first."""
    wants = wants_of(situation, check, [triple for each in missing if each.fix for triple in each.fix.insert])
    wants += of_axioms_behind(wants, situation)
    found = situation.evidence.awaiting(lambda: [slip for want in wants for slip in slips_against(want, situation)])
    by_change: dict[tuple[Triple, Triple], Slip] = {}
    for slip in sorted(found, key=lambda slip: -slip.likeness):
        by_change.setdefault((slip.deleted, slip.inserted), slip)
    return list(by_change.values())[:_MOST_MEASURED]


def _as_stored(triple: Triple, situation: Situation) -> Triple:
    """The triple with its value as the store spells it. A sample has 1.5 for the 1.50 that an update must name."""
    subject, name, value = triple
    if not has_datatype(value):
        return triple
    rows = situation.evidence.surveyor.read(surveys.links(surveys.these([subject]), [name]))
    return subject, name, next((row["y"] for row in rows if "y" in row and stored_form(row["y"]) == value), value)


def _fix_of(slip: Slip) -> Fix | None:
    """The change that mends a slip. None if a value is to be chosen, and none is found that passes the tests."""
    want, inserted, conditions = slip.want, [slip.inserted], list[Condition]()
    if slip.new.value == TO_CHOOSE:
        inserted += ((TO_CHOOSE, TYPE, name) for name in want.classes)
        if (tests := [(test, TO_CHOOSE) for test in want.tests]) and not want.classes:
            if not (example := next(witnesses(tests), None)):
                return None
            conditions.append(Condition(describe(tests), example))
    return Fix(
        "ontology" if axioms_in([slip.inserted]) else "data",
        _in_words(slip)[1],
        delete=(slip.deleted,),
        insert=tuple(inserted),
        conditions=tuple(conditions),
        values=(TO_CHOOSE,) if conditions else (),
    )


def _with_examples(fix: Fix) -> Change:
    examples = {blank: value for condition in fix.conditions for blank, value in condition.example.items()}
    return Change(fix.delete, tuple((s, name, examples.get(o, o)) for s, name, o in fix.insert))


def _in_words(slip: Slip) -> tuple[str, str]:
    """What is wrong, and what to do about it."""
    if slip.new.value != TO_CHOOSE:
        return replacement_in_words(slip.deleted, slip.inserted)
    if slip.want.classes:
        return replacement_in_words(slip.deleted, slip.inserted, f"a {slip.want.classes[0]}")
    return replacement_in_words(slip.deleted, slip.inserted, PASSING_VALUE)
