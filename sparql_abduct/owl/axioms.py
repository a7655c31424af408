"""OWL 2 axioms and expressions, and how they read in Manchester-like words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import NamedTuple, Self

from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import is_inverse, property_of
from sparql_abduct.logic.terms import THING, XSD, Term, is_constant, is_iri, is_literal, is_variable, split_iri

# An axiom that shares its subexpressions can be exponentially longer in words than in triples.
_MOST_WORDS = 20_000

_MOST_MEMBERS = 12
_NAMES_SHOWN = 5
_FACETS = {
    f"<{XSD}minInclusive>": ">=",
    f"<{XSD}minExclusive>": ">",
    f"<{XSD}maxInclusive>": "<=",
    f"<{XSD}maxExclusive>": "<",
}


class Expression(str):
    """A class expression or data range that has no name. A named class is its IRI.

    As a string it is a digest of its content, so hashing, comparing and sorting never descend into it.

    kind                 operands
    and, or, not         expressions
    one of               individuals or literals
    some, only           a role and a filler
    value                a role and an individual or literal
    self                 a role
    min, max, exactly    a role, a number and a filler
    datatype             its IRI, and the data range that defines it if there is one
    facets               a datatype, then each facet with its value
    atom                 a predicate of a SWRL rule, and its arguments; a variable is "?" and its IRI
    unreadable           what is wrong with it, and the terms that it mentions
    """

    __slots__ = ("is_data", "kind", "operands")
    kind: str
    operands: tuple[str, ...]
    is_data: bool

    def __new__(cls, kind: str, *operands: str) -> Self:
        # "~" sorts after "<", which puts named classes first.
        self = super().__new__(
            cls, "~" + blake2b(" ".join((kind, *operands)).encode(errors="replace"), digest_size=10).hexdigest()
        )
        self.kind = kind
        self.operands = operands
        if kind in ("and", "or", "not"):
            self.is_data = any(map(is_data_range, operands))
        else:
            self.is_data = kind in ("datatype", "facets") or (kind == "one of" and any(is_literal(o) for o in operands))
        return self

    def __reduce__(self) -> tuple[object, ...]:
        """Hands the expression to pickle as a flat list, since pickle recurses."""
        return _assemble, ([(part.kind, [str(o) for o in part.operands]) for part in parts_of([self])],)


def _assemble(parts: list[tuple[str, list[str]]]) -> Expression:
    built: dict[str, Expression] = {}
    for kind, operands in parts:
        part = Expression(kind, *(built.get(operand, operand) for operand in operands))
        built[part] = part
    return part


def is_data_range(expression: str) -> bool:
    return isinstance(expression, Expression) and expression.is_data


def cardinality(digits: str) -> int:
    """The number of a minimum or a maximum. Python refuses a very long one, and no count can reach 18 digits."""
    return int(digits[:18])


def conjuncts(expression: str) -> list[str]:
    """The parts of an intersection, however it nests. Any other class is its own only part."""

    def operands(part: str) -> Sequence[str]:
        return part.operands if isinstance(part, Expression) and part.kind == "and" else ()

    return [part for part in reachable([expression], operands) if not operands(part)]


def parts_of(expressions: Iterable[str]) -> Iterator[Expression]:
    """Every anonymous expression within these, once, and after its own operands."""
    seen: set[str] = set()
    pending = [(expression, False) for expression in expressions if isinstance(expression, Expression)]
    while pending:
        part, opened = pending.pop()
        if opened:
            yield part
        elif part not in seen:
            seen.add(part)
            pending.append((part, True))
            pending += [(operand, False) for operand in part.operands if isinstance(operand, Expression)]


def signature(*expressions: str) -> frozenset[Term]:
    """The classes and properties that the expressions mention."""
    found = list(expressions)
    for part in parts_of(expressions):
        if part.kind in ("value", "atom"):
            found.append(part.operands[0])
        elif part.kind != "one of" and not part.is_data:
            found += part.operands
    return frozenset(property_of(term) for term in found if is_iri(term) or is_inverse(term)) - {THING}


class Axiom(NamedTuple):
    """An axiom as the user wrote it. The kinds are the keywords of the Manchester syntax, where it has one."""

    kind: str
    operands: tuple[str, ...]

    def render(self, name: Callable[[Term], str]) -> str:
        return _rendered(_axiom_words(*self), name)


def in_words(expression: str, name: Callable[[Term], str]) -> str:
    """A class or a class expression as it stands in an axiom."""
    return _rendered(_enclosed(expression), name)


def abridged(members: Sequence[str]) -> list[str]:
    """The members of an enumeration, or the first few of a long one and then the number of the others, in words."""
    if len(members) <= _MOST_MEMBERS:
        return list(members)
    return [*members[:_NAMES_SHOWN], f"{len(members) - _NAMES_SHOWN:,} others"]


def _rendered(parts: list[str], name: Callable[[Term], str]) -> str:
    words: list[str] = []
    pending = parts[::-1]
    while pending and len(words) < _MOST_WORDS:
        word = pending.pop()
        if isinstance(word, Expression):
            pending += _expression_words(word)[::-1]
        elif is_variable(word):
            words.append("?" + split_iri(word[1:])[1])
        elif is_inverse(word):
            words.append(f"inverse {name(word[1:])}")
        else:
            words.append(name(word) if is_constant(word) else word)
    return "".join(words) + ("…" if pending else "")


def _axiom_words(kind: str, operands: tuple[str, ...]) -> list[str]:
    match kind, operands:
        case "Characteristics", (role, characteristic):
            return [role, " Characteristics ", characteristic]
        case "SubPropertyChain", (role, *steps):
            return [*_separated(steps, " o "), " SubPropertyOf ", role]
        case "NegativeFact", (source, role, target):
            return ["not (", *_separated((source, role, target), " "), ")"]
        case "ShaclRules", (shape, *derived):
            more = [f" and {len(derived) - _NAMES_SHOWN} more"] if len(derived) > _NAMES_SHOWN else []
            return [shape, " has a sh:rule for ", *_separated(derived[:_NAMES_SHOWN], ", "), *more]
        case "Fact", _:
            return _separated(operands, " ")
        case "Rule", (Expression() as body, Expression() as head):
            return [*_separated(body.operands, ", "), " -> ", *_separated(head.operands, ", ")]
        case "DisjointClasses" | "DisjointProperties", (first, second):
            return [*_enclosed(first), " DisjointWith ", *_enclosed(second)]
        case "DisjointClasses" | "DisjointProperties" | "DifferentIndividuals" | "Unreadable", _:
            return [f"{kind}: ", *_separated(operands, ", ")]
        case "EquivalentProperties", (first, second):
            return [first, " EquivalentTo ", second]
        case _, (first, second):
            return [*_enclosed(first), f" {kind} ", second]
    return [*_enclosed(operands[0]), f" {kind} ", *_separated(operands[1:], ", ")]


def _expression_words(expression: Expression) -> list[str]:
    match expression.kind, expression.operands:
        case "and" | "or" as connective, operands:
            return _separated(operands, f" {connective} ")
        case "not", (operand,):
            return ["not ", *_enclosed(operand)]
        case "one of", members:
            return ["{", *_separated(abridged(members), ", "), "}"]
        case "self", (role,):
            return [role, " Self"]
        case "some" | "only" | "value" as quantifier, (role, filler):
            return [role, f" {quantifier} ", *_enclosed(filler)]
        case "min" | "max" | "exactly" as bound, (role, number, filler):
            return [role, f" {bound} {number}", *([] if filler == THING else [" ", *_enclosed(filler)])]
        case "datatype", (datatype, *_):
            return [datatype]
        case "facets", (datatype, *facets):
            words = [datatype]
            for facet, value in zip(facets[::2], facets[1::2], strict=True):
                words += [
                    f"{', ' if len(words) > 1 else '['}{_FACETS.get(facet, split_iri(facet)[1])} ",
                    value,
                ]
            return [*words, "]"] if facets else words
        case "atom", (predicate, *arguments):
            return [*_enclosed(predicate), "(", *_separated(arguments, ", "), ")"]
    problem, *terms = expression.operands
    return [f"[{problem}", *([": ", *_separated(terms, ", ")] if terms else []), "]"]


def _separated(operands: Iterable[str], separator: str) -> list[str]:
    return [word for operand in operands for word in (separator, *_enclosed(operand))][1:]


def _enclosed(operand: str) -> list[str]:
    if isinstance(operand, Expression) and operand.kind not in ("one of", "datatype", "facets", "atom", "unreadable"):
        return ["(", operand, ")"]
    return [operand]
