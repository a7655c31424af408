"""What a document refers to outside itself, which is read only when it is listed as allowed."""

import json
import os
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests

from sparql_abduct.errors import InputError
from sparql_abduct.files.text import decode, error_at, read_text

_FETCH_SECONDS = 30
_MOST_NESTED_CONTEXTS = 16


@dataclass(frozen=True)
class ReferringFile(os.PathLike[str]):
    """The path of an ontology file, with the IRIs of the imports, JSON-LD contexts and XML entities that it may use."""

    path: str | os.PathLike[str]
    allowed: Collection[str]

    def __fspath__(self) -> str:
        return os.fspath(self.path)


def fetch(iri: str, kind: str, name: str, allowed: Collection[str]) -> str:
    """The text at `iri`, which the document `name` uses as a `kind`."""
    if iri not in allowed:
        raise InputError(
            f"{name} refers to the {kind} <{iri}>, and nothing outside a file is read unless it is listed. "
            "Copy it into the file, or list that IRI in allowed_iris."
        )
    from urllib.request import url2pathname

    if iri.startswith("file:"):
        return read_text(url2pathname(urlsplit(iri).path))
    try:
        reply = requests.get(iri, headers={"Accept": "application/ld+json, */*;q=0.5"}, timeout=_FETCH_SECONDS)
        reply.raise_for_status()
    except requests.RequestException as error:
        raise InputError(f"{name}: the {kind} <{iri}> cannot be fetched ({error}). Copy it into the file.") from None
    return decode(reply.content, iri)


def with_contexts_inlined(text: str, name: str, base: str, allowed: Collection[str]) -> str:
    """A JSON-LD document that refers to no remote context."""

    def inline(value: Any, base: str, depth: int) -> Any:
        if isinstance(value, list):
            return [inline(item, base, depth) for item in value]
        if not isinstance(value, dict) or "@value" in value:
            return value
        return {key: (contexts if key == "@context" else inline)(item, base, depth) for key, item in value.items()}

    def contexts(value: Any, base: str, depth: int) -> list[Any]:
        if isinstance(value, list):
            return [context for item in value for context in contexts(item, base, depth)]
        if isinstance(value, str):
            if depth > _MOST_NESTED_CONTEXTS:
                raise InputError(f"{name}: the JSON-LD context <{value}> includes itself. Break the cycle.")
            iri = urljoin(base, value)
            remote = _parsed(fetch(iri, "JSON-LD context", name, allowed), iri)
            if not isinstance(remote, dict) or "@context" not in remote:
                raise InputError(f'{name}: <{iri}> has no "@context". Check that IRI.')
            return contexts(remote["@context"], iri, depth + 1)
        if isinstance(value, dict) and isinstance(value.get("@import"), str):
            return [*contexts(value.pop("@import"), base, depth), inline(value, base, depth)]
        return [inline(value, base, depth)]

    try:
        return json.dumps(inline(_parsed(text, name), base, 0))
    except RecursionError:
        raise InputError(f"{name} is nested too deeply. Flatten the JSON-LD.") from None


def _parsed(text: str, name: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise error_at(name, f"not valid JSON: {error.msg}.", error.lineno, error.colno) from None
