"""The SPARQL text of conditions on stored triples.

A condition on a term that is found already is a FILTER, which costs a few look-ups a row and repeats no row.
Only a condition that has to find its terms is a UNION.
"""

from collections.abc import Sequence
from textwrap import indent

from sparql_abduct.logic.rules import property_of
from sparql_abduct.logic.terms import OWL, RDF, RDFS, THING, TYPE, Term, expression_of, is_iri, is_variable
from sparql_abduct.reasoner.rewriting import formulas
from sparql_abduct.reasoner.rewriting.formulas import ALWAYS, NEVER, AllOf, AnyOf, AssertedPairs, ClassFormula
from sparql_abduct.reasoner.rewriting.property_paths import CompoundPath, PropertyPath, sequence
from sparql_abduct.reasoner.values.equality import value_equality
from sparql_abduct.sparql.text.printer import TermPrinter, block, flowed, union
from sparql_abduct.sparql.text.tokens import Token, replace_tokens

_SCHEMA_PROPERTIES = [
    TYPE,
    *(f"<{RDFS}{name}>" for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(f"<{RDF}{name}>" for name in ("first", "rest")),
]
_BINDING_POWER = {"|": 0, "/": 1, "+": 2, "*": 2}


class Writer:
    """A writer of unfolded classes and roles as SPARQL patterns.

    An argument called `subject`, `source` or `target` is a term, or a variable with its `?`.
    """

    def __init__(self, printer: TermPrinter) -> None:
        self._printer = printer
        # How many lists of individuals have been written. Their rows rest on no stored triple.
        self.lists = 0

    def find(self, formula: ClassFormula, subject: str) -> list[str]:
        """A pattern that binds the subject to each term that meets the condition."""
        if not is_variable(subject):
            return self.require(formula, subject)
        match formula:
            case _ if not _finds(formula):
                return [*self.individual(subject), *self.require(formula, subject)]
            case formulas.HasType((name,)):
                return [f"{subject} a {self.spell(name)} ."]
            case formulas.HasType(classes):
                variable = self._printer.variable("class")
                return [self._values(variable, classes), f"{subject} a {variable} ."]
            case formulas.OneOf(terms):
                self.lists += 1
                return [self._values(subject, terms)]
            case formulas.SomeValuesFrom(step, filler):
                return self._successor(subject, step, filler)
            case AnyOf(parts):
                return union([self.find(part, subject) for part in parts])
        assert isinstance(formula, AllOf)
        first = min(filter(_finds, formula.parts), key=formulas.size_of)
        rest = (line for part in formula.parts if part != first for line in self.require(part, subject))
        return [*self.find(first, subject), *rest]

    def require(self, formula: ClassFormula, subject: str) -> list[str]:
        """A pattern that keeps the rows in which the subject meets the condition."""
        match formula:
            case AllOf(parts):
                return [line for part in parts for line in self.require(part, subject)]
            case formulas.HasType((name,)):
                return [f"{self.spell(subject)} a {self.spell(name)} ."]
        test = self._test(formula, subject)
        return [f"FILTER {test}" if test.startswith(("EXISTS", "(")) else f"FILTER ({test})"]

    def link(self, source: str, step: PropertyPath | AssertedPairs, target: str) -> list[str]:
        if not isinstance(step, AssertedPairs):
            if isinstance(step, str) and step != property_of(step):
                source, step, target = target, property_of(step), source
            if isinstance(step, CompoundPath) and step.operator == "+" and not is_variable(target):
                # Virtuoso finds one subject of `:p+ :c` in a join, and all of them this way.
                step = sequence([CompoundPath("*", step.parts), *step.parts])
            return [f"{self.spell(source)} {self._path(step)} {self.spell(target)} ."]
        ends = (source, target)
        variables = [end for end in dict.fromkeys(ends) if is_variable(end)]
        bindings = (dict(zip(ends, row, strict=True)) for row in step.rows if source != target or row[0] == row[1])
        matching = [row for row in bindings if all(end in variables or row[end] == end for end in ends)]
        if not (matching and variables):
            return [] if matching else union([])
        self.lists += 1
        rows = [f"({' '.join(self.spell(row[variable]) for variable in variables)})" for row in matching]
        return [f"VALUES ({' '.join(variables)}) {{ {flowed(rows)} }}"]

    def _values(self, variable: str, terms: Sequence[Term]) -> str:
        return f"VALUES {variable} {{ {flowed([*map(self.spell, terms)])} }}"

    def individual(self, subject: str) -> list[str]:
        """Binds the subject to each individual of the data. The terms of axioms that lie in the store are not such."""
        link, other = self._printer.variable("link"), self._printer.variable()
        schema = flowed([*map(self.spell, _SCHEMA_PROPERTIES)], ", ")
        is_assertion = f'{link} NOT IN ({schema}) && !STRSTARTS(STR({link}), "{OWL}")'
        individuals = f"{self.spell(THING)}, {self.spell(f'<{OWL}NamedIndividual>')}"
        is_plain_class = f'!STRSTARTS(STR({other}), "{OWL}") || {other} IN ({individuals})'
        return union(
            [
                [f"{subject} a {other} .", f"FILTER ({is_plain_class})"],
                [f"{subject} {link} {other} .", f"FILTER ({is_assertion})"],
                [f"{other} {link} {subject} .", f"FILTER ({is_assertion} && !isLiteral({subject}))"],
            ]
        )

    def spell(self, argument: str) -> str:
        return argument if is_variable(argument) else self._printer.term(argument)

    def _successor(self, subject: str, step: PropertyPath | AssertedPairs, filler: ClassFormula) -> list[str]:
        only = filler.terms[0] if isinstance(filler, formulas.OneOf) and len(filler.terms) == 1 else None
        # A store may hold a value in any of its spellings, and a triple pattern would match only one.
        if only and not value_equality(subject, only, str):
            return self.link(subject, step, only)
        successor = self._printer.variable()
        return [*self.link(subject, step, successor), *self.require(filler, successor)]

    def _test(self, formula: ClassFormula, subject: str) -> str:
        match formula:
            case _ if formula in (ALWAYS, NEVER):
                return "1 = 1" if formula == ALWAYS else "1 = 0"
            case AllOf(parts) | AnyOf(parts):
                operator = "\n&& " if isinstance(formula, AllOf) else "\n|| "
                return f"(\n{indent(operator.join(self._test(part, subject) for part in parts), '  ')}\n)"
            case formulas.HasType((name,)):
                return f"EXISTS {block([f'{self.spell(subject)} a {self.spell(name)}'])}"
            case formulas.HasType(classes):
                variable = self._printer.variable("class")
                among = f"FILTER ({variable} IN ({flowed([*map(self.spell, classes)], ', ')}))"
                return f"EXISTS {block([f'{self.spell(subject)} a {variable} .', among])}"
            case formulas.OneOf(terms) if not is_variable(subject):
                return self._test(ALWAYS if subject in terms else NEVER, subject)
            case formulas.OneOf(terms) if all(map(is_iri, terms)):
                return f"{subject} IN ({flowed([*map(self.spell, terms)], ', ')})"
            case formulas.OneOf(terms):
                tests = [self._equality(subject, term) for term in terms]
                return tests[0] if len(tests) == 1 and tests[0][0] == "(" else f"({' || '.join(tests)})"
            case formulas.PassesTest(test):
                return f"({replace_tokens(expression_of(test), lambda token: self._in_test(token, subject))})"
            case formulas.SomeValuesFrom(step, filler):
                return f"EXISTS {block(self._successor(subject, step, filler))}"
            case formulas.GlobalCondition(None, condition):
                return f"EXISTS {block(self.find(condition, self._printer.variable()))}"
        assert isinstance(formula, formulas.GlobalCondition) and formula.term
        return self._test(formula.condition, formula.term)

    def _equality(self, variable: str, term: Term) -> str:
        return value_equality(variable, term, self.spell) or f"sameTerm({variable}, {self.spell(term)})"

    def _in_test(self, token: Token, subject: str) -> str:
        if token.kind == "variable":
            return self.spell(subject)
        return self.spell(token.text) if token.kind == "iri" else token.text

    def _path(self, path: PropertyPath, power: int = 0) -> str:
        if not isinstance(path, CompoundPath):
            name = property_of(path)
            if path == name:
                return "a" if name == TYPE else self.spell(name)
            return f"^{self.spell(name)}" if power <= _BINDING_POWER["+"] else f"(^{self.spell(name)})"
        own = _BINDING_POWER[path.operator]
        parts = [self._path(part, own + 1) for part in path.parts]
        if path.operator in "+*":
            text = parts[0] + path.operator
        else:
            text = flowed(parts, " | ") if path.operator == "|" else "/".join(parts)
        return f"({text})" if own < power else text


def _finds(formula: ClassFormula) -> bool:
    """Whether the condition itself can bind its subject."""
    match formula:
        case AllOf(parts):
            return any(map(_finds, parts))
        case AnyOf(parts):
            return all(map(_finds, parts))
    return not isinstance(formula, formulas.PassesTest | formulas.GlobalCondition)
