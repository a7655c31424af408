"""Terms as a person reads them: by label, else by prefixed name."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from urllib.parse import unquote

import pyoxigraph as ox

from sparql_abduct.logic.terms import STANDARD_PREFIXES, XSD, Term, is_iri, is_literal

_PREFIX = re.compile(r"([A-Za-z]([A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_LOCAL_NAME = re.compile(r"\w([\w.-]*[\w-])?")
_BARE_LITERAL = re.compile(rf'"([^"\\]+)"\^\^<{re.escape(XSD)}(?:integer|decimal|boolean)>')
_TERM_IN_EXPRESSION = re.compile(r'"(?:[^"\\]|\\.)*"(?:\^\^<[^<>\s]*>|@[A-Za-z0-9-]+)?|<[A-Za-z][\w+.-]*:[^<>\s]*>')


def usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """The well-known prefixes and those of the user's that Turtle can declare."""
    return {**STANDARD_PREFIXES, **{prefix: iri for prefix, iri in prefixes.items() if _is_usable(prefix, iri)}}


@lru_cache(maxsize=1024)
def _is_usable(prefix: str, iri: str) -> bool:
    try:
        ox.NamedNode(iri)
    except ValueError:
        return False
    return bool(_PREFIX.fullmatch(prefix))


def labels_in(language: str, labels: Mapping[Term, Mapping[str, str]]) -> dict[Term, str]:
    """Each term's label in the language, a variant of it, no language or English. Others say less than the IRI."""
    wanted = language.lower()
    readable = (wanted.partition("-")[0], "", "en")
    chosen = {}
    for term, texts in labels.items():
        bases = ((tag, tag.lower().partition("-")[0]) for tag in texts)
        if ranks := [(tag.lower() != wanted, readable.index(base), tag) for tag, base in bases if base in readable]:
            chosen[term] = texts[min(ranks)[-1]]
    return chosen


def local_name(iri: Term) -> str:
    """What follows the last #, / or colon, without percent-encoding."""
    return unquote(re.split("[#/:]", iri[1:-1].rstrip("/#"))[-1])


def _gist(label: str) -> str:
    """A reader takes "Has point" and "hasPoint" for the same thing."""
    return label.replace(" ", "").replace("_", "").casefold()


class Names:
    """A printer of terms for people, with given labels and prefixes."""

    def __init__(self, labels: Mapping[Term, str], prefixes: Mapping[str, str]) -> None:
        self._labels = {term: " ".join(label.split()) for term, label in labels.items()}
        self._bearers = Counter(map(_gist, self._labels.values()))
        self._prefixes = sorted(usable_prefixes(prefixes).items(), key=lambda item: (-len(item[1]), len(item[0])))

    def label(self, term: Term) -> str:
        label = self._labels.get(term)
        if not label:
            return self.short(term)
        return label if self._bearers[_gist(label)] == 1 else f"{label} ({self.short(term)})"

    def in_axiom(self, term: Term) -> str:
        """A label of several words is quoted, as in Protégé."""
        label = self._labels.get(term)
        return self.short(term) if not label else label if label.isidentifier() else f"'{label}'"

    def short(self, term: Term) -> str:
        """For reading only. `sparql.term_syntax.shorten` writes a term that a query reads back the same."""
        if is_iri(term):
            for prefix, namespace in self._prefixes:
                if term.startswith(namespace, 1) and _LOCAL_NAME.fullmatch(local := term[1 + len(namespace) : -1]):
                    return f"{prefix}:{local}"
        elif bare := _BARE_LITERAL.fullmatch(term):
            return bare[1]
        elif is_literal(term) and term.endswith(">"):
            lexical, _, datatype = term.rpartition("^^")
            return f"{lexical}^^{self.short(datatype)}"
        return term

    def expression(self, expression: str) -> str:
        """A SPARQL expression with its IRIs and literals in short form."""
        return _TERM_IN_EXPRESSION.sub(lambda match: self.short(match[0]), expression)
