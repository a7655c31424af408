"""The least general queries of a query's space that return an expected tuple."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from typing import Any

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import variables_of
from sparql_abduct.logic.rules import is_helper
from sparql_abduct.logic.terms import Term, Variable, is_iri
from sparql_abduct.questions.exploration.answer_sets import queries_returning
from sparql_abduct.questions.exploration.assertions import StoredAssertions
from sparql_abduct.questions.exploration.hierarchy import hierarchy_of
from sparql_abduct.questions.exploration.label_cache import LabelCache
from sparql_abduct.questions.exploration.matching import BatchMatcher
from sparql_abduct.questions.exploration.preorder import Preorder
from sparql_abduct.questions.exploration.reformulation import Reformulations
from sparql_abduct.questions.exploration.rendering import as_sparql, in_words, term_in
from sparql_abduct.questions.exploration.space_query import SpaceQuery
from sparql_abduct.questions.exploration.template import Slot, Template, Variant, VariantChoice, read_template
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import Names
from sparql_abduct.runtime.deadline import Deadline, OutOfTime
from sparql_abduct.sparql.text.syntax import Query, terms_of

_MOST_RELAXATIONS = 10
_MOST_QUERIES_A_PART = 1_000


def relaxations(
    reasoner: Reasoner,
    query: Query,
    answer: Mapping[str, Term],
    prefixes: Mapping[str, str],
    deadline: Deadline,
    language: str = "en",
) -> tuple[dict[str, Any], ...]:
    """The least general queries that return the tuple, those with the fewest answers first.

    At the deadline, it gives those that were counted by then.

    There are none if the tuple is an answer already, or if the query's form cannot be explored.
    """
    try:
        template = read_template(query, (), list(filter(is_iri, terms_of(query.body))))
    except UnsupportedQueryError:
        return ()
    # An ASK query's tuple may bind any variable.
    numbers = {node.value[1:]: number for number, node in enumerate(template.nodes) if node.is_variable}
    if not answer.keys() <= numbers.keys():
        return ()
    if query.form == "ASK":
        template = read_template(replace(query, variables=tuple(answer)), (), template.generalize)
    found: list[dict[str, Any]] = []
    with suppress(OutOfTime):
        choices = _least_general(reasoner, template, {numbers[name]: term for name, term in answer.items()}, deadline)
        if choices and choices != [template.original]:
            terms = (term_in(variant) for choice in (template.original, *choices) for variant in choice)
            names = Names(LabelCache(template.graphs).of(terms, language, reasoner, deadline), prefixes)
            for entry in _counted(reasoner, template, choices, names, deadline):
                found.append(entry)
    return tuple(sorted(found, key=lambda entry: (entry["answers"], entry["edit"])))


def _least_general(
    reasoner: Reasoner, template: Template, expected: Mapping[Variable, Term], deadline: Deadline
) -> list[VariantChoice]:
    """The least general queries of the space that return the tuple.

    The tuple cuts the query into parts that match independently, so each has a small space of its own.
    """
    hierarchy = hierarchy_of(reasoner, deadline)
    assertions = StoredAssertions(reasoner, template.graphs, deadline)
    columns, row = tuple(expected), tuple(expected.values())
    relaxations_by_part: list[list[dict[Slot, Variant]]] = []
    for part in _parts(template, expected):
        matches_already = queries_returning(reasoner, part, Preorder({part.original: ()}), columns, row, deadline)
        if matches_already:
            continue
        order, _ = Reformulations(part, hierarchy, assertions, {}, _MOST_QUERIES_A_PART).derive(deadline)
        returning = queries_returning(reasoner, part, order, columns, row, deadline)
        least = [order.members[number] for number in order.lowest(returning)]
        # In the end only a few are shown, and a named individual lets in fewer answers than a class does.
        least.sort(key=lambda choice: (sum(is_helper(variant) for variant in choice), _changes(part, choice), choice))
        relaxations_by_part.append([dict(zip(part.slots, choice, strict=True)) for choice in least])
    combinations = islice(product(*relaxations_by_part), _MOST_RELAXATIONS)
    return [_with_variants(template, combination) for combination in combinations]


def _with_variants(template: Template, parts: Iterable[Mapping[Slot, Variant]]) -> VariantChoice:
    """The template's own query, with the variants that each part has chosen for its slots."""
    chosen = {slot: variant for part in parts for slot, variant in part.items()}
    return tuple(chosen.get(slot, slot.original) for slot in template.slots)


def _changes(template: Template, choice: VariantChoice) -> int:
    return sum(old != new for old, new in zip(template.original, choice, strict=True))


def _parts(template: Template, expected: Mapping[Variable, Term]) -> Iterator[Template]:
    for positions, tests in template.parts(apart=expected):
        slots = tuple(template.slots[position] for position in positions)
        variables = variables_of(tests).keys() | {variable for slot in slots for variable in slot.variables}
        head = {name: variable for name, variable in template.head.items() if variable in variables}
        yield replace(template, head=head, slots=slots, tests=tests)


def _counted(
    reasoner: Reasoner, template: Template, choices: list[VariantChoice], names: Names, deadline: Deadline
) -> Iterator[dict[str, Any]]:
    columns = tuple(template.head.values())
    original, *patterns = (
        SpaceQuery(columns, template.atoms(c)).with_constants() for c in (template.original, *choices)
    )
    matcher = BatchMatcher(reasoner, [original, *patterns], template.graphs, deadline)
    [before] = matcher.rows([original])
    for choice, pattern in zip(choices, patterns, strict=True):
        [rows] = matcher.rows([pattern])
        edit = in_words(template, template.original, choice, names)
        yield {"query": as_sparql(template, choice), "edit": edit, "answers": len(rows), "gained": len(rows - before)}
