"""The sentences that give the counts behind a score. Terms stand in them in full, until their labels are known."""

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.counts import Clue, End
from sparql_abduct.evidence.odds import Gap
from sparql_abduct.logic.rules import Role, property_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.prose import counted, links_in_words, quoted, share_in_words

SELF_LINK = "It links an individual to itself."
CYCLE = "It closes a cycle in a hierarchy."


def of_gap(end: End, gap: Gap, peer_class: Term | None, far_class: Term | None) -> tuple[str, ...]:
    if not gap.of_peers:
        return ()
    share = share_in_words(gap.peers_with_more, len(gap.of_peers), peer_class or "candidate")
    far = far_class and f"a {far_class}"
    return (f"{end.individual} has {links_in_words(gap.own, end.role, far)}; {share} {_more(gap.own)}.",)


def _more(own: int) -> str:
    return "more" if own else "one"


def of_clue(end: End, other: Term, clue: Clue) -> str:
    steps = " and then ".join(quoted(property_of(role)) for role in clue.path)
    joined = f"are joined by {steps}" if steps else clue.likeness
    return f"{end.individual} and {other} {joined}, like {clue.hits} of {counted(clue.pairs, 'linked pair')}."


def of_favourite(end: End, value: Term, comparison: Comparison, have: int) -> str:
    share = share_in_words(have, len(comparison.of_peers), comparison.peer_class or "candidate")
    return f"{end.individual} has {links_in_words(0, end.role, value)}; {share} one."


def all_taken(role: Role, sampled: int) -> str:
    return f"Each of {sampled} stored candidates has its one {quoted(property_of(role))} link already."


def of_second_class(individual: Term, name: Term, comparison: Comparison | None, have: int) -> tuple[str, ...]:
    if not comparison or not comparison.of_peers:
        return ()
    share = share_in_words(have, len(comparison.of_peers), comparison.peer_class or "candidate")
    return (f"{individual} is a {comparison.peer_class}; {share} the class {name} too.",)


def of_side_effect(end: End, name: Term) -> str:
    return f"It would make {end.individual} a {name} too."


def unclassified(individual: Term) -> str:
    return f"{individual} has no class."


def of_fit(individual: Term, name: Term, likeness: float, members: int) -> str:
    return (
        f"In its properties and name, {individual} is {likeness:.0%} like {members} stored {name}{'s' * (members > 1)}."
    )


def unused(name: Term) -> str:
    return f"The data never uses {quoted(name)}."
