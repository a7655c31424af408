"""Sets the members' fixes against each other, so that those which stay sure can be applied together."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.audit.mending.checks import Checks
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.reasoner.change_check import Change


def shares_among_rivals(chosen: Iterable[tuple[Term, Proposal]]) -> dict[Change, float]:
    """For changes of which only one is needed, the factor that leaves them a confidence of 1 between them.

    Those mend the same individual in different gaps, or take the same value where that has room for one link.
    """
    rivals: dict[Hashable, dict[Change, float]] = defaultdict(dict)
    for member, proposal in chosen:
        for contested in filter(None, (member, proposal.takes)):
            rivals[contested][proposal.change] = proposal.fix.confidence
    shares: dict[Change, float] = {}
    for confidences in rivals.values():
        if (total := sum(confidences.values())) > 1:
            shares |= {change: min(1 / total, shares.get(change, 1)) for change in confidences}
    return shares


def in_conflict(sure: Mapping[Change, Sequence[Term]], checks: Checks) -> set[Change]:
    """The changes that contradict others, or after which others no longer give their members."""
    changes = list(sure)
    # Of two that clash, each order finds the later one.
    found = {each for order in (changes, changes[::-1]) for each in _clashing([], order, checks)}
    together = _joined([change for change in changes if change not in found])
    if together.deleted or checks.has_negation:
        pairs = [(member, change) for change in changes if change not in found for member in sure[change]]
        verdicts = checks.for_each(lambda pair: checks.holds_after(pair[0], together), pairs)
        found.update(change for (_, change), holds in zip(pairs, verdicts, strict=True) if not holds)
    return found


def _clashing(accepted: Sequence[Change], changes: Sequence[Change], checks: Checks) -> list[Change]:
    """Those of the changes that contradict the accepted ones and those before them. It halves the list to find them."""
    if not changes or not checks.for_each(checks.contradicts, [_joined([*accepted, *changes])])[0]:
        return []
    if len(changes) == 1:
        return list(changes)
    first, second = changes[: len(changes) // 2], changes[len(changes) // 2 :]
    found = _clashing(accepted, first, checks)
    return found + _clashing([*accepted, *(each for each in first if each not in found)], second, checks)


def _joined(changes: Sequence[Change]) -> Change:
    deleted, inserted = ({triple for change in changes for triple in change[side]} for side in (0, 1))
    return Change(tuple(sorted(deleted)), tuple(sorted(inserted)))


def doubted(proposal: Proposal, factor: float, reason: str) -> Proposal:
    """The proposal with less confidence, and the reason for that."""
    fix = proposal.fix
    return proposal._replace(fix=replace(fix, confidence=fix.confidence * factor, reasons=(*fix.reasons, reason)))
