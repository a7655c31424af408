"""SWRL rules, and conditions that count, as clauses over named individuals."""

from collections.abc import Callable, Sequence
from itertools import combinations

from sparql_abduct.logic.atoms import arguments_of, is_check, predicate_of, variables_of
from sparql_abduct.logic.clauses import Clause
from sparql_abduct.logic.rules import Concept, Role, clash, edge
from sparql_abduct.logic.terms import THING, Argument, Atom, is_iri, is_variable, value_test
from sparql_abduct.owl import vocabulary as owl
from sparql_abduct.owl.axioms import Expression
from sparql_abduct.owl.data_ranges import membership_test

DIFFERENT = value_test("?v0 != ?v1")
_TESTS = {
    f"<{owl.SWRL}DifferentIndividualsAtom>": DIFFERENT,
    f"<{owl.SWRL}SameIndividualAtom>": value_test("sameTerm(?v0, ?v1)"),
}
_COMPARISONS = {
    f"<{owl.SWRL_BUILT_INS}{name}>": expression
    for name, expression in {
        "equal": "{} = {}",
        "notEqual": "{} != {}",
        "lessThan": "{} < {}",
        "lessThanOrEqual": "{} <= {}",
        "greaterThan": "{} > {}",
        "greaterThanOrEqual": "{} >= {}",
        "startsWith": "STRSTARTS({}, {})",
        "endsWith": "STRENDS({}, {})",
        "contains": "CONTAINS({}, {})",
    }.items()
}


class UnusableRule(Exception):
    """The signal that a rule cannot be a clause. The message says what it has that none can."""


def counting_clause(head: Concept, role: Role, least: int, filler: Concept) -> Clause:
    """head(x) ← role(x, y₁) ∧ filler(y₁) ∧ … ∧ role(x, yₙ) ∧ filler(yₙ), where the yᵢ differ"""
    values = range(1, least + 1)
    body: list[Atom] = [edge(role, 0, value) for value in values]
    body += ((filler, value) for value in values if filler != THING)
    body += ((DIFFERENT, *pair) for pair in combinations(values, 2))
    return Clause((head, 0), tuple(body))


def rule_clauses(body: Expression, head: Expression, concept_of: Callable[[str], Concept | None]) -> list[Clause]:
    """One clause for each atom of the head. `concept_of` names a class expression, if rules can decide it."""
    numbers: dict[str, int] = {}

    def read(atom: str, *, is_head: bool) -> Atom:
        assert isinstance(atom, Expression)
        predicate, *terms = atom.operands
        if "[]" in terms or not 0 < len(terms) <= 2:
            raise UnusableRule("a built-in that is no comparison" if _is_built_in(predicate) else "a malformed atom")
        arguments = [numbers.setdefault(term, len(numbers)) if is_variable(term) else term for term in terms]
        if is_head and not (is_iri(predicate) and predicate not in _TESTS and not _is_built_in(predicate)):
            raise UnusableRule("a head that is no named class or property")
        return _atom(predicate, arguments, concept_of)

    atoms = tuple(dict.fromkeys(read(atom, is_head=False) for atom in body.operands))
    heads = [read(atom, is_head=True) for atom in head.operands] or [(owl.NOTHING, 0)]
    bound = variables_of(atom for atom in atoms if not is_check(atom))
    if not variables_of([*atoms, *heads]).keys() <= bound.keys():
        raise UnusableRule("a variable that no class or property of its body binds")
    return [
        Clause((clash(body), *arguments_of(each)) if predicate_of(each) == owl.NOTHING else each, atoms)
        for each in heads
    ]


def _atom(predicate: str, arguments: Sequence[Argument], concept_of: Callable[[str], Concept | None]) -> Atom:
    if predicate in _TESTS and len(arguments) == 2:
        return _TESTS[predicate], *arguments
    if predicate in _COMPARISONS and len(arguments) == 2:
        variables = list(variables_of([("test", *arguments)]))
        operands = (each if isinstance(each, str) else f"?v{variables.index(each)}" for each in arguments)
        return value_test(_COMPARISONS[predicate].format(*operands)), *variables
    if _is_built_in(predicate):
        raise UnusableRule("a built-in that is no comparison")
    if not isinstance(predicate, Expression):
        if owl.is_reserved(predicate) and predicate not in (THING, owl.NOTHING, *owl.BUILT_IN_ANNOTATIONS):
            raise UnusableRule("a term of OWL itself")
        return predicate, *arguments
    name = (test := membership_test(predicate)) and value_test(test) if predicate.is_data else concept_of(predicate)
    if not name or len(arguments) > 1:
        raise UnusableRule("an expression that rules cannot decide")
    return name, *arguments


def _is_built_in(predicate: str) -> bool:
    return predicate.startswith(f"<{owl.SWRL_BUILT_INS}")
