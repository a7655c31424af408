"""The source keeps to CONTRIBUTING.md: modules and classes say what they are, and a type's name has one meaning."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def modules():
    paths = sorted(path for package in ("sparql_abduct", "endpoint") for path in (ROOT / package).rglob("*.py"))
    own = [path for path in paths if "node_modules" not in path.parts]
    assert own
    return {str(path.relative_to(ROOT)): ast.parse(path.read_bytes()) for path in own}


@pytest.fixture(scope="module")
def classes(modules):
    return [(path, node) for path, tree in modules.items() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]


def test_every_module_has_a_docstring(modules):
    assert [path for path, tree in modules.items() if not ast.get_docstring(tree)] == []


def test_every_class_has_a_docstring(classes):
    assert [f"{path}: {node.name}" for path, node in classes if not ast.get_docstring(node)] == []


def type_named_by(statement):
    """The name of the class, alias or NewType that a statement defines, if any."""
    match statement:
        case ast.ClassDef(name=name):
            return name
        case ast.AnnAssign(target=ast.Name(id=name), annotation=ast.Name(id="TypeAlias")):
            return name
        case ast.Assign(targets=[ast.Name(id=name)], value=ast.Call(func=ast.Name(id="NewType"))):
            return name
    return None


def test_no_public_name_of_a_type_is_defined_twice(modules):
    places = defaultdict(list)
    for path, tree in modules.items():
        for name in filter(None, map(type_named_by, ast.walk(tree))):
            places[name].append(path)
    assert {"Term", "Survey", "Reasoner"} <= places.keys()
    assert {name: paths for name, paths in places.items() if paths[1:] and not name.startswith("_")} == {}
