"""Explores the queries near a template: compiles its space, or finds it on the shelf, and takes one step."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

from sparql_abduct.deadline import Deadline, OutOfTime
from sparql_abduct.errors import InputError, StoreTimeoutError
from sparql_abduct.exploration.assertions import ListedAssertions, StoredAssertions
from sparql_abduct.exploration.axioms import chosen_axioms, hierarchy_of
from sparql_abduct.exploration.compatibility import check_compatible
from sparql_abduct.exploration.compilation import compile_answers
from sparql_abduct.exploration.hierarchy import Hierarchy
from sparql_abduct.exploration.options import MOST_QUERIES, ExploreOptions, read_explore_options
from sparql_abduct.exploration.reformulation import Reformulations
from sparql_abduct.exploration.rendering import in_words, term_in, without_blank_labels
from sparql_abduct.exploration.result import Exploration, Neighbour
from sparql_abduct.exploration.shelf import Shelf
from sparql_abduct.exploration.space import Space, id_of
from sparql_abduct.exploration.template import Choice, Template, read_template
from sparql_abduct.ontology.ontology import Ontology
from sparql_abduct.ontology.theory import Theory
from sparql_abduct.query.parser import parse_query
from sparql_abduct.query.terms import read_term
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.results.names import Names
from sparql_abduct.sources.rdf import Source
from sparql_abduct.suggestions import suggestion
from sparql_abduct.terms import Term, is_iri

_SHELVES: WeakKeyDictionary[Reasoner, Shelf] = WeakKeyDictionary()


def explore(
    reasoner: Reasoner,
    query: str,
    specialize: Iterable[str] = (),
    generalize: Iterable[str] = (),
    *,
    axioms: Source | None = None,
    axioms_text: str | None = None,
    **given: Any,
) -> Exploration:
    """docs/exploration.md lists the options."""
    started = time.monotonic()
    options = read_explore_options({**given, "specialize": specialize, "generalize": generalize})
    if not isinstance(query, str):
        raise InputError("The query must be SPARQL text.")
    chosen = chosen_axioms(axioms, axioms_text)
    deadline = Deadline(options.timeout)
    marks = frozenset(options.specialize), frozenset(options.generalize)
    content = chosen and (*chosen.axioms, *chosen.facts)
    key = reasoner.data_version, query, marks, content, options.individuals, options.max_queries
    shelf = _SHELVES.setdefault(reasoner, Shelf())
    try:
        space = shelf.get(
            key, options.max_age, lambda: compile_space(reasoner, query, options, chosen, deadline), deadline
        )
        return _step(reasoner, space, options, started, deadline)
    except OutOfTime:
        raise StoreTimeoutError(
            f"The queries were not all answered in {options.timeout:g} seconds. Unmark a term, above all one to"
            " generalize, add a pattern that narrows the query, or raise the timeout."
        ) from None


def compile_space(
    reasoner: Reasoner, query: str, options: ExploreOptions, chosen: Ontology | None, deadline: Deadline
) -> Space:
    """`chosen` holds the user's reformulation axioms, if there are any."""
    started = time.monotonic()
    known = reasoner.prefixes
    template = _template(query, options, known)
    names = Names({}, {**known, **template.query.prefixes})
    hierarchy = hierarchy_of(reasoner, deadline)
    assertions: ListedAssertions
    if chosen:
        own, hierarchy = hierarchy, Hierarchy(Theory(chosen), deadline)
        check_compatible(reasoner, own, hierarchy, chosen.facts, template.graphs, names, deadline)
        assertions = ListedAssertions(chosen.facts)
    else:
        assertions = StoredAssertions(reasoner, template.graphs, options.individuals, deadline)
    reformulations = Reformulations(template, hierarchy, assertions, options.max_queries)
    order, is_whole = reformulations.derive(deadline)
    counts = reformulations.counts()
    if not is_whole:
        raise _too_large(counts, options.max_queries, names)
    answers = compile_answers(reasoner, template, order, deadline, assertions.stored)

    warnings = [f"No axiom leads from {names.short(term)} to another term." for term in counts if counts[term] == 1]
    if template.query.body.limit or template.query.body.offset:
        warnings.append("The answers are counted without LIMIT and OFFSET.")
    warnings += dict.fromkeys(
        f"Answers may be missing, since the axiom {omission.axiom.render(names.short)} is not fully used."
        for omission in answers.omissions
    )
    return Space(template, order, answers, warnings, time.monotonic() - started)


