"""The finding `one-way-axiom`: a class has only necessary conditions, so meeting them makes nothing a member."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.query.answer_checking import AnswerChecker
from sparql_abduct.fixes.query.partial_match import PartialMatch
from sparql_abduct.fixes.query.schema import ClassDescriptions
from sparql_abduct.logic.atoms import as_triple
from sparql_abduct.logic.terms import THING, TYPE, Term, is_iri
from sparql_abduct.owl.axioms import Axiom, Expression, signature
from sparql_abduct.results.findings import of_ontology
from sparql_abduct.results.model import Finding
from sparql_abduct.sparql.text.parser import parse_query


def one_way_axioms(
    match: PartialMatch,
    classes: ClassDescriptions,
    has_members: Callable[[Term], bool],
    checker: AnswerChecker,
    name: Callable[[Term], str],
) -> Iterator[Finding]:
    """A finding for each class of the query that has no members, and whose conditions the individual meets."""
    for link in (link for link in match.unmatched_links if link.is_typing and is_iri(link.end)):
        conditions = classes.conditions.get(link.end, [])
        if not any(isinstance(each, Expression) for each in conditions) or link.end in classes.defined:
            continue
        _, whole = both_ways(link.end, classes).operands
        individual = next(filter(is_iri, match.values(link.start)), None)
        patterns = individual and _patterns(individual, whole, count())
        if individual and patterns and not has_members(link.end):
            asked: Case = replace(match.case, query=parse_query(f"ASK {{ {patterns} }}"), answer={}, written={})
            derivation = checker.derivation(asked)
            # Conditions that follow from the individual's classes alone are met by its siblings too.
            links = [fact for fact in map(as_triple, derivation.stored if derivation else ()) if fact[1] != TYPE]
            if derivation and any(subject == individual or link in signature(whole) for subject, link, _ in links):
                stated, stored = stated_conditions(link.end, classes, name), tuple(map(as_triple, derivation.stored))
                yield of_ontology.one_way_axiom(name(individual), name(link.end), stated, stored)


def both_ways(class_name: Term, classes: ClassDescriptions) -> Axiom:
    """The definition that makes a class's necessary conditions sufficient too."""
    conditions = classes.conditions[class_name]
    return Axiom(
        "EquivalentTo", (class_name, Expression("and", *sorted(conditions)) if conditions[1:] else conditions[0])
    )


def stated_conditions(class_name: Term, classes: ClassDescriptions, name: Callable[[Term], str]) -> tuple[str, ...]:
    """The axioms that give a class its necessary conditions, as a finding shows them."""
    return tuple(Axiom("SubClassOf", (class_name, each)).render(name) for each in classes.conditions[class_name])


def _patterns(subject: str, expression: str, numbers: Iterator[int]) -> str | None:
    """The triple patterns that say that the subject is a member. None for an expression that facts cannot meet."""
    if not isinstance(expression, Expression):
        return "" if expression == THING else f"{subject} a {expression} . "
    match expression.kind, expression.operands:
        case "and", operands:
            parts = [_patterns(subject, each, numbers) for each in operands]
            return None if None in parts else "".join(filter(None, parts))
        case "or", operands:
            choices = filter(None, (_patterns(subject, each, numbers) for each in operands))
            return " UNION ".join(f"{{ {choice} }}" for choice in choices) or None
        case "value", (role, value):
            return f"{subject} {role} {value} . "
        case ("some", (role, filler)) | ("min", (role, "1", filler)):
            value = f"?v{next(numbers)}"
            is_datatype = isinstance(filler, Expression) and filler.kind == "datatype"
            rest = "" if is_datatype else _patterns(value, filler, numbers)
            return None if rest is None else f"{subject} {role} {value} . {rest}"
    return None
