"""The reasons why a list of explanations may not be the whole set, in the user's words."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from itertools import islice

from sparql_abduct.logic.terms import SAME_AS, Term
from sparql_abduct.owl.ontology import Omission, each_omission_in_words, omissions_in_words, unread_imports_in_words
from sparql_abduct.questions.why_not.entries import lists_families
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.questions.why_not.omitted_axioms import bearing_omissions
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.layout import MORE_ENTRIES, NOT_ALL_TRIED
from sparql_abduct.results.model import Incompleteness
from sparql_abduct.runtime.deadline import OutOfMemory, OutOfTime, StoreOutOfTime
from sparql_abduct.runtime.memory import MemoryCapReached
from sparql_abduct.sparql.conjunctive.model import Observation

# A request that took this share of the timeout is what the time went on.
_SLOW_REQUEST = 0.25


def of_overrun(overrun: OutOfTime | None, timeout: float) -> tuple[Incompleteness, ...]:
    if overrun is None:
        return ()
    if isinstance(overrun, MemoryCapReached):
        advice = "Narrow abducible or max_size, set a limit, or raise the setting query_memory."
        return (Incompleteness("limit", f"The {overrun.megabytes:,.0f} MB of memory ran out. {advice}"),)
    if isinstance(overrun, OutOfMemory):
        return (Incompleteness("limit", "More stored individuals would fit than the memory holds. Set a limit."),)
    if isinstance(overrun, StoreOutOfTime) and overrun.waited >= _SLOW_REQUEST * timeout:
        advice = f"{overrun} Check that it is running and not overloaded, or raise timeout."
    else:
        advice = "Raise timeout, or narrow abducible or max_size."
    return (Incompleteness("timeout", f"The {timeout:g} s ran out. {advice}"),)


def of_observations(by_tuple: Sequence[Sequence[Observation]], graph: str | None) -> Iterator[Incompleteness]:
    if len(by_tuple) > 1:
        message = "Several patterns of the template could give the triple, and only the nearest is explained."
        yield Incompleteness("limit", f"{message} To ask about another, give values for its variables.")
    if any(len(observations) > 1 or observations[0].reads_other_graphs for observations in by_tuple):
        place = f"the graph <{graph}>" if graph else "the default graph"
        message = f"Only facts for {place} are suggested, and the query reads others too."
        yield Incompleteness("limit", f"{message} Ask about one graph at a time.")


def of_schema(view: SchemaView, inquiry: Inquiry) -> Iterator[Incompleteness]:
    """The reasons that come of the query's patterns about classes and properties."""
    if inquiry.is_answer and not any(branch.absent for branch in inquiry.observation.branches):
        return
    name = inquiry.name
    messages = [
        f"{name(term)} in the query matches stored triples only, without its meaning." for term in view.stored_only
    ]
    yield from (Incompleteness("ontology", message) for message in messages)
    yield from _of_omissions(view.omissions(), name)


def of_search(inquiry: Inquiry, has_more: bool, idle: Set[Omission]) -> Iterator[Incompleteness]:
    """The reasons that come of the search: its limits, what it could not read, and the axioms that it did not use."""
    yield from (Incompleteness("limit", message) for message in _limits(inquiry, has_more))
    yield from (Incompleteness("store", message) for message in _doubts_of_data(inquiry))
    rank = inquiry.rewriting.program.rank if inquiry.rewriting else None
    yield from _of_omissions(bearing_omissions(inquiry, idle, inquiry.suggested_names), inquiry.name, rank)
    yield from (Incompleteness("ontology", message) for message in _unused_meaning(inquiry))


def _of_omissions(
    omissions: Sequence[Omission], name: Callable[[Term], str], rank: Mapping[Term, int] | None = None
) -> Iterator[Incompleteness]:
    each = each_omission_in_words(omissions, name, rank)
    for line in omissions_in_words(omissions, name, rank):
        yield Incompleteness("ontology", line, tuple(each) if len(each) > 1 else ())


def _limits(inquiry: Inquiry, has_more: bool) -> Iterator[str]:
    options, abducer = inquiry.question.options, inquiry.abducer
    if has_more:
        entries = "families" if lists_families(options) else "explanations"
        yield f"{MORE_ENTRIES} {inquiry.question.entries_wanted} {entries}. Raise limit."
    elif abducer and abducer.stopped_at:
        sets = "one fact" if abducer.stopped_at == 1 else f"{abducer.stopped_at} or more facts"
        yield f"{NOT_ALL_TRIED} {sets} were tried, as they are unlikely. To try them, use --order size."
    elif abducer and inquiry.is_finished and not abducer.has_read_all:
        message = "Only some of the stored individuals were tried as values, so counts may be low. Narrow the question"
        yield f"{message}." if options.limit == math.inf else f"{message}, or set limit to all."
    if abducer and abducer.checker.met_undecided_condition:
        yield "A condition on a value still to choose was tried on examples only. Try a simpler FILTER."


def _doubts_of_data(inquiry: Inquiry) -> Iterator[str]:
    if inquiry.module:
        yield from (f"{message} Entries may be missing or wrong." for message in inquiry.module.reader.cuts)
    if (summary_filter := inquiry.summary_filter) and summary_filter.is_unconfirmed:
        yield (
            f"Some facts were ruled out by a summary of the store that is {summary_filter.summary.age:.0f} s old, and"
            " only a sample was read to confirm that. If the data has changed since, set limit to all to read it live."
        )
    if inquiry.abducer and inquiry.abducer.may_miss_excused:
        yield (
            "Some facts contradict the ontology for a new individual, and may pass for a stored one that breaks the"
            " same constraint already. Those are not listed. `sparql-abduct check` finds such individuals, and mode"
            " all lists the facts."
        )


def _unused_meaning(inquiry: Inquiry) -> Iterator[str]:
    name, observation = inquiry.name, inquiry.observation
    if not inquiry.is_answer:
        for one, other in islice(inquiry.decision.tied_in_axioms.items(), 1):
            yield f"Axioms name both {name(one)} and {name(other)}, and owl:sameAs does not merge them there."
        for built_in in sorted(observation.predicates & {SAME_AS}):
            yield f"{name(built_in)} in the query matches stored links only. A new one could give more."
    # More axioms can take an answer away only through negation.
    if not inquiry.is_answer or any(branch.absent for branch in observation.branches):
        yield from unread_imports_in_words(inquiry.reasoner.ontology)
