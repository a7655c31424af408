"""Replaces a fix that would state a defined class by the facts from which that class follows.

Not "record the concert as bookable", but "record the permit of its venue as approved".
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from sparql_abduct.logic.terms import THING, TYPE, Term, Triple, can_be_named
from sparql_abduct.owl.axioms import Expression, conjuncts, is_data_range
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.audit.mending.checks import Checks
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.scene import link_between
from sparql_abduct.results.additions import addition_in_words

_DEEPEST = 3
_MOST_DEFINITIONS = 3
_MOST_VALUES = 2
_NEW = "_:u0"


def unfolded(proposal: Proposal, stated: Collection[Term], ontology: Ontology, checks: Checks) -> Iterator[Proposal]:
    """The proposals to try in the place of this one, and last itself. `stated` are classes that the peers store."""
    fix = proposal.fix
    if not fix.delete and len(fix.insert) == 1:
        [(individual, name, value)] = fix.insert
        if name == TYPE and value in ontology.definitions and value not in stated:
            for triples in _ways_into(value, individual, ontology, checks, _DEEPEST):
                yield Proposal(replace(fix, message=addition_in_words(triples), insert=triples))
    yield proposal


def _ways_into(
    condition: str, individual: Term, ontology: Ontology, checks: Checks, depth: int
) -> Iterator[tuple[Triple, ...]]:
    """Facts that may be all which the individual lacks of a condition. Those about stored individuals come first."""
    if not isinstance(condition, Expression):
        for definition in sorted(ontology.definitions.get(condition, ()))[: _MOST_DEFINITIONS if depth else 0]:
            for each in conjuncts(definition):
                yield from _ways_into(each, individual, ontology, checks, depth - 1)
        if condition != THING:
            yield ((individual, TYPE, condition),)
    elif condition.kind == "value":
        yield (link_between(individual, *condition.operands),)
    elif condition.kind == "some" and not is_data_range(filler := condition.operands[1]):
        role = condition.operands[0]
        values = sorted(filter(can_be_named, checks.values(role, individual, _MOST_VALUES + 1)))
        for value in values if len(values) <= _MOST_VALUES else ():
            yield from _ways_into(filler, value, ontology, checks, depth)
        if not isinstance(filler, Expression):
            yield link_between(individual, role, _NEW), *([(_NEW, TYPE, filler)] if filler != THING else [])
