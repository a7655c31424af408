"""The frontier of a set of facts: a few sets into which every strictly more general one can be mapped.

If none of them explains the observation, nothing more general does, and the facts are a representative explanation.
That takes a forward check for each, and no search. The construction is that of ten Cate and Dalmau, "Conjunctive
Queries: Unique Characterizations and Exact Learnability". For takes(ann, u), Course(u), each individual is split:

    ann   into itself and a stranger
    u     into one that is not taken by ann, and one that is no Course
"""

from collections.abc import Iterator, Sequence
from itertools import product

from sparql_abduct.logic.atoms import (
    arguments_of,
    components,
    constants_of,
    is_binary,
    predicate_of,
    rename,
    terms_of,
    variables_of,
)
from sparql_abduct.logic.terms import Argument, Atom, Term, is_blank


def frontier(facts: Sequence[Atom]) -> list[list[Atom]] | None:
    """The most specific sets of facts that are strictly more general than these.

    There is one set for each part that fresh individuals hold together. None if those form a cycle, as the frontier is
    endless then.
    """
    fresh: dict[Argument, Argument] = {term: n for n, term in enumerate(filter(is_blank, constants_of(facts)))}
    parts = components(rename(fact, fresh) for fact in facts)
    if not all(map(_is_tree, parts)):
        return None
    return [
        [
            instance
            for fact in facts
            for instance in _instances(fact, part if rename(fact, fresh) in part else (), fresh)
        ]
        for part in parts
    ]


def _is_tree(part: Sequence[Atom]) -> bool:
    links = sum(is_binary(atom) and all(isinstance(end, int) for end in arguments_of(atom)) for atom in part)
    return links == max(len(variables_of(part)) - 1, 0)


def _instances(fact: Atom, part: Sequence[Atom], fresh: dict[Argument, Argument]) -> Iterator[Atom]:
    """The fact between all copies of its terms. In the part that is weakened, that leaves out the fact itself."""

    def copies(term: Term) -> list[Term]:
        """The copies that stand for the term. The first is the one that must not get this fact."""
        if term not in fresh:
            return [term, f"_:stranger{term}"]
        lacking = sorted((atom for atom in part if fresh[term] in atom), key=lambda atom: atom != rename(fact, fresh))
        return [f"{term}less{part.index(atom)}" for atom in lacking] or [term]

    instances: list[Atom] = [(predicate_of(fact), *terms) for terms in product(*map(copies, terms_of(fact)))]
    yield from instances[1:] if part else instances
