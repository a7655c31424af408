"""The encoding of Wang, Chitsaz and Wang, "Computing Explanations for Negative Answers to Conjunctive Queries in ELH"
(section 4), on SWI-Prolog with tabling.

Each predicate carries the list of facts assumed, and each existential rule has one auxiliary constant, which the
fork and cycle filters keep from false matches. Two additions make it quicker than as printed: the query's atoms are
ordered so that bound ones come first, and a list is dropped as soon as a subset is known to derive the same atom.
"""

import json
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from pathlib import Path

from benchmarks.baselines.problem import Numbering, Outcome, Problem, datalog
from benchmarks.inputs import Unavailable, program
from sparql_abduct.logic.atoms import (
    arguments_of,
    arity_of,
    is_binary,
    object_of,
    predicate_of,
    subject_of,
    variables_of,
)
from sparql_abduct.logic.rules import Existential, edge
from sparql_abduct.logic.terms import Argument, Atom
from sparql_abduct.owl.ontology import Ontology

_DRIVER = Path(__file__).with_name("driver.pl")


class Prolog:
    """A process that has loaded the rules and the data, which is not timed. Each question starts with empty tables."""

    def __init__(self, ontology: Ontology, facts: Iterable[Atom]) -> None:
        swipl = program("swipl", "Install SWI-Prolog, as with: apt-get install swi-prolog-nox")
        self._number = Numbering()
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "problem.pl")
            source.write_text("\n".join(self._program(ontology, list(facts))) + "\n")
            command = [swipl, "-q", "-f", "none", "-g", "serve", "-t", "halt", str(_DRIVER), str(source)]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            self._reply()

    def solve(self, problem: Problem, timeout: float) -> Outcome:
        abducibles = [self._number(name) for name in problem.classes + problem.properties]
        domain = [self._number(individual) for individual in problem.domain]
        goal = ", ".join([self._body(_bound_first(problem.goal)), *self._filters(problem.goal)])
        print(f"question({abducibles}, {domain}, L, ({goal}), {timeout:f}).", file=self._process.stdin, flush=True)
        seconds, sets = json.loads(self._reply())
        return Outcome(seconds, None if sets is None else problem.wanted(map(self._number.atom, s) for s in sets))

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def _reply(self) -> str:
        assert self._process.stdout
        line: str = self._process.stdout.readline()
        if not line:
            raise Unavailable("SWI-Prolog ended early. Its own message is above.")
        return line

    def _program(self, ontology: Ontology, facts: list[Atom]) -> Iterator[str]:
        clauses = datalog(ontology.rules)
        auxiliaries = []
        for index, rule in enumerate(rule for rule in ontology.rules if isinstance(rule, Existential)):
            auxiliaries.append(constant := f"auxiliary {index}")
            link = edge(rule.role, 0, constant)
            clauses += [(link, [(rule.trigger, 0)]), ((rule.filler, constant), [link])]
        atoms = [(name, 0) for name in ontology.classes] + [(name, 0, 1) for name in ontology.object_properties]
        atoms += [*facts, *(atom for head, body in clauses for atom in (head, *body))]
        yield ":- style_check(-singleton), style_check(-discontiguous).\n:- dynamic aux/1."
        yield from (f"aux({self._number(constant)})." for constant in auxiliaries)
        for name, arity in sorted({(predicate_of(atom), arity_of(atom)) for atom in atoms}):
            yield from self._predicate((name, *range(arity)))
        for head, body in clauses:
            yield f"{self._call(head, 'L')} :- {self._body(body)}, undominated({self._listed(head)}, L)."
        yield from sorted(f"{self._stored(fact)}." for fact in facts)

    def _predicate(self, atom: Atom) -> Iterator[str]:
        """The atom holds in the data, or is assumed of individuals of the domain."""
        number, listed = self._number(predicate_of(atom)), self._listed(atom)
        individuals = ", ".join(f"ind(V{variable})" for variable in arguments_of(atom))
        yield f":- table p{number}/{arity_of(atom) + 1}.\n:- dynamic d{number}/{arity_of(atom)}."
        yield f"{self._call(atom, '[]')} :- {self._stored(atom)}, undominated({listed}, [])."
        yield (
            f"{self._call(atom, 'L')} :- abducible({number}), {individuals}, L = [{listed}], undominated({listed}, L)."
        )

    def _body(self, atoms: Sequence[Atom]) -> str:
        lists = [f"L{index}" for index in range(len(atoms))]
        calls = ", ".join(map(self._call, atoms, lists))
        return f"{calls}, L = L0" if len(atoms) == 1 else f"{calls}, ord_union([{','.join(lists)}], L)"

    def _filters(self, goal: Sequence[Atom]) -> Iterator[str]:
        """An auxiliary constant stands for one child of each parent, so it may close no fork and no cycle."""
        name = self._number.argument
        links = [(subject_of(atom), object_of(atom)) for atom in goal if is_binary(atom)]
        group = _fork_groups(links)
        for end in dict.fromkeys(group[target] for _, target in links):
            parents = dict.fromkeys(source for source, target in links if group[target] == end)
            if same := [f"{name(one)} == {name(other)}" for one, other in pairwise(parents)]:
                yield f"(aux({name(end)}) -> {', '.join(same)} ; true)"
        # What is left when dead ends have been cut off again and again leads into a cycle.
        remaining = {(group[source], group[target]) for source, target in links}
        for _ in links:
            remaining = {link for link in remaining if any(link[1] == source for source, _ in remaining)}
        cyclic = {source for source, _ in remaining}
        yield from (f"\\+ aux({name(variable)})" for variable in variables_of(goal) if group.get(variable) in cyclic)

    def _call(self, atom: Atom, assumed: str) -> str:
        return f"p{self._number(predicate_of(atom))}({self._arguments(atom)},{assumed})"

    def _stored(self, atom: Atom) -> str:
        return f"d{self._number(predicate_of(atom))}({self._arguments(atom)})"

    def _listed(self, atom: Atom) -> str:
        return f"[{self._number(predicate_of(atom))},{self._arguments(atom)}]"

    def _arguments(self, atom: Atom) -> str:
        return ",".join(map(self._number.argument, arguments_of(atom)))


def _fork_groups(links: list[tuple[Argument, Argument]]) -> dict[Argument, Argument]:
    """Each term's representative, where terms that link to the same group are one group."""
    group = {term: term for link in links for term in link}
    for _ in links:
        for (one, one_end), (other, other_end) in combinations(links, 2):
            if group[one_end] == group[other_end]:
                group = {term: group[one] if head == group[other] else head for term, head in group.items()}
    return group


def _bound_first(atoms: Sequence[Atom]) -> list[Atom]:
    ordered: list[Atom] = []
    while rest := [atom for atom in atoms if atom not in ordered]:
        ordered.append(min(rest, key=lambda atom: _openness(atom, ordered)))
    return ordered


def _openness(atom: Atom, earlier: Sequence[Atom]) -> float:
    return len(variables_of([atom]).keys() - variables_of(earlier).keys()) / (arity_of(atom))
