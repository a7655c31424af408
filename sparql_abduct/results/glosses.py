"""Adds labels to the opaque names that a sentence quotes from a query: wdt:P19 (place of birth)."""

import re
from collections.abc import Iterator, Mapping

from sparql_abduct.evidence.names.wikibase import wikibase_iri
from sparql_abduct.logic.terms import Term

_NAME = r"(?:[A-Za-z][\w-]*)?:[PQ]\d+\b|<[^<>\s]+/[PQ]\d+>"
_PATH = rf"\^?(?:{_NAME})[*+?]?(?:[/|]\^?(?:{_NAME})[*+?]?)*"
# A quotation of the query, or a bare name or path whose label does not come before it. A literal is passed over.
_MENTION = re.compile(rf'(?P<names>`[^`]*`|(?<![(\w]){_PATH})|"[^"]*"')
_MOST_GLOSSED = 4


def opaque_terms(sentence: str, prefixes: Mapping[str, str]) -> Iterator[Term]:
    """The items and properties of a Wikibase that the sentence names by their ids."""
    for mention in _MENTION.finditer(sentence):
        yield from _terms_in(mention["names"] or "", prefixes)


def glossed(sentence: str, prefixes: Mapping[str, str], labels: Mapping[Term, str]) -> str:
    """The sentence with the labels of those terms in brackets, where it first names them."""
    met: set[Term] = set()

    def gloss(mention: re.Match[str]) -> str:
        terms = _terms_in(mention["names"] or "", prefixes)
        names = list(dict.fromkeys(" ".join(labels[term].split()) for term in terms if term in labels))
        if met.issuperset(terms) or not 0 < len(names) <= _MOST_GLOSSED:
            return mention[0]
        met.update(terms)
        return f"{mention[0]} ({', '.join(names)})"

    return _MENTION.sub(gloss, sentence)


def _terms_in(text: str, prefixes: Mapping[str, str]) -> list[Term]:
    def in_full(name: str) -> Term:
        prefix, _, local = name.partition(":")
        return name if name.startswith("<") else f"<{prefixes.get(prefix, '')}{local}>"

    return list(filter(wikibase_iri, map(in_full, re.findall(_NAME, text))))
