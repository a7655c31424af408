"""The parts of a name: an IRI's namespace and local name, the IRIs that a name may stand in, and a name's words."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from sparql_abduct.logic.terms import Term, split_iri

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_TOKEN = re.compile(r"[A-Za-z0-9]+")
# The signs that a local name may hold without percent-encoding.
_ALLOWED_SIGNS = "!$&'()*+,;=:@"


def namespace_of(iri: Term) -> str:
    return split_iri(iri)[0]


def local_name(iri: Term) -> str:
    """What follows the namespace, as a person reads it: `São_Paulo` for <http://e/S%C3%A3o_Paulo/>.

    Percent-encoding stays where it hides what nobody could type back, such as a line break.
    """
    written = split_iri(iri)[1].rstrip("/#")
    if "%" not in written:
        return written
    decoded = unquote(written, errors="surrogateescape")
    return decoded if decoded.isprintable() and decoded == decoded.strip() else written


def pieces_of(iri: Term) -> list[str]:
    """The pieces of the host, the path and the fragment, by which namesakes are told apart."""
    return re.findall(r"[^#/:.<>]+", iri)


def iris_with_name(name: str, namespaces: Iterable[str]) -> list[Term]:
    """The IRIs in these namespaces that have the name as their local name, in each of the usual encodings."""
    # As DBpedia writes New York, and as OBO ontologies write CL:0000540.
    spellings = name, re.sub(r"\s", "_", name), re.sub(r"[\s:]", "_", name)
    forms = dict.fromkeys(form for spelling in spellings for form in _encodings(spelling))
    return list(valid_iris(namespace + form for namespace in namespaces for form in forms))


def _encodings(name: str) -> tuple[str, ...]:
    """The name with ever more of it percent-encoded: white space, then what a URI cannot hold, then every sign."""
    return re.sub(r"\s", lambda space: quote(space[0]), name), quote(name, safe=_ALLOWED_SIGNS), quote(name, safe="")


def valid_iris(texts: Iterable[str]) -> Iterator[Term]:
    """Those of the texts that are IRIs, as terms."""
    for text in texts:
        with suppress(ValueError):
            yield str(NamedNode(text))


def split_words(text: str) -> list[str]:
    """The words and numbers of a name, in lower case and without accents: has, vav, 2, cafe for `hasVAV2_Café`."""
    return [word.casefold() for word in _WORD.findall(without_accents(text))]


def split_tokens(text: str) -> list[str]:
    """The runs of ASCII letters and digits, as they are written. Unlike words, a store finds these in an IRI's text."""
    return _TOKEN.findall(text)


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