def _template(text: str, options: ExploreOptions, known: Mapping[str, str]) -> Template:
    query = without_blank_labels(parse_query(text, known), known)
    marks = [
        [read_term(mark, query.prefixes, known) for mark in some] for some in (options.specialize, options.generalize)
    ]
    template = read_template(query, *marks)
    names = Names({}, {**known, **query.prefixes})
    valid = {slot.node.value: names.short(slot.node.value) for slot in template.slots if is_iri(slot.node.value)}
    for mark in (mark for some in marks for mark in some if mark not in valid):
        raise InputError(
            f"{names.short(mark)[:200]} is no class, property or individual of the query's patterns."
            f"{suggestion(names.short(mark), valid.values())} Mark one of {', '.join(valid.values()) or 'those'}."
        )
    return template


def _too_large(counts: Mapping[Term, int], most: int, names: Names) -> InputError:
    largest = sorted(counts, key=lambda term: -counts[term])
    sizes = ", ".join(
        f"{names.short(term)} {min(counts[term], most):,}{'+' * (counts[term] > most)}" for term in largest
    )
    return InputError(
        f"The marks give more than {most:,} queries. The choices for each term multiply: {sizes}."
        f" Unmark {names.short(largest[0])}, mark it in one direction only, or start from a term nearer to the one"
        f" you want. Lowering individuals also helps, and max_queries can go up to {MOST_QUERIES:,}."
    )


def _step(reasoner: Reasoner, space: Space, options: ExploreOptions, started: float, deadline: Deadline) -> Exploration:
    template = space.template
    here = space.find(options.at, deadline) if options.at else template.original
    answers = space.answers(here)

    def distance(choice: Choice) -> tuple[int, int, Choice]:
        changed = sum(old != new for old, new in zip(here, choice, strict=True))
        return (space.answers(choice) ^ answers).bit_count(), changed, choice

    found = space.neighbours(here)
    lists = {name: sorted(some, key=distance)[: int(min(options.limit, len(some)))] for name, some in found.items()}
    shown = [choice for choices in lists.values() for choice in choices]
    samples = {choice: space.sample(space.answers(choice) ^ answers, options.sample) for choice in shown}
    samples[here] = space.sample(answers, options.sample)
    terms = [term for sample in samples.values() for answer in sample for term in answer.values()]
    terms += (term_in(variant) for choice in samples for variant in choice)
    labels = space.labels.of(terms, options.language, reasoner, deadline)
    prefixes = {**reasoner.prefixes, **template.query.prefixes}
    names = Names(labels, prefixes)

    def entry(choice: Choice) -> Neighbour:
        others = space.answers(choice)
        counts = others.bit_count(), (others & ~answers).bit_count(), (answers & ~others).bit_count()
        edit = in_words(template, here, choice, names)
        return Neighbour(id_of(choice), space.text(choice), edit, *counts, samples[choice])

    return Exploration(
        id_of(here),
        space.text(here),
        answers.bit_count(),
        samples[here],
        **{name: tuple(map(entry, choices)) for name, choices in lists.items()},
        omitted={name: len(found[name]) - len(lists[name]) for name in found if len(found[name]) > len(lists[name])},
        warnings=space.warnings,
        labels=labels,
        prefixes=prefixes,
        stats={
            "queries": len(space.order.number),
            "compile_seconds": round(space.seconds, 6),
            "age": round(space.age, 3),
            "seconds": round(time.monotonic() - started, 6),
        },
    )
