"""The parts of a check's report."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.model import Incompleteness


class Coverage(NamedTuple):
    """How much of the ontology the reasoner uses. The axioms that are not fully used come with the reasons."""

    used: int
    partly_used: Mapping[SourceAxiom, tuple[str, ...]]
    left_out: Mapping[SourceAxiom, tuple[str, ...]]


class Recursion(NamedTuple):
    """The recursive axioms of an ontology, which decide whether its queries are first-order rewritable."""

    # The axioms by which a class or property depends on itself at another individual.
    recursive: tuple[SourceAxiom, ...]
    # Transitivity is recursion too, but of a kind that a SPARQL property path can follow.
    transitive: tuple[SourceAxiom, ...]

    @property
    def rewritability(self) -> str:
        return "not-shown" if self.recursive else "with-property-paths" if self.transitive else "first-order"


class Clash(NamedTuple):
    """Axioms and stored facts that cannot all be true."""

    axioms: tuple[SourceAxiom, ...]
    facts: tuple[Triple, ...]


@dataclass
class CheckReport:
    """What a check found in the ontology and the data. A part that the time did not suffice for is None."""

    coverage: Coverage
    recursion: Recursion | None = None
    unsatisfiable: dict[Term, Clash] | None = None
    contradictions: list[Clash] | None = None
    incomplete: list[Incompleteness] = field(default_factory=list)
    warnings: tuple[str, ...] = ()
    labels: Mapping[Term, str] = field(default_factory=dict)
    prefixes: Mapping[str, str] = field(default_factory=dict)
    blank_nodes: Mapping[Term, tuple[Triple, ...]] = field(default_factory=dict)
