"""The sentences that give the counts behind a score. Terms stand in them in full, until their labels are known."""

from collections.abc import Sequence

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.counts import Clue, End
from sparql_abduct.evidence.groups import PeerGroup, Share
from sparql_abduct.evidence.habits import Habit
from sparql_abduct.evidence.odds import Gap
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.results.prose import against, listed, quoted
from sparql_abduct.results.statements import number_of_links

SELF_LINK = against("It links an individual to itself.")
CYCLE = against("It closes a cycle in a hierarchy.")
_THE_SAME = 0.995


def of_gap(end: End, gap: Gap, comparison: Comparison, far_class: Term | None) -> tuple[str, ...]:
    share = comparison.with_any()._replace(have=gap.peers_with_more)
    if is_inverse(end.role) and gap.own and not far_class:
        far_class = min(set.intersection(*map(set, comparison.own.values() or [()])), default=None)
    links = number_of_links(end.individual, end.role, gap.own, far_class)
    if is_inverse(end.role) and share.group and gap.of_peers and max(gap.of_peers) < gap.own:
        other = share.group.noun(is_plural=not share.is_whole)
        rivals = f"other {other}" if share.is_whole else f"of {share.counted:,} {other} in a sample"
        return (f"{links}, more than for any {rivals}.",)
    more = _more(gap.own, end.role)
    others = share.in_words(f"has {more}", f"have {more}")
    # A value that many share draws further links, so their number is no objection.
    if _is_usual(gap) and not (gap.own and is_inverse(end.role)):
        return (against(f"{links}. {others}" if gap.own else f"{links}, but that is usual. {others}"),)
    return (f"{links}. {others}",)


def _is_usual(gap: Gap) -> bool:
    """Whether most peers have no more links than the individual."""
    return 2 * gap.peers_with_more < len(gap.of_peers)


def of_candidate(end: End, gap: Gap) -> tuple[str, ...]:
    if len(gap.of_peers) < 2 or _is_usual(gap):
        return ()
    more, verb = gap.peers_with_more, "have" if gap.peers_with_more > 1 else "has"
    share = f"{more} of {len(gap.of_peers)} others in a sample {verb} {_more(gap.own, end.role)}."
    return (f"{number_of_links(end.individual, end.role, gap.own)}. {share}",)


def _more(own: int, role: Role) -> str:
    if is_inverse(role):
        return "more such links" if own else "such a link"
    return "more" if own else "one"


def of_clue(end: End, other: Term, clue: Clue) -> str:
    name = quoted(property_of(end.role))
    number = "all" if clue.hits == clue.pairs > 1 else f"{clue.hits} of"
    links = f"{number} {clue.pairs} {name} link{'s' * (clue.pairs > 1)} in a sample"
    if tuple(clue.path) == (inverse(end.role),):
        return f"The link is stored in the other direction, and both directions are stored for {links}."
    path = "/".join("^" * is_inverse(role) + quoted(property_of(role)) for role in clue.path)
    joined = f"reaches {other} by {path}" if path else f"and {other} {clue.likeness}"
    return f"{end.individual} {joined}. The same holds for the two ends of {links}."


def of_habit(end: End, value: Term, habit: Habit) -> str:
    near, far = ("to", "come from") if is_inverse(end.role) else ("from", "lead to")
    whose = "" if habit.group == PeerGroup(end.role) else f" {near} {habit.group.noun(is_plural=True)}"
    links = f"{habit.links:,} {quoted(property_of(end.role))} links{whose}"
    return f"In a sample of {links}, {habit.favourites[value]:,} {far} {value}."


def likeliest(values: Sequence[tuple[Term, float]]) -> str:
    named = listed([f"{value} ({chance:.0%})" for value, chance in values])
    return f"The likeliest {'values are' if values[1:] else 'value is'} {named}."


def all_taken(role: Role, sampled: int) -> str:
    return f"Each of {sampled} candidates in a sample has its one {quoted(property_of(role))} link already."


def of_second_class(name: Term, share: Share) -> tuple[str, ...]:
    words = share.in_words(f"is also a {name}", f"are also {name}s")
    return (words if share.have else against(words),) if share.counted else ()


def of_side_effect(end: End, name: Term) -> str:
    return against(f"It would make {end.individual} a {name} too.")


def unclassified(individual: Term) -> str:
    return f"{individual} has no class."


def of_fit(individual: Term, name: Term, likeness: float, compared: int, members: int) -> str:
    others = f"{compared} {name}s" if compared > 1 else name
    others = f"the {'only ' * (compared == 1)}{others}" if compared >= members else f"{others} in a sample"
    if likeness > _THE_SAME:
        return f"{individual} has the same properties as {others}."
    degree = "much like" if likeness > 2 / 3 else "partly like" if likeness > 1 / 3 else "unlike"
    sentence = f"In its properties and its name, {individual} is {degree} {others}."
    return against(sentence) if degree == "unlike" else sentence


def unused(name: Term) -> str:
    return against(f"The data never uses {quoted(name)}.")
