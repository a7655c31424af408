"""Says what is wrong with a stored triple, and how to replace it. Terms stand in the sentences in full."""

from sparql_abduct.logic.terms import TYPE, Term, Triple, has_datatype, is_literal
from sparql_abduct.results.prose import quoted
from sparql_abduct.results.statements import has_value, link_noun

PASSING_VALUE = "a value that passes the filter"


def replacement_in_words(old: Triple, new: Triple, wanted: str | None = None) -> tuple[str, str]:
    """What is wrong, and what to do about it. `wanted` describes a new term that is still to choose."""
    (subject, name, value), (new_subject, new_name, new_value) = old, new
    link, is_turned = (
        f"link from {subject} to {value}",
        (subject, value) == (new_value, new_subject) and subject != value,
    )
    if name != new_name:
        turned = ", the other way round" * is_turned
        wrong = f"The {link} uses {quoted(name)}, where the query needs {quoted(new_name)}{turned}."
        return wrong, f"Replace {quoted(name)} with {quoted(new_name)} in the {link}{', and reverse it' * is_turned}."
    if is_turned:
        return f"The {quoted(name)} {link} points the wrong way.", f"Reverse the {quoted(name)} {link}."
    if subject != new_subject:
        link, holder = f"{quoted(name)} link to {value}", wanted or new_subject
        return f"The {link} is on {subject}, not on {holder}.", f"Move the {link} off {subject}, and onto {holder}."
    if name == TYPE:
        wrong = f"{subject} is recorded as a {value}, not as a {new_value}."
        return wrong, f"Change the class of {subject} from {value} to {new_value}."
    better, noun = wanted or new_value, link_noun(name, is_text=is_literal(value))
    (text, _, datatype), (new_text, _, new_datatype) = value.rpartition("^^"), better.rpartition("^^")
    if has_datatype(value) and has_datatype(better) and text == new_text:
        # Two numbers may print alike.
        place = f"{noun} of {subject}"
        wrong = f"The {place}, {text}, has the datatype {datatype}, where the query needs {new_datatype}."
        return wrong, f"Change the datatype of the {place} from {datatype} to {new_datatype}."
    return _wrong_value(old, better), f"Change the {noun} of {subject} from {value} to {better}."


def _wrong_value(old: Triple, better: str) -> str:
    subject, name, value = old
    shown = f"the text {value}" if _is_text(value) and not _is_text(better) and better != PASSING_VALUE else value
    has = has_value(name, shown, is_text=is_literal(value))
    if better == PASSING_VALUE:
        return f"{subject} {has}, which the filter rejects."
    return f"{subject} {has}, where the query needs {better}."


def _is_text(term: Term) -> bool:
    """Whether the term is a string, with or without a language tag."""
    return is_literal(term) and not term.endswith(">")
