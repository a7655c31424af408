"""The situation: all that is known of a missing tuple when its fixes are sought."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.evidence.evidence import Evidence
from sparql_abduct.evidence.groups import Share
from sparql_abduct.fixes.case import Case
from sparql_abduct.fixes.trace import Break, StoredInstead
from sparql_abduct.logic.rules import Role
from sparql_abduct.logic.terms import Term
from sparql_abduct.options import Options
from sparql_abduct.reasoner.entailment_check import Decision, EntailmentCheck
from sparql_abduct.reasoner.schema.schema_view import SchemaView
from sparql_abduct.results.model import Report, TraceStep


class Lack(NamedTuple):
    """What an individual lacks where the match ends, what it has there, and how its peers compare."""

    individual: Term
    # rdf:type, for a class.
    role: Role
    # The class, or that of the link's other end; and that end, if it is given.
    name: Term | None
    value: Term | None
    classes: Sequence[Term]
    # Its values for the role, with their classes.
    values: Mapping[Term, Sequence[Term]]
    # The members of its class that have what it lacks.
    peers: Share | None
    # Set where any link by the role was counted, since the data states no class of the other ends.
    counts_any_link: bool
    # Set where it has one value, whose classes are all wider than the one that is asked for.
    is_value_unclassified: bool = False


@dataclass(frozen=True)
class Circumstances:
    """What has been learnt for the cause. Whatever the time did not allow is left empty."""

    # Whether the search settled that the tuple follows or not, and whether the store's own answer was checked.
    is_settled: bool = False
    is_diagnosed: bool = False
    expected: Sequence[Term] = ()
    trace: tuple[TraceStep, ...] = ()
    # Where the match ends, and what is lacking there if that is at one individual.
    place: Break | None = None
    lack: Lack | None = None
    # What the data has in the place of a value that the query names or filters.
    instead: StoredInstead | None = None
    # The expected individuals that occur nowhere, each with the nearest names that do.
    strangers: dict[Term, Sequence[Term]] = field(default_factory=dict)

    @property
    def it(self) -> str:
        """The tuple, as the subject of a sentence."""
        return self.expected[0] if len(self.expected) == 1 else "The expected answer"


@dataclass(frozen=True)
class Situation:
    """What the searches for fixes start from, and what the signals measure a candidate against."""

    case: Case
    options: Options
    schema: SchemaView
    # The first check of the tuple. It has the reasoner, the deadline and the module.
    decision: Decision
    entailment: EntailmentCheck
    # The samples of the store, which all searches share.
    evidence: Evidence
    # The status and the findings. Its explanations are those of one page, which no fix may depend on.
    report: Report
    known: Circumstances
    # Writes a term as it stands in an axiom.
    name: Callable[[Term], str]
