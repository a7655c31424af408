"""Resolution: a pattern's goal gives way to the facts and conditions of one of its answers."""

from collections.abc import Iterator, Sequence

from sparql_abduct.abduction.patterns import Pattern
from sparql_abduct.logic.atoms import Binding, arguments_of, predicate_of, substitute, unify
from sparql_abduct.logic.terms import Atom


def resolvents(rest: Pattern, goal: Atom, answer: Pattern, offset: int, max_size: float) -> Iterator[Pattern]:
    """The patterns in which the answer takes the goal's place, one for each way in which facts of the two can be the
    same.

    `rest` is the pattern without the goal, and uses no variable from `offset` on.
    """
    answer = answer.under({variable: variable + offset for variable in answer.variables()} if offset else {})
    binding = unify(arguments_of(goal), arguments_of(answer.head), {})
    if binding is None:
        return
    facts = tuple(dict.fromkeys(rest.facts + answer.facts))
    joined = Pattern(rest.head, facts, rest.conditions + answer.conditions, rest.goals)
    # Where two facts of one side coincide, that side has a smaller pattern for the same instances.
    sides = [side for side in (rest.facts, answer.facts) if len(side) > 1]
    for factoring in _factorings(answer.facts, rest.facts, binding, max_size - len(rest.facts)):
        if all(len({substitute(fact, factoring) for fact in side}) == len(side) for side in sides):
            yield joined.under(factoring)


def _factorings(facts: Sequence[Atom], others: Sequence[Atom], binding: Binding, room: float) -> Iterator[Binding]:
    """The ways to let some of the facts each be one of the others, with at most `room` left new."""
    if not facts:
        yield binding
        return
    fact, is_shared = facts[0], False
    for position, other in enumerate(others):
        if (
            predicate_of(other) == predicate_of(fact)
            and len(other) == len(fact)
            and (merged := unify(other, fact, binding)) is not None
        ):
            is_shared = is_shared or merged is binding
            yield from _factorings(facts[1:], [*others[:position], *others[position + 1 :]], merged, room)
    if room > 0 and not is_shared:
        yield from _factorings(facts[1:], others, binding, room - 1)
