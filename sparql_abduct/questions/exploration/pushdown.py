"""Query pushdown: the store finds a query's candidate answers, and groups them by the facts that decide its variants.

Sending individuals back to the store in order to ask about them costs more than the look-ups do. So where a query
hangs on one individual, a single request follows a path from there. It pushes down that path alone, since a store
can take far longer over the rewriting of a whole query than the set evaluator does.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.logic.atoms import constants_of, is_edge, parts_of
from sparql_abduct.logic.rules import Concept, Role, edge, inverse, is_inverse, nominal
from sparql_abduct.logic.terms import ABD, TYPE, Argument, Term, is_iri
from sparql_abduct.questions.exploration.set_evaluator import is_enough
from sparql_abduct.reasoner.datalog.program import Program
from sparql_abduct.reasoner.module.column_facts import ColumnFacts
from sparql_abduct.reasoner.reasoner import Reasoner
from sparql_abduct.reasoner.rewriting.not_rewritable import NotRewritable
from sparql_abduct.reasoner.rewriting.property_paths import PropertyPath, either, path_of, sequence
from sparql_abduct.reasoner.rewriting.rolling_up import Branch
from sparql_abduct.reasoner.rewriting.unfolding import Unfolder
from sparql_abduct.reasoner.rewriting.writer import Writer
from sparql_abduct.reasoner.values.literals import literal_parts
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.parser import parse_query
from sparql_abduct.sparql.text.printer import TermPrinter
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.replies import iri_term

# Any further roles are asked for when they are needed.
_MOST_ROLES, _MOST_LISTS = 16, 2
# A property with at most so many triples is read whole, if it is needed at all.
_FEW_TRIPLES = 100
# The store scans so many triples in about a millisecond, the time of 200 look-ups.
_SCANNED_TRIPLES = 2_000
_NO_LINK = f"<{ABD}nothing>"


class AskedPredicates(NamedTuple):
    """The classes and roles that will be asked about the candidates."""

    concepts: Collection[Concept]
    roles: Collection[Role]


def concepts_of(chain: Sequence[Role], end: Term, program: Program) -> frozenset[Concept]:
    """The classes that the chain to `end` proves. A block that says no more than the chain is rolled up into one."""
    concepts = frozenset([nominal(end)])
    for role in reversed(chain):
        concepts = frozenset(r.head for r in program.restrictions if r.role == role and r.filler in concepts)
    rules = (rule for rule in program.restrictions if rule.role in program.roles.supers(chain[0]))
    return concepts.union(rule.head for rule in rules if is_enough(program, chain[0], rule))


def chain_of(branch: Branch) -> tuple[tuple[Role, ...], Term] | None:
    """The shortest chain of roles from the branch's one column to its one individual."""
    edges = list(filter(is_edge, branch.atoms))
    constants = list(constants_of(edges))
    if len(branch.head) != 1 or len(constants) != 1 or not is_iri(constants[0]) or isinstance(branch.head[0], str):
        return None
    links = [
        link for name, one, other in map(parts_of, edges) for link in ((one, name, other), (other, inverse(name), one))
    ]
    chains: dict[Argument, tuple[Role, ...]] = {branch.head[0]: ()}
    for _ in edges:
        chains = {end: (*chains[start], role) for start, role, end in links if start in chains} | chains
    return (chains[constants[0]], constants[0]) if constants[0] in chains else None


