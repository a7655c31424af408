"""What keeps a query from having a plain rewriting, in the user's own axioms."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from sparql_abduct.errors import UnsupportedQueryError
from sparql_abduct.logic.digraphs import reachable
from sparql_abduct.logic.rules import Concept, Inclusion, Rule, SourceAxiom, ValueLink
from sparql_abduct.logic.terms import Term
from sparql_abduct.reasoner.datalog.program import Program

_AXIOMS_NAMED = 8
# Past this a module is quicker, and a path of 3,000 alternatives overflows the stack of an Oxigraph server.
_MOST_PARTS = 300


class NotRewritable(Exception):
    """The signal that a query has no rewriting into plain SPARQL.

    The cause is a clause of a sentence. It may end in a list of `axioms`.
    """

    def __init__(self, cause: str, axioms: Iterable[SourceAxiom] = ()) -> None:
        super().__init__(cause)
        self.axioms = list(dict.fromkeys(axioms))

    def as_error(self, name: Callable[[Term], str]) -> UnsupportedQueryError:
        return UnsupportedQueryError(
            f"The query has no plain rewriting: {self}{listed(self.axioms, name)}. "
            "Run it with reasoning instead (reasoning=true, or `sparql-abduct query`), which needs none."
        )


def check_size(parts: int) -> None:
    if parts > _MOST_PARTS:
        raise NotRewritable(f"one class, property or pattern would unfold into more than {_MOST_PARTS} parts")


def listed(axioms: Sequence[SourceAxiom], name: Callable[[Term], str]) -> str:
    shown = [axiom.render(name) for axiom in axioms[:_AXIOMS_NAMED]]
    rest = [f"and {len(axioms) - len(shown)} more"] if len(axioms) > len(shown) else []
    return f": {'; '.join(shown + rest)}" if shown else ""


def recursion_of(concept: Concept, program: Program) -> NotRewritable:
    """Names the axioms by which the class depends on itself."""

    def reads(head: Concept) -> Iterator[tuple[Concept, Rule]]:
        for rule in program.concluding.get(head, ()):
            if isinstance(rule, Inclusion):
                yield from ((part, rule) for part in rule.body)
                continue
            yield rule.filler, rule
            yield from ((link.trigger, link) for link, _ in program.links(rule.role) if isinstance(link, ValueLink))

    below = reachable([concept], lambda head: [part for part, _ in reads(head)])
    readers: dict[Concept, list[Concept]] = {}
    for head in below:
        for part, _ in reads(head):
            readers.setdefault(part, []).append(head)
    cycle = dict.fromkeys(reachable([concept], lambda part: readers.get(part, ())))
    axioms = [axiom for head in cycle for part, rule in reads(head) if part in cycle for axiom in rule.origin]
    return NotRewritable("no property path can follow these recursive axioms", axioms)
