"""The entry point of exploration: it compiles a template's query space, or finds it cached, and takes one step."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from dataclasses import replace
from operator import ne
from typing import Any

import pyoxigraph
import rdflib

from sparql_abduct.errors import InputError, StoreTimeoutError
from sparql_abduct.files.oxigraph_terms import term_of
from sparql_abduct.files.rdf import Source, read_document
from sparql_abduct.owl.compile import compile_ontology
from sparql_abduct.owl.ontology import Ontology
from sparql_abduct.questions.exploration.building import compile_space
from sparql_abduct.questions.exploration.options import ExploreOptions, read_explore_options
from sparql_abduct.questions.exploration.rendering import in_words, term_in
from sparql_abduct.questions.exploration.result import Exploration, Neighbour
from sparql_abduct.questions.exploration.space import QuerySpace, id_of
from sparql_abduct.questions.exploration.space_cache import SpaceCache
from sparql_abduct.questions.exploration.template import VariantChoice
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.results.names import Names
from sparql_abduct.runtime.caches import kept_by_owner
from sparql_abduct.runtime.deadline import Deadline, OutOfTime, StoreOutOfTime
from sparql_abduct.sparql.text.pasted import read_pasted


@kept_by_owner
def _spaces_of(_reasoner: Reasoner) -> SpaceCache:
    return SpaceCache()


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
    """Takes one step in the query's space, which is compiled unless it is cached.

    docs/exploration.md lists the options.
    """
    started = time.monotonic()
    options = read_explore_options({**given, "specialize": specialize, "generalize": generalize})
    pasted = read_pasted(query, reasoner.prefixes)
    chosen = _chosen_axioms(axioms, axioms_text)
    deadline = Deadline(options.timeout)
    marks = frozenset(options.specialize), frozenset(options.generalize)
    content = chosen and (*chosen.axioms, *chosen.facts)
    key = reasoner.data_version, query, marks, content, options.individuals, options.max_queries
    cache = _spaces_of(reasoner)
    try:
        with pasted.own_lines():
            space = cache.get(
                key, options.max_age, lambda: compile_space(reasoner, pasted.text, options, chosen, deadline), deadline
            )
        step = _step(reasoner, space, options, started, deadline)
        return replace(step, warnings=(*pasted.warnings, *step.warnings))
    except StoreOutOfTime as slow:
        raise StoreTimeoutError(
            f"The queries were not all answered in {options.timeout:g} seconds. {slow} Check the store, unmark a term,"
            " or raise the timeout."
        ) from None
    except OutOfTime:
        raise StoreTimeoutError(
            f"The queries were not all answered in {options.timeout:g} seconds. Unmark a term, above all one to"
            " generalize, add a pattern that narrows the query, or raise the timeout."
        ) from None


def _chosen_axioms(source: Source | None, text: str | None) -> Ontology | None:
    """The user's reformulation axioms, from a file, a graph or Turtle text. Imports are not followed."""
    if source is not None and text is not None:
        raise InputError("Both axioms and axioms_text are given. Give one of the two.")
    if source is not None:
        if not isinstance(source, str | os.PathLike | rdflib.Graph):
            raise InputError("The option axioms must be a path or an rdflib graph.")
        return compile_ontology(read_document(source).triples)
    if text is None:
        return None
    if not isinstance(text, str):
        raise InputError("The axioms must be text in Turtle.")
    try:
        quads = list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE))
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"The axioms are not Turtle: {error}. Send the text itself, with its @prefix lines, and not a file's name."
        ) from None
    return compile_ontology((str(quad.subject), str(quad.predicate), term_of(quad.object)) for quad in quads)


def _step(
    reasoner: Reasoner, space: QuerySpace, options: ExploreOptions, started: float, deadline: Deadline
) -> Exploration:
    template = space.template
    here = space.find(options.at, deadline) if options.at else template.original
    answers = space.answers(here)

    def distance(choice: VariantChoice) -> tuple[int, int, VariantChoice]:
        changed = sum(map(ne, here, choice))
        return (space.answers(choice) ^ answers).bit_count(), changed, choice

    found = space.neighbours(here)
    lists = {name: sorted(some, key=distance)[: int(min(options.limit, len(some)))] for name, some in found.items()}
    shown = [choice for choices in lists.values() for choice in choices]
    samples = {choice: space.sample(space.answers(choice) ^ answers, options.sample) for choice in shown}
    samples[here] = space.sample(answers, options.sample)
    terms = [term for sample in samples.values() for answer in sample for term in answer.values()]
    terms += map(term_in, set[str]().union(*samples))
    labels = space.labels.of(terms, options.language, reasoner, deadline)
    prefixes = {**reasoner.prefixes, **template.query.prefixes}
    names = Names(labels, prefixes)

    def entry(choice: VariantChoice) -> Neighbour:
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
