"""SPARQL property paths as values, with constructors that keep them flat."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from sparql_abduct.logic.rules import Role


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
