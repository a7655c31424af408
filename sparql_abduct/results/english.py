"""Axioms and class expressions as English sentences, for a reader who has never seen OWL."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from sparql_abduct.logic.rules import is_inverse
from sparql_abduct.logic.terms import THING, Term, is_constant
from sparql_abduct.owl.axioms import Axiom, Expression, abridged, is_data_range, parts_of
from sparql_abduct.results.prose import listed, quoted, with_articles

Name: TypeAlias = Callable[[Term], str]

# An axiom that is larger reads better as it was written.
_MOST_PARTS = 24
_BOUNDS = {"min": "at least", "max": "at most", "exactly": "exactly"}
_CHARACTERISTICS = {
    "Transitive": "If X {0} Y and Y {0} Z, then X {0} Z.",
    "Symmetric": "If X {0} Y, then Y {0} X.",
    "Asymmetric": "If X {0} Y, then never Y {0} X.",
    "Functional": "Nothing has more than one {0} link.",
    "InverseFunctional": "Nothing has more than one {0} link to it.",
    "Reflexive": "Everything has a {0} link to itself.",
    "Irreflexive": "Nothing has a {0} link to itself.",
}


def axiom_in_english(axiom: Axiom, name: Name) -> str | None:
    """The axiom as an English sentence, or None for a kind that has no plain reading."""
    if sum(1 for _ in parts_of(axiom.operands)) > _MOST_PARTS:
        return None
    sentence = _sentence(axiom, name)
    return sentence and with_articles(sentence[0].upper() + sentence[1:])


def _sentence(axiom: Axiom, name: Name) -> str | None:
    def link(start: str, role: str, end: str) -> str:
        return link(end, role[1:], start) if is_inverse(role) else f"{start} {quoted(name(role))} {end}"

    match axiom:
        case "SubClassOf", (sub, sup):
            return f"{every(sub, name)} {condition_in_english(sup, name)}."
        case "EquivalentTo", (one, other):
            named, rest = (other, one) if isinstance(one, Expression) else (one, other)
            return (
                f"Something {condition_in_english(named, name)} if and only if it {condition_in_english(rest, name)}."
            )
        case "DisjointClasses", (one, other):
            return f"Nothing is both {_thing(one, name)} and {_thing(other, name)}."
        case "DisjointClasses", classes:
            return f"Nothing is more than one of {listed([_thing(each, name) for each in classes])}."
        case "DisjointUnionOf", (whole, *parts):
            return f"{every(whole, name)} is exactly one of {listed([_thing(each, name) for each in parts])}."
        case "Domain" | "Range", (role, of):
            return f"If {link('X', role, 'Y')}, then {'XY'[axiom.kind == 'Range']} {condition_in_english(of, name)}."
        case "SubPropertyOf", (sub, sup):
            return f"If {link('X', sub, 'Y')}, then {link('X', sup, 'Y')}."
        case "EquivalentProperties", (one, other):
            return f"{link('X', one, 'Y')} means the same as {link('X', other, 'Y')}."
        case "InverseOf", (one, other):
            return f"{link('X', one, 'Y')} means the same as {link('Y', other, 'X')}."
        case "DisjointProperties", (one, other):
            return f"If {link('X', one, 'Y')}, then never {link('X', other, 'Y')}."
        case "SubPropertyChain", (role, *steps) if len(steps) < len("XYZUVW"):
            path = [link("XYZUVW"[at], step, "XYZUVW"[at + 1]) for at, step in enumerate(steps)]
            return f"If {listed(path)}, then {link('X', role, 'XYZUVW'[len(steps)])}."
        case "Characteristics", (role, word) if not is_inverse(role) and word in _CHARACTERISTICS:
            return _CHARACTERISTICS[word].format(quoted(name(role)))
        case "Type", (individual, of):
            return f"{name(individual)} {condition_in_english(of, name)}."
    return None


def condition_in_english(expression: str, name: Name) -> str:
    """What being in the class says of something, starting with a verb."""
    if not isinstance(expression, Expression) or is_data_range(expression):
        return f"is {_thing(expression, name)}"
    match expression.kind, expression.operands:
        case "and" | "or" as connective, operands:
            return f" {connective} ".join(_each(operands, connective, name))
        case "not", (operand,):
            return f"is not {_thing(operand, name)}"
        case "some", (role, filler):
            return f"has a {_link(role, name)} {_thing(filler, name)}"
        case "value", (role, value):
            return f"has a {_link(role, name)} {name(value)}"
        case "self", (role,):
            return f"has a {_link(role, name)} itself"
        case "only", (role, filler):
            return f"has no {_link(role, name)} anything but {_thing(filler, name)}"
        case "min" | "max" | "exactly" as bound, (role, number, filler):
            return f"has {_BOUNDS[bound]} {number} {_link(role, name, plural=number != '1')} {_thing(filler, name)}"
    return f"is {_thing(expression, name)}"


def _each(operands: Sequence[str], connective: str, name: Name) -> list[str]:
    """Each operand in English. Brackets show where an inner `and` or `or` ends."""
    words = [condition_in_english(operand, name) for operand in operands]
    is_nested = (isinstance(each, Expression) and each.kind in {"and", "or"} - {connective} for each in operands)
    return [f"({text})" if nested else text for text, nested in zip(words, is_nested, strict=True)]


def _link(role: str, name: Name, *, plural: bool = False) -> str:
    return f"{quoted(name(role.lstrip('^')))} link{'s' * plural} {'from' if is_inverse(role) else 'to'}"


def every(expression: str, name: Name) -> str:
    """All members of the class, as the subject of a sentence."""
    if isinstance(expression, Expression):
        return f"whatever {condition_in_english(expression, name)}"
    return "everything" if expression == THING else f"every {name(expression)}"


def _thing(expression: str, name: Name) -> str:
    if not isinstance(expression, Expression):
        return "something" if expression == THING else f"a {name(expression)}"
    if expression.kind == "one of":
        return " or ".join(name(each) if is_constant(each) else each for each in abridged(expression.operands))
    if is_data_range(expression) or expression.kind in ("atom", "unreadable"):
        return f"a value of the type {Axiom('Fact', (expression,)).render(name)}"
    if expression.kind == "or" and not any(isinstance(each, Expression) for each in expression.operands):
        return " or ".join(_thing(each, name) for each in expression.operands)
    return f"(something that {condition_in_english(expression, name)})"
