"""The individual itself, for a text that a filter compares with its IRI.

data:       :k1 :roast :darkRoast . :k2 :roast :lightRoast .
query:      SELECT ?x { ?x :roast ?r FILTER(STR(?r) = "Dark Roast") }
expected:   x=:k1
corrected:  SELECT ?x { ?x :roast ?r FILTER(?r = :darkRoast) }
"""

from collections.abc import Iterator

from sparql_abduct.evidence.names.word_overlap import likeness
from sparql_abduct.fixes.query.filter_readings import (
    REJECTION,
)
from sparql_abduct.fixes.query.partial_match import Reading
from sparql_abduct.fixes.query.query_fixes import SLIP
from sparql_abduct.fixes.query.rejections import (
    Rejection,
)
from sparql_abduct.fixes.query.resolved_tests import ResolvedTest
from sparql_abduct.logic.terms import is_iri
from sparql_abduct.sparql.text.edits import TextEdit
from sparql_abduct.sparql.text.syntax import (
    Node,
    Operation,
)

_INDIVIDUALS_READ = 40


@REJECTION.operator
def as_individual(rejection: Rejection) -> Iterator[Reading]:
    """The reading that compares with the individuals whose local name or label the texts are."""
    test, case = rejection.test, rejection.case
    for variable in test.variables:
        individuals = [inputs[variable] for inputs in rejection.failed if is_iri(inputs[variable])]
        demands = [each for each in test.demands if individuals and _compares_text_of(test, each, variable)]
        if not demands:
            continue
        # The other texts of a list are those of individuals that other rows have.
        individuals += filter(is_iri, rejection.peer_values(variable, {variable: individuals[0]}).values)
        individuals = list(dict.fromkeys(individuals))[:_INDIVIDUALS_READ]
        rejection.context.neighbourhood.describe(individuals, incoming=False)
        edits = []
        for demand in demands:
            texts = [each.value for each in filter(None, map(test.literal, demand.operands))]
            names = rejection.context.known.names
            meant = [each for each in individuals if any(likeness(t, n) == 1 for t in texts for n in names(each))]
            listed = ", ".join(map(case.spelling, meant))
            if meant:
                edits.append(
                    TextEdit(demand.span, f"{variable} IN ({listed})" if meant[1:] else f"{variable} = {listed}")
                )
        advice = f"Compare {variable} with the individual, and not with its name."
        yield from rejection.reworded(edits, advice, SLIP.of())


def _compares_text_of(test: ResolvedTest, demand: Operation, variable: str) -> bool:
    """Whether the demand compares texts with the variable under STR. A bare variable's constant is just respelt."""
    others = [each for each in demand.operands if not test.literal(each)]
    if demand.operator not in ("=", "IN", "SAMETERM") or len(others) != 1:
        return False
    core = test.core(others[0])
    return core is not others[0] and isinstance(core, Node) and core.value == variable
