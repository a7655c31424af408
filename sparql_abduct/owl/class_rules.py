"""Rules for the inclusion of one Horn class expression in another, with a helper class for each nested part."""

from collections.abc import Hashable, Mapping

from sparql_abduct.logic.rules import (
    AtMost,
    AtMostOne,
    Concept,
    Enumeration,
    Existential,
    Inclusion,
    Origin,
    Restriction,
    Rule,
    ValueLink,
    clash,
    inverse,
    nominal,
)
from sparql_abduct.logic.terms import THING, Term
from sparql_abduct.owl.axioms import Expression, cardinality
from sparql_abduct.owl.vocabulary import NOTHING


class RuleWriter:
    """A collector of normal-form rules, each once, with the first axiom that gave it."""

    def __init__(self, scope: str, representatives: Mapping[Term, Term]) -> None:
        """Starts with no rule.

        `representatives` has the name to use for each individual that SameIndividual gives several.
        """
        self._representatives = representatives
        self._scope = scope
        self.rules: dict[tuple[object, ...], Rule] = {}
        self._clashes: dict[Hashable, Concept] = {}
        self._helpers: dict[tuple[str, bool], Concept] = {}
        self._pending: list[tuple[str, str, Origin]] = []

    def add(self, rule: Rule) -> None:
        # Named tuples of different kinds can be equal.
        self.rules.setdefault((type(rule), *rule[:-1]), rule)

    def include(self, condition: str, conclusion: str, origin: Origin) -> None:
        """Writes the rules by which the condition implies the conclusion.

        Both sides are as `horn` leaves them, or concepts.
        """
        self._pending.append((condition, conclusion, origin))
        self._write_pending()

    def concept_for(self, condition: str) -> Concept:
        """A class that has every member of the condition, with the rules that make it so."""
        concept = self._concept(condition)
        self._write_pending()
        return concept

    def _write_pending(self) -> None:
        while self._pending:
            condition, conclusion, origin = self._pending.pop()
            if isinstance(conclusion, Expression):
                self._conclude(condition, conclusion, origin)
            else:
                self._derive(condition, conclusion, origin)

    def _derive(self, condition: str, head: Concept, origin: Origin) -> None:
        if isinstance(condition, Expression) and condition.kind in ("or", "one of"):
            cases = condition.operands if condition.kind == "or" else map(self._nominal, condition.operands)
            # A union that many axioms share, or that nests, is spelled out once under its helper.
            self._pending += [(self._concept(case) if _is(case, "or") else case, head, origin) for case in cases]
        elif isinstance(condition, Expression) and condition.kind == "some":
            role, filler = condition.operands[0], self._concept(condition.operands[1])
            self.add(Restriction(role, filler, self._head(head, role, filler), origin))
        else:
            conjuncts = condition.operands if isinstance(condition, Expression) else (condition,)
            body = tuple(sorted({self._concept(conjunct) for conjunct in conjuncts} - {THING})) or (THING,)
            if head not in body:
                self.add(Inclusion(body, self._head(head, body), origin))

    def _conclude(self, condition: str, conclusion: Expression, origin: Origin) -> None:
        match conclusion.kind, conclusion.operands:
            case "and", conjuncts:
                trigger = self._concept(condition)
                self._pending += [(trigger, self._filler(c) if _is(c, "and") else c, origin) for c in conjuncts]
            case "if", (further, consequence):
                self._pending.append((self._both(condition, further), consequence, origin))
            case "some", (role, filler):
                self.add(Existential(self._concept(condition), role, self._filler(filler), origin))
            case "only", (role, filler):
                trigger = self._concept(condition)
                head = self._head(self._filler(filler), inverse(role), trigger)
                self.add(Restriction(inverse(role), trigger, head, origin))
            case "value", (role, value):
                self.add(ValueLink(self._concept(condition), role, self._representatives.get(value, value), origin))
            case "one of", _ if condition == THING:
                self._pending.append((THING, self._filler(conclusion), origin))
            case "one of", listed:
                members = sorted({self._representatives.get(each, each) for each in listed})
                self.add(Enumeration(tuple(members), self._concept(condition), origin))
            case _, (role, "1", filler):
                self.add(AtMostOne(self._concept(condition), role, self._concept(filler), origin))
            case _, (role, most, filler):
                self.add(AtMost(self._concept(condition), role, self._concept(filler), cardinality(most), origin))

    def _nominal(self, term: Term) -> Concept:
        return nominal(self._representatives.get(term, term))

    def _both(self, first: str, second: str) -> str:
        if THING in (first, second):
            return second if first == THING else first
        conjuncts = [c for side in (first, second) for c in (_operands(side) if _is(side, "and") else (side,))]
        return Expression("and", *sorted(set(conjuncts)))

    def _concept(self, condition: str) -> Concept:
        """A class that has every member of the condition."""
        if _is(condition, "one of") and len(_operands(condition)) == 1:
            return self._nominal(_operands(condition)[0])
        return self._named(condition, is_condition=True)

    def _filler(self, conclusion: str) -> Concept:
        """A class whose members all meet the conclusion."""
        return self._named(conclusion, is_condition=False)

    def _named(self, expression: str, *, is_condition: bool) -> Concept:
        if not isinstance(expression, Expression):
            return expression
        if expression.kind == "test":
            return expression.operands[0]
        helper = self._helpers.get((expression, is_condition))
        if helper is None:
            helper = self._helpers[expression, is_condition] = f"#{self._scope}{len(self._helpers)}"
            self._pending.append((expression, helper, ()) if is_condition else (helper, expression, ()))
        return helper

    def _head(self, head: Concept, *body: Hashable) -> Concept:
        return self._clashes.setdefault(body, clash(f"{self._scope}{len(self._clashes)}")) if head == NOTHING else head


def _is(expression: str, kind: str) -> bool:
    return isinstance(expression, Expression) and expression.kind == kind


def _operands(expression: str) -> tuple[str, ...]:
    return expression.operands if isinstance(expression, Expression) else ()
