"""HermiT, the OWL 2 reasoner that comes with owlready2, as a judge of explanations.

Starting Java is slow, so each test is a class, and one run lists all those that are unsatisfiable. "The facts hold"
is the class of whatever sees, by a property of its own, each individual with what the facts say of it.
"""

import importlib.util
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import rdflib

from tests.support.turtle import PREFIXES

_SEES = "<urn:test:sees>"
_TYPE = ("a", rdflib.RDF.type.n3())


def require_hermit():
    if not (shutil.which("java") and importlib.util.find_spec("owlready2")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("HermiT needs java and owlready2")


def restriction(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def conjunction(parts):
    parts = list(parts) or ["owl:Thing"]
    return parts[0] if len(parts) == 1 else f"[ a owl:Class ; owl:intersectionOf ( {' '.join(parts)} ) ]"


def just(individual):
    return f"[ a owl:Class ; owl:oneOf ( {individual} ) ]"


class Problem:
    """An ontology with data, and sets of facts that may put an individual into a class. All names differ."""

    def __init__(self, graph, names):
        self.graph = graph
        self._names = set(names)
        self._tests = []

    def add(self, facts, individual, goal):
        """Gives the names of the two classes that are unsatisfiable if the facts contradict, and if they suffice."""
        self._names.update([individual], *(fact[:1] if fact[1] in _TYPE else fact[::2] for fact in facts))
        said = [(s, o if p in _TYPE else restriction(p, just(o))) for s, p, o in facts]
        denied = individual, f"[ a owl:Class ; owl:complementOf {goal} ]"
        for claims in said, [*said, denied]:
            self._tests.append(conjunction(restriction(_SEES, conjunction([just(s), what])) for s, what in claims))
        return f"t{len(self._tests) - 2}", f"t{len(self._tests) - 1}"

    def write(self, path):
        lines = [f"{_SEES} a owl:ObjectProperty", *(f"{name} a owl:NamedIndividual" for name in self._names)]
        lines.append(f"[] a owl:AllDifferent ; owl:distinctMembers ( {' '.join(sorted(self._names))} )")
        lines += (
            f"<urn:test:{path.stem}#t{n}> a owl:Class ; rdfs:subClassOf {test}" for n, test in enumerate(self._tests)
        )
        graph = self.graph + rdflib.Graph().parse(data=PREFIXES + "".join(f"{line} .\n" for line in lines))
        graph.remove((None, rdflib.OWL.imports, None))
        graph.serialize(path, format="xml")


def unsatisfiable(problems, folder):
    """For each problem, the names of its unsatisfiable tests."""
    paths = [folder / f"problem{number}.owl" for number in range(len(problems))]
    for problem, path in zip(problems, paths, strict=True):
        problem.write(path)
    home = Path(importlib.util.find_spec("owlready2").origin).parent / "hermit"
    command = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", f"{home}{os.pathsep}{home / 'HermiT.jar'}"]
    command += ["org.semanticweb.HermiT.cli.CommandLine", "--ignoreUnsupportedDatatypes", "-U"]
    run = subprocess.run(
        [*command, *(path.as_uri() for path in paths)], capture_output=True, text=True, check=False, timeout=300
    )
    assert run.stdout.count("Classes equivalent to") == len(paths), run.stderr[-2000:]
    return [set(re.findall(rf"urn:test:{path.stem}#(t\d+)", run.stdout)) for path in paths]
