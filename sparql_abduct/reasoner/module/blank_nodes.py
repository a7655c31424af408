"""Names for the blank nodes of the data that hold across requests.

A store's labels mean something only within one reply. So each connected group of blank nodes is
fetched whole, in the request that meets it, and named after its content.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.facts import Sources
from sparql_abduct.logic.rules import Role, inverse, property_of
from sparql_abduct.logic.terms import ABD, STORED_BLANK, THING, TYPE, Term, Triple, is_blank
from sparql_abduct.reasoner.module import fetch_patterns as patterns


def has_blank(triple: Triple) -> bool:
    """Whether the triple's subject or object is a blank node."""
    return is_blank(triple[0]) or is_blank(triple[2])


class BlankNodeTraversal:
    """A traversal that works out, reply by reply, the patterns that describe each blank node that a request meets."""

    def __init__(self, reply: Sequence[Triple], scans: Mapping[Sources, float], followed: Container[Term]) -> None:
        self._followed = followed
        anchors: dict[Role, dict[Term, None]] = defaultdict(dict)
        found_by: set[str] = set()
        for subject, name, value in filter(has_blank, reply):
            if name in patterns.MARKERS or (name == TYPE and not is_blank(value)):
                found_by.add(value if name == TYPE else subject)
            elif not is_blank(subject):
                anchors[name][subject] = None
            elif not is_blank(value):
                anchors[inverse(name)][value] = None
        starts = [start for role in sorted(anchors) for start in patterns.link_starts(role, sorted(anchors[role]))]
        for sources, limit in scans.items():
            classes = sources.classes if found_by.intersection(sources.classes) else ()
            roles = tuple(role for role in sources.roles if property_of(role) in found_by)
            starts += patterns.scan_starts(Sources(classes, roles, THING in found_by and sources.everyone), limit)
        self._ways: list[tuple[str, tuple[Role, ...]]] = [(start, ()) for start in dict.fromkeys(starts)]

    def request(self) -> list[str]:
        return [text for number, way in enumerate(self._ways) for text in patterns.blanks_along(*way, _tag(number))]

    def go_further(self, reply: Sequence[Triple]) -> bool:
        """Adds a way to each blank node that the reply shows but does not describe. False if there is none."""
        by_tag = {_tag(number): way for number, way in enumerate(self._ways)}
        ways = {blank: by_tag[tag] for tag, name, blank in sorted(reply, reverse=True) if name == patterns.DESCRIBED}
        further = set()
        for subject, name, value in reply:
            if name in self._followed and is_blank(subject) and is_blank(value):
                for here, role, there in (subject, name, value), (value, inverse(name), subject):
                    if here in ways and there not in ways:
                        further.add((ways[here][0], (*ways[here][1], role)))
        self._ways += sorted(further)
        return bool(further)


def _tag(number: int) -> Term:
    return f"<{ABD}way:{number}>"


class BlankNodeGroups:
    """The described blank nodes of one reply, grouped where the followed properties link them."""

    def __init__(self, reply: Sequence[Triple], followed: Container[Term]) -> None:
        self._triples: dict[Term, list[Triple]] = {blank: [] for _, name, blank in reply if name == patterns.DESCRIBED}
        for triple in filter(has_blank, reply):
            subject, name, value = triple
            ends = set(filter(is_blank, (subject, value)))
            is_kept = name in followed if is_blank(subject) and is_blank(value) else name not in patterns.MARKERS
            if is_kept and ends <= self._triples.keys():
                for end in ends:
                    self._triples[end].append(triple)
        self.groups: list[list[Term]] = []
        seen: set[Term] = set()
        for blank in self._triples:
            if blank not in seen:
                self.groups.append(reachable([blank], self._neighbours))
                seen.update(self.groups[-1])

    def _neighbours(self, blank: Term) -> list[Term]:
        return [end for subject, _, value in self._triples[blank] for end in (subject, value) if is_blank(end)]

    def named(self) -> tuple[dict[Term, Term], dict[Term, tuple[Triple, ...]]]:
        """The name of each blank node, and for each name the triples of its group."""
        names: dict[Term, Term] = {}
        described: dict[Term, tuple[Triple, ...]] = {}
        copies: Counter[str] = Counter()
        for group in self.groups:
            triples = {triple for blank in group for triple in self._triples[blank]}
            labels = _canonical_labels(group, sorted(triples))
            content = sorted(" ".join(labels.get(term, term) for term in triple) for triple in triples)
            digest = hashlib.sha256("\n".join(content).encode()).hexdigest()[:16]
            copies[digest] += 1
            names.update({blank: f"{STORED_BLANK}{digest}-{copies[digest]}-{labels[blank][2:]}>" for blank in group})
            renamed = tuple(sorted((names.get(s, s), p, names.get(o, o)) for s, p, o in triples))
            described.update({names[blank]: renamed for blank in group})
        return names, described


def _canonical_labels(group: Sequence[Term], triples: Sequence[Triple]) -> dict[Term, Term]:
    """Numbers the nodes by their surroundings. Where those are alike, one is singled out and the rest follow."""
    colours = dict.fromkeys(group, 0)
    links: dict[Term, set[tuple[Term, ...]]] = {blank: set() for blank in group}
    for triple in triples:
        for blank in links.keys() & triple:
            links[blank].add(tuple("*" if term == blank else term for term in triple))
    while (count := len(set(colours.values()))) < len(group):
        around = {
            blank: [" ".join(str(colours.get(term, term)) for term in link) for link in links[blank]] for blank in group
        }
        looks = {blank: (colours[blank], *sorted(around[blank])) for blank in group}
        numbers = {look: number for number, look in enumerate(sorted(set(looks.values())))}
        colours = {blank: numbers[look] for blank, look in looks.items()}
        if len(numbers) == count:
            sizes = Counter(colours.values())
            first = min((blank for blank in group if sizes[colours[blank]] > 1), key=colours.__getitem__)
            # Nodes with the very same neighbours can be swapped freely, so they are all singled out at once.
            alike = [blank for blank in group if links[blank] == links[first]]
            colours.update({blank: count + number for number, blank in enumerate(alike)})
    return {blank: f"_:{colour}" for blank, colour in colours.items()}
