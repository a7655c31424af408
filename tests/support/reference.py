"""Certain answers and explanations by their definitions, tried one candidate at a time.

The chase is cut at `depth`, so a rare entailment needs a larger one. What is entailed is always right.
"""

from itertools import combinations, permutations, product

from tests.support.reference_chase import DEPTH, Model, is_named


def chase(case, depth=DEPTH):
    """The model of the ontology and the data. The observation's individuals exist, even if no fact has them."""
    return Model(case.axioms, depth).extended(case.data, individuals_of(case.query.bound(case.answer).patterns))


def certain_answers(case, depth=DEPTH):
    """The tuples of names that the query selects in every model. An ASK that holds gives the empty tuple."""
    model = Model(case.axioms, depth).extended(case.data, individuals_of(case.query.patterns))
    return {tuple(binding[variable] for variable in case.query.selected) for binding in model.matches(case.query)}


def is_answer(case, depth=DEPTH):
    return chase(case, depth).entails(case.query.bound(case.answer))


def is_explanation(case, facts, depth=DEPTH):
    before = chase(case, depth)
    after = before.extended(facts)
    return after.entails(case.query.bound(case.answer)) and after.contradictions == before.contradictions


def explanations(case, depth=DEPTH):
    """What `why_not` should return for the case's options, each in canonical form."""
    found = minimal_explanations(case, depth)
    if case.options.get("mode", "representative") == "representative":
        found = {facts for facts in found if not any(subsumes(o, facts) and not subsumes(facts, o) for o in found)}
    if case.options.get("nontrivial"):
        observation = case.query.bound(case.answer)
        found = {facts for facts in found if not Model(()).extended(facts).entails(observation)}
    if case.options.get("minimal") == "cardinality":
        found = {facts for facts in found if len(facts) == min(map(len, found))}
    return found


def minimal_explanations(case, depth=DEPTH):
    """Grows sets of facts by one at a time, as long as all their subsets fall short without a contradiction."""
    observation = case.query.bound(case.answer)
    start = chase(case, depth)
    if start.entails(observation):
        return set()
    max_size = case.options.get("max_size", len(observation.patterns) + 2)
    found, short, size = set(), {(): start}, 0
    while short and size != max_size:
        size += 1
        tried, still_short = set(), {}
        for facts, model in short.items():
            for fact in candidate_facts(case, start, facts):
                if model.holds(fact) or (larger := canonical((*facts, fact))) in tried:
                    continue
                tried.add(larger)
                if not all(canonical(subset) in short for subset in combinations(larger, size - 1)):
                    continue
                # Renaming the fresh individuals makes the smaller set's model of no use.
                extended = model.extended([fact]) if set(larger) == {*facts, fact} else start.extended(larger)
                if extended.contradictions != start.contradictions:
                    continue
                if extended.entails(observation):
                    found.add(larger)
                elif size != max_size:
                    still_short[larger] = extended
        short = still_short
    return found


def candidate_facts(case, model, chosen=()):
    """The facts that could join those already chosen."""
    individuals = {x for x in model.individuals if is_named(x)}
    if case.options.get("mode") != "named":
        individuals |= {f"_:u{n}" for n in range(len(fresh_in(chosen)) + 2)}
    elif "domain" in case.options:
        individuals = {*case.options["domain"], *individuals_of(case.query.bound(case.answer).patterns)}
    abducible = set(case.options.get("abducible", case.classes + case.properties))
    abducible -= set(case.options.get("exclude", ()))
    individuals = sorted(individuals)
    facts = [(x, "a", name) for name in case.classes if name in abducible for x in individuals]
    return facts + [(x, p, y) for p in case.properties if p in abducible for x, y in product(individuals, repeat=2)]


def subsumes(general, specific):
    """Whether some substitution of its fresh individuals makes `general` a subset of `specific`."""
    if not {_predicate(fact) for fact in general} <= {_predicate(fact) for fact in specific}:
        return False
    for images in product(specific, repeat=len(general)):
        substitution = {}
        if all(
            (substitution.setdefault(term, image) if term[0] == "_" else term) == image
            for fact, target in zip(general, images, strict=True)
            for term, image in zip(fact, target, strict=True)
        ):
            return True
    return False


def canonical(facts):
    """The same tuple for sets of facts that differ only in the names of fresh individuals."""
    if not fresh_in(facts):
        return tuple(sorted(map(tuple, facts)))

    def renamed(ordered):
        names = {name: f"_:u{n}" for n, name in enumerate(fresh_in(ordered))}
        return tuple(tuple(names.get(term, term) for term in fact) for fact in ordered)

    return min(map(renamed, permutations(facts)))


def fresh_in(facts):
    return list(dict.fromkeys(term for fact in facts for term in fact if term[0] == "_"))


def individuals_of(patterns):
    return {term for s, p, o in patterns for term in ((s,) if p == "a" else (s, o)) if term[0] == ":"}


def _predicate(fact):
    return fact[2] if fact[1] == "a" else fact[1]
