"""The stage that allows for a store with only a part of its graph, as each of Wikidata's endpoints is."""

from contextlib import suppress
from dataclasses import replace

from sparql_abduct.errors import StoreError
from sparql_abduct.fixes.situation import Situation
from sparql_abduct.logic.terms import Term
from sparql_abduct.questions.why_not.clock import Clock
from sparql_abduct.results.model import Cause
from sparql_abduct.results.prose import listed
from sparql_abduct.results.result import Result
from sparql_abduct.sparql.text.term_syntax import shorten
from sparql_abduct.sparql.text.well_known import WIKIDATA_PREFIXES
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.remote import RemoteStore
from sparql_abduct.store.wikidata import items_only_in, part_lacking_at


def with_other_part(result: Result, situation: Situation, clock: Clock) -> Result:
    """The result, with the other endpoint as its cause or in a warning, where the facts may be there."""
    store = situation.decision.reasoner.store
    if not (part := part_lacking_at(store.identity) if isinstance(store, RemoteStore) else None):
        return result
    elsewhere: list[Term] = []
    with clock.optional(clock.deadline.remaining() / 2), suppress(StoreError, CutReply):
        elsewhere += items_only_in(part, _unmatched_subjects(situation), store, clock.deadline)
    split = f"Wikidata keeps {part.content} at another endpoint"
    mend = f"Ask {part.url}, or put the patterns about them in `SERVICE {shorten(part.service, WIKIDATA_PREFIXES)}`."
    if elsewhere:
        items = listed([shorten(item, WIKIDATA_PREFIXES) for item in elsewhere])
        cause = Cause("query", f"{split}, and the statements of {items} are there. {mend}", 1)
        return replace(result, cause=cause, fixes=(), findings=())
    if result.cause and result.cause.kind != "query":
        return replace(result, warnings=(*result.warnings, f"{split}, so facts that seem missing may be there. {mend}"))
    return result


def _unmatched_subjects(situation: Situation) -> list[Term]:
    """The given terms from which the query has links, none of which was seen to match."""
    case = situation.case
    matched = {step.span for step in situation.known.trace if step.matches}
    described = {case.fixed(link.start) for link in case.links if link.triple.span in matched}
    return sorted({term for link in case.links if (term := case.fixed(link.start)) and term not in described})
