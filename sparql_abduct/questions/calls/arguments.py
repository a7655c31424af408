"""The calls that a site makes: its inputs, with the values that VALUES, BIND or a FILTER give their variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import ABD, Term, Triple, is_iri, is_literal
from sparql_abduct.options import OPTIONS
from sparql_abduct.questions.calls.inlining import HeldRows
from sparql_abduct.questions.calls.scratch import evaluate, solutions
from sparql_abduct.questions.calls.sites import (
    BIND,
    EXPECTED,
    OPTION_OF,
    QUERY,
    QUESTION,
    VALUE,
    VARIABLE,
    Site,
    predicate_of,
    short,
)
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text import syntax
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.pasted import read_pasted, undeclared_prefixes
from sparql_abduct.sparql.text.scanning import declarations
from sparql_abduct.sparql.text.syntax import Node, Operation, Query, SparqlExpression, in_scope, variables_of

MOST_CALLS = 1000
ROOT = "_:result"
# A result states the bound that was used, so a variable in this place may just as well read it.
_MAX_SIZE = f"<{ABD}maxSize>"


@dataclass(frozen=True)
class Call:
    """The input triples of one call. Their subject is `root`, or the blank node of an abd:bind."""

    root: Term
    inputs: tuple[Triple, ...]

    @property
    def question(self) -> str:
        return _text(self._only(self.root, QUESTION)) if self._values(self.root, QUESTION) else "why-not"

    @property
    def query(self) -> str:
        return _text(self._only(self.root, QUERY))

    @property
    def answer(self) -> dict[str, Term]:
        pairs = [
            (_text(self._only(node, VARIABLE)).lstrip("?$"), self._only(node, VALUE))
            for node in self._values(self.root, BIND)
        ]
        if self._values(self.root, EXPECTED):
            # Any namespace will do for a prefix that the query lacks, as only its variables are wanted here.
            pasted = read_pasted(self.query, dict.fromkeys(undeclared_prefixes(self.query), ABD))
            with pasted.own_lines():
                projected = parse_query(pasted.text).variables
            if not projected:
                raise InputError(
                    "abd:expected binds the first variable of a SELECT, and this query projects none."
                    ' Drop it, or write abd:bind [ abd:variable "x" ; abd:value … ].'
                )
            pairs.append((projected[0], self._only(self.root, EXPECTED)))
        answer: dict[str, Term] = {}
        for variable, term in pairs:
            if answer.setdefault(variable, term) != term:
                raise InputError(f"The call gives ?{variable} two values. List them with VALUES, for one call each.")
        return answer

    @property
    def options(self) -> dict[str, object]:
        return {
            name: list(map(_text, values)) if OPTIONS[name].type.repeated else _text(self._only(self.root, predicate))
            for predicate, name in OPTION_OF.items()
            if (values := self._values(self.root, predicate))
        }

    def _values(self, subject: Term, predicate: Term) -> list[Term]:
        return [triple[2] for triple in self.inputs if triple[:2] == (subject, predicate)]

    def _only(self, subject: Term, predicate: Term) -> Term:
        values = self._values(subject, predicate)
        if not values:
            raise InputError(f'An abd:bind lacks {short(predicate)}. Write it as [ abd:variable "x" ; abd:value … ].')
        if len(values) > 1:
            raise InputError(f"The call has {short(predicate)} twice. List the values with VALUES, for one call each.")
        return values[0]


class _Table(NamedTuple):
    """A part of a query that lists values and reads no triple."""

    text: str
    variables: set[str]


def calls_at(site: Site, query: Query, held: HeldRows, deadline: Deadline) -> list[Call]:
    """The distinct calls that a site makes, one for each row of values that its input variables get."""
    wanted = [_name(t.object) for t in site.inputs if t.object.is_variable and predicate_of(t) != BIND]
    rows = _rows(site, query, list(dict.fromkeys(wanted)), held, deadline)
    return list(dict.fromkeys(_call(site, row) for row in rows))


def _call(site: Site, row: Mapping[str, Term]) -> Call:
    subject = site.head.subject
    nodes = {subject.value: subject.value if subject.is_constant else ROOT}
    for number, triple in enumerate(site.inputs):
        if predicate_of(triple) == BIND:
            nodes[triple.object.value] = triple.object.value if is_iri(triple.object.value) else f"_:bind{number}"
    inputs = []
    for triple in site.inputs:
        predicate, written = predicate_of(triple), triple.object
        value = written.value if written.is_constant else row.get(_name(written))
        if predicate == BIND:
            value = nodes[written.value]
        if value is not None:
            inputs.append((nodes[triple.subject.value], predicate, value))
        elif predicate != _MAX_SIZE:
            raise _unbound(predicate, written)
    if any(is_literal(node) for node, _, _ in inputs):
        raise InputError("The subject of a call is a literal. Use a variable, as in ?call abd:query ….")
    return Call(nodes[subject.value], tuple(dict.fromkeys(inputs)))


def _unbound(predicate: Term, written: Node) -> InputError:
    name = written.value if written.is_variable else "?value"
    sample = "<http://example.org/mary>" if predicate in (EXPECTED, VALUE) else '"…"'
    return InputError(
        f"The input {short(predicate)} has no value: {name} is unbound in the call. Many stores do not send the"
        " outer query's bindings to a SERVICE. Write the value itself, or list the values inside the block:"
        f" SERVICE <…> {{ VALUES {name} {{ {sample} }} ?call {short(predicate)} {name} ; … }}."
    )


def _rows(site: Site, query: Query, wanted: list[str], held: HeldRows, deadline: Deadline) -> list[dict[str, Term]]:
    """The solutions of those parts of the context that read no result and bear on the wanted variables."""
    if not wanted:
        return [{}]
    tables = [
        _Table(f"{{ {query.source(part.span)} }}", set(in_scope(part))) for part in site.context if _is_table(part)
    ]
    listed = {name for table in tables for name in table.variables}
    binds = [part for part in site.context if isinstance(part, syntax.Bind) and _name(part.variable) not in listed]
    listed.update(_name(bind.variable) for bind in binds)
    tables += _tables_from_filters(site, [name for name in wanted if name not in listed], deadline)

    needed = _needed_variables(wanted, tables, binds, deadline)
    parts = [table.text for table in tables if table.variables & needed]
    parts += [query.source(bind.span) for bind in binds if _name(bind.variable) in needed]
    select = f"SELECT DISTINCT {' '.join(f'?{name}' for name in wanted)} {{ {' '.join(parts)} }} LIMIT {MOST_CALLS + 1}"
    _, rows = solutions(evaluate(f"{declarations(query.text)} {held.put_back(select)}", (), deadline), deadline)
    return rows


def _tables_from_filters(site: Site, names: list[str], deadline: Deadline) -> Iterator[_Table]:
    """A VALUES clause for each FILTER that pins one of the variables to some terms."""
    filters = [part.expression for part in site.context if isinstance(part, syntax.Filter)]
    for name in names:
        deadline.check()
        for expression in filters:
            if terms := _candidates(expression, f"?{name}"):
                yield _Table(f"VALUES ?{name} {{ {' '.join(terms)} }}", {name})


def _needed_variables(
    wanted: list[str], tables: list[_Table], binds: list[syntax.Bind], deadline: Deadline
) -> set[str]:
    """The wanted variables, and all on which their values depend through the tables and the BINDs."""
    needed = set(wanted)
    while True:
        deadline.check()
        size = len(needed)
        needed.update(name for table in tables if table.variables & needed for name in table.variables)
        needed.update(name for bind in binds if _name(bind.variable) in needed for name in variables_of(bind))
        if len(needed) == size:
            return needed


def _name(variable: Node) -> str:
    return variable.value[1:]


def _is_table(part: syntax.Part) -> bool:
    is_source = isinstance(part, syntax.Values | syntax.Union | syntax.Select)
    return is_source and not any(isinstance(inner, syntax.TriplePattern) for inner in syntax.walk(part))


def _candidates(expression: SparqlExpression, variable: str) -> list[Term]:
    """Terms of which the variable must be one for the expression to hold. Empty where it could be anything.

    Virtuoso sends VALUES as FILTER(?v = a || ?v = b).
    """
    if not isinstance(expression, Operation):
        return []
    if expression.operator in ("&&", "||"):
        lists = [_candidates(operand, variable) for operand in expression.operands]
        return [term for terms in lists for term in terms] if expression.operator == "&&" or all(lists) else []
    nodes = [operand for operand in expression.operands if isinstance(operand, Node)]
    constants = [node.value for node in nodes if node.is_constant]
    is_equation = expression.operator in ("=", "SAMETERM", "IN") and len(constants) == len(expression.operands) - 1
    return constants if is_equation and any(node.value == variable for node in nodes) else []


def _text(term: Term) -> str:
    return literal_parts(term).lexical if is_literal(term) else term
