"""The parts of a why-not result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.findings.kinds import FindingKind


@dataclass(frozen=True)
class Proof:
    """The axioms and facts from which the expected tuple follows."""

    axioms: tuple[str, ...]
    stored: tuple[Triple, ...]
    assumed: tuple[Triple, ...]
    # The facts on the way that the axioms add.
    implied: tuple[Triple, ...]


@dataclass(frozen=True)
class Condition:
    """A SPARQL expression that a value still to choose must meet, with values that do."""

    # A SPARQL expression in which the placeholder _:u0 is written ?u0.
    expression: str
    # A literal for each of its placeholders, with which the explanation works.
    example: Mapping[Term, Term]


@dataclass(frozen=True)
class Choice:
    """The terms that a variable of a family may become: their number, and a sample."""

    kind: Literal["individual", "class", "property"]
    count: int
    sample: tuple[Term, ...]


@dataclass(frozen=True)
class Explanation:
    """A minimal set of missing facts, or with `choices` a family of them."""

    facts: tuple[Triple, ...]
    conditions: tuple[Condition, ...] = ()
    # By variable, such as "?class1", as it stands in the facts.
    choices: Mapping[str, Choice] = field(default_factory=dict)
    # A family's first member, as a value for each variable. Its proof and its update are that member's.
    example: Mapping[str, Term] = field(default_factory=dict)
    # The explanations that a family stands for; None outside a grouped result.
    count: int | None = None
    # False when counting was cut short, so that `count` is a lower bound.
    count_is_exact: bool = True
    proof: Proof | None = None
    verification: Literal["agreed", "disagreed", "outside OWL 2 RL"] | None = None
    # In order of likelihood: at most 0, and higher is likelier. A family has those of its first member.
    score: float | None = None
    reasons: tuple[str, ...] = ()
    # The blank nodes of the facts that stand for a value, such as a date, and not for an individual.
    values: tuple[Term, ...] = ()
    # The id of a family whose members are in order of likelihood. It does not depend on which comes first.
    family_id: str | None = None


def first_member(entry: Explanation) -> list[Triple]:
    """The facts, with a family's example in the place of each variable."""
    example = entry.example
    return [(example.get(s, s), example.get(p, p), example.get(o, o)) for s, p, o in entry.facts]


@dataclass(frozen=True)
class Weighing:
    """How many explanations were weighed against the data, and whether those are all that there are."""

    count: int
    is_all: bool


CauseKind: TypeAlias = Literal["query", "data", "reasoning", "ontology", "none", "unknown"]


@dataclass(frozen=True)
class Cause:
    """Where the fault lies, with a sentence that says what the expected answer has and lacks."""

    kind: CauseKind
    message: str
    # The chance that the fault lies there. Results of earlier releases have none.
    confidence: float | None = None


# From this confidence on, a reply is stated without doubt.
SURE = 0.8


@dataclass(frozen=True)
class RowChange:
    """What a corrected query does to the rows of the user's."""

    kept: int
    gained: int
    lost: int
    # False where counting was cut short.
    is_exact: bool = True


@dataclass(frozen=True)
class Fix:
    """A change of the data, the query or the ontology that gives the tuple, or turning reasoning on."""

    kind: Literal["data", "query", "ontology", "reasoning"]
    message: str
    # The chance that this is the change that the user needs.
    confidence: float = 0
    reasons: tuple[str, ...] = ()
    delete: tuple[Triple, ...] = ()
    # A blank node is a new individual, or a value still to choose.
    insert: tuple[Triple, ...] = ()
    # What the values still to choose must meet, and which of the blank nodes stand for values.
    conditions: tuple[Condition, ...] = ()
    values: tuple[Term, ...] = ()
    # The user's text, corrected.
    query: str | None = None
    rows: RowChange | None = None
    # The named graphs to delete from, where that is not just the result's graph. The first takes what is inserted.
    graphs: tuple[str, ...] = ()
    # It changes a file of the ontology, which no update of the store does.
    is_in_file: bool = False

    @property
    def changes_triples(self) -> bool:
        """Whether it has `delete` and `insert`, and so no query."""
        return self.kind in ("data", "ontology")

    @property
    def has_update(self) -> bool:
        """Whether an update of the store applies it."""
        return self.changes_triples and not self.is_in_file


@dataclass(frozen=True)
class TraceStep:
    """One line of a trace: a pattern of the query, and whether it matches together with those before it."""

    pattern: str
    matches: bool
    # Stored triples at the place where the match ends.
    instead: tuple[Triple, ...] = ()
    # Where the pattern stands in the query's text, as offsets in characters.
    span: tuple[int, int] | None = None
    # For a defined class, the conditions of its definition. Their patterns are in words.
    definition: tuple["TraceStep", ...] = ()


@dataclass(frozen=True)
class Finding:
    """A reason, other than a missing fact, for which the tuple is not returned."""

    kind: FindingKind
    message: str
    # A corrected query that returns the tuple.
    query: str | None = None
    # For a conflict: the facts that would have explained it, and the axioms and stored facts against them.
    candidate: tuple[Triple, ...] = ()
    axioms: tuple[str, ...] = ()
    stored: tuple[Triple, ...] = ()


@dataclass(frozen=True)
class Incompleteness:
    """One reason for which a result may lack explanations."""

    reason: Literal["limit", "timeout", "store", "ontology"]
    message: str
    # Where the message stands for several axioms that are not fully used, a sentence on each of the first few.
    axioms: tuple[str, ...] = ()


@dataclass(frozen=True)
class Report:
    """All that a result holds. The renderings read this, and `Result` adds them to it as methods."""

    status: Literal["answer", "explained", "unexplained"]
    explanations: tuple[Explanation, ...] = ()
    findings: tuple[Finding, ...] = ()
    incomplete: tuple[Incompleteness, ...] = ()
    # None stands for no bound.
    max_size: int | None = None
    stats: Mapping[str, Any] = field(default_factory=dict)
    # For a tuple that is an answer already.
    proof: Proof | None = None
    # The query matches the tuple, and its LIMIT or OFFSET keeps that row out.
    is_cut_off: bool = False
    # Broader queries that return the tuple, each with `query`, `edit`, `answers` and `gained`.
    relaxations: tuple[Mapping[str, Any], ...] = ()
    warnings: tuple[str, ...] = ()
    labels: Mapping[Term, str] = field(default_factory=dict)
    # Namespaces by prefix, without the colon.
    prefixes: Mapping[str, str] = field(default_factory=dict)
    # The IRI, without brackets, of the graph that an update must write to; None for the default graph.
    graph: str | None = None
    # For each blank node of the data that the result names, the stored triples that identify it.
    blank_nodes: Mapping[Term, tuple[Triple, ...]] = field(default_factory=dict)
    cause: Cause | None = None
    trace: tuple[TraceStep, ...] = ()
    # The English for the axioms that proofs and findings cite, where there is one.
    axioms_in_words: Mapping[str, str] = field(default_factory=dict)
    # Set in order of likelihood.
    weighed: Weighing | None = None
    # The best few changes of any kind, likeliest first.
    fixes: tuple[Fix, ...] = ()
    # The expected tuple, with a term in the place of each name that was typed.
    answer: Mapping[str, Term] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        """Whether the explanations are the whole set that the options define."""
        return not self.incomplete
