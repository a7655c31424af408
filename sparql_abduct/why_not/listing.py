"""The page of explanations or families that the options ask for."""

from collections.abc import Iterator
from itertools import chain, islice

from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import InputError
from sparql_abduct.results.model import Explanation
from sparql_abduct.why_not.entries import family, singles
from sparql_abduct.why_not.inquiry import Inquiry

_BATCH = 1_000


def listed_entries(inquiry: Inquiry, deadline: Deadline) -> tuple[list[Explanation], bool]:
    """The entries, and whether more follow."""
    batches, options = inquiry.batches, inquiry.question.options
    if options.family and not batches and not (inquiry.is_answer or inquiry.is_out_of_time):
        raise InputError(f"No family has the id {options.family}. Ask again with group and the same options.")
    if options.group and not options.family:
        stream: Iterator[Explanation] = (family(box, is_whole) for boxes, is_whole in batches for box in boxes)
    else:
        stream = chain.from_iterable(singles(boxes) for boxes, _ in batches)
    entries: list[Explanation] = []
    seen = 0
    while batch := list(islice(stream, int(min(_BATCH, options.offset + options.limit + 1 - seen)))):
        entries += batch[max(0, options.offset - seen) :]
        seen += len(batch)
        if len(entries) > options.limit:
            return entries[: int(options.limit)], True
        if len(batch) == _BATCH and not deadline.remaining():
            inquiry.is_out_of_time = True
            break
    return entries, False
