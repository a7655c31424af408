"""The requests about second names: whether the data has owl:sameAs, and who shares a value with an individual."""

from collections.abc import Sequence

from sparql_abduct.logic.rules import Role, edge
from sparql_abduct.logic.terms import ABD, SAME_AS, Term, can_be_named
from sparql_abduct.reasoner.module.reader import Reader
from sparql_abduct.runtime.deadline import Deadline
from sparql_abduct.sparql.text.pattern_text import union, values_clause
from sparql_abduct.store.base import Store

_MOST_PAIRS = 32
_MOST_TRIED = 10_000


def has_same_as(store: Store, graphs: Sequence[str], deadline: Deadline, *, in_named_graphs: bool) -> bool:
    """Whether the graphs have an owl:sameAs link, or with `in_named_graphs` any named graph has."""
    link = f"?s {SAME_AS} ?o"
    if in_named_graphs and store.select(f"SELECT ?s WHERE {{ GRAPH ?g {{ {link} }} }} LIMIT 1", deadline, ()):
        return True
    return bool(store.select(f"SELECT ?s WHERE {{ {link} }} LIMIT 1", deadline, graphs))


def sharing_values(
    reader: Reader, individuals: Sequence[Term], keys: Sequence[Sequence[Role]]
) -> list[list[tuple[Term, Term]]]:
    """For each key, some pairs of one of the individuals and another that shares a value of each of its roles."""
    tags, patterns = [f"<{ABD}key:{number}>" for number in range(len(keys))], []
    for tag, roles in zip(tags, keys, strict=True):
        links = [
            "{1} {0} {2} .".format(*edge(role, end, f"?v{n}")) for n, role in enumerate(roles) for end in ("?s", "?o")
        ]
        # Millions may share the first value and none the second, so the first join has a limit of its own.
        first = f"SELECT ?s ?o WHERE {{ {values_clause('?s', individuals)} {' '.join(links[:2])} }} LIMIT {_MOST_TRIED}"
        body = f"{{ {first} }} {' '.join(links[2:])}"
        patterns.append(
            f"{{ SELECT DISTINCT ?s ?o WHERE {{ {body} FILTER(?s != ?o) }} LIMIT {_MOST_PAIRS} }} BIND({tag} AS ?p)"
        )
    found = sorted(reader.construct(union(patterns)))
    return [[(one, other) for one, key, other in found if key == tag and can_be_named(other)] for tag in tags]
