"""Each shortcut of the search, against the search without it, on cases too large for the reference."""

import math
from dataclasses import replace

import pytest

from sparql_abduct.abduction import abducer, conditions, search, verdict_logs
from sparql_abduct.abduction.size_bounds import SizeBounds
from sparql_abduct.reasoner.datalog import tbox
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import RoleHierarchy
from sparql_abduct.reasoner.datalog.roundabout import RoundaboutRules
from sparql_abduct.reasoner.datalog.told import ToldConsequences
from sparql_abduct.results.identity import id_of
from tests.support import reference, small_questions
from tests.support.generate import PROFILES
from tests.support.generated_questions import ask, base_of, crowded_case, listed, seeds, take_every_shortcut
from tests.support.reference_chase import DEPTH
from tests.support.reference_model import shortened

CASES = pytest.mark.parametrize(("profile", "seed"), [(profile, seed) for profile in PROFILES for seed in seeds(4)])


@CASES
def test_shortcuts_change_nothing(profile, seed, monkeypatch):
    case = crowded_case(profile, seed)
    kb = base_of(case, summary_max_age=60)
    kb.summaries.refresh()
    with monkeypatch.context() as patch:
        take_every_shortcut(patch)
        quick = listed(ask(kb, case))

    monkeypatch.setattr(abducer, "_LOOKAHEAD", math.inf)
    monkeypatch.setattr(search, "FIRST_SWEEP", math.inf)
    monkeypatch.setattr(ToldConsequences, "follows", lambda self, rule, consequence: False)
    monkeypatch.setattr(RoundaboutRules, "leads_round", lambda *_: False)
    monkeypatch.setattr(RoleHierarchy, "_covers", lambda self, general, special: False)
    monkeypatch.setattr(SizeBounds, "_facts_needed", lambda self, assumed, goals: 0)
    monkeypatch.setattr(tbox, "MOST_EXISTENTIALS", -1)
    monkeypatch.setattr(conditions, "FEW", 100)
    monkeypatch.setattr(conditions, "_PATIENCE", 0)
    monkeypatch.setattr(Program, "_effect", lambda self, name, arity: name)
    monkeypatch.setattr(verdict_logs.Partitioner, "split", lambda self, rows, log: (rows[:1], [[r] for r in rows[1:]]))
    plain = listed(ask(base_of(case), case))

    assert sorted(quick) == sorted(plain), case
    assert len(set(quick)) == len(quick)
    assert all(reference.is_explanation(case, facts, DEPTH + 1) for facts in quick[:: len(quick) // 5 + 1])


@CASES
def test_limits_and_families_cut_the_same_set(profile, seed, monkeypatch):
    monkeypatch.setattr(abducer, "FIRST_STEPS", 20)
    monkeypatch.setattr(abducer, "FIRST_VERDICTS", 2)
    case = crowded_case(profile, seed)
    kb = base_of(case)
    whole = listed(ask(kb, case))

    cut = ask(kb, case, limit=7)
    assert set(listed(cut)) <= set(whole)
    assert [*map(len, listed(cut))] == [*map(len, whole[:7])]
    assert ("limit" in [gap.reason for gap in cut.incomplete]) == (len(whole) > 7)

    assert listed(ask(kb, case, limit=3, offset=4)) == listed(cut)[4:]

    in_portions = ask(kb, case, group=True, limit=100_000).explanations
    assert sum(family.count for family in in_portions) == len(whole)
    for family in in_portions[-1:]:
        assert len(set(listed(ask(kb, case, family=id_of(family), limit=100_000)))) == family.count

    families = ask(kb, case, group=True).explanations
    assert sum(family.count for family in families) == len(whole)
    for family in families[:: len(families) // 2 + 1]:
        members = listed(ask(kb, case, family=id_of(family)))
        assert len(set(members)) == family.count
        assert set(members) <= set(whole)


@CASES
def test_a_proof_needs_only_its_own_facts(profile, seed):
    case = crowded_case(profile, seed)
    result = ask(base_of(case), case, limit=4, proofs=True)
    given = {*case.data, *(axiom[1:] for axiom in case.axioms if axiom[0] == "fact")}
    given |= {(axiom[1], "a", axiom[2]) for axiom in case.axioms if axiom[0] == "type"}
    for proof in [result.proof] if result.status == "answer" else [entry.proof for entry in result.explanations]:
        stored, assumed = ([tuple(map(shortened, fact)) for fact in facts] for facts in (proof.stored, proof.assumed))
        assert set(stored) <= given
        alone = replace(case, data=(*stored, *assumed))
        assert reference.is_answer(alone, DEPTH + 1), case


def test_one_verdict_serves_individuals_that_pass_a_filter_through_different_neighbours(monkeypatch):
    """Else each item is checked apart, against every price in euros."""
    verdicts, split = [], verdict_logs.Partitioner.split
    monkeypatch.setattr(verdict_logs.Partitioner, "split", lambda *given: verdicts.append(1) or split(*given))
    pattern = '?x a :Offer ; :price [ :currency "EUR" ] ; :from [ :code ?code ] . FILTER (?code > 0)'

    def verdicts_for(items):
        verdicts.clear()
        stored = (
            f':i{n} :price :p{n} ; :from :s{n} . :p{n} :currency "EUR" . :s{n} :code {n + 1} .' for n in range(items)
        )
        result = small_questions.ask(":Offer a owl:Class .", " ".join(stored), pattern, abducible=[":Offer"])
        assert small_questions.explanations_of(result) == {f"i{n} type Offer" for n in range(items)}
        return len(verdicts)

    assert verdicts_for(40) == verdicts_for(10)
