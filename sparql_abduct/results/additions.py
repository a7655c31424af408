"""Says in plain English what adding some facts does. Terms stand in the sentence in full."""

from collections.abc import Sequence

from sparql_abduct.logic.terms import TYPE, Term, Triple, is_blank, is_literal
from sparql_abduct.results.model import Condition
from sparql_abduct.results.prose import listed, quoted

_NAMES = "XYZUVW"


def addition_in_words(facts: Sequence[Triple], conditions: Sequence[Condition] = ()) -> str:
    """The instruction to add the facts.

    Give Harper PLC a value for “lat”.
    Link Unit 3 to a Sensor by “has point”.
    Record Permit 17 as an approved permit.
    """
    blanks = list(dict.fromkeys(term for fact in facts for term in fact if is_blank(term)))
    links = [fact for fact in facts if fact[1] != TYPE]
    # A blank node needs a name only where it is spoken of twice.
    spoken_of = [each for each in blanks if sum(each in link for link in links) > 1 or _is_tested(each, conditions)]
    names = {each: _NAMES[at] if at < len(_NAMES) else f"X{at}" for at, each in enumerate(spoken_of)}
    met: set[Term] = set()

    def classes(blank: Term) -> list[Term]:
        return [value for subject, name, value in facts if (subject, name) == (blank, TYPE)]

    def phrase(term: Term, noun: str = "an individual") -> str:
        if not is_blank(term):
            return term
        if term in met and term in names:
            return names[term]
        met.add(term)
        first, *others = [f"a {name}" for name in classes(term)] or [noun]
        return " ".join(filter(None, [first, names.get(term), f"that is also {listed(others)}" if others else ""]))

    def step(subject: Term, name: Term, value: Term) -> str:
        if name == TYPE:
            return f"record {subject} as a {value}"
        if is_literal(value):
            return f"give {phrase(subject)} the value {value} for {quoted(name)}"
        if is_blank(value) and not classes(value) and sum(value in fact for fact in facts) == 1:
            return f"give {phrase(subject)} {phrase(value, 'a value')} for {quoted(name)}"
        return f"link {phrase(subject)} to {phrase(value)} by {quoted(name)}"

    steps = [step(*fact) for fact in facts if fact[1] != TYPE or not is_blank(fact[0])]
    steps += [f"add {phrase(each)}" for each in blanks if each not in met]
    sentence = ", and ".join(filter(None, [", ".join(steps[:-1]), steps[-1]]))
    tests = [f"`{_with_names(each.expression, names)}`" for each in conditions if _says_something(each)]
    return f"{sentence[0].upper()}{sentence[1:]}{f', so that {listed(tests)} holds' if tests else ''}."


def _says_something(condition: Condition) -> bool:
    """Whether it asks more of the values than that they are literals."""
    return condition.expression != " && ".join(f"isLiteral({_variable(each)})" for each in condition.example)


def _is_tested(blank: Term, conditions: Sequence[Condition]) -> bool:
    return any(blank in each.example and _says_something(each) for each in conditions)


def _variable(blank: Term) -> str:
    return f"?{blank.removeprefix('_:')}"


def _with_names(expression: str, names: dict[Term, str]) -> str:
    for blank in sorted(names, key=len, reverse=True):
        expression = expression.replace(_variable(blank), names[blank])
    return expression
