"""The findings `open-world` and `ignored-axiom`: the tuple may depend on an axiom that the reasoner cannot use."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import islice

from sparql_abduct.fixes.case import Case
from sparql_abduct.logic.rules import SourceAxiom
from sparql_abduct.logic.terms import Term
from sparql_abduct.owl.axioms import Axiom
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.reasoner.datalog.dependencies import DependencyGraph
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.results.findings import of_ontology
from sparql_abduct.results.model import Finding
from sparql_abduct.runtime.caches import kept_by_owner

_AXIOMS_SHOWN = 3
# The first of the links that such an axiom implies is used, and no query can tell a second from it.
_FURTHER_LINKS = "MinCardinality above 1"


def unused_axioms(
    case: Case, tbox: CompiledTBox, omissions: Sequence[Omission], wanted: Collection[str], name: Callable[[Term], str]
) -> Iterator[Finding]:
    """One finding of each kind, with the axioms about the query's own names first.

    `wanted` has the classes and properties for which a match is lacking.
    """
    ranked = sorted(omissions, key=lambda omission: omission.concludes.isdisjoint(case.constants))

    def first(*, open_world: bool) -> list[Omission]:
        useful = (each for each in ranked if each.open_world == open_world and _could_help(tbox, each, wanted))
        return list(islice(useful, _AXIOMS_SHOWN))

    if shown := first(open_world=True):
        concluded = sorted(shown[0].concludes & case.constants.keys() or shown[0].concludes)
        yield of_ontology.open_world([*map(name, concluded[:_AXIOMS_SHOWN])], _rendered(shown, name))
    if shown := first(open_world=False):
        yield of_ontology.ignored_axioms([each.plain_reason for each in shown], _rendered(shown, name))


def _could_help(tbox: CompiledTBox, omission: Omission, wanted: Collection[str]) -> bool:
    if omission.reason == _FURTHER_LINKS:
        return False
    # What it could add is not known by name, as with owl:sameAs.
    if omission.concludes <= omission.reads:
        return True
    dependencies = _without_definitions(tbox) if _is_definition(omission.axiom) else tbox.dependencies
    return not dependencies.consequences(omission.concludes).isdisjoint(wanted)


@kept_by_owner
def _without_definitions(tbox: CompiledTBox) -> DependencyGraph:
    """What depends on what, leaving out the definitions that are not fully used.

    A vegan dish is a dish, but no dish is found that way: it has to be one to meet the definition.
    """
    definitions = {each.axiom for each in tbox.omissions if _is_definition(each.axiom)}
    return DependencyGraph(rule for rule in tbox.rules if definitions.isdisjoint(rule.origin))


def _is_definition(axiom: SourceAxiom) -> bool:
    return isinstance(axiom, Axiom) and axiom.kind == "EquivalentTo"


def _rendered(omissions: Sequence[Omission], name: Callable[[Term], str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(omission.axiom.render(name) for omission in omissions))
