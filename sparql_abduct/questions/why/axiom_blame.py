"""The axioms that are likelier at fault than the facts that they are applied to.

    :wrote rdfs:domain :Book        ann, bob and eve each wrote something, and each is stored as a Person

One odd individual is a slip in the data. An axiom that gives a foreign class to all that it meets is itself the slip.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.groups import PeerGroup
from sparql_abduct.evidence.names.labels import is_naming
from sparql_abduct.evidence.peers import telling
from sparql_abduct.fixes.candidates import Candidate, Measure, Signal
from sparql_abduct.fixes.judgement import score
from sparql_abduct.logic.rules import Role, SourceAxiom, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, can_be_named
from sparql_abduct.owl.axiom_triples import triples_of
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.questions.why.grounds import Grounds
from sparql_abduct.questions.why.proof_graph import Support
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import listed, quoted

# The number of axioms that are removed.
AXIOM_REMOVAL = Signal("row-axiom-removal", -2.5)
# The share of the others that a domain or range applies to, and that are stored with a foreign class too.
FOREIGN_MEMBERS = Signal("row-axiom-foreign-members", 2.5)
# 1 if the class has stored members, and none of those is in the class that the axiom puts into it.
CLASSES_APART = Signal("row-axiom-classes-apart", 1.0)
# 1 if the stored members of the two classes have no property in common.
CLASSES_UNLIKE = Signal("row-axiom-classes-unlike", 1.0)
# 1 if the class fits the other end of the property, as when domain and range are swapped.
FITS_OTHER_END = Signal("row-axiom-fits-other-end", 1.0)
# 1 if the fact that it is applied to then contradicts the ontology.
AXIOM_CONTRADICTS = Signal("row-axiom-contradicts", 3.0)

_MOST_MEASURED = 8
# Each check compiles the ontology again.
_MOST_CHECKED = 3


class _Blame(NamedTuple):
    """What speaks against one axiom."""

    axiom: Axiom
    # Completes the sentence "The ontology …".
    effect: str
    measures: tuple[Measure, ...]


class AxiomBlame:
    """The search for axioms without which the tuple is no answer, and that the data speaks against."""

    def __init__(self, grounds: Grounds, evidence: Evidence, contradicting: Collection[Triple]) -> None:
        self._grounds = grounds
        self._evidence = evidence
        self._contradicting = contradicting

    def candidates(self, proofs: Mapping[Support, Sequence[SourceAxiom]]) -> Iterator[Candidate]:
        """Each suspect that removes the tuple by itself, or else all of them together."""
        uses: dict[Axiom, Support] = {}
        for support, axioms in proofs.items():
            for axiom in axioms:
                if isinstance(axiom, Axiom) and all(map(can_be_named, axiom.operands)):
                    uses.setdefault(axiom, support)
        tried = [axiom for axiom in uses if axiom.kind in ("Domain", "Range", "SubClassOf", "EquivalentTo")]
        found = self._evidence.awaiting(lambda: [self._blame(each, uses[each]) for each in tried[:_MOST_MEASURED]])
        suspects = sorted(filter(None, found), key=lambda each: -score(each.measures))[:_MOST_CHECKED]
        alone = list(filter(None, (self._checked([each]) for each in suspects)))
        yield from alone or filter(None, [self._checked(suspects)] if suspects[1:] else [])

    def _checked(self, blames: Sequence[_Blame]) -> Candidate | None:
        deleted = tuple(triple for each in blames for triple in triples_of(each.axiom) or ())
        if not self._grounds.is_removed_by(deleted):
            return None
        texts = listed([f"`{each.axiom.render(self._grounds.inquiry.name)}`" for each in blames])
        fix = Fix("ontology", f"Remove the axiom{'s' * (len(blames) > 1)} {texts}.", delete=deleted)
        measures = AXIOM_REMOVAL.of(len(blames)), *(measure for each in blames for measure in each.measures)
        return Candidate("ontology", f"It {listed([each.effect for each in blames])}.", measures, fix)

    def _blame(self, axiom: Axiom, support: Support) -> _Blame | None:
        first, name = axiom.operands[0], axiom.operands[-1]
        if axiom.kind in ("Domain", "Range"):
            return self._of_domain(axiom, first if axiom.kind == "Domain" else inverse(first), support)
        measures = tuple(self._of_classes(first, name))
        # Members of a subclass are seldom stored with the superclass too, so that alone says nothing.
        is_suspect = any(each.signal == CLASSES_UNLIKE for each in measures)
        return _Blame(axiom, f"makes every {first} a {name}", measures) if is_suspect else None

    def _of_domain(self, axiom: Axiom, role: Role, support: Support) -> _Blame | None:
        peers, name = self._evidence.peers, axiom.operands[1]
        below = self._evidence.hierarchy.roles.subs(role)
        ends = [(fact, fact[0], fact[1]) for fact in sorted(support) if fact[1] in below]
        ends += [(fact, fact[2], inverse(fact[1])) for fact in sorted(support) if inverse(fact[1]) in below]
        if not ends or not can_be_named(individual := ends[0][1]):
            return None
        fact, _, stored_role = ends[0]
        own = peers.classes_of(individual)
        if any(self._are_related(each, name) for each in own):
            return None
        others = peers.compare(individual, TYPE, PeerGroup(stored_role))
        foreign = others.share(lambda classes: self._are_foreign(telling(classes), name))
        kinds = Counter(each for each in others.values if self._are_foreign(telling([each]), name))
        if (kind := min(own, key=lambda each: (-kinds[each], each), default=None)) is None:
            return None
        count = foreign.in_words(
            f"is stored as something other than a {name}", f"are stored as something other than {name}s"
        )
        measures = [FOREIGN_MEMBERS.of(foreign.rate, *filter(None, [count]))]
        if foreign.rate < 1 / 5:
            return None
        measures += self._of_classes(kind, name)
        far_ends = peers.sample(PeerGroup(inverse(stored_role)), TYPE).with_value(name)
        if 2 * far_ends.have > far_ends.counted:
            measures.append(
                FITS_OTHER_END.of(1, f"It is the other end of {quoted(property_of(role))} that is a {name}.")
            )
        if fact in self._contradicting:
            measures.append(AXIOM_CONTRADICTS.of(1, f"As a {name}, {individual} contradicts the ontology."))
        who = f"every value of {quoted(property_of(role))}" if is_inverse(role) else f"whatever has {quoted(role)}"
        return _Blame(axiom, f"makes {who} a {name}, even a {kind}", tuple(measures))

    def _of_classes(self, kind: Term, name: Term) -> Iterator[Measure]:
        """What speaks against putting the members of one class into the other."""
        peers = self._evidence.peers
        both = peers.sample(PeerGroup.of_class(name), TYPE).with_value(kind)
        properties = [
            {role for role in peers.usual_roles(PeerGroup.of_class(each)) if role != TYPE and not is_naming(role)}
            for each in (kind, name)
        ]
        if both.counted and not both.have:
            yield CLASSES_APART.of(1, both.in_words(f"is stored as a {kind}", f"are stored as {kind}s"))
            if all(properties) and not set.intersection(*properties):
                yield CLASSES_UNLIKE.of(1, f"The stored {kind}s and {name}s have no property in common.")

    def _are_foreign(self, classes: Collection[Term], name: Term) -> bool:
        return bool(classes) and not any(self._are_related(each, name) for each in classes)

    def _are_related(self, one: Term, other: Term) -> bool:
        hierarchy = self._evidence.hierarchy
        return one in hierarchy.superclasses(other) or other in hierarchy.superclasses(one)
