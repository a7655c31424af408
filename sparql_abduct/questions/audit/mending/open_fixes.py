"""The fixes that just state what the part asks for, with a blank node for each individual or value to choose.

Nothing but the peers speaks for one, and an exception among peers may well be real. So none is ever sure.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sparql_abduct.logic.atoms import as_triple, is_check, predicate_of, substitute_all, terms_of, variables_of
from sparql_abduct.logic.rules import SubRole, edge, property_of
from sparql_abduct.logic.terms import TYPE, Atom, Term, Triple, can_be_named, is_iri, is_literal, is_test
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.scene import Scene, link_between
from sparql_abduct.questions.why_not.entries import blank_values, conditions_of
from sparql_abduct.results.additions import addition_in_words
from sparql_abduct.results.model import Fix
from sparql_abduct.results.statements import the_facts
from sparql_abduct.sparql.conjunctive.model import Conjunction, Observation
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph

# The chance that a fact is missing where all peers have one.
MISSING_BY_PEERS = 0.75
# The factor where the member has another value in that place, or where a filter or a negation rejects it.
STATED_OTHERWISE = 0.3
_MOST_BRANCHES = 3
_MOST_REPLACED = 2


class OpenFixes:
    """The maker of the open fixes in a scene."""

    def __init__(self, scene: Scene) -> None:
        """Reads all that is needed, and so may raise Postponed."""
        self._scene = scene
        self._right = [value for some in scene.right_values.values() for value in some]
        self._has_one_value = bool(scene.peers) and all(len(scene.values[peer]) <= 1 for peer in scene.peers)
        self._profiles = scene.profiles
        self._sites = scene.sites
        self._values = scene.values
        ends = [each for some in scene.right_values.values() for each in some.values()]
        self._classes_of_ends = {name for each in ends for name in each.classes}
        self.stated_classes = self._classes_of_ends.union(*(scene.profiles[peer].classes for peer in scene.peers))

    def of(self, member: Term, hints: Sequence[str] = ()) -> Iterator[Proposal]:
        """The additions for a member, each also in the place of what it has. `hints` are further reasons."""
        scene, part = self._scene, self._scene.part
        is_typing, stored = bool(part.link and part.link[1] == TYPE), self._stored(member)
        # What an individual without any class should get is judged in `classes`.
        if not (site := self._sites.get(member)) or (is_typing and member in scene.nears and not stored):
            return
        terms = {name: term for name, term in site.terms.items() if name in part.anchors}
        observation = observe_per_graph(scene.lookups.query.question(part.clauses, list(terms)), terms)[0]
        reasons = *scene.reason_for(member), *hints
        confidence = MISSING_BY_PEERS * scene.peers_of(member).rate / site.choices / (len(observation.branches) or 1)
        confidence *= scene.resemblance(member)
        if part is scene.shortfall.part and member in scene.nears:
            yield from self._narrower_classes(scene.nears[member], confidence, reasons)
        replaces = bool(stored) and self._has_one_value and not is_typing
        if replaces or part is not scene.shortfall.part or (is_typing and self._are_foreign(stored)):
            confidence *= STATED_OTHERWISE
        for branch in observation.branches[:_MOST_BRANCHES]:
            if not (addition := self._addition(branch, observation)):
                continue
            fixes = [replace(addition, confidence=confidence, reasons=reasons)]
            if 0 < len(stored) <= _MOST_REPLACED:
                message = f"{addition.message} {removal_in_words(stored)}"
                replacement = replace(fixes[0], message=message, delete=stored)
                fixes.insert(0 if replaces else 1, replacement)
            yield from map(Proposal, fixes)

    def _are_foreign(self, typings: Sequence[Triple]) -> bool:
        """Whether some of the stored classes neither is had by a peer nor lies above the class that is asked for."""
        link = self._scene.part.link
        above = self._scene.lookups.hierarchy.superclasses(link[2]) if link else ()
        return any(name not in self.stated_classes and name not in above for *_, name in typings)

    def _narrower_classes(self, near: Term, confidence: float, reasons: tuple[str, ...]) -> Iterator[Proposal]:
        """Gives the far end of a stored link the classes that are asked of it, if its own go with those."""
        hierarchy, wanted = self._scene.lookups.hierarchy, self._scene.part.far_classes
        usual = self._classes_of_ends.union(*map(hierarchy.superclasses, wanted))
        # A defined class follows from other facts, whatever the stored classes are.
        are_defined = all(name in hierarchy.defined for name in wanted)
        values = [
            (value, {above for name in each.classes for above in hierarchy.superclasses(name)})
            for value, each in sorted(self._values[near].items())
            if can_be_named(value) and each.classes and (are_defined or each.classes <= usual)
        ]
        for value, known in values[:_MOST_REPLACED]:
            if triples := tuple((value, TYPE, name) for name in wanted if name not in known):
                yield Proposal(
                    Fix("data", addition_in_words(triples), confidence / len(values), reasons, insert=triples)
                )

    def _stored(self, member: Term) -> tuple[Triple, ...]:
        """What the member has in the place of the part's link or class."""
        scene = self._scene
        if not (scene.part.link and (near := scene.nears.get(member))):
            return ()
        if scene.part.link[1] == TYPE:
            return tuple((near, TYPE, name) for name in sorted(self._profiles[near].classes))
        values = sorted(self._values[near].items())
        # An update cannot name a blank node.
        is_named = all(is_iri(value) or is_literal(value) for value, _ in values)
        return tuple(link_between(near, each.role, value) for value, each in values if is_named)

    def _addition(self, branch: Conjunction, observation: Observation) -> Fix | None:
        """The fix that adds a branch's atoms. A repeated step of a path is taken once."""
        steps = {rule.sup: rule.sub for rule in observation.path_rules if isinstance(rule, SubRole)}
        blanks = {variable: f"_:u{number}" for number, variable in enumerate(variables_of(branch.atoms))}
        atoms = substitute_all(branch.atoms, blanks)
        facts: list[Atom] = [
            edge(steps[predicate_of(atom)], *terms_of(atom)) if predicate_of(atom) in steps else atom
            for atom in atoms
            if not is_check(atom)
        ]
        triples = tuple(map(as_triple, facts))
        if not facts or any(is_literal(s) or not is_iri(o if name == TYPE else name) for s, name, o in triples):
            return None
        conditions = conditions_of(tuple(atom for atom in atoms if is_test(predicate_of(atom))))
        values = blank_values(triples, self._scene.lookups.reasoner.ontology, self._takes_values)
        return Fix("data", addition_in_words(triples, conditions), insert=triples, conditions=conditions, values=values)

    def _takes_values(self, name: Term) -> bool:
        link = self._scene.part.link
        return bool(link and name == property_of(link[1]) and self._right and all(map(is_literal, self._right)))


def removal_in_words(triples: Sequence[Triple]) -> str:
    """The instruction to remove stored triples."""
    return f"Delete {the_facts(triples)}."
