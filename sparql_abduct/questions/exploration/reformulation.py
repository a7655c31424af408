"""The reformulation rules R1 to R9 of Andreşel et al., and the queries that they derive from a template.

R1, R2, R3   B ⊑ A between basic concepts      A(x) to B(x), and back
R4, R5       R ⊑ P between roles               P(x, y) to R(x, y), and back
R6           B ⊑ ∃S.A and R · S ⊑ R            R(x, y) ∧ A(y) to R(x, y) ∧ B(y), and back
R7, R8       A(a), for a basic concept A       A(x) to x = a, and back
R9           S(a, b) and R · S ⊑ R             R(x, y) ∧ y = b to R(x, y) ∧ y = a, and back
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from sparql_abduct.logic.digraphs import strong_components
from sparql_abduct.logic.rules import Role, inverse, is_inverse, is_nominal, member_of, nominal
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.exploration.assertions import ListedAssertions, Memberships
from sparql_abduct.questions.exploration.hierarchy import EntailedHierarchy, role_in
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.template import Slot, Template, Variant, VariantChoice
from sparql_abduct.runtime.deadline import Deadline


class RuleApplication(NamedTuple):
    """One use of a rule on a slot's variant: the variant that it gives, and whether that one is narrower."""

    target: Variant
    is_down: bool
    # For a roll-up or drill-down, the S of R · S ⊑ R.
    along: Role | None = None


RuleApplications: TypeAlias = dict[Variant, list[RuleApplication]]


class Reformulations:
    """The variants that the rules derive for each slot of a template.

    A slot stops growing once it has more than `most` in one direction.

    `instances` are the individuals that a slot may be narrowed to.
    """

    def __init__(
        self,
        template: Template,
        hierarchy: EntailedHierarchy,
        assertions: ListedAssertions,
        instances: Mapping[Slot, Memberships],
        most: int,
    ) -> None:
        self._template = template
        self._hierarchy = hierarchy
        self._assertions = assertions
        self._most = most
        self._entries = [template.entry(slot) for slot in template.slots]
        self._memberships = instances
        self._steps: dict[int, RuleApplications] = {}
        # Links come first, as they decide along what the other slots can roll up.
        for position, slot in sorted(enumerate(template.slots), key=lambda pair: -len(pair[1].variables)):
            roles: list[Role] = []
            if entry := self._entries[position]:
                roles = list(map(entry.inward, self._steps[entry.position]))
            dimensions = {along for role in roles for along in hierarchy.dimensions(role)}
            self._steps[position] = _merged(slot.original, self._closure(slot, dimensions))

    def counts(self) -> dict[Term, int]:
        """How many variants each marked term gives, over all the patterns that have it."""
        counts: dict[Term, int] = {}
        for position, slot in enumerate(self._template.slots):
            if slot.node.value in self._template.specialize | self._template.generalize:
                counts[slot.node.value] = counts.get(slot.node.value, 1) * len(self._steps[position])
        return counts

    def derive(self, deadline: Deadline) -> tuple[Preorder[VariantChoice], bool]:
        """The queries nearest to the template, up to `most` of them, and whether those are all."""
        found = [self._template.original]
        below: dict[VariantChoice, list[VariantChoice]] = {found[0]: []}
        is_whole = True
        for choice in found:
            deadline.check()
            for other, is_down in self._neighbours(choice):
                if other not in below:
                    if len(found) == self._most:
                        is_whole = False
                        continue
                    found.append(other)
                    below[other] = []
                below[choice if is_down else other].append(other if is_down else choice)
        return Preorder(below), is_whole

    def _neighbours(self, choice: VariantChoice) -> Iterator[tuple[VariantChoice, bool]]:
        for position, (variant, entry) in enumerate(zip(choice, self._entries, strict=True)):
            dimensions: Collection[Role] = ()
            if entry:
                dimensions = self._hierarchy.dimensions(entry.inward(choice[entry.position]))
            for step in self._steps[position][variant]:
                if step.along is None or step.along in dimensions:
                    yield (*choice[:position], step.target, *choice[position + 1 :]), step.is_down

    def _closure(self, slot: Slot, dimensions: Collection[Role]) -> RuleApplications:
        steps: RuleApplications = {slot.original: []}
        for is_down, marked in (True, self._template.specialize), (False, self._template.generalize):
            if slot.node.value not in marked:
                continue
            instances = self._instances(slot) if is_down else {}
            level, seen = [slot.original], {slot.original}
            while level and len(seen) <= self._most:
                following = []
                for variant, step in sorted(self._applications(slot, level, is_down, dimensions, instances), key=str):
                    steps[variant].append(step)
                    if step.target not in seen:
                        seen.add(step.target)
                        steps.setdefault(step.target, [])
                        following.append(step.target)
                level = following
        return steps

    def _instances(self, slot: Slot) -> dict[Variant, list[Variant]]:
        instances = defaultdict(list)
        for individual, concepts in self._memberships.get(slot, {}).items():
            for concept in concepts:
                instances[concept].append(nominal(individual))
        return instances

    def _applications(
        self,
        slot: Slot,
        variants: list[Variant],
        is_down: bool,
        dimensions: Collection[Role],
        instances: Mapping[Variant, list[Variant]],
    ) -> Iterator[tuple[Variant, RuleApplication]]:
        """Each way to apply one rule to one of the variants. They are taken together to share requests."""
        hierarchy = self._hierarchy
        for variant in variants:
            nearest = hierarchy.below(variant) if is_down else hierarchy.above(variant)
            yield from ((variant, RuleApplication(other, is_down)) for other in (*nearest, *instances.get(variant, ())))
        if len(slot.variables) == 2:
            return
        sources = set(variants)
        for part, along, whole in hierarchy.parts:
            source, target = (whole, part) if is_down else (part, whole)
            if along in dimensions and source in sources:
                yield source, RuleApplication(target, is_down, along)
        individuals = [member_of(variant) for variant in variants if is_nominal(variant)]
        roles = {inverse(along) if is_down else along: along for along in dimensions}
        for one, role, other in self._assertions.links(roles, individuals):
            yield nominal(one), RuleApplication(nominal(other), is_down, roles[role])
        if not is_down:
            for individual, concepts in self._assertions.concepts(individuals).items():
                yield from ((nominal(individual), RuleApplication(concept, is_down)) for concept in concepts)


def _merged(original: Variant, steps: RuleApplications) -> RuleApplications:
    """One variant for each set of equivalent ones, such as a property and the inverse of its inverse."""

    def awkwardness(variant: Variant) -> tuple[bool, bool, bool, str]:
        role = role_in(variant)
        return variant != original, role is not None, is_inverse(role or variant), variant

    below: dict[Variant, list[Variant]] = {variant: [] for variant in steps}
    for variant, outgoing in steps.items():
        for target, is_down, along in outgoing:
            if along is None:
                below[variant if is_down else target].append(target if is_down else variant)
    equivalents = strong_components(below, below.__getitem__)
    chosen = {member: min(members, key=awkwardness) for members in equivalents for member in members}
    merged: dict[Variant, dict[RuleApplication, None]] = {chosen[variant]: {} for variant in steps}
    for variant, outgoing in steps.items():
        moving = (step for step in outgoing if chosen[step.target] != chosen[variant])
        merged[chosen[variant]].update({step._replace(target=chosen[step.target]): None for step in moving})
    return {variant: list(outgoing) for variant, outgoing in merged.items()}
