"""One fix, or one explanation, as a SPARQL Update."""

import itertools
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence

from sparql_abduct.errors import InputError
from sparql_abduct.logic.terms import (
    STORED_BLANK,
    TYPE,
    Term,
    Triple,
    is_blank,
    is_literal,
    is_triple_term,
    is_unnameable,
)
from sparql_abduct.results.model import Condition, Fix, Report, first_member
from sparql_abduct.results.prose import counted, printable
from sparql_abduct.runtime.option_tables import whole_number

# SPARQL lets a parser expand \u escapes before anything else, even the one that seems to start in "\\u0022".
_UNSAFE_IN_LITERAL = re.compile(r"(?<=\\\\)[uU](?=[0-9A-Fa-f]{4})|[\x00-\x1f\x7f-\x9f]")


def check_choice(rank: object, fix: object) -> None:
    """Refuses to choose between an explanation and a fix."""
    if rank is not None and fix is not None:
        raise InputError(
            "Both rank and fix are given, and an update applies one change."
            " Keep fix for a fix as the text and the page number them, or rank for an entry of explanations."
        )


def of_explanation(report: Report, rank: int) -> str:
    if not report.explanations:
        why = "The tuple is an answer already" if report.status == "answer" else "No explanation was found"
        return f"# {why}, so there is nothing to add.\n{_pointer_to_fix(report)}INSERT DATA {{ }}\n"
    total = len(report.explanations)
    rank = whole_number(1, total).read(rank, "The rank of the explanation to apply")
    entry = report.explanations[rank - 1]
    notes = [f"Explanation {rank} of {total}. Any one of them is enough."] if total > 1 else []
    if entry.choices:
        notes.append("These facts are one member of a family; others would do as well.")
    notes += _on_values(entry.conditions, entry.values)
    if report.cause and report.cause.kind == "query":
        notes.append("The cause lies in the query. Add these facts only if it is as you meant it.")
    addition = Fix("data", "", insert=tuple(first_member(entry)), conditions=entry.conditions, values=entry.values)
    return of_change(addition, report, notes)


def _pointer_to_fix(report: Report) -> str:
    """A comment for someone who may have meant the first fix."""
    has_update = report.fixes and report.fixes[0].has_update
    return "# The first fix has an update. Ask for it with --fix 1, or fix=1.\n" if has_update else ""


def of_fix(report: Report, number: int) -> str:
    number = whole_number(1).read(number, "The number of the fix to apply")
    if number > len(report.fixes):
        raise InputError(_why_absent(report, number))
    fix = report.fixes[number - 1]
    if not fix.has_update:
        raise InputError(_why_no_update(report, number))
    notes = [
        f"Fix {number} of {len(report.fixes)}: {in_comment(fix.message)}",
        *_on_values(fix.conditions, fix.values),
    ]
    if fix.kind == "ontology":
        notes.append("A running service or knowledge base must then reload its ontology.")
    return of_change(fix, report, notes)


def in_comment(text: str) -> str:
    """The text on one line, and without an escape that a parser would expand to a line break."""
    return re.sub(r"\\(?=[uU])", r"\\ ", printable(" ".join(text.split())))


def _why_absent(report: Report, number: int) -> str:
    if total := len(report.fixes):
        choice = "fix 1" if total == 1 else f"one from 1 to {total}"
        return f"There is no fix {number}: the result has {counted(total, 'fix')}. Choose {choice}."
    if report.status == "answer":
        return f"There is no fix {number}: the row is an answer already, so there is nothing to apply."
    mend = " To add the facts of an explanation, give rank in place of fix." * bool(report.explanations)
    if not report.cause:
        return f"There is no fix {number}: fixes come with findings. Ask again with findings on.{mend}"
    return f"There is no fix {number}: none was found. {report.cause.message}{mend}"


def _why_no_update(report: Report, number: int) -> str:
    fix = report.fixes[number - 1]
    if fix.kind == "reasoning":
        return f"Fix {number} is to turn reasoning on, so it has no update. Run the query with reasoning."
    if fix.kind == "query":
        other = next((at for at, each in enumerate(report.fixes, 1) if each.has_update), None)
        return (
            f"Fix {number} changes the query and not the store, so it has no update."
            " Run its corrected query, which --format json has under fixes."
        ) + (f" If the query is as you meant it, fix {other} has one." if other else "")
    edits = [("delete", fix.delete), ("add", fix.insert)]
    steps = " and ".join(f"{verb} {{ {' '.join(_patterns(facts, {}))} }}" for verb, facts in edits if facts)
    return (
        f"Fix {number} changes the ontology's file, which is not in the store, so it has no update."
        f" In that file, {steps}. Then load it again."
    )


