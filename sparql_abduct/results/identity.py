"""The name that an explanation keeps from run to run."""

import hashlib
from collections.abc import Iterable

from sparql_abduct.results.model import Condition
from sparql_abduct.terms import Triple


def explanation_id(facts: Iterable[Triple], conditions: Iterable[Condition] = ()) -> str:
    """Fresh individuals and variables must have their canonical names. A condition's example does not count."""
    lines = sorted(" ".join(fact) for fact in facts) + sorted(f"FILTER {c.expression}" for c in conditions)
    return hashlib.sha256("\n".join(lines).encode(errors="surrogatepass")).hexdigest()[:16]
