"""A plain clingo encoding: guess facts, chase to a bounded depth, and enumerate the subset-minimal guesses."""

import time
from collections.abc import Iterable, Iterator, Sequence

import clingo

from benchmarks.baselines.problem import Numbering, Outcome, Problem, datalog
from sparql_abduct.logic.atoms import arguments_of, predicate_of, variables_of
from sparql_abduct.logic.rules import Existential, Rule, edge
from sparql_abduct.logic.terms import Atom

# The shown atoms are decided first and as false, and each model rules out its supersets.
_SUBSET_MINIMAL = ["--models=0", "--heuristic=Domain", "--enum-mode=domRec", "--dom-mod=false,show", "--warn=none"]


class Clingo:
    """The baseline that runs on the answer set solver clingo.

    Grounding and solving are timed. Parsing the rules and the data is not.
    """

    def __init__(self, rules: Sequence[Rule], facts: Iterable[Atom]) -> None:
        self._number = Numbering()
        self._program = "\n".join([*self._rules(rules), *(f"{self._atom(fact)}." for fact in facts)])

    def solve(self, problem: Problem, timeout: float) -> Outcome:
        control = clingo.Control(_SUBSET_MINIMAL)
        control.add("\n".join([self._program, *self._question(problem)]))
        models: list[Sequence[clingo.Symbol]] = []
        start = time.perf_counter()
        control.ground()
        with control.solve(on_model=lambda model: models.append(model.symbols(shown=True)), async_=True) as search:
            is_finished = search.wait(max(0.0, start + timeout - time.perf_counter()))
            seconds = time.perf_counter() - start
            search.cancel()
        if not is_finished or seconds > timeout:
            return Outcome(seconds, None)
        facts = {symbol: self._fact(symbol) for symbol in {symbol for model in models for symbol in model}}
        return Outcome(seconds, problem.wanted(map(facts.__getitem__, model) for model in models))

    def _rules(self, rules: Sequence[Rule]) -> Iterator[str]:
        for head, body in datalog(rules):
            yield f"{self._atom(head)} :- {', '.join(map(self._atom, body))}."
        for index, rule in enumerate(rule for rule in rules if isinstance(rule, Existential)):
            trigger, successor = self._atom((rule.trigger, 0)), f"implies({index},V0,V1)"
            # Named individuals are integers, which sort before every function term.
            yield f"implies({index},V0,f({index},V0,1)) :- {trigger}, V0 < f."
            yield f"implies({index},V0,f({index},V0,D+1)) :- {trigger}, V0 = f(_,_,D), D < depth."
            yield f"{self._atom(edge(rule.role, 0, 1))} :- {successor}."
            yield f"{self._atom((rule.filler, 1))} :- {successor}."

    def _question(self, problem: Problem) -> Iterator[str]:
        yield f"#const depth = {max(1, len(variables_of(problem.goal)))}."
        yield from (f"domain({self._number(individual)})." for individual in problem.domain)
        abducibles: list[Atom] = [(name, 0) for name in problem.classes]
        abducibles += [(name, 0, 1) for name in problem.properties]
        for atom in abducibles:
            variables = list(map(self._number.argument, arguments_of(atom)))
            assumed = f"assumed({self._number(predicate_of(atom))},{','.join(variables)})"
            yield f"{{ {assumed} }} :- {', '.join(f'domain({variable})' for variable in variables)}."
            yield f"{self._atom(atom)} :- {assumed}."
        yield f"observed :- {', '.join(map(self._atom, problem.goal))}."
        yield ":- not observed. #show assumed/2. #show assumed/3."

    def _atom(self, atom: Atom) -> str:
        return f"p{self._number(predicate_of(atom))}({','.join(map(self._number.argument, arguments_of(atom)))})"

    def _fact(self, symbol: clingo.Symbol) -> Atom:
        return self._number.atom(argument.number for argument in symbol.arguments)
