"""The kinds of finding. They are stored in results, and docs/queries.md describes each."""

from typing import Literal, TypeAlias

FindingKind: TypeAlias = Literal[
    # A term of the query or the tuple is not the stored one.
    "unknown-term",
    "literal-mismatch",
    # The data links the terms in another way than the query does.
    "reversed",
    "other-property",
    "class-for-link",
    "missing-hop",
    "needless-hop",
    "repeated-link",
    "other-namespace",
    "other-term",
    "exclusive-values",
    # A clause of the query keeps the tuple out.
    "other-graph",
    "scope",
    "empty-group",
    "filter",
    "excluded",
    "required-pattern",
    "aggregate",
    "service",
    # The tuple depends on the ontology, or on which names are one individual.
    "needs-reasoning",
    "one-way-axiom",
    "conflict",
    "open-world",
    "missing-axiom",
    "ignored-axiom",
    "same-individual",
    "different-names",
    # The tuple is an answer, and the query is at fault for that. docs/why.md describes these.
    "repeated-row",
    "excludes-nothing",
]
