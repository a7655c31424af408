"""The engine against HermiT, on ontologies that go beyond Horn logic. A complete result must be just HermiT's."""

import random
from itertools import combinations

import rdflib

from tests.support import hermit
from tests.support.generate import CLASSES, PROPERTIES
from tests.support.generated_questions import ask, base_of, listed, seeds
from tests.support.reference_model import THING, Case, Query

INDIVIDUALS = (":a", ":b")
ROLES = PROPERTIES[:2]


def generated(seed):
    """The data is two links, which no axiom here contradicts by itself."""
    rng = random.Random(seed)

    def axiom():
        (first, second, third, fourth), role = rng.sample(CLASSES, 4), rng.choice(ROLES)
        filler, union = rng.choice([THING, third]), ("or", second, third)
        beyond = [
            ("subclass", first, union),
            ("subclass", first, (rng.choice(["only", "some"]), role, union)),
            ("subclass", ("some", role, first), union),
            ("equivalent", first, union),
            ("subclass", first, ("or", ("some", role, second), ("some", role, third))),
            ("equivalent", first, ("and", second, (rng.choice(["min 2", "only"]), role, fourth))),
            ("subclass", ("min 2", role, filler), first),
            ("subclass", first, (rng.choice(["min 2", "max 2", "max 1"]), role, filler)),
            ("subclass", first, ("and", ("min 2", role, filler), ("max 2", role, filler))),
            ("subclass", first, (rng.choice(["only", "some"]), role, ("one of", *rng.sample([*INDIVIDUALS, ":c"], 2)))),
            ("subclass", first, ("some", role, ("and", second, ("value", rng.choice(ROLES), rng.choice(INDIVIDUALS))))),
            ("disjoint", first, (rng.choice(["only", "some"]), role, ("not", second))),
        ]
        horn = [("subclass", first, second), ("disjoint", first, second)] * 2
        return beyond, [*horn, ("subclass", first, ("some", role, second)), ("subclass", ("some", role, first), second)]

    axioms = [rng.choice(axiom()[0]) for _ in range(rng.randint(1, 2))]
    axioms += [rng.choice(axiom()[1]) for _ in range(rng.randint(1, 4))]
    data = (":a", rng.choice(ROLES), ":b"), (":b", rng.choice(ROLES), ":c")
    goal, role = rng.choice(CLASSES), rng.choice([None, None, *ROLES])
    patterns = (("?x", role, "?y"), ("?y", "a", goal)) if role else (("?x", "a", goal),)
    options = {"mode": "named", "domain": INDIVIDUALS, "max_size": 2, "limit": "all"}
    options["abducible"] = [*rng.sample(CLASSES, 3), *rng.sample(ROLES, rng.randint(0, 1))]
    case = Case(CLASSES, ROLES, tuple(axioms), data, Query(("?x",), patterns), {"x": ":a"}, options)
    return case, hermit.restriction(role, goal) if role else goal


def candidates(case):
    names = case.options["abducible"]
    facts = [(x, "a", name) for x in INDIVIDUALS for name in names if name in CLASSES]
    facts += [(x, name, y) for x in INDIVIDUALS for y in INDIVIDUALS for name in names if name in ROLES]
    return [frozenset(some) for size in range(3) for some in combinations(facts, size)]


def test_complete_results_are_those_of_hermit(tmp_path):
    hermit.require_hermit()
    cases, problems, tests = [], [], []
    for seed in seeds(16):
        case, goal = generated(seed)
        graph = rdflib.Graph().parse(data=case.ontology_turtle() + case.data_turtle())
        cases.append((seed, case))
        problems.append(hermit.Problem(graph, [*INDIVIDUALS, ":c"]))
        tests.append({facts: problems[-1].add(sorted(facts), ":a", goal) for facts in candidates(case)})
    complete, faults = 0, []
    for (seed, case), names, empty in zip(cases, tests, hermit.unsatisfiable(problems, tmp_path), strict=True):
        sufficient = {facts for facts, (_, denial) in names.items() if denial in empty}
        consistent = {facts for facts in sufficient if names[facts][0] not in empty}
        expected = {facts for facts in consistent if not any(other < facts for other in consistent)}
        result = ask(base_of(case), case)
        found = {frozenset()} if result.status == "answer" else set(map(frozenset, listed(result)))
        complete += result.complete
        if not found <= sufficient or (result.complete and found != expected):
            faults.append(f"seed {seed}: missing {expected - found}, wrong {found - expected}\n{case}")
    assert not faults, "\n\n".join(faults)
    assert complete >= len(cases) // 3
