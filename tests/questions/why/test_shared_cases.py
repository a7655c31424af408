"""why is exact on the shared generated cases, once some of their explanations are added to their data.

The test takes a sample of them. WHY_CASES=all takes every one.
"""

import json
import os
import re
from functools import cache, partial
from pathlib import Path

import pytest
from rdflib import Graph

from sparql_abduct import KnowledgeBase
from sparql_abduct.owl.axioms import Expression
from tests.support.reference_model import PREFIXES, THING, Case, Query, shortened
from tests.support.why import both_lists, follows, minimal_subsets

CASES = Path(__file__).parents[4] / "shared" / "cases"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are not at hand")
KINDS = {
    "SubClassOf": "subclass",
    "EquivalentTo": "equivalent",
    "DisjointClasses": "disjoint",
    "SubPropertyOf": "subproperty",
    "SubPropertyChain": "chain",
    "InverseOf": "inverse",
    "Characteristics": "is",
    "Domain": "domain",
    "Range": "range",
}


def for_reference(operand):
    if isinstance(operand, Expression):
        return operand.kind, *map(for_reference, operand.operands)
    if operand[0] == "^":
        return f"^{shortened(operand[1:])}"
    return THING if operand.endswith("#Thing>") else shortened(operand)


def facts_with_explanations(entry):
    """The case's data with its first, middle and last explanation, each with individuals of its own."""
    facts = {tuple(line.split()[:3]) for line in entry["data"].splitlines() if line.startswith(":")}
    explanations = entry["required"]
    for number in {0, len(explanations) // 2, len(explanations) - 1} if explanations else ():
        facts |= {tuple(fact.replace("_:", f":new{number}").split()) for fact in explanations[number]}
    return sorted(facts)


@pytest.mark.parametrize("name", ["el", "ql", "rl", "horn", "chains"])
def test_both_lists_are_exact(name):
    entries = map(json.loads, (CASES / f"{name}.jsonl").read_text().splitlines())
    answerable = [entry for entry in entries if entry["holds"] or entry["required"]]
    for entry in answerable[:: 1 if os.environ.get("WHY_CASES") == "all" else 25]:
        facts = facts_with_explanations(entry)
        data = Graph().parse(data=PREFIXES + "".join(f"{' '.join(fact)} ." for fact in facts))
        kb = KnowledgeBase(Graph().parse(data=entry["ontology"]), data, summary_max_age=0)
        result = kb.why(entry["query"], entry["answer"], limit="all")
        assert result.status == "answer" and result.complete, (entry["name"], result.incomplete)

        axioms = tuple((KINDS[each.kind], *map(for_reference, each.operands)) for each in kb.ontology.axioms)
        patterns = tuple(tuple(each.split()) for each in re.search("{(.*)}", entry["query"])[1].split(" . "))
        holds = cache(partial(follows, Case((), (), axioms, (), Query((), patterns), entry["answer"])))
        justifications, removals = both_lists(result)
        for support in map(frozenset, justifications):
            assert holds(support) and not any(holds(support - {fact}) for fact in support), entry["name"]
        used = {fact for support in justifications for fact in support}
        hitting = minimal_subsets(used, lambda gone, lists=justifications: not any(map(gone.isdisjoint, lists)))
        assert removals == hitting and len(set(justifications)) == len(justifications), entry["name"]
        # A justification that was not listed would outlast one of these removals.
        assert not any(holds(frozenset(facts).difference(gone)) for gone in removals), entry["name"]
