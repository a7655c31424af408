"""Adds labels to the opaque names that a sentence quotes from a query: wdt:P19 (place of birth)."""

import re
from collections.abc import Iterator, Mapping

from sparql_abduct.evidence.names.wikibase import wikibase_iri
from sparql_abduct.logic.terms import Term

_NAME = r"(?:[A-Za-z][\w-]*)?:[PQ]\d+\b|<[^<>\s]+/[PQ]\d+>"
_PATH = rf"\^?(?:{_NAME})[*+?]?(?:[/|]\^?(?:{_NAME})[*+?]?)*"
# A name or a path, bare or in backticks, unless its label comes before it. Any other quotation is passed over.
_MENTION = re.compile(rf"(?<![(\w])(?P<mark>`?)(?P<path>{_PATH})(?P=mark)|`[^`]*`|\"[^\"]*\"")


def opaque_terms(sentence: str, prefixes: Mapping[str, str]) -> Iterator[Term]:
    """The items and properties of a Wikibase that the sentence names by their ids."""
    for mention in _MENTION.finditer(sentence):
        yield from _terms_in(mention["path"] or "", prefixes)


def glossed(sentence: str, prefixes: Mapping[str, str], labels: Mapping[Term, str]) -> str:
    """The sentence with the labels of those terms in brackets, where it first names them."""
    met: set[Term] = set()

    def gloss(mention: re.Match[str]) -> str:
        terms = _terms_in(mention["path"] or "", prefixes)
        if met.issuperset(terms) or not all(term in labels for term in terms):
            return mention[0]
        met.update(terms)
        return f"{mention[0]} ({' / '.join(' '.join(labels[term].split()) for term in terms)})"

    return _MENTION.sub(gloss, sentence)


def _terms_in(path: str, prefixes: Mapping[str, str]) -> list[Term]:
    def in_full(name: str) -> Term:
        prefix, _, local = name.partition(":")
        return name if name.startswith("<") else f"<{prefixes.get(prefix, '')}{local}>"

    return list(filter(wikibase_iri, map(in_full, re.findall(_NAME, path))))
