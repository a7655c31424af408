"""Asks why, and lists justifications and removals by their definitions, one subset of the data at a time."""

from dataclasses import replace
from functools import cache
from itertools import combinations

from tests.support import reference
from tests.support.reference_model import shortened
from tests.support.small_questions import in_words, knowledge_base
from tests.support.turtle import PROLOGUE

SAME_AS = "owl:sameAs"


def why_small(ontology, data, query, answer=None, **options):
    """Asks about ?x, unless the answer maps variables itself."""
    answer = {"x": answer} if isinstance(answer, str) else answer
    return knowledge_base(ontology, data).why(PROLOGUE + query, answer, **options)


def justifications_of(result):
    return {in_words(each.stored) for each in result.justifications}


def removals_of(result):
    return {in_words(fix.delete) for fix in result.fixes if fix.kind == "data"}


def both_lists(result):
    """The justifications and the removals, as the reference writes them. A set that comes twice stays twice."""

    def written(sets):
        short = (tuple(SAME_AS if "sameAs" in term else shortened(term) for term in fact) for fact in sets)
        return tuple(sorted(short))

    removals = (fix.delete for fix in result.fixes if fix.kind == "data")
    return sorted(written(each.stored) for each in result.justifications), sorted(map(written, removals))


def minimal_subsets(facts, test):
    found = []
    for size in range(len(facts) + 1):
        for subset in combinations(sorted(facts), size):
            if not any(set(each) <= set(subset) for each in found) and test(frozenset(subset)):
                found.append(subset)
    return sorted(found)


def enumerated(facts, holds):
    """The minimal subsets for which `holds` is true, and the minimal ones without which it is false."""
    holds = cache(holds)
    return minimal_subsets(facts, holds), minimal_subsets(facts, lambda gone: not holds(frozenset(facts) - gone))


def follows(case, facts):
    """Whether the case's tuple follows from these facts, with one name for all that owl:sameAs ties."""
    names = {}
    for one, link, other in sorted(facts):
        one, other = names.get(one, one), names.get(other, other)
        if link == SAME_AS and one != other:
            names = {name: one if kept == other else kept for name, kept in names.items()} | {other: one}

    def merged(part):
        return tuple(map(merged, part)) if isinstance(part, tuple) else names.get(part, part)

    data = merged(tuple(fact for fact in facts if fact[1] != SAME_AS))
    query = replace(case.query, patterns=merged(case.query.patterns))
    answer = {variable: merged(term) for variable, term in case.answer.items()}
    return reference.is_answer(replace(case, axioms=merged(case.axioms), data=data, query=query, answer=answer))
