"""The checks that need the ontology alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sparql_abduct.logic.atoms import as_triple, is_binary, predicate_of
from sparql_abduct.logic.clauses import Clause, as_clause
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.facts import Facts
from sparql_abduct.logic.rules import SourceAxiom, property_of
from sparql_abduct.logic.terms import Term
from sparql_abduct.owl.ontology import Omission
from sparql_abduct.questions.checking.report import Clash, Coverage, Recursion
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.datalog.roles import is_transitivity
from sparql_abduct.reasoner.datalog.tbox import CompiledTBox
from sparql_abduct.reasoner.evaluation.contradiction import Constraints
from sparql_abduct.reasoner.evaluation.evaluator import TabledEvaluator
from sparql_abduct.reasoner.evaluation.proofs import derive
from sparql_abduct.runtime.deadline import Deadline

_MEMBER = "_:member"


def coverage(tbox: CompiledTBox) -> Coverage:
    omissions: dict[SourceAxiom, list[Omission]] = defaultdict(list)
    for omission in tbox.omissions:
        omissions[omission.axiom].append(omission)
    partly_used: dict[SourceAxiom, tuple[str, ...]] = {}
    left_out: dict[SourceAxiom, tuple[str, ...]] = {}
    for axiom, parts in omissions.items():
        group = partly_used if any(part.partly_used for part in parts) else left_out
        group[axiom] = tuple(dict.fromkeys(part.reason for part in parts))
    return Coverage(len(tbox.ontology.axioms) - len(omissions), partly_used, left_out)


def recursion(tbox: CompiledTBox, deadline: Deadline) -> Recursion:
    """Which axioms make the ontology recursive.

    It is judged on the saturated rules for all classes and properties, so existentials alone are no recursion.
    """
    ontology = tbox.ontology
    properties = sorted(ontology.object_properties | ontology.data_properties)
    program = tbox.compile(sorted(ontology.classes), properties, (), deadline).program
    transitive = {axiom: None for chain in program.chains if is_transitivity(chain) for axiom in chain.origin}
    recursive = set(_recursive_steps(program))
    return Recursion(
        tuple(axiom for axiom in ontology.axioms if axiom in recursive),
        tuple(axiom for axiom in transitive if axiom not in recursive),
    )


def _recursive_steps(program: Program) -> Iterator[SourceAxiom]:
    """The axioms by which a cycle moves to another individual. The subclass axioms on its way would bury them."""
    cyclic = program.recursive
    clauses = [*program.clauses, *(as_clause(rule) for name in cyclic for rule in program.concluding.get(name, ()))]
    readers: dict[str, list[Clause]] = defaultdict(list)
    for clause in clauses:
        heads = map(property_of, program.roles.supers(predicate_of(clause.head)))
        if not cyclic.isdisjoint(heads):
            for atom in clause.body:
                readers[predicate_of(atom)].append(clause)
    on_cycle = (clause for name in cyclic for clause in readers[name])
    steps = [clause for clause in on_cycle if any(is_binary(atom) for atom in (clause.head, *clause.body))]
    # A rule for a nested expression has no axiom of its own, but the rules that read its helper class do.
    helpers = reachable(_helpers_defined(steps), lambda helper: _helpers_defined(readers[helper]))
    for clause in *steps, *(reader for helper in helpers for reader in readers[helper]):
        yield from clause.origin


def _helpers_defined(clauses: Iterable[Clause]) -> list[str]:
    return [predicate_of(clause.head) for clause in clauses if not clause.origin]


def unsatisfiable_classes(tbox: CompiledTBox, facts: Facts, deadline: Deadline) -> Iterator[tuple[Term, Clash]]:
    """The classes of which one new member brings a contradiction, given the facts in the ontology's files."""
    program = tbox.consistency(deadline)
    evaluator, constraints = TabledEvaluator(program, facts, deadline), Constraints(program, tbox.constraints)
    satisfiable: set[frozenset[str]] = set()
    for name in sorted(tbox.ontology.classes):
        deadline.check()
        if program.signature(name) in satisfiable:
            continue
        membership = [(name, _MEMBER)]
        found = constraints.contradiction(evaluator, membership)
        # A member that would have to be a named individual is still a member.
        if found is None or _MEMBER in (found.rivals or ()):
            satisfiable.add(program.signature(name))
        elif proof := derive(evaluator, membership, found.atoms):
            axioms = tuple(dict.fromkeys((*proof.axioms, *found.origin)))
            yield name, Clash(axioms, tuple(map(as_triple, proof.stored)))
