"""What a fix changes, line by line, and how it is applied.

The triples are written as in Turtle. Labels would hide what many fixes are about: a namespace, a datatype or a space.
"""

import itertools
import re
from collections.abc import Iterator

from sparql_abduct.logic.terms import STORED_BLANK, TYPE, Term, is_blank
from sparql_abduct.results.model import Fix
from sparql_abduct.results.names import Names


def changed_triples(fix: Fix, names: Names) -> Iterator[str]:
    """A line for each triple that is deleted or inserted, and for each value or individual still to choose."""
    terms = dict.fromkeys(term for fact in (*fix.delete, *fix.insert) for term in fact)
    stored = [term for term in terms if term.startswith(STORED_BLANK)]
    blanks = [term for term in terms if is_blank(term) and fix.kind == "data"]
    letters = itertools.chain("XYZ", (f"X{number}" for number in itertools.count(4)))
    nicknames = {term: f"?{letter}" for term, letter in zip(blanks, letters, strict=False)}
    nicknames |= {term: f"_:stored{number}" for number, term in enumerate(stored, 1)}

    def written(term: Term) -> str:
        return nicknames.get(term) or names.short(term)

    for sign, facts in ("-", fix.delete), ("+", fix.insert):
        yield from (f"{sign} {written(s)} {'a' if p == TYPE else written(p)} {written(o)}" for s, p, o in facts)
    values = {*fix.values, *(placeholder for condition in fix.conditions for placeholder in condition.example)}
    for blank in blanks:
        what = "a value for you to choose" if blank in values else "an individual for you to name"
        yield f"{nicknames[blank]} is {what}."
    for condition in fix.conditions:
        # "A value" says as much.
        if not re.fullmatch(r"isLiteral\(\?\w+\)", condition.expression):
            expression = names.expression(condition.expression)
            for placeholder in condition.example:
                expression = re.sub(rf"\?{re.escape(placeholder[2:])}\b", written(placeholder), expression)
            if expression.replace("?", "") not in fix.message:
                yield f"The query needs {expression}."


def query_heading(fix: Fix) -> str:
    """The words before a fix's query."""
    return "Run this query instead:" if fix.kind == "query" else "Without reasoning, this query does the same:"


def how_to_apply(fix: Fix, number: int) -> str:
    """A sentence on how to apply the fix. Empty for a corrected query, which is shown."""
    if fix.is_in_file:
        return "To apply it, make this change in the ontology's file."
    if fix.changes_triples:
        return f"For its SPARQL Update, use --format update --fix {number}, or result.to_update(fix={number})."
    if fix.kind == "reasoning":
        return "To apply it, run the query with --reasoning, or reasoning=true."
    return ""
