"""The id of an explanation, which is the same from run to run."""

import hashlib
from collections.abc import Iterable, Mapping

from sparql_abduct.logic.terms import Term, Triple
from sparql_abduct.results.model import Condition, Explanation


def explanation_id(
    facts: Iterable[Triple], conditions: Iterable[Condition] = (), example: Mapping[str, Term] | None = None
) -> str:
    """A hash of the facts, the conditions and a family's example.

    Fresh individuals and variables must have their canonical names. A condition's example does not count.
    """
    lines = sorted(" ".join(fact) for fact in facts) + sorted(f"FILTER {c.expression}" for c in conditions)
    # Two families can read alike, but they never share their first member.
    lines += sorted(f"{variable} {term}" for variable, term in (example or {}).items())
    return hashlib.sha256("\n".join(lines).encode(errors="surrogatepass")).hexdigest()[:16]


def id_of(explanation: Explanation) -> str:
    return explanation.family_id or explanation_id(explanation.facts, explanation.conditions, explanation.example)
