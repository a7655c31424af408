"""The OWL 2 RL profile: whether its rules can use all of an axiom, and whether given facts make them fire on it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from sparql_abduct.logic.terms import THING, Term
from sparql_abduct.owl.axioms import Axiom, Expression, parts_of, signature
from sparql_abduct.owl.normalize import inclusions

_UNWRITTEN = ("Rule", "Fact", "Unreadable", "SameAs", "HasKey", "DifferentIndividuals")


def is_in_rl(axiom: Axiom) -> bool:
    """Whether the axiom is in OWL 2 RL, except that owl:Thing may stand wherever a class does."""
    if axiom.kind in _UNWRITTEN or (axiom.kind == "Characteristics" and axiom.operands[1] == "Reflexive"):
        return False
    pending = [place for sub, sup in inclusions(axiom) for place in ((sub, True), (sup, False))]
    seen = set(pending)
    for expression, is_subclass in pending:
        if isinstance(expression, Expression):
            inner = _rl_operands(expression, is_subclass)
            if inner is None:
                return False
            pending += (place for place in inner if place not in seen)
            seen.update(inner)
    return True


def _rl_operands(expression: Expression, is_subclass: bool) -> list[tuple[str, bool]] | None:
    """The operands, each with whether it is a subclass expression. None where the profile forbids the constructor."""
    match expression.kind, expression.operands, is_subclass:
        case ("and", operands, _) | ("or", operands, True):
            return [(operand, is_subclass) for operand in operands]
        case ("value", _, _) | ("datatype", (_,), _):
            return []
        case "one of", _, True if not expression.is_data:
            return []
        case ("some", (_, filler), True) | ("only", (_, filler), False):
            return [(filler, is_subclass)]
        case ("not", (operand,), False) | ("max", (_, "0" | "1", operand), False):
            return [(operand, True)]
    return None


class AxiomIndex:
    """An index of the axioms that given facts can make fire. owlrl is far too slow to be given a whole ontology."""

    def __init__(self, axioms: Iterable[Axiom]) -> None:
        self._mentioning: dict[Term, list[Axiom]] = defaultdict(list)
        for axiom in axioms:
            if axiom.kind not in _UNWRITTEN:
                needs_no_name = any(_can_hold(sub, {THING}) for sub, _ in inclusions(axiom))
                for name in (*_terms_in(axiom), *([THING] if needs_no_name else [])):
                    self._mentioning[name].append(axiom)

    def set_off_by(self, terms: Iterable[Term]) -> list[Axiom]:
        """The axioms that can apply, at once or in the end, to facts made of these terms."""
        pending = list(dict.fromkeys([THING, *terms]))
        present = set(pending)
        found: dict[Axiom, None] = {}
        for name in pending:
            for axiom in self._mentioning.get(name, ()):
                for concluded in _conclusions(axiom, present):
                    found[axiom] = None
                    pending += sorted(concluded - present)
                    present |= concluded
        return list(found)


def _conclusions(axiom: Axiom, present: Collection[Term]) -> Iterator[frozenset[Term]]:
    """For each part of the axiom that can apply, the terms that it can bring in."""
    match axiom:
        case ("SubPropertyOf" | "Range", (first, sup)) | ("SubPropertyChain", (sup, first, *_)):
            if _can_hold(first, present):
                yield _brought_in(sup)
        case "EquivalentProperties" | "InverseOf", roles:
            yield signature(*roles)
        case "DisjointProperties" | "Characteristics", _:
            yield frozenset()
        case _:
            yield from (_brought_in(sup) for sub, sup in inclusions(axiom) if _can_hold(sub, present))


def _terms_in(axiom: Axiom) -> set[Term]:
    operands = chain(axiom.operands, *(part.operands for part in parts_of(axiom.operands)))
    return {operand.removeprefix("^") for operand in operands if not isinstance(operand, Expression)} - {THING}


def _can_hold(condition: str, present: Collection[Term]) -> bool:
    verdicts: dict[str, bool] = {}

    def verdict(operand: str) -> bool:
        return verdicts[operand] if isinstance(operand, Expression) else operand.removeprefix("^") in present

    for part in parts_of([condition]):
        if part.is_data:
            verdicts[part] = True
        elif part.kind in ("and", "some"):
            verdicts[part] = all(map(verdict, part.operands))
        elif part.kind in ("or", "one of"):
            verdicts[part] = any(map(verdict, part.operands))
        else:
            verdicts[part] = part.kind in ("value", "min") and verdict(part.operands[0])
    return verdict(condition)


def _brought_in(conclusion: str) -> frozenset[Term]:
    """The terms that a conclusion can give new facts about.

    The RL rules make up no individual, so an existential brings in nothing.
    """
    names: dict[str, frozenset[Term]] = {}

    def of(operand: str) -> frozenset[Term]:
        return names[operand] if isinstance(operand, Expression) else frozenset([operand.removeprefix("^")])

    for part in parts_of([conclusion]):
        operands = {"and": part.operands, "value": part.operands, "only": part.operands[1:]}.get(part.kind, ())
        names[part] = frozenset().union(*map(of, operands))
    return of(conclusion)
