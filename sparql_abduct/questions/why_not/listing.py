"""The page of explanations or families that the options ask for, and the result around it."""

import math
from collections.abc import Iterator
from itertools import chain, islice

from sparql_abduct.errors import InputError
from sparql_abduct.questions.why_not.entries import family_entry, single_entries
from sparql_abduct.questions.why_not.inquiry import Inquiry
from sparql_abduct.results.model import Explanation
from sparql_abduct.results.result import Result

# So many entries are listed however late it is.
_BETWEEN_CHECKS = 1_000


def entries_from_offset(inquiry: Inquiry, is_searched: bool) -> Iterator[Explanation]:
    """As many as the limit, and one more if there is one."""
    batches, options = inquiry.batches, inquiry.question.options
    if options.family and not batches and is_searched and not inquiry.is_answer:
        raise InputError(f"No family has the id {options.family}. Ask again with group and the same options.")
    if options.group and not options.family:
        entries: Iterator[Explanation] = (
            family_entry(family, batch.is_whole) for batch in batches for family in batch.families
        )
    else:
        entries = chain.from_iterable(single_entries(batch.families) for batch in batches)
    end = None if options.limit == math.inf else options.offset + int(options.limit) + 1
    for position, entry in enumerate(islice(entries, end), 1):
        if position > options.offset:
            yield entry
        if position % _BETWEEN_CHECKS == 0:
            inquiry.deadline.check()


def bare_result(inquiry: Inquiry) -> Result:
    """The status, and what the question itself gives. The stages add the rest."""
    question, observation, ontology = inquiry.question, inquiry.observation, inquiry.reasoner.ontology
    max_size = question.max_size(observation)
    known = ontology.classes, ontology.object_properties, ontology.data_properties, observation.predicates
    return Result(
        "answer" if inquiry.is_answer else "explained" if inquiry.batches else "unexplained",
        max_size=None if max_size == math.inf else int(max_size),
        warnings=(*inquiry.reasoner.warnings, *question.warnings(*known)),
        prefixes=question.prefixes,
        graph=next(iter(observation.graphs or inquiry.reasoner.graphs), None),
    )
