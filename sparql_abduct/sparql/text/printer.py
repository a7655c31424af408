"""Names and layout for the SPARQL that is written into a query."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import count
from textwrap import indent, wrap

from sparql_abduct.logic.terms import ABD, STANDARD_PREFIXES, Term
from sparql_abduct.sparql.text.syntax import Query
from sparql_abduct.sparql.text.term_syntax import name_for

_WIDTH = 96


class TermPrinter:
    """A printer of terms for SPARQL that is written into a query.

    It uses the query's prefixes, or else the ontology's, and makes variables that the query lacks.
    """

    def __init__(self, query: Query, ontology_prefixes: Mapping[str, str]) -> None:
        self._own = query.prefixes
        spare = {"abd": ABD, **STANDARD_PREFIXES, **ontology_prefixes}
        self._spare = {prefix: space for prefix, space in spare.items() if prefix not in self._own}
        self._borrowed: set[str] = set()
        self._taken = set(re.findall(r"[?$](\w+)", query.text))
        self._numbers = count(1)
        self.term = cache(self._term)

    def name(self, term: Term) -> str:
        return name_for(term, self._own, self._spare)

    def _term(self, term: Term) -> str:
        text = self.name(term)
        if text != term and (prefix := text.rpartition("^^")[2].partition(":")[0]) in self._spare:
            self._borrowed.add(prefix)
        return text

    def variable(self, stem: str = "v") -> str:
        names = (f"{stem}{number}" for number in self._numbers)
        return f"?{next(name for name in names if name not in self._taken)}"

    def declarations(self) -> str:
        """The PREFIX lines that the terms written so far need."""
        return "".join(f"PREFIX {prefix}: <{self._spare[prefix]}>\n" for prefix in sorted(self._borrowed))


def block(lines: Iterable[str]) -> str:
    text = "\n".join(lines)
    if "\n" not in text and len(text) < _WIDTH:
        return f"{{ {text.removesuffix(' .')} }}"
    return f"{{\n{indent(text, '  ')}\n}}"


def union(alternatives: Sequence[list[str]]) -> list[str]:
    if len(alternatives) == 1:
        return alternatives[0]
    return ["\nUNION ".join(map(block, alternatives))] if alternatives else ["FILTER (1 = 0)"]


def flowed(items: Sequence[str], separator: str = " ") -> str:
    """The items on as many lines as they need. A literal may hold spaces, so those are not broken at."""
    text = separator.join(item.replace(" ", "\0") for item in items)
    lines = wrap(text, _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(lines).replace("\0", " ")