class Pushdown:
    """A finder of the individuals that have a chain of roles to a given one, by a property path in the store."""

    def __init__(
        self, reasoner: Reasoner, program: Program, stored: ColumnFacts, graphs: Sequence[str], deadline: Deadline
    ) -> None:
        self._reasoner = reasoner
        self._program = program
        self._stored = stored
        self._graphs = graphs
        self._deadline = deadline

    def starts(
        self, chain: Sequence[Role], end: Term, proven: frozenset[Concept], asked: AskedPredicates, limit: float
    ) -> set[Term] | None:
        """Finds up to `limit` individuals that have the chain to `end`, and records what decides `asked` of them.

        None where the store cannot say: for a role that is no path, for blank nodes, and on Virtuoso, whose paths lose
        rows.
        """
        store, paths = self._reasoner.store, self._paths(chain)
        if paths is None or store.is_virtuoso(self._deadline):
            return None
        followed, deciding = self._deciding_roles(chain[0], proven, asked)
        listed = [TYPE, *self._large(followed)[:_MOST_LISTS]]
        tested = self._large([role for role in deciding if role not in listed])
        scanned = {role: self._stored.has_at_most(role, _SCANNED_TRIPLES) for role in listed}
        try:
            query = _query(paths, end, scanned, tested, limit)
            rows = store.select(query, self._deadline, self._graphs or self._reasoner.graphs)
        except StoreTimeoutError:
            raise
        except (StoreError, CutReply):
            return None
        if (found := self._record_groups(rows, listed, tested)) is None:
            return None
        for role in filter(self._is_rare, deciding):
            # It goes with the next request, if there is one.
            self._stored.want_presence(role, found)
        return found

    def _paths(self, chain: Sequence[Role]) -> list[PropertyPath] | None:
        unfolder = Unfolder(self._program, self._reasoner.ontology_facts, self._deadline)
        try:
            relations = [unfolder.relation(role) for role in chain]
        except NotRewritable:
            return None
        if any(len(each.steps) > 1 or each.values or each.is_reflexive for each in relations):
            return None
        return [path_of(role, self._program) for role in chain]

    def _deciding_roles(
        self, first: Role, proven: frozenset[Concept], asked: AskedPredicates
    ) -> tuple[list[Role], list[Role]]:
        """The stored roles whose links to list, and those of which any one link could settle a question."""
        program = self._program
        known = program.close(frozenset(), proven)
        rules = program.restrictions_for(tuple(asked.concepts), known)
        ways = [(sub, is_enough(program, sub, rule)) for rule in rules for sub in program.stored_subs(rule.role)]
        followed = {sub for sub, suffices in ways if not suffices}.union(*map(program.stored_subs, asked.roles))
        # Lists multiply each other's rows, and incoming links may be a hub's.
        outgoing = [role for role in program.stored_subs(first) if role in followed and not is_inverse(role)]
        return outgoing, [*dict.fromkeys(sub for sub, suffices in ways if suffices)]

    def _is_rare(self, role: Role) -> bool:
        return self._stored.has_at_most(role, _FEW_TRIPLES)

    def _large(self, roles: Sequence[Role]) -> list[Role]:
        return [role for role in roles if not self._is_rare(role)][:_MOST_ROLES]

    def _record_groups(self, rows: list[dict[str, Term]], listed: list[Role], tested: list[Role]) -> set[Term] | None:
        """Records what the reply says of each group of candidates. Gives them all, or None if it is not whole."""
        links: dict[tuple[Role, Term], set[Term]] = defaultdict(set)
        holders: dict[Role, set[Term]] = defaultdict(set)
        found: set[Term] = set()
        for group in rows:
            count = int(literal_parts(group["count"]).lexical)
            if not count:
                continue
            members = _iris_in(group.get("members", '""'))
            values = {role: group[f"value{n}"] for n, role in enumerate(listed) if f"value{n}" in group}
            # A blank node or a literal adds nothing to the list, and a store may cut a long one.
            if len(members) != count or not all(map(is_iri, values.values())):
                return None
            found.update(members)
            for link in values.items():
                links[link].update(members)
            for number, role in enumerate(tested):
                has_role = literal_parts(group[f"has{number}"]).lexical in ("true", "1")
                holders[role].update(members if has_role else ())
        self._stored.note(found, listed, links, holders)
        return found


def _iris_in(literal: Term) -> list[Term]:
    """The IRIs that a GROUP_CONCAT lists.

    There are none if one has a character that could break out of a later request.
    """
    iris = literal[1 : literal.rfind('"')].split()
    joined = "".join(iris)
    return [f"<{iri}>" for iri in iris] if iri_term(joined) == f"<{joined}>" else []


def _query(
    paths: Sequence[PropertyPath], end: Term, listed: Mapping[Role, bool], tested: Sequence[Role], limit: float
) -> str:
    """The SELECT that follows the paths to `end`, and groups their starts by the links that they have.

    `listed` says of each role whether the store is to read it whole, which a subquery makes it do.
    """
    printer = TermPrinter(parse_query("ASK {}"), {})
    # A store may reorder the steps of a sequence, and then scan a property. It follows a choice of paths from its end.
    [path] = Writer(printer).link("?x", either([sequence(paths), _NO_LINK]), end)

    def link(role: Role, other: str) -> str:
        return "{1} {0} {2}".format(*edge(role, "?x", other))

    clauses = [f"BIND(EXISTS {{ {link(role, '?any')} }} AS ?has{number})" for number, role in enumerate(tested)]
    for number, (role, is_whole) in enumerate(listed.items()):
        links = link(role, f"?value{number}")
        links = f"SELECT ?x ?value{number} WHERE {{ {links} }}" if is_whole else links
        clauses.append(f"OPTIONAL {{ {links} }}")
    bound = "" if limit == math.inf else f" LIMIT {int(limit)}"
    keys = " ".join([*(f"?has{n}" for n in range(len(tested))), *(f"?value{n}" for n in range(len(listed)))])
    return (
        f"{printer.declarations()}SELECT {keys} (COUNT(*) AS ?count)"
        ' (GROUP_CONCAT(IF(isIRI(?x), STR(?x), "")) AS ?members)'
        f" WHERE {{ {{ SELECT DISTINCT ?x WHERE {{ {path} }}{bound} }} {' '.join(clauses)} }}"
        f" GROUP BY {keys}"
    )
