"""Says why a list of explanations may not be the whole set."""

import math
from collections.abc import Callable, Iterator, Sequence

from sparql_abduct.logic.terms import OWL, SAME_AS, Term
from sparql_abduct.ontology.ontology import Omission, omissions_in_words, unread_imports_in_words
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.why_not.inquiry import Inquiry

_BUILT_IN = {f"<{OWL}{name}>" for name in ("sameAs", "differentFrom", "topObjectProperty", "topDataProperty")}


def gaps(
    inquiry: Inquiry, has_more: bool, omissions: Sequence[Omission], name: Callable[[Term], str]
) -> Iterator[Incompleteness]:
    options, abducer, module = inquiry.question.options, inquiry.abducer, inquiry.module
    if inquiry.is_out_of_time:
        yield out_of_time(options.timeout)
    if has_more:
        entries = "families" if options.group and not options.family else "explanations"
        yield Incompleteness("limit", f"There are more than {inquiry.question.entries_wanted} {entries}. Raise limit.")
    elif abducer and not inquiry.is_out_of_time and not abducer.has_read_all:
        message = "Too many stored individuals fit to read them all, so counts are lower bounds. Narrow the question"
        yield Incompleteness(
            "limit", f"{message}." if options.limit == math.inf else f"{message}, or set limit to all."
        )
    if abducer and abducer.checker.met_undecided_condition:
        message = "A condition on a value still to choose was tried on examples only. Try a simpler FILTER."
        yield Incompleteness("limit", message)
    if module:
        yield from (
            Incompleteness("store", f"{message} Entries may be missing or wrong.") for message in module.reader.cuts
        )
        if not inquiry.is_answer and module.has_seen(SAME_AS):
            message = "The data has owl:sameAs for an individual of this question, and names are taken to differ."
            yield Incompleteness("ontology", f"{message} Ask with each of the names, or merge them in the data.")
    asked = {atom[0] for branch in inquiry.observation.branches for atom in branch.atoms}
    for built_in in () if inquiry.is_answer else sorted(asked & _BUILT_IN):
        yield Incompleteness(
            "ontology", f"{name(built_in)} in the query is read as a plain property, without its meaning."
        )
    yield from (Incompleteness("ontology", message) for message in omissions_in_words(omissions, name))
    # More axioms can take an answer away only through negation.
    if not inquiry.is_answer or any(branch.absent for branch in inquiry.observation.branches):
        yield from (Incompleteness("ontology", text) for text in unread_imports_in_words(inquiry.reasoner.ontology))


def out_of_time(seconds: float) -> Incompleteness:
    return Incompleteness("timeout", f"The {seconds:g} s ran out. Raise timeout, or narrow abducible or max_size.")


def one_graph_only(graph: str | None) -> Incompleteness:
    place = f"the graph <{graph}>" if graph else "the default graph"
    message = f"Only facts for {place} are suggested, and the query reads others too. Ask about one graph at a time."
    return Incompleteness("limit", message)
