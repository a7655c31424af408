import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from urllib.parse import urljoin

import pytest
import requests
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from endpoint.page import STATIC
from tests.support.servers import ROOT

PACKAGES = {"sparql_abduct", "endpoint"}
QUERY = "PREFIX : <http://example.org/> SELECT ?c { ?c a :BookableConcert }"
EXPLANATION = "Record Permit 17 as an approved permit."


def wheel(machine, clone):
    """Built from the source distribution, so that both are tested."""
    machine.run("git", "clone", "-q", clone, "source")
    machine.run("python", "-m", "build", "--no-isolation", "--outdir", "dist", "source")
    (built,) = machine.home.glob("dist/*.whl")
    return built


def repository(_machine, clone):
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, repository])
def test_an_install_explains_and_serves_the_page(machine, clone, origin):
    machine.run("python", "-m", "pip", "install", origin(machine, clone))
    for package in PACKAGES:
        assert machine.run("python", "-c", f"import {package} as p; print(p.__file__)").startswith(str(machine.prefix))
    (licence,) = machine.prefix.glob("**/sparql_abduct-*.dist-info/licenses/LICENSE")
    assert licence.read_text() == (ROOT / "LICENSE").read_text()

    question = "--example", "--query", QUERY, "--answer", "c=:harbourJazzNight"
    assert EXPLANATION in machine.run("sparql-abduct", "why-not", *question)

    files = clone / "endpoint" / "example"
    machine.run("python", "-m", "zipfile", "-c", "dump.zip", files / "ontology.ttl", files / "data.ttl")
    pasted = "--query", QUERY.partition("> ")[2], "--answer", "c=Harbour Jazz Night"
    assert EXPLANATION in machine.run("sparql-abduct", "why-not", "--data", "dump.zip", *pasted)

    with machine.serving("sparql-abduct", "serve", "--port", "0") as url:
        fields = {"query": QUERY, "answer": "c=:harbourJazzNight"}
        assert EXPLANATION in requests.post(f"{url}/why-not", fields, headers={"Accept": "text/plain"}, timeout=60).text
        page = requests.get(url, timeout=60)
        parts = re.findall(r'(?:src|href)="(page/[^"]+|/page/[^"]+)"', page.text)
        assert page.ok and parts
        for part in {*parts, *(f"page/{file.name}" for file in (clone / STATIC.relative_to(ROOT)).iterdir())}:
            assert requests.get(urljoin(url, part), timeout=60).ok, part


def imported_modules():
    for package in PACKAGES:
        for file in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import):
                    yield from (alias.name.partition(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom):
                    yield node.module.partition(".")[0]


def test_the_declared_dependencies_are_the_imported_ones():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    optional = [line for extra in ("owl", "pandas", "mcp", "aws") for line in extras[extra]]
    declared = {Requirement(line).name for line in project["dependencies"] + optional}
    # zstd is in the standard library from Python 3.14, and a backport before.
    providers = packages_distributions() | {"compression": ["backports.zstd"], "backports": ["backports.zstd"]}
    imported = {providers[module][0] for module in set(imported_modules()) - PACKAGES - sys.stdlib_module_names}
    assert set(map(canonicalize_name, imported)) == set(map(canonicalize_name, declared))
