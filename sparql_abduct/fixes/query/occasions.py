"""The table of operators: the occasions on which the repair search asks for edits, and who answers on each."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, ParamSpec, TypeVar

from sparql_abduct.fixes.case import FilterTest, Listing
from sparql_abduct.fixes.query.context import SearchContext
from sparql_abduct.fixes.query.fit import Assessment
from sparql_abduct.fixes.query.link_site import LinkSite
from sparql_abduct.fixes.query.partial_match import PartialMatch, Reading
from sparql_abduct.fixes.query.query_fixes import QueryFix

Given = ParamSpec("Given")
Proposal = TypeVar("Proposal")


class Occasion(Generic[Given, Proposal]):
    """A point of the search at which edits are asked for, with the operators that propose them."""

    def __init__(self) -> None:
        self._operators: list[Callable[Given, Iterable[Proposal]]] = []

    def operator(self, propose: Callable[Given, Iterable[Proposal]]) -> Callable[Given, Iterable[Proposal]]:
        """Signs a function up for this occasion. Use it as a decorator."""
        self._operators.append(propose)
        return propose

    def proposals(self, *args: Given.args, **kwargs: Given.kwargs) -> Iterator[Proposal]:
        for propose in self._operators:
            yield from propose(*args, **kwargs)


# All links are matched or passed over, and a condition of a FILTER is next. Each reading has met or passed it.
FILTER_TEST = Occasion[[PartialMatch, FilterTest, SearchContext], Reading]()
# The rows have values for a variable, and VALUES or BIND lists none of them. Each reading has met the listing.
FAILED_LISTING = Occasion[[PartialMatch, Listing, SearchContext], Reading]()
# No goal is left, and still the query, as corrected so far, does not match the tuple in the store.
WHOLE_MATCH = Occasion[[PartialMatch, SearchContext], QueryFix]()
# The pattern matches the tuple, and what follows it drops the row or gives it other values.
DROPPED_ROW = Occasion[[PartialMatch, SearchContext], QueryFix]()
# A link has no match, and its class or property may be unknown. A near slip spares the search the other occasions.
UNKNOWN_NAME = Occasion[[LinkSite], QueryFix]()
# A link has no match, whether or not it fits the data.
FAILED_LINK = Occasion[[LinkSite, Assessment], Reading]()
# A link matches, which the second argument shows. It may still lead to the wrong sort of thing.
MATCHED_LINK = Occasion[[LinkSite, PartialMatch], Reading]()
# A link has no match or leads astray, and nothing cheaper than a guess has mended the query.
DOUBTFUL_LINK = Occasion[[LinkSite, Assessment], Reading]()
