"""An abduction problem as both baselines take it.

They get the ontology in normal form and the query as atoms, and are not timed for either.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from benchmarks.inputs import Unavailable
from benchmarks.questions import Question
from sparql_abduct import KnowledgeBase
from sparql_abduct.logic.atoms import Binding, as_atom, constants_of, match
from sparql_abduct.logic.rules import Chain, Existential, Inclusion, Restriction, Rule, SubRole, edge, is_clash
from sparql_abduct.logic.terms import THING, Atom, Triple, is_literal
from sparql_abduct.questions.why_not.question import Question as ReadQuestion
from sparql_abduct.sparql.conjunctive.observation import observe

Explanations: TypeAlias = set[frozenset[Atom]]


class Outcome(NamedTuple):
    """A baseline's time and explanations for one problem. `explanations` is None when time or memory ran out."""

    seconds: float
    explanations: Explanations | None


@dataclass(frozen=True)
class Problem:
    """A why-not question in the `named` mode, as a baseline is given it."""

    goal: tuple[Atom, ...]
    classes: list[str]
    properties: list[str]
    domain: list[str]
    nontrivial: bool

    @classmethod
    def of(cls, question: Question, kb: KnowledgeBase) -> "Problem":
        read = ReadQuestion.read(question.query, question.answer, question.options, kb.prefixes)
        (branch,) = observe(read.query, read.answer).branches
        ontology = kb.ontology
        return cls(
            branch.atoms,
            sorted(filter(read.allows("classes"), ontology.classes)),
            sorted(filter(read.allows("properties"), ontology.object_properties)),
            sorted(read.terms(question.options["domain"]).union(constants_of(branch.atoms))),
            read.options.nontrivial,
        )

    def wanted(self, minimal: Iterable[Iterable[Atom]]) -> Explanations:
        """The minimal sets that the question asks for. The empty one says that there is nothing to explain."""
        sets = filter(None, map(frozenset, minimal))
        return {facts for facts in sets if not (self.nontrivial and _matches(self.goal, facts, {}))}


class Numbering:
    """Terms as integers, which need no quoting and are the quickest for both solvers."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._terms: list[str] = []

    def __call__(self, term: str) -> int:
        if term not in self._numbers:
            self._numbers[term] = len(self._terms)
            self._terms.append(term)
        return self._numbers[term]

    def argument(self, argument: str | int) -> str:
        return f"V{argument}" if isinstance(argument, int) else str(self(argument))

    def atom(self, numbers: Iterable[int]) -> Atom:
        return tuple(self._terms[number] for number in numbers)


def facts_of(triples: Iterable[Triple]) -> list[Atom]:
    """Literals are left out, which only saves the baselines work: no case needs them."""
    return [as_atom(triple) for triple in triples if not is_literal(triple[2])]


def datalog(rules: Iterable[Rule]) -> list[tuple[Atom, list[Atom]]]:
    """Heads and bodies of all but the existential rules, which each baseline encodes in its own way."""
    return [_clause(rule) for rule in rules if not isinstance(rule, Existential)]


def _clause(rule: Rule) -> tuple[Atom, list[Atom]]:
    match rule:
        case Inclusion(body, head) if THING not in body and not is_clash(head):
            return (head, 0), [(concept, 0) for concept in body]
        case Restriction(role, filler, head) if not is_clash(head):
            return (head, 0), [edge(role, 0, 1), *([] if filler == THING else [(filler, 1)])]
        case SubRole(sub, sup):
            return edge(sup, 0, 1), [edge(sub, 0, 1)]
        case Chain(steps, sup):
            return edge(sup, 0, len(steps)), [edge(step, at, at + 1) for at, step in enumerate(steps)]
    raise Unavailable(f"The baselines have no encoding for {rule}.")


def _matches(atoms: Sequence[Atom], facts: frozenset[Atom], binding: Binding) -> bool:
    if not atoms:
        return True
    extended = (match(atoms[0], fact, binding) for fact in facts if fact[0] == atoms[0][0])
    return any(more is not None and _matches(atoms[1:], facts, more) for more in extended)
