"""A property under the ontology as a property path over stored triples.

Regular chains have the shapes R∘R ⊑ R, S∘R ⊑ R, R∘T ⊑ R and U ⊑ R, which add up to (S* / (R | U) / T*)+.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from sparql_abduct.logic.rules import Role
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable, check_size


@dataclass(frozen=True)
class CompoundPath:
    """A property path whose operator is one of `| / + *`."""

    operator: str
    parts: tuple["PropertyPath", ...]


PropertyPath: TypeAlias = Role | CompoundPath


def either(paths: Iterable[PropertyPath]) -> PropertyPath:
    parts = tuple(dict.fromkeys(part for path in paths for part in operands(path, "|")))
    return parts[0] if len(parts) == 1 else CompoundPath("|", parts)


def sequence(paths: Iterable[PropertyPath]) -> PropertyPath:
    parts = tuple(part for path in paths for part in operands(path, "/"))
    return parts[0] if len(parts) == 1 else CompoundPath("/", parts)


def repeated(path: PropertyPath, operator: str = "+") -> PropertyPath:
    """The path under `+` or `*`. (a | b+)+ is (a | b)+, which is also what a store can follow quickly."""
    parts = [part for choice in operands(path, "|") for part in operands(choice, "+")]
    parts = [part for part in parts if not _follows_from(part, parts)]
    return CompoundPath(operator, (either(parts),))


def _follows_from(path: PropertyPath, steps: list[PropertyPath]) -> bool:
    return isinstance(path, CompoundPath) and path.operator == "/" and all(part in steps for part in path.parts)


def steps_in(path: PropertyPath) -> int:
    return sum(map(steps_in, path.parts)) if isinstance(path, CompoundPath) else 1


def operands(path: PropertyPath, operator: str) -> tuple[PropertyPath, ...]:
    return path.parts if isinstance(path, CompoundPath) and path.operator == operator else (path,)


def path_of(role: Role, program: Program, enclosing: tuple[Role, ...] = ()) -> PropertyPath:
    """The path over stored triples that has the role's links under the ontology."""
    roles = program.roles
    if role in enclosing:
        cycle = enclosing[enclosing.index(role) :]
        axioms = [axiom for each in cycle for chain in roles.chains(each) for axiom in chain.origin]
        raise NotRewritable("no property path can follow these recursive chains, which are not regular", axioms)

    def along(steps: tuple[Role, ...]) -> PropertyPath:
        return sequence(path_of(step, program, (*enclosing, role)) for step in steps)

    middle: list[PropertyPath] = [*program.stored_subs(role)]
    before: list[PropertyPath] = []
    after: list[PropertyPath] = []
    is_transitive = False
    lower = [chain.sup for chain in roles.chains(role) if not roles.are_equivalent(chain.sup, role)]
    for chain in roles.chains(role):
        if chain.sup in lower:
            continue
        is_role = [roles.are_equivalent(step, role) for step in chain.steps]
        if is_role == [True, True]:  # R∘R ⊑ R
            is_transitive = True
        elif is_role[0]:  # R∘T ⊑ R
            after.append(along(chain.steps[1:]))
        elif is_role[-1]:  # S∘R ⊑ R
            before.append(along(chain.steps[:-1]))
        else:  # U ⊑ R
            middle.append(along(chain.steps))
    middle += [along((sub,)) for sub in dict.fromkeys(lower)]

    def any_number(paths: list[PropertyPath]) -> list[PropertyPath]:
        return [repeated(either(paths), "*")] if paths else []

    whole = sequence([*any_number(before), either(middle), *any_number(after)])
    check_size(steps_in(whole))
    return repeated(whole) if is_transitive else whole
