"""Has the store find the candidates of a query, and group them by the stored facts that decide its variants.

Sending individuals back to the store in order to ask about them costs more than the look-ups do. So where a query
hangs on one individual, a single request walks from there. It pushes down that walk alone, since a store can take
far longer over the rewriting of a whole query than the sets of a model do.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from sparql_abduct.answering.formulas import Walk, either, sequence
from sparql_abduct.answering.obstacles import Obstacle
from sparql_abduct.answering.spelling import Speller
from sparql_abduct.answering.unfolding import Unfolder
from sparql_abduct.answering.walks import walk_of
from sparql_abduct.answering.writer import Writer
from sparql_abduct.atoms import constants_of, is_edge
from sparql_abduct.deadline import Deadline
from sparql_abduct.errors import StoreError, StoreTimeoutError
from sparql_abduct.exploration.column_facts import ColumnFacts
from sparql_abduct.exploration.set_model import is_enough
from sparql_abduct.ontology.program import Program
from sparql_abduct.query.parser import parse_query
from sparql_abduct.reasoner import Reasoner
from sparql_abduct.reasoning.folding import Branch
from sparql_abduct.rules import Concept, Role, edge, inverse
from sparql_abduct.store.base import CutReply
from sparql_abduct.store.embedded import EmbeddedStore
from sparql_abduct.store.virtuoso import is_virtuoso
from sparql_abduct.terms import ABD, TYPE, Argument, Term, is_iri
from sparql_abduct.values.literals import literal_parts

# Any further roles are asked for when they are needed.
_MOST_ROLES, _MOST_LISTS = 16, 2
# A property with at most so many triples is read whole, if it is needed at all.
_FEW_TRIPLES = 500
_NO_LINK = f"<{ABD}nothing>"


def chain_of(branch: Branch) -> tuple[tuple[Role, ...], Term] | None:
    """The shortest chain of roles from the branch's one column to its one individual."""
    edges = list(filter(is_edge, branch.atoms))
    constants = list(constants_of(edges))
    if len(branch.head) != 1 or len(constants) != 1 or not is_iri(constants[0]) or isinstance(branch.head[0], str):
        return None
    links = [link for name, one, other in edges for link in ((one, name, other), (other, inverse(name), one))]
    chains: dict[Argument, tuple[Role, ...]] = {branch.head[0]: ()}
    for _ in edges:
        chains = {end: (*chains[start], role) for start, role, end in links if start in chains} | chains
    return (chains[constants[0]], constants[0]) if constants[0] in chains else None


class Profiles:
    def __init__(
        self, reasoner: Reasoner, program: Program, stored: ColumnFacts, graphs: Sequence[str], deadline: Deadline
    ) -> None:
        self._reasoner = reasoner
        self._program = program
        self._stored = stored
        self._graphs = graphs
        self._deadline = deadline

    def starts(self, chain: Sequence[Role], end: Term, concepts: Collection[Concept], limit: float) -> set[Term] | None:
        """Up to `limit` that have the chain to `end`. What decides the concepts for them goes into the facts.

        None where the store cannot say: for a role that is no path, for blank nodes, and on Virtuoso, whose paths
        lose rows.
        """
        store, walks = self._reasoner.store, self._walks(chain)
        if walks is None or (not isinstance(store, EmbeddedStore) and is_virtuoso(store, self._deadline)):
            return None
        # Lists multiply each other's rows, and incoming links may be a hub's.
        outgoing = [role for role in self._program.stored_subs(chain[0]) if role[0] != "^"]
        listed = [TYPE, *self._large(outgoing)[:_MOST_LISTS]]
        tested = [role for role in self._telling_roles(chain[0], concepts) if role not in listed]
        self._stored.reader.requests += 1
        try:
            query = _query(walks, end, listed, tested, limit)
            rows = store.select(query, self._deadline, self._graphs or self._reasoner.graphs)
        except StoreTimeoutError:
            raise
        except (StoreError, CutReply):
            return None
        return self._noted([row for row in rows if literal_parts(row["count"]).lexical != "0"], listed, tested)

    def _walks(self, chain: Sequence[Role]) -> list[Walk] | None:
        unfolder = Unfolder(self._program, self._reasoner.ontology_facts, self._deadline)
        try:
            relations = [unfolder.relation(role) for role in chain]
        except Obstacle:
            return None
        if any(len(each.steps) > 1 or each.values or each.is_reflexive for each in relations):
            return None
        return [walk_of(role, self._program) for role in chain]

    def _telling_roles(self, first: Role, concepts: Collection[Concept]) -> list[Role]:
        """The stored roles of which any one link could put a subject of `first` into one of the concepts."""
        program = self._program
        known = program.implied_classes(first, 2)[0]
        rules = (rule for concept in concepts for rule in program.restrictions_for(concept, known))
        roles = (role for rule in rules for role in program.stored_subs(rule.role) if is_enough(program, role, rule))
        return self._large(list(dict.fromkeys(roles)))

    def _large(self, roles: Sequence[Role]) -> list[Role]:
        return [role for role in roles if not self._stored.has_at_most(role, _FEW_TRIPLES)][:_MOST_ROLES]

    def _noted(self, rows: list[dict[str, Term]], listed: list[Role], tested: list[Role]) -> set[Term] | None:
        links: dict[tuple[Role, Term], set[Term]] = defaultdict(set)
        holders: dict[Role, set[Term]] = defaultdict(set)
        found: set[Term] = set()
        for row in rows:
            members = [f"<{iri}>" for iri in literal_parts(row.get("members", '""')).lexical.split()]
            values = {role: row[f"value{n}"] for n, role in enumerate(listed) if f"value{n}" in row}
            # A blank node or a literal adds nothing to the list, and a store may cut a long one.
            if len(members) != int(literal_parts(row["count"]).lexical) or not all(map(is_iri, values.values())):
                return None
            found.update(members)
            for link in values.items():
                links[link].update(members)
            for number, role in enumerate(tested):
                holders[role].update(members if literal_parts(row[f"has{number}"]).lexical in ("true", "1") else ())
        self._stored.note(found, listed, links, holders)
        return found


def _query(walks: Sequence[Walk], end: Term, listed: Sequence[Role], tested: Sequence[Role], limit: float) -> str:
    speller = Speller(parse_query("ASK {}"), {})
    # A store may reorder the steps of a sequence, and then scan a property. It follows a choice of paths from its end.
    [path] = Writer(speller).link("?x", either([sequence(walks), _NO_LINK]), end)

    def link(role: Role, other: str) -> str:
        return "{1} {0} {2}".format(*edge(role, "?x", other))

    clauses = [f"BIND(EXISTS {{ {link(role, '?any')} }} AS ?has{number})" for number, role in enumerate(tested)]
    clauses += (f"OPTIONAL {{ {link(role, f'?value{number}')} }}" for number, role in enumerate(listed))
    bound = "" if limit == math.inf else f" LIMIT {int(limit)}"
    keys = " ".join([*(f"?has{n}" for n in range(len(tested))), *(f"?value{n}" for n in range(len(listed)))])
    return (
        f"{speller.declarations()}SELECT {keys} (COUNT(*) AS ?count)"
        ' (GROUP_CONCAT(IF(isIRI(?x), STR(?x), "")) AS ?members)'
        f" WHERE {{ {{ SELECT DISTINCT ?x WHERE {{ {path} }}{bound} }} {' '.join(clauses)} }}"
        f" GROUP BY {keys}"
    )
