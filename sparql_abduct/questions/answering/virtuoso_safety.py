"""The patterns that are not left to Virtuoso 7.2, which answers some of them wrongly and with no sign.

It loses rows of a path with `+` or `*` on a cycle or in a join, ignores `?x :p ?x` beside an unconnected pattern,
and drops branches of a UNION that match no stored triple. A module asks it for none of these.
"""

from collections.abc import Iterable

from sparql_abduct.errors import InputError
from sparql_abduct.logic.atoms import components
from sparql_abduct.logic.terms import TYPE
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.syntax import Node, Part, Path, TriplePattern, walk


def is_safe(pattern: str, prologue: str) -> bool:
    """Whether the pattern avoids the forms that Virtuoso gets wrong. `prologue` declares its prefixes."""
    try:
        parts = list(walk(parse_query(f"{prologue}ASK {{ {pattern}\n}}").where))
    except InputError:  # It nests more deeply than a query may.
        return False
    triples = [part for part in parts if isinstance(part, TriplePattern)]
    classes = {triple.object.value for triple in triples if _name(triple.predicate) == TYPE}
    return _is_connected(triples) and all(_is_safe_part(part, classes) for part in parts)


def _is_safe_part(part: Part, classes: set[str]) -> bool:
    match part:
        case TriplePattern(subject, predicate, value):
            if subject.value == value.value or (subject.is_constant and value.is_constant):
                return False
            if isinstance(predicate, Node):
                return predicate.is_constant
            is_repeated = any(isinstance(each, Path) and each.operator in "+*" for each in walk(predicate))
            return not is_repeated or (value.is_constant and _ends_in_one_step(predicate))
        case syntax.Values():
            return all(variable.value in classes for variable in part.variables)
        case syntax.Group():
            return any(not isinstance(element, syntax.Filter) for element in part.elements)
        case syntax.Operation():
            return bool(syntax.variables_of(part))
    return not isinstance(part, syntax.Bind)


def _ends_in_one_step(path: Path) -> bool:
    """Whether the path is `:p*/:p`."""
    match path:
        case Path("/", (Path("*", (Node(repeated),)), Node(last))):
            return repeated == last
    return False


def _is_connected(triples: Iterable[TriplePattern]) -> bool:
    numbers: dict[str, int] = {}
    ends = ((triple.subject, triple.object) for triple in triples)
    variables = ([numbers.setdefault(n.value, len(numbers)) for n in pair if not n.is_constant] for pair in ends)
    return len(components(("", *each) for each in variables)) == 1


def _name(predicate: Node | Path) -> str | None:
    return predicate.value if isinstance(predicate, Node) else None
