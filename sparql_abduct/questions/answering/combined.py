"""The combined rewriting of a pattern: itself, with FILTERs against the matches that only the canonical model has.

This is the combined approach of Lutz, Toman and Wolter, as Wang, Chitsaz and Wang use it in *Computing Explanations
for Negative Answers to Conjunctive Queries in ELH*.

All individuals that imply a successor of one kind share one auxiliary individual. That makes forks and cycles
which the ontology does not entail. With ~ the least equivalence in which R(s, t), S(s', t') and t ~ t' give s ~ s':

    fork     an auxiliary individual is entered from one term only
    cycle    a variable on a cycle, up to ~, is not auxiliary
"""

from collections.abc import Iterator, Sequence

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.atoms import (
    arguments_of,
    as_triple,
    is_binary,
    parts_of,
    predicate_of,
    subject_of,
    variables_of,
)
from sparql_abduct.logic.digraphs import on_cycles
from sparql_abduct.logic.terms import THING, Argument, Atom
from sparql_abduct.questions.answering.canonical import AUXILIARY, elh_rules
from sparql_abduct.questions.answering.conjunctive_queries import ConjunctiveQuery
from sparql_abduct.questions.answering.patterns import BasicGraphPattern, distinct
from sparql_abduct.questions.answering.prepared import PreparedQuery
from sparql_abduct.reasoner.rewriting.writer import Writer
from sparql_abduct.sparql.text.syntax import Path, walk


def combined_patterns(prepared: PreparedQuery, writer: Writer) -> dict[BasicGraphPattern, str]:
    """The text for each pattern on the materialized store. Raises UnsupportedQueryError if one has none."""
    elh_rules(prepared.reasoner.tbox, prepared.printer.name)
    if prepared.schema.definitions:
        raise UnsupportedQueryError(
            "The combined form has no class expressions. Define the class, or run the query with reasoning."
        )
    texts = {}
    for pattern, cqs in prepared.cqs.items():
        operators = {part.operator for triple in pattern.triples for part in walk(triple) if isinstance(part, Path)}
        if len(cqs) != 1 or cqs[0].open_links or cqs[0].path_rules or operators - {"/", "^"}:
            raise UnsupportedQueryError(
                "The combined form needs patterns that name their class or property, with no path but `/` and `^`. "
                "Spell the pattern out, or run the query with reasoning."
            )
        lines = list(_lines(prepared, cqs[0], writer))
        texts[pattern] = distinct(pattern, lines) if pattern.is_counted else "\n".join(lines)
    return texts


def _lines(prepared: PreparedQuery, cq: ConjunctiveQuery, writer: Writer) -> Iterator[str]:
    variables = variables_of(cq.atoms)
    names = {variable: cq.names.get(variable) or prepared.printer.variable() for variable in variables}

    def name(argument: Argument) -> str:
        return argument if isinstance(argument, str) else names[argument]

    def is_named(argument: Argument) -> str:
        return f"NOT EXISTS {{ {name(argument)} a {writer.spell(AUXILIARY)} }}"

    for atom in cq.atoms:
        if predicate_of(atom) != THING:
            yield from writer.link(*as_triple((predicate_of(atom), *map(name, arguments_of(atom)))))
        elif subject_of(atom) in variables:
            yield from writer.individual(name(subject_of(atom)))

    edges = [atom for atom in cq.atoms if is_binary(atom)]
    merged = _merged(edges)
    sources: dict[Argument, dict[Argument, None]] = {}
    for _, source, target in map(parts_of, edges):
        sources.setdefault(merged[target], {})[source] = None
    cyclic = on_cycles(sources, lambda group: [merged[source] for source in sources.get(group, ())])
    named = [variable for variable in variables if variable in cq.named or merged.get(variable) in cyclic]
    yield from (f"FILTER {is_named(variable)}" for variable in named)
    for target, (first, *others) in sources.items():
        if others and target in variables and target not in named:
            same = " && ".join(f"sameTerm({writer.spell(name(first))}, {writer.spell(name(each))})" for each in others)
            yield f"FILTER ({is_named(target)} || {same})"


def _merged(edges: Sequence[Atom]) -> dict[Argument, Argument]:
    """For each term, the one that stands for its class under ~."""
    merged: dict[Argument, Argument] = {end: end for atom in edges for end in arguments_of(atom)}
    while True:
        parents: dict[Argument, Argument] = {}
        for _, source, target in map(parts_of, edges):
            parent, other = parents.setdefault(merged[target], merged[source]), merged[source]
            if parent != other:
                merged = {term: parent if group == other else group for term, group in merged.items()}
                break
        else:
            return merged
