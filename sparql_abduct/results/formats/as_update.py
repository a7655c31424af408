"""One explanation as a SPARQL Update."""

import itertools
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, Triple, is_blank, is_literal
from sparql_abduct.results.model import Explanation, Report
from sparql_abduct.runtime.option_tables import whole_number

# SPARQL lets a parser expand \u escapes before anything else, even the one that seems to start in "\\u0022".
_UNSAFE_IN_LITERAL = re.compile(r"(?<=\\\\)[uU](?=[0-9A-Fa-f]{4})|[\x00-\x1f\x7f-\x9f]")


def write(report: Report, rank: int) -> str:
    if not report.explanations:
        why = "The tuple is an answer already" if report.status == "answer" else "No explanation was found"
        return f"# {why}, so there is nothing to add.\nINSERT DATA {{ }}\n"
    total = len(report.explanations)
    rank = whole_number(1, total).read(rank, "The rank of the explanation to apply")
    explanation = report.explanations[rank - 1]
    facts = _with_examples(explanation)
    # Random, since the same facts may be asked for again, and must then be about another individual.
    minted = {term: f"<{uuid.uuid4().urn}>" for fact in facts for term in fact if is_blank(term)}
    variables, context = _stored_blanks(facts, report.blank_nodes)

    lines = [f"# Explanation {rank} of {total}. Any one of them is enough."] if total > 1 else []
    if explanation.choices:
        lines.append("# These facts are one member of a family; others would do as well.")
    if explanation.conditions:
        lines.append("# The values are examples that meet the conditions. Put the true ones in their place.")
    elif explanation.values:
        lines.append("# Put the true values in the place of those that are to be filled in.")
    if report.cause and report.cause.kind == "query":
        lines.append("# The cause lies in the query. Add these facts only if it is as you meant it.")
    if minted:
        lines.append("# Each urn:uuid: IRI names a new individual. Rename it as you like.")
    target = f"<{report.graph}>" if report.graph else None
    insertion = _in_graph(target, _patterns(facts, minted | variables))
    if variables:
        lines += _block("INSERT", insertion) + _where(variables, context, "?graph" if target else None)
    else:
        lines += _block("INSERT DATA", insertion)
    return "\n".join(lines) + "\n"


def _with_examples(explanation: Explanation) -> list[Triple]:
    values = dict(explanation.example)
    for condition in explanation.conditions:
        values |= condition.example
    values = dict.fromkeys(explanation.values, '"to be filled in"') | values
    return [(values.get(s, s), values.get(p, p), values.get(o, o)) for s, p, o in explanation.facts]


def _stored_blanks(
    facts: Sequence[Triple], descriptions: Mapping[Term, tuple[Triple, ...]]
) -> tuple[dict[Term, str], list[Triple]]:
    """A variable for each blank node of the data that the facts lead to, and the triples that find them again."""
    variables: dict[Term, str] = {}
    triples = list(facts)
    for triple in triples:
        for term in triple:
            if term.startswith(STORED_BLANK) and term not in variables:
                variables[term] = f"?blank{len(variables) + 1}"
                triples += descriptions.get(term, ())
    context = list(dict.fromkeys(triples[len(facts) :]))
    if variables.keys() - {term for triple in context for term in triple}:
        raise InputError(
            "This explanation is about a blank node that no stored triple identifies, so no update can name it."
            " Apply another explanation, or give the node an IRI."
        )
    return variables, context


def _where(variables: Mapping[Term, str], context: Iterable[Triple], graph: str | None) -> list[str]:
    names = list(variables.values())
    tests = [f"isBlank({name})" for name in names] + [f"{a} != {b}" for a, b in itertools.combinations(names, 2)]
    pattern = [*_in_graph(graph, _patterns(context, variables)), f"FILTER({' && '.join(tests)})"]
    # Blank nodes that the same triples describe are interchangeable, and only one should gain the facts.
    return _block("WHERE", [*_block(f"SELECT {' '.join(names)} WHERE", pattern), "LIMIT 1"])


def _patterns(triples: Iterable[Triple], renamed: Mapping[Term, str]) -> list[str]:
    def written(term: Term) -> str:
        if is_literal(term):
            return _UNSAFE_IN_LITERAL.sub(lambda match: f"\\U{ord(match[0]):08X}", term)
        return renamed.get(term, term)

    return [f"{written(s)} {'a' if p == TYPE else p} {written(o)} ." for s, p, o in triples]


def _in_graph(graph: str | None, lines: list[str]) -> list[str]:
    return _block(f"GRAPH {graph}", lines) if graph else lines


def _block(head: str, lines: Iterable[str]) -> list[str]:
    return [f"{head} {{", *(f"  {line}" for line in lines), "}"]
