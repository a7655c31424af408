"""The candidates that blame an axiom, or the lack of one. A triple of an axiom that has a slip is a wrong fact."""

from collections.abc import Iterator

from sparql_abduct.fixes.candidates import Candidate
from sparql_abduct.fixes.data.wrong_facts import change_check_for
from sparql_abduct.fixes.ontology.definition_fixes import definition_candidates
from sparql_abduct.fixes.ontology.new_axioms import new_axioms
from sparql_abduct.fixes.situation import Situation


def ontology_candidates(situation: Situation) -> Iterator[Candidate]:
    """The definitions that cannot derive what they were meant to, and the axioms that are missing."""
    if check := change_check_for(situation):
        yield from definition_candidates(situation, check)
        yield from new_axioms(situation, check)
