"""The fixes for a fact that is stored in another way than the answers' are.

The odd one out is at fault: a link that runs the other way, a misspelt name, or a value in another form.
"""

from collections import Counter
from collections.abc import Iterator

from sparql_abduct.evidence.comparisons import form_of
from sparql_abduct.evidence.names.similarity import iri_similarity, restatements, value_difference
from sparql_abduct.logic.rules import Role, inverse, is_inverse, property_of
from sparql_abduct.logic.terms import TYPE, Term, Triple, can_be_named, is_constant, is_literal
from sparql_abduct.questions.audit.lookups import Profile
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.scene import Scene, link_between
from sparql_abduct.results.model import Fix
from sparql_abduct.results.prose import counted
from sparql_abduct.results.replacements import replacement_in_words

_SUREST = 0.95
# The factor for a name that the ontology declares, or a value that is only spelt alike. Either may be meant.
_MAY_BE_MEANT = 0.4


def slips(scene: Scene) -> dict[Term, list[Proposal]]:
    """By member, the replacements of one stored triple. The more members share a slip, the less sure it is one."""
    if not scene.part.link or not scene.peers:
        return {}
    finder = _SlipFinder(scene, *scene.part.link[1:])
    found = {near: list(finder.of(scene.profiles[near])) for near in dict.fromkeys(scene.nears.values())}
    answers, odd = scene.shortfall.answers.size, sum(map(bool, found.values()))
    chance = _SUREST * answers / (answers + odd * scene.shortfall.failing.size / len(scene.members))
    reason = f"Compared with {counted(len(scene.peers), 'answer')}, it is the odd one out."

    def proposal(member: Term, old: Triple, new: Triple, weight: float) -> Proposal:
        confidence, message = chance * weight * scene.resemblance(member), replacement_in_words(old, new)[1]
        return Proposal(Fix("data", message, confidence, (reason,), delete=(old,), insert=(new,)))

    return {member: [proposal(member, *slip) for slip in found[near]] for member, near in scene.nears.items()}


class _SlipFinder:
    """The search for slips against one link or class. Each is the old triple, the new one and a factor."""

    def __init__(self, scene: Scene, role: Role, far: Term) -> None:
        self._scene, self._role, self._far = scene, role, far
        ontology, peers = scene.lookups.reasoner.ontology, [scene.profiles[peer] for peer in scene.peers]
        self._declared = ontology.classes if role == TYPE else ontology.object_properties | ontology.data_properties
        self._usual = {name for peer in peers for name in (*peer.degrees, *peer.classes)}
        self._right = [value for some in scene.right_values.values() for value in some]
        self._forms = Counter(map(form_of, self._right))

    def of(self, near: Profile) -> Iterator[tuple[Triple, Triple, float]]:
        if self._role == TYPE:
            yield from self._of_classes(near)
        else:
            yield from self._of_roles(near)
            yield from self._of_values(near.individual)

    def _of_classes(self, near: Profile) -> Iterator[tuple[Triple, Triple, float]]:
        it, wanted = near.individual, self._far
        for name in sorted(near.classes - self._usual):
            if iri_similarity(wanted, name):
                yield (it, TYPE, name), (it, TYPE, wanted), self._weight_of(name)

    def _of_roles(self, near: Profile) -> Iterator[tuple[Triple, Triple, float]]:
        it, role, name = near.individual, self._role, property_of(self._role)
        for other, value in sorted(near.values.items()):
            if other in self._usual or near.degrees[other] > 1 or not is_constant(value):
                continue
            old, new = link_between(it, other, value), link_between(it, role, value)
            if other == inverse(role) and can_be_named(value):
                yield old, new, 1
            elif is_inverse(other) == is_inverse(role) and iri_similarity(name, old[1]):
                yield old, new, self._weight_of(old[1])

    def _of_values(self, it: Term) -> Iterator[tuple[Triple, Triple, float]]:
        for value, stored in sorted(self._scene.values[it].items()):
            for better, weight in self._restated(value):
                old, new = link_between(it, stored.role, value), link_between(it, stored.role, better)
                yield old, new, weight

    def _restated(self, value: Term) -> Iterator[tuple[Term, float]]:
        """The value as the query or the answers have it."""
        far = self._far
        if is_constant(far) and is_constant(value):
            if is_literal(far) and is_literal(value) and value_difference(far, value):
                yield far, 1
            elif can_be_named(far) and (likeness := iri_similarity(far, value)):
                yield far, 1 if likeness.is_same_address else _MAY_BE_MEANT
        elif is_literal(value) and self._forms and form_of(value) not in self._forms:
            [(form, _)] = self._forms.most_common(1)
            example = next(each for each in self._right if form_of(each) == form)
            restated = restatements(value, example) if is_literal(example) else []
            # A text in another language is no slip for this one.
            weight = _MAY_BE_MEANT if str(form_of(value)).startswith("@") else 1
            yield from ((each, weight) for each in restated[:2] if form_of(each) == form)

    def _weight_of(self, name: Term) -> float:
        return _MAY_BE_MEANT if name in self._declared else 1
