"""The tables in which a search keeps the patterns of each goal, and the calls between them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.abduction.patterns import Pattern, PatternIndex
from sparql_abduct.abduction.size_bounds import CallContext, GoalNames, Outlines
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.terms import Atom


class Entry(NamedTuple):
    """A pattern, with the names that its size bound is worked out from."""

    pattern: Pattern
    facts: Outlines
    goals: GoalNames = ()


@dataclass(eq=False, slots=True)
class GoalTable:
    """All that the search knows of one goal."""

    # Whether the goal is about one of the question's own individuals.
    is_near: bool = False
    # Finished and unfinished patterns alike, since either can make a later one needless.
    index: PatternIndex = field(default_factory=PatternIndex)
    answers: list[Entry] = field(default_factory=list)
    # The patterns that are too large so far for each context, by their ids.
    postponed: dict[int, Entry] = field(default_factory=dict)
    # The calls that its own patterns make.
    calls: list["GoalCall"] = field(default_factory=list)
    # The calls of this goal by their contexts, and the roomiest of those contexts.
    callers: dict[CallContext, "Callers"] = field(default_factory=dict)
    contexts: list[CallContext] = field(default_factory=list)

    def suspend(self) -> None:
        """Stops the table's work, by forgetting its callers and contexts.

        With no context, none of its patterns has room. A new call takes up the work where it stopped.
        """
        self.callers.clear()
        self.contexts.clear()


@dataclass(eq=False, slots=True)
class Callers:
    """The calls of one goal in one context."""

    calls: dict["GoalCall", None] = field(default_factory=dict)
    # The positions of the goal's answers: those that fit at the size that is sought, and by size those that will.
    fitting: list[int] = field(default_factory=list)
    too_large: dict[float, list[int]] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class GoalCall:
    """A pattern that waits for the answers to one of its goals."""

    table: GoalTable
    rest: Entry
    goal: Atom
    goal_name: GoalNames
    called: GoalTable
    # The first variable that the pattern does not use.
    offset: int
    # The positions of the answers that it has been joined with.
    joined: set[int] = field(default_factory=set)
    # Set once no answer to it can lead to an explanation that is wanted.
    is_dropped: bool = False


def sweep(root: GoalTable, tables: Iterable[GoalTable], is_needless: Callable[[GoalCall], bool]) -> None:
    """Drops the needless calls, from the root down, and suspends each table that no other call leads to."""

    def called_by(table: GoalTable) -> Iterator[GoalTable]:
        for call in table.calls:
            call.is_dropped = is_needless(call)
        table.calls = [call for call in table.calls if not call.is_dropped]
        return (call.called for call in table.calls)

    needed = set(reachable([root], called_by))
    for table in tables:
        if table not in needed:
            table.suspend()
