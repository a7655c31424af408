"""What a fix changes, line by line, and how it is applied.

The triples are written as in Turtle. Labels would hide what many fixes are about: a namespace, a datatype or a space.
"""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, Triple, is_blank
from sparql_abduct.owl.vocabulary import EQUIVALENT_CLASS, FIRST, REST, SUBCLASS_OF
from sparql_abduct.results.model import Fix
from sparql_abduct.results.names import Names


def changed_triples(fix: Fix, names: Names) -> Iterator[str]:
    """A line for each triple that is deleted or inserted, and for each value or individual still to choose."""
    terms = dict.fromkeys(term for fact in (*fix.delete, *fix.insert) for term in fact)
    stored = [term for term in terms if term.startswith(STORED_BLANK)]
    # The blank nodes of an axiom are its class expressions, unless it leaves a term open.
    nested = _expressions(fix.insert) if fix.kind == "ontology" else {}
    blanks = [term for term in terms if is_blank(term) and term not in nested]
    letters = itertools.chain("XYZ", (f"X{number}" for number in itertools.count(4)))
    nicknames = {term: f"?{letter}" for term, letter in zip(blanks, letters, strict=False)}
    nicknames |= {term: f"_:stored{number}" for number, term in enumerate(stored, 1)}

    def written(term: Term) -> str:
        if term not in nested:
            return nicknames.get(term) or names.short(term)
        if FIRST not in nested[term]:
            return f"[ {' ; '.join(f'{verb(p)} {written(o)}' for p, o in nested[term].items())} ]"
        members = []
        while term in nested:
            members.append(written(nested[term][FIRST]))
            term = nested[term][REST]
        return f"( {' '.join(members)} )"

    def verb(name: Term) -> str:
        return "a" if name == TYPE else written(name)

    for sign, facts in ("-", fix.delete), ("+", fix.insert):
        yield from (f"{sign} {written(s)} {verb(p)} {written(o)}" for s, p, o in facts if p not in nested.get(s, ()))
    values = {*fix.values, *(placeholder for condition in fix.conditions for placeholder in condition.example)}
    for blank in blanks:
        what = "value" if blank in values else "IRI"
        yield f"{nicknames[blank]} is a placeholder. Put the {what} that you know to be right in its place."
    for condition in fix.conditions:
        # "A value" says as much.
        if not re.fullmatch(r"isLiteral\(\?\w+\)", condition.expression):
            expression = names.expression(condition.expression)
            for placeholder in condition.example:
                expression = re.sub(rf"\?{re.escape(placeholder[2:])}\b", written(placeholder), expression)
            if expression.replace("?", "") not in fix.message:
                yield f"The query needs {expression}."


def _expressions(triples: Sequence[Triple]) -> dict[Term, dict[Term, Term]]:
    """The blank nodes that are class expressions or lists, each with the triples that make it up."""
    parts = defaultdict[Term, dict[Term, Term]](dict)
    for subject, name, value in triples:
        if is_blank(subject) and name not in (SUBCLASS_OF, EQUIVALENT_CLASS):
            parts[subject][name] = value
    return {node: own for node, own in parts.items() if own.keys() - {TYPE}}


def query_heading(fix: Fix) -> str:
    """The words before a fix's query."""
    return "Run this query instead:" if fix.kind == "query" else "Without reasoning, this query does the same:"


def how_to_apply(fix: Fix, number: int) -> str:
    """A sentence on how to apply the fix. Empty for a corrected query, which is shown."""
    if fix.is_in_file:
        return "To apply it, make this change in the ontology's file."
    if fix.changes_triples:
        return f"To apply it, get its update with --format update --fix {number}, or result.to_update(fix={number})."
    if fix.kind == "reasoning":
        return "To apply it, run `sparql-abduct query --reasoning`, or send reasoning=true with the query."
    return ""
