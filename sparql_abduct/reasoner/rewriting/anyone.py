"""The parts of a query that any individual at all would match.

OWL's domain is never empty, so these hold even where the data has no individual:

    ASK { [] a owl:Thing }          ASK { ?y :knows ?y }, for a reflexive :knows
"""

from collections.abc import Collection, Sequence

from sparql_abduct.logic.atoms import components, constants_of, is_check, is_unary, predicate_of, variables_of
from sparql_abduct.logic.rules import Concept, Reflexive, Role
from sparql_abduct.logic.terms import THING, Atom, Variable
from sparql_abduct.reasoner.datalog.program import Program


def without_parts_of_anyone(atoms: Sequence[Atom], named: Collection[Variable], program: Program) -> tuple[Atom, ...]:
    """The atoms, less each connected part that any individual matches and of which no variable must be `named`."""

    def is_of_anyone(part: Sequence[Atom]) -> bool:
        if constants_of(part) or any(map(is_check, part)) or not variables_of(part).keys().isdisjoint(named):
            return False
        classes = _classes_of_anyone(program)
        names = ((predicate_of(atom), is_unary(atom)) for atom in part)
        return all(name in classes if is_class else _is_reflexive(name, program) for name, is_class in names)

    needless = {atom for part in components(atoms) if is_of_anyone(part) for atom in part}
    return tuple(atom for atom in atoms if atom not in needless)


def _is_reflexive(role: Role, program: Program) -> bool:
    return any(isinstance(link, Reflexive) for link, _ in program.links(role))


def _classes_of_anyone(program: Program) -> frozenset[Concept]:
    loops = [rule for rule in program.restrictions if _is_reflexive(rule.role, program)]
    classes = program.close(frozenset(), frozenset([THING])) | {THING}
    while more := frozenset(rule.head for rule in loops if rule.filler in classes) - classes:
        classes = program.close(classes, more)
    return classes
