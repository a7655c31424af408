"""How likely each stored fact is to be wrong, by the peers of its two ends.

The odd one out is at fault: a link that like individuals lack, one value more than they have, or a value or a class
of another kind than theirs.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from sparql_abduct.evidence.comparisons import Comparison
from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.fixes.data.obstacles import FURTHER_FAULTS
from sparql_abduct.fixes.judgement import score
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import SAME_AS, TYPE, Term, Triple, can_be_named, is_literal
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.model import Removal
from sparql_abduct.questions.why.proof_graph import Support
from sparql_abduct.reasoner.change_check import Change
from sparql_abduct.results.prose import quoted
from sparql_abduct.results.statements import number_of_links, the_facts

# 1 for any removal, against the account that the row is right.
REMOVAL = Signal("row-removal", -1.0)
# The signals of a fact follow. A removal has the mean of those of its facts.
# 1 if it is about an individual of the tuple.
OWN_FACT = Signal("row-own-fact", 0.5)
# 1 if it contradicts the ontology, with the other facts.
CONTRADICTS = Signal("row-fact-contradicts", 3.0)
# 1 for owl:sameAs, which is often used for things that are only alike.
TIES_NAMES = Signal("row-fact-ties-names", 1.0)
# Up to 1 as no peer of one of its ends has such a link.
RARE_LINK = Signal("row-rare-link", 2.0)
# Up to 1 if the subject has more values than its peers do. It is less where more values share the blame.
SURPLUS_VALUE = Signal("row-surplus-value", 1.5)
# 1 if one end is of a class, or is a literal of a form, that the peers' values never have.
ODD_VALUE = Signal("row-odd-value", 2.0)
# 1 for a class that no member of the individual's other class has.
ODD_CLASS = Signal("row-odd-class", 1.5)
# The share of the properties that nearly all members of the class have, and that the individual lacks.
UNLIKE_CLASS = Signal("row-unlike-class", 2.0)

_MOST_MEASURED = 16
_FEWEST_PEERS = 3
_RARE, _USUAL = 0.1, 0.9
# Values of more classes than this show no habit.
_MOST_KINDS = 3


class Suspicion:
    """The measures of the facts that one tuple rests on. A fact that was not measured counts as an ordinary one."""

    def __init__(self, grounds: Grounds, evidence: Evidence) -> None:
        self._grounds = grounds
        self._evidence = evidence
        self._own = set(grounds.inquiry.own_individuals)
        self._measures: dict[Triple, list[Measure]] = {}
        self._costs: dict[Triple, int] = {}
        self.contradicting: set[Triple] = set()

    def measure(self, supports: Sequence[Support]) -> None:
        """Compares the facts that most justifications share with the data around them."""
        uses = Counter(fact for support in supports for fact in support if fact[1] != SAME_AS)
        facts = sorted(uses, key=lambda fact: (-uses[fact], self._own.isdisjoint(fact), fact))[:_MOST_MEASURED]
        self._measures = self._evidence.awaiting(lambda: {fact: list(self._oddities(fact)) for fact in facts})
        for check in self._grounds.change_checks()[:1]:
            # The fact is taken out and put back, since only a contradiction that it brings is found.
            self.contradicting.update(fact for fact in facts if check.contradicts(Change((fact,), (fact,))))

    def cost(self, fact: Triple) -> int:
        """How much less likely a removal gets with this fact in it, in tenths of a unit of log-odds."""
        if fact not in self._costs:
            self._costs[fact] = max(1, round(-10 * score([FURTHER_FAULTS.of(2), *self._measures_of(fact)])))
        return self._costs[fact]

    def candidate(self, removed: Support) -> Candidate:
        """The account that just these facts are wrong."""
        facts = sorted(removed, key=lambda fact: (self.cost(fact), fact))
        shares = (each._replace(value=each.value / len(facts)) for fact in facts for each in self._measures_of(fact))
        measures = REMOVAL.of(), FURTHER_FAULTS.of(len(facts) - 1), *shares
        fix = Removal("data", f"Delete {the_facts(facts)}.", delete=tuple(sorted(facts)))
        return Candidate("data", f"The row rests on {the_facts(facts)}.", measures, fix)

    def _measures_of(self, fact: Triple) -> Iterator[Measure]:
        if not self._own.isdisjoint(fact):
            yield OWN_FACT.of()
        if fact[1] == SAME_AS:
            yield TIES_NAMES.of()
        if fact in self.contradicting:
            yield CONTRADICTS.of(1, f"Together with the others, {the_facts([fact])} contradicts the ontology.")
        yield from self._measures.get(fact, ())

    def _oddities(self, fact: Triple) -> Collection[Measure]:
        subject, name, value = fact
        if name == TYPE:
            found = list(self._of_class(subject, value))
        else:
            found = [*self._of_link(subject, name, value), *self._of_link(value, inverse(name), subject)]
        # Both ends may show the same thing.
        return {each.signal: each for each in sorted(found, key=lambda each: each.value)}.values()

    def _of_link(self, individual: Term, role: Role, value: Term) -> Iterator[Measure]:
        if not can_be_named(individual):
            return
        compared = self._evidence.peers.compare(individual, role)
        holders, link = compared.with_any(), _link_in_words(role)
        if holders.counted < _FEWEST_PEERS:
            return
        if holders.have <= _RARE * holders.counted and not self._has_other_holders(compared.group, role):
            value_of_signal = 1 - holders.rate / _RARE / 2 if holders.have else 1 - holders.rate
            yield RARE_LINK.of(value_of_signal, holders.in_words(f"has {link}", f"have {link}"))
        if holders.have < _FEWEST_PEERS:
            return
        many = compared.with_more_than(len(compared.own) - 1)
        if not is_inverse(role) and len(compared.own) > 1 and not many.have:
            own = f"{individual} has {len(compared.own)} values for {quoted(role)}."
            yield SURPLUS_VALUE.of(
                (1 - many.rate) / (len(compared.own) - 1), f"{own} {many.in_words('has as many', 'have as many')}"
            )
        yield from _of_value(compared, link, value)

    def _has_other_holders(self, group: PeerGroup | None, role: Role) -> bool:
        """Whether several holders of such a link are in the group. Few people direct, but directors are people."""
        if not (group and group.value):
            return False
        members = self._evidence.peers.sample(PeerGroup(role), group.role).with_value(group.value)
        # One of them is the individual in question.
        return members.have > _FEWEST_PEERS

    def _of_class(self, individual: Term, name: Term) -> Iterator[Measure]:
        peers, hierarchy = self._evidence.peers, self._evidence.hierarchy
        if not (can_be_named(individual) and can_be_named(name)):
            return
        for other in sorted(peers.classes_of(individual))[:_MOST_KINDS]:
            if name not in hierarchy.superclasses(other) and other not in hierarchy.superclasses(name):
                both = peers.compare(individual, TYPE, PeerGroup.of_class(other)).with_value(name)
                if both.counted >= _FEWEST_PEERS and not both.have:
                    yield ODD_CLASS.of(1 - both.rate, both.in_words(f"is also a {name}", f"are also {name}s"))
        shares = peers.usual_roles(PeerGroup.of_class(name))
        own = peers.roles_of(individual)
        # The individual may be in the sample itself.
        usual = {
            role: share
            for role, share in shares.items()
            if role != TYPE and not is_naming(role) and share.have >= max(_FEWEST_PEERS, _USUAL * (share.counted - 1))
        }
        if lacking := sorted(usual.keys() - own):
            reason = f"{number_of_links(individual, lacking[0], 0)}. {usual[lacking[0]].in_words()}"
            yield UNLIKE_CLASS.of(len(lacking) / len(usual), reason)


def _of_value(compared: Comparison, link: str, value: Term) -> Iterator[Measure]:
    if is_literal(value):
        alike, what = compared.with_form_of(value), f"with a value of the same type as {value}"
    elif (classes := compared.own.get(value)) and 0 < len(_kinds_among(compared.of_peers)) <= _MOST_KINDS:
        alike, what = compared.with_class(classes), f"whose other end is a {min(classes)}, as {value} is"
    else:
        return
    if not alike.have:
        yield ODD_VALUE.of(1 - alike.rate, alike.in_words(f"has {link} {what}", f"have {link} {what}"))


def _kinds_among(of_peers: Mapping[Term, Mapping[Term, Collection[Term]]]) -> set[Term]:
    return {name for values in of_peers.values() for classes in values.values() for name in classes}


def _link_in_words(role: Role) -> str:
    return f"an incoming {quoted(property_of(role))} link" if is_inverse(role) else f"a {quoted(role)} link"
