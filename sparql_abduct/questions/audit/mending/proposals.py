"""Proposals: the changes that might mend a member, before they are checked."""

from typing import NamedTuple

from sparql_abduct.evidence.counts import End
from sparql_abduct.reasoner.change_check import Change
from sparql_abduct.results.model import Fix


class Proposal(NamedTuple):
    """A fix with its terms in full."""

    fix: Fix
    # The far end of its link, if that has room for just one such link.
    takes: End | None = None

    @property
    def change(self) -> Change:
        """What it changes, with an example for each value that is still to choose."""
        examples = {blank: value for each in self.fix.conditions for blank, value in each.example.items()}
        return Change(self.fix.delete, tuple((s, name, examples.get(o, o)) for s, name, o in self.fix.insert))
