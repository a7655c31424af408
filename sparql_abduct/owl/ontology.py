"""An ontology, read and normalized."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from sparql_abduct.logic.clauses import Clause
from sparql_abduct.logic.rules import Concept, Role, Rule, SourceAxiom
from sparql_abduct.logic.terms import Term, Triple, is_iri
from sparql_abduct.owl.axioms import Axiom, Expression
from sparql_abduct.owl.horn import ONE_OF
from sparql_abduct.runtime.caches import CacheOwner

_AXIOMS_NAMED = 5
_IMPORTS_NAMED = 5
_NAMES_SHOWN = 3
COMBINATIONS = "what it implies depends on too many combinations of classes to try them all"
# What an omitted part is about, for a reader who does not know OWL's words for it. The first key that it has counts.
_PLAIN_REASONS = {
    "a choice between a class and its ObjectComplementOf": "being either in a class or outside it",
    "ObjectUnionOf": "being in one of several classes, without saying which",
    "ObjectOneOf": "being one of several individuals, without saying which",
    "ObjectComplementOf": "not being something, which absent facts never show",
    "AllValuesFrom": "having only certain values, which absent facts never show",
    "MaxCardinality in": "having at most so many links, which absent facts never show",
    "Cardinality above 1": "counting links",
    "ObjectHasSelf": "a link from something to itself",
    "ObjectHasValue": "a given value for something that the ontology only implies",
    "ObjectSomeValuesFrom": "whether something that the ontology only implies is the same as another",
}
# Groups of classes and properties. One of each group must have a member.
Needs: TypeAlias = tuple[tuple[Term, ...], ...]


@dataclass(frozen=True)
class Omission:
    """An axiom, or a part of one, that no rule expresses."""

    axiom: SourceAxiom
    # What is outside the logic, in the OWL 2 specification's words.
    reason: str
    # The classes and properties that the omitted part could give new members, and those whose members set it off.
    concludes: frozenset[Term]
    reads: frozenset[Term]
    # It can contradict the data by itself, as "max 2" does.
    constrains: bool = False
    # It asks for `only`, `max` or `not` as a condition, which never follow from absent facts.
    open_world: bool = False
    partly_used: bool = False
    # Without these it applies to nothing. With `needs_stored`, facts that are only suggested do not count.
    needs: Needs = ()
    needs_stored: bool = False
    # The class whose definition it is, where it is the half that recognizes members.
    defines: Term = ""
    # For a union on the superclass side: its helper class, and the conjuncts of each case.
    union: Concept = ""
    cases: tuple[tuple[Concept, ...], ...] = ()
    # For a minimum above 1, on either side: the role and the number.
    counted: Role = ""
    least: int = 0
    # What it says of named individuals, where clauses can say that.
    clauses: tuple[Clause, ...] = ()

    @property
    def plain_reason(self) -> str:
        return next((words for key, words in _PLAIN_REASONS.items() if key in self.reason), self.reason)

    @property
    def is_checked_on_names(self) -> bool:
        """Whether it is a short enumeration that no implied individual is in. Its constraint then says it all."""
        return self.reason == ONE_OF and not self.concludes

    def effect(self, name: Callable[[Term], str], rank: Mapping[Term, int]) -> str:
        """What the omitted part might change, in plain words. `rank` has the names that the question reads."""
        if not self.concludes:
            return "Some suggested facts might contradict it."
        names = _some_names(self.concludes, name, rank)
        return f"It might give more {f'facts with {names}' if names else 'matches'}, and so add or rule out results."


def omissions_in_words(
    omissions: Sequence[Omission], name: Callable[[Term], str], rank: Mapping[Term, int] | None = None
) -> list[str]:
    """One line for all of the axioms, if there are any. `rank` is that of the question's program."""
    count = len({omission.axiom for omission in omissions})
    if count < 2:
        return each_omission_in_words(omissions, name, rank)
    concluded = {term for omission in omissions for term in omission.concludes}
    # Of many names, the first few would mislead unless the question reads them.
    is_telling = len(concluded) <= _NAMES_SHOWN or not concluded.isdisjoint(rank or ())
    names = _some_names(concluded, name, rank or {}) if is_telling else ""
    return [
        f"{count:,} axioms{f' about {names}' if names else ''} are not fully used, and might add or rule out"
        " results. `sparql-abduct check` lists them."
    ]


def each_omission_in_words(
    omissions: Sequence[Omission], name: Callable[[Term], str], rank: Mapping[Term, int] | None = None
) -> list[str]:
    """A sentence for each of the first few axioms."""
    firsts: dict[SourceAxiom, Omission] = {}
    for omission in omissions:
        firsts.setdefault(omission.axiom, omission)
    return [
        f"The axiom {axiom.render(name)} is not fully used ({part.plain_reason}). {part.effect(name, rank or {})}"
        for axiom, part in islice(firsts.items(), _AXIOMS_NAMED)
    ]


def _some_names(terms: Iterable[Term], name: Callable[[Term], str], rank: Mapping[Term, int]) -> str:
    """The first few of the classes and properties, those that the question reads if there are any."""
    named = sorted(filter(is_iri, terms))
    names = sorted(filter(rank.__contains__, named), key=rank.__getitem__) or named
    return ", ".join(map(name, names[:_NAMES_SHOWN])) + (" and others" if len(names) > _NAMES_SHOWN else "")


@dataclass
class Ontology(CacheOwner):
    """An ontology's axioms, the normal-form rules made of them, and its vocabulary."""

    axioms: list[SourceAxiom] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)
    # Class and property assertions that sit in the ontology's files.
    facts: list[Triple] = field(default_factory=list)
    annotations: list[Triple] = field(default_factory=list)
    # The links from a class or a property that mean nothing here, such as those by a misspelt rdfs:subClassOf.
    unread_links: list[Triple] = field(default_factory=list)
    classes: set[Term] = field(default_factory=set)
    object_properties: set[Term] = field(default_factory=set)
    data_properties: set[Term] = field(default_factory=set)
    # Labels by term and then by language tag; "" stands for no tag.
    labels: dict[Term, dict[str, str]] = field(default_factory=dict)
    prefixes: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The owl:imports that were neither read nor left out on purpose: <IRI>, or the bare name of a file.
    unread_imports: list[str] = field(default_factory=list)
    # The graphs of the store that the axioms were read from: none for its default graph, and None for files.
    stored_in: tuple[str, ...] | None = None

    @cached_property
    def definitions(self) -> dict[Term, list[Expression]]:
        """For each class, the expressions that are enough to be in it."""
        found = defaultdict(list)
        for axiom in self.axioms:
            if isinstance(axiom, Axiom) and axiom.kind in ("EquivalentTo", "SubClassOf"):
                for sub, sup in [axiom.operands, axiom.operands[::-1]][: 1 + (axiom.kind == "EquivalentTo")]:
                    if isinstance(sub, Expression) and not isinstance(sup, Expression):
                        found[sup].append(sub)
        return dict(found)


def unread_imports_in_words(ontology: Ontology) -> list[str]:
    """A sentence that names the unread imports and both mends, if there are any.

    Nothing is known of such an import, so it may bear on any question.
    """
    if not (unread := ontology.unread_imports):
        return []
    rest = f" and {len(unread) - _IMPORTS_NAMED} more" if len(unread) > _IMPORTS_NAMED else ""
    return [
        f"The ontology imports {', '.join(unread[:_IMPORTS_NAMED])}{rest}, whose axioms were not read. "
        "Provide each import with the ontology's other sources, as a file or through catalog-v001.xml, "
        "or list it in the setting ignored_imports if it is left out on purpose."
    ]
