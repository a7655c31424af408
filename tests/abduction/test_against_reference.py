"""The engine against the brute-force reference, on generated questions."""

import pytest

from tests.support import reference
from tests.support.generate import CLAUSE_PROFILES, NOMINAL_PROFILES, PROFILES, generate_case
from tests.support.generated_questions import ask, base_of, seeds, take_every_shortcut
from tests.support.reference_chase import DEPTH
from tests.support.reference_model import shortened

SEEDS = seeds(15)
# Some profiles have constructs that are not fully used. These are the shares of their results that may be incomplete,
# just above what the seeds give: in the usual short run, and in one of 200 seeds or more.
MOST_INCOMPLETE = {
    "chains": (0.07, 0.07),
    "automata": (0, 0.06),
    "constraints": (0.14, 0.21),
    "counting": (0.34, 0.31),
    "rules": (0.21, 0.33),
    "values": (0.74, 0.52),
    "enumerations": (0.34, 0.25),
}


def allowance(profile):
    """How many of the profile's results may be incomplete."""
    short, long = MOST_INCOMPLETE.get(profile, (0, 0))
    return len(SEEDS) * (short if range(15) == SEEDS else long if len(SEEDS) >= 200 else max(short, long))


def difference(profile, case, result, depth):
    listed = [
        reference.canonical([tuple(map(shortened, fact)) for fact in entry["facts"]])
        for entry in result["explanations"]
    ]
    if len(set(listed)) < len(listed):
        return "an explanation is listed twice"
    if [*map(len, listed)] != sorted(map(len, listed)):
        return "not smallest first"
    is_answer = reference.is_answer(case, depth)
    if result["status"] == "answer" and not is_answer:
        return "the tuple is no answer"
    # A clause, or an implied individual's value, is not used to find contradictions, which the result must then say.
    has_clause = any(axiom[0] == "rule" or "min 2" in str(axiom) for axiom in case.axioms)
    has_value = profile == "values" and any("a given value" in gap["message"] for gap in result["incomplete"])
    if not result["complete"] and (has_clause or has_value):
        observation, model = case.query.bound(case.answer), reference.chase(case, depth)
        return None if all(model.extended(facts).entails(observation) for facts in listed) else "no explanation"
    if unsound := [facts for facts in listed if not reference.is_explanation(case, facts, depth)]:
        return f"no explanation: {unsound[0]}"
    if not result["complete"]:
        return None
    expected = reference.explanations(case, depth)
    if expected != set(listed):
        return f"missing: {sorted(expected - set(listed))[:3]}, wrong: {sorted(set(listed) - expected)[:3]}"
    status = "answer" if is_answer else "explained" if expected else "unexplained"
    return None if result["status"] == status else f"the status is {result['status']}, not {status}"


def family_difference(case, result):
    families = ask(base_of(case), case, group=True).to_json()
    if result["complete"] and not families["complete"]:
        return f"the families are incomplete: {families['incomplete']}"
    total = sum(family.get("count", 0) for family in families["explanations"])
    if result["complete"] and total != len(result["explanations"]):
        return f"the families count {total} explanations, not {len(result['explanations'])}"
    return None


@pytest.mark.parametrize("as_if_large", [False, True])
@pytest.mark.parametrize("profile", PROFILES + CLAUSE_PROFILES + NOMINAL_PROFILES)
def test_explanations_are_those_of_the_definitions(profile, as_if_large, monkeypatch):
    if as_if_large:
        take_every_shortcut(monkeypatch)
    faults, incomplete = [], []
    for seed in (seed + 1_000 * as_if_large for seed in SEEDS):
        case = generate_case(profile, seed)
        result = ask(base_of(case), case, findings=True).to_json()
        # A difference may be due to the reference's bound, so a deeper chase has the last word.
        fault = difference(profile, case, result, DEPTH) and difference(profile, case, result, DEPTH + 3)
        if fault := fault or family_difference(case, result):
            faults.append(f"seed {seed}: {fault}\n{case}")
        if not result["complete"]:
            incomplete.append((seed, result["incomplete"]))
    assert not faults, "\n\n".join(faults)
    assert len(incomplete) <= allowance(profile), incomplete