def _on_values(conditions: Sequence[Condition], values: Sequence[Term]) -> list[str]:
    if conditions:
        return ["The values are examples that meet the conditions. Put the true ones in their place."]
    return ["Put the true values in the place of those that are to be filled in."] if values else []


def of_change(fix: Fix, report: Report, notes: list[str]) -> str:
    """The notes as comments, and then one request that makes the change."""
    if any(is_triple_term(term) and is_unnameable(term) for fact in (*fix.delete, *fix.insert) for term in fact):
        raise InputError(
            "This change is about a triple term that holds a blank node, so no update can name it."
            " Apply another, or give the node an IRI."
        )
    variables, context = _stored_blanks(fix, report.blank_nodes)
    values = dict.fromkeys(fix.values, '"to be filled in"')
    for condition in fix.conditions:
        values |= condition.example
    inserted = [(values.get(s, s), p, values.get(o, o)) for s, p, o in fix.insert]
    # The blank nodes of an axiom must stay blank.
    fresh = {term for fact in inserted for term in fact if is_blank(term) and fix.kind == "data"} - variables.keys()
    # Random, since the same facts may be asked for again, and must then be about another individual.
    minted = {term: f"<{uuid.uuid4().urn}>" for term in fresh}
    if minted:
        notes = [*notes, "Each urn:uuid: IRI names a new individual. Rename it as you like."]

    graphs = [f"<{graph}>" for graph in fix.graphs or filter(None, [report.graph])]
    templates = {}
    if fix.delete:
        templates["DELETE"] = _in_graphs(graphs, _patterns(fix.delete, variables))
    if inserted:
        templates["INSERT"] = _in_graphs(graphs[:1], _patterns(inserted, minted | variables))
    if variables:
        lines = [line for keyword, template in templates.items() for line in _block(keyword, template)]
        request = "\n".join(lines + _where(variables, context, graphs if fix.delete else ["?graph"][: len(graphs)]))
    else:
        request = " ;\n".join("\n".join(_block(f"{keyword} DATA", each)) for keyword, each in templates.items())
    return "".join(f"# {note}\n" for note in notes) + request + "\n"


def _stored_blanks(fix: Fix, descriptions: Mapping[Term, tuple[Triple, ...]]) -> tuple[dict[Term, str], list[Triple]]:
    """A variable for each blank node of the data that the fix leads to, and the triples that find them again."""
    # A blank node that is deleted, as in an axiom, is known by the deleted triples themselves.
    context = [fact for fact in fix.delete if any(map(is_blank, fact))]
    deleted = {term for fact in context for term in fact if is_blank(term)}
    variables: dict[Term, str] = {}
    triples = [*fix.delete, *fix.insert]
    for triple in triples:
        for term in triple:
            if (term.startswith(STORED_BLANK) or term in deleted) and term not in variables:
                variables[term] = f"?blank{len(variables) + 1}"
                triples += descriptions.get(term, ())
                context += descriptions.get(term, ())
    if variables.keys() - {term for triple in context for term in triple}:
        raise InputError(
            "This change is about a blank node that no stored triple identifies, so no update can name it."
            " Apply another, or give the node an IRI."
        )
    context += (fact for fact in fix.delete if variables.keys() & fact)
    return variables, list(dict.fromkeys(context))


def _where(variables: Mapping[Term, str], context: Iterable[Triple], graphs: Sequence[str]) -> list[str]:
    names = list(variables.values())
    tests = [f"isBlank({name})" for name in names] + [f"{a} != {b}" for a, b in itertools.combinations(names, 2)]
    if len(graphs) > 1:
        tests.append(f"?graph IN ({', '.join(graphs)})")
        graphs = ["?graph"]
    pattern = [*_in_graphs(graphs, _patterns(context, variables)), f"FILTER({' && '.join(tests)})"]
    # Blank nodes that the same triples describe are interchangeable, and only one should change.
    return _block("WHERE", [*_block(f"SELECT {' '.join(names)} WHERE", pattern), "LIMIT 1"])


def _patterns(triples: Iterable[Triple], renamed: Mapping[Term, str]) -> list[str]:
    def written(term: Term) -> str:
        if is_literal(term) or is_triple_term(term):
            return _UNSAFE_IN_LITERAL.sub(lambda match: f"\\U{ord(match[0]):08X}", term)
        return renamed.get(term, term)

    return [f"{written(s)} {'a' if p == TYPE else p} {written(o)} ." for s, p, o in triples]


def _in_graphs(graphs: Sequence[str], lines: list[str]) -> list[str]:
    """The lines once for each graph, or bare for the default graph."""
    return [line for graph in graphs for line in _block(f"GRAPH {graph}", lines)] or lines


def _block(head: str, lines: Iterable[str]) -> list[str]:
    return [f"{head} {{", *(f"  {line}" for line in lines), "}"]
