"""Finds each member's best fix, for some hundred members at a time.

slips ───────┐
classes ─────┼─ the likeliest first ─┬─ the first that passes the check ─ set against the others
values ──────┘                       │
open fixes, removals ────────────────┘
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from operator import call

from sparql_abduct.logic.terms import Term, can_be_named, is_literal
from sparql_abduct.questions.audit.gaps import Shortfall
from sparql_abduct.questions.audit.lookups import Lookups
from sparql_abduct.questions.audit.mending.checks import Checks
from sparql_abduct.questions.audit.mending.classes import missing_classes
from sparql_abduct.questions.audit.mending.open_fixes import (
    MISSING_BY_PEERS,
    STATED_OTHERWISE,
    OpenFixes,
    removal_in_words,
)
from sparql_abduct.questions.audit.mending.proposals import Proposal
from sparql_abduct.questions.audit.mending.reconciling import doubted, in_conflict, shares_among_rivals
from sparql_abduct.questions.audit.mending.scene import Scene
from sparql_abduct.questions.audit.mending.slips import slips
from sparql_abduct.questions.audit.mending.unfolding import unfolded
from sparql_abduct.questions.audit.mending.values import guessed_values
from sparql_abduct.questions.audit.rounds import in_rounds
from sparql_abduct.reasoner.change_check import Change
from sparql_abduct.results.model import SURE, Fix
from sparql_abduct.sparql.conjunctive.observation import observe_per_graph
from sparql_abduct.sparql.text.parser import parse_valid_query

_MEMBERS_AT_A_TIME = 500
_DOUBT = 0.5


class Mender:
    """The search for the fixes of one audit. It keeps what it has checked when it is stopped."""

    def __init__(self, lookups: Lookups) -> None:
        self._lookups = lookups
        self._checks: Checks | None = None
        self._chosen: dict[tuple[Shortfall, Term], Proposal] = {}
        # None until the sure fixes have been checked together.
        self._conflicts: set[Change] | None = None

    def mend(self, shortfalls: Sequence[Shortfall]) -> Iterator[int]:
        """Works through the listed members, and yields how many are done."""
        everyone = [(shortfall, member) for shortfall in shortfalls for member in shortfall.listed]
        yield 0
        for start in range(0, len(everyone), _MEMBERS_AT_A_TIME):
            by_gap = defaultdict(list)
            for shortfall, member in everyone[start : start + _MEMBERS_AT_A_TIME]:
                if can_be_named(member) or is_literal(member):
                    by_gap[shortfall].append(member)
            if by_gap:
                self._mend([_Proposer(shortfall, members, self._lookups) for shortfall, members in by_gap.items()])
            yield min(start + _MEMBERS_AT_A_TIME, len(everyone))

    def _mend(self, proposers: Sequence["_Proposer"]) -> None:
        checks = self._checks = self._checks or Checks(self._lookups, proposers[0].members[0])
        in_rounds(call, (search for proposer in proposers for search in proposer.searches), self._lookups.fetch)

        def choose(task: tuple[_Proposer, Term]) -> None:
            proposer, member = task
            if best := next((p for p in proposer.of(member, checks) if checks.mends(member, p.change)), None):
                self._chosen[proposer.shortfall, member] = best

        checks.for_each(choose, ((proposer, member) for proposer in proposers for member in proposer.members))

    def reconcile(self) -> None:
        """Checks the sure fixes together."""
        sure = defaultdict(list)
        for (_, member), proposal in self._among_rivals().items():
            if round(proposal.fix.confidence, 3) >= SURE:
                sure[proposal.change].append(member)
        self._conflicts = in_conflict(sure, self._checks) if self._checks and len(sure) > 1 else set()

    def _among_rivals(self) -> dict[tuple[Shortfall, Term], Proposal]:
        shares = shares_among_rivals((member, proposal) for (_, member), proposal in self._chosen.items())
        reason = "Another fix is an alternative to this one."
        return {
            key: doubted(proposal, shares[proposal.change], reason) if proposal.change in shares else proposal
            for key, proposal in self._chosen.items()
        }

    def fixes(self) -> dict[tuple[Shortfall, Term], Fix]:
        """The fixes that were found. One is sure only if it is known to agree with all others that are."""
        graphs, fixes = self._lookups.query.graphs, {}
        for key, proposal in self._among_rivals().items():
            if self._conflicts is None and round(proposal.fix.confidence, 3) >= SURE:
                proposal = doubted(proposal, _DOUBT, "It was not checked against the other fixes.")
            elif proposal.change in (self._conflicts or ()):
                proposal = doubted(proposal, _DOUBT, "It cannot be applied together with all the other fixes.")
            fix = proposal.fix
            fixes[key] = replace(
                fix, confidence=round(fix.confidence, 3), graphs=graphs if fix.delete and graphs[1:] else ()
            )
        return fixes


class _Proposer:
    """The proposals for some members of one gap."""

    def __init__(self, shortfall: Shortfall, members: Sequence[Term], lookups: Lookups) -> None:
        self.shortfall = shortfall
        self.members = members
        part = shortfall.part
        self._own = Scene(shortfall, part, members, lookups)
        self._outer = [Scene(shortfall, each, members, lookups) for each in part.outer[:1]]
        # A filter is mended at the link that gives it its value.
        at_link = self._own if part.head.kind == "pattern" or not self._outer else self._outer[0]
        self._slips = cache(partial(slips, at_link))
        self._classes = cache(partial(missing_classes, self._own))
        self._guesses = cache(partial(guessed_values, self._own))
        self._makers = cache(self._open_fixes)
        self._made = cache(lambda maker, member: list(maker.of(member, self._guesses().hints.get(member, ()))))
        # All that reads the look-ups. Each must have been run to its end before `of` is called.
        self.searches: list[Callable[[], object]] = [self._slips, self._classes, self._guesses, self._makers]

    def _open_fixes(self) -> list[OpenFixes]:
        head = self.shortfall.part.head
        is_own_enough = head.kind == "pattern" and len(self._own.sites) == len(self.members)
        has_own = head.kind == "pattern" or not self._outer or head.negated
        return [OpenFixes(scene) for scene in [self._own] * bool(has_own) + self._outer * (not is_own_enough)]

    def of(self, member: Term, checks: Checks) -> Iterator[Proposal]:
        """The member's proposals, in the order in which to try them."""
        specific = chain(
            *(each.get(member, ()) for each in (self._slips(), self._classes(), self._guesses().proposals))
        )
        ordered = sorted(specific, key=lambda proposal: -proposal.fix.confidence)
        opened = self._open(member, checks)
        first = next(opened, None)
        # A fix that names its terms is worth more than an open one, unless it is far less likely.
        floor = first.fix.confidence * _DOUBT if first else 0
        yield from (each for each in ordered if each.fix.confidence >= floor)
        yield from filter(None, [first])
        yield from opened
        yield from (each for each in ordered if each.fix.confidence < floor)

    def _open(self, member: Term, checks: Checks) -> Iterator[Proposal]:
        scene, query = self._own, self._own.lookups.query
        if (negated := scene.part.head.negated) and (site := scene.sites.get(member)):
            terms = {name: term for name, term in site.terms.items() if name in scene.part.anchors}
            question = parse_valid_query(f"{query.prologue}ASK {negated}", {})
            branches = observe_per_graph(question, terms)[0].branches
            if removed := checks.obstacles(member, branches):
                confidence = MISSING_BY_PEERS * STATED_OTHERWISE * scene.peers_of(member).rate
                yield Proposal(Fix("data", removal_in_words(removed), confidence, scene.reason_for(member), removed))
        for maker in self._makers():
            for proposal in self._made(maker, member):
                yield from unfolded(proposal, maker.stated_classes, scene.lookups.reasoner.ontology, checks)
